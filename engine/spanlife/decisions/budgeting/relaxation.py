"""The linear relaxation, in which a project may be done in part. It prices each purse, and the prices give a bound.

At given prices each bridge chooses for itself. So a large problem is solved through its prices alone, by
Dantzig-Wolfe decomposition: a small programme mixes the plans that the bridges chose at the prices tried so far.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from spanlife.core.arrays import Floats, Indices
from spanlife.decisions.budgeting.linear import Limits, gain_scale, one_each
from spanlife.decisions.budgeting.problem import NOTHING, Problem, blockwise
from spanlife.decisions.budgeting.ranking import trimmed

_DIRECT_OPTIONS_PER_PURSE = 1500
_DIRECT_SECONDS = 60.0
"""Allowed even past the time limit: it seldom takes a tenth of this, and without it the bound says little."""
_MOST_ROUNDS = 500
_CLOSE = 3e-6
_SMOOTHING = 0.8
"""The share of the best prices so far in the next to be tried, which damps their swings."""
_PRICE_OF_MISSING = 1e5
_MOST_UNDECIDED = 4000
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Relaxation:
    prices: Floats
    """Of a unit of each purse."""
    worth: Floats
    """Each option's gain, with the worth of what it adds to the floors."""
    net: Floats
    """`worth`, less the cost at its purse's price."""
    bound: float
    """No programme gains more."""
    whole: Indices
    """The options that it takes in full."""
    partial: Indices


def relax(problem: Problem, start: Indices = NOTHING) -> Relaxation:
    """`start` is any programme within the budgets."""
    limits = Limits.of(problem)
    if len(problem.gains) <= _DIRECT_OPTIONS_PER_PURSE * len(problem.budgets):
        duals, shares = _solved(problem, limits)
        whole, partial = _split(shares)
    else:
        duals, plans, weights = _decomposed(problem, limits, start)
        whole, partial = _rounded(problem, plans, weights)
    prices, of_floors = np.split(duals * limits.scale, [len(problem.budgets)])
    worth, priced = problem.gains, list(zip(of_floors, problem.floors, strict=True))
    if priced:
        worth = blockwise(len(worth), lambda at: problem.gains[at] - sum(price * f.weights[at] for price, f in priced))
    net = blockwise(len(worth), lambda at: worth[at] - prices[problem.purse[at]] * problem.costs[at])
    return Relaxation(prices, worth, net, float(problem.highest(net).sum() + duals @ limits.capacity), whole, partial)


def _solved(problem: Problem, limits: Limits) -> tuple[Floats, Floats]:
    """The price of each limit and the share of each option. Any prices from 0 up give a true bound, so zeros serve
    if the solver fails."""
    scale, matrix = gain_scale(problem), sparse.vstack([one_each(problem), limits.usage()])
    most = np.append(np.ones(problem.bridges), limits.capacity)
    options = {"time_limit": _DIRECT_SECONDS, "presolve": False}
    found = linprog(-scale * problem.gains, matrix, most, method="highs-ipm", options=options)  # type: ignore[call-overload]
    if not found.success:
        return np.zeros(len(limits.capacity)), np.zeros(len(problem.gains))
    return np.maximum(-found.ineqlin.marginals[problem.bridges :], 0) / scale, found.x


def _split(shares: Floats) -> tuple[Indices, Indices]:
    whole = shares > 1 - 1e-9
    return np.flatnonzero(whole), np.flatnonzero(~whole & (shares > 1e-9))


def _decomposed(problem: Problem, limits: Limits, start: Indices) -> tuple[Floats, list[Indices], Floats]:
    """The best prices, and the plans whose mixture in the given weights is within the limits."""

    def plan_at(duals: Floats) -> Indices:
        return problem.favourites(limits.net_gains(duals))

    def summed(plan: Indices) -> Floats:
        return np.append(problem.gains[plan].sum(), limits.usage(plan).T.sum(axis=0))

    # Only the prices of each plan are kept, since the plans of a national stock would fill the memory.
    tried: list[Floats | None] = [None]
    sums, best, least = [summed(start)], np.zeros(len(limits.capacity)), np.inf
    duals, weights, mixed = best, np.ones(1), -np.inf
    for _ in range(_MOST_ROUNDS):
        tried.append(duals)
        sums.append(summed(plan_at(duals)))
        if (bound := sums[-1][0] + duals @ (limits.capacity - sums[-1][1:])) < least:
            best, least = duals, bound
        if (found := _mixture(np.array(sums), limits.capacity, abs(least) or 1)) is None:
            break
        mixed, proposed, weights = found
        if least - mixed <= _CLOSE * abs(least):
            break
        duals = _SMOOTHING * best + (1 - _SMOOTHING) * proposed
    used = np.flatnonzero(weights > 1e-9)
    return best, [start if (at := tried[index]) is None else plan_at(at) for index in used], weights[used]


def _mixture(sums: Floats, capacity: Floats, size: float) -> tuple[float, Floats, Floats] | None:
    """Of plans whose `sums` are a gain and then a usage of each limit: the most gain, its prices and its weights."""
    rows, scale = np.abs(capacity).clip(min=1) / 1e3, 1e3 / size
    matrix = np.vstack([sums[:, 1:].T / rows[:, None], np.ones(len(sums))])
    # A floor may be missed at a high price, so that there is a mixture before any plan meets it.
    missing = -np.eye(len(matrix))[:, np.flatnonzero(capacity < 0)]
    costs = np.append(-scale * sums[:, 0], np.full(missing.shape[1], _PRICE_OF_MISSING))
    found = linprog(costs, np.hstack([matrix, missing]), np.append(capacity / rows, 1), method="highs-ds")
    if not found.success or found.fun is None or found.x is None:
        return None
    return -found.fun / scale, np.maximum(-found.ineqlin.marginals[:-1], 0) / rows / scale, found.x[: len(sums)]


def _rounded(problem: Problem, plans: list[Indices], weights: Floats) -> tuple[Indices, Indices]:
    """Bridges on which the plans agree are settled. A small relaxation of the others leaves only a few in part."""
    if weights.sum() < 1 - 1e-9:
        plans, weights = [*plans, NOTHING], np.append(weights, 1 - weights.sum())
    choices = np.full((len(plans), problem.bridges), -1, dtype=np.int32)
    for choice, plan in zip(choices, plans, strict=True):
        choice[problem.bridge[plan]] = plan
    differing = np.flatnonzero((choices != choices[0]).any(axis=0))
    rivals = choices[:, differing]
    dearest = np.where(rivals < 0, 0, problem.costs[rivals] * problem.units[problem.purse[rivals]]).max(axis=0)
    undecided, dealt = np.split(differing[np.argsort(-dearest, kind="stable")], [_MOST_UNDECIDED])
    # Very many tie only where they are alike, and then dealing them out evenly among the plans keeps the mixture.
    settled, turns = choices[0].copy(), np.arange(len(dealt)) * _GOLDEN % 1
    settled[dealt] = choices[np.searchsorted(np.cumsum(weights)[:-1], turns), dealt]
    settled[undecided] = -1
    whole = trimmed(problem, settled[settled >= 0])
    options = np.setdiff1d(choices[:, undecided], [-1]).astype(np.intp)
    if not len(options):
        return whole, options
    rest = problem.part(options, whole)
    shares = _solved(rest, Limits.of(rest))[1]
    if rest.floors and not shares.any():  # The dealing fell a little short of a floor, which the search will mend.
        shares = _solved(rest := replace(rest, floors=()), Limits.of(rest))[1]
    more, partial = _split(shares)
    return np.append(whole, options[more]), options[partial]
