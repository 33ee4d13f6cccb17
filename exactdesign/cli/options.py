"""Each option, once, so that it means the same in every command. Values stay text."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

# Name: (placeholder, help). No placeholder makes a flag.
OPTIONS: dict[str, tuple[str | None, str]] = {
    "domain": (
        "DOMAIN",
        "interval, square, cube:D, box:150..200,0.006..0.01, triangle, simplex:D or mixture:Q",
    ),
    "degree": ("N", "the model is all polynomials of this total degree"),
    "columns": ("A,B", "the columns that hold the factors, by name or number"),
    "weights": ("COLUMN", "the column of weights or counts, or 'none'"),
    "require": ("E", "exit with status 1 if the G-efficiency is below this, such as 0.95"),
    "tolerance": ("T", "relative width of an enclosure (default 1e-9)"),
    "time-limit": ("SECONDS", "stop searching after this long and keep the best (default 600)"),
    "certificate": ("OUT", "write a certificate that `check` replays"),
    "json": (None, "print one JSON object"),
}


@dataclass(frozen=True)
class Command:
    """`argument` is the positional one, as (keyword, settings); `helps` rewords options."""

    name: str
    summary: str
    example: str
    options: str
    argument: tuple[str, dict[str, Any]] | None = None
    helps: dict[str, str] = field(default_factory=dict)


def file_argument(holding: str) -> tuple[str, dict[str, Any]]:
    return "points", {"metavar": "FILE", "help": f"{holding}, one row for each point"}
