"""Two algorithms, in exact steps that can be followed by hand."""

from __future__ import annotations

from fractions import Fraction

import sympy
from sympy import Matrix, Rational

from ..arithmetic.algebraic import Real
from ..arithmetic.caratheodory import eliminations
from ..arithmetic.convert import to_sympy
from ..symbolic.algebra import SymbolicDesign
from .steps import Lesson, below, equal, positive, row

LEVELS = -1, 0, 1


def _update(weights: list[sympy.Expr]) -> tuple[SymbolicDesign, list[sympy.Expr], list[sympy.Expr]]:
    design = SymbolicDesign(LEVELS, weights, degree=1)
    variances = [design.christoffel.subs(design.variables[0], point) for point in LEVELS]
    return (
        design,
        variances,
        [weight * variance / 2 for weight, variance in zip(weights, variances)],
    )


def multiplicative() -> Lesson:
    lesson = Lesson(
        "The multiplicative algorithm",
        "Titterington's algorithm multiplies each weight by $K / N$ at its point, so that weight "
        "flows to where predictions are poor. We run it for a straight line, $N = 2$, on the "
        "candidates $-1$, $0$, $1$. The weights stay symmetric, so with $m$ the mean of $x^2$, "
        "$K = 1 + x^2 / m$.",
    )
    weights = [Rational(1, 3)] * 3
    reasons = [
        "Start with equal weights. The ends have $K$ above $N$ and will gain; the centre will "
        "lose. The new weights sum to one by themselves, because the mean of $K$ is $N$.",
        "Again. The determinant, which here is $m$, has grown; it does at every update.",
        "Once more. The G-efficiency $N / \\max K$ tells how far there is still to go.",
    ]
    before = None
    for reason in reasons:
        design, variances, new = _update(weights)
        mean = 2 * weights[0]
        facts = [
            equal(design.moment(2), mean, "m"),
            equal(row(1 + Rational(p * p) / mean for p in LEVELS), row(variances), "K"),
            equal(sum(new), 1).shown_as(r"w \cdot K / N", row(new)),
        ]
        if before is not None:
            facts += [
                positive(design.determinant - before, r"\mathrm{gain\,in}\,\det M"),
                below(2 / max(variances), 1, r"N / \max K"),
            ]
        lesson.step(reason, *facts)
        weights, before = new, design.determinant
    c = sympy.Symbol("c")
    _, variances, new = _update([(1 - c) / 2, c, (1 - c) / 2])
    lesson.step(
        "In general the weight $c$ of the centre is halved each time. It tends to zero but never "
        "gets there, which is typical: the algorithm is quick to a fair design and slow to a "
        "sharp one.",
        equal(new[1], c / 2, r"c \cdot K(0) / N"),
        equal(2 / variances[0], 1 - c / (2 - c), r"N / \max K"),
    )
    ends = SymbolicDesign([-1, 1], degree=1)
    lesson.step(
        "The limit has half the weight at each end, and is optimal on the whole interval.",
        equal(2 - ends.christoffel, 1 - ends.variables[0] ** 2).shown_as("N - K", "1 - x^2"),
    )
    return lesson


def caratheodory() -> Lesson:
    points = 0, 1, 2, 3, 5
    lesson = Lesson(
        "Keeping the moments on fewer points",
        "A design matters only through its moments. Carathéodory's theorem says that $k$ moments "
        "never need more than $k$ points, and its proof is an algorithm. We keep the moments of "
        "$1$, $x$ and $x^2$ for equal weights at $0$, $1$, $2$, $3$ and $5$.",
    )
    values = Matrix([[point**k for point in points] for k in range(3)])
    columns = [[Fraction(point**k) for k in range(3)] for point in points]
    start: dict[int, Real] = dict.fromkeys(range(5), Fraction(1, 5))

    def vector(entries: dict[int, Real]) -> Matrix:
        return Matrix([to_sympy(entries.get(index, Fraction(0))) for index in range(5)])

    weights = vector(start)
    moments = Matrix([SymbolicDesign(points, degree=1).moment(k) for k in range(3)])
    lesson.step(
        "Each column of $V$ holds $1$, $x$, $x^2$ at one point, so the moments are $V w$.",
        equal(Matrix(columns).T, values, "V"),
        equal(values * weights, moments, "V w"),
    )
    reasons = (
        "Five columns of three entries are dependent: some $c$ has $V c = 0$. Taking any multiple "
        "$t c$ from $w$ keeps the moments. The first row of $V$ makes $c$ sum to zero, so it has a "
        "positive entry, and we can raise $t$ until the first weight reaches zero.",
        "Four points are still more than three, so we do it again, with a $c$ that is zero at the "
        "point that has gone.",
    )
    for reason, (direction, length, reduced) in zip(reasons, eliminations(columns, start)):
        c, new = vector(direction), vector(reduced)
        lesson.step(
            reason,
            equal(values * c, sympy.zeros(3, 1)).shown_as("c", c.T),
            equal(min(w / x for w, x in zip(weights, c) if x > 0), to_sympy(length), "t"),
            equal((weights - to_sympy(length) * c).T, new.T, "w - t c"),
        )
        weights = new
    kept = [index for index in range(5) if weights[index]]
    lesson.step(
        "The columns that are left are independent, so we stop. The moments are what they were. "
        "For a design of degree $n$ we keep those up to degree $2n$, and so $M$, $K$ and every "
        "efficiency.",
        equal(values[:, kept].rank(), len(kept), r"\mathrm{rank}"),
        equal(values * weights, moments, "V w"),
    )
    return lesson
