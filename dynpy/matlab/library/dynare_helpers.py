"""Functions that ship with Dynare and need no model."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import EMPTY, numbers, scalar, text, texts, vector
from dynpy.matlab.errors import unsupported
from dynpy.matlab.formatting import sprintf
from dynpy.matlab.library.arguments import shape_from
from dynpy.matlab.library.registry import Table
from dynpy.matlab.limits import check_size
from dynpy.matlab.root_finding import Problem, solve_equations
from dynpy.matlab.value_types import Value

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Dynare's general helpers")

# Files that ask are told of a recent MATLAB with its toolboxes.
TABLE.add("isoctave", lambda: False)
TABLE.add("matlab_ver_less_than octave_ver_less_than", lambda version: False)
TABLE.add("user_has_matlab_license user_has_octave_forge_package license", lambda *product: True)
TABLE.add("skipline", lambda count=1.0, *, machine: machine.write("\n" * shape_from((1.0, count))[1]))
TABLE.add("dprintf", lambda template, *values, machine: machine.write(sprintf(text(template), values) + "\n"))
TABLE.add("cellofchararraymaxlength", lambda names: max(map(len, texts(names)), default=0))
TABLE.add("isint", lambda value: numbers(value) == np.floor(numbers(value)))
TABLE.add(
    "demean", lambda value: numbers(value) - numbers(value).mean(axis=int(len(numbers(value)) == 1), keepdims=True)
)
TABLE.add("dyn_vech", lambda value: numbers(value).T[np.tril_indices(len(numbers(value)))][:, None])


@TABLE("A_times_B_kronecker_C sparse_hessian_times_B_kronecker_C")
def times_kronecker(a: Value, b: Value, *rest: Value) -> tuple:
    """A (B kron C), with C = B if it is left out. Older versions also took a thread count and gave an error flag."""
    left = numbers(b)
    right = numbers(rest[0]) if rest and numbers(a).shape[1] == len(left) * len(numbers(rest[0])) else left
    blocks = numbers(a).reshape(-1, len(left), len(right))
    check_size((len(blocks), left.shape[1], right.shape[1]))
    return (left.T @ blocks @ right).reshape(len(blocks), -1), 0.0


@TABLE("dyn_unvech")
def dyn_unvech(value: Value) -> np.ndarray:
    size = round(((8 * len(vector(value)) + 1) ** 0.5 - 1) / 2)
    matrix = np.zeros((size, size))
    matrix[np.tril_indices(size)] = vector(value)
    return matrix + np.tril(matrix, -1).T


@TABLE("dynsec2hms")
def dynsec2hms(seconds: Value) -> str:
    minutes, second = divmod(round(scalar(seconds)), 60)
    return f"{minutes // 60}h{minutes % 60:02}m{second:02}s"


@TABLE("CheckPath")
def check_path(kind: Value, folder: Value, *, machine: Interpreter) -> str:
    machine.files.make_folder(path := f"{text(folder)}/{text(kind)}")
    return path


@TABLE("sample_hp_filter")
def sample_hp_filter(value: Value, smoothing: Value) -> tuple:
    from dynpy.matlab.library.numerical_methods import hp_trend

    trend = hp_trend(numbers(value), scalar(smoothing))
    return trend, numbers(value) - trend


@TABLE("lyapunov_symm")
def lyapunov_symm(transition: Value, covariance: Value, *tolerances: Value) -> tuple:
    """X with X = A X A' + B."""
    from scipy.linalg import solve_discrete_lyapunov

    if abs(np.linalg.eigvals(numbers(transition))).max(initial=0) > 1 - 1e-6:
        raise unsupported("lyapunov_symm with a unit root", "leave the non-stationary variables out")
    return solve_discrete_lyapunov(numbers(transition), numbers(covariance)), np.zeros((len(numbers(transition)), 0))


@TABLE("lyapunov_solver")
def lyapunov_solver(transition: Value, impulse: Value, covariance: Value, options: Value) -> np.ndarray:
    """P with P = T P T' + R Q R'."""
    return lyapunov_symm(transition, numbers(impulse) @ numbers(covariance) @ numbers(impulse).T)[0]


@TABLE("disclyap_fast")
def disclyap_fast(transition: Value, covariance: Value, *tolerances: Value) -> tuple:
    return lyapunov_symm(transition, covariance)[0], False


@TABLE("get_lower_cholesky_covariance")
def get_lower_cholesky_covariance(covariance: Value, padding: Value = None) -> np.ndarray:
    from dynpy.numerics.matrices.covariance import cholesky_factor

    return cholesky_factor(numbers(covariance).astype(float))


@TABLE("csolve")
def csolve(
    function: Value,
    start: Value,
    gradient: Value,
    tolerance: Value,
    most: Value,
    *extra: Value,
    machine: Interpreter,
    nargout: int,
) -> tuple:
    root = solve_equations(Problem(machine, function, start, extra), scalar(tolerance))
    if not root.solved and nargout < 2:
        machine.warn("csolve did not converge, and the code goes on with its last point", "try another starting point")
    return root.x, 0.0 if root.solved else 4.0


@TABLE("dynare_solve")
def dynare_solve(function: Value, start: Value, *rest: Value, machine: Interpreter, nargout: int) -> tuple:
    """Dynare 6 passes (maxit, tolf, tolx, options_) before the function's own arguments, earlier versions one value."""
    is_recent = len(rest) > 3 and all(type(one) is float for one in rest[:3]) and isinstance(rest[3], dict)
    problem = Problem(machine, function, start, rest[4 if is_recent else 1 :])
    root = solve_equations(problem, rest[1] if is_recent else np.finfo(float).eps ** (1 / 3))
    if not root.solved and nargout < 2:
        machine.warn("dynare_solve did not converge, and the code goes on with its last point")
    jacobian = problem.jacobian(vector(root.x)) if nargout > 3 else EMPTY
    return root.x, not root.solved, root.residual, jacobian, float(root.solved)


@TABLE("csminwel")
def csminwel(function: Value, start: Value, *rest: Value, machine: Interpreter) -> tuple:
    """After the start come H0, a gradient, a tolerance, an iteration limit, and the function's own arguments."""
    from dynpy.matlab.library.optimisation import descend

    problem = Problem(machine, function, start, rest[4:])
    result = descend(problem)
    if not result.success:
        machine.warn("csminwel stopped where the gradient is not zero", "try another starting point")
    found = problem.value(result.x), problem.shaped(result.x), result.jac[:, None], result.hess_inv
    return *found, result.nit, problem.evaluations, float(not result.success)


@TABLE("csminwel1")
def csminwel1(function: Value, start: Value, *rest: Value, machine: Interpreter) -> tuple:
    """As `csminwel`, with four more settings before the function's own arguments."""
    return csminwel(function, start, *rest[:4], *rest[8:], machine=machine)
