"""The equivalence theorem, the interval, and why meshes and certificates work."""

from __future__ import annotations

import sympy
from sympy import Matrix, Rational, cos, eye, pi

from ..arithmetic.convert import to_exact, to_sympy
from ..domains import Box
from ..model import polynomial_model
from ..symbolic.algebra import SymbolicDesign
from ..symbolic.catalogue import known_optimum
from .steps import Fact, Lesson, below, equal, positive, row

x, w, t = sympy.symbols("x w t")
LEVELS = -1, 0, 1


def _terms(at: object, degree: int = 2) -> Matrix:
    return Matrix([sympy.S(at) ** k for k in range(degree + 1)])


def _gram(weights: list[object]) -> Matrix:
    return sum((_terms(p) * _terms(p).T * q for p, q in zip(LEVELS, weights)), sympy.zeros(3))


def _form(matrix: Matrix) -> sympy.Expr:
    terms = _terms(x, matrix.rows - 1)
    return sympy.expand((terms.T * matrix * terms)[0])


def equivalence_theorem() -> Lesson:
    lesson = Lesson(
        "The equivalence theorem, on a small example",
        "We fit a parabola, with the $N = 3$ terms $f = (1, x, x^2)$, to observations on $[-1, "
        "1]$. One aim is precise coefficients: a large $\\det M$. Another is precise "
        "predictions: a small maximum of $K(x) = f^T M^{-1} f$. Kiefer and Wolfowitz showed "
        "that the two aims are one.",
    )
    weights = [w, 1 - 2 * w, w]
    design, gram = SymbolicDesign(LEVELS, weights, degree=2), _gram(weights)
    lesson.step(
        "Put the share $w$ of the observations at each end and the rest in the middle. The Gram "
        "matrix $M$ is the weighted mean of $f f^T$ over the three points.",
        equal(gram, design.gram, "M"),
        equal(gram.det(), design.determinant, r"\det M"),
    )
    variance = _form(gram.inv())
    tidy = sympy.collect(
        sympy.expand(design.christoffel.subs(design.variables[0], x)), x, sympy.factor
    )
    lesson.step(
        "The variance of the prediction at $x$ is proportional to $K(x)$. At a point of this "
        "design it is one over the weight there: few observations, large variance.",
        equal(variance, tidy, "K(x)"),
        equal(
            row(variance.subs(x, p) for p in LEVELS),
            row(1 / q for q in weights),
            "(K(-1), K(0), K(1))",
        ),
    )
    lesson.step(
        "The mean of $K$ over any design is the trace of $M^{-1} M$, which is $N$. So no "
        "design has $\\max K$ below $N$.",
        equal(
            sum(q * variance.subs(x, p) for p, q in zip(LEVELS, weights)),
            3,
            "w K(-1) + (1 - 2w) K(0) + w K(1)",
        ),
    )
    moved = ((1 - t) * gram + t * _terms(x) * _terms(x).T).det()
    lesson.step(
        "Now move a small share $t$ of the weight to a point $x$. The logarithm of the determinant "
        "changes at the rate $K(x) - N$. So a design with the largest determinant has $K \\le N$ "
        "everywhere. As $\\log \\det$ is concave, the converse holds too.",
        equal(moved.diff(t).subs(t, 0) / gram.det(), variance - 3).shown_as(
            r"\mathrm{rate}", "K(x) - 3"
        ),
    )
    quarter, (best,) = Rational(1, 4), set(sympy.solve(design.determinant.diff(w), w)) - {0}
    lesson.step(
        "Try $w = 1/4$. The variance at the ends is above $N$, so the ends deserve more weight.",
        positive(variance.subs({w: quarter, x: 1}) - 3, "K(1) - 3"),
        below(gram.det().subs(w, quarter), gram.det().subs(w, best), r"\det M"),
    )
    top = gram.det().subs(w, best)
    lesson.step(
        f"The determinant is largest at $w = {best}$, since what it lacks is never negative.",
        equal(top - design.determinant, sympy.factor(top - gram.det()), rf"{top} - \det M"),
    )
    lesson.step(
        "That compared only designs on our three points. But there $N - K$ is nonnegative on the "
        "whole interval, so by step 4 no design at all has a larger determinant, and by step 3 "
        "none has a smaller largest variance.",
        equal(
            3 - variance.subs(w, best),
            (3 - variance.subs(w, best)).coeff(x, 2) * x**2 * (1 - x**2),
            "3 - K(x)",
        ),
    )
    return lesson


def interval(degree: int) -> Lesson:
    size = degree + 1
    lesson = Lesson(
        f"The optimal design of degree {degree} on the interval",
        f"The model has the $N = {size}$ terms from $1$ to $x^{{{degree}}}$. We find the design of "
        "Guest and Hoel, and prove it optimal without ever computing its points.",
    )
    lesson.step(
        f"At an optimum $N - K$ is nonnegative, has degree ${2 * degree}$, and vanishes at each "
        "point of the design, twice if the point is inside. That leaves room for the two ends "
        f"and ${degree - 1}$ more: just the $N$ points that the model needs. With $N$ points, "
        "$\\det M$ is the product of the weights times a square that does not depend on them, "
        "and a product with a given sum is largest when its factors are equal.",
        equal(2 + 2 * (size - 2), 2 * degree, rf"1 + 1 + 2 \cdot {size - 2}"),
    )
    legendre = sympy.legendre(degree, x)
    slope = sympy.expand(legendre.diff(x))
    nodes = sympy.expand((1 - x**2) * slope)
    lesson.step(
        "That square is of the Vandermonde determinant, the product of the distances between the "
        "points. It is stationary when the polynomial $q$ with these roots has $q'' = 0$ at each "
        "inner root. The Legendre polynomial $P$ gives such a $q$, because $q''$ is a multiple "
        "of $P'$.",
        equal(
            ((x**2 - 1) ** degree).diff(x, degree) / (2**degree * sympy.factorial(degree)),
            legendre,
            "P",
        ),
        equal((1 - x**2) * legendre.diff(x), nodes, "q = (1 - x^2) P'"),
        equal(nodes.diff(x, 2), sympy.Mul(-degree * size, slope, evaluate=False), "q''"),
    )
    lesson.step(
        "Sturm's theorem confirms that all its roots are real and lie in the interval.",
        equal(sympy.Poly(nodes, x).count_roots(-1, 1), size, r"\mathrm{roots\,in}\,[-1, 1]"),
    )
    optimum = known_optimum(Box.cube(1), polynomial_model(Box.cube(1), degree))
    if optimum is None:
        raise ArithmeticError("the interval has a known optimum")
    companion = Matrix.companion(sympy.Poly(nodes, x).monic())
    moments = [(companion**k).trace() / size for k in range(2 * degree + 1)]
    derived = [to_sympy(optimum.measure.moment((k,))) for k in range(2 * degree + 1)]
    lesson.step(
        "The moments $m_k$ are means of powers of the roots, so Newton's identities give them "
        "from the coefficients of $q$. They are rational, even where the roots are not. Odd ones "
        "vanish.",
        equal(row(moments[::2]), row(derived[::2]), r"(m_0, m_2, \ldots)"),
    )
    variance = _form(Matrix(size, size, lambda i, j: moments[i + j]).inv())
    gap = sympy.cancel((size - variance) / ((1 - x**2) * slope**2))
    lesson.step(
        "Inverting the Gram matrix $(m_{i+j})$ gives $K$, and $N - K$ factors into a positive "
        "number, the constraint $1 - x^2 \\ge 0$, and the square of $P'$. So $K \\le N$: the "
        "design is optimal.",
        equal(
            sum(
                to_sympy(c) * x**k for (k,), c in optimum.candidate.information.christoffel.items()
            ),
            variance,
            "K",
        ),
        equal(size - variance, sympy.Mul(gap, 1 - x**2, slope**2, evaluate=False), f"{size} - K"),
        positive(gap),
    )
    return lesson


def mesh_bound() -> Lesson:
    lesson = Lesson(
        "Why a fine grid bounds a polynomial everywhere",
        "A polynomial of degree $n$ cannot turn quickly, so its largest value on a well-spaced "
        "grid is close to its largest value on $[-1, 1]$. We follow the argument for $n = 2$, on "
        "a grid that is $m = 3$ times as fine as it needs to be.",
    )
    degree, factor, angle = 2, 3, sympy.Symbol("theta")
    extremal = sympy.chebyshevt(degree, x)
    lesson.step(
        "Write $x = \\cos \\theta$. The Chebyshev polynomial $T$ is then $\\cos n \\theta$: its "
        "arc cosine changes at the rate $n$. The inequality of van der Corput and Schaake, which "
        "we take as known, says that no polynomial of degree $n$ and largest size $1$ is faster.",
        equal(extremal.subs(x, cos(angle)), cos(degree * angle)),
        equal(
            (1 - x**2) * extremal.diff(x) ** 2 + degree**2 * extremal**2,
            degree**2,
            "(1 - x^2) T'^2 + n^2 T^2",
        ),
    )
    count = factor * degree
    angles = [pi * (2 * j + 1) / (2 * count) for j in range(count)]
    lesson.step(
        "Take $mn$ equally spaced angles. No angle in $[0, \\pi]$ is farther than $\\pi / (2mn)$ "
        "from one of them. Their cosines are the zeros of the Chebyshev polynomial of degree "
        "$mn$.",
        equal(row(sympy.acos(cos(a)) for a in angles), row(angles), r"\theta_j"),
        equal(
            row(sympy.chebyshevt(count, x).subs(x, cos(a)) for a in angles),
            sympy.zeros(1, count),
            r"T_6(\cos \theta_j)",
        ),
    )
    kept = cos(pi / (2 * factor))
    values = [extremal.subs(x, cos(a)) for a in angles]
    lesson.step(
        "Where the polynomial has its peak $1$, its arc cosine is $0$. At the nearest grid point "
        "that is at most $\\pi / (2m)$, so the polynomial is still at least $\\cos (\\pi / "
        "(2m))$ there. $T$ itself shows that nothing better is true.",
        equal(row(values), row(cos(degree * a) for a in angles), r"T(\cos \theta_j)"),
        equal(max(values, key=to_exact), kept, r"\cos (\pi / 6)"),
    )
    half = sympy.Symbol("alpha")
    lesson.step(
        "A variance $K$ is never negative, and that helps. If its peak is $1$, then $2K - 1$ has "
        "largest size $1$, so it is at least $\\cos \\alpha$ at a grid point, where $\\alpha = "
        "\\pi / (2m)$. Solving for $K$ halves the angle.",
        equal((1 + cos(2 * half)) / 2, cos(half) ** 2).shown_as(
            (1 + cos(half)) / 2, cos(half / 2) ** 2
        ),
    )
    lesson.step(
        "So a design that is optimal on a grid made for the degree of $K$ has at least the "
        "second of these efficiencies on the whole interval; the plain bound gives only the "
        "first. The loss falls like $1 / m^2$. A certificate does without it, by bounding $K$ "
        "itself.",
        below(kept, sympy.expand(cos(pi / (4 * factor)) ** 2)),
        equal(cos(pi / (4 * factor)) ** 2, (1 + kept) / 2, r"\cos^2 (\pi / 12)"),
    )
    return lesson


def _bernstein(polynomial: sympy.Expr, low: int, high: int) -> tuple[Matrix, sympy.Expr]:
    """The coefficients on [low, high], and the polynomial that they stand for."""
    degree, share = int(sympy.degree(polynomial, x)), (x - low) / (high - low)
    powers = sympy.Poly(polynomial.subs(x, low + (high - low) * t), t).all_coeffs()[::-1]
    choose = sympy.binomial
    found = [
        sum(choose(k, j) / choose(degree, j) * powers[j] for j in range(k + 1))
        for k in range(degree + 1)
    ]
    return row(found), sum(
        b * choose(degree, k) * share**k * (1 - share) ** (degree - k) for k, b in enumerate(found)
    )


def certificate() -> Lesson:
    lesson = Lesson(
        "Why a certificate proves its claim",
        "We replay by hand what the checker does, for a parabola on $[-1, 1]$ and the design "
        "with weights $1/4$, $1/2$, $1/4$ at $-1$, $0$, $1$. We round very coarsely, so that the "
        "numbers stay short. A real certificate rounds to hundreds of bits, and its bounds "
        "nearly meet.",
    )
    weights = [Rational(1, 4), Rational(1, 2), Rational(1, 4)]
    gram, design = _gram(list(weights)), SymbolicDesign(LEVELS, weights, degree=2)
    lesson.step(
        "The checker trusts nothing. It sees that the weights are positive and the points inside, "
        "and computes the Gram matrix itself.",
        equal(design.gram, gram, "M"),
    )
    factor = gram.cholesky().inv().applyfunc(lambda entry: sympy.floor(5 * entry) / 5)
    error = factor * gram * factor.T - eye(3)
    epsilon = max(sum(map(abs, line)) for line in error.tolist())
    lesson.step(
        "Inverting $M$ exactly would be far too slow for a large design. So it takes any "
        "triangular $L$ that nearly turns $M$ into the identity, and measures how nearly. The "
        "largest sum of sizes in a row, $\\varepsilon$, bounds every eigenvalue of the error.",
        equal(factor, factor.lower_triangular(), "L"),
        equal(factor * design.gram * factor.T - eye(3), error, "L M L^T - I"),
        below(epsilon, 1, r"\varepsilon"),
    )
    form, variance = _form(factor.T * factor), _form(gram.inv())
    lesson.step(
        "Then $q = |Lf|^2$ is close to $K$: $q / (1 + \\varepsilon) \\le K \\le q / (1 - "
        "\\varepsilon)$ at every point. What remains is to bound one polynomial with known "
        "coefficients.",
        equal(sum(part**2 for part in factor * _terms(x)), form, "q"),
    )

    def coefficients(low: int, high: int) -> tuple[Matrix, Fact]:
        found, polynomial = _bernstein(form, low, high)
        return found, equal(polynomial, form).shown_as(
            rf"\mathrm{{coefficients\,on}}\,[{low}, {high}]", found
        )

    whole, fact = coefficients(-1, 1)
    lesson.step(
        "In the Bernstein basis a polynomial is, at each point, an average of its coefficients. So "
        "the largest coefficient bounds it. On the whole interval that bound is poor.",
        fact,
        below(form.subs(x, 1), max(whole), "q(1)"),
    )
    halves = [coefficients(-1, 0), coefficients(0, 1)]
    top = max(max(found) for found, _ in halves)
    lesson.step(
        "The certificate's tree tells the checker to halve the interval once. Coefficients "
        "approach the polynomial quickly as cells shrink; here the largest is already a value of "
        "$q$.",
        *(fact for _, fact in halves),
        equal(form.subs(x, 1), top, "q(1)"),
    )
    low, high = top / (1 + epsilon), top / (1 - epsilon)
    lesson.step(
        "The cells give the upper bound, and the certificate's worst point $x = 1$ the lower one. "
        "The true maximum, which the checker never computes, lies between them. A wrong tree or a "
        "wrong point could only have made the bounds wider, never false.",
        below(low, variance.subs(x, 1), r"q(1) / (1 + \varepsilon)"),
        below(variance.subs(x, 1), high, r"\max K"),
    )
    lesson.step(
        "Dividing $N = 3$ by these bounds encloses the G-efficiency. Any claim that holds this "
        "interval is accepted, and any other is rejected.",
        below(3 / high, 3 / variance.subs(x, 1)),
        below(3 / variance.subs(x, 1), 3 / low),
    )
    return lesson
