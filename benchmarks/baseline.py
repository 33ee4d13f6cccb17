"""The method of Bos, Piazzon and Vianello (Near G-optimal Tchakaloff designs), in plain numpy.

It shares no code with the package, and other benchmarks measure against it.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.optimize import nnls


class Case(NamedTuple):
    dimension: int
    degree: int
    axis_points: int
    updates: int

    @property
    def domain(self):
        return f"cube:{self.dimension}"


SQUARE = Case(dimension=2, degree=10, axis_points=101, updates=22)
CUBE = Case(dimension=3, degree=4, axis_points=41, updates=35)


def lobatto_grid(dimension, axis_points):
    axis = np.cos(np.linspace(0, np.pi, axis_points))
    return np.stack(np.meshgrid(*[axis] * dimension), axis=-1).reshape(-1, dimension)


def vandermonde(points, degree):
    """Products of Chebyshev polynomials up to a total degree, one row for each point."""
    powers = product(range(degree + 1), repeat=points.shape[1])
    exponents = np.array([e for e in powers if sum(e) <= degree])
    values = np.ones((len(points), len(exponents)))
    for axis, orders in zip(points.T, exponents.T):
        values *= chebvander(axis, degree)[:, orders]
    return values


def multiplicative_weights(points, degree, updates):
    """w ← w·K/N from equal weights. With √w·V = QR, w·K is the squared length of a row of Q."""
    basis = vandermonde(points, degree)
    weights = np.full(len(points), 1 / len(points))
    for _ in range(updates):
        q, _ = np.linalg.qr(np.sqrt(weights)[:, None] * basis)
        weights = (q * q).sum(axis=1) / basis.shape[1]
    return weights


def compress(points, weights, degree):
    """Few of the points, with weights that keep the moments up to the degree."""
    q, _ = np.linalg.qr(vandermonde(points, degree))
    moments = q.T @ weights
    sparse, _ = nnls(q.T, moments)
    # nnls can report a small residual for a wrong answer.
    if np.linalg.norm(q.T @ sparse - moments) > 1e-8 * np.linalg.norm(moments):
        raise ArithmeticError("nnls did not match the moments")
    return points[sparse > 0], sparse[sparse > 0]


def design(case):
    """The points and weights of the compressed design."""
    grid = lobatto_grid(case.dimension, case.axis_points)
    weights = multiplicative_weights(grid, case.degree, case.updates)
    return compress(grid, weights, 2 * case.degree)
