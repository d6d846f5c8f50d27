"""Continuous-time equations as an economist dates them: a state looks back, and a jump looks ahead.

    diff(k) = i - delta*k             k = (1 - delta*dt)*k(-1) + dt*i
    diff(pi) = rho*pi - kappa*x       pi = (1 - rho*dt)*pi(+1) + dt*kappa*x

A state is chosen in one period and used in the next, unless noise moves it: then it is seen at once. What multiplies a
noise is lagged, as Itô's integral requires. The error is of first order in the step.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

from dynpy.model.continuous.variables import TIME, Role
from dynpy.model.definition import ModelDefinition, residual
from dynpy.model.symbols import FORCING
from dynpy.syntax.expressions import Binary, Call, Expr, Name, Sum, Unary, rewrite, walk
from dynpy.syntax.statements import Equation
from dynpy.translate.passes.choose_names import Names
from dynpy.translate.shared.result import Notes
from dynpy.translate.shared.trees import (
    ONE,
    ZERO,
    is_call,
    minus,
    names_of,
    on_sides,
    over,
    plus,
    rewrite_outermost,
    times,
    total,
    value_of,
)
from dynpy.translate.time.euler_rule import Euler
from dynpy.translate.time.steps.linear_parts import Decay, Parts, parts_of, root_of
from dynpy.translate.time.textbook.collect_terms import simplified


class PlainRule(Euler):
    """In a stochastic model, `moved` has the state that each law of motion moves, as the solver names it."""

    def __init__(
        self,
        definition: ModelDefinition,
        names: Names,
        notes: Notes,
        parameters: Mapping[str, float],
        length: float,
        moved: Mapping[int, str] | None = None,
        noises: Collection[str] = (),
        processes: Collection[str] = (),
    ) -> None:
        self._parameters, self._length, self._moved, self._processes = parameters, length, moved, processes
        super().__init__(definition, names, notes, moved or (), noises, processes)

    def _write(self, laws: Collection[int]) -> None:
        definition = self._definition
        chains = [Equation(Call("diff", (Name(level),)), Name(rate)) for level, rate in self._links()]
        sources = [on_sides(equation, self._opened) for equation in (*definition.equations, *chains)]
        self._moving = {*self.variables, *definition.symbols.names(*FORCING), TIME}
        self._moving |= {name for name in definition.locals if names_of(self._inlined(Name(name))) & self._moving}
        here = {variable.name: name for name, variable in self.variables.items()}
        moved = {row: here[state] for row, state in (self._moved or {}).items()}
        noisy = self._noisy(sources, moved)
        states = (name for name, variable in self.variables.items() if variable.role is Role.STATE)
        self.lagged = set(states if self._moved is None else moved.values()) - set(noisy.values())
        self.locals = self._plain_locals()
        equations = [self._equation(source, noisy.get(row)) for row, source in enumerate(sources)]
        self.equations, self.chains = equations[: len(definition.equations)], equations[len(definition.equations) :]

    def process(self, name: str, rate: Expr, driver: str) -> Equation:
        """The law of an exogenous process, whose `rate` of change holds the noise `driver`."""
        self._noises = {*self._noises, driver}
        self._moving.add(driver)
        return self._equation(Equation(Call("diff", (Name(name),)), rate), name)

    def _opened(self, side: Expr) -> Expr:
        """With each `#` variable that holds a derivative or a noise written out."""

        def rule(node: Expr) -> Expr:
            is_local = isinstance(node, Name) and node.name in self._definition.locals
            return value if is_local and not self._is_plain(value := self._inlined(node)) else node

        return rewrite(side, rule)

    def _noisy(self, sources: list[Equation], moved: Mapping[int, str]) -> dict[int, str]:
        """The laws that hold a noise, or the derivative of a state that noise moves."""
        shaking = {}
        for row in moved:
            whole = residual(sources[row])
            rates = (self._differenced(n) for n in walk(whole) if isinstance(n, Call) and n.function == "diff")
            shaking[row] = {name for level, _ in rates for name in names_of(level)}
            shaking[row] |= names_of(whole) & {*self._noises}
        found: dict[int, str] = {}
        causes = {*self._noises, *self._processes}
        while more := {row: state for row, state in moved.items() if row not in found and shaking[row] & causes}:
            found |= more
            causes |= {*more.values()}
        return found

    def _equation(self, source: Equation, noisy: str | None) -> Equation:
        """`noisy` is the state that noise moves through this equation, if there is one."""
        level, is_growth = self._solved_for(source)
        roles = {self._role(name) for name in names_of(level) & self._dated} if level else set()
        if not level or not source.right or roles not in ({Role.STATE}, {Role.JUMP} if not noisy else None):
            return on_sides(source, lambda side: self._scaled(self._side(side, noisy)))
        start, step = -bool(noisy), Name(self.step)
        before, after = self.at(level, start), self.at(level, start + 1)
        slope, rest, noise = parts_of(source.right, level, self._moving, self._noises)
        is_jump, speed = roles == {Role.JUMP}, value_of(self._inlined(slope), self._parameters) * self._length
        if is_growth or (is_jump and speed > 1):
            slope, rest = ZERO, total([times(slope, level), rest])
        is_exogenous = names_of(self._inlined(rest)).isdisjoint(self._dated)
        parts = Parts(slope, self._side(rest, noisy), self._side(noise, noisy))
        if is_growth:
            return replace(source, left=over(after, before), right=self._stepped(ONE, parts))
        if is_jump:
            return replace(source, left=before, right=self._stepped(after, parts, backward=True))
        # A plain step would carry a fast state beyond its target.
        if speed < -1 or (is_exogenous and speed < 0):
            right = Decay.at_rate(slope, step).applied(before, parts.rest, parts.noise, self._moving)
            return replace(source, left=after, right=right)
        return replace(source, left=after, right=self._stepped(before, parts))

    def _role(self, name: str) -> Role:
        return self.variables[name].role if name in self.variables else Role.STATE

    def _solved_for(self, source: Equation) -> tuple[Expr | None, bool]:
        """The x of `diff(x) = ...` or of `diff(x)/x = ...`, and whether it is the latter."""
        match source.left:
            case Call("diff") as rate:
                level, known = self._differenced(rate)
                is_link = known == source.right and rate.at is None
                return (level if not known or is_link else None), False
            case Binary("/", Call("diff", (level,)) as rate, divisor) if level == divisor:
                return (None if self._differenced(rate)[1] else level), True
        return None, False

    def _stepped(self, level: Expr, parts: Parts, backward: bool = False) -> Expr:
        step = Unary("-", Name(self.step)) if backward else Name(self.step)
        kept = total([ONE, simplified(times(parts.slope, step), [self.step])])
        return Decay(kept, step, root_of(step)).applied(level, parts.rest, parts.noise, self._moving)

    def _side(self, side: Expr, noisy: str | None) -> Expr:
        if not noisy:
            return self.at(side, 0)
        if isinstance(side, Sum):
            return replace(side, terms=tuple(self._side(term, noisy) for term in side.terms))
        if any(is_call(node, "diff") for node in walk(side)):
            return self.at(side, -1)
        if self._is_plain(side):
            return _redated(self.at(side, 0), Name(noisy))
        return _redated(self.at(side, -1), *(Name(name, -2) for name in self.lagged))

    def _scaled(self, side: Expr) -> Expr:
        """Beside a slope, a noise is its mean over the period."""

        def rule(node: Expr) -> Expr:
            is_noise = isinstance(node, Name) and node.name in self._noises
            return over(node, root_of(Name(self.step))) if is_noise else node

        return rewrite(side, rule)

    def _node_at(self, node: Expr, start: int) -> Expr | None:
        if isinstance(node, Name) and node.name in self.lagged:
            return Name(node.name, start - 1, at=node.at)
        if isinstance(node, Name) and node.name == TIME and start:
            return (plus if start > 0 else minus)(node, Name(self.step))
        if isinstance(node, Name) and node.name in self._definition.locals and start:
            return self.at(self._inlined(node), start) if node.name in self._moving else node
        return super()._node_at(node, start)


def _redated(expression: Expr, *names: Name) -> Expr:
    """With these as their values in the last period."""

    def rule(node: Expr) -> Expr | None:
        if isinstance(node, Name) and node in names:
            return replace(node, shift=-1)
        return node if is_call(node, "steady_state") else None

    return rewrite_outermost(expression, rule)
