"""A good programme, found quickly by a beam search over the years: it is the start that the exact search must beat.

Which bridges fill one year decides how well the next ones can be filled, so many partial programmes are carried on.
Each is worth what it has gained, and what its other bridges would gain later net of the budget they take.
"""

import numpy as np

from spanlife.core.arrays import Flags, Floats, Indices
from spanlife.decisions.budgeting.problem import Problem

_LEFT_OUT = -1
_RESERVES = 60
"""Bridges that are tried in a year besides those that would fill it."""
_WIDEST = 8000
_PACKINGS_PER_PROGRAMME = 4


def fill_year_by_year(problem: Problem, gains: Floats, net: Floats, steps: int) -> Indices:
    """Packs each purse with the bridges that lose most by waiting. `net` is each gain less the worth of its cost.

    `steps` limits the packings times the bridges tried, over all purses, so a large problem gets a narrower beam.
    """
    offers = problem.best_offers(net)
    offered, nets = np.append(gains, 0)[offers], np.append(net, 0)[offers]
    costs = np.append(problem.costs, 0)[offers]
    width = int(np.clip(steps // (len(offers) + _RESERVES * offers.shape[1]), _PACKINGS_PER_PROGRAMME, _WIDEST))
    programmes, gained = np.full((1, len(offers)), _LEFT_OUT, dtype=np.int16), np.zeros(1)
    for purse, (capacity, weights) in enumerate(zip(problem.budgets, costs.T, strict=True)):
        # A bridge that gains as much later should still be taken where there is room.
        later = nets[:, purse + 1 :].max(axis=1, initial=0) * (1 - 1e-9)
        waiting, urgency = programmes == _LEFT_OUT, offered[:, purse] - later
        tried = _worth_trying(urgency, weights, capacity, waiting.mean(axis=0))
        worth = gained + waiting @ later
        parents, taken = _packings(urgency[tried], weights[tried], capacity, waiting[:, tried], worth, width)
        programmes, gained = programmes[parents], gained[parents] + taken @ offered[tried, purse]
        programmes[:, tried] = np.where(taken, purse, programmes[:, tried])
        kept = _first_of_each(programmes == _LEFT_OUT)[: width // _PACKINGS_PER_PROGRAMME]
        programmes, gained = programmes[kept], gained[kept]
    best = programmes[gained.argmax()]
    return np.asarray(offers[best != _LEFT_OUT, best[best != _LEFT_OUT]])


def _worth_trying(values: Floats, weights: Floats, capacity: float, share_waiting: Floats) -> Indices:
    """By value for weight: those that would fill the year, and the reserves that it would cost least to put in."""
    density = values / np.maximum(weights, 0.5)
    rows = np.flatnonzero((values > 0) & (share_waiting > 0))
    rows = rows[np.argsort(-density[rows], kind="stable")]
    fitting = int(np.searchsorted(np.cumsum((weights * share_waiting)[rows]), capacity, side="right"))
    if len(rows) <= fitting + _RESERVES:
        return rows
    shortfall = (density[rows[fitting]] * weights - values)[rows[fitting:]]
    return np.append(rows[:fitting], rows[fitting + np.sort(np.argsort(shortfall, kind="stable")[:_RESERVES])])


def _packings(
    values: Floats, weights: Floats, capacity: float, waiting: Flags, worth: Floats, width: int
) -> tuple[Indices, Flags]:
    """The best ways to pack one more year, best first: the programme that each goes on from, and what it takes.

    Items come by value for weight. A packing is judged as if the next ones could be cut to fill its room.
    """
    total_weight, total_value = (np.append(0, np.cumsum(each)) for each in (weights, values))
    parents, room, steps = np.arange(len(worth)), np.full(len(worth), float(capacity)), []
    for item, (value, weight) in enumerate(zip(values, weights, strict=True)):
        sources = np.append(np.arange(len(room)), np.flatnonzero((room >= weight) & waiting[parents, item]))
        takes = np.arange(len(sources)) >= len(room)
        room, worth = room[sources] - weight * takes, worth[sources] + value * takes
        if len(sources) > width:
            promise = worth + np.interp(total_weight[item + 1] + room, total_weight, total_value)
            kept = np.sort(np.argpartition(-promise, width)[:width])
            sources, takes, room, worth = sources[kept], takes[kept], room[kept], worth[kept]
        parents = parents[sources]
        steps.append((sources, takes))
    at = np.argsort(-worth, kind="stable")
    taken = np.empty((len(at), len(steps)), dtype=bool)
    for item, (sources, takes) in reversed(list(enumerate(steps))):
        taken[:, item], at = takes[at], sources[at]
    return at, taken


def _first_of_each(rows: Flags) -> Indices:
    packed = np.ascontiguousarray(np.packbits(rows, axis=1))
    return np.sort(np.unique(packed.view(f"V{packed.shape[1]}"), return_index=True)[1])
