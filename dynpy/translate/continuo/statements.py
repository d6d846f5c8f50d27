"""A continuous file's statements, cut down to those that continuo reads. The results stay the same."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Protocol

from dynpy.messages.diagnostics import ModelError, UnsupportedError
from dynpy.model.continuous.usage import HORIZON
from dynpy.model.continuous.variables import TIME, Role, role_of
from dynpy.model.definition import ModelDefinition
from dynpy.model.symbols import Kind
from dynpy.syntax.expressions import Call, Expr, Name, Table, rewrite
from dynpy.syntax.printer import format_expression
from dynpy.syntax.statements import (
    Assignment,
    AssignmentBlock,
    Command,
    Declaration,
    Equation,
    Keyworded,
    ModelBlock,
    Option,
    PathShock,
    ShocksBlock,
    Statement,
)
from dynpy.translate.continuo.derivatives import with_plain_derivatives
from dynpy.translate.continuo.expressions import plain_bound, plain_expression
from dynpy.translate.dynare.layout import block, declaration
from dynpy.translate.passes.choose_names import Names
from dynpy.translate.passes.spell_values import calibration
from dynpy.translate.shared.result import Notes, Topic
from dynpy.translate.shared.trees import (
    ZERO,
    assign,
    is_call,
    names_of,
    number,
    of_bounded_size,
    on_sides,
    rewrite_outermost,
    substitute,
    target_of,
)

_DECLARATIONS = {"var": "var", "varexo": "varexo", "varexo_det": "varexo", "parameters": "parameters"}
_OPTIONS = {
    "simulate": ("t", "n", "scheme", "order", "adapt", "monitor", "solver"),
    "steady": ("t", "e", "solver", "options", "nodomain"),
}
_FORMULA_OPTIONS = ("t", "n", "e", "adapt")
_BLOCKS = ("model", "steady_state_model", "initval", "initial_guess", "shocks")
_MERGED_IN_THE_MODEL = ("model_local_variable", "model_replace", "model_remove", "model_options")


class Values(Protocol):
    """What only a run of the file can tell. Most files need neither."""

    def parameters(self) -> Mapping[str, float]: ...

    def at_rest(self, call: Call) -> float: ...


class Restriction:
    def __init__(self, definition: ModelDefinition, values: Values, notes: Notes) -> None:
        self._definition, self._values, self._notes = definition, values, notes
        self._names, symbols = Names.beside(definition, TIME), definition.symbols
        self._variables, self._parameters = symbols.names(Kind.ENDOGENOUS), set(symbols.names(Kind.PARAMETER))
        self._known = {*symbols, TIME, HORIZON}
        self._constants: list[Assignment] = []
        self._rates: list[str] = []
        statements, simulations = definition.file.statements, definition.statements("simulate")
        last = next(
            (n for n, each in enumerate(statements) if simulations and each is simulations[-1]), len(statements)
        )
        self._read, self._unread = statements[: last + 1], statements[last + 1 :]

    def statements(self) -> list[Statement]:
        """In the order of declarations, values, blocks and commands."""
        blocks = {"model": self._model()}
        blocks |= {keyword: self._assignments(keyword) for keyword in _BLOCKS[1:-1]} | {"shocks": self._shocks()}
        present = dict.fromkeys(s.keyword for s in self._definition.statements(*_BLOCKS))
        found = [
            *self._declarations(),
            declaration("var", self._rates),
            declaration("parameters", map(target_of, self._constants)),
            *self._calibration(),
            *self._constants,
            *(blocks[keyword] for keyword in present | dict.fromkeys(_BLOCKS)),
            *self._commands(),
        ]
        return [statement for statement in found if statement]

    def _plain(self, expression: Expr) -> Expr:
        return plain_expression(expression, self._known)

    def _blocks(self, keyword: str) -> list[Keyworded]:
        statements = (*self._read, *self._unread) if keyword == "steady_state_model" else self._read
        return [each for each in statements if isinstance(each, Keyworded) and each.keyword == keyword]

    def _declarations(self) -> Iterator[Declaration]:
        for each in self._definition.statements(*_DECLARATIONS):
            assert isinstance(each, Declaration)
            options = (replace(o, value=o.value and plain_bound(o.value, self._known)) for o in each.options)
            yield replace(each, keyword=_DECLARATIONS[each.keyword], options=tuple(options))

    def _calibration(self) -> list[Assignment]:
        lines = [each for each in self._read if isinstance(each, Assignment)]
        targets = list(map(target_of, lines))
        is_plain = all(isinstance(each, Keyworded | Assignment) for each in self._read)
        if not is_plain or len(targets) > len(self._parameters & set(targets)):
            lines = calibration(self._definition, self._values.parameters(), self._notes)
        return [replace(line, value=self._plain(line.value)) for line in lines]

    def _helper(self, name: str, value: Expr) -> Expr:
        """What stands for a name that continuo cannot define: a new parameter if it is constant, else its formula."""
        if not names_of(value) <= self._parameters:
            return value
        new = self._names.fresh(name) if name in self._known else name
        self._constants.append(assign(new, self._plain(value)))
        self._known.add(new)
        self._parameters.add(new)
        return Name(new)

    def _model(self) -> Statement | None:
        definition, meanings, anchors = self._definition, dict[str, Expr](), dict[Expr, Expr]()
        for equation in (*definition.static_equations, *(e for e in definition.equations if e.complementarity)):
            hint = "give the steady state in steady_state_model, and a bound with min or max"
            raise UnsupportedError("continuo has no static equations and no complementarity", equation.at, hint)

        def anchored(node: Expr) -> Expr:
            if not (isinstance(node, Call) and node.function == "steady_state"):
                return node
            if node not in anchors:
                inner = node.arguments[0]
                name = self._names.fresh(f"{inner.name}_ss" if isinstance(inner, Name) else "steady_value")
                anchors[node] = self._helper(name, number(self._values.at_rest(node)))
                self._notes.add(
                    f"this STEADY_STATE becomes the parameter '{name}', which is a number", node.at, topic=Topic.TEXT
                )
            return anchors[node]

        def written_out(side: Expr) -> Expr:
            return rewrite(of_bounded_size(substitute(side, meanings), side.at), anchored)

        for name, local in definition.locals.items():
            meanings[name] = self._helper(name, written_out(local.value))
        moving = [s.name for s in definition.symbols.of_kind(Kind.ENDOGENOUS) if role_of(s) is not Role.ALGEBRAIC]
        plain = [on_sides(equation, lambda side: self._plain(written_out(side))) for equation in definition.equations]
        equations, self._rates = with_plain_derivatives(plain, moving, self._names)
        self._known.update(self._rates)
        items = tuple(_named(on_sides(equation, self._plain)) for equation in equations)
        return ModelBlock("model", (), items, at=definition.statements("model")[0].at)

    def _assignments(self, keyword: str) -> Statement | None:
        blocks = [each for each in self._blocks(keyword) if isinstance(each, AssignmentBlock)]
        if not blocks:
            has_states = any(role_of(s) is Role.STATE for s in self._definition.symbols.of_kind(Kind.ENDOGENOUS))
            return block(keyword, (), "steady") if keyword == "initval" and has_states else None
        if keyword == "initval":
            # `steady` gives every state a new start value, and so ends what the blocks before it said.
            blocks = blocks[max((n for n, each in enumerate(blocks) if each.option("steady")), default=0) :]
        lines = self._once_each([line for each in blocks for line in each.assignments], keyword)
        if keyword == "steady_state_model":
            for name in sorted(set(self._variables) - set(map(target_of, lines))):
                raise UnsupportedError(f"continuo needs a steady state for '{name}' here", blocks[0].at, "add its line")
            lines += [assign(name, ZERO) for name in self._rates]
        options = tuple(map(self._option, blocks[0].options))
        return replace(blocks[0], options=options, assignments=tuple(lines)) if lines or options else None

    def _once_each(self, lines: Sequence[Assignment], keyword: str) -> list[Assignment]:
        """One line for each variable, and none for anything else. No guess refers to another."""
        last, meanings, kept = {line.targets: line for line in lines}, dict[str, Expr](), list[Assignment]()
        for line in lines:
            target, kind = line.targets[0], self._definition.symbols.kind(target_of(line))
            if len(line.targets) > 1 or kind not in (None, Kind.ENDOGENOUS):
                message = f"in continuo, {keyword} sets one variable a line, and not '{format_expression(target)}'"
                raise UnsupportedError(message, line.at, "move this line out of the block")
            value = of_bounded_size(_outside_steady_state(line.value, meanings), line.at)
            if isinstance(target, Name) and (not kind or last[line.targets] is not line):
                meanings[target.name] = self._helper(target.name, value)
                continue
            meanings.pop(target_of(line), None)
            if keyword == "initial_guess":
                if not names_of(value).isdisjoint(self._variables):
                    message = "continuo takes no guess that rests on a variable with none"
                    raise UnsupportedError(message, line.at, "give a number")
                meanings[target_of(line)] = value
            kept.append(replace(line, value=self._plain(value)))
        return kept

    def _shocks(self) -> Statement | None:
        blocks = [each for each in (*self._blocks("shocks"), *self._blocks("mshocks")) if isinstance(each, ShocksBlock)]
        paths: dict[str, dict[Expr, PathShock]] = {}
        for each in blocks:
            paths = {} if each.option("overwrite") else paths
            for shock in each.shocks:
                if not isinstance(shock, PathShock) or each.option("learnt_in"):
                    hint = "write 'path = ...;' or 'path at t = ... = ...;'"
                    raise UnsupportedError("continuo's shocks are paths, with no periods", shock.at, hint)
                plain = replace(
                    shock, value=self._plain(shock.value), reveal=shock.reveal and self._plain(shock.reveal)
                )
                if paths.setdefault(shock.variable.name, {}).setdefault(shock.reveal or ZERO, plain) is not plain:
                    raise ModelError(f"'{shock.variable.name}' has two paths from one date", shock.at, "remove one")
        shocks = tuple(shock for beliefs in paths.values() for shock in beliefs.values())
        return ShocksBlock("shocks", (), shocks, at=blocks[0].at) if shocks else None

    def _option(self, option: Option) -> Option:
        is_formula = option.name in _FORMULA_OPTIONS or isinstance(option.value, Table) and option.name != "options"
        return replace(option, value=self._plain(option.value)) if is_formula and option.value else option

    def _commands(self) -> Iterator[Command]:
        carried = (*_DECLARATIONS, *_BLOCKS, *_MERGED_IN_THE_MODEL, *_OPTIONS)
        left = [
            each
            for each in self._definition.file.statements
            if not isinstance(each, Assignment) and not (isinstance(each, Keyworded) and each.keyword in carried)
        ]
        if names := dict.fromkeys(each.keyword if isinstance(each, Keyworded) else "MATLAB lines" for each in left):
            self._notes.add(f"not carried over: {', '.join(names)}", left[0].at, topic=Topic.TEXT)
        if len(simulations := self._definition.statements("simulate")) > 1:
            self._notes.add(
                "the file simulates more than once; this last simulation is the one translated", simulations[-1].at
            )
        for command in self._definition.statements(*_OPTIONS):
            if isinstance(command, Command) and (command.keyword == "steady" or command is simulations[-1]):
                known = _OPTIONS[command.keyword]
                for option in (option for option in command.options if option.name not in known):
                    self._notes.add(f"continuo has no option {option.name}, so it is left out", option.at)
                options = tuple(self._option(option) for option in command.options if option.name in known)
                yield replace(command, options=options, arguments=())


def _named(equation: Equation) -> Equation:
    return replace(equation, tags=tuple(tag for tag in equation.tags if tag[0] == "name"))


def _outside_steady_state(value: Expr, meanings: Mapping[str, Expr]) -> Expr:
    def rule(node: Expr) -> Expr | None:
        return meanings.get(node.name) if isinstance(node, Name) else node if is_call(node, "steady_state") else None

    return rewrite_outermost(value, rule)
