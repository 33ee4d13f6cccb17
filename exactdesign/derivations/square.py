"""Designs of degrees 2 and 3 on the square, after Bos."""

from __future__ import annotations

from fractions import Fraction
from itertools import product

import sympy

from ..arithmetic.algebraic import Algebraic, sqrt
from ..arithmetic.polynomial import Poly
from ..domains import Box
from ..model import polynomial_model
from ..symbolic.algebra import SymbolicDesign
from ..symbolic.catalogue import coded_cubic
from ..symbolic.optimum import Candidate
from .steps import Lesson, below, equal, positive, row

a, b = sympy.symbols("a b")


def square_quadratic() -> Lesson:
    lesson = Lesson(
        "The quadratic design on the square, by a Groebner basis",
        "The model has the $N = 6$ terms $1, x_1, x_2, x_1^2, x_1 x_2, x_2^2$. We look for an "
        "optimum on the nine points with coordinates $-1$, $0$, $1$, with one weight for the "
        "corners, one for the midpoints of the edges, and one for the centre.",
    )
    grid = list(product((-1, 0, 1), repeat=2))
    unknowns = sympy.symbols("w_2 w_1 w_0")

    def mean(first: int, second: int) -> sympy.Expr:
        return sum(unknowns[p.count(0)] * p[0] ** first * p[1] ** second for p in grid)

    solved = sympy.solve([mean(0, 0) - 1, mean(2, 0) - a, mean(2, 2) - b], unknowns)
    weights = [solved[each] for each in unknowns]
    design = SymbolicDesign(grid, [weights[p.count(0)] for p in grid], degree=2)
    lesson.step(
        "By symmetry every odd moment is zero, and on these points $x^4 = x^2$. Two moments are "
        "left: the mean $a$ of $x_1^2$ and the mean $b$ of $x_1^2 x_2^2$. They determine the "
        "three weights.",
        equal(row([design.moment(2, 0), design.moment(2, 2)]), row([a, b])).shown_as(
            "(w_2, w_1, w_0)", row(weights)
        ),
        equal(design.moment(4, 0), a, r"\mathrm{mean\,of}\,x_1^4"),
        equal(design.gram.det(), design.determinant, r"\det M"),
    )
    x1, x2 = design.variables
    places = (0, 0), (1, 1), (1, 0)
    excess = [design.christoffel.subs({x1: p, x2: q}) - 6 for p, q in places]
    tops = [sympy.fraction(sympy.factor(each)) for each in excess]
    lesson.step(
        "At an optimum $K = 6$ at every point of the design. That gives three equations. Call the "
        "numerators $p_1$, $p_2$ and $p_3$.",
        *(
            equal(each, top / bottom, f"K({p}, {q}) - 6")
            for each, (top, bottom), (p, q) in zip(excess, tops, places)
        ),
    )
    p1, p2, p3 = (sympy.expand(top) for top, _ in tops)
    shares = sympy.symbols("s:4")
    factor = shares[0] * a**2 + shares[1] * a * b + shares[2] * a
    found = sympy.solve(sympy.Poly(p3 - factor * p1 - shares[3] * p2, a, b).coeffs(), shares)
    first, second = sympy.symbols("p_1 p_2")
    combination = sympy.factor(factor.subs(found)) * first + found[shares[3]] * second
    lesson.step(
        "Three equations in two unknowns look like too many. But the mean of $K$ over a design is "
        "always $6$, so the third follows from the other two.",
        equal(p3, combination.subs({first: p1, second: p2})).shown_as("p_3", combination),
    )
    linear, last = sympy.groebner([p1, p2], a, b, order="lex").exprs
    lesson.step(
        "A Groebner basis, with $a$ ordered before $b$, is a set of equations with the same "
        "solutions in which the last has only $b$. Dividing $p_1$ and $p_2$ by it leaves no "
        "remainder.",
        equal(sympy.reduced(linear, sympy.groebner([p1, p2], a, b).exprs, a, b)[1], 0).shown_as(
            linear, 0
        ),
        equal(sympy.reduced(last, sympy.groebner([p1, p2], a, b).exprs, a, b)[1], 0).shown_as(
            sympy.factor(last), 0
        ),
        equal(
            row(sympy.reduced(p, [linear, last], a, b)[1] for p in (p1, p2)),
            row([0, 0]),
            r"\mathrm{remainders}",
        ),
    )
    negative, zero, root = sorted(sympy.roots(last, b), key=lambda value: value.evalf())
    lesson.step(
        "Of its three roots, $b = 0$ makes the design singular, and a negative $b$ cannot be the "
        "mean of a square. One root is left, and the first equation then gives $a$.",
        equal(design.determinant.subs(b, zero), 0, r"\det M (b = 0)"),
        below(negative, 0, "b"),
        positive(root, "b"),
        positive(value := sympy.expand(sympy.solve(linear, a)[0].subs(b, root)), "a"),
    )
    best = [sympy.together(sympy.expand(weight.subs({a: value, b: root}))) for weight in weights]
    lesson.step(
        "All three weights are positive, so this is a design.",
        *(positive(weight, f"w_{2 - k}") for k, weight in enumerate(best)),
    )
    exact = SymbolicDesign(grid, [best[p.count(0)] for p in grid], degree=2).christoffel
    gap, name = sympy.together(sympy.expand(exact).coeff(x1, 4)), sympy.Symbol("C")
    terms = sympy.Add(x1**2 * (1 - x1**2), x2**2 * (1 - x2**2), evaluate=False)
    lesson.step(
        "So far we used only what an optimum must satisfy. The proof is this identity, whose right "
        "side is nonnegative on the square: $K \\le 6$ everywhere.",
        equal(6 - exact, gap * terms).shown_as("6 - K", sympy.Mul(name, terms, evaluate=False)),
        positive(gap, "C"),
    )
    lesson.step(
        "The points form a product grid, but the weights are no product of weights on a line: "
        "those would have $w_2 w_0 = w_1^2$.",
        positive(sympy.together(sympy.expand(best[0] * best[2] - best[1] ** 2)), "w_2 w_0 - w_1^2"),
    )
    return lesson


def square_cubic() -> Lesson:
    lesson = Lesson(
        "The cubic design on the square",
        "The model has $N = 10$ terms. Computation suggests an optimum on $16$ points: the "
        "corners, the points $(\\pm 1, \\pm a)$ and $(\\pm a, \\pm 1)$ on the edges, and $(\\pm "
        "b, \\pm b)$ on the diagonals. Bos gave it to ten digits. We find it exactly and prove "
        "it optimal. Decimals below are only for the eye: every equation is verified in a number "
        "field.",
    )
    x, y, alpha, beta, gamma = sympy.symbols("x y alpha beta gamma")
    form = (1 - x**2) * (alpha * x**2 + beta * y**2 - gamma) ** 2 + (1 - y**2) * (
        beta * x**2 + alpha * y**2 - gamma
    ) ** 2
    edge, inner = sympy.sqrt((gamma - beta) / alpha), sympy.sqrt(gamma / (alpha + beta))
    lesson.step(
        "We hope that $10 - K$ has the form $F$ below, which is plainly nonnegative on the "
        "square. It vanishes at the corners, where an ellipse meets an edge, and where the two "
        "ellipses meet: sixteen points of just the pattern above.",
        equal(form.subs({x: y, y: x}, simultaneous=True), form, "F"),
        equal(form.subs({x: edge, y: 1}), 0).shown_as(sympy.Function("F")(edge, 1), 0),
        equal(form.subs({x: inner, y: inner}), 0).shown_as(sympy.Function("F")(inner, inner), 0),
    )
    model = polynomial_model(Box.cube(2), 3)
    measure, _ = coded_cubic(model)
    (_, first), (second, _) = measure.squares[1:]
    if not isinstance(first, Algebraic):
        raise ArithmeticError("the cubic design is not rational")
    t, minimal = sympy.Symbol("t"), list(map(int, first.minimal_polynomial().coeffs()))
    polynomial = sympy.Poly(minimal[::-1], t)
    halves = [
        sympy.Add(*(c * t**k for k, c in enumerate(minimal) if k // 5 == part))
        for part in (2, 1, 0)
    ]
    lesson.step(
        "Five numbers are unknown: $a^2$, $b^2$ and three weights. They solve five equations: $K "
        "= 10$ on each kind of point, and $K$ is stationary along the edge and along the "
        "diagonal. Newton's method gives hundreds of digits, and lattice reduction then finds "
        "that $t = a^2$ is a root of an irreducible polynomial $P = P_1 + P_2 + P_3$ of degree "
        "$14$. This is only a guess so far.",
        *(
            equal(polynomial.as_expr() - sum(halves) + half, half, f"P_{k}")
            for k, half in enumerate(halves, 1)
        ),
        equal(sum(c * first**k for k, c in enumerate(minimal)), 0, "P(a^2)"),
        equal(len(polynomial.factor_list()[1]), 1, r"\mathrm{factors\,of}\,P"),
    )
    weights = [group.weight for group in measure.groups()]
    lesson.step(
        "The other four numbers turn out to be polynomials in $t$ with rational coefficients. "
        "From here on we compute exactly, with polynomials in $t$ modulo $P$. The numbers make a "
        "design: the points are inside, and the weights are positive and sum to one.",
        below(sqrt(first), 1, "a"),
        below(sqrt(second), 1, "b"),
        *(positive(weight, f"w_{2 - k}") for k, weight in enumerate(weights)),
        equal(4 * weights[0] + 8 * weights[1] + 4 * weights[2], 1, "4 w_2 + 8 w_1 + 4 w_0"),
    )
    slack = Candidate(measure, model).slack
    lead = -slack.terms[6, 0]
    ratio = (second - first) / (1 - second)
    lesson.step(
        "Invert the Gram matrix, which symmetry splits into small blocks, and expand $K$. Its "
        "coefficient of $x^6$ must be $\\alpha^2$, and the formulas of step 1 for $a$ and $b$ give "
        "$\\beta / \\alpha$ and $\\gamma / \\alpha$.",
        positive(lead, r"\alpha^2"),
        positive(ratio, r"\beta / \alpha"),
        equal(first + ratio, second * (1 + ratio), r"\gamma / \alpha"),
    )
    u, v = (each * each for each in Poly.generators(2))
    parts = ((-p + 1) * (p + q * ratio - (first + ratio)) ** 2 * lead for p, q in ((u, v), (v, u)))
    rest = slack - Poly.total(2, parts)
    lesson.step(
        "With these, all ten coefficients of $10 - K$ and $F$ agree exactly. So $K \\le 10$ on the "
        "square and the design is optimal, however the numbers were found.",
        equal(Fraction(len(rest.terms)), 0).shown_as("10 - K", "F"),
    )
    return lesson
