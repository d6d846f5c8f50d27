"""How a command and its options are described. The runner, `dynpy check` and the docs all read these."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from dynpy.messages.diagnostics import ModelError, did_you_mean
from dynpy.model.evaluation import constant
from dynpy.model.symbols import Kind
from dynpy.syntax.expressions import Expr, Listing, Matrix, Name, Range, Text
from dynpy.syntax.statements import Option

Reader = Callable[[Option], Any]
Options = dict[str, Any]  # the options written on one statement, read
_MAX_LISTED = 100_000


class Role(Enum):
    SETUP = auto()  # sets values; `dynpy check` and `dynpy.load` run it too
    STEADY = auto()  # solves for values that later setup uses; `dynpy.load` runs it too
    SOLVE = auto()  # the work that the file is for
    REPORT = auto()  # shows or saves, and changes no later number


class Effect(Enum):
    RUNS = "runs"
    NONE = "accepted, no effect"
    REFUSED = "refused"


@dataclass(frozen=True)
class OptionSpec:
    read: Reader
    target: str | None = None  # the field of options_ that keeps it for later commands
    effect: Effect = Effect.RUNS
    note: str = ""  # for a refusal, what to do instead


@dataclass(frozen=True)
class Variant:
    """An option that makes a statement another family's, unless it has its `plain` value."""

    option: str
    plain: object
    handler: str


@dataclass(frozen=True)
class CommandSpec:
    """`handler` and `inspector` name functions (session, statement, options) as "module:function" in `commands`."""

    handler: str | None  # None: accepted, with nothing to do when reached
    role: Role = Role.SETUP
    options: Mapping[str, OptionSpec] | None = field(default_factory=dict)  # None: any are accepted, unread
    names: tuple[Kind, ...] = ()  # what the names after the command must be
    inspector: str | None = None  # what `dynpy check` runs in place of a handler that solves
    needs_model: bool = True
    stochastic: bool = False  # its presence makes the model a stochastic one
    effect: Effect = Effect.RUNS
    loader: str | None = None  # what `dynpy.load` runs of it, when it is the first command that solves
    variants: tuple[Variant, ...] = ()

    def handler_for(self, options: Options) -> str:
        assert self.handler
        return next((v.handler for v in self.variants if options.get(v.option, v.plain) != v.plain), self.handler)


def _wanted(option: Option, what: str, example: str) -> ModelError:
    return ModelError(f"the option '{option.name}' needs {what}", option.at, f"write {option.name}={example}")


def raw(option: Option) -> Expr | None:
    return option.value


def flag(option: Option) -> bool:
    value = option.value
    if isinstance(value, Name) and value.name.lower() in ("true", "false"):
        return value.name.lower() == "true"
    if value is not None and constant(value) is None:
        raise ModelError(f"the option '{option.name}' takes no value", option.at, f"write {option.name} alone")
    return value is None or bool(constant(value))


def opposite(option: Option) -> bool:
    """For `print`, which clears `noprint`."""
    return not flag(option)


def real(option: Option) -> float:
    if option.value is None or (value := constant(option.value)) is None:
        raise _wanted(option, "a number", "0.5; for a value that varies, use a macro variable: @{value}")
    return value


def positive(option: Option) -> float:
    if not (value := real(option)) > 0:
        raise ModelError(f"the option '{option.name}' needs a positive number", option.at, "raise it, or leave it out")
    return value


def whole(minimum: int = 0, maximum: int = 2**53) -> Reader:
    def read(option: Option) -> int:
        value = None if option.value is None else constant(option.value)
        if value is None or not value.is_integer() or not minimum <= value <= maximum:
            bounds = f"from {minimum} to {maximum}" if maximum < 2**53 else f"of at least {minimum}"
            raise _wanted(option, f"a whole number {bounds}", f"{max(minimum, 1)}; a macro variable works too: @{{n}}")
        return int(value)

    return read


def text(option: Option) -> str:
    """A name, a quoted string or a file name."""
    if isinstance(option.value, Name | Text):
        return option.value.name if isinstance(option.value, Name) else option.value.value
    raise _wanted(option, "a name or a quoted string", "'text'")


def one_of(*choices: str) -> Reader:
    def read(option: Option) -> str:
        if (value := text(option).lower()) not in choices:
            hint = did_you_mean(value, choices) or f"choose from {', '.join(choices)}"
            raise ModelError(f"'{value}' is not a value of '{option.name}'", option.at, hint)
        return value

    return read


def _items(value: Expr | None) -> Sequence[Expr | None]:
    if isinstance(value, Matrix):
        return [cell for row in value.rows for cell in row]
    return value.items if isinstance(value, Listing) else [value]


def names(option: Option) -> list[str]:
    """`(a, b)`, `(a b)` or one name."""
    return [text(Option(option.name, item, at=option.at)) for item in _items(option.value)]


def numbers(option: Option) -> list[float]:
    """`[1 4 8]`, `[1:4]`, `1:4` or one number."""
    values: list[float] = []
    for item in _items(option.value):
        if isinstance(item, Range):
            first, last = (real(Option(option.name, end, at=option.at)) for end in (item.first, item.last))
            step = 1.0 if item.step is None else positive(Option(option.name, item.step, at=option.at))
            if not 0 <= (last - first) / step <= _MAX_LISTED:
                raise _wanted(option, f"a rising range of at most {_MAX_LISTED:,} numbers", "[1:4]")
            values += [first + step * k for k in range(int((last - first) / step + 1e-9) + 1)]
        else:
            values.append(real(Option(option.name, item, at=option.at)))
    return values


NO_EFFECT = OptionSpec(raw, effect=Effect.NONE)
ACCEPTED = CommandSpec(None, options=None, needs_model=False, effect=Effect.NONE)


def no_effect(spaced_names: str) -> dict[str, OptionSpec]:
    """Options that only pick an algorithm or a display."""
    return dict.fromkeys(spaced_names.split(), NO_EFFECT)


def refused(note: str) -> OptionSpec:
    return OptionSpec(raw, effect=Effect.REFUSED, note=note)
