"""`identification` and `sensitivity`. Their options hold for the one command, and `options_` does not keep them."""

from __future__ import annotations

from dataclasses import replace

from dynpy.commands.catalog.estimation import COMMANDS as ESTIMATION_COMMANDS
from dynpy.commands.catalog.estimation import PARAMETER_SET
from dynpy.commands.catalog.spec import (
    CommandSpec,
    OptionSpec,
    Role,
    flag,
    no_effect,
    positive,
    text,
    whole,
)
from dynpy.commands.catalog.stochastic import GRAPH_OPTIONS, not_negative
from dynpy.messages.diagnostics import UnsupportedError
from dynpy.model.evaluation import constant
from dynpy.syntax.statements import Option

MAX_PRIOR_DRAWS = 1_000_000
_LONGEST_SAMPLE = 100_000
_CRITERIA = ("reducedform", "minimal", "spectrum", "moments", "strength")


def _only_off(what: str, hint: str) -> OptionSpec:
    def read(option: Option) -> int:
        if option.value is None or constant(option.value) != 0:
            raise UnsupportedError(f"dynpy does not do {what}, which '{option.name}' asks for", option.at, hint)
        return 0

    return OptionSpec(read, note=f"only 0; {what} is refused")


_SHARED = {
    **{name: replace(spec, target=None) for name, spec in GRAPH_OPTIONS.items()},
    **dict.fromkeys(("tex", "diffuse_filter", "prior_range"), OptionSpec(flag)),
    "prior_trunc": replace((ESTIMATION_COMMANDS["estimation"].options or {})["prior_trunc"], target=None),
    **no_effect(
        "lik_init kalman_algo kalman_tol diffuse_kalman_tol use_univariate_filters_if_singularity_is_detected"
        " use_univariate_smoother_if_singularity_is_detected analytic_derivation analytic_derivation_mode"
        " load_ident_files"
    ),
}
_IDENTIFICATION = {
    **_SHARED,
    **dict.fromkeys(
        ("advanced", "useautocorr", "normalize_jacobians", *(f"no_identification_{name}" for name in _CRITERIA)),
        OptionSpec(flag),
    ),
    **dict.fromkeys(("tol_rank", "tol_deriv"), OptionSpec(positive)),
    "parameter_set": replace(PARAMETER_SET["parameter_set"], target=None),
    "interval": OptionSpec(positive, note="in continuous time"),
    "order": OptionSpec(whole(1, 3)),
    "ar": OptionSpec(whole(0, 1000)),
    "prior_mc": OptionSpec(whole(1, MAX_PRIOR_DRAWS)),
    "max_dim_cova_group": OptionSpec(whole(1)),
    **dict.fromkeys(("periods", "grid_nbr"), OptionSpec(whole(2, _LONGEST_SAMPLE))),
    "gsa_sample_file": _only_off("identification on a stored sample", "write prior_mc=250, which draws a new one"),
    # Groups of any size are found exactly, and the information is the expected one, which needs no simulation.
    **no_effect("tol_sv checks_via_subsets max_dim_subsets_groups replic schur_vec_tol"),
}
_STABILITY_ONLY = "remove it; sensitivity maps the parameters that give a unique stable solution"
_SENSITIVITY = {
    **_SHARED,
    **dict.fromkeys(("Nsam", "nsam"), OptionSpec(whole(2, MAX_PRIOR_DRAWS))),
    **dict.fromkeys(("stab", "ilptau", "pprior", "loglinear"), OptionSpec(flag)),
    **dict.fromkeys(("neighborhood_width", "alpha2_stab", "pvalue_ks", "pvalue_corr"), OptionSpec(not_negative)),
    "mode_file": OptionSpec(text),
    "ppost": _only_off("the analysis of posterior draws", "remove it; all such draws have a unique stable solution"),
    **dict.fromkeys(("redform", "load_redform"), _only_off("the mapping of the reduced form", _STABILITY_ONLY)),
    **dict.fromkeys(("rmse", "load_rmse", "lik_only"), _only_off("the mapping of the fit (RMSE)", _STABILITY_ONLY)),
    "morris": _only_off("Morris screening", _STABILITY_ONLY),
    "identification": _only_off("identification within sensitivity", "use the command identification(prior_mc=250);"),
    # All but the first only tune the analyses that are refused.
    **no_effect(
        "load_stab morris_nliv morris_ntra logtrans_redform threshold_redform ksstat_redform alpha2_redform namendo"
        " namlagendo namexo var_rmse pfilt_rmse istart_rmse alpha_rmse alpha2_rmse datafile nobs first_obs prefilter"
        " presample conf_sig useautocorr ar xls_sheet xls_range"
    ),
}


def _command(handler: str, options: dict[str, OptionSpec]) -> CommandSpec:
    return CommandSpec(f"estimation.identification.{handler}", Role.SOLVE, options, stochastic=True)


COMMANDS = {
    "identification": replace(
        _command("command:identification", _IDENTIFICATION), inspector="estimation.identification.command:inspect"
    ),
    **dict.fromkeys(("sensitivity", "dynare_sensitivity"), _command("sensitivity:sensitivity", _SENSITIVITY)),
}
