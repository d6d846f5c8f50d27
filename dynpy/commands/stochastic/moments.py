"""Theoretical moments and spectra in `oo_` and on the console."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.draws import ShockDraws
from dynpy.commands.steady_state.inputs import qz_criterium
from dynpy.commands.stochastic.moment_tables import MomentOptions, MomentTables, cell_row
from dynpy.commands.stochastic.selection import Selection
from dynpy.discrete.perturbation import spectra
from dynpy.discrete.perturbation.moments import conditional_variances, mean, theoretical_moments
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.stationary import stationary_part
from dynpy.matlab.value_types import from_python
from dynpy.messages.diagnostics import ModelError
from dynpy.numerics.matrices.arrays import check_size
from dynpy.numerics.matrices.moments import Moments, shares
from dynpy.numerics.matrices.unit_roots import StationaryPart
from dynpy.report.figures import Panel
from dynpy.report.tables import Table

_NEGLIGIBLE = 1e-12  # Dynare reports a smaller covariance as zero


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

    def stationary_part(self, rule: DecisionRule) -> StationaryPart:
        return stationary_part(rule, self.qz_criterium, self.schur_vectors)


def report_theoretical_moments(
    rule: DecisionRule, shocks: ShockDraws, tables: MomentTables, tolerances: Tolerances, compat: int
) -> None:
    selection, output, cycle_filter = tables.selection, tables.output, tables.options.cycle_filter
    pruned = rule.order > 1 and tables.options.pruning
    if rule.order > 2 and not pruned:
        output.note("At order 3, moments need the option pruning, or a simulation with periods=...")
        return
    moments = _moments(rule, selection.rows, shocks, tables.options, tolerances)
    if not (pruned or cycle_filter.gain):
        moments.covariance[np.abs(moments.covariance) < _NEGLIGIBLE] = 0.0
    if compat == 5 and rule.order == 1 and len(rule.states) == 1:
        moments.mean[:] = rule.steady[selection.rows]  # Dynare 5 overlooks a unit root in a model's only state
    title = "APPROXIMATED {}" if rule.order == 2 else "{}"
    title = "{} BASED ON PRUNED STATE SPACE" if pruned else title + cycle_filter.caption
    variance, correlations = np.diag(moments.covariance), moments.correlations
    if cycle_filter.gain:
        correlations = correlations.transpose(0, 2, 1)  # Dynare's filtered autocorrelations lag the row's variable
    tables.oo.update({"mean": moments.mean, "var": moments.covariance})
    values = np.column_stack([moments.mean, np.sqrt(np.abs(variance)), variance])
    table = output.tables["moments"] = selection.by_variable(("MEAN", "STD. DEV.", "VARIANCE"), values)
    output.show(title.format("THEORETICAL MOMENTS"), table, "th_moments")
    gamma = [moments.covariance, *correlations[1:]]
    if moments.by_shock is not None and np.isfinite(variance).any():
        gamma.append(shares(moments.by_shock) if rule.shocks != 1 else np.ones((len(variance), 1)))
        heading = title.format("VARIANCE DECOMPOSITION (in percent)")
        tables.decomposition(100 * gamma[-1], variance, heading, "th_var_decomp_uncond")
    if rule.order == 2 and not pruned:
        gamma += [None] * (len(correlations) + 1 - len(gamma)) + [moments.mean - rule.steady[selection.rows]]
    tables.oo.store("gamma_y", cell_row(gamma) if pruned else from_python(gamma))
    if any(tables.options.horizons) and pruned:
        message = "conditional_variance_decomposition is not computed with pruning"
        output.warn(message, hint="drop pruning, at order 1 or 2")
    elif any(tables.options.horizons):
        _report_conditional_decomposition(rule, shocks.factor, tables)
    if (varying := variance > _NEGLIGIBLE).any():
        titles = title.format("MATRIX OF CORRELATIONS"), title.format("COEFFICIENTS OF AUTOCORRELATION")
        tables.correlations(correlations, varying, titles, "th")
    else:
        output.note("All these variables are constant or non-stationary, so they have no correlations.")


def _moments(
    rule: DecisionRule, rows: np.ndarray, shocks: ShockDraws, options: MomentOptions, tolerances: Tolerances
) -> Moments:
    gain, covariance, part = options.cycle_filter.gain, shocks.covariance, tolerances.stationary_part(rule)
    if rule.order > 1 and options.pruning:
        from dynpy.discrete.perturbation.pruned import pruned_moments

        if gain:
            raise ModelError("theoretical moments with pruning cannot be filtered", hint="add periods=... to simulate")
        return pruned_moments(rule, part, covariance, rows, options.lags)
    impulses = shocks.impulses
    if gain is None:
        return theoretical_moments(rule, part, covariance, rows, options.lags, impulses if options.decomposes else None)
    centre = mean(rule, part, covariance) + np.where(part.stationary | (rule.order == 1), 0.0, np.nan)
    factors = shocks.factor, impulses
    moments = spectra.filtered_moments(rule, centre[rows], rows, options.lags, gain, factors, tolerances.frequencies)
    return moments if options.decomposes else replace(moments, by_shock=None)


def _report_conditional_decomposition(rule: DecisionRule, factor: np.ndarray, tables: MomentTables) -> None:
    selection, horizons, name = tables.selection, tables.options.horizons, "conditional_variance_decomposition"
    check_size(len(selection.rows) * len(horizons) * rule.shocks, "the conditional variances", "list fewer periods")
    parts = conditional_variances(rule, factor, selection.rows, horizons)
    tables.oo[name] = fractions = shares(parts)
    labels = [f"{label}, period {horizon}" for label in selection.labels for horizon in horizons]
    percent = 100 * fractions.reshape(len(labels), rule.shocks)
    tables.output.tables[name] = Table(labels, selection.shocks, percent, "VARIABLE")
    for step, horizon in enumerate(horizons):
        table = selection.by_variable(selection.shocks, 100 * fractions[:, step])
        title = f"CONDITIONAL VARIANCE DECOMPOSITION (in percent), period {horizon}"
        tables.output.show(title, table, f"th_var_decomp_cond_h{horizon}", ".2f")
    observed, errors = tables.measured()
    if errors.any():
        noise = np.broadcast_to(errors[:, None, None], (len(errors), len(horizons), 1))
        tables.oo[f"{name}_ME"] = shares(np.concatenate([parts[observed], noise], axis=2))


def report_spectra(
    rule: DecisionRule,
    factor: np.ndarray,
    selection: Selection,
    gain: spectra.Gain | None,
    tolerances: Tolerances,
    output: Output,
) -> dict[str, np.ndarray]:
    """Of a first-order rule. Returns `oo_.SpectralDensity`."""
    frequencies, density = spectra.spectral_density(rule, factor, selection.rows, gain, tolerances.frequencies)
    if gain is None:
        density[~tolerances.stationary_part(rule).stationary[selection.rows]] = np.nan
    output.tables["spectral_density"] = Table(frequencies.tolist(), selection.labels, density.T, "frequency")
    panels = [Panel(name, frequencies, {name: row}, 0.0) for name, row in zip(selection.labels, density, strict=True)]
    output.plot(f"{output.name}_SpectralDensity", panels, "Spectral density", "frequency")
    return {"freqs": frequencies, "density": density}
