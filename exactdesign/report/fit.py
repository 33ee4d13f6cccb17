"""A least-squares polynomial, as a result."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ..arithmetic.backend import Array, Multiprecision, backend_for
from ..arithmetic.convert import digits_text, to_exact
from ..arithmetic.polynomial import term_name
from ..arithmetic.rational import decimal_text
from ..certify.problem import Problem, Proof
from ..errors import InputError
from ..numeric.bases import in_monomials
from ..numeric.basis import Basis
from .compression import Compressed
from .efficiency import Reading
from .page import Block, Grid, Heading
from .points import as_array
from .result import Result
from .wording import counted


@dataclass(frozen=True, repr=False)
class Fit(Result):
    """Call it on points to evaluate the polynomial. `rmse` is over all the rows that were given."""

    rmse: float
    compressed: Compressed | None
    _problem: Problem
    _basis: Basis
    _solution: Array
    _sites: Array
    _names: Sequence[str]
    _reading: Reading
    _proof: Proof | None
    _digits: int | None

    def __call__(self, points: Any) -> Array:
        """Rows of coordinates; or one point, or in one variable a list of numbers."""
        dimension, shape = len(self._names), np.shape(points)
        if dimension > 1 and shape[-1:] != (dimension,):
            raise InputError(f"each point needs {dimension} coordinates")
        outer = shape[:-1] if dimension > 1 or (len(shape) > 1 and shape[-1] == 1) else shape
        with backend_for(self._digits).active() as backend:
            values = self._basis.values(backend.array(points).reshape(-1, dimension), backend)
            fitted = backend.product(values, self._solution)
        if self._digits:
            fitted = as_array(list(map(to_exact, fitted)), self._digits)
        return fitted.reshape(outer)[()]

    @cached_property
    def _monomials(self) -> dict[str, Any]:
        terms = self._problem.model.terms
        spare = 2 * self._problem.model.degree * len(str(self._problem.domain.reach))
        with Multiprecision((self._digits or 17) + 30 + spare).active() as backend:
            change = in_monomials(self._basis, terms, self._sites, backend)
            values = backend.product(change, backend.array(self._solution))
        return {term_name(term, self._names): to_exact(x) for term, x in zip(terms, values)}

    @property
    def coefficients(self) -> dict[str, Any]:
        """By the names of the monomials. At high degree, calling the fit is more accurate."""
        return dict(
            zip(self._monomials, as_array(list(self._monomials.values()), self._digits).tolist())
        )

    @property
    def operator_norm(self) -> Fraction | None:
        """A certified bound √(max K) on how much the fit can magnify the data, over the domain."""
        variance = self._proof and self._proof.enclosures.get("max_variance")
        return (
            Fraction(math.isqrt(math.ceil(variance.upper * 10**12)) + 1, 10**6)
            if variance
            else None
        )

    def to_json(self) -> dict[str, Any]:
        norm = self.operator_norm
        found = {
            "domain": str(self._problem.domain),
            "parameters": self._problem.size,
            "points": len(self._sites),
            "rmse": self.rmse,
            "coefficients": {
                k: digits_text(x, self._digits or 15) for k, x in self._monomials.items()
            },
            "operator_norm_at_most": norm and decimal_text(norm, 7, ROUND_CEILING),
            "residual": self.compressed and digits_text(self.compressed._residual, 3),
            "estimated_bounds": self.compressed and self.compressed.bounds.to_json(),
            "read": self._reading.to_json(),
        }
        return {key: value for key, value in found.items() if value is not None}

    def _blocks(self) -> list[Block]:
        found, problem = self.to_json(), self._problem
        model = problem.model.describe(self._names)
        title = f"Least squares for {model}, on {counted(found['points'], 'point')}."
        words = [f"The root mean square error over all rows is {self.rmse:.6g}."]
        if self.operator_norm:
            words.append(
                f"Proved: on {problem.domain} the fit is nowhere more than "
                f"{found['operator_norm_at_most']} times the largest response in size, so its "
                "error is within 1 more than that times the least that the model allows."
            )
        else:
            words.append("No bound on the operator norm was proved; --compress gives one.")
        if self.compressed:
            words.append(
                f"With equal weights, compression leaves the RMSE within about "
                f"{1 + self.compressed.bounds.beta:.6g} times the least uniform error."
            )
        table = Grid(list(map(list, found["coefficients"].items())), ["term", "coefficient"])
        return [Heading(title), " ".join(self._reading.describe()), table, " ".join(words)]
