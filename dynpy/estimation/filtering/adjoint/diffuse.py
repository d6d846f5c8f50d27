"""The infinite variance backwards, and with it the directions of the unit roots, which move with the parameters."""

from __future__ import annotations

import numpy as np
from scipy.linalg import solve_sylvester

from dynpy.estimation.filtering.adjoint.recursion import add_to_column
from dynpy.estimation.filtering.diffuse import DiffuseSteps
from dynpy.estimation.filtering.primitives import block
from dynpy.estimation.filtering.system import Motion
from dynpy.messages.diagnostics import SolveError
from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.lyapunov import solve_lyapunov

_INVARIANT = 1e-9  # the most that rounding may move the unit roots' directions, as a share of the terms


def diffuse_backwards(motion: Motion, steps: DiffuseSteps, by_gains: Array, presample: int) -> tuple[Array, Array]:
    """The derivatives by the transition, and by the infinite variance of the first period."""
    transition, states, _, observed = motion
    by_transition, by_infinite = np.zeros(transition.shape), np.zeros((len(transition), len(transition)))
    for t in reversed(range(len(steps.gains))):
        gains, variances, spread = steps.gains[t], steps.variances[t], steps.spreads[t][states]
        left = spread @ spread.T - gains[:, states].T * variances @ gains[:, states]
        carried, by_infinite = by_infinite @ transition, np.zeros(by_infinite.shape)
        by_transition += 2 * carried @ left
        by_infinite[np.ix_(states, states)] = transition.T @ carried
        for i in np.flatnonzero(variances)[::-1]:
            along, by_gain = by_infinite @ gains[i], by_gains[t, i] / variances[i]
            by_own = gains[i] @ (along - by_gain) - (t >= presample) / (2 * variances[i])
            add_to_column(by_infinite, observed[i], by_gain - 2 * along, by_own)
    return by_transition, by_infinite


def unit_roots_backwards(
    motion: Motion, trends: Array, earlier: Array, by_earlier: Array, by_infinite: Array
) -> tuple[Array, Array]:
    """The derivatives by the transition and by the states' noise. `earlier` is the stationary part's variance.

    In an orthonormal basis (M, N) whose M spans the unit roots, the states' transition is [[A, *], [0, B]]. Then
    `earlier` is N X N' with X = B X B' + N' noise N, and the infinite variance has the factor  transition M A⁻¹.
    Raises SolveError if that basis loses digits, as it does when the states have very different units.
    """
    transition, states, noise, _ = motion
    own, added = transition[states], block(noise[-1], states, states)
    moving, resting = np.hsplit(np.linalg.qr(trends[states], mode="complete")[0], [trends.shape[1]])
    roots, stable, variance = moving.T @ own @ moving, resting.T @ own @ resting, resting.T @ earlier @ resting
    if (
        np.abs(resting.T @ own @ moving).max(initial=0.0) > _INVARIANT
        or np.abs(own).max(initial=0.0) > 1 / _INVARIANT**0.5
    ):
        raise SolveError("the unit roots have no accurate basis")
    undone = np.linalg.inv(roots)
    factor = transition @ moving @ undone
    by_product = 2 * by_infinite @ factor @ undone.T
    by_variance = solve_lyapunov(stable.T, resting.T @ by_earlier @ resting)
    by_roots, by_stable = -factor.T @ by_product, 2 * by_variance @ stable @ variance
    by_moving = transition.T @ by_product + own.T @ moving @ by_roots
    by_resting = 2 * (by_earlier @ resting @ variance + added @ resting @ by_variance) + own @ resting @ by_stable.T
    # A change dT turns M by N Y and N by -M Y', where Y A - B Y = N' dT M.
    by_turn = resting.T @ by_moving - by_resting.T @ moving
    turned = solve_sylvester(-stable.T, roots.T, by_turn) if by_turn.size else by_turn
    by_transition = by_product @ moving.T
    by_transition[states] += (moving @ by_roots + resting @ turned) @ moving.T + resting @ by_stable @ resting.T
    return by_transition, resting @ by_variance @ resting.T
