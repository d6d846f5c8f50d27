"""Why a model has no unique stable solution, in the author's terms."""

from __future__ import annotations

import numpy as np

from dynpy.discrete.perturbation.accuracy import Misfit
from dynpy.discrete.perturbation.blocks import DynamicBlock, dynamic_blocks
from dynpy.discrete.perturbation.causes import likely_cause
from dynpy.discrete.perturbation.derivatives import derivatives_of
from dynpy.discrete.perturbation.pencil import pencil_of
from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.messages.diagnostics import Diagnostic, Place, error
from dynpy.model.discrete import DiscreteModel
from dynpy.model.failures import Failure, Info, PerturbationError
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.dependence import dependence, listing
from dynpy.numerics.matrices.qz import OrderedQZ, participation
from dynpy.numerics.structure import dependent_columns, dependent_rows, is_clearly_regular

SUSPECT_RCOND = 1e-14  # an impact matrix with a smaller reciprocal condition number is tested for dependence
_ROOTS_SHOWN = 5
_BLOCKS_SHOWN = 3
_SMALLEST_LOADING = 1e-3  # relative to the largest; a variable with less is not named
_GENERIC_ROOTS = (0.7311, -1.3177)  # a regular model is singular at both only by coincidence


def dependent_equations(system: LinearSystem) -> Failure | None:
    """The failure if det(lag / z + now + lead z) vanishes for every z, so that no count of roots means anything."""
    first, second = (system.lag / z + system.now + system.lead * z for z in _GENERIC_ROOTS)
    if is_clearly_regular(first) or not (dependent_rows(first) and dependent_rows(second)):
        return None
    return singular(system, first)


def singular(system: LinearSystem, matrix: Array) -> Failure:
    """`matrix` is a singular sum of the system's own."""

    def explain() -> list[Diagnostic]:
        findings = dependence(system.names, matrix, sizes=system.sizes)
        scaled = system.scales.applied(matrix)
        longest = max(groups := dependent_rows(scaled), key=len, default=np.zeros(0))
        if len(longest) < 2 or any(len(group) == 1 for group in dependent_columns(scaled)):
            hint = "look for a parameter that is 0, or a product or power of variables that are 0 in the steady state"
        elif len(longest) == 2:
            hint = "two equations say the same to first order: replace one with the missing equation"
        else:
            hint = "replace a redundant equation (often one that Walras' law implies) with the missing one"
        headline = "the linearised equations do not determine all variables"
        return [error("\n".join([headline, *findings]), _place(system, longest[-1] if groups else None), hint)]

    return Failure(Info.SINGULAR, explain)


def static_dependence(model: DiscreteModel, point: SteadyState) -> list[str]:
    """What makes the static Jacobian singular. Its entries are sums over the dates, and may cancel."""
    static = model.static_jacobian.dense(point.y, point.x, point.parameters)
    try:
        system = derivatives_of(model).linearise(point)
    except PerturbationError:
        return dependence(derivatives_of(model).names, static) if np.isfinite(static).all() else []
    # A [static] equation has terms of its own.
    sizes = system.sizes + np.abs(static) if model.definition.static_equations else system.sizes
    return dependence(system.names, static * (sizes != 0), sizes=sizes) if np.isfinite(static).all() else []


def qz_failure() -> Failure:
    hint = "look for a redundant equation with model_diagnostics, or for many roots at the value of qz_criterium"
    return Failure(Info.QZ_FAILED, lambda: [error("the generalised Schur (QZ) decomposition failed", hint=hint)])


def inaccurate(system: LinearSystem, misfit: Misfit, order: int) -> Failure:
    """A rule that fails its check, even after refinement."""
    size = f"{misfit.share:.2g} of the size of its terms" if np.isfinite(misfit.share) else "more than can be computed"
    message = (
        f"the decision rule of order {order} cannot be computed accurately: "
        f"it misses {system.names.equation(misfit.equation)} by {size}"
    )
    hint = "look for equations that are nearly dependent, or a stable and an explosive root that nearly coincide"
    return Failure(Info.QZ_FAILED, lambda: [error(message, _place(system, misfit.equation), hint)])


def lost_in_rounding(system: LinearSystem, variable: int, share: float, order: int) -> Failure:
    message = (
        f"the decision rule of order {order} cannot be computed accurately: "
        f"rounding errors alone change the path of {system.names.variable(variable)} by {share:.1%}"
    )
    hint = "the linear rule has huge coefficients that nearly cancel, as near a rank failure: use a lower order"
    return Failure(Info.QZ_FAILED, lambda: [error(message, hint=hint)])


def wrong_count(system: LinearSystem, roots: np.ndarray, limit: float) -> Failure:
    """The Blanchard-Kahn order condition fails. Roots of modulus below `limit` count as stable."""
    needed, moduli = len(system.variables.jumpers), np.sort(np.abs(roots))[::-1]
    found = int(np.count_nonzero(~(moduli < limit)))
    info = Info.NO_STABLE_SOLUTION if found > needed else Info.INDETERMINATE

    def explain() -> list[Diagnostic]:
        verdict = "no stable equilibrium" if found > needed else "indeterminacy"
        lines = [
            f"Blanchard & Kahn conditions are not satisfied: {verdict}",
            f"  {found} eigenvalue(s) larger than 1 in modulus for {needed} forward-looking variable(s)",
        ]
        # A block that errs the other way only makes up for one of these.
        faulty = [block for block in dynamic_blocks(system, limit) if block.surplus * (found - needed) > 0]
        everything = np.arange(len(system.now))
        return [_blame(lines, faulty or [DynamicBlock(system, everything, everything, limit)])]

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


def rank_failure(system: LinearSystem, qz: OrderedQZ, limit: float) -> Failure:
    """The count is right, but some combination of jumpers has no bearing on the explosive roots."""

    def explain() -> list[Diagnostic]:
        free = qz.free_direction()
        jumpers = system.variables.jumpers[free > _SMALLEST_LOADING * free.max()]
        holding = np.flatnonzero(np.any(system.lead[:, jumpers], axis=1))
        lines = [
            "Blanchard & Kahn conditions are not satisfied: indeterminacy due to rank failure",
            "  the number of explosive roots is right, but they do not pin down: "
            + listing(map(system.names.variable, jumpers)),
            f"  their leads appear in: {listing(map(system.names.equation, holding.tolist()))}",
        ]
        hint = "one part of the model is explosive and another indeterminate: check the timing and coefficients of each"
        if faulty := [block for block in dynamic_blocks(system, limit) if block.surplus]:
            return [_blame(lines, faulty)]
        return [error("\n".join(lines), hint=hint)]

    return Failure(Info.RANK_FAILURE, explain, eigenvalues=qz.roots)


def _blame(lines: list[str], faulty: list[DynamicBlock]) -> Diagnostic:
    """The first block in full, with its roots. Later ones get only their own likely causes."""
    system, causes = faulty[0].whole, [likely_cause(block) for block in faulty[:_BLOCKS_SHOWN]]
    for index, (block, cause) in enumerate(zip(faulty, causes, strict=False)):
        fault = "no stable path" if block.surplus > 0 else "many stable paths"
        if len(block.rows) < len(system.now):
            lines.append(f"  {'also ' * bool(index)}{fault} for {_members(block)}")
        lines += [f"  {cause.finding}"] * bool(cause.finding)
    lines += _nearest_roots(faulty[0])
    return error("\n".join(lines), _place(system, causes[0].row), causes[0].hint)


def _members(block: DynamicBlock) -> str:
    """The variables and equations of a block, without those that only carry a longer lead or lag."""
    names = block.whole.names
    variables = listing(names.variable(column).partition("(")[0] for column in block.columns.tolist())
    described = [names.equation(row) for row in block.rows.tolist()]
    first, *others = [text for text in described if not text.startswith("added")] or described
    first = first.replace("equation ", "equations ", 1) if others and first.startswith("equation ") else first
    return f"{variables}, in {listing([first, *(text.removeprefix('equation ') for text in others)])}"


def _place(system: LinearSystem, row: int | None) -> Place:
    equation = system.origin.model.equation(row) if system.origin and row is not None else None
    return equation.at if equation else None


def _nearest_roots(block: DynamicBlock) -> list[str]:
    """Each root with the variables of largest participation factor, which does not depend on their units."""
    system, order = block.whole, block.system.variables
    owners = block.columns[np.concatenate([order.states, order.jumpers])]
    roots, factors = participation(pencil_of(block.system))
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
