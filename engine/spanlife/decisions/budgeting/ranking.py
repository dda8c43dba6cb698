"""Programmes that go down a ranked list and take whatever still fits."""

import numpy as np

from spanlife.core.arrays import Floats, Indices
from spanlife.decisions.budgeting.problem import NOTHING, Problem


def gain_for_cost(problem: Problem) -> Floats:
    """By the unit of money. What costs nothing comes first."""
    return np.asarray(problem.gains / np.maximum(problem.costs, 1e-30) / problem.units[problem.purse])


def ranked(problem: Problem, *ranks: Floats, start: Indices = NOTHING) -> Indices:
    """Fills each purse in turn with options that gain, from the highest rank down. Later `ranks` settle ties."""
    taken, room, chosen = problem.taken(start), problem.room(start), [start]
    open_options = np.flatnonzero((problem.gains > 0) & ~taken[problem.bridge] & (problem.costs <= room[problem.purse]))
    open_options = open_options[np.argsort(problem.purse[open_options], kind="stable")]
    ends = np.searchsorted(problem.purse[open_options], np.arange(1, len(room)))
    for left, options in zip(room, np.split(open_options, ends), strict=True):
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
