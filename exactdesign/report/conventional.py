"""What other tools print under the name of efficiency, derived from the proved enclosures."""

from __future__ import annotations

from fractions import Fraction
from math import prod

import flint

from ..arithmetic.algebraic import to_ball
from ..arithmetic.enclosure import Enclosure
from ..arithmetic.rational import ball_ends, precision
from ..certify.problem import Proof
from ..symbolic.optimum import coding_keeps

CONVENTIONS = {
    "d_percent_coded": 'JMP, skpr and pyDOE "D efficiency": 100 det(M)^(1/N), coded units',
    "d_criterion": 'AlgDesign "D": det(M)^(1/N), in the units given',
    "g_percent_root": 'SAS "G-efficiency": 100 sqrt(N / max K), here with the true maximum',
}

_DIGITS = 6


def conventional_figures(proof: Proof) -> dict[str, Enclosure]:
    if proof.status == "singular":
        return {}
    domain, model = proof.problem.domain, proof.problem.model

    def root(name: str, order: int, factor: object) -> Enclosure:
        ends = proof.enclosures[name].lower, proof.enclosures[name].upper
        low, high = (ball_ends(to_ball(end).root(order) * factor) for end in ends)
        return Enclosure(low[0], high[1]).outward(_DIGITS)

    with precision(128):
        found = {}
        if coding_keeps(model, domain):
            powers = zip(domain.frame(), zip(*model.terms))
            scale = prod((to_ball(s) ** (2 * sum(ks)) for (_, s), ks in powers), start=flint.arb(1))
            found["d_percent_coded"] = root("determinant", len(model), 100 / scale.root(len(model)))
        found["d_criterion"] = root("determinant", len(model), 1)
        found["g_percent_root"] = root("g_efficiency", 2, to_ball(Fraction(100)))
    return found
