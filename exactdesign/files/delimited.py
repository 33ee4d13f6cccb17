"""Delimited text to a Table: comments, the delimiter, titles, the header and row labels."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from operator import itemgetter

from ..errors import InputError
from .cells import Mark, decimal_mark, is_missing, looks_numeric, tidy
from .names import is_known, printable
from .table import Column, Table, limit_width
from .writers import from_text

Row = Sequence[str]

_SAMPLE_LINES = 200
_SPACES = " "
_COMMENT_MARKS = ("#", "%", "!", "//", "```")
_BLANK = ' \t,;"\xa0\x0c\x1a'
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_QUOTED = re.compile(r'"[^"]*"')
_REMARK = re.compile(r"\s#(?![A-Z/0]+[!?]|N/A)")
_SPACED_COMMAS = re.compile(r"\s*[^\s,]+(?:,\d[^\s,]*)?(?:\s+[^\s,]+(?:,\d[^\s,]*)?)+\s*")
_SYMBOL = re.compile(r"[A-Za-z](?:_?\d+)?")
_R_LABEL = re.compile(r"[1-9]\d*(?:\.[1-9]\d?)?|0")


def parse_text(text: str, source: str) -> Table:
    numbers, lines, comments = _content(text)
    if not lines:
        raise InputError(f"{source}: there are no numbers in it")
    declared = re.fullmatch(r"sep=(.)", lines[0])
    if declared:
        del numbers[0], lines[0]
    delimiter = declared[1] if declared else _delimiter(lines[:_SAMPLE_LINES])
    return _table(
        _split(lines, numbers, delimiter, source), numbers, lines, comments, delimiter, source
    )


def parse_cells(cells: Sequence[Row], source: str) -> Table:
    """Rows that are split already, as on a sheet."""
    filled = [(number, row) for number, row in enumerate(cells, 1) if _filled(row)]
    kept = [
        (n, row) for n, row in filled if len(_filled(row)) > 1 or not _is_comment(_filled(row)[0])
    ]
    if not kept:
        raise InputError(f"{source}: there are no numbers in it")
    numbers, rows = map(list, zip(*kept))
    return _table(rows, numbers, [""] * len(rows), {}, "\t", source)


def _is_comment(text: str) -> bool:
    """A row that starts with a spreadsheet's #N/A is a faulty row, not a comment."""
    return text.startswith(_COMMENT_MARKS) and not is_missing(re.split(r"[\s,;]", text)[0])


def _table(
    rows: list[Row],
    numbers: list[int],
    lines: list[str],
    comments: dict[int, str],
    delimiter: str,
    source: str,
) -> Table:
    start = _body_start(rows, source)
    body, body_lines = rows[start:], numbers[start:]
    width = Counter(map(len, body)).most_common(1)[0][0]
    limit_width(source, width)

    header_at = _header_index(rows[:start], numbers, width)
    if header_at is None:
        names = _commented_header(comments.get(body_lines[0] - 1, ""), delimiter, width)
    else:
        names = _header(rows[header_at], lines[header_at], body, width, delimiter)
    if names is not None:
        if len(names) != width and any(len(row) == len(names) for row in body):
            width = len(names)
        elif len(names) != width:
            raise InputError(
                f"{source}, line {numbers[header_at or 0]}: the header has {len(names)} names but "
                f"line {body_lines[0]} has {len(body[0])} values; if it is a title, start it with #"
            )
    _require_width(body, body_lines, width, source)

    cells = [list(map(itemgetter(index), body)) for index in range(width)]
    if names is None:
        _refuse_doubtful_start(cells, delimiter, f"{source}, line {body_lines[0]}")
    mark = _mark(cells, delimiter)
    columns = [
        Column(index + 1, from_text(printable(names[index])) if names else "", column, mark)
        for index, column in enumerate(cells)
    ]
    used = [header_at]
    if header_at is not None and header_at + 1 < start and len(rows[header_at + 1]) == width:
        used.append(header_at + 1)
        for column, unit in zip(columns, rows[header_at + 1]):
            column.unit = printable(unit).strip("()[] ").removeprefix("-" * (len(unit) < 4))
    columns = [c for c in columns if c.name or any(map(str.strip, c.cells))]
    if names and not columns[0].name:
        columns[0].is_row_labels = _are_labels(list(columns[0].cells))
    skipped = [str(numbers[index]) for index in range(start) if index not in used]
    notes = [f"Lines above the data that were skipped: {', '.join(skipped)}."] if skipped else []
    if mark is not Mark.POINT:
        notes.append("Commas in numbers were read as decimal marks.")
    return Table(source, columns, body_lines, notes=notes)


def _content(text: str) -> tuple[list[int], list[str], dict[int, str]]:
    """The numbers and texts of the lines that hold cells, and the comments by line number."""
    numbers, lines, comments = [], [], {}
    for number, line in enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1):
        if not line.strip(_BLANK):
            continue
        start = line.lstrip(" \t")
        if _is_comment(start):
            comments[number] = start
            continue
        if "#" in line and '"' not in line and looks_numeric(re.split(r"[\s,;]", start)[0]):
            line = _REMARK.split(line)[0]
        numbers.append(number)
        lines.append(line)
    return numbers, lines, comments


def _delimiter(lines: list[str]) -> str:
    """The first of tab, semicolon and comma that most lines with numbers have; else spaces."""
    numeric = [line for line in lines if any(map(looks_numeric, re.split(r'[\s,;"]', line)))]
    bare = [_QUOTED.sub("q", line) for line in numeric]

    def usual(delimiter: str) -> bool:
        return 2 * sum(delimiter in line.strip(" \t") for line in bare) > len(bare)

    if usual(";") and not all(
        line.rstrip().endswith(";") and line.count(";") == 1 for line in bare
    ):
        return "\t" if usual("\t") and not any(";\t" in line for line in bare) else ";"
    if usual("\t") and not any(",\t" in line for line in bare):
        return "\t"
    if usual(",") and not all(
        _SPACED_COMMAS.fullmatch(line) and sum(map(looks_numeric, line.split())) > 1
        for line in bare
    ):
        return ","
    return ";" if usual(";") else _SPACES


def _words(line: str) -> Row:
    return [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split()


def _split(lines: list[str], numbers: list[int], delimiter: str, source: str) -> list[Row]:
    if delimiter == _SPACES:
        return [tuple(_words(line)) for line in lines]
    rows: list[Row] = []
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if reader.line_num != len(rows) + 1:
                raise csv.Error("a quotation mark is not closed on its line")
            rows.append(tuple(row))
    except csv.Error as error:
        raise InputError(f"{source}, line {numbers[len(rows)]}: {error}") from None
    return rows


def _filled(row: Row) -> list[str]:
    return [cell for cell in row if cell.strip()]


def _values(row: Row) -> int:
    return sum(map(looks_numeric, row))


def _is_words(row: Row) -> bool:
    """No cell is a number or starts like one, and not all are missing values."""
    filled = _filled(row)
    mistyped = all(is_missing(cell) or re.match(r"[-+.]*\d", tidy(cell)) for cell in filled)
    return not _values(row) and not mistyped


def _body_start(rows: list[Row], source: str) -> int:
    """The first row of data. A row with a number in it is skipped only as a title or a count."""
    start = 0
    for index, row in enumerate(rows[:_SAMPLE_LINES]):
        filled = _filled(row)
        if _is_words(row):
            start = index + 1
            continue
        is_title = _is_words(filled[:1]) and len(filled) != len(_filled(rows[-1]))
        if not (is_title or (_is_words(filled[:1]) and _values(row) < _values(rows[-1]) - 1)):
            break
    if start == len(rows) or not any(map(_values, rows[start:])):
        raise InputError(f"{source}: there are no numbers in it")
    first = [cell.strip() for cell in rows[start]]
    if first == [str(len(rows) - start - 1)] and all(len(row) > 1 for row in rows[start + 1 :]):
        return start + 1
    return start


def _header_index(preamble: list[Row], numbers: list[int], width: int) -> int | None:
    """Which of the rows above the data names the columns; the others are titles and units."""
    options = [
        index
        for index, row in enumerate(preamble)
        if _is_words(row) and (len(_filled(row)) > 1 or len(row) >= width - 1)
    ]

    def merit(index: int) -> tuple[bool, int, bool, int, bool]:
        row = preamble[index]
        fits = len(row) >= width - 1 and len(_filled(row)) <= width
        adjoins = numbers[len(preamble) - 1] - numbers[index] == len(preamble) - 1 - index
        own_names = not any(
            re.fullmatch(r"(Factor|Component|Response) \d+", c.strip()) for c in row
        )
        return fits, sum(map(is_known, row)), own_names, len(_filled(row)), adjoins

    return max(options, key=merit, default=None)


def _header(row: Row, line: str, body: list[Row], width: int, delimiter: str) -> Row:
    """The names, with an empty one for the row labels that R prints under no name."""
    if delimiter == _SPACES and len(row) > width:
        spaced = re.split(r"\s{2,}", line.strip())
        row = spaced if len(spaced) in (width, width - 1) else row
    if len(row) > width and not _filled(row[width:]):
        return row[:width]
    if len(row) < width and not any(_filled(cells[len(row) :]) for cells in body):
        return [*row, *[""] * (width - len(row))]
    if len(row) == width - 1 and _are_labels([cells[0] for cells in body]):
        return ["", *row]
    return row


def _are_labels(cells: Sequence[str]) -> bool:
    """Row labels are distinct, and are counting numbers or words."""
    labels = [cell.strip() for cell in cells]
    return len(set(labels)) == len(labels) and all(
        _R_LABEL.fullmatch(label) or not looks_numeric(label) for label in labels
    )


def _commented_header(comment: str, delimiter: str, width: int) -> Row | None:
    """The names in a comment just above the data, as numpy's savetxt writes them."""
    text = comment.lstrip("#%!/")
    spaced = delimiter == _SPACES or delimiter not in text
    names = [name.strip() for name in (text.split() if spaced else text.split(delimiter))]
    if len(names) != width or not _is_words(names):
        return None
    plain = all(not name or _SYMBOL.fullmatch(name) for name in names)
    return names if plain or any(map(is_known, names)) or not spaced else None


def _require_width(body: list[Row], lines: list[int], width: int, source: str) -> None:
    for index, row in enumerate(body):
        if len(row) < width or (len(row) > width and _filled(row[width:])):
            raise InputError(
                f"{source}, row {index + 1} (line {lines[index]}): expected {width} values "
                f"as in the other lines, found {len(row)}"
            )


def _refuse_doubtful_start(cells: list[list[str]], delimiter: str, where: str) -> None:
    """Two forms without a header that would be read as other numbers than were meant."""
    first = [column[0].strip() for column in cells]
    if first == list(map(str, range(len(cells)))) and all(
        len(column) > 1 and all("." in cell for cell in column[1:]) for column in cells
    ):
        if any(cell.endswith(".0") for cell in chain(*cells)) or len(cells) > 2:
            raise InputError(
                f"{where}: this may be a point or the column numbers that pandas writes; "
                "start the file with column names, and remove the line if it is no point"
            )
    elif (
        delimiter == ","
        and len(cells) == 2
        and all(map(str.isdigit, cells[1]))
        and not any("." in cell for cell in cells[0])
        and ("-0" in cells[0] or any(len(cell) > 1 and cell[0] == "0" for cell in cells[1]))
    ):
        raise InputError(
            f"{where}: the commas may be decimal marks or delimiters; "
            "use decimal points, or start the file with column names"
        )


def _mark(cells: list[list[str]], delimiter: str) -> Mark:
    if not any("," in "".join(column) for column in cells):
        return Mark.POINT
    if not any("." in "".join(column) for column in cells):
        # Without a point anywhere, the first sure decimal comma settles it.
        head = [cell for column in cells for cell in column[:_SAMPLE_LINES]]
        if decimal_mark(head, commas_expected=False) is Mark.COMMA:
            return Mark.COMMA
    distinct = set(chain(*cells))
    if not any("," in cell and looks_numeric(cell) for cell in distinct):
        return Mark.POINT
    return decimal_mark(distinct, commas_expected=delimiter == ";")
