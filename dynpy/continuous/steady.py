"""Steady states, F(0, a, y, e, t) = 0: from the file's `steady_state_model`, or found numerically."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from dynpy.continuous.domains import Domains, FreeEquations, read_domains
from dynpy.continuous.settings import SteadySettings
from dynpy.continuous.steady_solvers import SOLVERS, search
from dynpy.messages.diagnostics import Diagnostic, ModelError, SolveError, warning
from dynpy.model.continuous.index import listed
from dynpy.model.continuous.scenario import Scenario
from dynpy.model.kernel import Array
from dynpy.numerics.equations import Equations
from dynpy.numerics.faint_values import misses_beyond_noise
from dynpy.numerics.newton import NewtonOptions, newton
from dynpy.numerics.scaling import natural_units, row_sizes
from dynpy.numerics.trust_region import Dogleg

if TYPE_CHECKING:
    from dynpy.model.steady_faults import SteadyFaults

_NEARLY = 1e-5  # a proposal whose scaled residuals are below this is polished by Newton's method
_BLOCK_TOLERANCE = 1e-6  # the share of an equation's terms that `steady_state_model` may leave
_AT_EDGE = 1e-8  # a variable has run to the edge of its domain if it has this share of its first room left
_ROUNDING = 1e-15  # the share of its terms allowed to an equation with no slope, away from the edges
_WORTH_NAMING = 0.01  # a failure lists the equations that are off by this share of the worst
_POLISH = NewtonOptions(tolerance=1e-12, acceptable=1e-10, max_iterations=20)
_NEARBY = NewtonOptions(tolerance=1e-12, acceptable=1e-10, max_iterations=30)


@dataclass(frozen=True)
class SteadyState:
    variables: Array
    exogenous: Array
    time: float


class SteadyStates:
    """The steady states of one scenario. Each is computed once, and `warnings` gathers the doubts about them."""

    def __init__(self, scenario: Scenario, settings: SteadySettings) -> None:
        self.scenario, self.model, self.settings = scenario, scenario.model, settings
        self.warnings: list[Diagnostic] = []
        self._found: dict[tuple[float, ...], SteadyState] = {}

    def at(self, exogenous: Array, time: float, solver: str | None = None) -> SteadyState:
        """Solve F(0, a, y, e, t) = 0 for y and a, with e held at `exogenous` and t at `time`.

        `exogenous` has an entry for each exogenous variable, and the result's `variables` one for each of the model's.
        A `steady_state_model` is taken as it stands, with a warning if it is wrong. Otherwise `solver` proposes a root,
        Newton's method polishes it, and SolveError is raised if no start leads to one inside the domains.
        """
        key = (time, *exogenous.tolist())
        if key not in self._found:
            if self.model.definition.steady_state_model is None:
                variables = self._numerical(exogenous, time, solver or self.settings.solver)
            else:
                variables = self._analytical(exogenous, time)
            self._found[key] = SteadyState(variables, exogenous, time)
        return self._found[key]

    def near(self, declared: Array, exogenous: Array) -> SteadyState:
        """As `at` for t = 0, but any search is a short one from these values of the declared variables."""
        if self.model.definition.steady_state_model is not None:
            return self.at(exogenous, 0.0)
        start, static = np.zeros(self.model.size), self._equations(exogenous, 0.0)
        start[self.model.declared_order] = declared
        with np.errstate(all="ignore"):
            found = newton(static, start, options=_NEARBY)
            if not found.converged:
                found = newton(static, start, options=_NEARBY, rule=Dogleg)
        if not found.converged or self._domains(exogenous, 0.0).outside(found.x).size:
            raise SolveError(
                "no steady state was found near that of the start values", hint="give a steady_state_model"
            )
        return SteadyState(found.x, exogenous, 0.0)

    def if_easy(self, exogenous: Array, time: float) -> SteadyState | None:
        """For a model with no jumps, which needs no steady state and may have none: so no long search is made."""
        try:
            return self.at(exogenous, time, "newton" if self.settings.solver == "auto" else None)
        except SolveError:
            return None

    def guess(self, exogenous: Array, time: float, unbounded: float = 1.0) -> Array:
        """`initial_guess`, and for the other variables a point well inside their domain."""
        domains, given = self._domains(exogenous, time), self.scenario.guesses(exogenous, time)
        start = domains.centre(unbounded) * [variable.order == 0 for variable in self.model.variables]
        for name, value in given.items():
            start[self.model.position[name]] = value
        for index in domains.outside(start):
            message = f"the guess {start[index]:g} for '{self.model.endogenous[index]}' is outside its domain"
            hint = "move it strictly inside, or use steady(nodomain)"
            raise ModelError(f"{message} {domains.describe(index)}", self.scenario.initial_guess[-1].at, hint)
        return start

    def residuals(self, variables: Array, exogenous: Array, time: float) -> Array:
        return self.model.static(variables, np.append(time, exogenous), self.scenario.parameters)

    def _equations(self, exogenous: Array, time: float) -> Equations:
        model, others = self.model, (np.append(time, exogenous), self.scenario.parameters)
        return Equations(
            lambda x: model.static(x, *others),
            lambda x: model.static_jacobian.sparse(x, *others),
            lambda x: model.static.terms(x, *others),
        )

    def _domains(self, exogenous: Array, time: float) -> Domains:
        return read_domains(self.model, self.scenario.values_at(exogenous, time) if self.settings.use_domains else None)

    def _analytical(self, exogenous: Array, time: float) -> Array:
        model, lines = self.model, self.model.definition.steady_state_model or ()
        found = model.block(lines).run(self.scenario.values_at(exogenous, time))
        variables = np.array([0.0 if variable.order else found[variable.name] for variable in model.variables])
        with np.errstate(all="ignore"):
            misses = misses_beyond_noise(
                self._equations(exogenous, time), variables, _BLOCK_TOLERANCE, _BLOCK_TOLERANCE
            )
        if (wrong := ~(misses <= _BLOCK_TOLERANCE)).any():
            residuals = self.residuals(variables, exogenous, time)
            message = (
                f"steady_state_model does not solve the model{self._for(exogenous)}: {self._worst(residuals, wrong)}"
            )
            hint = "its values are used as they are; correct the block, or let the paths end where it holds"
            self.warnings.append(warning(message, model.equation_place(int(wrong.argmax())), hint))
        if not any(variable.domain for variable in model.variables) and np.isfinite(variables).all():
            return variables
        domains = self._domains(exogenous, time)
        for index in domains.outside(variables):
            message = f"steady_state_model puts '{model.endogenous[index]}' at {variables[index]:g}, outside its domain"
            place = model.definition.symbols[model.endogenous[index]].at
            self.warnings.append(warning(f"{message} {domains.describe(index)}", place, "correct one of the two"))
        return variables

    def _numerical(self, exogenous: Array, time: float, solver: str) -> Array:
        domains, static, failures = self._domains(exogenous, time), self._equations(exogenous, time), []
        for start in self._starts(exogenous, time, domains):
            if solver == "auto" and np.isinf(domains.room(start)).all():
                found = search(static, start, self.settings.options)
                variables, solved = found.x, found.converged
            else:
                free = FreeEquations(self.model, domains, np.append(time, exogenous), self.scenario.parameters, start)
                variables, solved = _polished(free, SOLVERS[solver](free, free.first, self.settings.options))
                solved = solved and _is_inside(static, start, variables, domains)
            if solved:
                return variables
            failures.append((start, variables))
        raise self._failure(*failures[0], exogenous, time, domains)

    def _starts(self, exogenous: Array, time: float, domains: Domains) -> Iterator[Array]:
        yield (first := self.guess(exogenous, time))
        yield from (
            known.variables for known in list(self._found.values())[-1:] if not domains.outside(known.variables).size
        )
        if self.settings.solver == "auto" and not np.array_equal(second := self.guess(exogenous, time, 0.0), first):
            yield second

    def _failure(self, start: Array, variables: Array, exogenous: Array, time: float, domains: Domains) -> SolveError:
        model, solver = self.model, self.settings.solver
        gaps, faults = _room_left(start, variables, domains), self._faults(start, variables, exogenous, time)
        if solver == "auto" and gaps.min() >= _AT_EDGE and faults.cause:
            return SolveError.of([faults.cause.diagnostic])
        message = f"no steady state was found{self._for(exogenous)}"
        message += "" if solver == "auto" else f" by the solver '{solver}'"
        hint = (
            "give an initial_guess nearer to it, or a steady_state_model" + (solver != "auto") * ", or use solver=auto"
        )
        if gaps.min() < _AT_EDGE:
            index = int(gaps.argmin())
            message += f": '{model.endogenous[index]}' runs to the edge of its domain {domains.describe(index)}"
            return SolveError(
                message, model.definition.symbols[model.endogenous[index]].at, f"widen the domain, or {hint}"
            )
        rows = faults.first_block[0]
        sizes = np.zeros(model.size)
        sizes[rows] = np.nan_to_num(faults.result.misses[rows], nan=np.inf)
        if runaways := faults.runaways():
            message += f": the search drives {listed(runaways)} towards infinity"
            return SolveError(message, hint=f"if the model grows without end, detrend it; otherwise {hint}")
        worst = self._worst(faults.result.residual, sizes >= _WORTH_NAMING * sizes.max())
        return SolveError(f"{message}: {worst}", model.equation_place(int(sizes.argmax())), hint)

    def _faults(self, start: Array, reached: Array, exogenous: Array, time: float) -> SteadyFaults:
        from dynpy.model.steady_faults import StaticModel, SteadyFaults

        model = self.model

        def motion(x: Array) -> Array:
            slopes = model.unknowns_jacobian.dense(*model.at_rest(x, exogenous, time, self.scenario.parameters))
            return slopes * (np.arange(model.size) < model.dynamic_count)

        looks_back = np.arange(model.size) < model.state_count
        advice = "give the values at which the paths are to end in steady_state_model"
        names = model.endogenous, model.describe_equation, model.equation_place
        values = dict(zip(model.exogenous, exogenous.tolist(), strict=True))
        at_time = partial(self._equations, time=time)
        static = StaticModel(at_time, values, *names, motion, looks_back, "for each unit of time", advice)
        return SteadyFaults(static, start, newton(static.equations, reached, options=NewtonOptions(max_iterations=0)))

    def _worst(self, residuals: Array, chosen: np.ndarray) -> str:
        return listed(
            f"{self.model.describe_equation(i)} is off by {residuals[i]:.3g}" for i in np.flatnonzero(chosen).tolist()
        )

    def _for(self, exogenous: Array) -> str:
        shown = listed(f"{name} = {value:g}" for name, value in zip(self.model.exogenous, exogenous, strict=True))
        return f" for {shown}" if shown else ""


def _polished(free: FreeEquations, proposal: Array) -> tuple[Array, bool]:
    """The variables at the root beside a proposal, or else at the proposal; and whether there is such a root."""
    if np.abs(free.residual(proposal)).max() <= _NEARLY:
        polished = newton(free.equations, proposal, options=_POLISH, rule=Dogleg)
        if polished.converged:
            return free.variables(polished.x), True
    return free.variables(proposal), False


def _room_left(start: Array, variables: Array, domains: Domains) -> Array:
    """Each variable's distance from its nearer bound, as a share of that at the start; 1 if it has no bound."""
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(domains.room(variables) / domains.room(start), nan=1.0)


def _is_inside(static: Equations, start: Array, variables: Array, domains: Domains) -> bool:
    """Whether the root is inside the domains. Equations that fade away as u runs off to a bound are not solved."""
    with np.errstate(all="ignore"):
        slopes = static.matrix_at(variables)
        room = np.minimum(natural_units(static, variables, slopes) + np.abs(variables), domains.room(variables))
        rounding = _ROUNDING * static.terms_at(variables) * (_room_left(start, variables, domains).min() > _AT_EDGE)
        misses = np.abs(static.values_at(variables)) > _NEARLY * row_sizes(slopes, room) + rounding
    return bool(room.min() > 0 and not misses.any())
