"""The page of a run. Its numbers are those of an AR(1): y = 1 + rho*y(-1) + e."""

import re
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

import dynpy
from dynpy.report import svg
from dynpy.report.figures import Chart, Panel
from dynpy.report.run.contents import Figure
from dynpy.report.run.panels import panels_each

EXAMPLES = Path(__file__).parents[2] / "examples"
AR = """var y (long_name='output'); varexo e u; parameters rho $\\rho$ (long_name='persistence'); rho = 0.6;
model; [name='law'] y = 1 + rho*y(-1) + e + u; end; steady;
"""
SHOCK = "shocks; var e; stderr 0.4; end;\n"
STOCHASTIC = AR + SHOCK + "stoch_simul(order=1, irf=5);\n"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.html, self.tags, self.addresses, self._texts = Path(path).read_text(encoding="utf-8"), [], [], []
        self.feed(self.html)
        self.text = " ".join(" ".join(self._texts).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self._texts.append(data)


@pytest.fixture
def report(write_model, command):
    def run(text, name="m.mod", status=0):
        done = command(write_model(text, name), "nograph", "--report")
        assert done.status == status, done.err
        stem = Path(name).stem
        assert not Path(stem, "graphs").exists()
        return Page(f"{stem}/{stem}_report.html")

    return run


def test_a_stochastic_run_has_every_part_and_needs_no_other_file(report):
    page = report(STOCHASTIC)
    for part in ("rho persistence ρ 0.6", "y output 2.5", "y output 2.5 0.5 0.25", "1 inside the unit circle", "law"):
        assert part in page.text
    assert "y_e 1 0.4 2 0.24 3 0.144" in page.text
    assert page.tags.count("svg") == 1 and "math" in page.tags and "script" not in page.tags
    assert all(address.startswith(("#", "data:")) for address in page.addresses)


def test_the_responses_of_an_earlier_command_are_marked(report):
    page = report(STOCHASTIC + "shocks(overwrite); var u; stderr 1; end; stoch_simul(order=1, hp_filter=1600);")
    assert page.tags.count("svg") == 2 and page.text.count("come from an earlier command") == 1
    assert page.text.index("earlier command") < page.text.index("shock to u")
    assert len(re.findall(r"<summary>[^<]*(?:moments|correlations) \(HP filter", page.html)) == 2


def test_a_failed_run_shows_its_error_and_then_what_did_solve(report):
    page = report(STOCHASTIC.replace("0.6", "1.5"), status=1)
    assert page.text.index("The run failed") < page.text.index("Blanchard") < page.text.index("y output -2")
    assert "m.mod:2" in report(AR.replace("rho*", "roh*"), status=1).text


def test_users_text_stays_text(report):
    bad = "<script>alert(1)</script><img src=x>"
    model = STOCHASTIC.replace("output", bad).replace("law", bad).replace("\\rho", bad)
    page = report(model + f"disp('{bad}'); warning('{bad}'); error('{bad}');", status=1)
    assert not {"script", "img"} & set(page.tags) and page.text.count(bad) >= 5


def test_a_path_is_drawn_and_constants_are_named(report):
    page = report(AR + "shocks; var e; periods 2; values 1; end; simul(periods=30);")
    assert page.tags.count("svg") == 2 and "Constant: u = 0." in page.text and "2 3.5 3 3.1" in page.text


@pytest.mark.parametrize(
    ("example", "parts"),
    [
        ("continuous/ramsey.mod", ["continuous time", "The path"]),
        ("continuous/stochastic_growth.mod", ["Responses", "imaginary axis"]),
        ("zero_lower_bound.mod", ["With and without the constraints", "When each constraint binds"]),
    ],
)
def test_other_kinds_of_run(example, parts, report):
    page = report((EXAMPLES / example).read_text(encoding="utf-8"))
    assert "svg" in page.tags and all(part in page.text for part in parts)


def test_an_estimation_shows_its_posterior_and_figures_under_nograph(report, write_model):
    write_model("y\n" + "\n".join(map(str, 2.5 + np.random.default_rng(0).normal(size=30))), "data.csv")
    estimation = """varobs y; estimated_params; rho, beta_pdf, 0.5, 0.1; end;
    estimation(datafile='data.csv', mh_replic=300, mh_nblocks=1, mode_check); shock_decomposition y; identification;"""
    page = report(AR + SHOCK + estimation)
    for part in ("The posterior", "Priors and posteriors", "Mode check", "Laplace approximation", "Smoothed shocks"):
        assert part in page.text
    assert page.text.index("every parameter is identified") < page.text.index("What the run printed")
    assert page.tags.count("img") == 2


def test_a_script_shows_each_model_with_its_own_values_and_its_figures(report, write_model):
    write_model(STOCHASTIC, "low.mod")
    write_model(STOCHASTIC.replace("0.6", "0.8"), "high.mod")
    page = report("dynare low\ndynare high\nfigure('Name', 'Mine'); plot(y_e); clear all\n", "both.m")
    places = [page.text.index(part) for part in ("Figure 1: Mine", "low.mod", "ρ 0.6", "high.mod", "ρ 0.8")]
    assert places == sorted(places) and page.tags.count("img") == 1


def test_save_report(run_text, write_model):
    results = run_text(STOCHASTIC, save=False)
    results.save_report("page.html")
    assert "y output 2.5 0.5 0.25" in Page("page.html").text
    dynpy.load("m.mod").stoch_simul().save_report("solved.html")
    assert "svg" in Page("solved.html").tags
    with pytest.raises(dynpy.UsageError, match="html"):
        results.save_report("m.mod")


def test_small_figures_keep_their_panels_and_large_ones_share_the_rest():
    figures = [Figure(Chart([Panel("", [], {})] * count)) for count in (4, 500, 300)]
    assert [panels_each(figures, budget) for budget in (104, 1000)] == [50, 500]


def test_a_line_has_a_gap_where_it_has_no_value():
    line = svg.Line(np.arange(5.0), np.array([1, 2, np.nan, 2, 1]), "own")
    assert svg.chart([line], 4, "").count('class="line own"') == 2
