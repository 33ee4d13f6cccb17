"""How people and programs spell a number in one cell."""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import Enum

from ..arithmetic.parse import DECIMAL, MAX_LENGTH, shorten
from ..errors import InputError

_SIGNS = str.maketrans(dict.fromkeys("−–—‐‑‒﹣－", "-"))
_FORTRAN = re.compile(r"([+-]?[0-9]*\.[0-9]*|[+-]?[0-9]+)[dD]([+-]?[0-9]+)")
_FORTRAN_WIDE = re.compile(r"([+-]?[0-9]\.[0-9]+)([+-][1-3][0-9]{2})")
_NUMERIC = re.compile(r"(?:[-+(.,√\s]|sqrt)*+\d(?:[-+*/^().,√%\s\dde]|sqrt)*+", re.IGNORECASE)
_MISSING = re.compile(
    r"[+-]?(?:nan|inf|infinity)|n/?a|<na>|null|#(?:n/a|div/0!|value!|ref!|num!|name\?|null!)",
    re.IGNORECASE,
)
_WITH_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+(?:[eEdD][+-]?[0-9]+)?\s?%?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class Mark(Enum):
    """A file's decimal mark. With BOTH, `1,250` and `1.250` could each be a thousand and more."""

    POINT = "point"
    COMMA = "comma"
    BOTH = "both"


def tidy(cell: str) -> str:
    return cell.strip() if cell.isascii() else cell.strip().translate(_SIGNS)


def looks_numeric(cell: str) -> bool:
    """Whether the cell was meant as a number, be it a readable one or not."""
    return bool(_NUMERIC.fullmatch(tidy(cell)))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(tidy(cell)))


def decimal_mark(cells: Iterable[str], commas_expected: bool) -> Mark:
    """The mark shown by those cells that cannot be whole numbers with grouped thousands."""
    comma = point = False
    for cell in map(tidy, cells):
        if _GROUPED.fullmatch(cell):
            continue
        if "," in cell:
            comma = comma or bool(_WITH_COMMA.fullmatch(cell))
        elif "." in cell:
            point = point or bool(DECIMAL.fullmatch(cell))
    if point:
        return Mark.BOTH if comma else Mark.POINT
    return Mark.COMMA if comma or commas_expected else Mark.POINT


def standard_text(cell: str, mark: Mark) -> str:
    """The cell as `parse_number` spells it.

    >>> standard_text("−1,5D+02", Mark.COMMA), standard_text("12.5%", Mark.POINT)
    ('-1.5e+02', '12.5e-2')
    """
    text = tidy(cell)
    if not text:
        raise InputError("the cell is empty")
    if len(text) > MAX_LENGTH:
        return text
    if _GROUPED.fullmatch(text) and mark is not (Mark.COMMA if "," in text else Mark.POINT):
        raise InputError(
            f"{shorten(text)} may have a decimal mark or a thousands separator; "
            "save the file with one decimal mark and no separators"
        )
    if mark is not Mark.POINT and _WITH_COMMA.fullmatch(text):
        text = text.replace(",", ".")
    if fortran := _FORTRAN.fullmatch(text) or _FORTRAN_WIDE.fullmatch(text):
        return f"{fortran[1]}e{fortran[2]}"
    if text.endswith("%") and DECIMAL.fullmatch(share := text[:-1].rstrip()):
        return f"({share})/100" if "e" in share.lower() else share + "e-2"
    return text


def printed_precision(text: str) -> tuple[int, int] | None:
    """The power of ten of a decimal's last digit and its count of significant digits.

    Whole numbers, fractions and radicals are exact, and give None.
    """
    if not DECIMAL.fullmatch(text):
        return None
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    if len(exponent) > 8:
        return None
    place = int(exponent or 0) - len(decimals)
    if place >= 0 and not decimals:
        return None
    return place, len((whole + decimals).lstrip("+-0"))
