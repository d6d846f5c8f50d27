"""The failures that both kinds of time share."""

from dynpy.model.failures import Failure, Info, PerturbationError, or_raise, residual_distance

__all__ = ["Failure", "Info", "PerturbationError", "or_raise", "residual_distance"]
