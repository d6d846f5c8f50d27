"""dynare_6.3.json holds fields of the MODEL_identif.mat that Dynare 6.3 wrote for each of `RUNS`."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import dynpy

HERE = Path(__file__).parent
DYNARE = json.loads((HERE / "dynare_6.3.json").read_text(encoding="utf-8"))
POLICY, QUADRATIC = ((HERE / f"{name}.mod").read_text(encoding="utf-8") for name in ("policy", "quadratic"))
UNIDENTIFIED = "@#define UNIDENTIFIED=1\n" + POLICY
RUNS = {
    "advanced": POLICY + "identification(advanced=1, grid_nbr=100);",
    "correlations": POLICY + "identification(useautocorr=1, ar=2, parameter_set=calibration, normalize_jacobians=0);",
    "unidentified": UNIDENTIFIED + "identification(grid_nbr=100);",
    "calibrated": POLICY.partition("estimated_params")[0] + "identification(grid_nbr=100);",
    "second_order": QUADRATIC + "identification(order=2, ar=3, grid_nbr=100, parameter_set=calibration);",
}


def stored(path):
    struct, field = path.split(".")
    return loadmat("m/identification/m_identif.mat", simplify_cells=True)[f"ide_{struct}_point"][field]


def model(equations, parameters, rest="", variables="y", observed="y"):
    names, values = " ".join(parameters), " ".join(f"{name} = {value!r};" for name, value in parameters.items())
    estimated = " ".join(f"{name}, {value!r};" for name, value in parameters.items())
    return (
        f"var {variables}; varexo e u; parameters {names}; {values} model; {equations} end;"
        f"shocks; var e; stderr 1; end; varobs {observed}; estimated_params; {estimated} end; {rest}"
    )


def groups(results, criterion="spectrum"):
    numbers = results.tables["identification"][criterion]
    return [" ".join(numbers.index[numbers == number]) for number in range(1, int(numbers.max()) + 1)]


@pytest.mark.parametrize("run", RUNS)
def test_the_stored_results_are_dynares(run_text, run):
    run_text(RUNS[run])
    for path, expected in DYNARE[run].items():
        assert stored(path) == pytest.approx(np.array(expected), rel=1e-6, abs=1e-9), path


def test_strengths_are_those_of_dynares_simulated_sample_within_its_chance_error(run_text):
    run_text(RUNS["advanced"])
    for path, expected in DYNARE["strength"].items():
        assert stored(path) == pytest.approx(expected, rel=0.12), path


def test_each_group_has_one_line(write_model, command):
    out = command(write_model(UNIDENTIFIED + "identification(no_identification_strength);"), "nograph").out
    assert "By the spectrum, moments, minimal system and reduced form: 3 of 11 not identified." in out
    assert (
        "\n  kap and slope cannot be told apart: only one combination of them counts; calibrate one of them.\n" in out
    )
    assert "\n  idle has no effect;" in out
    assert "STRENGTH" not in out


def test_an_autoregression_has_its_textbook_standard_errors():
    rho, sigma, periods = 0.7, 2.0, 200
    text = model("y = mu + rho*(y(-1) - mu) + e;", {"rho": rho, "mu": 3.0}, "estimated_params; stderr e, 2; end;")
    errors = dynpy.load(text).identification(periods=periods).tables["identification_strength"]["std. error"]
    of_mean = sigma / math.sqrt((1 - rho**2) + (periods - 1) * (1 - rho) ** 2)
    assert errors.to_dict() == pytest.approx(
        {"SE_e": sigma / math.sqrt(2 * periods), "rho": math.sqrt((1 - rho**2) / periods), "mu": of_mean}, rel=1e-6
    )


def test_a_trend_has_the_standard_error_of_least_squares():
    text = model("y = mu + e;", {"mu": 1.0, "g": 0.1}, "observation_trends; y (g); end;")
    errors = dynpy.load(text).identification(periods=50).tables["identification_strength"]["std. error"]
    assert errors["g"] == pytest.approx(math.sqrt(12 / (50**3 - 50)), rel=1e-6)


@pytest.mark.parametrize(("of_parameters", "of_variables"), [(1.0, 1.0), (1e-9, 1e8), (1e9, 1e-8)])
def test_verdicts_do_not_depend_on_units(of_parameters, of_variables):
    equations = (
        f"# p = {of_parameters!r}; # v = {of_variables!r}; x = (a + b)/p*x(-1) + zero/p*x(-2) + e;"
        " y = v*(c*d*f/p^3*x + mean/p); w = (gone/p + 0.3)*x - gone/p*x;"
    )
    values = {"a": 0.2, "b": 0.5, "zero": 0.0, "c": 1.1, "d": 0.7, "f": 3.0, "mean": 2.0, "gone": 0.4}
    text = model(equations, {name: it * of_parameters for name, it in values.items()}, "", "x y w", "y w")
    results = dynpy.load(text).identification(ar=3)
    for criterion in ("spectrum", "moments", "minimal system", "reduced form"):
        assert groups(results, criterion) == ["a b", "c d f", "gone"]


@pytest.mark.parametrize("rho", [0.5, 0.9999])
def test_weak_is_not_unidentified_even_beside_a_unit_root(rho):
    equations = "y = rho*a*y(-1) + (b + c)*e; w = y + 1e-5*c*e;"
    results = dynpy.load(
        model(equations, {"rho": rho, "a": 1.0, "b": 1.0, "c": 0.5}, "", "y w", "y w")
    ).identification()
    assert groups(results) == ["rho a"]


def test_a_steady_state_that_is_searched_for_keeps_its_group():
    equations = "k = s*A*exp(e)*k(-1)^alpha + (1 - delta)*k(-1); y = log(k);"
    values = {"s": 0.2, "A": 1.5, "alpha": 0.3, "delta": 0.1}
    results = dynpy.load(model(equations, values, "initval; k = 4; y = 1; end;", "k y")).identification()
    assert groups(results) == groups(results, "moments") == ["s A"]


def test_lags_are_added_while_the_moments_are_too_few(run_text, capsys):
    text = model("y = a*y(-1) + b*y(-5) + s*e + mu; w = y(-1);", {"a": 0.3, "b": 0.2, "s": 1.0, "mu": 1.0}, "", "y w")
    results = run_text(text + "identification(ar=0);")
    assert groups(results) == groups(results, "moments") == []
    assert "The moments go to lag 2" in capsys.readouterr().out


def test_special_values_are_pointed_out(run_text, capsys):
    results = run_text(model("y = rho*y(-1) + e - theta*e(-1);", {"rho": 0.5, "theta": 0.5}, "identification;"))
    assert groups(results) == ["rho theta"]
    assert "At others nearby, the spectrum identifies every parameter" in capsys.readouterr().out


def test_a_measurement_error_is_told_from_a_shock_only_by_persistence():
    errors = "estimated_params; stderr e, 1; stderr y, 0.5; end;"
    assert groups(dynpy.load(model("y = rho*y(-1) + e;", {"rho": 0.5}, errors)).identification()) == []
    assert groups(dynpy.load(model("y = mu + e;", {"mu": 0.5}, errors)).identification()) == ["SE_e SE_EOBS_y"]


def test_a_random_walk_hides_its_level_and_has_no_moments():
    equations = "x = x(-1) + g; g = rho*g(-1) + e; y = x + level;"
    results = dynpy.load(model(equations, {"rho": 0.5, "level": 2.0}, "", "x g y")).identification()
    assert groups(results) == ["level"]
    assert "moments" not in results.tables["identification"]
    assert results.tables["identification_strength"]["std. error"]["rho"] == pytest.approx(math.sqrt(0.75 / 300))


def test_a_parameter_on_the_edge_of_those_that_solve_is_moved_to_one_side(run_text):
    rest = "shocks; var u; stderr 2; end; estimated_params; corr e, u, 1; end; identification(ar=0, grid_nbr=10);"
    assert groups(run_text(model("y = e; w = a*u;", {"a": 3.0}, rest, "y w", "y w"))) == []
    assert stored("moments.dMOMENTS")[3] == pytest.approx([6, 2])  # cov(y, w) = 2 a corr


def test_second_order_identifies_a_curvature():
    loaded = dynpy.load(QUADRATIC)
    assert groups(loaded.identification(ar=3))[-1] == "b"
    assert groups(loaded.identification(ar=3, order=2)) == []


def test_draws_from_the_prior(run_text, capsys):
    results = run_text(UNIDENTIFIED + "identification(prior_mc=3, grid_nbr=10);")
    shares = results.tables["identification_prior"]["spectrum"]
    assert shares.to_dict() == {name: float(name not in ("kap", "slope", "idle")) for name in shares.index}
    assert "In 100.0% of the draws, kap and slope cannot be told apart" in capsys.readouterr().out
    assert loadmat("m/identification/m_identif.mat")["pdraws"].shape == (3, 11)


def test_a_draw_stands_in_for_a_prior_mean_that_does_not_solve(run_text):
    results = run_text(POLICY.replace("phi, normal_pdf, 1.5", "phi, normal_pdf, 0.9") + "identification(grid_nbr=10);")
    assert results.tables["identification"]["value"]["phi"] > 1
    assert "does not solve at the prior mean" in results.warnings[0]


def test_the_command_leaves_the_calibration_and_the_options_alone(run_text):
    before, after = (run_text(POLICY + end).workspace for end in ("", "identification(ar=2, prior_trunc=0, tex);"))
    for name in ("lik_init", "order", "ar", "prior_trunc", "TeX"):
        assert after["options_"][name] == before["options_"][name]
    assert (after["M_"]["params"] == before["M_"]["params"]).all()


def test_the_figures_are_drawn(write_model):
    dynpy.run(write_model(UNIDENTIFIED + "identification(advanced=1, grid_nbr=10);"), quiet=True)
    names = {path.stem.removeprefix("m_") for path in Path("m/graphs").iterdir()}
    assert names == {"identification_strength", "identification_collinearity"}


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        (POLICY.replace("varobs y pi r;", "") + "identification;", 1, "no variable is observed"),
        (POLICY + "identification(parameter_set=posterior_mode);", 1, "needs an estimation with priors"),
        (POLICY + "phi = 0.5; identification(parameter_set=calibration);", 1, "no unique stable solution at the calib"),
        (POLICY + "identification(gsa_sample_file=1);", 3, "gsa_sample_file"),
    ],
    ids=["varobs", "no mode", "indeterminate", "refused"],
)
def test_faults_are_named(write_model, command, text, status, message):
    outcome = command(write_model(text), "nograph")
    assert outcome.status == status
    assert message in outcome.err


def test_an_ornstein_uhlenbeck_process_has_the_precision_of_its_autoregression():
    text = """var(state) x; varexo e; parameters a b; a = 0.4; b = 1;
    model; diff(x) = -a*b*x + e; end; shocks; var e; stderr 0.5; end; varobs x;
    estimated_params; a, 0.4; end;"""
    rho = math.exp(-0.4 * 2)
    errors = dynpy.load(text + "estimated_params; stderr e, 0.5; end;").identification(interval=2)
    expected = math.sqrt((1 - rho**2) / 300) / (2 * rho)
    assert errors.tables["identification_strength"]["std. error"]["a"] == pytest.approx(expected, rel=1e-6)
    assert groups(dynpy.load(text + "estimated_params; b, 1; end;").identification()) == ["a b"]


def test_a_steady_state_that_ignores_a_parameter_is_not_differentiated():
    text = model("y = rho*y(-1) + (1 - rho)*mu + e;", {"rho": 0.5, "mu": 2.0}, "steady_state_model; y = 2; end;")
    with pytest.raises(dynpy.ModelError, match="wrong as soon as mu moves"):
        dynpy.load(text).identification()
    results = dynpy.load(text.replace("estimated_params; rho, 0.5; mu, 2.0; end;", "")).identification()
    assert list(results.tables["identification"].index) == ["SE_e", "SE_u", "rho"]
    assert "does not follow: mu" in results.warnings[0]


def test_an_endless_search_for_patterns_is_refused():
    values = {f"p{k}": 1.0 for k in range(30)}
    with pytest.raises(dynpy.UnsupportedError, match="155,117,520 sets"):
        dynpy.load(model(f"y = e + {' + '.join(values)};", values)).identification(advanced=1, max_dim_cova_group=15)
