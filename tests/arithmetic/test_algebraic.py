import pickle
from fractions import Fraction

import flint
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from exactdesign.arithmetic.algebraic import bracket, common_field, embed, real_roots
from exactdesign.arithmetic.parse import parse_number

ROOTS = ["sqrt(2)", "sqrt(3)", "sqrt(6)", "sqrt(8)", "2^(1/3)", "sqrt(2+sqrt(2))", "2^(1/4)"]
texts = st.builds(
    "({}/3+({})*{})".format, st.integers(-5, 5), st.integers(1, 4), st.sampled_from(ROOTS)
)


@given(texts, st.sampled_from("+-*/"), texts)
def test_arithmetic_across_fields_agrees_with_sympy(left, operator, right):
    text = left + operator + right
    low, high = bracket(parse_number(text), 100)
    expected = Fraction(str(sympy.sympify(text).evalf(80, chop=True)))
    slack = Fraction(1, 10**70)
    assert low - slack <= expected <= high + slack
    assert high - low <= abs(high) / 2**99


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("sqrt(2)+sqrt(3)", "sqrt(5+2*sqrt(6))"),
        ("sqrt(3+2*sqrt(2))", "1+sqrt(8)/2"),
        ("2^(1/2)*2^(1/3)", "32^(1/6)"),
        ("(2+sqrt(5))^(1/3)", "(1+sqrt(5))/2"),
        ("sqrt(2)*sqrt(3)/sqrt(6)", "1"),
    ],
)
def test_one_number_written_two_ways_is_equal_and_hashes_alike(left, right):
    a, b = parse_number(left), parse_number(right)
    assert a == b and len({a, b}) == 1
    assert not a < b and not a > b
    assert pickle.loads(pickle.dumps(a)) == b


def test_five_square_roots_combine():
    roots = [parse_number(f"sqrt({p})") for p in (2, 3, 5, 7, 11)]
    total = sum(roots)
    assert total.field.degree == 32
    assert total - roots[4] - roots[2] - roots[1] - roots[3] == roots[0]


def test_conjugates_differ():
    assert parse_number("1+sqrt(2)") != parse_number("1-sqrt(2)")


def test_sign_survives_cancellation():
    """The convergents of √2 fall on alternate sides, here to within 1e-150."""
    root, p, q = parse_number("sqrt(2)"), 1, 1
    for _ in range(200):
        assert (root > Fraction(p, q)) == (p * p < 2 * q * q)
        p, q = p + 2 * q, p + q


@given(st.lists(st.integers(-6, 6), min_size=1, max_size=6))
def test_real_roots_are_those_of_sympy(lower):
    found = real_roots(flint.fmpz_poly([*lower, 1]) * flint.fmpz_poly([-1, 2]) ** 2)
    x = sympy.Symbol("x")
    expected = (sympy.Poly([1, *lower[::-1]], x) * (2 * x - 1)).sqf_part().real_roots()
    assert list(map(float, found)) == pytest.approx([float(r) for r in expected], abs=1e-12)


def test_a_common_field_holds_every_value():
    values = [parse_number(text) for text in ("sqrt(2)", "sqrt(8)", "sqrt(3)", "sqrt(6)")]
    field = common_field(values)
    assert field.degree == 4
    assert [field.number(embed(value, field)) for value in values] == values
