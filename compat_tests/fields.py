"""The numbers in a results file that do not depend on the scale of the auxiliary variables."""

import re
from pathlib import Path

import numpy as np
from scipy.io import loadmat

WHOLE = """M_.params M_.Sigma_e M_.H oo_.exo_steady_state oo_.mean oo_.var oo_.autocorr oo_.variance_decomposition
    oo_.conditional_variance_decomposition oo_.variance_decomposition_ME oo_.contemporaneous_correlation
    oo_.SpectralDensity oo_.irfs oo_.forecast oo_.conditional_forecast
    oo_.occbin.simul.shocks_sequence oo_.occbin.simul.exo_pos oo_.occbin.simul.regime_history
    oo_.planner_objective_value oo_.osr.objective_function
    oo_.Smoother oo_.SmoothedVariables oo_.SmoothedShocks oo_.SmoothedMeasurementErrors oo_.UpdatedVariables
    oo_.FilteredVariables oo_.FilteredVariablesKStepAhead oo_.FilteredVariablesKStepAheadVariances
    oo_.FilteredVariablesShockDecomposition oo_.shock_decomposition oo_.realtime_shock_decomposition
    oo_.conditional_shock_decomposition oo_.realtime_forecast_shock_decomposition
    oo_.realtime_conditional_shock_decomposition"""
RULES = "ghx ghu ghs2 ghxx ghxu ghuu ghxxx ghxxu ghxuu ghuuu ghxss ghuss"


def _leaves(path, value):
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        for name in value.dtype.names:
            yield from _leaves(f"{path}.{name}", value[name].item())
    elif isinstance(value, np.ndarray) and (value.dtype == object or value.dtype.names):
        for number, item in enumerate(value.reshape(-1, 1) if value.dtype.names else value.ravel(), 1):
            yield from _leaves(f"{path}.{number}", item)
    elif hasattr(value, "toarray"):
        yield path, value.toarray()
    elif isinstance(value, np.ndarray) and value.size and value.dtype.kind in "fiub":
        yield path, value.astype(float)


def comparable_fields(results_file):
    saved = loadmat(results_file, variable_names=["M_", "oo_"])
    found = {path: value for name in ("M_", "oo_") for path, value in _leaves(name, saved[name])}
    declared = int(found["M_.orig_endo_nbr"].item())
    wanted = WHOLE.split()
    fields = {path: value for path, value in found.items() if any(f"{path}.".startswith(f"{w}.") for w in wanted)}
    if "oo_.dr.order_var" in found:
        order = fields["oo_.dr.order_var"] = found["oo_.dr.order_var"]
        terms = {f"oo_.dr.{name}" for name in RULES.split()} & found.keys()
        fields |= {
            path: found[path][order.ravel() <= declared] for path in sorted(terms) if len(found[path]) == len(order)
        }
    fields["oo_.steady_state"] = found["oo_.steady_state"][:declared]
    if "oo_.deterministic_simulation.status" in found:
        assert found["oo_.deterministic_simulation.status"].item(), "the simulation failed"
        fields["oo_.endo_simul"] = found["oo_.endo_simul"][:declared]
        fields |= {path: found[path] for path in ["oo_.exo_simul"] if path in found}
    elif len(found.get("oo_.exo_simul", ())) + 1 == found.get("oo_.endo_simul", np.zeros((0, 0))).shape[1] > 1:
        # Only an extended path has a period 0 for y and none for x.
        fields |= {"oo_.endo_simul": found["oo_.endo_simul"][:declared], "oo_.exo_simul": found["oo_.exo_simul"]}
    for path in ("oo_.occbin.simul.piecewise", "oo_.occbin.simul.linear"):
        if path in found:
            fields[path] = found[path][:, :declared]
    return fields | _printed(Path(results_file))


def _printed(results_file):
    """Dynare only prints the log posterior at the start values, with four decimals."""
    log = results_file.parents[2] / f"{results_file.parents[1].name}.log"
    text = log.read_text(errors="replace") if log.exists() else ""
    values = re.findall(r"Initial value of the log posterior \(or likelihood\): (\S+)", text)
    return {"log_posterior": np.array([values], dtype=float)} if values else {}
