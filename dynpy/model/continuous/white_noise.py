"""Where white noise may stand: once, as a factor, in an equation that has the derivative of a state."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from dynpy.messages.diagnostics import Diagnostic, error
from dynpy.model.continuous.variables import Role, order_finder, role_of
from dynpy.model.definition import ModelDefinition, residual
from dynpy.model.evaluation import constant
from dynpy.model.symbols import Kind
from dynpy.syntax.expressions import Binary, Call, Expr, Name, Sum, Unary, fold
from dynpy.syntax.statements import Command, Equation, MomentShock, ProcessShock, ShocksBlock


def random_names(definition: ModelDefinition, *kinds: type[MomentShock | ProcessShock]) -> set[str]:
    """The `varexo` to which a shocks block gives a variance or a process; with `kinds`, only one of the two."""
    blocks = (block for block in definition.statements("shocks") if isinstance(block, ShocksBlock))
    shocks = (s for block in blocks for s in block.shocks if isinstance(s, kinds or (MomentShock, ProcessShock)))
    names = {name.name for shock in shocks for name in shock.variables}
    return names & set(definition.symbols.names(Kind.EXOGENOUS))


def written_noises(definition: ModelDefinition) -> set[str]:
    """Those that the text alone shows to be white noise. Whether a process is depends on its values."""
    return random_names(definition, MomentShock) - random_names(definition, ProcessShock)


def persistence_hint(name: str) -> str:
    return (
        f"let it drive a state, 'var(state) u;' with 'diff(u) = -theta*u + {name};', and write u here; "
        f"or make it persistent with 'var {name}; process = AR1(rho=..., sigma=...);'"
    )


def noise_faults(definition: ModelDefinition, noises: Collection[str]) -> list[Diagnostic]:
    """For the exogenous variables `noises`, taken as white noise."""
    if not noises:
        return []
    tracer, faults = _Tracer(definition, noises, {}), []
    for index, equation in enumerate(definition.equations):
        if not isinstance(use := tracer.noise_in(residual(equation)), Name):
            continue
        roles = {role_of(definition.symbols[name]) for name in tracer.differentiated(residual(equation))}
        if Role.STATE not in roles:
            cause = "gives the expected rate of change of a jump" if Role.JUMP in roles else "is algebraic"
            message = f"'{use.name}' is white noise, which has no value at an instant, "
            message += f"but {definition.describe_equation(index)} {cause}"
            faults.append(error(message, use.at, _observing_hint(definition, equation) or persistence_hint(use.name)))
    return [*tracer.faults, *faults]


def _observing_hint(definition: ModelDefinition, equation: Equation) -> str | None:
    """For an equation with white noise that defines an observable."""
    observed = (
        name for line in definition.statements("varobs") if isinstance(line, Command) for name in line.arguments
    )
    if not isinstance(left := equation.left, Name) or left not in observed:
        return None
    return (
        f"so the observed '{left.name}' has no value at a date; move this equation to an observation_equations block,"
        f" where white noise is its mean over the period, and drop '{left.name}' from var"
    )


def realised_rate_faults(
    definition: ModelDefinition, equations: Collection[int], noises: Collection[str], noisy: dict[str, int]
) -> list[Diagnostic]:
    """In these equations the derivative of a state is white noise too, if it has the order that `noisy` gives."""
    tracer = _Tracer(definition, noises, noisy)
    for index in equations:
        tracer.noise_in(residual(definition.equations[index]))
    return tracer.faults


class _Tracer:
    """Follows white noise up an expression, and keeps a fault wherever it does not pass through linearly."""

    def __init__(self, definition: ModelDefinition, noises: Collection[str], noisy: dict[str, int]) -> None:
        self._definition, self._noises, self._noisy = definition, noises, noisy
        self._orders_in = order_finder(definition)
        self._in_locals: dict[str, tuple[Expr | None, list[Diagnostic]]] = {}
        self.faults: list[Diagnostic] = []
        for name, local in definition.locals.items():
            self._in_locals[name], self.faults = (self.noise_in(local.value), self.faults), []

    def differentiated(self, expression: Expr) -> Iterator[str]:
        orders = self._orders_in(expression).items()
        return (name for name, (order, _) in orders if order and name in self._definition.symbols)

    def noise_in(self, expression: Expr) -> Expr | None:
        """A part that is white noise, if there is one."""
        return fold(expression, self._visit)

    def _visit(self, node: Expr, below: list[Expr | None]) -> Expr | None:
        if isinstance(node, Name):
            noise, faults = self._in_locals.get(node.name, (node if node.name in self._noises else None, []))
            self.faults += [fault for fault in faults if fault not in self.faults]
            return noise
        if isinstance(node, Call) and node.function == "steady_state":
            return None
        if isinstance(node, Call) and node.function == "diff" and self._noisy:
            orders = self._orders_in(node).items()
            return node if any(self._noisy.get(name) == order for name, (order, _) in orders) else None
        if not (found := [noise for noise in below if noise]) or _is_linear(node, below):
            return next(iter(found), None)
        self.faults.append(_nonlinear(node, found))
        return None


def _is_linear(node: Expr, noises: list[Expr | None]) -> bool:
    match node:
        case Sum() | Unary("-" | "+", _):
            return True
        case Binary("*", _, _):
            return not all(noises)
        case Binary("/", _, _):
            return not noises[1]
        case Binary("^", _, exponent):
            return constant(exponent) == 1
        case Call(function="if"):
            return not noises[0]
    return False


def _nonlinear(node: Expr, noises: list[Expr]) -> Diagnostic:
    first = noises[0]
    subject = f"'{first.name}' is white noise" if isinstance(first, Name) else "this rate of change holds white noise"
    if isinstance(node, Binary) and (node.operator == "*" or (node.operator == "^" and constant(node.right) == 2)):
        hint = "by Itô's rule the product of two increments is their covariance times dt: put that number in the drift"
        return error(f"{subject}, whose square or product with other noise has no meaning", first.at, hint)
    where = f"{node.function}()" if isinstance(node, Call) else "a power, a divisor or a comparison"
    hint = persistence_hint(first.name) if isinstance(first, Name) else "write the state's drift in its place"
    return error(f"{subject}, which has no meaning inside {where}", first.at, hint)
