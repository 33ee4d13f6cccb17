"""Designs whose moments are computed exactly, in the domain's coded units."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, cmp_to_key
from itertools import pairwise
from math import factorial, prod
from operator import mul

from .document import Malformed, Node, require
from .domain import Domain
from .measures import Design, all_distinct, read_weights
from .numbers import (
    Field,
    Real,
    coefficients_of,
    derivative,
    divide,
    height,
    horner,
    limit_height,
    power,
    read_point,
    reciprocal,
    sign,
)
from .polynomials import Exponent, monomial

MAX_ORBIT_VALUES = 8
MAX_ARRANGEMENTS = 100_000
MAX_ROOTS = 401


class Measure(ABC):
    size: int

    @abstractmethod
    def moment(self, exponent: Exponent) -> Real: ...

    def block(self, exponent: Exponent) -> Exponent:
        """Terms of different blocks are orthogonal."""
        return ()


class Points(Measure):
    def __init__(self, design: Design) -> None:
        self.size = design.size
        self.masses, self.scale = design.masses, reciprocal(sum(design.masses))
        self.axes, self.heights = [], []
        for axis, (centre, scale) in zip(zip(*design.points), design.domain.frame()):
            shrink = reciprocal(scale)
            coded = {
                x: x if (centre, scale) == (0, 1) else (x - centre) * shrink for x in set(axis)
            }
            self.axes.append([coded[x] for x in axis])
            self.heights.append(max(height(coefficients_of(x)) for x in coded.values()))

    def moment(self, exponent: Exponent) -> Real:
        limit_height(sum(map(mul, self.heights, exponent)), "a moment")
        column: Sequence[Real] = [1] * self.size
        for axis, times in zip(self.axes, exponent):
            for _ in range(times):
                column = list(map(mul, column, axis))
        return sum(x * mass for x, mass in zip(column, self.masses) if x != 0) * self.scale


def _arrangement_mean(powers: Sequence[int], values: Counter[Real]) -> Real:
    """The mean of Π s_i^powers[i], where the s_i are drawn from the values without replacement."""
    if not powers:
        return 1
    if len(values) ** len(powers) > MAX_ARRANGEMENTS:
        raise Malformed("a moment of an orbit has too many arrangements")
    return sum(
        _arrangement_mean(powers[1:], values - Counter([value]))
        * power(value, powers[0])
        * Fraction(count, values.total())
        for value, count in values.items()
    )


class Orbits(Measure):
    """All points with given coded squares, perhaps in any order, share the mass of their orbit."""

    def __init__(self, node: Node, domain: Domain, field: Field | None) -> None:
        node.only("symmetry", "squares", "weights")
        self.permuted = node["symmetry"].choice("signs", "signs and order") != "signs"
        self.orbits = [read_point(s, domain.dimension, field) for s in node["squares"].items(1)]
        self.weights = read_weights(node["weights"].exactly(len(self.orbits)), field)
        self.size = 0
        for index, squares in enumerate(self.orbits):
            signs = list(map(sign, squares))
            inside = min(signs) >= 0 and domain.holds_coded_squares(squares)
            require(inside, "design-inside", f"{node.path}.squares[{index}] is outside the domain")
            orders = 1
            if self.permuted:
                counts = Counter(squares).values()
                if len(counts) > MAX_ORBIT_VALUES:
                    node.fail(f"an orbit has at most {MAX_ORBIT_VALUES} distinct squares")
                orders = factorial(len(squares)) // prod(map(factorial, counts))
                by_value = cmp_to_key(lambda a, b: sign(a - b))  # type: ignore[operator]
                self.orbits[index] = tuple(sorted(squares, key=by_value))
            self.size += orders << sum(map(abs, signs))
        require(all_distinct(self.orbits), "distinct", f"{node.path} lists an orbit twice")
        self._even_moment = cache(self._mean)

    def block(self, exponent: Exponent) -> Exponent:
        return tuple(k % 2 for k in exponent)

    def moment(self, exponent: Exponent) -> Real:
        if any(self.block(exponent)):
            return 0
        halves = [k // 2 for k in exponent]
        return self._even_moment(tuple(sorted(filter(None, halves)) if self.permuted else halves))

    def _mean(self, powers: Exponent) -> Real:
        means = (
            _arrangement_mean(powers, Counter(s)) if self.permuted else monomial(powers, s)
            for s in self.orbits
        )
        return sum(weight * mean for weight, mean in zip(self.weights, means))


class Roots(Measure):
    """Equal weights at the roots of a rational polynomial, on a domain of one dimension."""

    def __init__(self, node: Node, domain: Domain) -> None:
        node.only("roots")
        given = [c.rational() for c in node["roots"].items(2, MAX_ROOTS + 1)]
        if domain.dimension != 1 or not domain.holds_coded_interval or given[-1] == 0:
            node.fail("expected an interval, and a nonzero leading coefficient")
        self.monic = [c / given[-1] for c in given]
        self.size = len(given) - 1
        self.sums = [Fraction(self.size)]
        chain = [self.monic, derivative(self.monic)]
        while rest := divide(chain[-2], chain[-1])[1]:
            chain.append([-c / abs(rest[-1]) for c in rest])

        def changes(x: int) -> int:
            values = filter(None, (horner(p, Fraction(x)) for p in chain))
            return sum(a * b < 0 for a, b in pairwise(values))

        # Sturm's theorem counts the roots in (-1, 1] of a polynomial without a repeated one.
        found = changes(-1) - changes(1) + (horner(self.monic, Fraction(-1)) == 0)
        inside = len(chain[-1]) == 1 and found == self.size
        require(inside, "roots-inside", "the roots are not all real, distinct and in the interval")

    def moment(self, exponent: Exponent) -> Real:
        """By Newton's identities for the sums of the powers of the roots."""
        limit_height(max(height([c]) for c in self.monic) * exponent[0], "a moment")
        lower = self.monic[-2::-1]
        while (k := len(self.sums)) <= exponent[0]:
            last = k * lower[k - 1] if k <= self.size else Fraction(0)
            self.sums.append(-sum(map(mul, lower, self.sums[:0:-1]), last))
        return self.sums[exponent[0]] / self.size


def read_measure(node: Node, domain: Domain, field: Field | None) -> Measure:
    if "squares" in node:
        return Orbits(node, domain, field)
    return Roots(node, domain) if "roots" in node else Points(Design(node, domain, field))
