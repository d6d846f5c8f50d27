"""Why a continuous-time model has no unique stable solution, in the author's terms."""

from __future__ import annotations

import numpy as np
from scipy.linalg import null_space

from dynpy.continuous.stochastic.system import LinearSystem, Motion
from dynpy.messages.diagnostics import Diagnostic, error
from dynpy.model.failures import Failure, Info
from dynpy.numerics.matrices.arrays import Array, Indices, Mask
from dynpy.numerics.matrices.dependence import dependence, listing
from dynpy.numerics.matrices.qz import participation

_ROOTS_SHOWN, _VARIABLES_SHOWN = 5, 4
_WORTH_NAMING = 0.1  # of the largest part that a variable takes in a root
_SMALLEST_LOADING = 1e-3  # likewise in a direction that is left free
_TIED = 1e-11  # a combination of states that moves less than this, in balanced units, is tied
_GENERIC_ROOT = 0.7311  # a regular model is singular there only by coincidence
_BLANCHARD_KAHN = "Blanchard & Kahn conditions are not satisfied"


def tied_states(system: LinearSystem, paths: Array, states: Indices, roots: np.ndarray) -> Failure | None:
    """The failure if terms that cancel tie the states together. `paths` is an orthonormal basis of all solutions."""
    ties = null_space(paths[states].T, _TIED) if paths.size else np.eye(len(states))
    if not ties.size:
        return None
    tied = listing(map(system.names.variable, states[np.abs(ties).max(axis=1) > _SMALLEST_LOADING].tolist()))
    message = f"the equations together put a constraint on these states, so that they cannot all start freely: {tied}"
    hint = "write that constraint as an equation with no derivative, in place of one that implies it"
    return Failure(Info.SINGULAR, lambda: [error(message, hint=hint)], eigenvalues=roots)


def wrong_count(system: LinearSystem, roots: np.ndarray, states: int, edge: float) -> Failure:
    """`distance` sums the gaps to the edge of the fewest roots that would have to cross it."""
    found, needed = int(np.count_nonzero(roots.real >= edge)), len(roots) - states
    if found > needed:
        info, verdict = Info.NO_STABLE_SOLUTION, "no stable equilibrium"
        hint = "look for an explosive process or debt rule, or a price declared as a state, in these variables"
    else:
        info, verdict = Info.INDETERMINATE, "indeterminacy"
        hint = "look for a policy rule that responds too weakly, or a stock declared as a jump, in these variables"

    def explain() -> list[Diagnostic]:
        lines = [f"{_BLANCHARD_KAHN}: {verdict}", f"  {found} root(s) with a positive real part for {needed} jump(s)"]
        return [error("\n".join(lines + _nearest_roots(system, roots, found > needed, edge)), hint=hint)]

    misplaced = roots.real[::-1][min(found, needed) : max(found, needed)]
    return Failure(info, explain, float(np.abs(misplaced - edge).sum()), roots)


def _nearest_roots(system: LinearSystem, roots: np.ndarray, unstable: bool, edge: float) -> list[str]:
    """On the side that has too many, each with the variables that take the largest part in it."""
    all_roots, parts = participation((system.levels, system.rates))
    crowded = roots[((roots.real >= edge) == unstable) & (roots.imag >= 0)]
    lines = [f"  the {'un' * unstable}stable roots nearest zero, and the variables that load on them:"]
    for root in crowded[np.argsort(np.abs(crowded.real), kind="stable")][:_ROOTS_SHOWN]:
        gaps = np.nan_to_num(np.abs(all_roots - root), nan=np.inf)
        weights = parts[:, gaps <= gaps.min() + edge].sum(axis=1)  # a repeated root has several vectors
        largest = np.argsort(-weights, kind="stable")[:_VARIABLES_SHOWN]
        names = listing(system.names.variable(i) for i in largest if weights[i] >= _WORTH_NAMING * weights.max())
        real = root.real if abs(root.real) >= edge else 0.0
        lines.append(f"    {real:.6g}{f' +/- {root.imag:.6g}i' if root.imag else ''}: {names}")
    return list(dict.fromkeys(lines))


def rank_failure(system: LinearSystem, stable: Array, states: Indices, roots: np.ndarray) -> Failure:
    """The count is right, but some stable path moves no state. `stable` is a basis of the stable paths."""

    def explain() -> list[Diagnostic]:
        unreached, _, unpinned = np.linalg.svd(stable[states])
        free, explosive = np.abs(stable @ unpinned[-1]), np.abs(unreached[:, -1])
        name = system.names.variable
        lines = [
            f"{_BLANCHARD_KAHN}: indeterminacy due to rank failure",
            "  the number of unstable roots is right, but they do not pin down: "
            + listing(map(name, np.flatnonzero(free > _SMALLEST_LOADING * free.max()).tolist())),
            f"  and no jump can steady: {listing(map(name, states[explosive > _SMALLEST_LOADING].tolist()))}",
        ]
        hint = "one part of the model is explosive and another indeterminate: check the roles and signs in each"
        return [error("\n".join(lines), hint=hint)]

    return Failure(Info.RANK_FAILURE, explain, eigenvalues=roots)


def dependent_equations(system: LinearSystem) -> Failure:
    def explain() -> list[Diagnostic]:
        lines = dependence(system.names, system.levels - _GENERIC_ROOT * system.rates)
        hint = "replace a redundant equation (often one that Walras' law implies) with the missing one"
        return [error("\n".join(["the linearised equations do not determine all variables", *lines]), hint=hint)]

    return Failure(Info.SINGULAR, explain)


def inaccurate(message: str) -> Failure:
    hint = "look for equations that nearly repeat each other, or for speeds of adjustment that are very far apart"
    return Failure(Info.QZ_FAILED, lambda: [error(message, hint=hint)])


def unmet_equations(system: LinearSystem, wrong: Mask) -> Failure:
    equations = listing(map(system.names.equation, np.flatnonzero(wrong).tolist()))
    return inaccurate(f"rounding errors spoil the decision rule: it does not satisfy {equations}")


def stray_noise(system: LinearSystem, motion: Motion, unmet: Mask) -> Failure:
    """White noise reaches an equation that has no state of its own to take it up. `unmet` is [equation, noise]."""
    row = int(np.nonzero(unmet)[0][0])
    equation = system.names.equation(row)
    if system.noise[row].any() or not motion.realised[row]:
        message = f"{equation} has white noise, but is not the law of motion of a state"
        hint = "put the noise in the equation of a state, such as diff(u) = -theta*u + dW, and write u here"
    else:
        states = listing(map(system.names.variable, np.flatnonzero(system.rates[row]).tolist()))
        message = f"{equation} has the derivative of {states}, which holds white noise and has no value at an instant"
        hint = (
            "for the expected rate of change, write the state's drift in its place, "
            "or declare 'var(jump) m;', set m equal to what is differentiated, and write diff(m)"
        )
    return Failure(Info.SINGULAR, lambda: [error(message, system.names.place(row), hint)])
