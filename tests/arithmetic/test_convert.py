from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from exactdesign.arithmetic.convert import radical_text, short_text, to_exact, to_mpmath, to_sympy
from exactdesign.arithmetic.enclosure import Enclosure, digits_for
from exactdesign.arithmetic.parse import parse_number
from exactdesign.arithmetic.rational import rational_text
from exactdesign.errors import InputError, LimitError

RADICALS = ["(405+65*sqrt(57))/6144", "-sqrt(3/7)", "1-sqrt(12)", "-sqrt((7-2*sqrt(7))/21)"]


def test_text_is_decimal_and_floats_are_binary():
    assert to_exact("0.1") == to_exact(Decimal("0.1")) == Fraction(1, 10)
    for binary in (-0.1, np.float64(-0.1), mpmath.mpf(-0.1), sympy.Float(-0.1)):
        assert to_exact(binary) == Fraction(-3602879701896397, 2**55)
    assert to_exact(np.float32(0.1)) == Fraction(13421773, 2**27)
    assert to_exact(np.int64(2**62)) * 4 == 2**64


@pytest.mark.parametrize(
    "value",
    [np.nan, np.inf, mpmath.inf, mpmath.nan, None, 1j, sympy.pi, sympy.I, sympy.oo, sympy.nan],
    ids=str,
)
def test_only_finite_real_algebraic_numbers_convert(value):
    with pytest.raises(InputError):
        to_exact(value)


def test_a_huge_exponent_is_refused_before_it_is_expanded():
    with pytest.raises(LimitError):
        to_exact(mpmath.mpf("1e100000"))


@pytest.mark.parametrize("text", RADICALS)
def test_radicals_round_trip(text):
    value, expected = parse_number(text), sympy.sympify(text)
    assert parse_number(radical_text(value)) == to_exact(expected) == value
    assert abs((to_sympy(value) - expected).evalf(50)) < 1e-45
    assert abs(to_exact(to_mpmath(value, 60)) - value) < Fraction(1, 10**59)


def test_numbers_without_square_roots_round_trip():
    value = to_exact(sympy.cos(2 * sympy.pi / 7))
    assert 8 * value**3 + 4 * value**2 - 4 * value == 1 and value > 0
    assert to_exact(to_sympy(value)) == value


def test_long_radicals_can_be_named_in_a_message():
    assert short_text(parse_number("1e3000*1e3000*sqrt(2)")) == "1.414213562e6000"


@given(st.fractions(), st.integers(-40, 40))
def test_rational_text_is_exact(value, shift):
    value *= Fraction(2) ** shift
    assert Fraction(rational_text(value)) == value


@given(st.fractions(), st.integers(-40, 40), st.integers(1, 30))
def test_enclosures_round_and_print_outward(value, shift, places):
    value *= Fraction(10) ** shift
    tolerance = Fraction(1, 10**places)
    tight = Enclosure(value, value)
    wider = tight.outward(digits_for(tolerance))
    assert wider.relative_width <= tolerance / 50
    for printed in (tight.to_json(), wider.to_json()):
        assert Fraction(printed["lower"]) <= value <= Fraction(printed["upper"])
