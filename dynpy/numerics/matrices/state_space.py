"""A linear process in discrete time, as plain arrays."""

from __future__ import annotations

from typing import NamedTuple

from dynpy.numerics.matrices.arrays import Array


class StateSpace(NamedTuple):
    """s(t) = transition s(t-1) + impulse u(t) and y(t) = loading s(t-1) + direct u(t), with white noise u."""

    transition: Array
    impulse: Array
    loading: Array
    direct: Array
