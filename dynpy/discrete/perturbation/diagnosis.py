"""Why a model has no unique stable solution, in the author's terms."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from dynpy.discrete.failures import Failure, Info
from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.messages.diagnostics import Diagnostic, error
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.dependence import dependence, listing
from dynpy.numerics.matrices.qz import participation
from dynpy.numerics.structure import dependent_rows, is_clearly_regular

SUSPECT_RCOND = 1e-14  # an impact matrix with a smaller reciprocal condition number is tested for dependence
IMPACT_TOLERANCE = 1e-15  # of that test
_ROOTS_SHOWN = 5
_SMALLEST_LOADING = 1e-3  # relative to the largest; a variable with less is not named
_GENERIC_ROOTS = (0.7311, -1.3177)  # a regular model is singular at both only by coincidence


def dependent_equations(system: LinearSystem) -> Failure | None:
    """The failure if det(lag / z + now + lead z) vanishes for every z, so that no count of roots means anything."""
    first, second = (system.lag / z + system.now + system.lead * z for z in _GENERIC_ROOTS)
    if is_clearly_regular(first) or not (dependent_rows(first) and dependent_rows(second)):
        return None
    return singular(lambda: dependence(system.names, first))


def singular(findings: Callable[[], list[str]]) -> Failure:
    headline = "the linearised equations do not determine all variables"
    hint = "replace a redundant equation (often one that Walras' law implies) with the missing one"
    return Failure(Info.SINGULAR, lambda: [error("\n".join([headline, *findings()]), hint=hint)])


def qz_failure() -> Failure:
    hint = "rescale the equations so that their coefficients are of similar size, and run model_diagnostics"
    return Failure(Info.QZ_FAILED, lambda: [error("the generalised Schur (QZ) decomposition failed", hint=hint)])


def wrong_count(system: LinearSystem, pencil: tuple[Array, Array], roots: np.ndarray, limit: float) -> Failure:
    """The Blanchard-Kahn order condition fails. Roots of modulus below `limit` count as stable."""
    needed, moduli = len(system.variables.jumpers), np.sort(np.abs(roots))[::-1]
    found = int(np.count_nonzero(~(moduli < limit)))
    if found > needed:
        info, verdict = Info.NO_STABLE_SOLUTION, "no stable equilibrium"
        hint = "look for an explosive process or debt rule, or a stock dated t that should be t-1, in these variables"
    else:
        info, verdict = Info.INDETERMINATE, "indeterminacy"
        hint = "look for a policy rule that responds too weakly, or a predetermined variable written with a lead"

    def explain() -> list[Diagnostic]:
        lines = [
            f"Blanchard & Kahn conditions are not satisfied: {verdict}",
            f"  {found} eigenvalue(s) larger than 1 in modulus for {needed} forward-looking variable(s)",
            *_nearest_roots(system, pencil),
        ]
        return [error("\n".join(lines), hint=hint)]

    misplaced = moduli[min(found, needed) : max(found, needed)]  # the fewest roots that would have to cross the limit
    # Dynare's info(2) measures from a modulus of 2, so it falls as an explosive root rises from 1.
    penalty = float(np.sum((misplaced - 1 - limit) ** 2))
    crowded = moduli[:found] if found > needed else moduli[found:]
    return Failure(info, explain, _distance(crowded, len(misplaced), limit), roots, penalty)


def _distance(moduli: np.ndarray, surplus: int, limit: float) -> float:
    """For the roots on the side of `limit` that has `surplus` too many. It grows as any of them moves away.

    The gaps of the nearest roots make it 0 at the edge. Alone they would stop growing once the root at fault has
    passed another one, so the gaps of the others scale them up.
    """
    gaps = np.sort(1 - np.minimum(moduli, limit) / np.maximum(moduli, limit))  # finite at 0 and infinity too
    return float(gaps[:surplus].sum() * (1 + gaps[surplus:].sum()))


def rank_failure(system: LinearSystem, free: Array, roots: np.ndarray) -> Failure:
    """The count is right, but some combination of jumpers has no bearing on the explosive roots."""

    def explain() -> list[Diagnostic]:
        jumpers = system.variables.jumpers[free > _SMALLEST_LOADING * free.max()]
        holding = np.flatnonzero(np.any(system.lead[:, jumpers], axis=1))
        lines = [
            "Blanchard & Kahn conditions are not satisfied: indeterminacy due to rank failure",
            "  the number of explosive roots is right, but they do not pin down: "
            + listing(map(system.names.variable, jumpers)),
            f"  their leads appear in: {listing(map(system.names.equation, holding.tolist()))}",
        ]
        hint = "one part of the model is explosive and another indeterminate: check the timing and coefficients of each"
        return [error("\n".join(lines), hint=hint)]

    return Failure(Info.RANK_FAILURE, explain, eigenvalues=roots)


def _nearest_roots(system: LinearSystem, pencil: tuple[Array, Array]) -> list[str]:
    """Each root with the variables of largest participation factor, which does not depend on their units."""
    owners = np.concatenate([system.variables.states, system.variables.jumpers])
    roots, factors = participation(pencil)
    with np.errstate(all="ignore"):
        gaps = np.abs(np.log(np.abs(roots)))
    lines = ["  roots nearest the unit circle, and the variables that load on them:"]
    usable = np.flatnonzero((np.abs(roots) < 1e8) & (roots.imag >= 0))
    for k in usable[np.argsort(gaps[usable], kind="stable")][:_ROOTS_SHOWN]:
        weights = np.bincount(owners, factors[:, k])
        leading = [i for i in np.argsort(-weights, kind="stable")[:4] if weights[i] > 0.1 * weights.max()]
        pair = " (complex pair)" if roots[k].imag else ""
        lines.append(f"    modulus {abs(roots[k]):.6g}{pair}: {listing(map(system.names.variable, leading))}")
    return lines if len(lines) > 1 else []
