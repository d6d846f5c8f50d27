"""The statements of a model file. Keywords and option names are in lower case; users' names keep their case."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from dynpy.messages.diagnostics import Diagnostic
from dynpy.syntax.expressions import Call, Expr, Matrix, Name, Node


@dataclass(frozen=True, slots=True)
class Option(Node):
    """`name` or `name = value`. An argument with no name, as in `resid(1)`, has the name ""."""

    name: str
    value: Expr | None = None


@dataclass(frozen=True, slots=True)
class Keyworded(Node):
    """What every Dynare statement starts with: `keyword(options)`."""

    keyword: str
    options: tuple[Option, ...]

    def option(self, name: str) -> Option | None:
        """The last option of that name."""
        return next((option for option in reversed(self.options) if option.name == name), None)


@dataclass(frozen=True, slots=True)
class Declared(Node):
    """`name $tex$ (long_name='...', other='...')`."""

    name: str
    tex: str | None = None
    attributes: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, slots=True)
class Declaration(Keyworded):
    """`var`, `varexo`, `varexo_det`, `parameters`, `model_local_variable`, `trend_var` or `log_trend_var`.

    A declaration made on the fly inside a model block is given as one of these, just before that block.
    """

    symbols: tuple[Declared, ...]


@dataclass(frozen=True, slots=True)
class Assignment(Node):
    """`beta = 0.99;` for a declared name, or a line of an `AssignmentBlock`.

    Targets are `k`, `k(-1)` as a shifted `Name`, `diff(x)` as a `Call`, or several names for `[a, b] = f(...)`.
    """

    targets: tuple[Name | Call, ...]
    value: Expr
    operator: str = "="  # or "+=", "*="


@dataclass(frozen=True, slots=True)
class AssignmentBlock(Keyworded):
    """`initval`, `endval`, `histval`, `steady_state_model`, `initial_guess`, `filter_initial_state`, `epilogue`."""

    assignments: tuple[Assignment, ...]


@dataclass(frozen=True, slots=True)
class Equation(Node):
    """`[tags] left = right ⟂ complementarity;`. A tag with no value, as `[static]`, has the value ""."""

    left: Expr
    right: Expr | None = None
    tags: tuple[tuple[str, str], ...] = ()
    complementarity: Expr | None = None  # `0 < x < 1` is Binary("<", Binary("<", 0, x), 1)

    def tag(self, key: str) -> str | None:
        return dict(self.tags).get(key)

    @property
    def regime(self) -> list[tuple[str, bool]]:
        """Each constraint in the `bind` and `relax` tags, and whether it must bind for the equation to hold."""
        listed = ((tag, name.strip()) for tag in ("bind", "relax") for name in (self.tag(tag) or "").split(","))
        return [(name, tag == "bind") for tag, name in listed if name]


def regime_switch(constraint: str) -> str:
    """The parameter that is 1 while a constraint binds. A `bind` or `relax` tag declares it."""
    return f"occbin_{constraint}_bind"


@dataclass(frozen=True, slots=True)
class LocalDefinition(Node):
    """`# name = value;`."""

    name: str
    value: Expr


@dataclass(frozen=True, slots=True)
class ModelBlock(Keyworded):
    """`model`, or `model_replace`, whose options select the equations that it replaces."""

    items: tuple[Equation | LocalDefinition, ...]


@dataclass(frozen=True, slots=True)
class PeriodShock(Node):
    """`var e; periods 1 3:4; values a b;`. Each period is a `Number`, a date `Text`, or a `Range` of them."""

    variable: Name
    periods: tuple[Expr, ...]
    values: tuple[Expr, ...]
    operation: str = "values"  # or "add", "multiply", "scales"


@dataclass(frozen=True, slots=True)
class MomentShock(Node):
    """One entry of the covariance matrix."""

    kind: str  # "stderr", "variance", "covariance" or "corr"
    variables: tuple[Name, ...]
    value: Expr


@dataclass(frozen=True, slots=True)
class PathShock(Node):
    """`var z; path = value;`, or `path at t = reveal = value;`."""

    variable: Name
    value: Expr
    reveal: Expr | None = None


@dataclass(frozen=True, slots=True)
class ProcessShock(Node):
    """`var a, g; process = AR1(rho=0.9, sigma=s);`."""

    variables: tuple[Name, ...]
    process: Call


@dataclass(frozen=True, slots=True)
class SkewShock(Node):
    """The skewness of one shock, or the co-skewness of three."""

    variables: tuple[Name, ...]
    value: Expr


Shock = PeriodShock | MomentShock | PathShock | ProcessShock | SkewShock


@dataclass(frozen=True, slots=True)
class ShocksBlock(Keyworded):
    """`shocks`, `mshocks`, `heteroskedastic_shocks` or `conditional_forecast_paths`."""

    shocks: tuple[Shock, ...]


@dataclass(frozen=True, slots=True)
class CovarianceMatrix(Node):
    """`Sigma_e = [...];`, upper or lower triangular."""

    matrix: Matrix


@dataclass(frozen=True, slots=True)
class Row(Node):
    """A line of a `RowsBlock`: an optional leading word (`stderr`, `name`, `bind`), then its cells; None is a gap."""

    word: str | None
    cells: tuple[Expr | None, ...]


@dataclass(frozen=True, slots=True)
class RowsBlock(Keyworded):
    """Any other block: `homotopy_setup`, `optim_weights`, `occbin_constraints`, `estimated_params` and so on."""

    rows: tuple[Row, ...]


@dataclass(frozen=True, slots=True)
class Command(Keyworded):
    """`keyword(options) arguments;`.

    Arguments are mostly a list of `Name`s (`stoch_simul y c;`, `varobs`, `change_type(var) x;`,
    `predetermined_variables`), but one expression for `planner_objective` and one number for `periods 100;`.
    """

    arguments: tuple[Expr, ...] = ()


@dataclass(frozen=True, slots=True)
class Native(Node):
    """One MATLAB line with its `...` continuations, or the body of a `verbatim` block.

    Comments are blanked, not cut, so offset k of `text` is offset `at.offset + k` of the source.
    """

    text: str


Statement = (
    Declaration
    | Assignment
    | AssignmentBlock
    | ModelBlock
    | ShocksBlock
    | CovarianceMatrix
    | RowsBlock
    | Command
    | Native
)


@dataclass(frozen=True)
class ModFile:
    """A parsed file. A statement with a syntax error is left out and reported in `diagnostics`."""

    path: Path
    statements: tuple[Statement, ...]
    continuous: bool = False  # written in the continuous-time dialect
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def damaged(self) -> bool:
        """Whether statements are missing, so that counts and absences prove nothing."""
        return any(diagnostic.severity == "error" for diagnostic in self.diagnostics)
