"""The named methods for a numerical steady state. Each only proposes a root: `steady` judges it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import casadi
import numpy as np

from dynpy.continuous.domains import FreeEquations
from dynpy.messages.diagnostics import ModelError, did_you_mean
from dynpy.model.kernel import Array
from dynpy.numerics.continuation import continuation
from dynpy.numerics.equations import Equations
from dynpy.numerics.newton import NewtonOptions, NewtonResult, newton
from dynpy.numerics.roots import find_root

Options = Mapping[str, Any]
_SPELLINGS = {"max_iter": "maxit", "maxiter": "maxit", "tol": "tolf"}
_SMALLEST_SHARE, _MOST_SHARES = 1e-6, 500  # homotopy gives up at this step, or after this many


def _own_options(options: Options, **defaults: float) -> dict[str, float]:
    found = {"tolf": 1e-12, "maxit": 50, **defaults}
    for key, value in options.items():
        if (name := _SPELLINGS.get(key, key)) not in found:
            hint = did_you_mean(key, found) or f"its options are {', '.join(found)}"
            raise ModelError(f"this steady-state solver has no option '{key}'", hint=hint)
        if isinstance(value, str) or not 0 < value < np.inf:
            raise ModelError(f"the steady-state option '{key}' must be a positive number", hint=f"try {found[name]:g}")
        found[name] = value
    return found


def _newton_options(own: Mapping[str, float]) -> NewtonOptions:
    return NewtonOptions(tolerance=own["tolf"], max_iterations=int(own["maxit"]))


def search(equations: Equations, start: Array, options: Options) -> NewtonResult:
    """`auto` where no variable has a domain. It needs no change of variables, and judges its own root."""
    return find_root(equations, start, options=_newton_options(_own_options(options)))


def _by(method: Callable[..., NewtonResult], equations: FreeEquations, start: Array, options: Options) -> Array:
    return method(equations.equations, start, options=_newton_options(_own_options(options))).x


def _homotopy(equations: FreeEquations, start: Array, options: Options) -> Array:
    """Follow F(u) = (1 - share) F(start)."""
    own, offset = _own_options(options, steps=10), equations.residual(start)

    def solve_at(share: float, guess: Array) -> NewtonResult:
        return newton(equations.equations.less((1 - share) * offset), guess, options=_newton_options(own))

    step = 1 / own["steps"]
    return continuation(solve_at, start, initial_step=step, min_step=_SMALLEST_SHARE, max_steps=_MOST_SHARES).result.x


def _scipy(method: str, defaults: Options, equations: FreeEquations, start: Array, options: Options) -> Array:
    from scipy.optimize import OptimizeWarning, root

    jacobian = (lambda u: equations.jacobian(u).toarray()) if method in ("hybr", "lm") else None
    chosen = {**defaults, **{("maxiter" if key == "maxit" else key): value for key, value in options.items()}}
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        warnings.filterwarnings("error", "Unknown solver options", OptimizeWarning)
        try:
            return root(equations.residual, start, jac=jacobian, method=method, options=chosen).x
        except (OptimizeWarning, TypeError) as failure:
            raise _bad_options(str(failure), f"scipy.optimize.root(method='{method}')") from None
        except (ValueError, ArithmeticError, np.linalg.LinAlgError):
            return start  # it broke down, so it proposes nothing


def _kinsol(equations: FreeEquations, start: Array, options: Options) -> Array:
    chosen = {"strategy": "linesearch", "abstol": 1e-12, "error_on_fail": False, "show_eval_warnings": False}
    chosen |= {("max_iter" if key == "maxit" else key): value for key, value in options.items()}
    known = ("abstol", "max_iter", "strategy", "exact_jacobian", "linear_solver_type", "max_krylov", "pretype")
    if unknown := options.keys() - {*known, "maxit"}:
        raise ModelError(f"kinsol has no option '{min(unknown)}'", hint=f"its options are {', '.join(known)}")
    try:
        finder = casadi.rootfinder(
            "steady", "kinsol", equations.kernel.function, chosen | {"disable_internal_warnings": True}
        )
    except RuntimeError:
        raise _bad_options(", ".join(f"{key}={value}" for key, value in options.items()), "CasADi's kinsol") from None
    try:
        return finder(start, equations.constants).full().ravel()
    except RuntimeError:
        return start


def _bad_options(cause: str, owner: str) -> ModelError:
    return ModelError(f"the steady-state solver rejects its options: {cause}", hint=f"they are those of {owner}")


# These methods get no Jacobian, so they take many cheap iterations.
_ITERATIVE = {"fatol": 1e-10, "maxiter": 2000}
# Each takes the equations, a start u with an entry for each variable, and its own options. It returns another u.
SOLVERS: dict[str, Callable[[FreeEquations, Array, Options], Array]] = {
    "auto": partial(_by, find_root),
    "newton": partial(_by, newton),
    "homotopy": _homotopy,
    "kinsol": _kinsol,
    "hybr": partial(_scipy, "hybr", {}),
    "lm": partial(_scipy, "lm", {}),
    "broyden": partial(_scipy, "broyden1", _ITERATIVE),
    "krylov": partial(_scipy, "krylov", _ITERATIVE),
    "anderson": partial(_scipy, "anderson", _ITERATIVE),
    "df-sane": partial(_scipy, "df-sane", {"fatol": 1e-10, "ftol": 0.0, "maxfev": 50_000}),
}
