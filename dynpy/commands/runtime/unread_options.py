"""Fields of `options_` that no command reads. MATLAB lines can set them, and that must not pass in silence."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from dynpy.commands.runtime.structs import Struct
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import Place, UnsupportedError, Warn, did_you_mean

# Each changes Dynare's numbers when it is not zero.
_REFUSED = {
    "ACES_solver": "uses the ACES solver",
    "terminal_condition": "changes the terminal condition of a path",
}
# dynpy works as if these had their defaults.
_ASSUMED = {"add_tiny_number_to_cholesky": 1e-14}
# Files read these. They choose an algorithm or a display.
INERT_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(_REFUSED, False),
    **dict.fromkeys(("console_mode", "aim_solver", "noconstant"), 0),
    **dict.fromkeys(("lyapunov_fp", "lyapunov_db", "lyapunov_srs", "dr_cycle_reduction", "sylvester_fp"), False),
    "lyapunov_complex_threshold": 1e-15,
    "lyapunov_fixed_point_tol": 1e-10,
    "lyapunov_doubling_tol": 1e-16,
    "minimal_solving_periods": 1,
    "simul.robust_lin_solve": False,
    "markowitz": 0.5,
    "simul.steady_markowitz": 0.5,
    "simul.steady_tolx": 2.0 ** (-104 / 3),
    "endogenous_terminal_period": False,
    "jacobian_flag": True,
    "solve_randomize_initial_guess": True,
    "ep.init": 0,
    "ep.maxit": 500,
    "ep.stack_solve_algo": 7,
    "slowc": 1,
    "gstep": np.array([1e-2, 1.0]),
    **dict.fromkeys(("timing", "parallel", "dr_logarithmic_reduction", "silent_optimizer", "dsge_var"), False),
    **dict.fromkeys(("optim_opt", "jacobian_tolerance", "XTick", "XTickLabel")),
    "dr_cycle_reduction_tol": 1e-7,
    "dr_logarithmic_reduction_tol": 1e-12,
    "dr_logarithmic_reduction_maxiter": 100,
    "gradient_method": 2,
    "gradient_epsilon": 1e-6,
    "csminwel": {"tolerance": {"f": 1e-7}, "maxiter": 1000, "verbosity": 1, "Save_files": False},
    "ramsey.maxit": 500,
    "ramsey.periods": 10_000,
    "ramsey.drop": 1000,
    "graphics": {"nrows": 3, "ncols": 3, "line_types": ["b-"], "line_width": 1},
    "figures.textwidth": 0.8,
    "SpectralDensity.plot": 1,
    "occbin.simul.full_output": True,
    "occbin.simul.piecewise_only": False,
    **_ASSUMED,
}
_HARMLESS = re.compile(
    r"""(lyapunov|sylvester|dr_|threads|mh_|mode_|prior|posterior|kalman|lik_|filter_|smooth|bayesian|particle|optim
    |convergence|no_graph|figures|graph|plot|analytic_deriv|bnlms|usePartInfo|MaxNumberOfBytes|maxit_|load_|moments_varendo
    |heteroskedastic|silent|parallel|simul_algo|fsolve_options|trust_region|cmaes)
    |.*(verbos|debug|tol)""",
    re.VERBOSE,
)


def refuse_unread_options(options: Struct) -> None:
    for path, effect in _REFUSED.items():
        if options.flag(path):
            message = f"options_.{path} {effect} in Dynare, and dynpy does not do that"
            raise UnsupportedError(message, hint=f"remove the line that sets options_.{path}")


def warn_of_unread_options(options: Struct, warn: Warn, at: Place) -> None:
    """After a command: the fields that dynpy has neither written nor read."""
    known = options.touched
    for path, default in _ASSUMED.items():
        if (options.vector(path) != default).any():
            warn(f"options_.{path} is changed, but dynpy keeps to {default:g}", at, "Dynare's results can differ")
    for path in _other_fields(options.value, "", known):
        if not _HARMLESS.match(path):
            hint = did_you_mean(path, sorted(known)) or "if Dynare reads it, its results can differ"
            warn(f"options_.{path} is set, but dynpy does not read it", at, hint)
        known.add(path)


def _other_fields(struct: dict[str, Value], prefix: str, known: set[str]) -> Iterator[str]:
    for name, value in struct.items():
        if (path := prefix + name) not in known:
            yield from _other_fields(value, f"{path}.", known) if isinstance(value, dict) else [path]
