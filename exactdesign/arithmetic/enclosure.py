"""Bounds that hold whatever the rounding."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction

from .rational import decimal_text, log2_ceiling, rounded, terminating_digits


@dataclass(frozen=True)
class Enclosure:
    """The true value is proved to lie in [lower, upper]. It is printed rounded outward.

    >>> print(Enclosure(Fraction(2, 3), Fraction(2, 3)).outward(4))
    [0.6666, 0.6667]
    """

    lower: Fraction
    upper: Fraction

    def __contains__(self, value: Fraction | float) -> bool:
        return self.lower <= value <= self.upper

    @property
    def relative_width(self) -> Fraction:
        return (self.upper - self.lower) / (abs(self.lower) or abs(self.upper) or 1)

    def outward(self, digits: int) -> Enclosure:
        return Enclosure(
            rounded(self.lower, digits, ROUND_FLOOR), rounded(self.upper, digits, ROUND_CEILING)
        )

    def intersect(self, other: Enclosure) -> Enclosure:
        return Enclosure(max(self.lower, other.lower), min(self.upper, other.upper))

    def to_json(self) -> dict[str, str]:
        return {
            "lower": decimal_text(self.lower, terminating_digits(self.lower) or 20, ROUND_FLOOR),
            "upper": decimal_text(self.upper, terminating_digits(self.upper) or 20, ROUND_CEILING),
        }

    def __str__(self) -> str:
        return "[{lower}, {upper}]".format(**self.to_json())

    def __repr__(self) -> str:
        return f"Enclosure{self}"


def digits_for(tolerance: Fraction) -> int:
    """Significant digits whose rounding costs at most 1% of a relative tolerance."""
    digits = max(4, -log2_ceiling(tolerance) * 3 // 10)
    while Fraction(1000, 10**digits) > tolerance:
        digits += 1
    return digits
