"""Estimation in a continuous-time file: the commands of discrete time, less what has no meaning between dates."""

from __future__ import annotations

from dataclasses import replace

from dynpy.commands.catalog import decomposition, deterministic, estimation, posterior
from dynpy.commands.catalog.spec import ACCEPTED, CommandSpec, OptionSpec, Role, positive, refused, whole
from dynpy.messages.diagnostics import ModelError
from dynpy.syntax.statements import Option

MAX_FLOW_SPAN = 400


def _span(option: Option) -> int:
    return 1 if option.value is None else whole(1, MAX_FLOW_SPAN)(option)


def _misplaced_flow(option: Option) -> None:
    raise ModelError("the flows among the data are declared in varobs", option.at, "write 'varobs(flow) y;'")


_REFUSED_OPTIONS = {
    "heteroskedastic_filter": refused("in continuous time the variances are constant; split the sample"),
    "filter_decomposition": refused("in continuous time use shock_decomposition"),
    "init2shocks": refused("in continuous time the initial values stay one source; remove the option"),
}
# The blocks among these stay accepted, as in `general`, and the filter refuses them.
_LEFT_OUT = """filter_initial_state heteroskedastic_shocks irf_calibration smoother2histval
    initial_condition_decomposition"""


def _at_intervals(spec: CommandSpec) -> CommandSpec:
    """The names after a command may be those of `observation_equations`, so the handler checks them."""
    if not spec.options:
        return spec
    options = {name: _REFUSED_OPTIONS.get(name, option) for name, option in spec.options.items()}
    if spec.role is Role.SOLVE and "datafile" in options:
        options |= {"interval": OptionSpec(positive, "interval"), "flow": OptionSpec(_misplaced_flow)}
    return replace(spec, options=options, names=())


_DISCRETE = estimation.COMMANDS | posterior.COMMANDS | decomposition.COMMANDS
COMMANDS = {
    **{name: _at_intervals(spec) for name, spec in _DISCRETE.items() if name not in _LEFT_OUT.split()},
    "varobs": replace(deterministic.COMMANDS["varobs"], options={"flow": OptionSpec(_span)}, names=()),
    "observation_equations": ACCEPTED,
}
DEFAULTS = estimation.DEFAULTS | posterior.DEFAULTS | decomposition.DEFAULTS
