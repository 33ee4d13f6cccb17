"""Enclose the norm of interpolation, or of weighted least squares, over a whole domain."""

from __future__ import annotations

from fractions import Fraction

import flint

from ..arithmetic.rational import log2_ceiling, precision
from ..design import Design
from ..effort import Effort
from ..errors import LimitError
from .gram import MAX_BITS, Gram, weighted_chunks
from .maximum import MAX_COEFFICIENTS, cover_digits, maximise
from .objective import Objective
from .problem import Problem, Proof
from .singular import prove_singular
from .variance import status_of


def prove_lebesgue(design: Design, problem: Problem, tolerance: Fraction, effort: Effort) -> Proof:
    """The maximum of Σ|w_i·f(x_i)ᵀM⁻¹f(x)|. A projection has norm at least 1."""
    if singular := prove_singular(design, problem):
        return singular
    terms, domain = problem.model.terms, problem.domain
    if len(design) * len(terms) > MAX_COEFFICIENTS:
        raise LimitError(f"points times terms must be at most {MAX_COEFFICIENTS:,}; compress first")
    gram = Gram(design, problem, tolerance)
    with precision(gram.bits):
        rows = [[flint.arb(0)] * len(terms)]
        for _, weighted in weighted_chunks(design, terms):
            rows += (weighted * gram.inverse).tolist()
        objective = Objective(terms, rows, domain.reach, Fraction(1), tolerance)
    found = maximise(objective, domain, tolerance, effort)
    bits = gram.checker_bits + log2_ceiling(gram.trace * problem.largest_product)
    if bits > MAX_BITS:
        raise LimitError(f"the nodes are so ill-conditioned that they need over {MAX_BITS:,} bits")
    witness = {
        "kind": "lebesgue",
        "bits": bits,
        "cover": domain.cover(cover_digits(tolerance)),
        "worst_point": found.point,
        "lebesgue": found.bound,
    }
    status, enclosures = (
        status_of(found.enclosure, tolerance),
        {"lebesgue_constant": found.enclosure},
    )
    return Proof(
        problem,
        design.statement(),
        len(design),
        status,
        enclosures,
        witness,
        found.point,
        problem.size,
    )
