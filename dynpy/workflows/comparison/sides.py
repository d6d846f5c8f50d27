"""Chooses how one side of a comparison is solved: for its path, or for its first-order responses."""

from __future__ import annotations

from dataclasses import replace

from dynpy.commands.checking import raise_errors, static_faults
from dynpy.commands.runtime.program import Program
from dynpy.messages.diagnostics import ModelError, warning
from dynpy.report.console import Console
from dynpy.syntax.statements import ProcessShock, ShocksBlock
from dynpy.workflows.comparison.runs import Run
from dynpy.workflows.comparison.solve_path import PATH_COMMANDS, solve_path
from dynpy.workflows.comparison.solve_responses import RULE_COMMANDS, solve_responses
from dynpy.workflows.translation.request import Request, program_of, translate


def with_normal_shocks(program: Program) -> Program:
    """In discrete time a shock process has an impulse only once it is written as an equation."""
    blocks = (block for block in program.definition.statements("shocks") if isinstance(block, ShocksBlock))
    has_process = any(isinstance(shock, ProcessShock) for block in blocks for shock in block.shocks)
    if program.definition.file.continuous or not has_process:
        return program
    plain = translate(Program(program.definition, replace(program.settings, parameters={})), Request("dynare"))
    return Program(program_of(plain, program.path).definition, program.settings)


def is_random(program: Program) -> bool:
    """Whether what the file is about is a decision rule. A continuous file with a path is about the path."""
    definition = program.definition
    if definition.file.continuous:
        return bool(definition.statements("stoch_simul")) and not definition.statements("simulate")
    last = definition.statements(*RULE_COMMANDS, *PATH_COMMANDS)[-1:]
    return last[0].keyword in RULE_COMMANDS if last else program.stochastic


def require_model(program: Program, console: Console) -> None:
    raise_errors(static_faults(program), console)
    if not program.definition.equations:
        raise ModelError(f"{program.path.name} has no model to compare", hint="give the file that includes it")


def solve(program: Program, label: str, step: float, linear: bool, shock: str | None, console: Console) -> Run:
    require_model(program, console)
    for statement in program.definition.statements("occbin_solver", "extended_path")[:1]:
        hint = "to compare a nonlinear path, end the file with perfect_foresight_solver"
        console.warn(warning(f"the simulation of {statement.keyword} is no part of the comparison", statement.at, hint))
    if linear:
        return solve_responses(program, label, step, console)
    return solve_path(program, label, step, shock, console)
