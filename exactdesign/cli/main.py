"""Parse the arguments, call the function, print its result."""

from __future__ import annotations

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from .. import __version__
from ..errors import ExactDesignError
from ..report.result import Result
from ..text import printable
from . import computing, deriving, proving
from .options import OPTIONS

_COMMANDS = [*proving.COMMANDS, *deriving.COMMANDS, *computing.COMMANDS]
_STATUSES = (
    "Exit status: 0 done; 1 the claim is false (requirement refuted, singular design, "
    "certificate rejected); 2 bad input; 3 undecided in the time allowed."
)
_INTERRUPTED = 130


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "exactdesign", description="Prove how good an experimental design is.", epilog=_STATUSES
    )
    parser.add_argument("--version", action="version", version=f"exactdesign {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        sub = commands.add_parser(
            command.name,
            help=command.summary,
            description=f"{command.summary[0].upper()}{command.summary[1:]}.",
            epilog=f"Example: exactdesign {command.name} {command.example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,  # An example stays on one line.
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,  # An abbreviation would break when an option is added.
        )
        if command.argument:
            sub.add_argument(command.argument[0], **command.argument[1])
        for name in [*command.options.split(), "json"]:
            placeholder, text = OPTIONS[name]
            flags = ["-o", "--output"] if name == "output" else [f"--{name}"]
            kind: dict[str, Any] = (
                {"metavar": placeholder} if placeholder else {"action": "store_true"}
            )
            sub.add_argument(*flags, help=command.helps.get(name, text), **kind)
    return parser


def _run(command: str, keywords: dict[str, Any]) -> Result:
    # One rejected certificate must not hide what the others prove.
    module, name = ("..api.check", "replay_all") if command == "check" else ("..", command)
    result: Result = getattr(import_module(module, __package__), name)(**keywords)
    for error in getattr(result, "errors", ()):
        _complain(str(error))
    return result


def _complain(message: str) -> None:
    print(f"exactdesign: {printable(message)}", file=sys.stderr)


def _show(text: str) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        text = text.encode(sys.stdout.encoding, "backslashreplace").decode(sys.stdout.encoding)
    try:
        print(text, flush=True)
    except BrokenPipeError:
        # The reader has seen enough; without this Python complains again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    try:
        keywords = vars(build_parser().parse_args(argv))
    except SystemExit as stop:
        return int(stop.code or 0)
    command, as_json = keywords.pop("command"), keywords.pop("json", False)
    try:
        result = _run(command, keywords)
        _show(json.dumps(result.to_json(), indent=1) if as_json else str(result))
    except ExactDesignError as error:
        _complain(str(error))
        return error.exit_status
    except MemoryError:
        _complain("the problem does not fit in this machine's memory")
        return ExactDesignError.exit_status
    except KeyboardInterrupt:
        _complain("interrupted")
        return _INTERRUPTED
    return result.exit_status
