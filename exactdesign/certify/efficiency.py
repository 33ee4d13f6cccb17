"""Prove how good a design is, by the route that suits it."""

from __future__ import annotations

from fractions import Fraction

from ..design import Design
from ..effort import Effort
from .gram import Gram
from .problem import Problem, Proof
from .singular import prove_singular
from .variance import prove_variance

_TIGHTENINGS = 3


def meets(proof: Proof, required: Fraction, name: str = "g_efficiency") -> bool | None:
    """Whether the efficiency is at least the required one; None if the enclosure cannot tell."""
    enclosure = proof.enclosures[name]
    return True if enclosure.lower >= required else False if enclosure.upper < required else None


def prove_efficiency(
    design: Design,
    problem: Problem,
    tolerance: Fraction,
    effort: Effort,
    required: Fraction | None = None,
) -> Proof:
    """With a required G-efficiency, the tolerance is tightened until that is decided."""
    if singular := prove_singular(design, problem):
        return singular
    proof = prove_variance(Gram(design, problem, tolerance), effort)
    for _ in range(_TIGHTENINGS):
        if required is None or meets(proof, required) is not None or proof.status == "wide":
            break
        tolerance = min(tolerance / 10**6, tolerance**2, (1 - required) / 8 or tolerance)
        tighter = prove_variance(Gram(design, problem, tolerance), effort)
        if tighter.status == "wide" and meets(tighter, required) is None:
            break
        proof = tighter
    return proof
