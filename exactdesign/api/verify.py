"""`verify`: how good is this design?"""

from __future__ import annotations

from collections.abc import Sequence

from ..atomic import PathLike
from ..certify.efficiency import prove_efficiency
from ..files import read_sample
from ..report.efficiency import Report
from . import options
from .options import Number


def verify(
    points: object,
    weights: object = None,
    *,
    domain: object = None,
    degree: int | None = None,
    columns: str | Sequence[str] | None = None,
    require: Number | None = None,
    tolerance: Number | None = None,
    time_limit: Number | None = None,
    certificate: PathLike | None = None,
) -> Report:
    """Enclose a design's G-efficiency N / max K(x) over the whole domain, and what follows from it.

    `points` is an array, a list, a DataFrame, a path or a `Design`. The enclosures hold whatever
    the rounding; when the time limit ends the search they are wider, never wrong.

    >>> grid = [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)]
    >>> report = verify(grid, domain="square", degree=2)
    >>> from fractions import Fraction
    >>> Fraction(24, 29) in report.g_efficiency
    True
    """
    width = options.tolerance_of(tolerance)
    required = options.efficiency_of(require, "--require")
    effort = options.effort_of(time_limit)
    options.require_outputs(certificate)
    problem = options.problem_of(options.domain_of(domain), degree)
    sample = read_sample(points, problem.domain, weights=weights, columns=columns)
    design = sample.design()
    with effort.watching():
        proof = prove_efficiency(design, problem, width, effort, required)
    if certificate is not None:
        proof.certificate.save(certificate)
    return Report(design, proof, sample.reading, required)
