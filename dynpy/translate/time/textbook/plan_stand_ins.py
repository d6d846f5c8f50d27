"""What stands in for each dated variable of each equation, and the variables that this adds."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from dynpy.model.definition import residual
from dynpy.syntax.expressions import Call, Expr, Name
from dynpy.syntax.statements import Equation
from dynpy.translate.shared.experiment import Dated
from dynpy.translate.shared.trees import ZERO, minus, number, over, plus, tidy
from dynpy.translate.time.textbook.assign_roles import LAG, LEAD, Role, on_side
from dynpy.translate.time.textbook.dated_model import Added
from dynpy.translate.time.textbook.read_dates import Reading, Repair, Rule, Use

_LONGEST_AVERAGE = 4  # links in a chain that stands for a whole lag polynomial


class Kind(Enum):
    LEVEL = auto()
    RATE = auto()  # diff(x)
    DRIFT = auto()  # the expected rate of change of an autoregression
    NOISE = auto()


class Quantity(NamedTuple):
    kind: Kind
    name: str

    @property
    def tree(self) -> Expr:
        return Call("diff", (Name(self.name),)) if self.kind in (Kind.RATE, Kind.DRIFT) else Name(self.name)


def rate(name: str) -> Quantity:
    return Quantity(Kind.RATE, name)


def level(name: str) -> Quantity:
    return Quantity(Kind.LEVEL, name)


class StandIn(NamedTuple):
    """A variable at t, or None for 0, plus small terms that are kept to first order."""

    level: str | None
    rates: Mapping[Quantity, float] = {}


@dataclass(frozen=True)
class Link(Added):
    """An added variable with a linear equation, in which `terms` sum to 0."""

    equation: Equation
    terms: Mapping[Quantity, float]
    start: Dated | None = None  # the past value from which a path starts it


@dataclass(eq=False)
class Plan:
    rule: Rule
    repairs: Collection[Repair]
    stand_ins: list[dict[Name, StandIn]] = field(default_factory=list)  # for each equation
    links: dict[object, Link] = field(default_factory=dict)
    states: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        model = self.model = self.rule.model
        self.owners, self.readings = self.rule.owners(self.repairs), self.rule.readings(self.repairs)
        self._noisy = self.rule.noisy(self.owners)
        self.states |= {name for name, (_, role) in self.owners.items() if role is not Role.JUMP}
        self._laws = {self.owners[name][0] for name in self._noisy}
        for row, equation in enumerate(model.equations):
            self.stand_ins.append({name: self._stand_in(row, name) for name in model.dated_in(residual(equation))})

    @property
    def variables(self) -> list[str]:
        return [*self.model.variables, *(link.name for link in self.links.values())]

    def _stand_in(self, row: int, dated: Name) -> StandIn:
        name, date = dated.name, dated.shift
        dates = self.model.slopes[row].get(name, {})
        if name in self.model.noises:
            return self._shock(name, date, is_white=row in self._laws) if date in dates else StandIn(None)
        reading = self.readings.get((row, name), Reading(Use.NOW, Use.NOW))
        if date not in dates:
            return StandIn(name)
        if reading.lag is Use.CURVE:
            slope = self._slope_of(name)
            return StandIn(name, {level(slope): date, rate(slope): 0.5} if date else {})
        if not date:
            if reading.lag is Use.RATE:
                return StandIn(name, {rate(name): 1.0})
            return StandIn(name, {self._expected_rate(name): -1.0} if reading.lead is Use.RATE else {})
        side = LEAD if date > 0 else LAG
        match reading.lead if date > 0 else reading.lag:
            case Use.RATE:
                return StandIn(self._chain(name, date - side))
            case Use.CHAIN:
                return StandIn(self._chain(name, date))
            case Use.SLOPE:
                return StandIn(near := self._extrapolated(name, date - 1), {self._expected_rate(near): 1.0})
            case Use.AVERAGE:
                return StandIn(self._average(name, on_side(dates, side)))
        return StandIn(name)

    def _shock(self, name: str, date: int, is_white: bool) -> StandIn:
        """Outside the law of motion of a state, a shock is a process that lasts one period on average."""
        if is_white and not date:
            return StandIn(None, {Quantity(Kind.NOISE, name): 1.0})
        if name not in self.links:
            new = self._fresh(f"{name}_level")
            equation = Equation(rate(new).tree, minus(Name(name), Name(new)))
            terms = {rate(new): 1.0, level(new): 1.0, Quantity(Kind.NOISE, name): -1.0}
            self.links[name] = Link(new, f"the shock {name}, lasting one period on average", ZERO, equation, terms)
            self.states.add(new)
        return StandIn(self._chain(self.links[name].name, date + is_white))

    def _chain(self, name: str, count: int, length: float = 1.0) -> str:
        """The variable `count` links behind `name`, or ahead of it. Each link is `length` periods on average."""
        side, near = (LEAD if count > 0 else LAG), name
        for place in range(side, count + side, side) if count else ():
            if (key := (name, place, length)) not in self.links:
                word = "lead" if side == LEAD else "lag"
                new = self._fresh(
                    f"{name}_{word if length == 1 else f'mean_{word}'}{abs(place) if place != side else ''}"
                )
                gap = minus(Name(new), Name(near)) if side == LEAD else minus(Name(near), Name(new))
                equation = Equation(rate(new).tree, tidy(over(gap, number(length))))
                terms = {rate(new): side * length, level(new): -1.0, level(near): 1.0}
                periods = abs(place) * length
                meaning = f"{name}, {periods:g} period{'s' * (periods != 1)} {'later' if side == LEAD else 'earlier'}"
                start = name, min(0, 1 - round(periods) - (name in self.states))
                self.links[key] = Link(new, f"{meaning} on average", Name(name), equation, terms, start)
                self.states |= {new} if side == LAG else set()
            near = self.links[key].name
        return near

    def _average(self, name: str, slopes: Mapping[int, float]) -> str:
        """A chain with the mean delay of these dates, and as nearly their spread as a few links can have."""
        whole = sum(slopes.values())
        mean = sum(date * slope for date, slope in slopes.items()) / whole
        spread = sum((date - mean) ** 2 * slope for date, slope in slopes.items()) / whole
        count = max(1, min(_LONGEST_AVERAGE, round(mean**2 / (spread + abs(mean)))))
        return self._chain(name, count if mean > 0 else -count, float(f"{abs(mean) / count:.4g}"))

    def _extrapolated(self, name: str, periods: int) -> str:
        near = name
        for place in range(1, periods + 1):
            if (key := (name, place, "ahead")) not in self.links:
                new, change = self._fresh(f"{name}_ahead{place}"), self._expected_rate(near, by_drift=False)
                equation = Equation(Name(new), plus(Name(near), change.tree))
                terms = {level(new): -1.0, level(near): 1.0, change: 1.0}
                self.links[key] = Link(new, f"{name}({place:+d}), extrapolated", Name(name), equation, terms)
            near = self.links[key].name
        return near

    def _slope_of(self, name: str) -> str:
        if (key := (name, "rate")) not in self.links:
            new = self._fresh(f"{name}_rate")
            equation, terms = Equation(rate(name).tree, Name(new)), {rate(name): 1.0, level(new): -1.0}
            self.links[key] = Link(new, f"the rate of change of {name}", ZERO, equation, terms)
        return self.links[key].name

    def _expected_rate(self, name: str, by_drift: bool = True) -> Quantity:
        """The derivative of a noisy state holds its noise, so a jump that equals the state takes its place."""
        if name not in self._noisy:
            return rate(name)
        if by_drift and name in self.rule.autoregressions:
            return Quantity(Kind.DRIFT, name)
        if (key := (name, "copy")) not in self.links:
            new = self._fresh(f"{name}_fwd")
            equation, terms = Equation(Name(new), Name(name)), {level(new): 1.0, level(name): -1.0}
            self.links[key] = Link(new, f"{name}, for its expected rate of change", Name(name), equation, terms)
        return rate(self.links[key].name)

    def _fresh(self, name: str) -> str:
        """Many plans are tried, so a name is reserved in this one alone."""
        while name in self.model.names or any(link.name == name for link in self.links.values()):
            name += "_"
        return name
