"""The options that commands share, checked and turned into exact values."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from ..arithmetic.convert import to_exact
from ..arithmetic.parse import shorten
from ..atomic import PathLike, require_writable
from ..certify.problem import Problem
from ..domains import Domain, parse_domain
from ..effort import Effort
from ..errors import InputError
from ..files import Sample, read_sample
from ..model import MAX_DENSE_TERMS, parse_model, polynomial_model

Number: TypeAlias = int | float | str | Fraction

DEFAULT_TOLERANCE = Fraction(1, 10**9)
DEFAULT_SECONDS = 600
MAX_DIGITS = 1000


def rational(value: object, option: str) -> Fraction:
    """An option is a threshold that someone typed, so the float 0.95 means the decimal 0.95."""
    try:
        number = to_exact(repr(float(value)) if isinstance(value, float) else value)
    except InputError as error:
        raise type(error)(f"{option}: {error}") from None
    if not isinstance(number, Fraction):
        raise InputError(f"{option} must be a decimal or a fraction")
    return number


def whole(value: object, option: str, least: int, most: int) -> int:
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 30:
        value = int(value)
    if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(
            f"{option} must be a whole number from {least} to {most:,}, not {shorten(str(value))}"
        )
    return int(value)


def tolerance_of(value: Number | None, default: Fraction = DEFAULT_TOLERANCE) -> Fraction:
    tolerance = default if value is None else rational(value, "--tolerance")
    if not Fraction(1, 10**MAX_DIGITS) <= tolerance <= Fraction(1, 2):
        raise InputError(f"--tolerance must be from 1e-{MAX_DIGITS} to 0.5")
    return tolerance


def efficiency_of(value: Number | None, option: str) -> Fraction | None:
    efficiency = None if value is None else rational(value, option)
    if efficiency is not None and not 0 < efficiency <= 1:
        raise InputError(f"{option} must be above 0 and at most 1; write 95% as 0.95")
    return efficiency


def effort_of(time_limit: Number | None, default: float = DEFAULT_SECONDS) -> Effort:
    if time_limit in ("inf", float("inf")):
        return Effort()
    seconds = default if time_limit is None else rational(time_limit, "--time-limit")
    if seconds < 0:
        raise InputError("--time-limit must not be negative")
    return Effort(float(min(seconds, 10**9)))


def domain_of(domain: object) -> Domain:
    if isinstance(domain, Domain):
        return domain
    if not isinstance(domain, str):
        raise InputError("give the domain, such as --domain square or --domain box:0..1,10..20")
    return parse_domain(domain)


def problem_of(
    domain: Domain,
    degree: object,
    model: str | None = None,
    names: Sequence[str] = (),
    most: int = MAX_DENSE_TERMS,
) -> Problem:
    if (degree is None) == (model is None):
        raise InputError("give either --degree or --model")
    if model is not None:
        return Problem(domain, parse_model(model, domain, names, most))
    return Problem(domain, polynomial_model(domain, whole(degree, "--degree", 1, 10**9), most))


def require_outputs(*paths: PathLike | None) -> None:
    for path in paths:
        if path is not None:
            require_writable(path)


def digits_of(value: object) -> int | None:
    return None if value is None else whole(value, "--digits", 3, MAX_DIGITS)


def read_problem(
    source: object, domain: Domain, degree: object, model: str | None, **reading: Any
) -> tuple[Sample, Problem]:
    """A degree is checked before the file is read; a model's terms need the file's names."""
    problem = problem_of(domain, degree) if model is None else None
    sample = read_sample(source, domain, **reading)
    return sample, problem or problem_of(domain, degree, model, sample.names)
