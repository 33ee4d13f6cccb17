"""Numbers in sentences."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import ROUND_FLOOR
from fractions import Fraction
from itertools import zip_longest

from ..arithmetic.algebraic import Point
from ..arithmetic.convert import digits_text
from ..arithmetic.rational import decimal_text, rounded


def at_least_percent(value: Fraction) -> str:
    """Rounded down, with enough digits to show how far it is from 100%."""
    digits = 4
    while value < 1 and 1 - rounded(value, digits - 1, ROUND_FLOOR) > 2 * (1 - value):
        digits += 1
    return decimal_text(100 * value, digits, ROUND_FLOOR) + "%"


def point_text(point: Point, names: Sequence[str], units: Sequence[str] = ()) -> str:
    parts = zip_longest(names, point, units, fillvalue="")
    return ", ".join(f"{name} = {digits_text(x, 6)} {unit}".rstrip() for name, x, unit in parts)  # type: ignore[arg-type]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
