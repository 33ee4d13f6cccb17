"""False witnesses of the kinds `variance` and `singular`."""

from support.false_certificates import altered
from support.true_certificates import (
    between,
    candidates,
    inner_peak,
    interval,
    lebesgue,
    mixture,
    singular,
    triangle,
    with_criterion,
)


def _capped(upper, worst, trees):
    """Claim max K ≤ upper."""
    return {
        "witness.variance.upper": upper,
        "witness.variance.trees": trees,
        "witness.worst_point": worst.split(","),
        "claims": {"max_variance": between("0", upper)},
    }


_MIDDLE_ONLY = _capped("3.5", "0", ["a.."]) | {"witness.cover.ranges.0": ["-0.5", "0.5"]}
_LEFT_ONLY = _capped("9", "0", ["aa..."]) | {"witness.cover.ranges.0": ["0", "0.5"]}
# The even part of K stays below 5, but K(1) = 5.
_LOPSIDED = _capped("4.9", "0", ["a.."]) | {
    "statement.design.weights": ["2", "2", "1"],
    "witness.variance.folded": ["0"],
}
# With ε > 1 a negative bound turns into a large positive limit.
_TWO_POINTS = _capped("-1e60", "0", ["."]) | {
    "statement.design": {"points": [["-1"], ["1"]], "weights": ["1", "1"]},
    "claims": {"g_efficiency": between("1", "1")},
}
_FAR_AWAY = _capped("100", "2", ["."]) | {"claims": {"max_variance": between("50", "100")}}
_OFF_THE_PLANE = _capped("30", "0,0.5,1", [".", "."]) | {
    "claims": {"max_variance": between("10", "30")}
}
_OFF_THE_LINE = {"statement.design.points.1": ["0.1", "0.2000000000000000000000000000001"]}
_ZERO = _OFF_THE_LINE | {"witness.vanishing": ["0", "0", "0"]}
_UNEQUAL = {"statement.design.weights.0": "2"}
# Only the second patch holds the corner (0.5, 0, 0.5), where K = 9.
_FIRST_PATCH = _capped("4", "0,0,1", ["."]) | {"statement.design.points.1": ["0", "0.5", "0.5"]}
_SPARSE = {"witness.variance.basis": "chebyshev"}

_EQUAL = {"statement.design.weights": ["1", "1", "1"], "witness.criterion.bound.upper": "2.4001"}
_A_CLAIM = {"claims": {"a_efficiency": between("0", "0.5")}}
_SIGNED = {
    "witness.lebesgue.upper": "1.2",
    "witness.worst_point": ["0"],
    "claims": {"lebesgue_constant": between("0", "1.2")},
}
_ABOVE = {"claims.lebesgue_constant.lower": "1.25000000000000000000000001"}
_LOW = {
    "witness.variance.upper": "9",
    "witness.worst_point": ["1"],
    "claims": {"max_variance": between("0", "9")},
}

CASES = [
    altered("cell-bound", "equal weights are I-optimal", with_criterion, _EQUAL),
    altered("claim-proved", "the I bound proves A", with_criterion, _A_CLAIM),
    altered("cell-bound", "signs cancel in the Lebesgue function", lebesgue, _SIGNED),
    altered("claim-lower", "the constant is above 5/4", lebesgue, _ABOVE),
    altered("point-bound", "a candidate is overlooked", candidates, _LOW),
    altered(
        "worst-inside",
        "2 is a candidate",
        candidates,
        {"witness.worst_point": ["2"], "claims": {"points": "2"}},
    ),
    altered("cell-bound", "faces miss a peak", inner_peak, _capped("9", "0", ["0,.."]) | _SPARSE),
    altered("tree-complete", "a half is left", inner_peak, _capped("9", "0", ["0,"]) | _SPARSE),
    altered("cell-bound", "4 is below 3.5", interval, _capped("3.5", "0", ["a.."])),
    altered(
        "cell-bound", "rounding hides a peak", inner_peak, _capped("9." + "9" * 30, "0", ["a.."])
    ),
    altered("cell-bound", "folding hides odd terms", interval, _LOPSIDED),
    altered("tree-complete", "cells are left open", interval, _capped("3.5", "0", ["a"])),
    altered("tree-complete", "the tree is empty", triangle, _capped("6", "0,0", [""]) | _UNEQUAL),
    altered("every-patch", "no patch is examined", interval, _capped("3.5", "0", [])),
    altered("every-patch", "the last patch is skipped", mixture, _FIRST_PATCH),
    altered("range-covers", "both ends are cut off", interval, _MIDDLE_ONLY),
    altered("range-covers", "the upper end is cut off", inner_peak, _LEFT_ONLY),
    altered("positive-definite", "a singular design is optimal", interval, _TWO_POINTS),
    altered("worst-inside", "K(2) counts", interval, _FAR_AWAY),
    altered("worst-inside", "proportions sum to 3/2", mixture, _OFF_THE_PLANE),
    altered("vanishing", "a point is just off the line", singular, _OFF_THE_LINE),
    altered("vanishing-nonzero", "zero vanishes everywhere", singular, _ZERO),
]
