"""Which columns are factors, weights and response. In doubt, refuse and name the option."""

from __future__ import annotations

import csv
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np

from ..domains import Domain, Simplex
from .fit import only_fit, share_inside, sum_to_one
from .names import is_bookkeeping, is_replicate, is_weight
from .objects import cells_of
from .sources import load_table
from .table import Column, Table, listing


@dataclass
class Choice:
    """`advice` is added to a complaint about the points or weights, if they were guessed."""

    factors: list[Column] = field(default_factory=list)
    weights: Column | None = None
    response: Column | None = None
    notes: list[str] = field(default_factory=list)
    advice: str = ""


def choose(
    table: Table,
    domain: Domain | None,
    weights: object,
    columns: str | Sequence[str | int] | None,
    response: object,
    model: str | None = None,
) -> Choice:
    choice = Choice()
    if columns is None and model:
        named = _in_model(table, model)
        choice.factors = named if domain is None or len(named) == domain.dimension else []
    if columns is not None:
        choice.factors = [table.find(key, "--columns") for key in _keys(columns)]
        if not choice.factors:
            raise table.error("--columns names no column")
    if response is not None:
        choice.response = _given(table, response, "response")
    if weights is not None and not (isinstance(weights, str) and weights.casefold() == "none"):
        choice.weights = _given(table, weights, "weights")
    taken = [c for c in (*choice.factors, choice.weights, choice.response) if c]
    if twice := [c for c in taken if taken.count(c) > 1]:
        raise table.error(f"{twice[0]} is asked for twice")
    rest = [c for c in table.columns if c not in taken]

    if table.weights:
        choice.factors = choice.factors or rest
        choice.weights = table.weights if weights is None else choice.weights
    else:
        rest = [c for c in rest if not c.is_row_labels and not is_bookkeeping(c.name)]
        if weights is None:
            choice.weights = _named_weights(table, rest)
        rest = [c for c in rest if c is not choice.weights]
        if not choice.factors:
            _guess_factors(table, domain, rest, choice, weights_open=weights is None)
        elif weights is None and not table.has_header:
            _refuse_extra_column(table, [c for c in rest if c.holds_numbers])
    _require_dimension(table, domain, choice)
    return choice


def _in_model(table: Table, model: str) -> list[Column]:
    """The columns that a model's terms name. Design-Expert's "A:Time" goes by either half."""

    def is_named(column: Column) -> bool:
        spellings = filter(None, map(str.strip, [column.name, *column.name.split(":")]))
        return any(
            re.search(rf"(^|[+*:]|I\()\s*{re.escape(name)}\s*($|[+*:^)])", model)
            for name in spellings
            if not name.isdigit()
        )

    return list(filter(is_named, table.columns))


def _keys(columns: str | Sequence[str | int]) -> Sequence[object]:
    if isinstance(columns, str):
        return next(csv.reader([" ".join(columns.splitlines())], skipinitialspace=True), [])
    return [columns] if isinstance(columns, Integral) else list(columns)


def _given(table: Table, value: object, role: str) -> Column:
    is_column = isinstance(value, str) and any(
        value.strip().casefold() in (c.name.casefold(), str(c.number)) for c in table.columns
    )
    if isinstance(value, os.PathLike) or (
        isinstance(value, str) and not is_column and os.path.exists(value)
    ):
        column = _only_column(load_table(value), role)
    elif isinstance(value, str | Integral):
        return table.find(value, f"--{role}")
    else:
        column = Column(0, f"the given {role}", cells_of(value, f"the {role}"))
    if len(column.cells) != len(table):
        raise table.error(
            f"there are {len(table)} rows but {len(column.cells)} values for the {role}"
        )
    return column


def _only_column(table: Table, role: str) -> Column:
    """The values of a second file, which stand in one column or in one row."""
    columns = [c for c in table.columns if not c.is_row_labels and not is_bookkeeping(c.name)]
    name = f"those in {table.source}"
    if len(table) == 1 and columns:
        return Column(0, name, [c.cells[0] for c in columns], columns[0].mark)
    columns = [c for c in columns if is_weight(c.name)] or columns
    if len(columns) != 1:
        raise table.error(f"a file of {role} must have one column of numbers, or one row")
    return Column(0, name, columns[0].cells, columns[0].mark)


def _named_weights(table: Table, rest: list[Column]) -> Column | None:
    named = [c for c in rest if is_weight(c.name)]
    if len(named) > 1:
        raise table.error(f"{listing(named)} could each be the weights; choose with --weights")
    for column in rest:
        if not named and is_replicate(column.name):
            raise table.error(
                f"{column} may count the runs or only number them; "
                f"say --weights {column} or --weights none"
            )
    return named[0] if named else None


def _refuse_extra_column(table: Table, extra: list[Column]) -> None:
    """Without a header, one column left by --columns may be weights; the user must say."""
    if len(extra) == 1:
        raise table.error(
            f"{extra[0]} may hold weights; say --weights {extra[0].number} or --weights none"
        )


def _guess_factors(
    table: Table, domain: Domain | None, rest: list[Column], choice: Choice, weights_open: bool
) -> None:
    if domain and len(rest) <= domain.dimension:
        choice.factors = rest
        return
    # A column of NaN alone is kept without a header: dropping it would shift the others' roles.
    rest = [c for c in rest if c.holds_numbers or not (table.has_header or _is_text(c))]
    if domain is None:
        choice.factors = rest
        return
    size = domain.dimension
    if not table.has_header:
        rest = _without_run_numbers(table, domain, rest)
    spare = weights_open and not table.has_header
    if (
        isinstance(domain, Simplex)
        and size < len(rest) <= size + 1 + spare
        and sum_to_one(rest[: size + 1])
    ):
        choice.notes.append(f"Rows sum to 1, so {rest[size]} is a barycentric coordinate.")
        rest = rest[:size] + rest[size + 1 :]
    if len(rest) <= size:
        choice.factors = rest
    elif not spare:
        choice.factors = only_fit(table, rest, domain)
        choice.advice = f"the factors were taken to be {listing(choice.factors)} (see --columns)"
    elif len(rest) == size + 1:
        _weights_last(table, domain, rest, choice)
    else:
        raise table.error(
            f"there are {len(rest)} columns and no header, but {domain} has dimension {size}; "
            "choose with --columns and --weights"
        )


def _is_text(column: Column) -> bool:
    return all(isinstance(cell, str) and cell.strip().lower() != "nan" for cell in column.cells)


def _without_run_numbers(table: Table, domain: Domain, rest: list[Column]) -> list[Column]:
    size = domain.dimension
    if len(rest) <= size or len(table) < 3:
        return rest
    counted = rest[0].floats - np.arange(len(table))
    if not ((counted == 0).all() or (counted == 1).all()):
        return rest
    if share_inside(rest[1 : size + 1], domain) < 1:
        return rest
    if share_inside(rest[:size], domain) == 1:
        raise table.error(
            f"{rest[0]} may be a factor or number the runs; choose with --columns and --weights"
        )
    return rest[1:]


def _weights_last(table: Table, domain: Domain, rest: list[Column], choice: Choice) -> None:
    first, last = rest[0], rest[-1]

    def are_shares(column: Column) -> bool:
        values = column.floats
        return bool(((values > 0) & (values <= 1)).all() and abs(values.sum() - 1) < 1e-4)

    if are_shares(first) and not are_shares(last) and share_inside(rest[1:], domain) == 1:
        raise table.error(
            f"the weights may be {first}, which sums to 1, or {last}; "
            f"say --weights {first.number} or --weights {last.number}"
        )
    choice.factors, choice.weights = rest[:-1], last
    choice.advice = (
        f"{last} was taken as the weights, since {domain} has dimension {domain.dimension} "
        "(see --columns and --weights)"
    )


def _require_dimension(table: Table, domain: Domain | None, choice: Choice) -> None:
    count = len(choice.factors)
    if count and (domain is None or count == domain.dimension):
        return
    found = f"{count} factor column{'s' * (count != 1)} ({listing(choice.factors)})"
    message = f"found {found if count else 'no factor column with numbers'}"
    if domain:
        message += f", but the domain {domain} has dimension {domain.dimension}"
    if choice.weights in table.columns and (domain is None or count < domain.dimension):
        message += f"; if {choice.weights} is a factor, say --weights none"
    raise table.error(message)
