"""The cells of a table in Markdown, LaTeX or HTML, and of a matrix as R prints it."""

from __future__ import annotations

import html
import re

from ..text import LATEX_ESCAPES

Cells = list[list[str]]

_RULE = re.compile(r"\s*\|?[\s:|]*-[-\s:|]*")
_UNESCAPED = {escape: character for character, escape in LATEX_ESCAPES.items()}
_LATEX_TOKEN = re.compile("|".join(map(re.escape, _UNESCAPED)) + r"|\\[a-z]+rule|\\hline|\$")
_R_ROW = re.compile(r"\s*\[[0-9]+,\]")


def _markdown(lines: list[str]) -> Cells:
    rows = (re.split(r"(?<!\\)\|", line.replace("\\\\", "\0"))[1:] for line in lines)
    cells = [
        [re.sub(r"\\(\W|_)", r"\1", c).replace("\0", "\\").strip() for c in row] for row in rows
    ]
    return [[] if _RULE.fullmatch(line) else row for line, row in zip(lines, cells)]


def _latex(text: str) -> Cells:
    body = text.partition(r"\begin{tabular}")[2].partition("\n")[2].partition(r"\end{tabular}")[0]
    rows = (re.split(r"(?<!\\)&", row) for row in re.split(r"\\\\(?:\[[0-9]+pt\])?", body))
    return [
        [_LATEX_TOKEN.sub(lambda m: _UNESCAPED.get(m[0], ""), c).strip() for c in row]
        for row in rows
    ]


def _html(text: str) -> Cells:
    rows = (
        re.split(r"(?i)<t[dh]\b[^<>]*>", row)[1:]
        for row in re.split(r"(?i)<tr\b", re.split("(?i)</table", text)[0])[1:]
    )
    return [[html.unescape(re.sub(r"<[^<>]*>", "", cell)).strip() for cell in row] for row in rows]


def marked_up_cells(text: str) -> Cells | None:
    """None unless the text is in one of these forms."""
    start, lines = text[:5000], text[:100_000].splitlines()
    if r"\begin{tabular}" in start:
        return _latex(text)
    if re.search(r"(?i)<table\b", start):
        return _html(text)
    if any(line.lstrip().startswith("|") and _RULE.fullmatch(line) for line in lines[:50]):
        return _markdown(
            [line if line.lstrip().startswith("|") else "" for line in text.splitlines()]
        )
    if any(_R_ROW.match(line) for line in lines[:5]):
        lines = text.splitlines()
        named = (line for line in lines if not re.match(r"\s*\[,[0-9]+\]", line))
        cells = [_R_ROW.sub("", line).split() for line in named]
        # R folds a wide matrix into blocks of columns, which must not be taken for more rows.
        if sum(line.lstrip().startswith("[1,]") for line in lines) == 1:
            return cells
    return None
