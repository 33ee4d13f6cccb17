"""Judges the claims of a certificate on a flat domain from the definitions, in fractions.

It shares no code with the checker. A field's generator is replaced by a rational within 2^-300 of
it, and only then are comparisons allowed a slack.
"""

from fractions import Fraction
from itertools import product
from math import prod


def _root(field):
    def value(x):
        return sum(Fraction(c) * x**k for k, c in enumerate(field["polynomial"]))

    low, high = map(Fraction, field["interval"])
    assert value(low) * value(high) < 0
    rising = value(high) > 0
    while high - low > Fraction(1, 2**300):
        middle = (low + high) / 2
        low, high = (low, middle) if (value(middle) > 0) == rising else (middle, high)
    return low


def _invert(matrix):
    """The determinant and the inverse (None if there is none) of a semidefinite matrix."""
    size, determinant = len(matrix), Fraction(1)
    rows = [[*row, *(int(i == j) for j in range(size))] for i, row in enumerate(matrix)]
    for i in range(size):
        pivot = rows[i][i]
        if pivot == 0:
            return Fraction(0), None
        determinant *= pivot
        top = [entry / pivot for entry in rows[i]]
        rows = [[a - row[i] * b for a, b in zip(row, top)] for row in rows]
        rows[i] = top
    return determinant, [row[size:] for row in rows]


class Oracle:
    def __init__(self, statement):
        self.theta = _root(statement["field"]) if "field" in statement else None
        self.slack = Fraction(0) if self.theta is None else Fraction(1, 10**50)
        domain, model, design = statement["domain"], statement["model"], statement["design"]
        self.kind = domain["kind"]
        sides = (
            [["0", "1"]] * int(domain["dimension"]) if "dimension" in domain else domain["bounds"]
        )
        self.bounds = [self.read(side) for side in sides]
        self.terms = self._terms(model)
        self.points = [self.read(point) for point in design["points"]]
        self.weights = self.read(design["weights"])
        masses = [weight / sum(self.weights) for weight in self.weights]
        rows, indices = [self.row(point) for point in self.points], range(len(self.terms))
        self.determinant, self.inverse = _invert(
            [[sum(w * f[i] * f[j] for w, f in zip(masses, rows)) for j in indices] for i in indices]
        )

    def read(self, numbers):
        return tuple(
            sum(Fraction(c) * self.theta**k for k, c in enumerate(number))
            if isinstance(number, list)
            else Fraction(number)
            for number in numbers
        )

    def _terms(self, model):
        if "terms" in model:
            return [tuple(map(int, term)) for term in model["terms"]]
        degree = int(model["degree"])
        every = [e for e in product(range(degree + 1), repeat=len(self.bounds)) if sum(e) <= degree]
        if self.kind == "mixture":
            return [e for e in every if any(e) and [k for k in e if k][-1] == 1]
        return every

    def row(self, point):
        return [prod(x**k for x, k in zip(point, term, strict=True)) for term in self.terms]

    def variance(self, point):
        f = self.row(point)
        return sum(a * entry * b for a, row in zip(f, self.inverse) for b, entry in zip(f, row))

    def contains(self, point):
        pairs, excess = zip(point, self.bounds, strict=True), sum(point) - 1
        total = {"box": True, "simplex": excess <= self.slack, "mixture": abs(excess) <= self.slack}
        return total[self.kind] and all(
            a - self.slack <= x <= b + self.slack for x, (a, b) in pairs
        )

    def samples(self):
        axes = [[a + (b - a) * Fraction(k, 4) for k in range(5)] for a, b in self.bounds]
        grid = list(product(*axes))
        if self.kind == "mixture":
            grid = [(*point, 1 - sum(point)) for point in product(*axes[:-1])]
        return [*filter(self.contains, grid), *self.points]


def judge(document):
    """Fail if a claim is false, or rests on a value of K that is not seen in the domain."""
    oracle = Oracle(document["statement"])
    size, slack = len(oracle.terms), oracle.slack
    assert all(map(oracle.contains, oracle.points))
    assert min(oracle.weights) > 0
    singular = oracle.determinant <= slack
    values = {"determinant": oracle.determinant, "g_efficiency": 0}
    if not singular:
        worst = oracle.read(document["witness"]["worst_point"])
        peak = max(map(oracle.variance, filter(oracle.contains, [worst, *oracle.samples()])))
        values |= {"max_variance": peak, "g_efficiency": size / peak}
    for name, claim in document["claims"].items():
        if name == "status":
            assert claim == "singular" and singular
        elif name in ("points", "parameters"):
            assert int(claim) == (len(set(oracle.points)) if name == "points" else size)
        elif name == "d_efficiency":  # Without the optimum, it is known only to lie in [G, 1].
            assert Fraction(claim["lower"]) <= values["g_efficiency"] + slack
            assert Fraction(claim["upper"]) >= (0 if singular else 1)
        else:
            assert Fraction(claim["lower"]) - slack <= values[name]
            assert values[name] <= Fraction(claim["upper"]) + slack
