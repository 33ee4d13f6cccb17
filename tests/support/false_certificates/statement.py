"""Statements that describe no design, and claims that go beyond the witness."""

from support.false_certificates import altered
from support.true_certificates import between, interval, radicals, too_few_points


def _with_point(point, weight):
    return {
        "statement.design.points": [["-1"], ["0"], ["1"], [point]],
        "statement.design.weights": ["1", "2", "1", weight],
        "claims": {"points": "4"},
    }


def _in_field(polynomial, ends):
    return {
        "statement.field": {"polynomial": polynomial.split(), "interval": ends.split()},
        "statement.design.points.0": [["0", "1/4"]],
    }


_OPTIMAL_OUTSIDE = {
    "statement.design": {"points": [["-2"], ["0"], ["2"]], "weights": ["1", "1", "1"]},
    "witness.variance.upper": "3.001",
    "claims": {"g_efficiency": between("0.999", "1")},
}
_ROOT_TWICE = {
    "statement.design.points": [[["0", "1"]], [["-2", "1", "1"]]],
    "statement.model.degree": "2",
    "witness": {"kind": "singular", "bits": "8"},
    "claims": {"points": "2"},
}

CASES = [
    altered("weights", "a point without weight is counted", interval, _with_point("0.5", "0")),
    altered("weights", "a weight is negative", interval, _with_point("0.5", "-1e-12")),
    altered("distinct", "0 and 0.0 count as two points", interval, _with_point("0.0", "1e-12")),
    altered("distinct", "t and t^2 + t - 2 count as two points", radicals, _ROOT_TWICE),
    altered("design-inside", "efficiency is bought outside", interval, _OPTIMAL_OUTSIDE),
    altered("field-root", "a point is imaginary", too_few_points, _in_field("1 0 1", "1 1.25")),
    altered("field-unique", "three roots fit", too_few_points, _in_field("1 -3 0 1", "-2 2")),
    altered("claim-status", "75% is optimal", interval, {"claims.status": "optimal"}),
    altered(
        "claim-status", "a regular design is singular", interval, {"claims.status": "singular"}
    ),
    altered("claim-count", "three points are four", interval, {"claims.points": "4"}),
    altered("claim-count", "three terms are two", interval, {"claims.parameters": "2"}),
    altered("claim-proved", "no witness", interval, {"claims.i_efficiency": between("2", "3")}),
]

# The true values are 4, 3/4, 1/8 and (27/32)^(1/3) = 0.94494.
for _name, _below, _above in [
    ("max_variance", "3.99999999999999999999999", "4.00000000000000000000001"),
    ("g_efficiency", "0.74999999999999999999999", "0.75000000000000000000001"),
    ("determinant", "0.12499999999999999999999", "0.12500000000000000000001"),
    ("d_efficiency", "0.9449", "0.945"),
]:
    CASES += [
        altered("claim-lower", f"{_name} too high", interval, {f"claims.{_name}.lower": _above}),
        altered("claim-upper", f"{_name} too low", interval, {f"claims.{_name}.upper": _below}),
    ]
