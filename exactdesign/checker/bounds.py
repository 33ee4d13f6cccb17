"""Upper bounds over a whole domain."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import zip_longest
from math import floor

from .bernstein import IntegerPolynomial, prove_dominates
from .document import Node, require
from .finite import Finite
from .flat import Box
from .numbers import MAX_BITS
from .problem import Problem
from .sparse import prove_nonnegative


def prove_at_most(
    polynomial: IntegerPolynomial,
    absolute: Sequence[IntegerPolynomial],
    limit: Fraction,
    problem: Problem,
    node: Node,
) -> None:
    """Prove polynomial + Σ|absolute| ≤ limit on the domain.

    The polynomial is fᵀAf, for the model's terms f and a positive semidefinite A.
    """
    domain = problem.domain
    origin = (0,) * domain.dimension
    slack = {exponent: -value for exponent, value in polynomial.items()}
    slack[origin] = slack.get(origin, 0) + floor(limit)
    if isinstance(domain, Finite):
        node.only("upper", "precision")
        domain.prove_dominates(slack, absolute, node["precision"].integer(8, MAX_BITS))
        return
    node.only("upper", "precision", "basis" if "basis" in node else "folded", "trees")
    scale = Fraction(1 << node["precision"].integer(1, MAX_BITS), max(1, floor(limit)))
    if "basis" in node:
        node["basis"].choice("chebyshev")
        if absolute or not isinstance(domain, Box):
            node["basis"].fail("this basis serves only a variance on a box")
        # Where f is affine along an axis, fᵀAf is convex along it.
        concave = [max(axis) <= 1 for axis in zip(*problem.terms)]
        prove_nonnegative(slack, domain.ranges(), concave, scale, node["trees"].exactly(1)[0])
        return
    folded = frozenset(a.integer(0, domain.dimension - 1) for a in node.get("folded", []).items())
    for patch, tree in zip_longest(domain.patches(folded), node["trees"].items()):
        if patch is None:
            node["trees"].fail("there are more trees than patches")
        require(tree is not None, "every-patch", f"{node.path}.trees misses a patch")
        if tree is not None:
            prove_dominates(patch, slack, absolute, scale, tree)
