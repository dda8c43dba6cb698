"""A bound that knows that bridges come whole, which matters when a year holds only a few.

Let a bridge take any number of options, but charge it a toll for each and refund one toll. Each purse is then a
knapsack of its own, and their sum with the refunds bounds every true programme, whatever the tolls are.
"""

from collections.abc import Iterator

import numpy as np

from spanlife.core.arrays import Flags, Floats, Indices, Ints
from spanlife.decisions.budgeting.problem import Problem

_FINEST_BUDGET = 10_000
_STEPS = 200
_PATIENCE = 7
_MOMENTUM = 0.6
"""Of the last direction, which damps the zigzag of a bridge between two years."""


def falling_bounds(problem: Problem, tolls: Floats, reached: float) -> Iterator[tuple[float, Floats]]:
    """The least bound so far and its tolls, after each subgradient step towards a total that was `reached`."""
    knapsacks = _knapsacks(problem)
    least, best_tolls, direction, pace, stalled = np.inf, tolls, np.zeros(len(tolls)), 1.0, 0
    for _ in range(_STEPS):
        values = problem.gains - tolls[problem.bridge]
        taken = np.concatenate([own[_best_packing(values[own], costs, room)[0]] for own, costs, room in knapsacks])
        bound, stalled = float(tolls.sum() + values[taken].sum()), stalled + 1
        if bound < least:
            least, best_tolls, stalled = bound, tolls, 0
        yield least, best_tolls
        if stalled == _PATIENCE:
            pace, stalled = 0.6 * pace, 0
        times = np.bincount(problem.bridge[taken], minlength=len(tolls))
        direction = np.maximum(_MOMENTUM * direction + times - 1, np.where(tolls > 0, -np.inf, 0))
        if not direction.any():
            return
        tolls = np.maximum(tolls + pace * (bound - reached) / max(float(direction @ direction), 1) * direction, 0)


def net_gains(problem: Problem, tolls: Floats) -> Floats:
    """Each gain, less what its purse's packing would lose by making room for it. At most its bridge's toll."""
    net, own_tolls = problem.gains.copy(), tolls[problem.bridge]
    for own, weights, capacity in _knapsacks(problem):
        best = _best_packing((problem.gains - own_tolls)[own], weights, capacity)[1]
        net[own] -= best[-1] - best[capacity - weights]
    return np.asarray(np.minimum(net, own_tolls))


def _knapsacks(problem: Problem) -> list[tuple[Indices, Ints, int]]:
    """Each purse's options, with costs and budget in few enough units. Rounding costs down only raises the bound."""
    knapsacks = []
    for purse, budget in enumerate(problem.budgets.astype(np.int64).tolist()):
        own, capacity = np.flatnonzero((problem.purse == purse) & problem.fits), min(budget, _FINEST_BUDGET)
        knapsacks.append((own, problem.costs[own].astype(np.int64) * capacity // max(budget, 1), capacity))
    return knapsacks


def _best_packing(values: Floats, weights: Ints, capacity: int) -> tuple[Flags, Floats]:
    """Exactly, by dynamic programming: the items taken, and the best value for each amount of room."""
    items, best = np.flatnonzero(values > 0), np.zeros(capacity + 1)
    helps = np.zeros((len(items), capacity + 1), dtype=bool)
    for step, item in enumerate(items):
        weight = weights[item]
        with_item = best[: capacity + 1 - weight] + values[item]
        np.greater(with_item, best[weight:], out=helps[step, weight:])
        np.maximum(with_item, best[weight:], out=best[weight:])
    taken, room = np.zeros(len(values), dtype=bool), capacity
    for step in reversed(range(len(items))):
        if helps[step, room]:
            taken[items[step]], room = True, room - weights[items[step]]
    return taken, best
