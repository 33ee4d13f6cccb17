"""Prove g ≥ 0 on a box of many factors, by Chebyshev coefficients on the leaves of a given tree.

A product of Chebyshev polynomials is at most 1 in size on [-1, 1]^d. So g is at least its constant
term less the sizes of its other terms, and only the terms that occur need be held.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import lcm

from .bernstein import MAX_COEFFICIENTS, MAX_DEPTH, IntegerPolynomial
from .document import Malformed, Node, afford, require
from .numbers import Interval, height

_STEP = re.compile(r"(?:0|[1-9][0-9]{0,2}),|.", re.DOTALL)

Table = tuple[list[list[int]], int]
"""Row k holds the image of the k-th basis polynomial, over one common denominator."""


def _times(series: Sequence[Fraction], centre: Fraction, radius: Fraction) -> list[Fraction]:
    """A Chebyshev series times centre + radius·u, by 2u·T_j = T_(j+1) + T_|j−1|."""
    product = [centre * c for c in series] + [Fraction(0)]
    for j, c in enumerate(series):
        product[j + 1] += radius * c / 2
        product[abs(j - 1)] += radius * c / 2
    return product


@cache
def _table(degree: int, centre: Fraction, radius: Fraction, chebyshev: bool) -> Table:
    """x^k, or else T_k(x), as a Chebyshev series in u, where x = centre + radius·u."""
    rows = [[Fraction(1)]]
    for k in range(degree):
        row = _times(rows[k], centre, radius)
        if chebyshev and k:
            row = [2 * a - b for a, b in zip(row, rows[k - 1] + [Fraction(0)] * 2)]
        afford(degree**2, max(height([c]) for c in row), "a change of basis")
        rows.append(row)
    common = lcm(*(c.denominator for row in rows for c in row))
    return [[int(c * common) for c in row] for row in rows], common


def _substitute(terms: IntegerPolynomial, axis: int, rows: list[list[int]]) -> IntegerPolynomial:
    result: IntegerPolynomial = {}
    for exponent, value in terms.items():
        for j, factor in enumerate(rows[exponent[axis]]):
            if factor:
                key = (
                    exponent
                    if j == exponent[axis]
                    else (*exponent[:axis], j, *exponent[axis + 1 :])
                )
                result[key] = result.get(key, 0) + factor * value
        if len(result) > MAX_COEFFICIENTS:
            raise Malformed(f"a cell has more than {MAX_COEFFICIENTS} coefficients")
    return result


def prove_nonnegative(
    slack: IntegerPolynomial,
    ranges: Sequence[Interval],
    concave: Sequence[bool],
    scale: Fraction,
    tree: Node,
) -> None:
    """Along an axis in which the slack is concave, its least value is on one of the two faces."""
    degrees = [max(axis) for axis in zip(*slack)]
    for axis, (low, high) in enumerate(ranges):
        rows, common = _table(degrees[axis], (high + low) / 2, (high - low) / 2, False)
        slack, scale = _substitute(slack, axis, rows), scale / common
        afford(len(slack), scale.denominator.bit_length() + 64 * len(ranges), "a cell")
    root = {e: value * scale.numerator // scale.denominator for e, value in slack.items()}
    bits = max(map(int.bit_length, root.values())) + 64 * len(ranges)
    origin = (0,) * len(ranges)
    pending = [(root, len(root))]
    for match in _STEP.finditer(tree.text()):
        if not pending or len(pending) > MAX_DEPTH:
            tree.fail("the tree goes on after its last leaf, or is too deep")
        terms, error = pending.pop()
        if (step := match[0]) == ".":
            others = sum(abs(value) for exponent, value in terms.items() if exponent != origin)
            holds = terms.get(origin, 0) - others >= error
            require(holds, "cell-bound", f"the bound fails on a cell of {tree.path}")
            continue
        if len(step) == 1 or (axis := int(step[:-1])) >= len(ranges):
            tree.fail(f"{step!r} is neither an axis nor a leaf")
        afford((len(pending) + 2) * len(terms), bits, f"the open cells of {tree.path}")
        radius = Fraction(0 if concave[axis] else 1, 2)
        for side in (1, -1):
            rows, common = _table(degrees[axis], side * (1 - radius), radius, True)
            half = {e: value // common for e, value in _substitute(terms, axis, rows).items()}
            pending.append((half, error + len(half)))
    require(not pending, "tree-complete", f"{tree.path} leaves cells unexamined")
