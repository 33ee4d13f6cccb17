"""`identify`: the exact design that a numeric one approximates."""

from __future__ import annotations

from collections.abc import Sequence

from ..atomic import PathLike
from ..certify.candidates import identify_design
from ..files.writers import require_format
from ..report.candidates import Unproved
from ..report.exact import ExactDesign, measure_blocks, measure_json
from ..report.page import Block
from ..report.picture import require_picture
from . import options
from .exact import SHOWN_DIGITS, save_exact
from .options import Number


def identify(
    points: object,
    weights: object = None,
    *,
    domain: object = None,
    degree: int | None = None,
    model: str | None = None,
    columns: str | Sequence[str] | None = None,
    sheet: str | int | None = None,
    digits: int | None = None,
    time_limit: Number | None = None,
    certificate: PathLike | None = None,
    output: PathLike | None = None,
    plot: PathLike | None = None,
) -> ExactDesign | Unproved:
    """Cluster a design, find its symmetry, refine it, recognise its numbers, and prove it optimal.

    Only the last step concludes. If it fails the result is `Unproved`, and no file is written.

    >>> found = identify([-1, -0.447, 0.448, 1], domain="interval", degree=3)
    >>> found.status, found.orbits[1]
    ('optimal', ((sqrt(5)/5,), 2, 1/4))
    """
    shown = options.digits_of(digits)
    effort = options.effort_of(time_limit, 120)
    options.require_outputs(certificate)
    require_format(output)
    require_picture(plot)
    sample, problem = options.read_problem(
        points,
        options.domain_of(domain),
        degree,
        model,
        weights=weights,
        columns=columns,
        sheet=sheet,
    )
    design = sample.design()
    with effort.watching():
        found = identify_design(design, problem, effort)
    preface: list[Block] = [" ".join(sample.reading.describe())]
    extra: dict[str, object] = {"read": sample.reading.to_json()}
    if found.optimum is None:
        if found.guess:
            places = (shown or SHOWN_DIGITS) if found.recognised else SHOWN_DIGITS
            preface += measure_blocks(found.guess, places, found.recognised)
            extra |= {
                "points": found.guess.size,
                "support": measure_json(found.guess, places, found.recognised),
            }
        return Unproved("guess", found.obstacle, preface, extra)
    preface.append(f"Refined to {found.digits} digits, from which the numbers were recognised.")
    result = ExactDesign(found.optimum, shown or SHOWN_DIGITS, design.names, preface, extra)
    save_exact(result, shown, certificate, output, plot)
    return result
