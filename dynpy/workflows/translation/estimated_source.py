"""Runs a discrete file as far as its first `estimation`, for a twin that is to be estimated too."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dynpy.commands.catalog import read_options
from dynpy.commands.catalog.spec import Role
from dynpy.commands.continuous.stochastic.solving import rule_solver
from dynpy.commands.data.series import UNDATED
from dynpy.commands.estimation.dataset import Dataset, observed
from dynpy.commands.estimation.declarations import GROUPS, SHAPE, SHAPE_NUMBERS, DeclaredRows
from dynpy.commands.estimation.inputs import build_problem, set_estimates
from dynpy.commands.estimation.parameter_list import declared_parameters
from dynpy.commands.estimation.restrictions import prior_function
from dynpy.commands.replay import replay
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.session import Session
from dynpy.estimation.parameters import EstimatedParameter, Target
from dynpy.estimation.problem import EstimationProblem
from dynpy.messages.diagnostics import UnsupportedError, UsageError
from dynpy.messages.wording import listed
from dynpy.model.definition import ModelDefinition, residual
from dynpy.model.failures import Failure
from dynpy.model.symbols import Kind
from dynpy.numerics.matrices.arrays import Array
from dynpy.report.console import Console
from dynpy.syntax.expressions import Binary, Expr, Name, Number, walk
from dynpy.syntax.keywords import PLANNER_COMMANDS
from dynpy.syntax.statements import Command, Keyworded, Option, Row, RowsBlock, Statement
from dynpy.translate.shared.result import Notes
from dynpy.translate.shared.trees import number, target_of
from dynpy.translate.shared.verdict import SAME_STEADY_STATE
from dynpy.translate.time.textbook.carry_estimation import CarriedEstimation, following_lines
from dynpy.translate.time.textbook.find_autoregressions import LEAST_ROOT
from dynpy.workflows.translation.source_runs import SourceRun, stochastic_run

_UNFIT = ("filter_initial_state", "heteroskedastic_shocks", "irf_calibration", "osr", *PLANNER_COMMANDS)
# These name the source's own results, or have no meaning in continuous time.
_OF_OWN_RESULTS = """mode_file load_mh_file load_results_after_load_mh mh_recover mh_initialize_from_previous_mcmc
    mh_initialize_from_previous_mcmc_directory mh_initialize_from_previous_mcmc_record filter_decomposition
    mh_initialize_from_previous_mcmc_prior dirname"""
OWN_OPTIONS = frozenset(_OF_OWN_RESULTS.split())
_LIKELY = 1e-3  # a prior probability that is worth a guard
_NUDGE = 1e-3


@dataclass(frozen=True, eq=False)
class EstimatedSource:
    run: SourceRun
    carried: CarriedEstimation
    nearby: dict[str, float]  # other values of the estimated parameters
    nearby_steady: Array  # of the declared variables there


def reach_estimation(program: Program, console: Console) -> tuple[Session, Command]:
    """The session in which the file is about to estimate for the first time, and that command."""
    if not program.definition.statements("estimation"):
        return replay(program, console, stochastic=True), Command("estimation", ())
    command, session = program.definition.statements("estimation")[0], replay(program, console, statements=False)

    def admits(statement: Statement) -> bool:
        return not isinstance(statement, Keyworded) or runner.spec_of(program, statement).role is not Role.REPORT

    before: list[Statement] = []
    for unit in runner.units(program.definition.file.statements):
        held = unit.statements if isinstance(unit, runner.Script) else [unit]
        if any(one is command for one in held):
            break
        before += held
    runner.run_statements(session, before, admits)
    assert isinstance(command, Command)
    return session, command


def estimated_source(program: Program, console: Console, notes: Notes, flows: Sequence[str] = ()) -> EstimatedSource:
    """Raises `UnsupportedError` if the twin's estimation would mean something else."""
    definition = program.definition
    for statement in definition.statements(*_UNFIT):
        raise UnsupportedError(f"the twin cannot be estimated with {statement.keyword}", statement.at, "remove it")
    session, command = reach_estimation(program, console)
    if program.path.with_name(name := f"{prior_function(session)}.m").is_file():
        raise UnsupportedError(f"the twin cannot be estimated with {name}", command.at, "move that file away")
    spec = runner.spec_of(program, command)
    runner.keep_options(session, spec, read_options(command, spec))
    names = tuple(observed(session))
    if unknown := [name for name in flows if name not in names]:
        raise UsageError(f"'{unknown[0]}' is not observed, so it is no flow", hint=f"choose from {', '.join(names)}")
    no_data = Dataset(names, np.full((session.options.whole("presample") + 1, len(names)), np.nan), 1, UNDATED)
    problem = build_problem(session, no_data, declared_parameters(session, names))
    roots = _roots(definition)
    values = _typical_values(problem, roots, command, notes)
    nearby, steady = _nearby(problem, values, definition, command)
    solution = set_estimates(session, problem, values)
    session.options["loglinear"] = False  # the values of the twin are levels
    own = [(one, lower) for one, lower in zip(problem.parameters, problem.lower, strict=True) if one.name in nearby]
    near_zero = {one.name for one, lower in own if max(lower, _low_end(one)) < LEAST_ROOT}
    simulation = definition.statements("stoch_simul")[-1:] or [Command("stoch_simul", ())]
    others = (
        one for one in definition.statements("observation_trends", "data") if isinstance(one, RowsBlock | Command)
    )
    carried = CarriedEstimation(
        names,
        solution.error_covariance,
        (_priors(DeclaredRows(session), problem.parameters), *others),
        _with_own_search(command, definition),
        frozenset(nearby),
        frozenset(near_zero),
        any(last is simulation[0] for last in definition.statements("stoch_simul", "estimation")[-1:]),
        tuple(flows),
    )
    return EstimatedSource(stochastic_run(session, simulation[0]), carried, nearby, steady)


def _low_end(one: EstimatedParameter) -> float:
    return one.prior.bounds(_LIKELY)[0] if one.prior else -math.inf


def _roots(definition: ModelDefinition) -> set[str]:
    """The names that multiply the lag of a variable in an equation with no other variable."""
    found: set[str] = set()
    for nodes in (list(walk(residual(equation))) for equation in definition.equations):
        dated = {one for one in nodes if isinstance(one, Name) and definition.symbols.kind(one.name) is Kind.ENDOGENOUS}
        if len({one.name for one in dated}) == 1 and {one.shift for one in dated} == {0, -1}:
            for node in (node for node in nodes if isinstance(node, Binary) and node.operator in "*^"):
                for factor, other in ((node.left, node.right), (node.right, node.left)):
                    if isinstance(factor, Name) and any(one in dated and one.shift for one in walk(other)):
                        found.add(factor.name)
    return found


def _typical_values(problem: EstimationProblem, roots: set[str], command: Command, notes: Notes) -> Array:
    """The calibration, but for values that switch a term off: the twin's equations must serve for all values."""
    calibrated = problem.model.calibrated()
    deviations = [one.target in (Target.SHOCK_DEVIATION, Target.ERROR_DEVIATION) for one in problem.parameters]
    unset = np.isnan(calibrated) | (np.array(deviations) & (calibrated == 0))
    for given in (np.where(unset, problem.start, calibrated), problem.start):
        values = given.copy()
        for k, one in enumerate(problem.parameters):
            is_root = one.name in roots and not LEAST_ROOT <= given[k] < 1
            if one.target is Target.PARAMETER and (is_root or given[k] in (0, 1)):
                trials = (np.where(np.arange(len(values)) == k, it, values) for it in _other_values(one, is_root))
                moved = next((trial for trial in trials if _terms(problem, trial)), values)
                values = moved if is_root or _terms(problem, moved) > _terms(problem, values) else values
        if _terms(problem, values):
            break
    changed = [
        f"{one.name} = {value:g}"
        for one, value, old in zip(problem.parameters, values, calibrated, strict=True)
        if one.target is Target.PARAMETER and value != old
    ]
    if changed:
        message = f"the twin has {listed(changed)}, since the file estimates them and gives no value that is typical"
        notes.add(message, command.at, "give others with --set")
    return values


def _other_values(one: EstimatedParameter, is_root: bool) -> Iterator[float]:
    for value in (one.start, one.prior.mean if one.prior else math.nan, 0.5, 0.1, 0.9, 1.1):
        if value not in (0, 1) and (LEAST_ROOT <= value < 1 if is_root else one.lower <= value <= one.upper):
            yield value


def _terms(problem: EstimationProblem, values: Array) -> int:
    """The number of slopes in the linear model that are not zero; 0 if it does not solve."""
    if isinstance(solution := problem.solve(values), Failure):
        return 0
    system = problem.model.solver.linearise(solution.point)
    return int(np.count_nonzero(np.hstack([system.lag, system.now, system.lead, system.shock])))


def _nearby(
    problem: EstimationProblem, values: Array, definition: ModelDefinition, command: Command
) -> tuple[dict[str, float], Array]:
    """Other parameters that solve, and their steady state. Every parameter that moves there must be one that can."""
    own = np.array([one.target is Target.PARAMETER for one in problem.parameters])
    names, here = [one.name for one in problem.parameters], problem.solve(values)
    steps = own * _NUDGE * np.where(values, values, 1.0) * np.linspace(1, 0.5, len(values))
    for moved in (values - steps, values + steps, values):
        if not isinstance(there := problem.solve(moved), Failure) and not isinstance(here, Failure):
            nearby = {name: float(value) for name, value, kept in zip(names, moved, own, strict=True) if kept}
            free = {*nearby, *map(target_of, following_lines(definition, nearby))}
            changes = ~np.isclose(there.point.parameters, here.point.parameters, rtol=1e-12, atol=0, equal_nan=True)
            parameters = np.array(problem.model.layout.parameters)[changes]
            if stuck := [name for name in parameters if name in definition.used_names() and name not in free]:
                message = f"the twin cannot be estimated, since MATLAB code sets {listed(stuck)} from the estimates"
                raise UnsupportedError(message, command.at, "set them in steady_state_model, with plain formulas")
            return nearby, there.point.y[: len(problem.model.layout.declared)]
    hint = "give a calibration or start values at which it has a unique stable solution"
    raise UnsupportedError("the twin cannot be estimated, since the model does not solve", command.at, hint)


def require_same_nearby(twin: Program, source: EstimatedSource, renamed: Mapping[str, str]) -> None:
    """A number that was written for a formula shows only at other values of the parameters."""
    values = {renamed.get(name, name): value for name, value in source.nearby.items()}
    solver = rule_solver(session := replay(twin, Console(quiet=True, show_warnings=False)))
    parameters = [values.get(name, session.values[name]) for name in solver.scenario.model.parameters]
    steady = solver.steady_state(solver.scenario_at(np.array(parameters)))
    expected = source.nearby_steady
    if isinstance(steady, Failure) or not np.allclose(
        steady.variables[solver.scenario.model.declared_order][: len(expected)],
        expected,
        rtol=SAME_STEADY_STATE,
        atol=SAME_STEADY_STATE,
    ):
        message = (
            "the twin cannot be estimated, since its steady state does not follow the parameters as the file's does"
        )
        raise UnsupportedError(message, source.carried.command.at, "give it in steady_state_model, with plain formulas")


def _priors(rows: DeclaredRows, parameters: Sequence[EstimatedParameter]) -> RowsBlock:
    """With every start value and bound in its own line, wherever the author gave it."""
    shapes = {value: Name(f"{name}_pdf") for name, value in SHAPE_NUMBERS.items()}
    declared = (row[count:] for group, (_, count) in GROUPS.items() for row in rows.of(group).tolist())
    lines = []
    for one, row in zip(parameters, declared, strict=True):
        is_bounded = math.isfinite(one.lower) or math.isfinite(one.upper)
        start = [one.start, one.lower, one.upper][
            : 3 if is_bounded else int(not one.prior or one.start != one.prior.mean)
        ]
        cells: list[Expr | None] = [*map(Name, one.names), *map(_cell, start)]
        if one.prior:
            moments = row[SHAPE + 1 :]
            while len(moments) > 2 and math.isnan(moments[-1]):
                moments.pop()
            cells += [shapes[int(row[SHAPE])], *map(_cell, moments)]
        word = None if one.target is Target.PARAMETER else "corr" if len(one.names) > 1 else "stderr"
        lines.append(Row(word, tuple(cells)))
    return RowsBlock("estimated_params", (), tuple(lines))


def _cell(value: float) -> Expr | None:
    return None if math.isnan(value) else number(value)


def _with_own_search(command: Command, definition: ModelDefinition) -> Command:
    """The source's mode and chains are not the twin's."""
    options = [option for option in command.options if option.name not in OWN_OPTIONS]
    if command.option("mode_file") or command.option("load_mh_file"):
        options = [option for option in options if option != Option("mode_compute", Number(0.0))]
    if definition.statements("unit_root_vars") and not command.option("diffuse_filter"):
        options.append(Option("diffuse_filter"))
    return replace(command, options=tuple(options))
