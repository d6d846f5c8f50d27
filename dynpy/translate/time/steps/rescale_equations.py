"""A discrete model's equations for a period of another length, each date being read as in the model's twin.

Let F be an equation's residual, and F0 that residual if nothing that it differences were to change. The twin is
F0 + (F - F0)/h = 0 as h goes to 0. So a period of length h has F = (1 - h)*F0, which at h = 1 is the author's equation:

    k = (1 - delta)*k(-1) + i          k = (1 - dt*delta)*k(-1) + dt*i
    1/c = beta*R(+1)/c(+1)             1/c = (1 - dt)/c(+1) + dt*beta*R(+1)/c(+1)
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from dynpy.model.definition import residual
from dynpy.syntax.expressions import Expr, Name, Sum, walk
from dynpy.syntax.statements import Equation, LocalDefinition
from dynpy.translate.shared.trees import (
    ONE,
    TWO,
    ZERO,
    minus,
    names_of,
    on_sides,
    over,
    plus,
    rounded,
    tidy,
    times,
    total,
)
from dynpy.translate.time.steps.linear_parts import Decay, parts_of, root_of
from dynpy.translate.time.textbook.assign_roles import LAG, LEAD, Role
from dynpy.translate.time.textbook.collect_terms import simplified, size
from dynpy.translate.time.textbook.dated_model import Added
from dynpy.translate.time.textbook.plan_stand_ins import Plan
from dynpy.translate.time.textbook.read_dates import Reading, Use


class _Pair(NamedTuple):
    """What stands for a dated variable in F, and in F0."""

    moved: Expr
    still: Expr


@dataclass(frozen=True)
class Link(Added):
    equation: Equation
    equals: Name  # at a step of 1


class Rescaled:
    """`step` is the parameter that holds `length`."""

    def __init__(self, plan: Plan, step: Name, length: float) -> None:
        self._plan, self._model, self._step, self._length = plan, plan.model, step, length
        self.links: dict[object, Link] = {}
        self.bends: dict[str, LocalDefinition] = {}
        self._moving = set(self._model.moving)
        self._white = {plan.owners[name][0] for name in plan.rule.noisy(plan.owners)}
        self.equations = [self._equation(row, source) for row, source in enumerate(self._model.equations)]

    def _equation(self, row: int, source: Equation) -> Equation:
        name = self._plan.rule.settled[row].name
        decay = self._decay(row, name)
        if name in self._plan.rule.autoregressions and (found := self._autoregression(source, name, decay)):
            return found
        pairs = {dated: self._pair(row, dated, decay.noise) for dated in self._model.dated_in(residual(source))}

        def written(part: Callable[[_Pair], Expr]) -> Equation:
            parts = {dated: part(pair) for dated, pair in pairs.items()}
            return on_sides(source, lambda side: tidy(self._model.replaced(side, parts.__getitem__)))

        moved, still = written(lambda pair: pair.moved), written(lambda pair: pair.still)
        if moved == still:
            return moved
        if row in self._model.kinked:
            return written(lambda pair: pair.still if pair.moved == pair.still else self._extended(*pair))
        return self._blended(moved, still, decay.push)

    def _decay(self, row: int, name: str) -> Decay:
        """An AR(1) keeps its root, and so does a variable that a long step would carry beyond its target."""
        if process := self._plan.rule.autoregressions.get(name):
            return Decay.with_root(process.root, self._step)
        dates = self._model.slopes[row].get(name, {})
        side = {Role.STATE: LAG, Role.JUMP: LEAD}.get(self._plan.rule.settled[row].role)
        if side and set(dates) == {0, side} and 0 < (root := -dates[side] / dates[0]) < 1 - 1 / self._length:
            return Decay.with_root(rounded(root), self._step)
        return Decay(ONE, self._step, root_of(self._step))

    def _autoregression(self, source: Equation, name: str, decay: Decay) -> Equation | None:
        """In its usual form, if it is written `f(z) = rho*f(z(-1)) + ...`."""
        model, before = self._model, self._model.moved(source.left, -1)
        if not source.right or model.dated_in(source.left) != [Name(name)]:
            return None
        _, rest, noise = parts_of(source.right, before, model.moving, model.noises)
        if name in names_of(rest) | names_of(noise) or names_of(rest) & model.noises:
            return None
        return replace(source, right=decay.applied(before, rest, noise, model.moving))

    def _extended(self, moved: Expr, still: Expr) -> Expr:
        """With the change over one period carried on for a whole unit of time."""
        return tidy(plus(still, over(minus(moved, still), self._step)))

    def _blended(self, moved: Equation, still: Equation, share: Expr) -> Equation:
        right, still_right, kept = moved.right or ZERO, still.right or ZERO, minus(ONE, share)
        moved, still = _with_scaled_flows(moved, still, share)
        if right == still_right:
            forms = [total([times(kept, still.left), times(share, right)])]
        else:
            gaps = minus(still.left, still_right), self._simplified(minus(still.left, still_right))
            forms = [total([right, times(kept, gap)]) for gap in gaps]
        if moved.left == still.left and moved.right:
            forms += [plus(self._simplified(still_right), over(self._simplified(minus(right, still_right)), share))]
        forms = [*map(self._simplified, forms), *forms]
        return replace(moved, right=tidy(min(forms, key=lambda form: (moved.left in walk(form), size(form)))))

    def _simplified(self, expression: Expr) -> Expr:
        return simplified(expression, frozenset(self._moving))

    def _pair(self, row: int, dated: Name, on_noise: Expr) -> _Pair:
        name, date, now = dated.name, dated.shift, Name(dated.name)
        dates = self._model.slopes[row].get(name, {})
        if name in self._model.noises:
            if row in self._white and not date:
                return _Pair(times(on_noise, dated), ZERO)
            return _Pair(*[self._shock(dated, after_white=row in self._white)] * 2)
        reading = self._plan.readings.get((row, name)) if date in dates else None
        lag, lead = reading or Reading(Use.NOW, Use.NOW)
        if not date:
            return _Pair(dated, Name(name, LAG if lag is Use.RATE else LEAD if lead is Use.RATE else 0))
        side = LEAD if date > 0 else LAG
        match lead if date > 0 else lag:
            case Use.CURVE:
                return _Pair(plus(dated, self._bend(name)), now)
            case Use.SLOPE:
                near = self._extrapolated(name, date - 1)
                return _Pair(replace(near, shift=1), near)
            case Use.RATE:
                return _Pair(*[self._chain(Name(name, side), date - side)] * 2)
            case Use.NOW:
                return _Pair(dated, dated)
        return _Pair(*[self._chain(now, date)] * 2)

    def _shock(self, dated: Name, after_white: bool) -> Expr:
        """Outside the law of motion of a state, a shock lasts one unit of time on average."""
        name, step = dated.name, self._step
        if self._length > 1:
            return over(self._chain(Name(name), dated.shift), root_of(step))
        if name not in self.links:
            new = self._fresh(f"{name}_level")
            law = Equation(Name(new), plus(times(minus(ONE, step), Name(new, -1)), times(root_of(step), Name(name))))
            self.links[name] = Link(new, f"the shock {name}, lasting one old period on average", ZERO, law, Name(name))
        return self._chain(Name(self.links[name].name, -after_white), dated.shift + after_white)

    def _chain(self, base: Name, count: int) -> Expr:
        """`base`, `count` units of time later on average. With a long period it lies between two dates."""
        if self._length > 1:
            whole, share = divmod(count / self._length, 1.0)
            weights = {int(whole): 1 - share, int(whole) + 1: share}
            return total(times(rounded(w), Name(base.name, base.shift + date)) for date, w in weights.items())
        side, near, step = int(math.copysign(1, count)), base, self._step
        for place in range(abs(count)):
            if (key := (base, side, place)) not in self.links:
                equals = Name(base.name, base.shift + side * place)
                distance = abs(equals.shift + side)
                new = self._fresh(f"{base.name}_{'lead' if side == LEAD else 'lag'}{distance if distance > 1 else ''}")
                law = Equation(Name(new), plus(times(minus(ONE, step), Name(new, side)), times(step, near)))
                meaning = f"{new}({side:+d}) stands for {base.name}({equals.shift + side:+d}) of the old periods"
                self.links[key] = Link(new, meaning, Name(base.name), law, equals)
            near = Name(self.links[key].name, side)
        return near

    def _extrapolated(self, name: str, periods: int) -> Name:
        near = Name(name)
        for place in range(1, periods + 1):
            if (key := (name, place, "ahead")) not in self.links:
                new = self._fresh(f"{name}_ahead{place}")
                law = Equation(Name(new), self._extended(Name(near.name, 1), near))
                self.links[key] = Link(new, f"{name}({place:+d}), extrapolated", Name(name), law, Name(name, place))
            near = Name(self.links[key].name)
        return near

    def _bend(self, name: str) -> Name:
        """A second difference shrinks with the square of the step. Added to a lag and a lead, this makes up for it."""
        if name not in self.bends:
            second = Sum((Name(name, 1), times(TWO, Name(name)), Name(name, -1)), (1, -1, 1))
            factor = over(minus(ONE, self._step), times(TWO, self._step))
            self.bends[name] = LocalDefinition(self._fresh(f"{name}_bend"), times(factor, second))
        return Name(self.bends[name].name)

    def _fresh(self, name: str) -> str:
        while name in self._model.names or name in self._moving:
            name += "_"
        self._moving.add(name)
        return name


def _with_scaled_flows(moved: Equation, still: Equation, share: Expr) -> tuple[Equation, Equation]:
    """In `c + k = ...`, the flow c is scaled where it stands, and so needs no counterpart in F0."""
    new, old = moved.left, still.left
    if not (isinstance(new, Sum) and isinstance(old, Sum) and moved.right and new != old and new.signs == old.signs):
        return moved, still
    pairs = list(zip(new.terms, old.terms, strict=True))
    scaled = tuple(simplified(times(share, term), ()) if term == other else term for term, other in pairs)
    stocks = tuple(ZERO if term == other else other for term, other in pairs)
    return replace(moved, left=Sum(scaled, new.signs)), replace(still, left=tidy(Sum(stocks, old.signs)))
