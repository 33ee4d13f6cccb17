"""A sheet of a workbook (xlsx, xls, xlsb, ods) as rows of text."""

from __future__ import annotations

import io
from typing import Any

from ..errors import InputError
from .cells import looks_numeric
from .delimited import parse_cells
from .names import choose_part
from .table import Table, limit_width


def _text(cell: Any) -> str:
    """A sheet stores 0.1 as a float, but its author typed the decimal."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return " ".join(str(cell).split())


def read_workbook(data: bytes, source: str, sheet: str | int | None) -> Table:
    from python_calamine import CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except BaseException as error:
        # A panic in the library's Rust code is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"{source}: cannot read the workbook: {error}") from None
    cells = {name: [list(map(_text, row)) for row in rows] for name, rows in sheets.items()}
    filled = [name for name, rows in cells.items() if any(any(map(looks_numeric, r)) for r in rows)]
    name = choose_part(list(cells), filled, sheet, source, "sheets")
    limit_width(source, max(map(len, cells[name]), default=0))
    return parse_cells(cells[name], f"{source}, sheet {name}")
