"""Boxes, simplices and mixtures."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from exactdesign.arithmetic.backend import floats
from exactdesign.domains import parse_domain
from exactdesign.errors import InputError, LimitError

HEXAGON = "mixture:0.1..0.6,0.1..0.5,0.1..0.4"
DOMAINS = ["box:150..200,0.006..0.01", "triangle", "simplex:3", "mixture:3", HEXAGON]


@pytest.mark.parametrize("text", DOMAINS)
def test_patches_lie_in_the_domain_and_agree_with_the_charts(text):
    domain = parse_domain(text)
    grid = list(product([Fraction(0), Fraction(1, 3), Fraction(1)], repeat=domain.freedom))
    for chart, patch in zip(domain.charts, domain.patches(20), strict=True):
        points = [patch.point(t) for t in grid]
        assert all(map(domain.contains, points))
        at = 2 * floats(grid) - 1
        assert chart.points(at) == pytest.approx(floats(points))
        for axis, step in enumerate(np.eye(domain.freedom)):
            slope = chart.points(at + step) - chart.points(at)
            assert chart.tangents(at)[:, axis] == pytest.approx(slope)


@pytest.mark.parametrize("text", [HEXAGON, "mixture:0.4..0.6,0.1..0.5,0.1..0.5,0.03..0.08"])
def test_simplices_fill_a_bounded_mixture(text):
    """Their volumes sum to that of the hull of the vertices, found here by enumeration."""
    domain = parse_domain(text)
    vertices = [
        point
        for ends in product(*domain.given)
        for i in range(domain.dimension)
        if domain.contains(point := (*ends[:i], 1 - sum(ends) + ends[i], *ends[i + 1 :]))
    ]
    volume = sum(ConvexHull(floats(s)[:, 1:]).volume for s in domain.simplices)
    assert volume == pytest.approx(ConvexHull(floats(vertices)[:, 1:]).volume)


@pytest.mark.parametrize("text", DOMAINS[:4])
@settings(max_examples=15)
@given(st.lists(st.fractions(-2, 2, max_denominator=50), min_size=3, max_size=3))
def test_snap_lands_in_the_domain_and_project_is_nearest(text, values):
    domain = parse_domain(text)
    point = tuple(values[: domain.dimension])
    snapped = domain.snap(point, 20)
    assert domain.contains(snapped) and domain.snap(snapped, 20) == snapped
    nearest = domain.project(floats([point]))[0]
    # The nearest point of a convex set makes an obtuse angle with every vertex.
    corners = domain.charts[0].points(floats(list(product([-1, 1], repeat=domain.freedom))))
    assert ((corners - nearest) @ (floats(point) - nearest) < 1e-9).all()


def test_averages_are_integrals():
    x, y = sympy.symbols("x y")
    on_triangle = 2 * sympy.integrate(x**3 * y**2, (y, 0, 1 - x), (x, 0, 1))
    assert parse_domain("triangle").average((3, 2)) == on_triangle
    assert parse_domain("mixture:3").average((0, 3, 2)) == on_triangle
    on_box = sympy.integrate(x**3 * y**2, (x, 1, 3), (y, -1, 2)) / 6
    assert parse_domain("box:1..3,-1..2").average((3, 2)) == on_box


@pytest.mark.parametrize("text", [*DOMAINS, "cube:4", "box:-sqrt(2)..1/3"])
def test_a_name_reads_back_as_the_same_domain(text):
    domain = parse_domain(text)
    assert parse_domain(domain.name).statement() == domain.statement()


@pytest.mark.parametrize(
    "text",
    [
        "blob", "cube", "cube:0", "cube:2.5", "box:1..1", "box:2..1", "box:0...5", "box:a..b",
        "mixture:1", "mixture:0.6..1,0.6..1", "mixture:0..0.5,0..0.5", "mixture:0..2,0..1",
    ],
)  # fmt: skip
def test_bad_domains(text):
    with pytest.raises(InputError, match="domain"):
        parse_domain(text)


@pytest.mark.parametrize("text", ["cube:100000", "box:0..1e200"])
def test_limits(text):
    with pytest.raises(LimitError):
        parse_domain(text)
