"""Text to exact numbers, by recursive descent. Nothing is ever evaluated as Python."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction

from ..errors import InputError, LimitError
from .algebraic import Algebraic, Real, nth_root

MAX_LENGTH = 9000
MAX_NESTING = 40
MAX_BITS = 32_000
MAX_RADICAND_BITS = 400
MAX_DECIMAL_EXPONENT = 4000
MAX_OPERATIONS = 200

_UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
DECIMAL = re.compile(rf"[+-]?{_UNSIGNED}")
_TOKEN = re.compile(rf"\s*({_UNSIGNED}|\*\*|[-+*/^()√]|sqrt)", re.IGNORECASE)


def shorten(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _decimal(text: str) -> Fraction:
    mantissa, _, exponent = text.lower().partition("e")
    if len(text) < 40 and not exponent:
        whole, _, decimals = mantissa.partition(".")
        return Fraction(int(whole + decimals), 10 ** len(decimals))
    if len(exponent) > 8 or abs(int(exponent or 0)) > MAX_DECIMAL_EXPONENT:
        raise LimitError(f"the exponent of {shorten(text)} is past ±{MAX_DECIMAL_EXPONENT}")
    return Fraction(Decimal(text))


def _size(value: Real) -> int:
    if isinstance(value, Algebraic):
        field = max(abs(c).bit_length() for c in value.field.coefficients)
        return field + max(map(_size, value.coefficients))
    return max(abs(value.numerator), value.denominator).bit_length()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens: list[str] = []
        position = 0
        while position < len(text):
            match = _TOKEN.match(text, position)
            if match is None:
                raise self.unreadable()
            self.tokens.append(match[1].lower())
            position = match.end()
        if len(self.tokens) > 2 * MAX_OPERATIONS:
            raise LimitError(f"{shorten(text)} has more than {MAX_OPERATIONS} operations")
        self.tokens.reverse()
        self.depth = 0

    def unreadable(self) -> InputError:
        return InputError(f"{shorten(self.text)} is not a number")

    def take(self, *options: str) -> str | None:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in options else None

    def limit(self, bits: int) -> None:
        if bits > MAX_BITS:
            raise LimitError(f"{shorten(self.text)} is too large: the limit is {MAX_BITS} bits")

    def root(self, value: Real, order: int) -> Real:
        # Long radicands can put conjugates so close together that parting them takes minutes.
        if _size(value) > MAX_RADICAND_BITS:
            raise LimitError(
                f"{shorten(self.text)} takes the root of a number of more than "
                f"{MAX_RADICAND_BITS} bits; write it as a decimal"
            )
        return nth_root(value, order)

    def sum(self) -> Real:
        value = self.product()
        while operator := self.take("+", "-"):
            value = value + self.product() if operator == "+" else value - self.product()
            self.limit(_size(value))
        return value

    def product(self) -> Real:
        value = self.signed()
        while operator := self.take("*", "/"):
            value = value * self.signed() if operator == "*" else value / self.signed()
            self.limit(_size(value))
        return value

    def signed(self) -> Real:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise LimitError(f"{shorten(self.text)} is nested more than {MAX_NESTING} deep")
        if operator := self.take("+", "-"):
            value = self.signed() if operator == "+" else -self.signed()
        else:
            value = self.power()
        self.depth -= 1
        return value

    def power(self) -> Real:
        base = self.atom()
        if not self.take("^", "**"):
            return base
        exponent = self.signed()
        if isinstance(exponent, Algebraic):
            raise InputError(f"{shorten(self.text)} has an irrational exponent")
        self.limit(_size(base) * abs(exponent.numerator))
        if exponent.denominator > 1:
            base = self.root(base, exponent.denominator)
        return base**exponent.numerator

    def atom(self) -> Real:
        if self.take("sqrt", "√"):
            if self.tokens[-1:] in (["sqrt"], ["√"]):
                raise self.unreadable()
            return self.root(self.atom(), 2)
        if self.take("("):
            value = self.sum()
            if self.take(")"):
                return value
        elif self.tokens and DECIMAL.fullmatch(self.tokens[-1]):
            return _decimal(self.tokens.pop())
        raise self.unreadable()


def parse_number(text: str) -> Real:
    """The exact value of a decimal, a fraction, or an expression in + - * / ^ and sqrt.

    >>> parse_number("0.1"), parse_number("sqrt(8)/2^(1/2)")
    (Fraction(1, 10), Fraction(2, 1))
    """
    text = text.strip()
    if len(text) > MAX_LENGTH:
        raise LimitError(f"{shorten(text)} is longer than {MAX_LENGTH} characters")
    if DECIMAL.fullmatch(text):
        return _decimal(text)
    parser = _Parser(text)
    try:
        value = parser.sum()
    except ZeroDivisionError:
        raise InputError(f"{shorten(text)} divides by zero") from None
    if parser.tokens:
        raise parser.unreadable()
    return value
