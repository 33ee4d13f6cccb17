"""Domains that come from files."""

from __future__ import annotations

import os
from collections.abc import Callable

from ..domains import Domain, Finite
from .sample import read_sample


def candidates(source: object) -> Finite:
    """Every factor column counts; a column of weights is left aside."""
    source = getattr(source, "points", source)
    sample = read_sample(source)
    points = sample.arrays()[0]
    named = isinstance(source, str | os.PathLike)
    name = f"points:{sample.reading.source}" if named else f"a set of {len(points):,} candidates"
    return Finite(points, sample.exact_points, name, sample.names)


LOADERS: dict[str, Callable[[str], Domain]] = {"points": candidates}
