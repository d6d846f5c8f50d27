"""Moved to `dynpy.numerics.matrices`."""

from dynpy.numerics.matrices.arrays import MAX_ENTRIES, check_size
from dynpy.numerics.matrices.tensors import distinct_products, fold

__all__ = ["MAX_ENTRIES", "check_size", "distinct_products", "fold"]
