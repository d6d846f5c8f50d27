"""The skewness of shocks. `M_.Skew_e` has a row (i, j, k, value) for each nonzero entry, with i <= j <= k from 1."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dynpy.commands.runtime.evaluator import Evaluator
from dynpy.commands.runtime.structs import Struct
from dynpy.messages.diagnostics import ModelError, UnsupportedError
from dynpy.messages.wording import listed
from dynpy.model.symbols import Kind
from dynpy.numerics.skew_normal import LARGEST_SKEWNESS, SkewNormal
from dynpy.syntax.statements import SkewShock

Triple = tuple[int, ...]  # the places of three shocks, from 0 and rising


def stored_skewness(M: Struct) -> dict[Triple, float]:
    if M.get("Skew_e") is None or not M.vector("Skew_e").size:
        return {}
    rows = M.matrix("Skew_e", (M.vector("Skew_e").size // 4, 4)).tolist()
    return {tuple(sorted(int(index) - 1 for index in row[:3])): row[3] for row in rows if row[3]}


def triple(places: Sequence[int]) -> Triple:
    """From one shock, or three."""
    return tuple(sorted(places)) * (3 // len(places))


def store_skewness(M: Struct, changes: Mapping[Triple, float]) -> None:
    """The changed entries go last, as in Dynare."""
    entries = [entry for entry in stored_skewness(M).items() if entry[0] not in changes] + sorted(changes.items())
    M["Skew_e"] = np.array([[*np.add(places, 1), value] for places, value in entries if value]).reshape(-1, 4)


def skewness_entry(line: SkewShock, evaluator: Evaluator) -> dict[Triple, float]:
    """The entry that a line of a shocks block sets."""
    for name in line.variables:
        evaluator.symbols.require(name, Kind.EXOGENOUS)
    names = [name.name for name in line.variables]
    places = list(map(evaluator.symbols.names(Kind.EXOGENOUS).index, names))
    return {triple(places): evaluator.number(line.value, f"the skewness of {listed(names)}")}


def refuse_skewness(M: Struct) -> None:
    """For estimation and filters, which would take the shocks for normal."""
    if stored_skewness(M):
        hint = "to treat the shocks as normal, remove the skew lines, or set M_.Skew_e = zeros(0, 4); above"
        raise UnsupportedError("dynpy does not estimate or filter with skewed shocks", hint=hint)


@dataclass(frozen=True)
class Skewness:
    """The entries of `M_.Skew_e`, and the names of the varexo."""

    entries: Mapping[Triple, float]
    names: Sequence[str]

    def __bool__(self) -> bool:
        return bool(self.entries)

    def coefficients(self, covariance: np.ndarray, with_process: Sequence[int]) -> np.ndarray:
        """One for each shock. Raises unless skew-normal draws can have these moments."""
        found = np.zeros(len(self.names))
        for places, value in self.entries.items():
            if not 0 <= places[0] <= places[-1] < len(found):
                raise ModelError(f"M_.Skew_e names a shock outside 1 to {len(found)}", hint="set it in a shocks block")
            shock, names = places[0], listed(dict.fromkeys(self.names[place] for place in places))
            if shock != places[-1]:
                hint = "remove that skew line; Dynare 7 cannot draw them either"
                raise UnsupportedError(f"dynpy cannot draw shocks with co-skewness, as {names} have", hint=hint)
            if not abs(value) < LARGEST_SKEWNESS:
                message = f"the skewness of {names} is {value:g}, but a skew-normal shock's lies within ±0.995"
                raise ModelError(message, hint="lower it, or give the shock a process, such as a mixture of normals")
            if np.delete(covariance[shock], shock).any():
                hint = "remove the correlation, or write the common part as a shock of its own"
                raise UnsupportedError(f"the skewed shock {names} cannot be correlated with another", hint=hint)
            if shock in with_process:
                raise ModelError(f"{names} has both a process and a skewness", hint="remove one of the two")
            found[shock] = value
        return found


def distribution_fields(skewness: np.ndarray, variances: np.ndarray) -> dict[str, np.ndarray]:
    """`M_.csn`: the parameters of the closed skew-normal distribution of independent shocks."""
    (location, scale, delta), deviations = SkewNormal.with_skewness(skewness), np.sqrt(variances)
    slant = delta / np.sqrt(1 - delta**2) / np.where(deviations > 0, deviations * scale, np.inf)
    return {
        "mu_e": location * deviations,
        "Sigma_e": np.diag(scale**2 * variances),
        "Gamma_e": np.diag(slant),
        "nu_e": np.zeros(len(scale)),
        "Delta_e": np.eye(len(scale)),
    }
