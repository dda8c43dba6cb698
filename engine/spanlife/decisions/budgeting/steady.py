"""Keeps a programme close to an earlier one, at little loss.

A large problem has a great many programmes that are all but the best, so the least change in its figures makes a search
end on another. Those who plan by the programme should see only the changes that matter.
"""

from dataclasses import replace

import numpy as np

from spanlife.core.arrays import Flags, Floats, Indices
from spanlife.decisions.budgeting.problem import ROUNDING, Problem, Solution
from spanlife.decisions.budgeting.search import Effort, best_programme

_PREMIUMS = (0.05, 0.01, 0.002)
"""The share of its gain by which an earlier option is favoured. Each is tried until the loss is small enough."""
_PRESSING = 0.2
_SHARE_OF_EFFORT = 0.1


def steadied(
    problem: Problem, best: Solution, earlier: Flags, prices: Floats, most_gap: float, effort: Effort
) -> Indices:
    """Keeps many of the `earlier` options, and is within `most_gap` of the bound or as good as `best`."""
    least = min(problem.total(best.chosen), best.upper_bound - most_gap * abs(best.upper_bound))
    least -= ROUNDING * abs(least)
    before, starts = np.flatnonzero(earlier), [best.chosen]
    if problem.allows(before) and not _has_pressing_change(problem, best.chosen, before, prices):
        if problem.total(before) >= least:
            return before
        starts.append(before)
    effort = replace(effort, seconds=_SHARE_OF_EFFORT * effort.seconds, tolerance=_SHARE_OF_EFFORT * effort.tolerance)
    for premium in _PREMIUMS:
        favouring = replace(problem, gains=problem.gains + premium * np.abs(problem.gains) * earlier)
        chosen = best_programme(favouring, effort, *starts).chosen
        if problem.total(chosen) >= least:
            return chosen
    return best.chosen


def _has_pressing_change(problem: Problem, best: Indices, before: Indices, prices: Floats) -> bool:
    """Whether a bridge would now gain much from another choice. That counts, however small it is beside the stock."""

    def net(chosen: Indices) -> Floats:
        return np.asarray(problem.gains[chosen] - prices[problem.purse[chosen]] * problem.costs[chosen])

    net_before = np.zeros(problem.bridges)
    net_before[problem.bridge[before]] = net(before)
    return bool((net(best) - net_before[problem.bridge[best]] > _PRESSING * np.abs(problem.gains[best])).any())
