"""Decision rules, responses and means, against formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

R, THETA, SIG, MU = 0.05, 0.3, 0.2, 1.5
PRESENT_VALUES = f"""
    var(state) d; var(jump) p q; varexo dW;
    model;
      diff(d) = {THETA}*({MU} - d) + {SIG}*dW;
      diff(p) = {R}*p - d;
      diff(q) = {R}*q - d^2;
    end;
    shocks; var dW; stderr 1; end;"""


def test_present_values_of_a_dividend_and_of_its_square(load_text):
    results = load_text(PRESENT_VALUES).stoch_simul(order=2)
    rule, correction = results.decision_rule, SIG**2 / (R * (R + 2 * THETA))
    assert list(rule.index) == ["Constant", "(correction)", "d", "d,d"]
    assert_allclose(rule["p"], [MU / R, 0, 1 / (R + THETA), 0], atol=1e-12)
    assert_allclose(rule["q"], [MU**2 / R + correction, correction, 2 * MU / (R + THETA), 1 / (R + 2 * THETA)])
    variance = SIG**2 / (2 * THETA)
    assert_allclose(results.moments["MEAN"], [MU, MU / R, (MU**2 + variance) / R])
    assert_allclose(results.moments["VARIANCE"][:2], [variance, variance / (R + THETA) ** 2])
    assert_allclose(results.tables["autocorrelations"].loc["p"], np.exp(-THETA * np.arange(1, 6)))


def test_a_second_order_response_is_exact_at_any_time_and_as_a_mean(load_text):
    def exact(t):
        gap = SIG * np.exp(-THETA * t)
        return 2 * MU * gap / (R + THETA) + gap**2 / (R + 2 * THETA)

    model = load_text(PRESENT_VALUES)
    results = model.stoch_simul(irf=4)
    assert_allclose(results.workspace["oo_"]["irfs"]["q_dW"][0], exact(np.arange(4)))
    assert_allclose(results([0.37, 25.0])["dW"]["q"], exact(np.array([0.37, 25.0])))
    means = model.stoch_simul(irf=3, interval=2.5, flow=True).irfs["dW"]["q"]
    assert_allclose(means, [quad(exact, t, t + 2.5)[0] / 2.5 for t in (0, 2.5, 5)])


def test_a_state_driven_by_a_square(load_text):
    model = load_text("""var(state) z k; varexo dW; model; diff(z) = -z + dW; diff(k) = z^2 - k/2; end;
                         steady_state_model; z = 0; k = 0; end; shocks; var dW; stderr 0.3; end;""")

    def exact(t):
        return 0.09 * (np.exp(-t / 2) - np.exp(-2 * t)) / 1.5

    results = model.stoch_simul(irf=5)
    assert_allclose(results.irfs["dW"]["k"], exact(np.arange(5)))
    assert_allclose(results(1.7)["dW"]["k"], exact(1.7))
    assert results.moments.loc["k", "MEAN"] == pytest.approx(0.09)
    assert_allclose(model.stoch_simul(irf=2, flow="k").irfs["dW"]["k"], [quad(exact, t, t + 1)[0] for t in (0, 1)])


@pytest.mark.parametrize("gamma", [0.5, 1, 4])
def test_precautionary_saving_in_the_ak_model(load_text, gamma):
    """Merton (1969): c/k = (rho + (gamma - 1)(A - gamma sig^2/2))/gamma, and the safe rate is A - gamma sig^2."""
    results = load_text(f"""
        var(state) k; var(jump) c; var r; varexo dW; parameters A rho gamma sig;
        A = 0.04; rho = 0.04; gamma = {gamma}; sig = 0.1;
        model;
          diff(k) = A*k - c + sig*k*dW;
          diff(c^(-gamma)*k) = (rho*k - c)*c^(-gamma);
          diff(c^(-gamma)) = (rho - r)*c^(-gamma);
        end;
        steady_state_model; k = 2; c = A*k; r = rho; end;
        shocks; var dW; stderr 1; end;""").stoch_simul()
    share = (0.04 + (gamma - 1) * (0.04 - gamma * 0.01 / 2)) / gamma
    rule, dynamics = results.decision_rule, results.tables["state_dynamics"]["diff(k)"]
    assert_allclose(rule.loc[["Constant", "k", "k,k"], "c"], [2 * share, 0.04, 0], atol=1e-13)
    assert rule.loc["Constant", "r"] == pytest.approx(0.04 - gamma * 0.01, abs=1e-13)
    assert_allclose(dynamics[["Constant", "k", "dW", "k,dW"]], [2 * (0.04 - share), 0, 0.2, 0.1], atol=1e-13)
    assert results.moments.loc[["k", "c"]].isna().all(axis=None)


def test_safe_rate_and_premium_on_a_tree_with_a_constraint_of_index_two(load_text):
    rho, gamma, theta, sig = 0.03, 5, 0.1, 0.04
    results = load_text(f"""
        var(state) z; var(jump) p m; var r premium; varexo dW;
        model;
          diff(z) = -{theta}*z + {sig}*dW;
          m = exp(-{gamma}*z);
          diff(m) = ({rho} - r)*m;
          diff(m*p) = {rho}*m*p - m*exp(z);
          premium = (diff(p) + exp(z))/p - r;
        end;
        initial_guess; p = 30; z = 0; end;
        shocks; var dW; stderr 1; end;
        stoch_simul;""").stoch_simul()
    elasticity, rule = gamma + (1 - gamma) * rho / (rho + theta), results.decision_rule
    assert rule.loc["z", "p"] == pytest.approx(elasticity / rho)
    assert_allclose(rule.loc[["Constant", "z"], "r"], [rho - (gamma * sig) ** 2 / 2, -gamma * theta])
    assert rule.loc["Constant", "premium"] == pytest.approx(gamma * sig**2 * elasticity)
    assert list(rule.loc[["z", "z,z"], "premium"]) == [0, 0]


def test_the_derivative_of_an_expression_follows_itos_rule(load_text):
    """With log x an Ornstein-Uhlenbeck process, x has the mean 1 + var/2. Without Ito's term it would be 1."""
    text = "var(state) x; varexo dW; model; {} = -log(x)/2 + dW; end; shocks; var dW = 0.01; end;"
    for left, mean in (("diff(log(x))", 1.005), ("diff(x)/x", 0.995)):
        assert load_text(text.format(left)).stoch_simul().moments.loc["x", "MEAN"] == pytest.approx(mean)


def test_new_keynesian_model(load_text):
    rho, kappa, phi, theta = 0.04, 0.8, 1.5, 0.7
    results = load_text(f"""
        var(jump) x pi; var i; varexo u;
        model; diff(x) = i - pi - u; diff(pi) = {rho}*pi - {kappa}*x; i = {phi}*pi; end;
        shocks; var u; process = AR1(rho=exp(-{theta}), sigma=1, mu=2); end;""").stoch_simul()
    x = 1 / (theta + (phi - 1) * kappa / (rho + theta))
    assert_allclose(
        results.decision_rule.loc["u"], x * np.array([1, kappa / (rho + theta), phi * kappa / (rho + theta)])
    )
    assert results.steady_state["pi"] == pytest.approx(2 / (phi - 1))


def test_a_second_derivative_of_a_state(load_text):
    results = load_text("""var(state) x; varexo dW; model; diff(x, 2) + 0.4*diff(x) + 3*x = dW; end;
                           shocks; var dW; stderr 2; end;""").stoch_simul(irf=6)
    t, speed = np.arange(6), np.sqrt(3 - 0.04)
    assert results.moments.loc["x", "VARIANCE"] == pytest.approx(4 / (2 * 0.4 * 3))
    assert_allclose(results.irfs["dW"]["x"], 2 * np.exp(-0.2 * t) * np.sin(speed * t) / speed, atol=1e-13)


def test_index_four_and_a_state_that_a_constraint_ties(load_text):
    results = load_text("""
        var(state) z k s; var(jump) a b c; var d i; varexo dW;
        model;
          diff(z) = -0.3*z + dW; a = z; b = diff(a); c = diff(b); d = diff(c);
          diff(s) = z - s; k = 2*s; i = diff(k);
        end;
        shocks; var dW; stderr 1; end; stoch_simul;""").stoch_simul()
    responses = results.irfs["dW"]
    assert_allclose(responses["d"], -0.027 * responses["z"])
    assert_allclose(responses["i"], 2 * (responses["z"] - responses["s"]))


def test_a_state_that_moves_only_through_a_constraint_with_a_jump(load_text):
    results = load_text("""
        var(state) z s; var(jump) c; var i; varexo dW;
        model; diff(z) = -z + dW; diff(c) = z - c/2; s = 2*c; i = diff(s); end;
        shocks; var dW; stderr 1; end; stoch_simul;""").stoch_simul()
    t = np.arange(40)
    assert_allclose(results.irfs["dW"]["s"], 4 * (np.exp(-t / 2) - np.exp(-t)), atol=1e-14)


def test_a_zero_root_leaves_the_moments_of_stationary_variables(load_text):
    """The permanent-income model: consumption is a random walk, and the trade balance is not."""
    results = load_text("""
        var(state) b y; var(jump) c; var saving; varexo dW;
        model; diff(b) = saving; saving = 0.05*b + y - c; diff(c) = 0; diff(y) = -0.2*y + dW; end;
        steady_state_model; b = 0; y = 0; c = 0; saving = 0; end;
        shocks; var dW; stderr 1; end;""").stoch_simul(order=1)
    assert_allclose(results.irfs["dW"]["c"], 0.2)
    assert_allclose(results.moments["VARIANCE"], [np.nan, 2.5, np.nan, 0.64 * 2.5])


def test_the_square_of_a_random_walk_has_no_mean(load_text):
    results = load_text("""var(state) w; var y; varexo dW; model; diff(w) = dW; y = w^2; end;
                           steady_state_model; w = 0; y = 0; end; shocks; var dW = 1; end;""").stoch_simul()
    assert results.moments["MEAN"].isna().all()


def test_a_variable_that_no_shock_reaches_is_exactly_constant(load_text):
    """A central bank that tracks the natural rate leaves no gap and no inflation."""
    results = load_text("""
        var(jump) x pi; var(state) u; var i; varexo dW;
        model; diff(x) = (i - pi - u)/3; diff(pi) = 0.04*pi - 0.7*x; i = u + 1.5*pi; diff(u) = -0.3*u + dW; end;
        shocks; var dW; stderr 1; end;""").stoch_simul(hp_filter=100)
    assert list(results.moments["VARIANCE"][:2]) == [0, 0]
    assert results.tables["correlations"].loc["x"].isna().all()


def test_a_law_of_motion_takes_the_realised_rate_of_a_state_and_the_expected_rate_of_a_jump(load_text):
    rule = (
        load_text("""
        var(state) z n; var(jump) q; varexo dW;
        model; diff(z) = -z + dW; diff(q) = q - 2*z; diff(n) = 3*diff(z) + diff(q) - n; end;
        shocks; var dW; stderr 1; end;""")
        .stoch_simul()
        .tables["state_dynamics"]
    )
    assert_allclose(rule["diff(n)"][["z", "n", "dW"]], [-4, -1, 3])


def test_loglinear(load_text):
    model = load_text(PRESENT_VALUES + "initval; d = 2; end; stoch_simul(order=1, loglinear);")
    results = model.stoch_simul("p")
    assert_allclose(results.decision_rule["log(p)"][["Constant", "log(d)"]], [np.log(MU / R), R / (R + THETA)])
    assert results.irfs["dW"]["p"][0] == pytest.approx(SIG / MU * R / (R + THETA))
