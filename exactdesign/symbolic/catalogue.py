"""The optimal designs known in closed form. Each is derived when asked for, and verified."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import prod

import flint

from ..arithmetic.algebraic import Real
from ..arithmetic.caratheodory import reduce_exactly
from ..arithmetic.polynomial import Poly, monomial_at
from ..arithmetic.rational import from_fmpq
from ..design import Design
from ..domains import Ball, Box, Domain
from ..effort import Effort
from ..errors import LimitError
from ..model import Model
from .cube import optimal_moments, orbit_masses
from .hadamard import orthogonal_vertices
from .measures import Orbits, Points, Roots
from .optimum import Candidate, Optimum, Term, coding_keeps
from .squares import facets, find_identity
from .support import Entry, Support

MAX_REDUCED_POINTS = 3000

_ZERO, _ONE = Fraction(0), Fraction(1)


def _sides(axis: int) -> tuple[int, int]:
    """The constraints of a box whose product is 1 − u²."""
    return 2 * axis, 2 * axis + 1


def _vertices(domain: Domain, model: Model) -> Optimum:
    """The terms are orthonormal, and 1 − u²v²... = (1 − u²) + u²(1 − v²) + ... for each."""
    size = domain.dimension
    candidate = Candidate(Orbits(domain, [(_ONE,) * size], [_ONE]), model)
    counts: dict[tuple[int, tuple[int, ...]], int] = {}
    for term in model.terms:
        for axis in (axis for axis, k in enumerate(term) if k):
            key = axis, (*term[:axis], *[0] * (size - axis))
            counts[key] = counts.get(key, 0) + 1
    identity = [
        Term(Fraction(count), _sides(axis), Poly(size, [(before, _ONE)]))
        for (axis, before), count in counts.items()
    ]
    unique = size <= 2 and model.complete
    return Optimum(candidate, identity, "equal weights at the vertices", unique)


def _interval(domain: Domain, model: Model) -> Optimum:
    slope = flint.fmpq_poly.legendre_p(model.degree).derivative().numer()
    candidate = Candidate(Roots(domain, flint.fmpq_poly([-1, 0, 1]) * slope), model)
    square = Poly(1, (((k,), from_fmpq(c)) for k, c in enumerate(slope.coeffs())))
    lead = -candidate.slack.terms[(2 * model.degree,)] / square.terms[(model.degree - 1,)] ** 2
    summary = "equal weights at the ends and where the Legendre polynomial has its extrema"
    return Optimum(candidate, [Term(lead, _sides(0), square)], summary, unique=True)


def _cube_quadratic(domain: Domain, model: Model) -> Optimum:
    size = domain.dimension
    counts = size, size - 1, 0
    squares = [tuple(Fraction(axis < count) for axis in range(size)) for count in counts]
    measure = Orbits(domain, squares, orbit_masses(counts, size, *optimal_moments(size)))
    candidate = Candidate(measure, model)
    gap = -candidate.slack.terms[(4, *[0] * (size - 1))]
    identity = [Term(gap, _sides(axis), u) for axis, u in enumerate(Poly.generators(size))]
    return Optimum(candidate, identity, "the vertices, edge midpoints and centre", size == 2)


@cache
def coded_cubic(model: Model) -> tuple[Orbits, list[Term]]:
    """Bos's support, with its five unknowns refined from a neutral start and recognised."""
    from .recognise import guesses
    from .refine import Refinement

    orbits: list[tuple[Entry, ...]] = [(_ONE, _ONE), (_ONE, "a"), ("b", "b")]
    support = Support(Box.cube(2), orbits, signs=True, permuted=True)
    refinement, effort = Refinement(support, model, [1 / 3] * 3 + [1 / 4] * 2), Effort()
    for measure in guesses(refinement, effort) if refinement.settle(effort) else ():
        identity = find_identity(Candidate(measure, model), effort)
        if identity and isinstance(measure, Orbits):
            return measure, identity
    raise ArithmeticError("the cubic design on the square was not recognised")


def _square_cubic(domain: Domain, model: Model) -> Optimum:
    coded, identity = coded_cubic(model)
    candidate = Candidate(Orbits(domain, coded.squares, coded.masses), model)
    summary = "the corners, two points on each edge and four on the diagonals"
    return Optimum(candidate, identity, summary, unique=True)


def _simplex(domain: Domain, model: Model) -> Optimum:
    """With N points and Lagrange polynomials ℓ, N − K = N·((Σλ)^2n − Σℓ²) in barycentric λ."""
    corners, numbers, constraints = domain.corners or [], facets(domain), domain.constraints()
    points = list(corners)
    if model.degree == 2:
        points += [tuple((x + y) / 2 for x, y in zip(*pair)) for pair in combinations(corners, 2)]
    heights = [constraints[number](corner) for number, corner in zip(numbers, corners)]
    shares = [constraints[number] * (1 / height) for number, height in zip(numbers, heights)]
    one, indices = Poly.constant(domain.dimension, 1), range(len(corners))

    def term(factor: int, chosen: tuple[int, ...], square: Poly) -> Term:
        scale = Fraction(factor * len(model)) / prod((heights[i] for i in chosen), start=_ONE)
        return Term(scale, tuple(numbers[i] for i in chosen), square)

    pairs = list(combinations(indices, 2))
    if model.degree == 1:
        identity = [term(2, pair, one) for pair in pairs]
    else:
        identity = [term(6, (i, j), shares[i] - shares[j]) for i, j in pairs]
        identity += [term(10, pair, shares[k]) for pair in pairs for k in indices if k not in pair]
        identity += [term(24, four, one) for four in combinations(indices, 4)]
    summary = "equal weights at the vertices" + " and edge midpoints" * (model.degree == 2)
    return Optimum(Candidate(Points(Design(points), domain), model), identity, summary, True)


def _round(domain: Domain, model: Model) -> Optimum:
    """The moments of the uniform measure on the sphere; in a ball at degree 2, also the centre."""
    size = domain.dimension
    squares = [tuple(Fraction(axis == 0) for axis in range(size))]
    masses: list[Real] = [_ONE]
    summary = "the ends of the axes"
    if model.degree == 2:
        # Only the diagonals add to the mean of x²y², which is 1/d² there.
        wanted = Ball(size, _ONE, solid=False).average((2, 2, *[0] * (size - 2))) * size**2
        squares, masses = [*squares, (Fraction(1, size),) * size], [1 - wanted, wanted]
        summary += " and of the diagonals"
    solid, roots = domain.relation() is None, [Poly.constant(size, 1)]
    if solid and model.degree == 2:
        # K at the centre is 1 over its weight, since |x|² − 1 vanishes on all the other points.
        squares, masses = [*squares, (_ZERO,) * size], [*masses, Fraction(1, len(model) - 1)]
        summary, roots = summary + ", and the centre", Poly.generators(size)
    candidate = Candidate(Orbits(domain, squares, masses), model)
    gap = -candidate.slack.terms.get((2 * model.degree, *[0] * (size - 1)), _ZERO)
    return Optimum(candidate, [Term(gap, (0,), root) for root in roots if solid], summary)


def _derivation(domain: Domain, model: Model) -> Callable[[Domain, Model], Optimum] | None:
    degree = model.degree if model.complete else 0
    if isinstance(domain, Box) and coding_keeps(model, domain):
        if max(map(max, model.terms)) == 1:
            return _vertices
        if degree and domain.dimension == 1:
            return _interval
        return {2: _cube_quadratic, 3: _square_cubic if domain.dimension == 2 else None}.get(degree)
    if degree in (1, 2) and isinstance(domain, Ball):
        return _round
    if degree in (1, 2) and domain.corners:
        model.require_dense()
        return _simplex
    return None


def known_optimum(domain: Domain, model: Model) -> Optimum | None:
    derive = _derivation(domain, model)
    return derive(domain, model) if derive else None


def with_small_support(optimum: Optimum) -> Optimum:
    """The same Gram matrix, and so the same identity, on fewer points."""
    domain, model, measure = optimum.domain, optimum.model, optimum.measure
    if optimum.unique:
        return optimum
    if isinstance(domain, Box) and model.degree == 1:
        signs, origin = orthogonal_vertices(domain.dimension)
        design = Design([domain.decoded(tuple(map(Fraction, row))) for row in signs.tolist()])
        summary = f"equal weights at the rows of a Hadamard matrix from {origin}"
    else:
        if measure.size > MAX_REDUCED_POINTS:
            raise LimitError(
                f"--small-support reduces at most {MAX_REDUCED_POINTS:,} points exactly, and this "
                f"design has {measure.size:,}; `solve` gives a small numeric design"
            )
        coded = [domain.coded(point) for point, _ in measure.rows]
        columns = [[monomial_at(exponent, u) for exponent in model.products] for u in coded]
        kept = reduce_exactly(columns, [weight for _, weight in measure.rows])
        design = Design([measure.rows[index][0] for index in kept], list(kept.values()))
        summary = f"a Carathéodory reduction of {optimum.summary} ({measure.size} points)"
    return Optimum(Candidate(Points(design, domain), model), optimum.identity, summary)
