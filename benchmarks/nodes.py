"""Lebesgue constants and nodes. Run `python benchmarks/nodes.py [SECTION ...]`."""

import json

from figures import python, report, run

GREEDY = """
from exactdesign.api.options import domain_of, problem_of
from exactdesign.effort import Effort
from exactdesign.numeric.bases import model_basis
from exactdesign.numeric.graded import discretise
from exactdesign.numeric.nodes.greedy import greedy
problem = problem_of(domain_of("{domain}"), {degree}, most=5000)
points = discretise(problem.domain, 100 * problem.size, {degree})
basis = model_basis(problem.domain, problem.model, points)
estimate = greedy(points, basis, {passes}, 0, Effort())[1]
print(len(points), "candidates, constant estimated at", round(estimate, 1))
"""


def targets(folder):
    for domain, degree, most, seconds in (
        ("triangle", 10, 5.4, 3),
        ("disk", 10, 5.667, 3),
        ("square", 20, 7, 60),
    ):
        options = "--domain", domain, "--degree", degree
        found = run("nodes", *options, "-o", folder / "n.csv", "--json")
        upper = float(json.loads(found.output)["lebesgue_constant"]["upper"])
        yield f"{domain}, degree {degree}: Lebesgue constant", upper, most
        yield "  nodes (s)", found.seconds, 300
        enclosing = run("lebesgue", folder / "n.csv", *options, "--certificate", folder / "c.json")
        yield "  lebesgue (s)", enclosing.seconds, seconds
        yield "  check (s)", run("check", folder / "c.json").seconds, 2 * seconds


def greedy_30(folder):
    done = python("-c", GREEDY.format(domain="L-shape", degree=30, passes=2))
    print(done.output, end="")
    yield "greedy on the L-shape, degree 30, two passes (s)", done.seconds, 90


def greedy_60(folder):
    done = python("-c", GREEDY.format(domain="square", degree=60, passes=0))
    print(done.output, end="")
    yield "greedy add on the square, degree 60 (s)", done.seconds, 1200
    yield "  peak memory (MB)", done.megabytes, 6000


if __name__ == "__main__":
    report(targets, greedy_30, greedy_60)
