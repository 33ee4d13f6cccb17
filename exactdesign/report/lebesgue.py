"""The report on a set of interpolation nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING
from functools import cached_property
from typing import Any

from ..arithmetic.algebraic import Point
from ..arithmetic.backend import Array, floats
from ..arithmetic.convert import digits_text
from ..arithmetic.enclosure import Enclosure
from ..arithmetic.rational import decimal_text
from ..atomic import PathLike
from ..certify.certificate import Certificate
from ..certify.problem import Problem, Proof
from ..design import Design
from .efficiency import Reading
from .page import Block, Grid, Heading
from .picture import saved
from .points import cells, preview
from .result import Result
from .wording import counted, point_text


@dataclass(frozen=True, repr=False)
class LebesgueReport(Result):
    """`lebesgue_constant` is None if the nodes are singular, or were not certified."""

    design: Design
    _problem: Problem
    _proof: Proof | None
    _reading: Reading | None = None
    _story: str = ""
    _written: Sequence[Point] = ()

    @property
    def status(self) -> str:
        return self._proof.status if self._proof else "estimate"

    @cached_property
    def points(self) -> Array:
        return floats(self.design.points)

    @property
    def lebesgue_constant(self) -> Enclosure | None:
        return self._proof.enclosures.get("lebesgue_constant") if self._proof else None

    @property
    def worst_point(self) -> Point | None:
        return self._proof.worst_point if self._proof else None

    @property
    def certificate(self) -> Certificate | None:
        return self._proof.certificate if self._proof else None

    @property
    def exit_status(self) -> int:
        return {"singular": 1, "wide": 3}.get(self.status, 0)

    def plot(self, path: PathLike | None = None) -> Any:
        """The nodes over their Lebesgue function. A matplotlib Figure."""
        from .plots import lebesgue_figure

        return saved(lebesgue_figure(self.design, self._problem, self._proof), path)

    def to_json(self) -> dict[str, Any]:
        proof, names = self._proof, self.design.names
        found = {
            "status": self.status,
            "domain": str(self._problem.domain),
            "model": self._problem.model.describe(names),
            "factors": list(names),
            "parameters": self._problem.size,
            "points": len(self.design),
            "rank": proof and proof.rank,
            "lebesgue_constant": self.lebesgue_constant and self.lebesgue_constant.to_json(),
            "worst_point": self.worst_point and [digits_text(x, 17) for x in self.worst_point],
            "vanishing_polynomial": proof and proof.vanishing and proof.vanishing.text(names),
            "read": self._reading and self._reading.to_json(),
            "design": {"columns": list(names), "rows": cells(self._written)}
            if self._written
            else None,
        }
        return {key: value for key, value in found.items() if value is not None}

    def _blocks(self) -> list[Block]:
        found, size = self.to_json(), self._problem.size
        title = f"{counted(len(self.design), 'node')} on {found['domain']}, for {found['model']}"
        title += f" ({counted(size, 'term')})."
        blocks: list[Block] = [
            Heading(title),
            " ".join(self._reading.describe()) if self._reading else self._story,
        ]
        blocks += preview(self.design.names, self._written) if self._written else []
        if self.status == "singular":
            lead = (
                f"SINGULAR: the nodes are not unisolvent. They determine {found['rank']} of the "
                f"{size} terms, and this polynomial is zero at all of them (shown rounded):"
            )
            return [*blocks, Heading(lead), f"  {found['vanishing_polynomial']}"]
        if not (self.lebesgue_constant and self.worst_point):
            return [*blocks, "NOT CERTIFIED."]
        fitting = len(self.design) > size
        label = "norm of the least-squares operator" if fitting else "Lebesgue constant"
        factor = decimal_text(1 + self.lebesgue_constant.upper, 5, ROUND_CEILING)
        place = point_text(
            self.worst_point, self.design.names, self._reading.units if self._reading else ()
        )
        words = (
            f"{'Least squares' if fitting else 'Interpolation'} errs by at most {factor} times "
            f"the error of the best polynomial. The worst point found is {place}."
        )
        wide = ["WIDE: the bounds hold, but the time ran out before they met the tolerance."]
        table = Grid([[label, str(self.lebesgue_constant)]])
        return [
            *blocks,
            Heading("Proved over the whole domain, as [lower, upper]:"),
            table,
            words,
            *wide * (self.status == "wide"),
        ]
