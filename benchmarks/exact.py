"""How long do exact proofs take? Run `python benchmarks/exact.py`."""

from itertools import product

from figures import report, run
from verify import verify, write_design


def closed_forms(folder):
    for domain, degree, target in (("cube:40", 2, 3), ("square", 3, 30)):
        options = "--domain", domain, "--degree", degree, "--certificate", folder / "c.json"
        yield f"exact {domain}, degree {degree} (s)", run("exact", *options).seconds, target


def identification(folder):
    """The ten digits that Bos prints for the cubic design on the square."""
    a, b = 0.3587016362, 0.4800969941
    orbits = {
        (1, 1): 0.0918460976,
        (1, a): 0.0576169752,
        (a, 1): 0.0576169752,
        (b, b): 0.0429199521,
    }
    rows = {(s * x, t * y): w for (x, y), w in orbits.items() for s in (1, -1) for t in (1, -1)}
    write_design(folder / "d.csv", list(rows), rows.values())
    found = run("identify", folder / "d.csv", "--domain", "square", "--degree", 3)
    yield "identify the cubic square (s)", found.seconds, 60


def ten_factors(folder):
    """The optimal weights, each disturbed in its twelfth digit, so that no symmetry helps."""
    import exactdesign as ed

    weights = {10 - point.count(0): float(w) for point, _, w in ed.exact("cube:10", 2).orbits}
    points = [p for p in product((-1, 0, 1), repeat=10) if 10 - p.count(0) in weights]
    noisy = [weights[10 - p.count(0)] * (1 + i % 7 * 1e-12) for i, p in enumerate(points)]
    write_design(folder / "ten.csv", points, noisy)
    proving, _ = verify(folder / "ten.csv", "cube:10", 2)
    yield "verify 6,145 near-optimal points in 10 factors (s)", proving.seconds, 10


if __name__ == "__main__":
    report(closed_forms, identification, ten_factors)
