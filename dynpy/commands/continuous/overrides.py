"""The settings of a continuous-time run that the command line or Python may give. Cheap to import."""

from __future__ import annotations

from collections.abc import Sequence

from dynpy.commands.runtime.program import Program
from dynpy.messages.diagnostics import UsageError
from dynpy.syntax.statements import Command, Statement

# Each field of `SimulationSettings`, and the option of `simulate` that it comes from.
SIMULATION = {"horizon": "t", "intervals": "n"} | {
    name: name for name in ("scheme", "order", "adapt", "monitor", "solver", "max_nodes")
}
STEADY = ("steady_solver", "steady_solver_option")
_SIMULATING = {*SIMULATION, "at"} - {"solver"}


def statements_to_run(program: Program) -> Sequence[Statement]:
    """The file's statements. If only the flags ask for a simulation, it comes last."""
    definition, given = program.definition, program.settings.options.keys()
    if not definition.file.continuous and (misplaced := given & {*_SIMULATING, *STEADY}):
        message = (
            f"--{min(misplaced).replace('_', '-')} is for continuous-time models, but {program.path.name} is discrete"
        )
        raise UsageError(message, hint="remove the flag")
    if definition.file.continuous and simulates(program) and not definition.statements("simulate"):
        return (*definition.file.statements, Command("simulate", ()))
    return definition.file.statements


def simulates(program: Program) -> bool:
    """Whether the run solves for a path. If it does not, `--order` and `--at` are for its `stoch_simul`."""
    definition = program.definition
    flags = _SIMULATING - {"order", "at"} if definition.statements("stoch_simul") else _SIMULATING
    return bool(definition.statements("simulate") or program.settings.options.keys() & flags)
