"""A design of whole runs: efficient rounding (Pukelsheim and Rieder), then Fedorov's exchange."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arithmetic.backend import FLOAT, Array
from ..effort import Effort
from .bases import pivot_rows
from .criterion import Criterion, State

_RESTARTS = 30
_EXCHANGE_WORK = 3e9


def efficient_rounding(weights: Array, runs: int) -> Array:
    """Counts that make the least ratio count/weight as large as it can be.

    >>> efficient_rounding(np.array([0.6, 0.3, 0.1]), 7)
    array([4, 2, 1])
    """
    counts = np.maximum(np.ceil((runs - len(weights) / 2) * weights), 0).astype(int)
    while (total := counts.sum()) != runs:
        if total < runs:
            counts[np.lexsort((-weights, counts / weights))[0]] += 1
        else:
            ratios = np.where(counts > 0, (counts - 1) / weights, -np.inf)
            counts[np.lexsort((weights, -ratios))[0]] -= 1
    return np.asarray(counts)


def _exchange(
    values: Array, counts: Array, criterion: Criterion, effort: Effort
) -> tuple[float, int]:
    """Move single runs to where they help most, in place; the objective and the moves tried."""
    size, tried = values.shape[1], 0
    while True:
        used = np.flatnonzero(counts)
        state = State.of(values[used], counts[used] * 1.0, criterion, FLOAT)
        white = values @ state.whitener
        own, cross = np.einsum("ij,ij->i", white, white), white[used] @ white.T
        ratio = np.outer(1 - own[used], 1 + own) + cross * cross
        gain = ratio - 1
        if state.linear:
            images = values @ state.root
            share = np.einsum("ij,ij->i", images, images)
            drop = np.outer(1 - own[used], share) - np.outer(share[used], 1 + own)
            drop += 2 * cross * (images[used] @ images.T)
            gain = np.where(ratio > 1e-6, drop / np.maximum(ratio, 1e-6) / size, -1)
        tried += gain.size
        source, target = np.unravel_index(gain.argmax(), gain.shape)
        if gain[source, target] < 1e-10 or effort.spent:
            return state.objective, tried
        counts[used[source]] -= 1
        counts[target] += 1


def whole_runs(
    values: Array, weights: Array, runs: int, criterion: Criterion, rng: Any, effort: Effort
) -> Array:
    """Counts for the candidates, of which the first ones are a design with these weights."""
    size, support = values.shape[1], len(weights)
    best, best_counts, work = -np.inf, np.zeros(len(values), dtype=int), 0.0
    for attempt in range(_RESTARTS):
        counts = np.zeros(len(values), dtype=int)
        shaken = weights * (rng.random(support) + 0.1 if attempt else 1)
        counts[:support] = efficient_rounding(shaken / shaken.sum(), runs)
        if np.linalg.matrix_rank(values[counts > 0], tol=1e-5) < size:
            counts[:support] = efficient_rounding(shaken / shaken.sum(), runs - size)
            counts[pivot_rows(values[:support] * shaken[:, None])] += 1
        effort.tell(f"exchanging runs: start {attempt + 1}")
        objective, tried = _exchange(values, counts, criterion, effort)
        if objective > best + 1e-9:
            best, best_counts = objective, counts
        if (work := work + tried * size) > _EXCHANGE_WORK or effort.spent:
            break
    return best_counts
