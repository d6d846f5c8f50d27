"""Draws from a given sample, and from distributions of counts and matrices."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import count_of, integer, is_blank, is_true, numbers, scalar, shape_of, text, vector
from dynpy.matlab.classes import random_stream
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.indexing import pick
from dynpy.matlab.library.arguments import flags, shape_from, split_options
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import DataTable, Value

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Sampling")
_PREFIXES = {"normal": "norm", "uniform": "unif", "lognormal": "logn", "gamma": "gam", "beta": "beta", "t": "t"}
_PREFIXES |= {"exponential": "exp", "chisquare": "chi2", "poisson": "poiss", "binomial": "bino", "f": "f"}


def _positions(among: int, count: Value, replaces: Value, weights: Value, machine: Interpreter) -> np.ndarray:
    """A column, counted from 1."""
    size, shares = shape_from((1.0, count))[1], None if is_blank(weights) else vector(weights) / vector(weights).sum()
    if size > among and not is_true(replaces):
        raise MatlabError(f"{size} values cannot be drawn from {among} without replacement", "allow replacement")
    if shares is not None and (len(shares) != among or not (shares >= 0).all()):
        raise MatlabError(f"the weights must be {among} numbers, none negative and not all zero")
    return machine.host.random.choice(among, size, is_true(replaces), shares)[:, None] + 1.0


@TABLE("randsample")
def randsample(
    source: Value, count: Value, replaces: Value = False, weights: Value = None, *, machine: Interpreter
) -> Value:
    """A single number n stands for 1 to n."""
    if type(source) is float:
        return _positions(shape_from((1.0, source))[1], count, replaces, weights, machine)
    return pick(source, [_positions(count_of(source), count, replaces, weights, machine)])


@TABLE("datasample")
def datasample(source: Value, count: Value, *rest: Value, machine: Interpreter) -> tuple:
    given, settings = split_options(rest, "replace", "weights")
    axis = integer(given[0]) - 1 if given else int(shape_of(source)[0] == 1 and not isinstance(source, DataTable))
    chosen = _positions(shape_of(source)[axis], count, settings.get("replace", True), settings.get("weights"), machine)
    return pick(source, [chosen if n == axis else ":" for n in range(len(shape_of(source)))]), chosen.T


@TABLE("binornd")
def binornd(trials: Value, chance: Value, *sizes: Value, machine: Interpreter) -> np.ndarray:
    return machine.host.random.binomial(
        numbers(trials).astype(int), numbers(chance), shape_from(sizes) if sizes else None
    )


@TABLE("mnrnd")
def mnrnd(trials: Value, chances: Value, rows: Value = 1.0, *, machine: Interpreter) -> np.ndarray:
    return machine.host.random.multinomial(
        integer(trials), vector(chances), shape_from((rows, float(count_of(chances))))[0]
    )


@TABLE("wishrnd")
def wishrnd(scale: Value, freedom: Value, *, machine: Interpreter) -> np.ndarray:
    """By Bartlett's decomposition."""
    root, random = np.linalg.cholesky(numbers(scale)), machine.host.random
    spreads = np.sqrt(random.chisquare(scalar(freedom) - np.arange(len(root))))
    factor = root @ (np.tril(random.standard_normal(root.shape), -1) + np.diag(spreads))
    return factor @ factor.T


@TABLE("iwishrnd")
def iwishrnd(scale: Value, freedom: Value, *, machine: Interpreter) -> np.ndarray:
    return np.linalg.inv(wishrnd(np.linalg.inv(numbers(scale)), freedom, machine=machine))


@TABLE("bootstrp")
def bootstrp(count: Value, function: Value, first: Value, *more: Value, machine: Interpreter) -> tuple:
    """A row of statistics for each sample of rows, and a column of the rows drawn."""
    data = [pick(one, [":"]) if shape_of(one)[0] == 1 else one for one in (first, *more)]
    rows = (
        machine.host.random.integers(shape_of(data[0])[0], size=shape_from((float(shape_of(data[0])[0]), count))) + 1.0
    )
    samples = ([pick(one, [drawn[:, None], ":"]) for one in data] for drawn in rows.T)
    return np.array([vector(machine.invoke(function, sample, 1)[0]) for sample in samples]), rows


TABLE.add("RandStream", random_stream.construct)
TABLE.add("randg", lambda shape=1.0, *sizes, machine: machine.invoke("gamrnd", [shape, 1.0, *sizes], 1)[0])
TABLE.add("unidrnd", lambda most, *sizes, machine: machine.invoke("randi", [most, *sizes], 1)[0])


def _by_name(ending: str, name: Value, rest: tuple[Value, ...], machine: Interpreter) -> Value:
    """`pdf('Normal', ...)` is `normpdf(...)`."""
    word = flags([text(name)], *_PREFIXES, *_PREFIXES.values()).pop()
    return machine.invoke(_PREFIXES.get(word, word) + ending, list(rest), 1)[0]


for _name, _ending in {"pdf": "pdf", "cdf": "cdf", "icdf": "inv", "random": "rnd"}.items():
    TABLE.add(_name, lambda name, *rest, machine, ending=_ending: _by_name(ending, name, rest, machine))
