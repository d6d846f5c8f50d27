"""Shock decompositions of the smoothed history."""

from __future__ import annotations

from dynpy.commands.catalog.estimation import MAX_STEPS_AHEAD, PARAMETER_SET, SAMPLE_OPTIONS, counts
from dynpy.commands.catalog.spec import (
    CommandSpec,
    Options,
    OptionSpec,
    Role,
    flag,
    no_effect,
    one_of,
    raw,
    refused,
    text,
    whole,
)
from dynpy.commands.catalog.stochastic import GRAPH_OPTIONS
from dynpy.syntax.statements import Option

DEFAULT_NAME = "default"


def _block_name(option: Option) -> str:
    return DEFAULT_NAME if option.value is None else text(option)


_FIGURES = {
    "nograph": OptionSpec(flag),  # for this command alone
    "graph_format": GRAPH_OPTIONS["graph_format"],
    "use_shock_groups": OptionSpec(_block_name),
    "with_epilogue": refused("declare those variables in the model block"),
    **no_effect("colormap nodisplay"),
}
_VIEWS = {
    **_FIGURES,
    **dict.fromkeys(("detail_plot", "steadystate", "diff", "flip", "screen_shocks", "write_xls"), OptionSpec(flag)),
    **dict.fromkeys(("plot_init_date", "plot_end_date"), OptionSpec(raw)),
    "type": OptionSpec(one_of("qoq", "yoy", "aoa")),
    "fig_name": OptionSpec(text),
    **no_effect("interactive max_nrows"),
}
_SMOOTHING = (
    SAMPLE_OPTIONS
    | PARAMETER_SET
    | _FIGURES
    | dict.fromkeys(("forecast", "forecast_type"), refused("use realtime_shock_decomposition"))
)
_REALTIME = {
    **_SMOOTHING,
    "forecast": OptionSpec(whole(0, MAX_STEPS_AHEAD), "shock_decomp.forecast"),
    "save_realtime": OptionSpec(lambda option: counts(option, smallest=0), "shock_decomp.save_realtime"),
    "fast_realtime": OptionSpec(counts, "shock_decomp.fast_realtime"),
    **no_effect("presample"),  # Dynare 6.3 too gives every vintage
}
_PLOT = _VIEWS | {
    "realtime": OptionSpec(whole(0, 3)),
    "vintage": OptionSpec(whole(0)),
    "init2shocks": OptionSpec(_block_name),
}


def _command(handler: str, role: Role, options: Options) -> CommandSpec:
    """The inspector checks the names, so that a variable of an epilogue is refused with its option."""
    family = "estimation.decomposition"
    inspector = f"{family}.groups:inspect"
    return CommandSpec(f"{family}.{handler}", role, options, inspector=inspector, stochastic=role is Role.SOLVE)


COMMANDS = {
    **{
        name: CommandSpec(
            f"estimation.decomposition.groups:{name}", options={"name": OptionSpec(text)}, needs_model=False
        )
        for name in ("shock_groups", "init2shocks")
    },
    "shock_decomposition": _command(
        "computing:shock_decomposition",
        Role.SOLVE,
        _SMOOTHING | {"init_state": OptionSpec(flag, "shock_decomp.init_state")},
    ),
    "realtime_shock_decomposition": _command("computing:realtime_shock_decomposition", Role.SOLVE, _REALTIME),
    "initial_condition_decomposition": _command("computing:initial_condition_decomposition", Role.SOLVE, _VIEWS),
    "plot_shock_decomposition": _command("plotting:plot_shock_decomposition", Role.REPORT, _PLOT),
    "squeeze_shock_decomposition": _command("stored:squeeze_shock_decomposition", Role.REPORT, {}),
}

DEFAULTS = {f"shock_decomp.{name}": 0 for name in ("forecast", "init_state", "save_realtime", "fast_realtime")}
