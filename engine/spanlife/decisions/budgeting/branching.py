"""SciPy's MILP solver, on the options that the prices have not ruled out.

It sees costs rounded down to a millionth of their budget, which can only raise its bound. Its answer is checked in
whole numbers, and a set of options that overspends is forbidden before it tries again.
"""

import time

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from spanlife.core.arrays import Flags, Indices
from spanlife.decisions.budgeting.linear import Limits, gain_scale, one_each
from spanlife.decisions.budgeting.problem import NOTHING, ROUNDING, Problem, Solution
from spanlife.decisions.budgeting.ranking import mended

_FEW_NODES = 200
_MOST_PRESOLVED_OPTIONS = 12_000
"""The solver's presolve does not watch the clock, and on more it can take minutes."""


def proven(problem: Problem, start: Solution, needed: Flags, deadline: float, tolerance: float) -> Solution:
    """The best programme with an option of every `needed` bridge, or the best that was found by the deadline."""
    best, bound, constraints, timed_out = start.chosen, start.upper_bound, [_limits(problem, needed, up=False)], False
    while bound - problem.total(best) > abs(bound) * max(tolerance, ROUNDING) and not timed_out:
        chosen, ceiling, timed_out = _search(problem, constraints, deadline, tolerance)
        bound, best = min(bound, ceiling), problem.best_of(best, mended(problem, chosen))
        if not len(overspent := np.flatnonzero(problem.room(chosen) < 0)):
            is_optimal = not timed_out and not tolerance and problem.allows(chosen)
            return Solution(best, problem.total(best) if is_optimal else bound, timed_out)
        constraints += [_forbidding(problem, chosen[problem.purse[chosen] == purse]) for purse in overspent]
    return Solution(best, bound, timed_out)


def good(problem: Problem, whole: Flags, deadline: float, tolerance: float) -> Indices:
    """The `whole` options of a programme in which the others may be done in part. It proves nothing.

    Costs are rounded up, so it needs no second try.
    """
    limits = _limits(problem, np.zeros(problem.bridges, dtype=bool), up=True)
    chosen = _search(problem, [limits], deadline, tolerance, _FEW_NODES, whole)[0]
    return chosen[whole[chosen]]


def _limits(problem: Problem, needed: Flags, *, up: bool) -> LinearConstraint:
    limits = Limits.of(problem)
    usage = limits.usage()
    costs = usage.indices < len(problem.budgets)
    usage.data[costs] = np.ceil(usage.data[costs] - 1e-9) if up else np.floor(usage.data[costs] + 1e-9)
    least = np.append(needed, np.full(len(limits.capacity), -np.inf))
    most = np.append(np.ones(problem.bridges), limits.capacity)
    return LinearConstraint(sparse.vstack([one_each(problem), usage], format="csc"), least, most)


def _forbidding(problem: Problem, options: Indices) -> LinearConstraint:
    """No purse as small holds as many from among these bridges at these costs, and any as dear as the dearest."""
    at_least = np.full(problem.bridges, problem.costs[options].max())
    at_least[problem.bridge[options]] = problem.costs[options]
    as_small = problem.budgets[problem.purse] <= problem.budgets[problem.purse[options[0]]]
    columns = np.flatnonzero(as_small & (problem.costs >= at_least[problem.bridge]))
    shape = len(problem.budgets), len(problem.costs)
    matrix = sparse.csr_array((np.ones(len(columns)), (problem.purse[columns], columns)), shape=shape)
    return LinearConstraint(matrix, ub=len(options) - 1)


def _search(
    problem: Problem,
    constraints: list[LinearConstraint],
    deadline: float,
    tolerance: float,
    nodes: int | None = None,
    whole: Flags | None = None,
) -> tuple[Indices, float, bool]:
    """The solver's programme, its bound, and whether it stopped short."""
    if (seconds := deadline - time.monotonic()) <= 0 or not len(problem.gains):
        return NOTHING, np.inf, True
    scale = gain_scale(problem)
    found = milp(
        -scale * problem.gains,
        integrality=np.ones(len(problem.gains), dtype=int) if whole is None else whole.astype(int),
        bounds=Bounds(0, 1),
        constraints=constraints,
        options={
            "time_limit": seconds,
            "mip_rel_gap": tolerance / (1 + tolerance),
            "node_limit": nodes or 2**31 - 1,
            "presolve": len(problem.gains) <= _MOST_PRESOLVED_OPTIONS,
        },
    )
    if found.x is None or found.mip_dual_bound is None:
        return NOTHING, np.inf, True
    return np.flatnonzero(found.x > 0.5), -found.mip_dual_bound / scale, not found.success
