"""Comparisons of paths, against the closed forms of linear models."""

import csv
import html
import re
from html.parser import HTMLParser

import numpy as np
import pytest

import dynpy

# k = exp(-t), and c = exp(-t)/(1 + 1/2) looks ahead to it.
SADDLE = """var(state) k; var(jump) c; var y; parameters speed; speed = 1;
model; diff(k) = -speed*k; diff(c) = c/2 - k; y = 3*k; end;
initval; k = 1; end;
simulate(T=40, N=40);
"""
DECAY = """var K Y; varexo e; parameters rho; rho = 0.5;
model; K = rho*K(-1) + e; Y = 3*K(-1); end;
histval; K(0) = 1; end;
perfect_foresight_setup(periods=40); perfect_foresight_solver;
"""
SHOCKED = """var x; varexo e u;
model; x = 0.8*x(-1) + 1 + e + u; end;
shocks; var e; stderr 0.1; var u; stderr 0.3; end;
stoch_simul(order=1, irf=10);
"""


def midpoint_root(step):
    return (1 - step / 2) / (1 + step / 2)


def test_a_continuous_file_against_its_twins(write_model):
    found = dynpy.compare(write_model(SADDLE), step=[0.25, 0.5], form="midpoint")
    for step in (0.5, 0.25):
        n, root = np.arange(1, 40 / step + 1), midpoint_root(step)
        expected = {  # the time, the discrete value and the factor on exp(-t)
            "k": (n * step, root**n, 1),
            "c": ((n - 1) * step, root ** (n - 1) / 1.5, 1 / 1.5),
            "y": ((n - 0.5) * step, 1.5 * (root**n + root ** (n - 1)), 3),
        }
        for name, (times, discrete, factor) in expected.items():
            paths, gaps = found.paths.sort_index().loc[name, step], np.abs(discrete - factor * np.exp(-times))
            np.testing.assert_allclose(paths.index, times)
            np.testing.assert_allclose(paths, np.column_stack([discrete, factor * np.exp(-times)]), atol=1e-8)
            row = found.gaps.loc[(name, step)]
            assert list(row[["largest", "mean", "time"]]) == pytest.approx(
                [gaps.max(), gaps.mean(), times[gaps.argmax()]], abs=1e-8
            )
    order = np.log2((np.exp(-1) - 0.6**2) / (np.exp(-1) - (7 / 9) ** 4))  # both gaps are largest at t = 1
    assert list(found.gaps["order"].xs(0.25, level="step")[["k", "c"]]) == pytest.approx([order, order])
    roots = [[-1, -1, 2 * np.log(0.6), 0.6], [0.5, 0.5, 2 * np.log(9 / 7), 9 / 7]]
    np.testing.assert_allclose(found.roots.loc[0.5], roots)


def test_a_discrete_file_keeps_its_own_period_as_the_longest_step(write_model):
    found = dynpy.compare(write_model(DECAY), step=[2, 1, 0.5], parameters={"rho": 0.6}, form="midpoint")
    rate, paths = 2 * (0.6 - 1) / (0.6 + 1) / 2, found.paths.sort_index().loc["K"]
    np.testing.assert_allclose(paths.loc[2.0, "discrete"], 0.6 ** np.arange(1, 41), atol=1e-9)
    np.testing.assert_allclose(paths.loc[1.0, "discrete"], midpoint_root(-rate) ** np.arange(1, 81), atol=1e-9)
    np.testing.assert_allclose(paths["continuous"], np.exp(rate * paths.index.get_level_values("t")), atol=1e-8)
    assert found.gaps.loc[("K", 0.5), "order"] == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize(("shock", "size"), [(None, 0.1), ("u", 0.3)])
def test_the_midpoint_form_compares_a_stochastic_file_through_its_impulse(shock, size, write_model):
    found = dynpy.compare(write_model(SHOCKED), shock=shock, form="midpoint")
    paths, rate, later = found.paths[:20], 2 * 0.2 / 1.8, np.arange(20)
    np.testing.assert_allclose(paths["discrete"], 5 + size * 0.8**later)
    # 0.9 x' = -0.2 (x - 5) + e, with e on during the first unit of time.
    np.testing.assert_allclose(paths["continuous"], 5 + size / 0.2 * -np.expm1(-rate) * np.exp(-rate * later))
    np.testing.assert_allclose(found.steady_states.loc["x"], [5, 5, 0], atol=1e-9)


@pytest.mark.parametrize("swapped", [False, True])
def test_two_files_with_a_map(swapped, write_model):
    files, names = [write_model(DECAY, "d.mod"), write_model(SADDLE, "c.mod")], {"K": "k", "Y": "y"}
    if swapped:
        files, names = files[::-1], {new: old for old, new in names.items()}
    found = dynpy.compare(files[0], other=files[1], names=names, step=0.5, parameters={"speed": 2, "rho": 0.4})
    n, (state, output) = np.arange(1, 41), (found.paths.sort_index().loc[name] for name in names)
    np.testing.assert_allclose(state[["discrete", "continuous"]].T, [0.4**n, np.exp(-n)], atol=1e-8)
    np.testing.assert_allclose(output["continuous"], 3 * np.exp(0.5 - n), atol=1e-8)
    np.testing.assert_allclose(
        found.roots[["continuous rate", "discrete root"]].to_numpy().real, [[-2, 0.4], [0.5, np.nan]]
    )
    assert ("d.mod has no match for c" in found.warnings) == swapped


def test_two_files_of_one_kind(write_model):
    slower = write_model(DECAY.replace("0.5", "0.75").replace("=40", "=30"), "b.mod")
    n = np.arange(1, 31)
    assert dynpy.compare(write_model(DECAY), other=slower).gaps["mean"].iloc[0] == pytest.approx(
        np.mean(0.75**n - 0.5**n)
    )
    faster = write_model(SADDLE.replace("speed = 1", "speed = 2"), "b.mod")
    paths = dynpy.compare(write_model(SADDLE), other=faster).paths.xs("k")
    np.testing.assert_allclose(paths["first"] ** 2, paths["second"], atol=1e-8)


def test_a_limit_is_the_twin(write_model):
    text = DECAY.replace("rho*K(-1) + e", "(1 - rho*h)*K(-1) + h*e").replace("rho;", "rho h; h = 0.1;")
    paths = dynpy.compare(write_model(text), limit="h").paths.xs("K")
    n = np.arange(1, 41)
    np.testing.assert_allclose(paths.T, [0.95**n, np.exp(-0.05 * n)], atol=1e-8)


def test_a_model_with_no_steady_state_is_still_compared(write_model):
    found = dynpy.compare(
        write_model("var(state) k; model; diff(k) = 1; end; initval; k = 0; end; simulate(T=4, N=4);")
    )
    np.testing.assert_allclose(found.paths["discrete"], [1, 2, 3, 4])
    assert found.steady_states.isna().all(axis=None) and any("without its steady state" in w for w in found.warnings)


def test_the_command_writes_tables_and_a_report_that_stands_alone(write_model, command, tmp_path):
    hostile = "<script>alert(1)</script>"
    text = SADDLE.replace("var y;", rf"var y $\text{{<img>}}$ (long_name='{hostile}');")
    path = write_model(text.replace("y = 3", f"[name='{hostile}'] y = 3"))
    done = command("compare", "--step", "0.5", "0.25", path, "nowarn", "--form", "midpoint")
    assert done.status == 0 and re.search(r"\nk +7.88e-03 +1.93e-03 +2.03\n", done.out), done.out
    folder = tmp_path / "m" / "comparison"
    first = next(csv.DictReader((folder / "gaps.csv").open()))
    assert float(first["largest"]) == pytest.approx(np.exp(-1) - 0.36)
    assert {path.name for path in folder.iterdir()} == {
        "gaps.csv",
        "responses.png",
        "moments.csv",
        "paths.csv",
        "responses.csv",
        "summary.csv",
        "roots.csv",
        "steady_states.csv",
        "report.html",
    }
    report, tags, reader = (folder / "report.html").read_text(), [], HTMLParser()
    reader.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    reader.feed(report)
    names = [tag for tag, _ in tags]
    assert names.count("svg") == 6 and {"mfrac", "mover"} <= set(names) and not {"script", "img", "code"} & set(names)
    assert html.escape(hostile) in report and "url(" not in report
    assert [one[key] for _, one in tags for key in ("href", "src") if key in one] == ["data:,"]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("c.mod --step -1", 2, "positive"),
        ("c.mod --step fast", 2, "no number"),
        ("c.mod --step 1e-9", 2, "limit"),
        ("c.mod --step 100", 2, "longer than the whole path"),
        ("c.mod --form euler", 2, "invalid choice"),
        ("d.mod --form midpoint --limit rho", 2, "has no form"),
        ("c.mod --map k=K", 2, "for two files"),
        ("c.mod --set sped=1", 2, "did you mean 'speed'"),
        ("c.mod d.mod", 2, "no variable in common"),
        ("c.mod d.mod --map k=KK", 2, "did you mean 'K'"),
        ("c.mod d.mod --map k", 2, "k=K"),
        ("c.mod d.mod --map k=K --step 1 0.5", 2, "as they are written"),
        ("c.mod d.mod c.mod", 2, "one file or two"),
        ("c.mod still.mod", 1, "no path to compare"),
    ],
)
def test_what_cannot_be_compared_is_explained(arguments, status, message, write_model, command):
    for name, text in {"c": SADDLE, "d": DECAY, "still": SADDLE.partition("simulate")[0]}.items():
        write_model(text, f"{name}.mod")
    done = command("compare", *arguments.split())
    assert done.status == status and message in done.err
