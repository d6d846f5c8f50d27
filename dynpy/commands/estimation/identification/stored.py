"""`MODEL/identification/MODEL_identif.mat`, under Dynare's names. Dynare too puts nothing in `oo_`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.identification.findings import Draw, Findings
from dynpy.commands.estimation.posterior.folders import Folders
from dynpy.commands.runtime.session import Session
from dynpy.estimation.identification import collinearity
from dynpy.estimation.identification.analysis import Criterion
from dynpy.estimation.identification.ranks import Verdict
from dynpy.estimation.identification.strength import Information, spectral_gram
from dynpy.numerics.matrices.arrays import Array

_GRID = 5000
_EXTREMES = 4  # so many of the largest singular values are kept, and as many of the smallest


def save(session: Session, found: Findings, draws: Sequence[Draw], point: str, options: Options) -> None:
    if not (folders := Folders.of(session)).own:
        return
    results = {f"ide_{key.value}_point": _of_verdict(it) for key, it in found.analysis.verdicts.items()}
    for criterion in found.slopes:
        results[f"ide_{criterion.value}_point"] |= _of_jacobian(found, criterion)
    if Criterion.SPECTRUM in found.analysis.verdicts:
        results["ide_spectrum_point"] |= _of_spectrum(found, options.get("grid_nbr", _GRID))
    if found.information:
        results["ide_hess_point"] = _of_information(found, found.information)
    results["store_options_ident"] = _settings(found, options)
    start = f"identification/{folders.name}"
    folders.save({f"{start}_{point}_identif.mat": results, f"{start}_identif.mat": results | _of_draws(draws)})


def _settings(found: Findings, options: Options) -> dict[str, Any]:
    """Those that were written, on top of the defaults."""
    request, question = found.request, found.question
    return {
        **{f"no_identification_{key.value}": key not in question.criteria for key in Criterion},
        "no_identification_strength": not request.strength,
        "order": found.analysis.observed.around.centre.rule.order,
        "ar": question.lags,
        "useautocorr": question.correlations,
        "periods": request.periods,
        "prior_mc": request.draws,
        "prior_range": request.uniform,
        "advanced": request.largest_set > 0,
        "normalize_jacobians": request.normalised,
        "tol_rank": question.floors.rank,
        "tol_deriv": question.floors.effect,
        "grid_nbr": _GRID,
        "analytic_derivation": 1,  # Dynare's default, which has no effect here
        "analytic_derivation_mode": -1,  # Dynare's number for differences
        **{name: it for name, it in options.items() if isinstance(it, int | float | str)},
    }


def _row(values: Any) -> Array:
    return np.array(values, dtype=float, ndmin=2)


def _of_verdict(verdict: Verdict) -> dict[str, Any]:
    """`indno` has a row for each group. `jweak` marks parameters of which two alone cannot be told apart."""
    groups = [np.isin(np.arange(verdict.count), group.members) for group in verdict.groups]
    idle = sum((row for row in groups if row.sum() == 1), np.zeros(verdict.count))
    twins = np.zeros((verdict.count,) * 2)
    for group, row in zip(verdict.groups, groups, strict=True):
        twins += np.outer(row, row) * (group.surplus == len(group.members) - 1)
    np.fill_diagonal(twins, 0.0)
    return {
        "rank": len(verdict.basis),
        "ino": verdict.count - len(verdict.basis),
        "ind0": _row(1 - idle),
        "indno": _row(sorted(groups, key=lambda row: row.sum() > 1) or np.zeros(verdict.count)),  # idle ones first
        "jweak": _row(twins.any(axis=0)),
        "jweak_pair": _row(twins[np.tril_indices(verdict.count)]),
    }


def _of_jacobian(found: Findings, criterion: Criterion) -> dict[str, Any]:
    word, slopes, normalised = criterion.value.upper(), found.slopes[criterion], found.normalised(criterion)
    moving = slopes.any(axis=1)
    fields = {
        word: found.analysis.jacobians[criterion].values[moving],
        f"d{word}": slopes,
        f"si_d{word}": slopes[moving],
        f"ind_d{word}": _row(np.flatnonzero(moving) + 1),
        "cond": np.linalg.cond(normalised) if moving.any() else np.inf,
        "Mco": collinearity.with_all_others(normalised),
        "Pco": collinearity.pairwise(normalised),
    }
    if criterion in found.sensitivities:
        fields[f"si_d{word}norm"] = _row(found.sensitivities[criterion])
    if criterion is Criterion.MOMENTS and found.patterns and moving.any():
        _, singular, directions = np.linalg.svd(slopes[moving], full_matrices=False)
        kept = [k for k in range(len(singular)) if not _EXTREMES <= k < len(singular) - _EXTREMES]
        others = np.empty((len(found.parameters), len(found.patterns)), dtype=object)
        for index, size in np.ndindex(others.shape):
            others[index, size] = _row(found.patterns[size][index].others) + 1
        cosines = np.array([[one.cosine for one in patterns] for patterns in found.patterns]).T
        fields |= {"S": singular[kept], "V": directions[kept].T, "pars": others, "cosndMOMENTS": cosines}
    return fields


def _of_spectrum(found: Findings, intervals: int) -> dict[str, Any]:
    observed = found.analysis.observed
    gram, means = spectral_gram(observed, intervals), observed.means.slopes
    whole = gram + means @ means.T
    return {"dSPECTRUM": whole, "dSPECTRUM_NO_MEAN": gram} | _of_gram(
        whole, found.analysis.verdicts[Criterion.SPECTRUM]
    )


def _of_gram(gram: Array, verdict: Verdict) -> dict[str, Any]:
    """For a matrix J'J, Dynare's `Mco` is the squared cosine in J, and `Pco` is between its own scaled columns."""
    sizes = np.where(_of_verdict(verdict)["ind0"][0], np.sqrt(gram.diagonal()), np.inf)
    roots, directions = np.linalg.eigh(cosines := gram / np.outer(sizes, sizes))
    factor = (directions * np.sqrt(roots.clip(0))).T * np.isfinite(sizes)
    return {
        "cond": np.linalg.cond(cosines),
        "Pco": collinearity.pairwise(cosines),
        "Mco": collinearity.with_all_others(factor) ** 2,
    }


def _of_information(found: Findings, information: Information) -> dict[str, Any]:
    values, identified = found.analysis.values, information.verdict.identified
    precisions = np.where(identified, 1 / information.standard_errors, np.nan)
    return {
        **_of_verdict(information.verdict),
        **_of_gram(information.matrix, information.verdict),
        "AHess": information.matrix,
        "params": _row(values),
        "ide_strength_dMOMENTS": _row(np.abs(values) * precisions),
        "ide_strength_dMOMENTS_prior": _row(found.prior_deviations * precisions),
        "deltaM": np.abs(values) * information.precisions_alone,
        "deltaM_prior": found.prior_deviations * information.precisions_alone,
        "identified_parameter_indices": _row(np.flatnonzero(identified) + 1),
    }


def _of_draws(draws: Sequence[Draw]) -> dict[str, Any]:
    """Each field has a row for each draw."""
    if not draws:
        return {}
    results: dict[str, Any] = {"pdraws": _row([draw.values for draw in draws])}
    for key in (key for key in Criterion if all(key in draw.verdicts for draw in draws)):
        word, verdicts = key.value.upper(), [_of_verdict(draw.verdicts[key]) for draw in draws]
        fields = {
            name: np.vstack([one[name] for one in verdicts]) * 1.0 for name in ("ino", "ind0", "jweak", "jweak_pair")
        }
        if key in draws[0].collinearity:
            fields["Mco"] = _row([draw.collinearity[key] for draw in draws])
        if key in draws[0].sensitivities:
            fields[f"si_d{word}norm"] = _row([draw.sensitivities[key] for draw in draws])
        results[f"IDE_{word}"] = fields
    return results
