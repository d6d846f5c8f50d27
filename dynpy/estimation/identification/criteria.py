"""Four sets of features of a solved model. Parameters are identified by one if its Jacobian has full column rank."""

from __future__ import annotations

import math

import numpy as np

from dynpy.estimation.identification.neighbourhood import Jet
from dynpy.estimation.identification.observed import Observed, autocovariances, means
from dynpy.estimation.identification.ranks import Jacobian
from dynpy.estimation.solution import Solution
from dynpy.numerics.matrices.arrays import Array, check_size

_LOW_FREQUENCIES = np.geomspace(0.004, 0.25, 7)  # where persistent processes differ
_FEWEST_OTHERS = 12
_SILENT = 1e-3  # of an observable's unit: a smaller amplitude at some frequency is no yardstick


def reduced_form(observed: Observed) -> Jacobian:
    """The steady state, the transition, and the covariance of the innovations, of every variable (Iskrev 2010).

    Rows follow Dynare's DR order. The terms of higher order, trends and measurement errors come after them.
    """
    around, rule = observed.around, observed.around.centre.rule
    order, causes = rule.variables.rows, around.units.causes
    moves, pairs = around.units.moves[order], np.tril_indices(len(order))
    check_size(len(order) ** 2 * len(around.scales), "the reduced form", "add no_identification_reducedform")

    def innovations(solution: Solution) -> Array:
        impulse = solution.rule.ghu[order]
        return (impulse @ solution.shock_covariance @ impulse.T)[pairs]

    parts = [
        (around.jet(lambda one: means(one)[order]), around.units.levels[order]),
        (around.jet(lambda one: one.rule.ghx[order].T), moves / causes[: len(rule.states), None]),
        (around.jet(innovations), np.outer(moves, moves)[pairs]),
    ]
    for name, axes in (("g2", 2), ("g3", 3))[: rule.order - 1]:
        products = math.prod(np.ix_(*[causes] * axes))
        units = np.divide.outer(around.units.moves, products)
        parts.append((around.jet(lambda one, name=name: getattr(one.rule, name)), units))  # type: ignore[misc]
    if rule.order > 1:
        shocks = causes[len(rule.states) :]
        parts.append((observed.shocks, np.outer(shocks, shocks)))
    return Jacobian.of([*parts, observed.constants[1], *_errors(observed)], around.scales)


def moments(observed: Observed, lags: int, correlations: bool) -> Jacobian:
    """The means, the covariances, and the autocovariances or autocorrelations up to `lags` (Iskrev 2010)."""
    pairs = np.tril_indices(len(observed.rows))

    def listed(series: Array) -> Array:
        deviations = np.sqrt(np.where(series[0].diagonal() > 0, series[0].diagonal(), 1.0))
        later = series[1:] / np.outer(deviations, deviations) if correlations else series[1:]
        return np.concatenate([series[0][pairs], later.swapaxes(1, 2).ravel()])

    variances = autocovariances(observed.around.centre, observed.rows, 0)[0].diagonal()
    sizes = np.sqrt(np.maximum(variances, (_SILENT * observed.units) ** 2))
    second = observed.around.jet(lambda solution: listed(autocovariances(solution, observed.rows, lags)))
    units = listed(np.tile(np.outer(sizes, sizes), (lags + 1, 1, 1)))
    first, trends = observed.constants
    return Jacobian.of([first, (second, units), trends], observed.around.scales)


def spectrum(observed: Observed) -> Jacobian:
    """The means and the spectral density (Qu and Tkachenko 2012): all that normal data can reveal.

    The density is a rational function, so a few frequencies give the rank that all of them would.
    """
    density = observed.spectrum(_frequencies(observed))
    sizes = amplitudes(observed, density.value)
    return Jacobian.of([*observed.constants, (density, sizes[:, :, None] * sizes[:, None])], observed.around.scales)


def minimal_system(observed: Observed) -> Jacobian | None:
    """The means and the state space, but for a change of basis of its states and of its shocks (Komunjer and Ng 2011).

    Two minimal systems differ by a basis of the states just when their transfer functions H are the same. They differ
    by a basis of the shocks too just when H(z) Σ H(w)* is the same for all z and w. So these products have the rank
    that the paper's matrix has beyond its two blocks for the bases, and no minimal form has to be found.

    None with more shocks than observables, since other systems then have the same spectrum too.
    """
    centre = observed.around.centre
    if sum(np.count_nonzero(it.diagonal()) for it in (centre.shock_covariance, centre.error_covariance)) > len(
        observed.rows
    ):
        return None
    frequencies = _frequencies(observed)
    transfer = observed.transfer(frequencies)
    sizes = amplitudes(observed, observed.cross_spectrum(transfer, transfer).value)
    parts = [*observed.constants, *_errors(observed)]
    for other in (0, len(frequencies) // 2, -1):  # one w is enough, if H(w) has full column rank
        second = Jet(transfer.value[[other]], transfer.tangents[:, [other]])
        parts.append((observed.cross_spectrum(transfer, second), sizes[:, :, None] * sizes[other]))
    return Jacobian.of(parts, observed.around.scales)


def amplitudes(observed: Observed, density: Array) -> Array:
    """[frequency, observable]"""
    return np.maximum(np.sqrt(np.abs(density.diagonal(axis1=1, axis2=2))), _SILENT * observed.units)


def _frequencies(observed: Observed) -> Array:
    """None is a simple share of π, where a seasonal unit root would lie."""
    count = _FEWEST_OTHERS + len(observed.around.scales) // len(observed.rows)
    return np.concatenate([_LOW_FREQUENCIES, np.linspace(0.4, 3.1, count)])


def _errors(observed: Observed) -> list[tuple[Jet, Array]]:
    return [(observed.errors, np.outer(observed.units, observed.units))] if observed.errors.tangents.any() else []
