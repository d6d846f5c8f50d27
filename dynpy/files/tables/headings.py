"""Which variable a column's heading names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence


def named_variables(headings: Sequence[str], variables: Collection[str]) -> list[str]:
    """The headings, where one in another letter case is respelt as its variable.

    That needs a sure match: no other variable, and no other heading, differs from it in case alone.
    """
    rivals = Counter(name.lower() for names in (set(headings), variables) for name in names)
    spelling = {name.lower(): name for name in variables}
    return [spelling.get(one.lower(), one) if rivals[one.lower()] == 2 else one for one in headings]
