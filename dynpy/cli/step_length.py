"""The value of `--step`."""

from __future__ import annotations

from argparse import ArgumentTypeError


def step_length(text: str) -> float:
    above, slash, below = text.partition("/")
    try:
        return float(above) / float(below) if slash else float(above)
    except (ValueError, ZeroDivisionError):
        raise ArgumentTypeError(f"'{text}' is no number or fraction, such as 0.25 or 1/3") from None
