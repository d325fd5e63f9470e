"""Errors that version 0.1.0 pickled name this module."""

from ..errors import CostRangeError as PriceRangeError

__all__ = ["PriceRangeError"]
