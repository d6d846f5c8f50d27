"""Reads a continuous-time file into the model that is estimated, and checks that the data fit what `varobs` says."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dynpy.commands.continuous.steady import store_steady_state
from dynpy.commands.continuous.stochastic import solving
from dynpy.commands.continuous.stochastic.rule_tables import rule_fields
from dynpy.commands.estimation import filter_blocks
from dynpy.commands.estimation.dataset import Dataset
from dynpy.commands.estimation.flow_gaps import check_flows
from dynpy.commands.estimation.restrictions import prior_function
from dynpy.commands.estimation.state import Estimation
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.state import Declared, Shocks
from dynpy.continuous.steady import SteadyState
from dynpy.continuous.stochastic.first_order import EDGE
from dynpy.estimation.parameters import EstimatedCovariance, EstimatedParameter, Target
from dynpy.estimation.sampled.model import SampledModel
from dynpy.estimation.sampled.period import SampledSolution
from dynpy.messages.diagnostics import ModelError, UnsupportedError
from dynpy.messages.wording import listed
from dynpy.model.continuous.observables import SampledLayout
from dynpy.model.definition import ModelDefinition
from dynpy.syntax.expressions import Name, walk
from dynpy.syntax.statements import PathShock, PeriodShock, ProcessShock, ShocksBlock

_DISCRETE_BLOCKS = ("filter_initial_state", "heteroskedastic_shocks", "irf_calibration")


def sampled_model(
    session: Session,
    dataset: Dataset,
    declared: Sequence[EstimatedParameter],
    covariances: tuple[EstimatedCovariance, EstimatedCovariance],
    is_stationary: bool,
) -> SampledModel:
    options, layout = session.options, SampledLayout(session.definition)
    _refuse_fixed_shocks(session.definition, session.states.of(Shocks).processes, declared)
    for keyword in _DISCRETE_BLOCKS:
        for block in session.definition.statements(keyword):
            raise UnsupportedError(f"dynpy does not do {keyword} in continuous time", block.at, "remove the block")
    if (restrictions := session.program.path.with_name(f"{prior_function(session)}.m")).is_file():
        raise UnsupportedError(f"dynpy does not run {restrictions.name} in continuous time", hint="move the file away")
    check_flows(layout, dataset, session.warn)
    noise, solver = solving.read_noise(session), solving.rule_solver(session)
    if moving := solving.moving_paths(solver.scenario):
        message = f"in continuous time the filter does not follow the path of {listed(moving)}"
        raise UnsupportedError(message, hint="make the path constant, or give the variable a state with noise")
    if is_stationary and options.get("qz_criterium") is None:
        solver = replace(solver, edge=-EDGE)
    model = SampledModel(
        solver,
        declared,
        *covariances,
        noise=noise,
        interval=solving.chosen_interval(options),
        parameters=session.values.parameters.copy(),
        in_logs=options.flag("loglinear"),
        slopes=filter_blocks.trend_slopes(options, layout, len(dataset.names)),
    )
    said, state = _describe_sampling(model, dataset.names), session.states.of(Estimation)
    if said != state.sampling and not np.isnan(dataset.values).all():
        session.console.line(f"\n{said}")
        state.sampling = said
    return model


def _refuse_fixed_shocks(
    definition: ModelDefinition, processes: Sequence[Declared], declared: Sequence[EstimatedParameter]
) -> None:
    """Paths and processes are evaluated once, so a draw would not reach them."""
    estimated = {one.name for one in declared if one.target is Target.PARAMETER}
    blocks = (block for block in definition.statements("shocks", "mshocks") if isinstance(block, ShocksBlock))
    for shock in (shock for block in blocks for shock in block.shocks):
        if isinstance(shock, PathShock | PeriodShock):
            formulas = [shock.value] if isinstance(shock, PathShock) else shock.values
            what, hint = "path", "write the parameter in the model block in place of this variable"
        elif isinstance(shock, ProcessShock):
            formulas, what, hint = [shock.process], "process", _as_state(shock.variables[0].name)
        else:
            continue
        if inside := estimated & {node.name for one in formulas for node in walk(one) if isinstance(node, Name)}:
            message = f"the shocks block is evaluated once, so the estimated {listed(sorted(inside))} cannot set this"
            raise ModelError(f"{message} {what}", shock.at, hint)
    persistent = {name for one in processes if not one.process.is_independent for name in one.names}
    for one in declared:
        if one.target is not Target.PARAMETER and (names := persistent.intersection(one.names)):
            name = min(names)
            raise ModelError(f"'{name}' follows a process, which fixes its variance", one.at, _as_state(name))


def _as_state(name: str) -> str:
    return f"declare 'var(state) {name};' with 'diff({name}) = -theta*{name} + dW;', and estimate theta and stderr dW"


def _describe_sampling(model: SampledModel, observed: Sequence[str]) -> str:
    """What the data are taken for, since a wrong guess gives estimates that look fine."""
    by_span: dict[int, list[str]] = {}
    for name in observed:
        by_span.setdefault(model.layout.spans.get(name, 0), []).append(name)
    kinds = {0: "Values at the end of the period", 1: "Means over the period"}
    lines = [
        f"{kinds.get(span, f'Means over the last {span} periods')}: {', '.join(by_span[span])}." for span in by_span
    ]
    return " ".join([f"Each row of the data is a period of length {model.interval:g}.", *lines])


def store_sampled_solution(session: Session, solution: SampledSolution) -> None:
    """As `stoch_simul` leaves it, so that `forecast` can follow."""
    rule, model = solution.period.rule, solving.perturber(session.program).expansion.model
    steady = SteadyState(rule.steady[: model.size], solution.point.x, 0.0)
    store_steady_state(model, steady, session.values, session.output)
    if session.options.flag("loglinear"):
        rule = rule.in_logs(model.declared_order[solution.point.y > 0])
    state = session.states.of(solving.LastRule)
    state.rule, state.responder, session.oo["dr"] = rule, None, rule_fields(model, rule)
