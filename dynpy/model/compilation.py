"""From a checked definition to CasADi functions."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import casadi
import numpy as np

from dynpy.messages.diagnostics import ModelError
from dynpy.model.canonical import CanonicalForm, canonical_form
from dynpy.model.casadi_functions import SX
from dynpy.model.definition import ModelDefinition
from dynpy.model.discrete import DiscreteModel, Planner
from dynpy.model.kernel import Kernel
from dynpy.model.lowering import CasadiLowering, Symbolic, column, faithful_algebra
from dynpy.model.negative_logs import with_real_logs
from dynpy.model.planner import planner_commits
from dynpy.model.planner_conditions import with_partials
from dynpy.model.symbols import FORCING, Kind
from dynpy.model.timing import plain_timing
from dynpy.model.validation import refuse_semi_structural

Externals = Mapping[str, Callable[..., SX]]


def compile_discrete(
    definition: ModelDefinition, *, stochastic: bool, externals: Externals | None = None
) -> DiscreteModel:
    """Compile a model. `externals` gives each `external_function` as a function of CasADi expressions."""
    plain = plain_timing(definition)
    return replace(compile_plain(with_real_logs(plain), stochastic=stochastic, externals=externals), definition=plain)


def compile_plain(plain: ModelDefinition, *, stochastic: bool, externals: Externals | None = None) -> DiscreteModel:
    try:
        with faithful_algebra():
            return _Compiler(plain, canonical_form(plain, stochastic=stochastic), externals).model()
    except ModelError:
        refuse_semi_structural(plain)  # only now, since it walks every equation
        raise


class _Compiler:
    def __init__(self, plain: ModelDefinition, form: CanonicalForm, externals: Externals | None) -> None:
        self.plain, self.form, self.externals = plain, form, with_partials(form.partials, externals or {})
        symbols = plain.symbols
        endogenous = symbols.names(Kind.ENDOGENOUS) + tuple(auxiliary.name for auxiliary in form.auxiliaries)
        exogenous, parameters = symbols.names(*FORCING), symbols.names(Kind.PARAMETER)
        self.position = {name: i for names in (endogenous, exogenous, parameters) for i, name in enumerate(names)}
        self.size = len(endogenous)
        sizes = {"lag": self.size, "now": self.size, "lead": self.size, "x": len(exogenous)}
        sizes |= {"parameters": len(parameters), "anchor": self.size + len(exogenous)}
        self.inputs = [casadi.SX.sym(name, size) for name, size in sizes.items()]
        self.lag, self.now, self.lead, self.x, self.parameters, self.anchor = (v.elements() for v in self.inputs)

    def model(self) -> DiscreteModel:
        _, y, _, x, parameters, _ = self.inputs
        lower = self._lowering(self._dated)
        dynamic = casadi.Function("dynamic", self.inputs, [column(list(map(lower, self.form.residuals)))])
        residuals = dynamic(y, y, y, x, parameters, casadi.vertcat(y, x))
        lower_steady = self._lowering(lambda name, date: self._steady(self.now, name))
        for index, residual in self.form.static_residuals.items():
            residuals[index] = lower_steady(residual)
        static = casadi.Function("static", [y, x, parameters], [casadi.densify(residuals)])
        complete = casadi.Function("complete", [y, x, parameters], [self._completed()])
        kernels = Kernel(dynamic), Kernel(static), Kernel(complete)
        planner = None if self.form.objective is None else self._planner(lower)
        return DiscreteModel(self.plain, tuple(self.form.auxiliaries), self._incidence(), *kernels, planner)

    def _planner(self, lower: CasadiLowering) -> Planner:
        _, y, _, _, parameters, anchor = self.inputs
        objective = casadi.Function("objective", [y, parameters, anchor], [column([lower(self.form.objective)])])
        return Planner(planner_commits(self.plain), Kernel(objective), self.form.conditions)

    def _lowering(self, variable: Callable[[str, int | None], SX]) -> CasadiLowering:
        dates = self.form.dates

        def leaf(symbol: Symbolic) -> SX:
            name, date = dates.meaning(symbol)
            if dates.kinds[name] is Kind.LOCAL:
                return lower(dates.definition(symbol))
            return self.parameters[self.position[name]] if dates.kinds[name] is Kind.PARAMETER else variable(name, date)

        lower = CasadiLowering(leaf, self.externals)
        return lower

    def _dated(self, name: str, date: int | None) -> SX:
        index, exogenous = self.position[name], self.form.dates.kinds[name] in FORCING
        if date is None:
            return self.anchor[index + self.size * exogenous]
        return self.x[index] if exogenous else (self.lag, self.now, self.lead)[date + 1][index]

    def _steady(self, y: Sequence[SX], name: str) -> SX:
        return (self.x if self.form.dates.kinds[name] in FORCING else y)[self.position[name]]

    def _completed(self) -> SX:
        y = list(self.now)
        lower = self._lowering(lambda name, date: self._steady(y, name))
        for name, value in self.form.steady_values.items():
            y[self.position[name]] = lower(value)
        return column(y)

    def _incidence(self) -> np.ndarray:
        dates, incidence = self.form.dates, np.zeros((3, self.size), dtype=bool)
        for variable in self.form.dated_variables():
            if dates.kind(variable) is Kind.ENDOGENOUS:
                incidence[dates.date(variable) + 1, self.position[dates.meaning(variable)[0]]] = True
        return incidence
