"""Programmes that go down a ranked list and take whatever still fits."""

from collections.abc import Iterator

import numpy as np

from spanlife.core.arrays import Flags, Floats, Indices
from spanlife.decisions.budgeting.problem import NOTHING, Problem, blockwise

_BATCHES = 10


def gain_for_cost(problem: Problem) -> Floats:
    """By the unit of money. What costs nothing comes first."""
    gains, costs, purse = problem.gains, problem.costs, problem.purse
    return blockwise(len(gains), lambda at: gains[at] / np.maximum(costs[at], 1e-30) / problem.units[purse[at]])


def ranked(problem: Problem, *ranks: Floats, start: Indices = NOTHING) -> Indices:
    """Fills each purse in turn with options that gain, from the highest rank down. Later `ranks` settle ties."""
    taken, room, chosen = problem.taken(start), problem.room(start), [start]
    is_open = (problem.gains > 0) & ~taken[problem.bridge] & problem.within(room)
    for left, options in zip(room, _by_purse(problem, is_open), strict=True):
        queue = options[~taken[problem.bridge[options]]]
        queue = queue[np.lexsort([-rank[queue] for rank in reversed(ranks)])]
        while len(queue):
            # All before the first that does not fit are taken at once.
            heads = queue[np.sort(np.unique(problem.bridge[queue], return_index=True)[1])]
            heads = heads[np.cumsum(problem.costs[heads]) <= left]
            chosen.append(heads)
            taken[problem.bridge[heads]] = True
            left = left - problem.costs[heads].sum()
            queue = queue[~taken[problem.bridge[queue]] & (problem.costs[queue] <= left)]
    return np.concatenate(chosen)


def _by_purse(problem: Problem, is_open: Flags) -> Iterator[Indices]:
    """The open options of each purse. They are sorted in batches, to save memory."""
    for purses in np.array_split(np.arange(len(problem.budgets)), min(_BATCHES, len(problem.budgets))):
        options = np.flatnonzero(is_open & (problem.purse >= int(purses[0])) & (problem.purse <= int(purses[-1])))
        options = options[np.argsort(problem.purse[options], kind="stable")]
        yield from np.split(options, np.searchsorted(problem.purse[options], purses[1:]))


def trimmed(problem: Problem, chosen: Indices) -> Indices:
    """Without the poorest buys of any purse that is overspent."""
    for purse in np.flatnonzero(problem.room(chosen) < 0):
        own = chosen[problem.purse[chosen] == purse]
        own = own[np.argsort(-gain_for_cost(problem)[own], kind="stable")]
        chosen = np.setdiff1d(chosen, own[np.cumsum(problem.costs[own]) > problem.budgets[purse]])
    return chosen


def mended(problem: Problem, chosen: Indices) -> Indices:
    """Within the budgets, and with what is left of them spent on the best buys."""
    return ranked(problem, gain_for_cost(problem), start=trimmed(problem, chosen))
