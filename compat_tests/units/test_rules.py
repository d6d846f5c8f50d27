"""No result that rests on a decision rule depends on the units of equations, variables or shocks."""

import re

import numpy as np
import pytest

from compat_tests.units.rescaling import declared, rescaled

SEEDS = range(2)

# The investment cost has derivatives that are rounding noise, `gap` is constant by cancellation, `late` follows it,
# `idle` has a shock with no variance, and `w` is linked to the rest at second order only.
GROWTH = """
var c k y q a twin gap late idle w both; varexo e v off;
parameters alpha beta delta; alpha = 0.3; beta = 0.97; delta = 0.07;
model;
y = exp(a + idle)*k(-1)^alpha;
y = c + k - (1 - delta)*k(-1) + (k/k(-1) - 1)^2*k(-1);
q = 1 + 2*(k/k(-1) - 1);
q = beta*(c/c(+1))^2*(alpha*y(+1)/k + (1 - delta)*q(+1));
a = 0.9*a(-1) - 0.3*a(-2) + e;
twin = 0.9*twin(-1) - 0.3*twin(-2) + e/3;
gap = a(-1) - 3*twin(-1);
late = 0.5*late(-1) + gap(-1);
idle = 0.5*idle(-1) + off;
w = 0.6*w(-1) + v;
both = 0.2*both(-1) + w*a;
end;
steady_state_model;
k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha)); y = k^alpha; c = y - delta*k; q = 1;
end;
shocks; var e; stderr 0.02; var v; stderr 0.1; corr e, v = 0.4; end;
"""
# The price level has a unit root, and its growth has none.
PRICES = """
var x p i r level growth; varexo e u;
model;
x = 0.6*x(+1) + 0.4*x(-1) - 0.5*(i - p(+1) - r);
p = 0.99*p(+1) + 0.1*x + u;
i = 0.7*i(-1) + 0.3*(1.5*p + 0.2*x);
r = 0.8*r(-1) + e;
level = level(-1) + p;
growth = level - level(-1) + x^2;
end;
shocks; var e; stderr 0.01; var u; stderr 0.003; end;
"""
# The debt is explosive and inflation indeterminate, so neither block solves alone.
FISCAL = """
var p i b; varexo e u;
model(linear); i = p(+1); i = 0.5*p + u; b = 1.02*b(-1) + i(-1) - p + e; end;
shocks; var e; stderr 0.01; var u; stderr 0.02; end;
"""
LEVELS = """
var c k a; varexo e;
model; c + k = a*k(-1)^0.3; 1/c = 0.95*0.3*a(+1)*k^(-0.7)/c(+1); a = a(-1)^0.8*exp(e); end;
initval; a = 1.1; k = 0.2; c = 0.4; end;
shocks; var e; stderr 0.02; end;
"""
PLANNER = """
var p x u i; varexo e;
model(linear); p = 0.7*p(+1) + 0.29*p(-1) + 0.1*x + u; x = x(+1) - i + p(+1); u = 0.5*u(-1) + e; end;
shocks; var e; stderr 0.01; end;
planner_objective {p}^2 + 0.25*{x}^2;
"""
DELAY = """
var p x level i g; varexo e u;
model(linear);
p = 0.5*p(+1) + 0.5*p(-1) + 0.1*x(-1) + u; x = 0.7*x(-1) - 0.3*(i(-1) - p) + g + e; level = level(-1) + p;
end;
shocks; var e; stderr 0.01; var u; stderr 0.003; end;
planner_objective {p}^2 + 0.5*{x}^2 + 2*{g}^2;
"""
SIMPLE_RULE = """
var p x i; varexo e u; parameters phi; phi = 2;
model(linear); x = 0.5*x(+1) + 0.5*x(-1) - i + p(+1) + e; p = 0.5*p(+1) + 0.49*p(-1) + 0.1*x + u; i = phi*p; end;
shocks; var e; stderr 0.01; var u; stderr 0.003; end;
optim_weights; p {p}^2; i 0.3*{i}^2; end; osr_params phi;
"""
SIGNALS = """
var p x a v; varexo e u w;
model(linear); p = 0.5*p(+1) + 0.2*p(-1) + x + w; x = a + v - 0.3*p(+1); a = 0.8*a(-1) + e; v = 0.3*v(-1) + u; end;
shocks; var e; stderr 1; var u; stderr 2; var w; stderr 0.5; end;
varobs x p;
"""
FLOOR = """
var x p i wish r; varexo e;
model;
x = x(+1) - (i - p(+1) - r);
p = 0.99*p(+1) + 0.05*x;
wish = 1.5*p + 0.5*x;
[name='rate', relax='floor'] i = wish;
[name='rate', bind='floor'] i = -0.01;
r = 0.8*r(-1) + e;
end;
occbin_constraints; name 'floor'; bind {wish} < -0.01; relax {wish} > -0.01; end;
shocks(surprise); var e; periods 1; values -0.03; end;
"""
CASES = {
    "first order": GROWTH + "stoch_simul(order=1, irf=6, conditional_variance_decomposition=[2 8]);",
    "second order": GROWTH + "stoch_simul(order=2, irf=0);",
    "third order": GROWTH + "stoch_simul(order=3, pruning, irf=0) c k y gap both;",
    "filter": GROWTH + "stoch_simul(order=1, irf=0, hp_filter=1600);",
    "fifth order": LEVELS + "stoch_simul(order=5, pruning, periods=120, irf=3, replic=2);",
    "simulation": LEVELS + "stoch_simul(order=3, periods=150, irf=4, replic=3);",
    "logarithms": LEVELS + "stoch_simul(order=1, irf=4, loglinear);",
    "unit root": PRICES + "stoch_simul(order=2, irf=0);",
    "unit root and pruning": PRICES + "stoch_simul(order=2, pruning, irf=0);",
    "fiscal theory": FISCAL + "stoch_simul(order=1, irf=6);",
    "forecast": LEVELS + "histval; k(0) = 0.1; a(0) = 1.1; end; stoch_simul(order=2, irf=0); forecast(periods=5);",
    "announced change": LEVELS.replace("varexo e;", "varexo e; varexo_det d;").replace("exp(e)", "exp(e + d)")
    + "shocks; var d; periods 3; values 0.05; end; stoch_simul(order=2, irf=0); forecast(periods=5);",
    "conditional forecast": PRICES
    + """stoch_simul(order=1, irf=0, nomoments);
    conditional_forecast_paths; var i; periods 1:3; values (0.01/{i:unit}); var p; periods 1; values 0; end;
    conditional_forecast(parameter_set=calibration, controlled_varexo=(e, u), periods=5, replic=20);""",
    "partial information": SIGNALS + "stoch_simul(order=1, partial_information, irf=4);",
    "discretion": PLANNER + "discretionary_policy(instruments=(i), planner_discount=0.99, irf=6);"
    "evaluate_planner_objective;",
    "discretion with a delay": DELAY + "discretionary_policy(instruments=(i, g), planner_discount=0.98, irf=6);",
    "commitment": PLANNER.replace("(linear)", "")
    + "ramsey_model(planner_discount=0.99); stoch_simul(order=2, irf=0); evaluate_planner_objective;",
    "simple rule": SIMPLE_RULE.replace("{p}", "{p:unit}").replace("{i}", "{i:unit}") + "osr(irf=0, nomoments);",
    "occbin": FLOOR + "occbin_setup; occbin_solver(simul_periods=20);",
}


class Variable:
    """In a template, {x} is the variable in its first units, and {x:unit} is the size of its present unit in those."""

    def __init__(self, name, factor):
        self.name, self.factor = name, factor

    def __format__(self, form):
        return repr(1 / self.factor) if form else f"({self.name}/{self.factor!r})"


def results(run_text, template, factors):
    """Each result as an array, in the first units."""
    names = declared(template, "var")
    run = run_text(template.format(**{name: Variable(name, factors.get(name, 1.0)) for name in names}), save=False)
    oo, logs = run.workspace["oo_"], "loglinear" in template

    def of(listed):
        return np.array([1.0 if logs and name in names else factors.get(name, 1.0) for name in listed])

    found = {}
    for name, table in run.tables.items():
        if name == "moments":
            deviation = of(table.index)
            found |= {key: table[key] / deviation for key in ("STD. DEV.", *["MEAN"] * (not logs))}
        elif name == "decision_rule":
            table = table[~table.index.str.contains("Constant|MULT")]  # a multiplier has its equation's units
            inputs = [of(re.findall(r"(?:^|,)(?:log\(|error in )?(\w+)", term)).prod() for term in table.index]
            found[name] = table.mul(inputs, axis=0) / of(table.columns)
        elif name in ("irfs", "simulation"):
            found[name] = table / of(column.split("_")[0] for column in table.columns)
        elif "correlations" in name or "decomposition" in name:
            found[name] = table
    for field, paths in (("forecast", ("Mean", "HPDinf")), ("conditional_forecast", ("cond",))):
        for path in paths if field in oo else ():
            series = oo[field][path].get("Mean", oo[field][path])
            found[field + path] = np.hstack([series[name].reshape(-1, 1) for name in names]) / of(names)
    if "occbin_solver" in template:
        found["occbin"] = oo["occbin"]["simul"]["piecewise"] / of(names)
    if welfare := oo.get("planner_objective_value"):
        found["welfare"] = [welfare["unconditional"], *welfare["conditional"].values()]
    if "osr" in oo:
        found = {"osr": [oo["osr"]["objective_function"]]}  # the optimum is flat, so its place has half the digits
    return {name: np.array(values, dtype=float) for name, values in found.items()}


@pytest.mark.parametrize("case", CASES)
def test_results_do_not_depend_on_units(run_text, case):
    expected = results(run_text, CASES[case], {})
    assert expected
    for seed in SEEDS:
        other = rescaled(CASES[case], seed, shocks=True)
        found = results(run_text, other.text, other.factors)
        assert found.keys() == expected.keys()
        for name, values in expected.items():
            rounding = 1e-12 * np.nanmax(np.abs(values))
            np.testing.assert_allclose(found[name], values, rtol=1e-7, atol=rounding, err_msg=f"{name}, seed {seed}")
