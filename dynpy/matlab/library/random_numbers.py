"""Random numbers, from the generator that the host shares. `randn` follows Octave's sequence, not MATLAB's."""

from __future__ import annotations

import copy
import math
import time
import zlib
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import integer, is_text, numbers, vector
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.library.arguments import shape_from
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import Value
from dynpy.numerics.normal_draws import seeded, standard_normal

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Random numbers")


@TABLE("rng")
def rng(seed: Value = None, generator: Value = None, *, machine: Interpreter, nargout: int) -> Value:
    """A saved state is the number of a copy kept here."""
    saved = machine.settings.setdefault("generators", [])
    if nargout:
        saved.append(copy.deepcopy(machine.host.random))
    if isinstance(seed, dict):
        machine.host.random = copy.deepcopy(saved[integer(seed["State"])])
    elif is_text(seed):
        machine.host.random = np.random.default_rng() if seed == "shuffle" else seeded(0)
    elif seed is not None:
        machine.host.random = seeded(seed if type(seed) is float else zlib.crc32(vector(seed).tobytes()))
    return {"Type": "twister", "Seed": 0.0, "State": len(saved) - 1.0} if nargout else None


@TABLE("set_dynare_seed")
def set_dynare_seed(first: Value, second: Value = None, *, machine: Interpreter) -> None:
    """A seed, 'default', 'clock' or 'reset', which goes back to the last one; or an algorithm's name and a seed."""
    seed = first if second is None else second
    if is_text(seed):
        last = machine.settings.get("dynare_seed", 0.0)
        known = {"default": 0.0, "reset": last, "clock": float(time.time_ns() % 2**32)}
        if str(seed) not in known:
            raise MatlabError(f"set_dynare_seed does not know '{seed}'", "give a number, 'default', 'reset' or 'clock'")
        seed = known[seed]
    machine.settings["dynare_seed"] = seed
    rng(seed, machine=machine, nargout=0)


def _basic(sample: Callable[[np.random.Generator, int], np.ndarray]) -> Callable[..., Value]:
    def draw(*sizes: Value, machine: Interpreter) -> Value:
        if sizes and is_text(sizes[0]) and sizes[0] in ("seed", "state", "twister"):
            return rng(*sizes[1:], machine=machine, nargout=int(len(sizes) == 1))
        shape = shape_from(sizes)
        return sample(machine.host.random, math.prod(shape)).reshape(shape, order="F")

    return draw


TABLE.add("rand", _basic(np.random.Generator.random))
TABLE.add("randn", _basic(standard_normal))


def _with_parameters(method: str, count: int) -> Callable[..., Value]:
    def draw(*arguments: Value, machine: Interpreter) -> np.ndarray:
        shape = shape_from(arguments[count:]) if arguments[count:] else None
        return getattr(machine.host.random, method)(*map(numbers, arguments[:count]), size=shape)

    return draw


for _name, _method, _count in (
    ("normrnd", "normal", 2),
    ("unifrnd", "uniform", 2),
    ("lognrnd", "lognormal", 2),
    ("gamrnd", "gamma", 2),
    ("betarnd", "beta", 2),
    ("exprnd", "exponential", 1),
    ("chi2rnd", "chisquare", 1),
    ("trnd", "standard_t", 1),
    ("poissrnd", "poisson", 1),
):
    TABLE.add(_name, _with_parameters(_method, _count))


@TABLE("randi")
def randi(limits: Value, *sizes: Value, machine: Interpreter) -> np.ndarray:
    low, high = (1, *map(integer, vector(limits)))[-2:]
    return machine.host.random.integers(low, high, shape_from(sizes), endpoint=True)


@TABLE("randperm")
def randperm(count: Value, kept: Value = None, *, machine: Interpreter) -> np.ndarray:
    return machine.host.random.permutation(shape_from((1.0, count))[1])[: integer(kept or count)] + 1


@TABLE("mvnrnd")
def mvnrnd(mean: Value, covariance: Value, count: Value = None, *, machine: Interpreter) -> np.ndarray:
    means = numbers(mean).reshape(-1, len(numbers(covariance)))
    rows, columns = shape_from((count or float(len(means)), float(means.shape[1])))
    return means + machine.host.random.multivariate_normal(np.zeros(columns), numbers(covariance), rows, "raise")
