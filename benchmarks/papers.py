"""The tables of two papers, recomputed. Run `python benchmarks/papers.py [sphere] [disks]`.

Every figure here is an estimate in floats; the operator norms are maxima over a sample.
"""

import math
import sys

import numpy as np
from scipy.stats import qmc

import exactdesign as ed

METHODS = "nnls", "lp"
DISKS = (-0.85, 0.2, 0.8), (0.35, 0.65, 0.6), (0.9, -0.3, 0.7), (-0.15, -0.65, 0.5)


def show(columns):
    for index, name in enumerate(columns[0]):
        print("|", " | ".join([name, *(str(column[name]) for column in columns)]), "|")
        if not index:
            print("|" + "---|" * (1 + len(columns)))


def operator_norm(points, weights, degree):
    values = ed.spherical_harmonics(points, degree)
    cardinal = np.linalg.solve(values.T * weights @ values, values.T * weights)
    probes = ed.spherical_harmonics(ed.mesh("sphere", 1, kind="zonal", size=20_001), degree)
    return max(np.abs(part @ cardinal).sum(axis=1).max() for part in np.array_split(probes, 20))


def sphere():
    """Table 1 of Leopardi, Sommariva and Vianello."""
    for degree in range(2, 21, 3):
        size = math.ceil(49 * (degree - 1 / (4 * math.pi)) ** 2)
        mesh = ed.mesh("sphere", degree, kind="zonal", size=size)
        column = {"degree": degree, "mesh points": size, "mesh constant": f"{mesh.constant:.3f}"}
        column["Λ of the mesh"] = f"{operator_norm(mesh.points, 1, degree):.1f}"
        for method in METHODS:
            small = ed.compress(mesh.points, domain="sphere", degree=2 * degree, method=method)
            shares = small.weights / small.weights.mean()
            column[f"{method}: points"] = len(shares)
            column[f"{method}: largest / mean weight"] = f"{shares.max():.1f}"
            column[f"{method}: least / mean weight"] = f"{shares.min():.0e}"
            column[f"{method}: Λ"] = f"{operator_norm(small.points, small.weights, degree):.1f}"
        yield column


def disks():
    """Table 1 of Piazzon, Sommariva and Vianello, on four disks of our own."""
    centres, radii = np.array(DISKS)[:, :2], np.array(DISKS)[:, 2:]
    box = (centres - radii).min(axis=0), (centres + radii).max(axis=0)
    points = qmc.scale(qmc.Halton(2, scramble=False).random(10_000), *box)
    points = points[(np.linalg.norm(points[:, None] - centres, axis=2) <= radii.T).any(axis=1)]
    distance = np.linalg.norm(points, axis=1)
    functions = {"Gaussian": np.exp(-(distance**2)), "power": (distance / 2) ** 5}
    for degree in range(3, 19, 3):
        column = {"degree": degree, "Halton points": len(points)}
        rules = {"all points": (slice(None), None)}
        for method in METHODS:
            small = ed.compress(points, degree=2 * degree, method=method)
            column[f"{method}: points"] = len(small.indices)
            column[f"{method}: residual"] = f"{small.residual:.0e}"
            rules[method] = small.indices, small.weights
        for name, data in functions.items():
            for rule, (rows, weights) in rules.items():
                fit = ed.fit(
                    points[rows], weights, response=data[rows], degree=degree, certify=False
                )
                column[f"RMSE, {name}, {rule}"] = (
                    f"{np.sqrt(np.mean((fit(points) - data) ** 2)):.1e}"
                )
        yield column


if __name__ == "__main__":
    for table in (sphere, disks):
        if table.__name__ in sys.argv[1:] or not sys.argv[1:]:
            show(list(table()))
