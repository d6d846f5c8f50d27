"""From a checked definition to a first-order system of CasADi functions."""

from __future__ import annotations

import casadi

from dynpy.messages.diagnostics import ModelError
from dynpy.model.casadi_functions import SX
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.continuous.index import structural_fault
from dynpy.model.continuous.switches import Switches
from dynpy.model.continuous.variables import TIME, Role, first_order_variables
from dynpy.model.dates import DatedSymbols
from dynpy.model.definition import ModelDefinition, residual
from dynpy.model.kernel import Kernel
from dynpy.model.lowering import CasadiLowering, Symbolic, column, faithful_algebra, to_sympy
from dynpy.model.symbols import FORCING, Kind
from dynpy.syntax.expressions import Call, Expr, Name


def compile_continuous(definition: ModelDefinition) -> ContinuousModel:
    """Raises `ModelError` for a model that is structurally singular, or of higher index unless it is only perturbed."""
    with faithful_algebra():
        model = _Compiler(definition, *canonical_residuals(definition)).model()
    if fault := structural_fault(model, any_index=is_only_perturbed(definition)):
        raise ModelError.of([fault])
    return model


def is_only_perturbed(definition: ModelDefinition) -> bool:
    return bool(definition.statements("stoch_simul", "varobs")) and not definition.statements("simulate")


def ito_residuals(definition: ModelDefinition) -> casadi.Function:
    """The residuals with Itô's term: (u, unknowns, y, inputs, constants), where the rest is as in `ContinuousModel`.

    u is the loading of y on one standard shock, and the derivative of f(y) is f' dy/dt + u' f'' u / 2.
    """
    with faithful_algebra():
        return _ItoCompiler(definition, *canonical_residuals(definition)).function()


def canonical_residuals(definition: ModelDefinition) -> tuple[DatedSymbols, list[Symbolic]]:
    """The equations in SymPy, with `diff` left opaque. Call it under `faithful_algebra`."""
    symbols = DatedSymbols(definition.symbols)
    symbols.declare(TIME, Kind.PARAMETER)

    def special(node: Expr, operands: list[Symbolic]) -> Symbolic | None:
        if isinstance(node, Name):
            return symbols.symbol(node.name)
        return symbols.shift(operands[0], None) if isinstance(node, Call) and node.function == "steady_state" else None

    for name, local in definition.locals.items():
        symbols.define_local(name, to_sympy(local.value, special))
    return symbols, [to_sympy(residual(equation), special) for equation in definition.equations]


class _Compiler:
    def __init__(self, definition: ModelDefinition, symbols: DatedSymbols, residuals: list[Symbolic]) -> None:
        self.definition, self.symbols, self.residuals = definition, symbols, residuals
        self.variables = first_order_variables(definition)
        self.count = count = sum(variable.role is not Role.ALGEBRAIC for variable in self.variables)
        names = [variable.name for variable in self.variables] + list(definition.symbols.names(*FORCING))
        parameters = definition.symbols.names(Kind.PARAMETER)
        sym, size = casadi.SX.sym, len(self.variables)
        self.unknowns, self.y, self.e = sym("unknowns", size), sym("y", count), sym("e", len(names) - size)
        self.clock, self.parameters, self.anchor = sym("clock", 2), sym("p", len(parameters)), sym("at", len(names))
        self.slopes = self.unknowns.elements()[:count]
        self.levels = self.y.elements() + self.unknowns.elements()[count:]
        self.current = dict(zip(names, self.levels + self.e.elements(), strict=True))
        self.current |= dict(zip(parameters, self.parameters.elements(), strict=True)) | {TIME: self.clock[0]}
        self.steady = dict(zip(names, self.anchor.elements(), strict=True))
        # In a chain x, diff(x), ... the rate of each variable but the last is the next one.
        self.links = [index - 1 for index, variable in enumerate(self.variables) if variable.order]
        rates = [self.levels[i + 1] if i in self.links else self.slopes[i] for i in range(count)]
        self.rates = column([*rates, 1])
        self.rate_of = {level.element_hash(): rate for level, rate in zip(self.levels, rates, strict=False)}
        self.switches = Switches(self.clock[0], self.clock[1], casadi.vertcat(self.unknowns, self.y, self.e))
        self.lower = CasadiLowering(self._leaf, self.switches.functions() | {"diff": self._derivative})

    def _leaf(self, symbol: Symbolic) -> SX:
        name, date = self.symbols.meaning(symbol)
        if self.symbols.kinds[name] is Kind.LOCAL:
            return self.lower(self.symbols.definition(symbol))
        return (self.steady if date is None else self.current)[name]

    def _derivative(self, value: SX, order: SX = 1) -> SX:
        """d/dt."""
        for _ in range(int(float(order))):
            rate = self.rate_of.get(value.element_hash())
            value = self._chain_rule(value) if rate is None else rate
        return value

    def _chain_rule(self, value: SX) -> SX:
        return casadi.jtimes(value, casadi.vertcat(self.y, self.clock[0]), self.rates)

    def _lowered(self) -> tuple[list[SX], SX, bool]:
        """The kernels' arguments, the residuals, and whether these use the steady state."""
        chain = [self.slopes[index] - self.levels[index + 1] for index in self.links]
        residuals, switches = column([*map(self.lower, self.residuals), *chain]), self.switches
        anchored = bool(casadi.depends_on(column([residuals, *switches.steps, *switches.timed]), self.anchor))
        constants = casadi.vertcat(self.parameters, self.anchor) if anchored else self.parameters
        inputs = casadi.vertcat(self.clock, self.e, *switches.modes)
        return [self.unknowns, self.y, inputs, constants], residuals, anchored

    def model(self) -> ContinuousModel:
        arguments, residuals, anchored = self._lowered()
        dynamic, switches, constants = casadi.Function("residual", arguments, [residuals]), self.switches, arguments[-1]
        return ContinuousModel(
            self.definition,
            self.variables,
            Kernel(dynamic),
            Kernel(casadi.Function("switches", arguments, [column(switches.steps + switches.kinks)])),
            Kernel(casadi.Function("timed", [self.clock, constants], [column(switches.timed)])),
            self._static(dynamic, anchored),
            len(switches.modes),
            anchored,
        )

    def _static(self, dynamic: casadi.Function, anchored: bool) -> Kernel:
        levels, time = column(self.levels), self.clock[0]
        residuals = dynamic(
            column([0] * self.count + self.levels[self.count :]),
            self.y,
            column([time, time, self.e] + [0] * len(self.switches.modes)),
            column([self.parameters, levels, self.e]) if anchored else self.parameters,
        )
        arguments = [levels, column([time, self.e]), self.parameters]
        return Kernel(casadi.Function("static", arguments, [casadi.densify(residuals)]))


class _ItoCompiler(_Compiler):
    def __init__(self, definition: ModelDefinition, symbols: DatedSymbols, residuals: list[Symbolic]) -> None:
        super().__init__(definition, symbols, residuals)
        self.loading = casadi.SX.sym("u", self.count)

    def _chain_rule(self, value: SX) -> SX:
        curvature = casadi.jtimes(casadi.jtimes(value, self.y, self.loading), self.y, self.loading)
        return super()._chain_rule(value) + curvature / 2

    def function(self) -> casadi.Function:
        arguments, residuals, _ = self._lowered()
        return casadi.Function("ito", [self.loading, *arguments], [residuals])
