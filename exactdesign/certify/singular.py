"""Singularity, decided by exact rank."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from ..arithmetic.algebraic import Algebraic, Point, Real
from ..arithmetic.enclosure import Enclosure
from ..arithmetic.linear import Matrix, null_space, row_reduce
from ..arithmetic.modular import pivots_modulo_prime
from ..arithmetic.polynomial import Exponent, Poly, monomial_at
from ..arithmetic.rational import precision
from ..design import Design
from ..domains import Finite
from ..model import undetermined
from .gram import gram_matrix
from .problem import Problem, Proof


def _echelon(points: Sequence[Point], terms: Sequence[Exponent]) -> Matrix:
    rows: Matrix = []
    step = 2 * len(terms)
    for start in range(0, len(points), step):
        rows += [[monomial_at(term, x) for term in terms] for x in points[start : start + step]]
        rows = row_reduce(rows)[0]
        if len(rows) == len(terms):
            break
    return rows


def rank_and_relation(
    points: Sequence[Point], terms: Sequence[Exponent]
) -> tuple[int, list[Real] | None]:
    """The exact rank, and the coefficients of the first combination of terms that vanishes."""
    pivots = pivots_modulo_prime(points, terms)
    if len(pivots) == len(terms):
        return len(terms), None
    if len(pivots) == len(points):
        # The rank is settled, so only the columns up to the first dependent one need reducing.
        width = 1 + min(set(range(len(terms))) - set(pivots))
        for relation in null_space(_echelon(points, terms[:width]), width):
            return len(pivots), [*relation, *[Fraction(0)] * (len(terms) - width)]
    rows = _echelon(points, terms)
    return len(rows), next(iter(null_space(rows, len(terms))), None)


def prove_singular(design: Design, problem: Problem) -> Proof | None:
    """The proof that the design cannot estimate the model, or None if it can."""
    terms = problem.model.terms
    if any(isinstance(x, Algebraic) for point in design.points for x in point):
        # Radicals may not fit in one field, and a determinant clear of zero spares joining them.
        with precision(256 + 16 * problem.model.degree):
            if gram_matrix(design, terms).det() > 0:
                return None
    rank, relation = rank_and_relation(design.points, terms)
    if relation is None:
        return None
    zero = Enclosure(Fraction(0), Fraction(0))
    witness = {"kind": "singular", "bits": 64, "cover": problem.domain.cover(20)}
    if len(design) >= len(terms):
        witness["vanishing"] = relation
    return Proof(
        problem,
        design.statement(),
        len(design),
        "singular",
        dict.fromkeys(("g_efficiency", "d_efficiency", "determinant"), zero),
        witness,
        rank=rank,
        vanishing=Poly(design.dimension, zip(terms, relation)),
    )


def require_determining(problem: Problem) -> None:
    """If all the candidates together are singular, the model is at fault and not the design."""
    if isinstance(problem.domain, Finite):
        rank = rank_and_relation(list(problem.domain.points), problem.model.terms)[0]
        if rank < problem.size:
            raise undetermined("the candidates", rank, problem.size)
