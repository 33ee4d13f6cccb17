"""What replaying certificates has shown."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..checker import Proved
from ..errors import ExactDesignError
from .page import Block, Grid, Heading
from .result import Result

LABELS = {
    "g_efficiency": "G-efficiency",
    "d_efficiency": "D-efficiency",
    "a_efficiency": "A-efficiency",
    "i_efficiency": "I-efficiency",
    "max_variance": "largest variance",
    "determinant": "determinant",
    "lebesgue_constant": "Lebesgue constant",
}


def _claims(proved: Proved) -> dict[str, Any]:
    return {
        name: dict(zip(("lower", "upper"), claim))
        if isinstance(claim, tuple)
        else int(claim)
        if claim.isdigit()
        else claim
        for name, claim in proved.claims.items()
    }


@dataclass(frozen=True, repr=False)
class Checked(Result):
    """For each certificate its name, and what it proves or why it does not."""

    outcomes: Sequence[tuple[str, Proved | ExactDesignError]]

    @property
    def errors(self) -> list[ExactDesignError]:
        return [outcome for _, outcome in self.outcomes if isinstance(outcome, ExactDesignError)]

    @property
    def exit_status(self) -> int:
        return min((error.exit_status for error in self.errors), default=0)

    def __bool__(self) -> bool:
        return not self.errors

    def to_json(self) -> dict[str, Any]:
        entries = [
            {"name": name, "valid": True, "statement": outcome.statement, **_claims(outcome)}
            if isinstance(outcome, Proved)
            else {"name": name, "valid": False, "error": str(outcome)}
            for name, outcome in self.outcomes
        ]
        return {
            **(entries[0] if len(entries) == 1 else {}),
            "valid": bool(self),
            "certificates": entries,
        }

    def _blocks(self) -> list[Block]:
        blocks: list[Block] = []
        for name, outcome in self.outcomes:
            if not isinstance(outcome, Proved):
                blocks.append(f"{name}: NOT PROVED")
                continue
            rows = [
                [
                    LABELS.get(key, key),
                    claim if isinstance(claim, str) else "[{}, {}]".format(*claim),
                ]
                for key, claim in outcome.claims.items()
            ]
            blocks += [Heading(f"{name}: proved, of {outcome.statement}:"), Grid(rows)]
        if len(self.outcomes) > 1:
            total = len(self.outcomes)
            blocks.append(f"{total - len(self.errors)} of {total} certificates hold.")
        return blocks
