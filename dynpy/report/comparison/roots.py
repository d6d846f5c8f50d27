"""The roots of two models as rates per unit of time, each beside the nearest of the other."""

from __future__ import annotations

import math

import numpy as np

from dynpy.report.comparison.findings import Side

NEGLIGIBLE_ROOT = 1e-9


def side_by_side(reference: Side, side: Side) -> tuple[list[str], list[list[complex]]]:
    """The header and the rows, by rising rate. A root that has no partner stands beside NaN."""
    theirs, ours, rows = _columns(reference), _columns(side), []
    for places in _paired(*(next(iter(columns.values())) for columns in (theirs, ours))):
        sides = zip((theirs, ours), places, strict=True)
        rows.append([complex(math.nan if at is None else column[at]) for one, at in sides for column in one.values()])
    return [*theirs, *ours], rows


def _columns(side: Side) -> dict[str, np.ndarray]:
    """Rates come first. A root L over a period h has the rate 2(L - 1)/(h(L + 1)) by the midpoint rule, which
    that form keeps exactly, and log(L)/h if it compounds continuously."""
    roots = np.zeros(0, complex) if side.roots is None else side.roots
    if not side.step:
        return {f"{side.label} rate": roots}
    size = np.abs(roots)
    zero, infinite = size < NEGLIGIBLE_ROOT, ~(size < 1 / NEGLIGIBLE_ROOT)
    plain = np.where(zero | infinite, 1, roots) + 0j
    with np.errstate(all="ignore"):
        midpoint = np.where(plain == -1, np.inf, 2 * (plain - 1) / (plain + 1) / side.step)
    return {
        f"{side.label} rate": np.select([zero, infinite], [-2 / side.step, 2 / side.step], midpoint),
        f"{side.label} log rate": np.select([zero, infinite], [-np.inf, np.inf], np.log(plain) / side.step),
        f"{side.label} root": np.select([zero, infinite], [0, np.inf], plain),
    }


def _paired(first: np.ndarray, second: np.ndarray) -> list[tuple[int | None, int | None]]:
    from scipy.optimize import linear_sum_assignment

    a, b = (np.where(np.isfinite(rates), rates, 1 / NEGLIGIBLE_ROOT) for rates in (first, second))
    chords = np.abs(a[:, None] - b) / np.outer(np.hypot(1, np.abs(a)), np.hypot(1, np.abs(b)))
    # The root of the distance prefers one exact match to two near ones.
    rows, columns = (found.tolist() for found in linear_sum_assignment(np.sqrt(chords)))
    pairs: list[tuple[complex, int | None, int | None]] = [(a[i], i, j) for i, j in zip(rows, columns, strict=True)]
    pairs += [(a[i], i, None) for i in sorted({*range(len(a))} - {*rows})]
    pairs += [(b[j], None, j) for j in sorted({*range(len(b))} - {*columns})]
    return [(i, j) for _, i, j in sorted(pairs, key=lambda pair: (pair[0].real, pair[0].imag))]
