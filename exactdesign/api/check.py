"""`check`: replay certificates. Nothing here loads a numerical library."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .. import checker
from ..errors import ExactDesignError, InputError, RejectedError
from ..report.checked import Checked


def check(*certificates: object) -> Checked:
    """Replay certificates with the independent checker, and return what they prove.

    Each may be a file, a folder of `.json` files, a report's `.certificate`, or a JSON value.
    One that does not prove its claims raises `RejectedError`; a damaged one `InputError`.

    >>> import exactdesign as ed
    >>> report = ed.verify([-1, 0, 0, 1], domain="interval", degree=2)
    >>> ed.check(report.certificate).to_json()["points"]
    3
    """
    checked = replay_all(certificates)
    for error in checked.errors:
        raise error
    return checked


def replay_all(certificates: object) -> Checked:
    """As `check`, but a failure is recorded and the other certificates are still replayed."""
    sources = list(_expand(certificates))
    if not sources:
        raise InputError("there is no certificate to check")
    return Checked([_replay(source) for source in sources])


def _expand(source: object) -> Iterator[object]:
    if isinstance(source, list | tuple):
        for item in source:
            yield from _expand(item)
    elif isinstance(source, str | os.PathLike) and os.path.isdir(source):
        found = sorted(path for path in Path(source).rglob("*") if _is_candidate(path))
        if not found:
            raise InputError(f"the folder {source} holds no certificate (*.json)")
        yield from found
    else:
        yield source


def _is_candidate(path: Path) -> bool:
    """Any .json file but a table of ours, which may stand beside its certificates."""
    if path.suffix.lower() != ".json":
        return False
    with suppress(OSError), path.open("rb") as stream:
        return not stream.read(40).startswith(b'{"format": "exactdesign-table"')
    return True


def _load(source: object) -> object:
    if source == "-":
        return checker.parse(sys.stdin.buffer.read(checker.MAX_BYTES + 1))
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as stream:
            return checker.parse(stream.read(checker.MAX_BYTES + 1))
    return getattr(getattr(source, "certificate", source), "document", source)


def _replay(source: object) -> tuple[str, checker.Proved | ExactDesignError]:
    name = str(source) if isinstance(source, str | os.PathLike) else "certificate"
    try:
        return name, checker.replay(_load(source))
    except OSError as error:
        return name, InputError(f"cannot read {name}: {error.strerror}")
    except checker.Malformed as error:
        return name, InputError(f"{name} is not a usable certificate: {error}")
    except checker.Rejected as error:
        return name, RejectedError(f"{name} is rejected: {error}")
