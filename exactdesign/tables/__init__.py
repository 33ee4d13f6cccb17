"""Certified tables: many rows, computed in parallel and kept as they finish."""

from .command import table

__all__ = ["table"]
