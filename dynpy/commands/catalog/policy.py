"""Optimal policy: under commitment, under discretion, and by a simple rule."""

from __future__ import annotations

from dynpy.commands.catalog.spec import CommandSpec, OptionSpec, Role, flag, names, no_effect, raw, whole
from dynpy.commands.catalog.stochastic import STOCH_SIMUL_OPTIONS, not_negative
from dynpy.model.symbols import Kind

_PLANNER_OPTIONS = {
    "planner_discount": OptionSpec(raw),
    "planner_discount_latex_name": OptionSpec(raw),
    "instruments": OptionSpec(names),
}
_DISCRETION_OPTIONS = {
    "discretionary_tol": OptionSpec(not_negative, "discretionary_tol"),
    "maxit": OptionSpec(whole(1), "dp.maxit"),
    "solve_maxit": OptionSpec(whole(1), "dp.maxit"),
}
_OSR_OPTIONS = {
    "maxit": OptionSpec(whole(1), "osr.maxit"),
    "analytic_derivation": OptionSpec(flag, "analytic_derivation"),
    **no_effect("opt_algo optim tolf silent_optimizer huge_number analytic_derivation_mode"),
}
_POLICY = "policy.optimal_policy:optimal_policy", "policy.optimal_policy:inspect", "policy.optimal_policy:load"


def _solving(options: dict[str, OptionSpec], handler: str, inspector: str, loader: str) -> CommandSpec:
    """A command that ends in the reports of `stoch_simul`."""
    options, listed = STOCH_SIMUL_OPTIONS | options, (Kind.ENDOGENOUS,)
    return CommandSpec(handler, Role.SOLVE, options, listed, inspector, stochastic=True, loader=loader)


_WELFARE_OPTIONS = {"periods": OptionSpec(whole(1), "ramsey.periods"), "drop": OptionSpec(whole(0), "ramsey.drop")}

COMMANDS = {
    # The model is compiled with these two.
    **dict.fromkeys(("planner_objective", "ramsey_constraints"), CommandSpec(None)),
    "ramsey_model": CommandSpec("calibration.planner:declare", options=_PLANNER_OPTIONS),
    "ramsey_policy": _solving(_PLANNER_OPTIONS, *_POLICY),
    "discretionary_policy": _solving(_PLANNER_OPTIONS | _DISCRETION_OPTIONS, *_POLICY),
    "evaluate_planner_objective": CommandSpec(
        "policy.welfare:evaluate_planner_objective", Role.REPORT, _WELFARE_OPTIONS
    ),
    "osr_params": CommandSpec("policy.osr:osr_params", names=(Kind.PARAMETER,)),
    "osr_params_bounds": CommandSpec("policy.osr:osr_params_bounds"),
    "optim_weights": CommandSpec("policy.osr:optim_weights"),
    "osr": _solving(_OSR_OPTIONS, "policy.osr:osr", "policy.osr:inspect", "policy.osr:adopt_optimum"),
}

DEFAULTS = {
    "ramsey.periods": 10000,
    "ramsey.drop": 1000,
    "ramsey_policy": False,
    "discretionary_policy": False,
    "instruments": None,
    "discretionary_tol": 1e-7,
    "dp.maxit": 3000,
    "osr.maxit": 1000,
    "osr.opt_algo": 4,
    "huge_number": 1e7,
    "analytic_derivation": False,
}
