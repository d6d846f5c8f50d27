"""Standard normal draws by the ziggurat method, in the sequence of Octave's `randn`.

The algorithms are published ones:

- The ziggurat is that of Marsaglia and Tsang (2000), "The ziggurat method for generating random variables", Journal of
  Statistical Software 5(8). Theirs are the recursion for the layers, the test at a layer's end, the choice of the
  layer by the lowest bits of the integer that gives the value, and `_EDGE` and `_AREA` for 256 layers.
- The tail is drawn as in Marsaglia (1964), "Generating a variable from the tail of the normal distribution",
  Technometrics 6(1), in the form with two logarithms that the ziggurat paper uses.
- The 32-bit words come from NumPy's MT19937, the Mersenne Twister of Matsumoto and Nishimura (1998). NumPy also seeds
  it, by their `init_by_array` of 2002. Neither is implemented here.
- A 53-bit uniform joins the top 27 bits of one word to the top 26 of the next, as does `genrand_res53` in the same
  authors' reference code.

Octave's sequence also rests on choices among these, and on conventions that the papers do not give. This module shares
them with Octave's generator, and would give other numbers without them:

- The seed is the only entry of the key for `init_by_array`. It is rounded to a whole number, and one outside 0 to
  2^32 - 1 becomes the nearer end of that range. NaN and infinity become 0.
- There are 256 layers, and `_AREA` has exactly these twelve significant digits.
- A candidate has 54 bits, where the paper's has 32. The first of two words gives its low 32 bits, and the low 22 bits
  of the second word give the rest.
- The candidate's lowest bit is its sign, with 1 for negative. The other 53 bits are its size, in units of 2^-53 of the
  layer's width. The lowest 8 bits of the size pick the layer.
- A draw from the tail is negative if bit 8 of the size is set, counting from 0. The candidate's sign is not used.
- The uniforms for a layer's end and for the tail are the 53-bit ones, taken from the next words of the same stream.

That these are shared is shown by the draws, which agree with Octave 7.3's to the last bit in a test.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

_LAYERS = 256
_EDGE = 3.6541528853610088  # where the tail begins
_AREA = 0.00492867323399  # of each layer
_SCALE = 2.0**53
_LARGEST_SEED = 2**32 - 1
_BATCH = 2**20  # candidates at a time, which bounds the memory and does not change the sequence


def seeded(seed: float) -> np.random.Generator:
    """The Mersenne Twister as `randn('state', seed)` starts it."""
    key = int(min(seed, _LARGEST_SEED) + 0.5) if 0 < seed < math.inf else 0
    twister = np.random.MT19937(0)
    twister.state = np.random.RandomState([key]).get_state(legacy=False)  # type: ignore[assignment]
    return np.random.Generator(twister)


@cache
def _layers() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each layer's width, the share of it that lies under the density throughout, and the density at its edge."""
    edges = [_EDGE]
    while len(edges) < _LAYERS - 1:
        edges.append(math.sqrt(-2 * math.log(_AREA / edges[-1] + math.exp(-(edges[-1] ** 2) / 2))))
    corners = np.array([0.0, *reversed(edges)])
    heights = np.exp(-(corners**2) / 2)
    widths = np.append(_AREA / heights[-1], corners[1:])
    return widths, np.roll(corners, 1) / widths, heights


def standard_normal(generator: np.random.Generator, count: int) -> np.ndarray:
    """A vector of `count` draws. It takes no more of the stream than it needs, so two calls give the same as one."""
    widths, inside, _ = _layers()
    draws, filled = np.empty(count), 0
    while filled < count:
        words = _words(generator, min(count - filled, _BATCH))
        bits = (words[:, 1] & 0x3FFFFF) << 32 | words[:, 0]
        size = bits >> 1
        values = np.where(bits & 1, -size, size) * widths[size % _LAYERS] / _SCALE
        kept = np.ones(len(words), dtype=bool)
        for place in np.flatnonzero(size >= inside[size % _LAYERS] * _SCALE).tolist():
            if kept[place]:
                values[place] = _settle(values[place], int(size[place]), _uniforms(generator, words, kept, place))
        values = values[kept & ~np.isnan(values)]
        draws[filled : filled + len(values)] = values
        filled += len(values)
    return draws


def _words(generator: np.random.Generator, pairs: int) -> np.ndarray:
    return generator.integers(2**32, size=(pairs, 2), dtype=np.uint32).astype(np.int64)


def _uniforms(generator: np.random.Generator, words: np.ndarray, kept: np.ndarray, place: int) -> Callable[[], float]:
    """Uniform draws from the words after `place`, which are then no longer candidates."""

    def uniform() -> float:
        nonlocal place
        place += 1
        high, low = words[place] if place < len(words) else _words(generator, 1)[0]
        kept[place : place + 1] = False
        return ((high >> 5 << 26) + (low >> 6)) / _SCALE or uniform()  # 0 has no logarithm

    return uniform


def _settle(value: float, size: int, uniform: Callable[[], float]) -> float:
    """A candidate at the end of its layer: the value, NaN if it is rejected, or a draw from the tail."""
    if layer := size % _LAYERS:
        below, above = _layers()[2][[layer, layer - 1]]
        return value if below + (above - below) * uniform() < math.exp(-value * value / 2) else math.nan
    while True:
        excess = -math.log(uniform()) / _EDGE
        if -2 * math.log(uniform()) > excess * excess:
            return -(_EDGE + excess) if size & _LAYERS else _EDGE + excess
