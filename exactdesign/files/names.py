"""Column names that say what a column is for."""

from __future__ import annotations

import re

_BOOKKEEPING = frozenset(
    {"stdorder", "runorder", "std", "run", "pttype", "blocks", "block", "pattern", "rownames"}
)
_WEIGHTS = frozenset({"weight", "weights", "w", "wt", "proportion", "rep", "count", "counts"})


def _key(name: str) -> str:
    return re.sub(r"[\s._-]", "", name).casefold()


def is_bookkeeping(name: str) -> bool:
    return _key(name) in _BOOKKEEPING


def is_weight(name: str) -> bool:
    return _key(name) in _WEIGHTS and not is_replicate(name)


def is_replicate(name: str) -> bool:
    """AlgDesign's `Rep..` counts runs, but a bare `Rep` as often numbers the replicates."""
    return name.casefold() == "rep"


def is_known(name: str) -> bool:
    return is_bookkeeping(name) or is_weight(name)


def printable(text: str) -> str:
    """Without control characters, which a terminal would obey."""
    return "".join(c if c.isprintable() else " " for c in text).strip()
