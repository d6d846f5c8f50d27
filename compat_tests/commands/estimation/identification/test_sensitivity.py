"""The numbers said to be Dynare's are those that 6.3 printed for the same model, from draws of its own."""

from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat
from scipy.stats import norm

import dynpy

TAYLOR = (Path(__file__).parent / "taylor.mod").read_text(encoding="utf-8")
WIDE = f"""{TAYLOR} estimated_params;
phi, uniform_pdf, , , 0, 2; psi, uniform_pdf, , , 0, 4; kap, uniform_pdf, , , 0.02, 0.1; rho, uniform_pdf, , , 0, 1.25;
stderr eg, uniform_pdf, , , 0.1, 1; end;"""
NORMAL = TAYLOR + "estimated_params; phi, normal_pdf, 1.2, 0.3; rho, beta_pdf, 0.5, 0.2; end;"


@pytest.fixture(scope="module")
def wide():
    return dynpy.load(WIDE).sensitivity(Nsam=2048).tables


def test_each_draw_follows_the_taylor_principle(wide):
    draws = wide["sensitivity_draws"]
    is_active = draws["kap"] * (draws["phi"] - 1) + (1 - 0.99) * draws["psi"] > 0
    on_edge = np.isclose(draws["rho"], 1)
    assert (draws["outcome"] == np.where(draws["rho"] > 1, 2, np.where(is_active, 0, 1)))[~on_edge].all()


def test_shares_and_smirnov_statistics_are_dynares(wide):
    assert wide["sensitivity"]["share"].tolist() == pytest.approx([0.553, 0.247, 0.200, 0, 0], abs=0.01)
    tests = wide["sensitivity_tests"]
    assert tests["stable d"].tolist() == pytest.approx([0.555, 0.148, 0.117, 0.448], abs=0.03)
    assert tests["indeterminate d"].tolist() == pytest.approx([0.739, 0.195, 0.156, 0.265], abs=0.03)
    assert tests.index[tests["explosive p"] < 1e-3].tolist() == ["rho"]


def test_two_responses_that_stand_in_for_each_other_are_correlated(wide):
    assert wide["sensitivity_correlations"]["correlation"]["stable: phi, psi"] < 0


def test_draws_from_the_prior_and_restrictions(run_text):
    restricted = "irf_calibration; y(2), eg, [0.1, 10]; end; dynare_sensitivity(prior_range=0, Nsam=256);"
    tables = run_text(NORMAL + restricted).tables
    shares = tables["sensitivity"]["share"]
    assert shares["stable"] == pytest.approx(norm.sf(1 - 0.01 * 0.5 / 0.2, 1.2, 0.3), abs=0.005)
    assert shares["stable"] - shares["restrictions met"] == pytest.approx(0.326, abs=0.015)  # Dynare's
    assert tables["sensitivity_tests"]["restrictions met d"]["rho"] == pytest.approx(0.933, abs=0.03)
    saved = loadmat("m/gsa/m_prior.mat", squeeze_me=True)
    assert saved["lpmat"][saved["iindeterm"].astype(int) - 1, 0].max() < 0.975
    assert len(saved["istable"]) + len(saved["iindeterm"]) == 256


def test_a_neighbourhood_is_around_the_calibration():
    draws = dynpy.load(NORMAL).sensitivity(neighborhood_width=0.5, ilptau=0, Nsam=50).tables["sensitivity_draws"]
    assert np.sort(draws["phi"]) == pytest.approx(0.8 + 1.6 * (np.arange(50) + 0.5) / 50)
    assert draws["rho"].max() < 1


def test_draws_around_a_mode_have_its_spread(run_text, write_model):
    text = NORMAL + "xparam1 = [2; 0.5]; hh = diag([100 2500]); save('peak.mat', 'xparam1', 'hh');\n"
    draws = run_text(text + "sensitivity(pprior=0, mode_file=peak, Nsam=127);").tables["sensitivity_draws"]
    assert draws[["phi", "rho"]].mean().tolist() == pytest.approx([2, 0.5])
    assert draws[["phi", "rho"]].std().tolist() == pytest.approx([0.1, 0.02], rel=0.05)


def test_the_share_without_a_steady_state(write_model):
    text = """var y; varexo e; parameters a b; a = 1; b = 0.5; model; exp(y) = a + b*e; end;
    estimated_params; a, 1, -1.01, 3; b, 0.5, 0, 1; end; sensitivity(Nsam=32);"""
    shares = dynpy.run(write_model(text), quiet=True).tables["sensitivity"]["share"]
    assert shares["no steady state"] == pytest.approx(0.25, abs=0.04)
    assert len(list(Path("m/graphs").iterdir())) == 2


def test_the_taylor_principle_in_continuous_time():
    text = """var(jump) y pi; var(state) g; varexo e; parameters phi; phi = 1.5;
    model; diff(y) = (phi - 1)*pi - g; diff(pi) = 0.02*pi - 0.3*y; diff(g) = -g + e; end;
    shocks; var e; stderr 1; end; estimated_params; phi, uniform_pdf, , , 0.01, 4; end;"""
    draws = dynpy.load(text).sensitivity(Nsam=40).tables["sensitivity_draws"]
    assert (draws["outcome"] == np.where(draws["phi"] > 1, 0, 1)).all()


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        *((f"{NORMAL} sensitivity({name}=1);", 3, f"'{name}'") for name in ("redform", "rmse", "morris", "ppost")),
        (f"{NORMAL} sensitivity(pprior=0);", 1, "needs a mode"),
        (f"{TAYLOR} sensitivity;", 1, "no parameter to vary"),
        (f"{TAYLOR} estimated_params; phi, 1.5; end; sensitivity;", 1, "finite bounds, and there are none for phi"),
    ],
    ids=lambda value: str(value)[-14:],
)
def test_other_analyses_and_faults_are_named(write_model, command, text, status, message):
    outcome = command(write_model(text), "nograph")
    assert outcome.status == status
    assert message in outcome.err
