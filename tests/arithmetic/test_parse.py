from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactdesign.arithmetic.parse import parse_number
from exactdesign.errors import InputError, LimitError


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1", "1/10"), ("-.5", "-1/2"), ("+5.", "5"), ("1.5E-3", "3/2000"), ("-2^2", "-4"),
        ("2^3^2", "512"), ("2**-1", "1/2"), ("1-2-3", "-4"), ("8/4/2", "1"), ("1+2*3", "7"),
        ("√4/3", "2/3"), ("sqrt(0)", "0"), ("27^(2/3)", "9"),
    ],
)  # fmt: skip
def test_text_has_its_exact_value(text, value):
    assert parse_number(text) == Fraction(value)


@pytest.mark.parametrize(
    "text",
    [
        "", "nan", "inf", "1 2", "1_000", "0x10", "٣", "1/0", "1/(sqrt(8)-2*sqrt(2))", "0^-1",
        "sqrt(-1)", "2^sqrt(2)", "(1", "1)", "1.2.3", "abs(1)", "2sqrt(2)",
    ],
)  # fmt: skip
def test_what_is_not_a_real_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


@pytest.mark.parametrize(
    "text",
    [
        "9^9^9", "1e999999", "((9^99)^99)^99", "2^(1/1000)", "(" * 60 + "1" + ")" * 60,
        "sqrt(1e4000+1)+sqrt(1e4000+2)",
        "1" * 10_000, "+".join("1" * 300), "+".join(f"sqrt({p})" for p in (2, 3, 5, 7, 11, 13, 17)),
    ],
    ids=lambda text: text[:16],
)  # fmt: skip
def test_limits(text):
    with pytest.raises(LimitError):
        parse_number(text)


def test_numbers_longer_than_pythons_digit_limit():
    assert parse_number("0." + "9" * 5000) == 1 - Fraction(1, 10**5000)


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*"0129.e+-*/^() ", "sqrt"]), max_size=10).map("".join))
def test_any_text_gives_a_number_or_an_input_error(text):
    with suppress(InputError):
        parse_number(text)
