"""The parts of a report, and their plain-text and HTML forms."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ..text import printable

_WIDTH = 96


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Grid:
    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()


Block: TypeAlias = Heading | Grid | str


def _grid_text(grid: Grid) -> str:
    rows = [list(map(printable, row)) for row in (grid.header, *grid.rows) if row]
    # The last cell of a row needs no padding, so it does not widen its column.
    widths = [
        max((len(row[j]) for row in rows if j < len(row) - 1), default=0)
        for j in range(max(map(len, rows)))
    ]
    return "\n".join(("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows)


def to_text(blocks: Iterable[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, Grid):
            parts.append(_grid_text(block) + "\n\n")
        elif isinstance(block, Heading):
            parts.append(_wrap(block.text) + "\n")
        else:
            parts.append(_wrap(block) + "\n\n" if block else "\n")
    return "".join(parts).rstrip()


def _wrap(text: str) -> str:
    return textwrap.fill(printable(text), _WIDTH, break_long_words=False, break_on_hyphens=False)


def _escape(text: str) -> str:
    # The span keeps a notebook from typesetting what stands between two dollar signs.
    return html.escape(printable(text)).replace("$", "<span>$</span>")


def to_html(blocks: Iterable[Block]) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        inner = "".join(f'<{tag} style="text-align:left">{_escape(c)}</{tag}>' for c in cells)
        return f"<tr>{inner}</tr>" if cells else ""

    parts = []
    for block in blocks:
        if isinstance(block, Grid):
            body = "".join(row(cells, "td") for cells in block.rows)
            parts.append(f"<table>{row(block.header, 'th')}{body}</table>")
        elif isinstance(block, Heading):
            parts.append(f"<p><b>{_escape(block.text)}</b></p>")
        else:
            parts.append(f"<p>{_escape(block)}</p>")
    return "\n".join(parts)
