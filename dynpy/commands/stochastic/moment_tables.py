"""Stores and shows theoretical and simulated moments, of either kind of time."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.stochastic.filters import Filter, chosen_filter
from dynpy.commands.stochastic.selection import ListedVariables, measurement_errors
from dynpy.discrete.perturbation.samples import sample_moments
from dynpy.matlab.value_types import Value, from_python
from dynpy.messages.diagnostics import Warn
from dynpy.numerics.matrices.arrays import check_size
from dynpy.numerics.matrices.moments import Moments, shares
from dynpy.report.figures import Panel
from dynpy.report.tables import Table

_COLUMNS = ("MEAN", "STD. DEV.", "VARIANCE", "SKEWNESS", "KURTOSIS")
_SMALL = 1e-4  # the last digit of the table of moments


@dataclass(frozen=True)
class MomentOptions:
    cycle_filter: Filter
    lags: int
    pruning: bool
    decomposes: bool
    correlates: bool
    keeps_correlations: bool  # in oo_.contemporaneous_correlation
    horizons: list[int]  # of the conditional variance decomposition
    errors: Mapping[int, float]  # the variances of the measurement errors, by place in y

    @classmethod
    def read(cls, options: Struct, M: Struct, selection: ListedVariables) -> MomentOptions:
        return cls(
            chosen_filter(options),
            options.whole("ar"),
            pruning=options.flag("pruning"),
            decomposes=not options.flag("nodecomposition"),
            correlates=not options.flag("nocorr"),
            keeps_correlations=options.flag("contemporaneous_correlation"),
            horizons=options.vector("conditional_variance_decomposition").astype(int).tolist(),
            errors=measurement_errors(selection.model, options, M),
        )


@dataclass(frozen=True)
class MomentTables:
    selection: ListedVariables
    options: MomentOptions
    oo: Struct
    output: Output

    @classmethod
    def read(cls, selection: ListedVariables, options: Struct, M: Struct, oo: Struct, output: Output) -> MomentTables:
        return cls(selection, MomentOptions.read(options, M, selection), oo, output)

    def theoretical(self, moments: Moments, title: str, correction: np.ndarray | None, *, pruned: bool = False) -> None:
        """Means, variances and their decomposition. `title` has a {} for the name of each table.

        `correction` is the mean less the steady state, which `oo_.gamma_y` ends with at second order.
        """
        variance, correlations = np.diag(moments.covariance), self._as_stored(moments)
        self.oo.update({"mean": moments.mean, "var": moments.covariance})
        values = np.column_stack([moments.mean, np.sqrt(np.abs(variance)), variance])
        table = self.output.tables["moments"] = self.selection.by_variable(_COLUMNS[:3], values)
        self.output.show(title.format("THEORETICAL MOMENTS"), _with_small_variables(table), "th_moments")
        gamma = [moments.covariance, *correlations[1:]]
        if moments.by_shock is not None and np.isfinite(variance).any():
            gamma.append(shares(moments.by_shock) if len(self.selection.shocks) != 1 else np.ones((len(variance), 1)))
            heading = title.format("VARIANCE DECOMPOSITION (in percent)")
            self._decomposition(100 * gamma[-1], variance, heading, "th_var_decomp_uncond")
        if correction is not None:
            gamma += [None] * (len(correlations) + 1 - len(gamma)) + [correction]
        self.oo.store("gamma_y", cell_row(gamma) if pruned else from_python(gamma))

    def theoretical_correlations(self, moments: Moments, varying: np.ndarray, title: str) -> None:
        if varying.any():
            titles = title.format("MATRIX OF CORRELATIONS"), title.format("COEFFICIENTS OF AUTOCORRELATION")
            self._correlations(self._as_stored(moments), varying, titles, "th")
        else:
            self.output.note("All these variables are constant or non-stationary, so they have no correlations.")

    def checked_horizons(self) -> list[int]:
        entries = len(self.selection.rows) * len(self.options.horizons) * len(self.selection.shocks)
        check_size(entries, "the conditional variances", "list fewer periods")
        return self.options.horizons

    def conditional_decomposition(self, parts: np.ndarray) -> None:
        """`parts` holds the variances of forecast errors, as [variable, horizon, shock]."""
        selection, horizons, name = self.selection, self.options.horizons, "conditional_variance_decomposition"
        self.oo[name] = fractions = shares(parts)
        labels = [f"{label}, period {horizon}" for label in selection.labels for horizon in horizons]
        percent = 100 * fractions.reshape(len(labels), len(selection.shocks))
        self.output.tables[name] = Table(labels, selection.shocks, percent, "VARIABLE")
        for step, horizon in enumerate(horizons):
            table = selection.by_variable(selection.shocks, 100 * fractions[:, step])
            title = f"CONDITIONAL VARIANCE DECOMPOSITION (in percent), period {horizon}"
            self.output.show(title, table, f"th_var_decomp_cond_h{horizon}", ".2f")
        observed, errors = self._measured()
        if errors.any():
            noise = np.broadcast_to(errors[:, None, None], (len(errors), len(horizons), 1))
            self.oo[f"{name}_ME"] = shares(np.concatenate([parts[observed], noise], axis=2))

    def simulated(self, series: np.ndarray, by_shock: Callable[[], np.ndarray]) -> None:
        """The moments of a [period, variable] sample. `by_shock` gives its variances if only one shock strikes."""
        selection, options, output = self.selection, self.options, self.output
        cycle, caption, shocks = options.cycle_filter.cycle(series), options.cycle_filter.caption, len(selection.shocks)
        entries = (options.lags + 1) * len(selection.rows) ** 2
        check_size(entries, "the autocorrelations", "lower ar, or list fewer variables")
        sample, mean = sample_moments(cycle, options.lags), series.mean(axis=0)
        variance, shape = np.diag(sample.covariance), {"skewness": sample.skewness, "kurtosis": sample.kurtosis}
        self.oo.update({"mean": mean, "var": sample.covariance} | shape)
        values = np.column_stack([mean, np.sqrt(variance), variance, *shape.values()])
        table = output.tables["moments"] = selection.by_variable(_COLUMNS, values)
        output.show(f"MOMENTS OF SIMULATED VARIABLES{caption}", _with_small_variables(table), "sim_moments", ".6f")
        titles = f"CORRELATION OF SIMULATED VARIABLES{caption}", f"AUTOCORRELATION OF SIMULATED VARIABLES{caption}"
        self._correlations(sample.correlations, np.ones(len(mean), dtype=bool), titles, "sim")
        if any(options.horizons):
            output.warn("conditional_variance_decomposition needs theoretical moments", hint="set periods=0")
        if options.decomposes:
            percent = np.full((len(mean), 1), 100.0)
            if shocks != 1:
                percent = 100 * by_shock() / np.where(variance > 0, variance, np.nan)[:, None]
            title = f"VARIANCE DECOMPOSITION SIMULATING ONE SHOCK AT A TIME (in percent){caption}"
            self._decomposition(percent, variance, title, "sim_var_decomp")
            if shocks > 1:
                output.note("Rows need not add up to 100: drawn shocks are correlated in a sample, and may interact.")

    def _as_stored(self, moments: Moments) -> np.ndarray:
        """Dynare's filtered autocorrelations lag the row's variable."""
        return moments.correlations.transpose(0, 2, 1) if self.options.cycle_filter.gain else moments.correlations

    def _correlations(
        self, correlations: np.ndarray, shown: np.ndarray, titles: tuple[str, str], tex_prefix: str
    ) -> None:
        """`correlations` is [lag, variable, variable], from lag 0."""
        selection, output = self.selection, self.output
        if self.options.correlates:
            if self.options.keeps_correlations:
                self.oo["contemporaneous_correlation"] = correlations[0]
            output.tables["correlations"] = selection.by_variable(selection.labels, correlations[0])
            labels = [label for label, keep in zip(selection.labels, shown, strict=True) if keep]
            table = Table(labels, labels, correlations[0][np.ix_(shown, shown)], "Variables")
            output.show(titles[0], table, f"{tex_prefix}_corr_matrix")
        if len(correlations) > 1:
            self.oo.store("autocorr", cell_row(list(correlations[1:])))
            lags, own = [str(lag) for lag in range(1, len(correlations))], np.diagonal(correlations[1:], 0, 1, 2).T
            table = output.tables["autocorrelations"] = selection.by_variable(lags, own)
            output.show(titles[1], replace(table, index="Order"), f"{tex_prefix}_autocorr_matrix", only=shown)

    def _decomposition(self, percent: np.ndarray, variance: np.ndarray, title: str, tex_name: str) -> None:
        selection, output = self.selection, self.output
        self.oo["variance_decomposition"] = percent
        table = output.tables["variance_decomposition"] = selection.by_variable(selection.shocks, percent)
        if len(selection.shocks) > 1:
            output.show(title, table, tex_name, ".2f", only=np.isfinite(variance))
        observed, errors = self._measured()
        if errors.any():
            parts = np.column_stack([percent[observed] * variance[observed, None], 100 * errors])
            self.oo["variance_decomposition_ME"] = parts = parts / (variance[observed] + errors)[:, None]
            table = Table([selection.labels[row] for row in observed], (*selection.shocks, "ME"), parts, "VARIABLE")
            output.show(f"{title} WITH MEASUREMENT ERROR", table, f"{tex_name}_ME", ".2f")

    def _measured(self) -> tuple[np.ndarray, np.ndarray]:
        """The places of the `varobs` variables among those listed, and the variances of their measurement errors."""
        errors, rows = self.options.errors, self.selection.rows.tolist()
        listed = [place for place, row in enumerate(rows) if row in errors]
        return np.array(listed, dtype=np.intp), np.array([errors[rows[place]] for place in listed])


def warn_of_no_sample(periods: int, drop: int, warn: Warn) -> None:
    message = f"there is no simulation and there are no moments, because drop={drop} leaves none of {periods} periods"
    warn(message, hint="raise periods or lower drop; periods=0 gives theoretical moments")


def show_spectra(
    frequencies: np.ndarray, density: np.ndarray, selection: ListedVariables, output: Output
) -> dict[str, np.ndarray]:
    """`density` is [variable, frequency]. Returns `oo_.SpectralDensity`."""
    output.tables["spectral_density"] = Table(frequencies.tolist(), selection.labels, density.T, "frequency")
    panels = [Panel(name, frequencies, {name: row}, 0.0) for name, row in zip(selection.labels, density, strict=True)]
    output.plot(f"{output.name}_SpectralDensity", panels, "Spectral density", "frequency")
    return {"freqs": frequencies, "density": density}


def _with_small_variables(table: Table) -> Table:
    """A variable that moves must not look constant because of its units. The first columns are mean and deviation."""
    mean, deviation = table.values.T[:2]
    significant = np.zeros(table.values.shape, dtype=bool)
    significant[(deviation > 0) & (deviation < _SMALL), :3] = True
    significant[:, 0] &= np.abs(mean) > _SMALL * deviation
    return replace(table, significant=significant)


def cell_row(matrices: list[np.ndarray]) -> Value:
    return from_python(matrices).T
