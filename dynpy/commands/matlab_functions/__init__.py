"""Dynare's own functions, for MATLAB code to call.

Each is the Python function of the same name in its topic's module, which loads on first use. It takes the session,
then the MATLAB inputs, and `nargout` if it asks for it. It returns nothing, one value, or a tuple of outputs.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from dynpy.matlab.arrays import simplify
from dynpy.matlab.call_frames import Callee
from dynpy.matlab.errors import MatlabError, explained, unsupported
from dynpy.matlab.value_types import Value

if TYPE_CHECKING:
    from dynpy.commands.runtime.session import Session

# module: (title, functions)
TOPICS = {
    "accessors": (
        "Dynare's parameters and results",
        """set_param_value get_param_by_name set_shock_stderr_value get_shock_stderr_by_name get_mean get_irf
        send_endogenous_variables_to_workspace send_exogenous_variables_to_workspace send_irfs_to_workspace
        varlist_indices dynare_version ver_less_than set_dynare_threads warning_config set_default_option dseries""",
    ),
    "skewness": ("Dynare's skewed shocks", "get_shock_skew_by_name set_shock_skew_value"),
    "steady_state": (
        "Dynare's steady state",
        """steady steady_ resid display_static_residuals evaluate_steady_state evaluate_static_model disp_steady_state
        model_info""",
    ),
    "perturbation": (
        "Dynare's perturbation",
        """stoch_simul resol check set_state_space model_diagnostics dyn_forecast discretionary_policy ramsey_policy
        osr osr.run evaluate_planner_objective get_error_message print_info""",
    ),
    "rules": (
        "Dynare's decision rules",
        """simult_ simult irf th_autocovariances disp_th_moments disp_moments disp_dr kalman_transition_matrix
        one_sided_hp_filter""",
    ),
    "state_space": (
        "Dynare's state space",
        """compute_decision_rules discretionary_policy_1 dynare_resolve conditional_variance_decomposition
        UnivariateSpectralDensity forcst subst_auxvar get_variance_of_endogenous_variables""",
    ),
    "paths": (
        "Dynare's perfect foresight",
        """perfect_foresight_setup perfect_foresight_solver perfect_foresight_solver_core simul extended_path
        perfect_foresight_with_expectation_errors_setup perfect_foresight_with_expectation_errors_solver""",
    ),
    "backward": (
        "Dynare's backward models",
        """simul_backward_model simul_backward_nonlinear_model simul_backward_linear_model simul_static_model
        backward_model_irf backward_model_forecast backward_model_inversion static_model_inversion
        set_historical_values""",
    ),
    "occbin": ("Dynare's OccBin", "occbin.solver occbin.unpack_simulations occbin.make_chart"),
    "plans": ("Dynare's forecast plans", "init_plan basic_plan flip_plan det_cond_forecast"),
    "estimates": (
        "Dynare's estimates and draws",
        """get_posterior_parameters get_all_parameters set_all_parameters set_parameters generate_trace_plots
        trace_plot mh_autocorrelation_function write_latex_prior_table get_smooth get_update mh_optimal_bandwidth
        kernel_density_estimate""",
    ),
    "priors": ("Dynare's priors", "prior"),
    "estimation": (
        "Dynare's estimation and smoother",
        "dynare_estimation evaluate_smoother shock_decomposition plot_shock_decomposition get_posterior_irf",
    ),
    "reporting": (
        "Dynare's tables, figures and files",
        """dyntable dyn_latex_table pltorg rplot dynatype dynasave datatomfile disp_verbose
        display_parameter_values search collapse_figures_in_tabgroup
        write_latex_definitions write_latex_parameter_table collect_latex_files""",
    ),
}
TOPIC_OF = {name: topic for topic, (_, names) in TOPICS.items() for name in names.split()}


def bound_to(session: Session) -> dict[str, Callee]:
    """Every function, with the model's own, such as `MODEL.static`, under their old and new names."""
    functions: dict[str, Callee] = {
        name: partial(call_function, session, topic, name) for name, topic in TOPIC_OF.items()
    }
    for kind in ("static", "dynamic"):
        for joint in "._":
            functions[f"{session.program.name}{joint}{kind}"] = partial(call_function, session, "equations", kind)
        for folder in ("sparse", "debug"):
            name = f"{session.program.name}.{folder}.{kind}_resid"
            functions[name] = partial(call_function, session, "equations", f"{folder}_{kind}_resid")
    return functions


@cache
def _load(topic: str, name: str) -> tuple[Callable[..., Any], inspect.Signature]:
    module = import_module(f"{__name__}.{topic}")
    function = getattr(module, name.replace(".", "_"), None) or getattr(module, name.rpartition(".")[2])
    return function, inspect.signature(function)


def call_function(
    session: Session, topic: str, name: str, _: object, arguments: list[Value], nargout: int
) -> list[Value]:
    function, signature = _load(topic, name)
    extra = {"nargout": nargout} if "nargout" in signature.parameters else {}
    try:
        signature.bind(session, *arguments, **extra)
    except TypeError:
        raise unsupported(f"{name} with {len(arguments)} input(s)") from None
    try:
        result = function(session, *arguments, **extra)
    except Exception as failure:
        raise explained(failure, name) from None
    results = result if type(result) is tuple else () if result is None else (result,)
    if len(results) < nargout:
        raise MatlabError(f"{name} gives {len(results)} output(s) but was asked for {nargout}", doubtful=True)
    return [simplify(value) for value in results[: max(nargout, 1)]]
