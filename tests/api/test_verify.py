"""What `verify` promises, against exact linear algebra in sympy."""

import decimal
import random
import signal
import sys
import warnings
from fractions import Fraction
from itertools import product
from math import prod

import flint
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactdesign as ed

X = sympy.symbols("x1 x2")
GRID = list(product((-1, 0, 1), repeat=2))
FIGURES = ("g_efficiency", "max_variance", "determinant")

few = settings(max_examples=10)
coordinates = st.fractions(-1, 1, max_denominator=12)


def designs(dimension):
    """Maps from points of the cube to weights."""
    points = st.tuples(*[coordinates] * dimension)
    return st.dictionaries(points, st.integers(1, 9), min_size=4 + 2 * dimension, max_size=10)


def christoffel(design, degree):
    """K as a polynomial, and det M."""
    x = X[: len(next(iter(design)))]
    exponents = [e for e in product(range(degree + 1), repeat=len(x)) if sum(e) <= degree]
    rows = sympy.Matrix([[prod(map(pow, point, e)) for e in exponents] for point in design])
    gram = rows.T * sympy.diag(*design.values()) * rows / sum(design.values())
    determinant = gram.det()
    if determinant == 0:
        return None, 0
    terms = sympy.Matrix([prod(map(pow, x, e)) for e in exponents])
    return sympy.Poly((terms.T * gram.inv() * terms)[0], *x), determinant


def interval_maximum(variance):
    """The largest value at an end or a critical point; these are located to 1e-80."""
    roots = variance.diff().intervals(inf=-1, sup=1, eps=sympy.Rational(1, 10**80))
    return max(variance(x) for x in [-1, 1, *(low for (low, _), _ in roots)])


def proved(design, domain, degree, **options):
    """A report whose certificate the checker has accepted."""
    points, weights = zip(*(design.items() if isinstance(design, dict) else design))
    report = ed.verify(list(points), list(weights), domain=domain, degree=degree, **options)
    assert ed.check(report.certificate)
    return report


def assert_same(first, second, figures=FIGURES):
    for name in figures:
        a, b = getattr(first, name), getattr(second, name)
        assert max(a.lower, b.lower) <= min(a.upper, b.upper)
        assert max(a.relative_width, b.relative_width) <= 1e-9


def in_triangle(point):
    u, v = ((x + 1) / 2 for x in point)
    return (u, v) if u + v <= 1 else (1 - u, 1 - v)


@pytest.mark.parametrize(("domain", "move"), [("square", tuple), ("triangle", in_triangle)])
@few
@given(designs(2), st.lists(st.tuples(coordinates, coordinates), min_size=5, max_size=5))
def test_enclosures_hold_the_exact_values(domain, move, design, probes):
    design = {move(point): weight for point, weight in design.items()}
    variance, determinant = christoffel(design, 2)
    report = proved(design, domain, 2)
    assert determinant in report.determinant
    assert (report.status == "singular") == (determinant == 0)
    if determinant:
        assert all(variance(*move(point)) <= report.max_variance.upper for point in probes)
        assert variance(*report.worst_point) in report.max_variance
        assert report.g_efficiency.relative_width <= 1e-9


@given(designs(1), st.integers(1, 5), st.sampled_from(["1e-2", "1e-9", "1e-30"]))
def test_enclosures_hold_the_maximum_in_one_variable(design, degree, tolerance):
    maximum = interval_maximum(christoffel(design, degree)[0])
    report = proved(design, "interval", degree, tolerance=tolerance)
    assert maximum in report.max_variance
    assert (degree + 1) / maximum in report.g_efficiency
    assert report.g_efficiency.relative_width <= Fraction(tolerance)


@few
@given(designs(1))
def test_d_efficiency_holds_the_ratio_to_the_known_optimum(design):
    """Equal weights on -1, 0 and 1 are optimal for a quadratic, with det M = 4/27."""
    cubed = christoffel(design, 2)[1] * 27 / 4
    found = proved(design, "interval", 2).d_efficiency
    assert found.lower**3 <= cubed <= found.upper**3


@few
@given(designs(2), st.integers(-(10**6), 10**6), st.integers(-6, 6))
def test_a_change_of_units_changes_only_the_determinant(design, shift, power):
    scale = Fraction(10) ** power
    moved = {(shift + scale * y, -x): weight for (x, y), weight in design.items()}
    coded = proved(design, "square", 2)
    assume(coded.status != "singular")
    real = proved(moved, f"box:{shift - scale}..{shift + scale},-1..1", 2)
    assert_same(coded, real, FIGURES[:2])
    # The factor has total degree 4 over the six terms, and det M is quadratic in each term.
    assert real.determinant.lower <= coded.determinant.upper * scale**8
    assert real.determinant.upper >= coded.determinant.lower * scale**8


@few
@given(designs(2))
def test_a_triangle_is_a_mixture_of_three(design):
    plane = [(in_triangle(point), weight) for point, weight in design.items()]
    flat = proved(plane, "triangle", 2)
    assume(flat.status != "singular")
    mixture = proved([((1 - u - v, u, v), w) for (u, v), w in plane], "mixture:3", 2)
    assert_same(flat, mixture, FIGURES[:2])


@few
@given(designs(2), st.data())
def test_reordering_and_splitting_weights_change_nothing(design, data):
    whole = proved(design, "square", 2)
    assume(whole.status != "singular")
    parts = [(p, part) for p, w in design.items() for part in (Fraction(1, 3), w - Fraction(1, 3))]
    split = proved(data.draw(st.permutations(parts)), "square", 2)
    assert_same(whole, split)
    assert split.to_json()["points"] == len(design)


@few
@given(st.integers(2, 60), st.data())
def test_a_peak_between_the_points_of_a_grid_is_found(cells, data):
    """On N points K is 1/w at each, so a light middle point raises a peak inside the interval."""
    cell = data.draw(st.integers(cells // 3, 2 * cells // 3))
    middle = Fraction(2 * cell + 1, cells) - 1 + Fraction(1, 1009)
    design = {(-1,): 10, (middle,): 1, (1,): 10}
    variance, _ = christoffel(design, 2)
    maximum = interval_maximum(variance)
    sampled = max(variance(Fraction(2 * k, cells) - 1) for k in range(cells + 1))
    report = proved(design, "interval", 2)
    assume(maximum > sampled * (1 + sympy.Rational(1, 10**8)))
    assert sampled < report.max_variance.lower <= maximum <= report.max_variance.upper


def test_a_peak_inside_the_square_is_found():
    design = {point: 50 for point in GRID if point != (0, 0)} | {(Fraction(1, 7), 0): 1}
    design |= {(1, 0): 70, (0, 1): 20}
    variance, _ = christoffel(design, 2)
    peak = sympy.nsolve([variance.diff(x).as_expr() for x in X], X, (0, 0), prec=40)
    assert variance(*map(sympy.Rational, peak)) in proved(design, "square", 2).max_variance


def test_radicals_are_exact():
    """The zeros of (1 - x²)·P₃′ are optimal for a cubic (Guest, 1958)."""
    report = proved([(x, 1) for x in ("-1", "-1/sqrt(5)", "sqrt(5)/5", "1")], "interval", 3)
    assert report.g_efficiency.upper == 1 and report.g_efficiency.lower >= 1 - 1e-9


def test_a_singular_design_gets_its_rank_and_a_vanishing_polynomial():
    circle = [(1, 0), (0, 1), (-1, 0), (0, -1)]
    circle += [(Fraction(a, 5), Fraction(b, 5)) for a in (3, -3) for b in (4, -4)]
    report = proved([(point, 1) for point in circle], "square", 2)
    assert (report.status, report.rank, report.g_efficiency.upper) == ("singular", 5, 0)
    ratio = sympy.cancel(sympy.sympify(report.vanishing_polynomial) / (X[0] ** 2 + X[1] ** 2 - 1))
    assert ratio.is_number and ratio != 0


@pytest.mark.parametrize(("gap", "weight"), [(10**12, 1), (10**60, 1), (2, 10**80)])
def test_an_ill_conditioned_design_is_not_taken_for_singular(gap, weight):
    design = {(-1,): weight, (0,): weight, (Fraction(1, gap),): 1, (1,): weight}
    variance, determinant = christoffel(design, 3)
    report = proved(design, "interval", 3)
    assert report.status == "enclosed" and determinant in report.determinant
    assert interval_maximum(variance) in report.max_variance


def test_without_time_the_enclosure_is_wide_but_true():
    design = {(Fraction(x, 7),): 1 + x * x for x in (-7, -6, 1, 5, 7)}
    report = proved(design, "interval", 4, time_limit=0, tolerance="1e-40")
    assert report.status == "wide"
    assert interval_maximum(christoffel(design, 4)[0]) in report.max_variance


def test_no_global_state_changes():
    def state():
        return (
            (flint.ctx.prec, mpmath.mp.prec, repr(decimal.getcontext()), np.geterr()),
            (random.getstate(), np.random.get_state()[1].tolist(), list(warnings.filters)),
            (sys.get_int_max_str_digits(), sys.getrecursionlimit()),
            signal.getsignal(signal.SIGINT),
        )

    before = state()
    proved([(point, 1) for point in GRID], "square", 2, tolerance="1e-30")
    with pytest.raises(ed.InputError):
        ed.verify([[2, 0], *GRID], domain="square", degree=2)
    assert state() == before
