"""`method_of_moments` and its blocks. As in Dynare, its options neither come from `options_` nor stay there."""

from __future__ import annotations

from dataclasses import replace

from dynpy.commands.catalog import estimation, posterior
from dynpy.commands.catalog.spec import (
    CommandSpec,
    OptionSpec,
    Role,
    flag,
    names,
    no_effect,
    one_of,
    positive,
    text,
    whole,
)
from dynpy.commands.catalog.stochastic import DEFAULTS as STOCHASTIC_DEFAULTS
from dynpy.commands.catalog.stochastic import STOCH_SIMUL_OPTIONS

GMM, SMM, IRF_MATCHING = "GMM", "SMM", "IRF_MATCHING"
_AS_IN_ESTIMATION = """datafile prefilter xls_sheet xls_range dirname prior_trunc nograph graph graph_format
    nodisplay noprint print tex qz_criterium qz_zero_threshold aim_solver dr dr_cycle_reduction_tol
    dr_cycle_reduction_maxiter dr_logarithmic_reduction_tol dr_logarithmic_reduction_maxiter sylvester
    sylvester_fixed_point_tol lyapunov lyapunov_fixed_point_tol lyapunov_doubling_tol lyapunov_complex_threshold
    k_order_solver use_penalized_objective_for_hessian"""
_AS_IN_STOCH_SIMUL = "order pruning drop replic relative_irf hp_filter one_sided_hp_filter bandpass_filter"
_OF_SERIES = ("bayesian_irf", "moments_varendo", "posterior_graph", "posterior_nograph")
_OWN = {
    "mom_method": lambda option: one_of("gmm", "smm", "irf_matching")(option).upper(),
    "weighting_matrix": names,
    "weighting_matrix_scaling_factor": positive,
    "bartlett_kernel_lag": whole(0),
    "burnin": whole(0),
    "seed": whole(0, 2**32 - 1),
    "simulation_multiple": positive,
    "simulation_method": lambda option: one_of("stoch_simul")(option).upper(),
    **dict.fromkeys(("verbose", "penalized_estimator", "bounded_shock_support", "analytic_standard_errors"), flag),
}
# Each target is a field of `options_mom_`.
OPTIONS = {
    **{name: (estimation.COMMANDS["estimation"].options or {})[name] for name in _AS_IN_ESTIMATION.split()},
    **{name: spec for name, spec in posterior.ESTIMATION_OPTIONS.items() if name not in _OF_SERIES},
    **{name: STOCH_SIMUL_OPTIONS[name] for name in _AS_IN_STOCH_SIMUL.split()},
    **{name: OptionSpec(reader, f"mom.{name}") for name, reader in _OWN.items()},
    "first_obs": OptionSpec(whole(1), "first_obs"),
    "nobs": OptionSpec(whole(1), "nobs"),
    "irf_matching_file": OptionSpec(text, "mom.irf_matching_file.name"),
    # Dynare takes no logarithms here, so logdata changes nothing there either.
    **no_effect("logdata se_tolx analytic_jacobian add_tiny_number_to_cholesky schur_vec_tol use_pct"),
}
OPTION_DEFAULTS = {
    **STOCHASTIC_DEFAULTS,
    **estimation.DEFAULTS,
    **posterior.DEFAULTS,
    **dict.fromkeys(("noprint", "TeX"), False),
    **dict.fromkeys(("dirname", "mh_init_scale", "endogenous_prior_restrictions")),
    "graph_format": "png",
    "order": 1,
    "mh_replic": 0,
    "mom": {
        **dict.fromkeys(("verbose", "penalized_estimator", "bounded_shock_support", "analytic_standard_errors"), False),
        "weighting_matrix": ["DIAGONAL", "OPTIMAL"],
        "weighting_matrix_scaling_factor": 1,
        "bartlett_kernel_lag": 20,
        "burnin": 500,
        "seed": 24051986,
        "simulation_multiple": 7,
        "simulation_method": "STOCH_SIMUL",
    },
}
del OPTION_DEFAULTS["logged_steady_state"]  # it describes oo_, and is no choice

_OVERWRITE = {"overwrite": OptionSpec(flag)}
COMMANDS = {
    "matched_moments": CommandSpec("method_of_moments.blocks:matched_moments", needs_model=False),
    **{
        name: CommandSpec(f"method_of_moments.blocks:{name}", options=_OVERWRITE, needs_model=False)
        for name in ("matched_irfs", "matched_irfs_weights")
    },
    "method_of_moments": CommandSpec(
        "method_of_moments.command:method_of_moments",
        Role.SOLVE,
        {name: replace(spec, target=None) for name, spec in OPTIONS.items()},
        inspector="method_of_moments.command:inspect",
        stochastic=True,
    ),
}
