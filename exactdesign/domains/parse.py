"""The text of `--domain`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction

from ..arithmetic.algebraic import Algebraic, Real
from ..arithmetic.parse import parse_number, shorten
from ..errors import InputError, LimitError
from .base import MAX_DIMENSION, Domain
from .box import Box
from .simplex import Mixture, Simplex

_LARGEST_COORDINATE = 10**100


def _dimension(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) > 0):
        raise InputError(f"expected a dimension such as 3, found {shorten(text)}")
    if int(text) > MAX_DIMENSION:
        raise LimitError(f"a domain has at most {MAX_DIMENSION} dimensions")
    return int(text)


def _number(text: str) -> Real:
    value = parse_number(text.replace("−", "-"))
    if value != 0 and not Fraction(1, _LARGEST_COORDINATE) <= abs(value) <= _LARGEST_COORDINATE:
        raise LimitError("the numbers of a domain must lie between 1e-100 and 1e100 in size")
    return value


def _rational(text: str) -> Fraction:
    value = _number(text)
    if isinstance(value, Algebraic):
        raise InputError(f"{shorten(text)} must be a decimal or a fraction here")
    return value


def _ends(text: str) -> list[str]:
    if text.count("..") != 1 or "..." in text:
        raise InputError(f"expected a range such as 150..200, found {shorten(text)}")
    return text.split("..")


def _ranges(text: str) -> list[list[str]]:
    _dimension(str(text.count(",") + 1))
    return [_ends(part) for part in text.split(",")]


def _mixture(text: str) -> Domain:
    if ".." not in text:
        return Mixture([(Fraction(0), Fraction(1))] * _dimension(text))
    return Mixture([(_rational(low), _rational(high)) for low, high in _ranges(text)])


_ALIASES = {"interval": "cube:1", "square": "cube:2", "triangle": "simplex:2"}
_FAMILIES: dict[str, Callable[[str], Domain]] = {
    "cube": lambda text: Box.cube(_dimension(text)),
    "box": lambda text: Box([(_number(low), _number(high)) for low, high in _ranges(text)]),
    "simplex": lambda text: Simplex(_dimension(text)),
    "mixture": _mixture,
}


def parse_domain(text: str, loaders: Mapping[str, Callable[[str], Domain]] = {}) -> Domain:
    """`loaders` are the families that read a file.

    >>> parse_domain("box:150..200,0.006..0.01").dimension
    2
    """
    family, _, rest = _ALIASES.get(text.strip().lower(), text).partition(":")
    families = {**_FAMILIES, **loaders}
    build = families.get(family.strip().lower())
    if build is None:
        known = ", ".join([*_ALIASES, *(f"{name}:..." for name in families)])
        raise InputError(f"unknown domain {shorten(text)}; the domains are {known}")
    try:
        return build(rest.strip())
    except InputError as error:
        raise type(error)(f"domain {shorten(text)}: {error}") from None
