"""Is proving a design as cheap as computing it? Run `python benchmarks/verify.py` (Unix).

Each figure is printed beside its target, and the exit status is 1 if any is missed. Commands are
timed as whole processes, start-up included; the baseline is timed without its imports.
"""

import json
import multiprocessing
import time
from itertools import product

from figures import report, run


def verify(path, domain, degree):
    proof = path.with_suffix(".json")
    options = ["--domain", domain, "--degree", degree, "--certificate", proof, "--json"]
    return run("verify", path, *options), proof


def write_design(path, points, weights):
    header = [*(f"x{axis + 1}" for axis in range(len(points[0]))), "weight"]
    rows = [header, *([*point, weight] for point, weight in zip(points, weights))]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))


def compute_baseline(name, path):
    import baseline

    case = getattr(baseline, name)
    start = time.perf_counter()
    points, weights = baseline.design(case)
    seconds = time.perf_counter() - start
    write_design(path, points, weights)
    return case.domain, case.degree, seconds


def paper_figures(folder):
    for name in ("SQUARE", "CUBE"):
        path = folder / f"{name}.csv"
        # A child's peak memory counts its parent's, so the baseline gets a process of its own.
        with multiprocessing.Pool(1) as pool:
            domain, degree, computing = pool.apply(compute_baseline, (name, path))
        proving, proof = verify(path, domain, degree)
        found = json.loads(proving.output)
        print(
            f"{domain}, degree {degree}, {found['points']} points: computed in {computing:.2f} s, "
            f"verified in {proving.seconds:.2f} s, G-efficiency {found['g_efficiency']['lower']}"
        )
        yield "  time to verify / time to compute", proving.seconds / computing, 1
        yield "  peak memory of verify (MB)", proving.megabytes, 500
        yield "  check (s)", run("check", proof).seconds, 5


def seven_factor_figures(folder):
    points = list(product((-1, 1), repeat=7))
    points += [[end * (i == j) for j in range(7)] for i in range(7) for end in (-1, 1)]
    points.append([0] * 7)
    write_design(folder / "seven.csv", points, [1] * len(points))
    proving, _ = verify(folder / "seven.csv", "cube:7", 2)
    yield "verify a face-centred design in 7 factors (s)", proving.seconds, 20


def start_up_figures(folder):
    write_design(folder / "small.csv", [[-1], [0], [1]], [1, 2, 1])
    _, proof = verify(folder / "small.csv", "interval", 2)
    for label, arguments in (("--help", ["--help"]), ("check a small proof", ["check", proof])):
        yield f"{label}, best of 3 (s)", min(run(*arguments).seconds for _ in range(3)), 0.3


if __name__ == "__main__":
    report(paper_figures, seven_factor_figures, start_up_figures)
