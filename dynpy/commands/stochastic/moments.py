"""Theoretical moments and spectra in `oo_` and on the console."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.draws import ShockDraws
from dynpy.commands.steady_state.inputs import qz_criterium
from dynpy.commands.stochastic.moment_tables import MomentOptions, MomentTables, show_spectra
from dynpy.commands.stochastic.selection import Selection
from dynpy.discrete.perturbation.moments import (
    conditional_variances,
    mean,
    moments_of_long_lags,
    theoretical_moments,
    without_noise,
)
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.stationary import stationary_part
from dynpy.messages.diagnostics import ModelError
from dynpy.numerics.matrices import spectra
from dynpy.numerics.matrices.moments import Moments
from dynpy.numerics.matrices.unit_roots import StationaryPart


@dataclass(frozen=True)
class Tolerances:
    """What tells a unit root from a stable one, and how finely a spectrum is integrated."""

    qz_criterium: float
    schur_vectors: float
    frequencies: int

    @classmethod
    def read(cls, options: Struct) -> Tolerances:
        grid = options.whole("filtered_theoretical_moments_grid", 2)
        return cls(qz_criterium(options), options.number("schur_vec_tol"), grid)

    def stationary_part(self, rule: DecisionRule, covariance: np.ndarray) -> StationaryPart:
        return stationary_part(rule, self.qz_criterium, self.schur_vectors, covariance)


def report_theoretical_moments(
    rule: DecisionRule, shocks: ShockDraws, tables: MomentTables, tolerances: Tolerances, compat: int
) -> None:
    selection, output, cycle_filter = tables.selection, tables.output, tables.options.cycle_filter
    pruned = rule.order > 1 and tables.options.pruning
    if rule.order > 3:
        output.note(f"At order {rule.order}, moments need a simulation with periods=...")
        return
    if rule.order > 2 and not pruned:
        output.note("At order 3, moments need the option pruning, or a simulation with periods=...")
        return
    decomposable = not pruned or (rule.order == 2 and compat > 5)
    options = tables.options if decomposable else replace(tables.options, decomposes=False)
    moments = _moments(rule, selection.rows, shocks, options, tolerances)
    factors = shocks.factor, shocks.impulses
    moments = without_noise(moments, rule if pruned else rule.truncated(1), selection.rows, factors)
    if rule.order == 1 and len(rule.states) == 1:
        moments.mean[:] = rule.steady[selection.rows]  # as in Dynare, even if that one state has a unit root
    title = "APPROXIMATED {}" if rule.order == 2 else "{}"
    title = "{} BASED ON PRUNED STATE SPACE" if pruned else title + cycle_filter.caption
    correction = moments.mean - rule.steady[selection.rows] if rule.order == 2 and not pruned else None
    tables.theoretical(moments, title, correction, pruned=pruned)
    if rule.shocks == 1 and compat > 5 and moments.by_shock is not None and not cycle_filter.gain:
        # Dynare 6 then has a row for every variable, listed or not.
        tables.oo["variance_decomposition"] = np.full(selection.model.size, 100.0)
    if any(tables.options.horizons) and not decomposable:
        message = f"conditional_variance_decomposition is not computed at order {rule.order} with pruning"
        output.warn(message, hint="drop pruning, and use order 1 or 2")
    elif any(tables.options.horizons):
        report_conditional_decomposition(rule, shocks.factor, tables)
    tables.theoretical_correlations(moments, np.diag(moments.covariance) > 0, title)


def report_conditional_decomposition(rule: DecisionRule, factor: np.ndarray, tables: MomentTables) -> None:
    horizons = tables.checked_horizons()
    tables.oo["conditional_variance_decomposition_ME"] = None  # unless there are measurement errors
    tables.conditional_decomposition(conditional_variances(rule, factor, tables.selection.rows, horizons))


def _moments(
    rule: DecisionRule, rows: np.ndarray, shocks: ShockDraws, options: MomentOptions, tolerances: Tolerances
) -> Moments:
    gain, covariance, impulses = options.cycle_filter.gain, shocks.covariance, shocks.impulses
    if gain is None and (summed := moments_of_long_lags(rule, rows, options.lags, (shocks.factor, impulses))):
        return summed if options.decomposes else replace(summed, by_shock=None)
    part = tolerances.stationary_part(rule, covariance)
    if rule.order > 1 and options.pruning:
        from dynpy.discrete.perturbation.pruned import pruned_moments

        if gain:
            raise ModelError("theoretical moments with pruning cannot be filtered", hint="add periods=... to simulate")
        moments = pruned_moments(rule, part, covariance, rows, options.lags)
        if not options.decomposes:
            return moments
        linear = theoretical_moments(rule.truncated(1), part, covariance, rows, 0, impulses)
        return replace(moments, by_shock=linear.by_shock)
    if gain is None:
        return theoretical_moments(rule, part, covariance, rows, options.lags, impulses if options.decomposes else None)
    centre = mean(rule, part, covariance) + np.where(part.stationary | (rule.order == 1), 0.0, np.nan)
    factors = shocks.factor, impulses
    moments = spectra.filtered_moments(
        rule.state_space(rows), centre[rows], options.lags, gain, factors, tolerances.frequencies
    )
    return moments if options.decomposes else replace(moments, by_shock=None)


def report_spectra(
    rule: DecisionRule,
    factor: np.ndarray,
    selection: Selection,
    gain: spectra.Gain | None,
    tolerances: Tolerances,
    output: Output,
) -> dict[str, np.ndarray]:
    """Of a first-order rule. Returns `oo_.SpectralDensity`."""
    frequencies, density = spectra.spectral_density(
        rule.state_space(selection.rows), factor, gain, tolerances.frequencies
    )
    if gain is None:
        density[~tolerances.stationary_part(rule, factor @ factor.T).stationary[selection.rows]] = np.nan
    return show_spectra(frequencies, density, selection, output)
