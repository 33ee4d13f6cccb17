"""The domain and the model of a statement."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from math import comb

from .document import Node, require
from .domain import Domain
from .finite import Finite
from .flat import Box, Mixture, Simplex
from .numbers import MAX_BITS, Field
from .polygon import Polygon
from .polynomials import Exponent, exponents_up_to, plus
from .round import Ball, Section, Torus
from .swept import Map

MAX_DEGREE = 200
MAX_TERMS = 5000
MAX_DENSE_TERMS = 700

RULES: dict[str, Callable[[Node, Field | None, Node], Domain]] = {
    "box": Box,
    "simplex": Simplex,
    "mixture": Mixture,
    "points": Finite,
    "ball": Ball,
    "sphere": Ball,
    "sector": Section,
    "segment": Section,
    "geographic": Torus,
    "torus": Torus,
    "polygon": Polygon,
    "map": Map,
}


class Problem:
    """What every design in one certificate shares."""

    def __init__(self, statement: Node, witness: Node) -> None:
        statement.only("domain", "model", "design", "field")
        self.field = Field(statement["field"]) if "field" in statement else None
        rule = RULES[statement["domain"]["kind"].choice(*RULES)]
        self.domain = rule(statement["domain"], self.field, witness.get("cover", {}))
        self.bits = witness["bits"].integer(8, MAX_BITS)
        self.model = model = statement["model"]
        dimension = self.domain.dimension
        self.by_degree = model.only("degree", "terms") == ["degree"]
        if self.by_degree:
            degree = model["degree"].integer(1, MAX_DEGREE)
            if comb(degree + dimension, degree) > 4 * MAX_TERMS:
                model.fail("the model has too many terms")
            self.terms = list(filter(self.domain.in_basis, exponents_up_to(degree, dimension)))
            self.description = f"polynomials of degree {degree}"
        else:
            model.only("terms")
            self.terms = [self.exponent(term) for term in model["terms"].items(1, MAX_TERMS)]
            if len(set(self.terms)) < len(self.terms):
                model["terms"].fail("a term is listed twice")
            self.description = "the terms " + ", ".join(map(_name, self.terms))
        if len(self.terms) > MAX_TERMS or max(map(sum, self.terms)) > MAX_DEGREE:
            model.fail("the model has too many terms, or too high a degree")

    def exponent(self, node: Node) -> Exponent:
        return tuple(k.integer(0, 2 * MAX_DEGREE) for k in node.exactly(self.domain.dimension))

    def require_coding_keeps_model(self) -> None:
        known = set(self.terms)
        lowered = (
            (*term[:axis], term[axis] - 1, *term[axis + 1 :])
            for axis, (centre, _) in enumerate(self.domain.frame())
            for term in self.terms
            if term[axis] and centre != 0
        )
        require(known.issuperset(lowered), "model-coded", "coding the factors changes the model")

    @cached_property
    def products(self) -> list[Exponent]:
        """The exponents of the entries of the whole Gram matrix."""
        if len(self.terms) > MAX_DENSE_TERMS:
            self.model.fail(f"this kind of proof takes at most {MAX_DENSE_TERMS} terms")
        return list({plus(a, b) for a in self.terms for b in self.terms})


def _name(exponent: Exponent) -> str:
    factors = [f"x{i}" + f"^{k}" * (k > 1) for i, k in enumerate(exponent, 1) if k]
    return "*".join(factors) or "1"
