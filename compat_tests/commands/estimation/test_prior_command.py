import pytest
from scipy import stats

from dynpy.messages.diagnostics import ModelError

# The model is determinate where phi > 1.
MODEL = """var p g; varexo e; parameters phi rho mu;
phi = 1.5; rho = 0.5; mu = 1;
model; phi*p = p(+1) + g; g = mu + rho*(g(-1) - mu) + e; end;
shocks; var e = 4; end;
estimated_params; phi, gamma_pdf, PHI, 0.3; rho, beta_pdf, 0.7, 0.1; mu, normal_pdf, 2, 0.5; end;
options_.prior_mc = 600;
"""
RHO_MODE = 13 / 18  # of a beta(14, 6)


@pytest.fixture
def prior(run_text):
    return lambda words, phi="1.2": run_text(MODEL.replace("PHI", phi) + f"prior {words};\n")


def test_the_table_has_dynares_numbers(write_model, command):
    shown = command(write_model(MODEL.replace("PHI", "1.2") + "prior table plot\n")).out
    row = next(line for line in shown.splitlines() if line.startswith("rho")).split()
    assert row[2:5] + row[-2:] == ["0.7000", "0.7222", "0.1000", "0.5242", "0.8525"]


def test_the_mass_is_that_of_the_determinate_region(prior):
    shares = prior("simulate").tables["prior_mass"]["share"]
    assert shares["stable"] == pytest.approx(stats.gamma.sf(1, 16, scale=0.075), abs=0.06)
    assert shares["stable"] + shares["indeterminate"] == pytest.approx(1)


def test_moments_are_at_the_mode_and_over_the_draws(prior):
    tables = prior("moments moments(distribution)").tables
    assert tables["prior_moments"].loc["g", ["mean", "variance"]].tolist() == pytest.approx([2, 4 / (1 - RHO_MODE**2)])
    assert tables["prior_of_means"].loc["g"].tolist() == pytest.approx([2, 0.5], abs=0.08)


def test_the_optimum_stops_where_the_model_does(prior):
    found = prior("optimize", phi="0.9").tables["prior_optimum"]["optimum"]
    assert found.tolist() == pytest.approx([1, RHO_MODE, 2], abs=2e-3)


def test_a_wrong_word_is_named(prior):
    with pytest.raises(ModelError, match="no option 'optimise'"):
        prior("optimise")
