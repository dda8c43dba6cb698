"""A problem as the rows of a linear programme. The solvers' tolerances are absolute, so everything is rescaled."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from spanlife.core.arrays import Floats
from spanlife.decisions.budgeting.problem import Problem

FINEST = 1_000_000


@dataclass(frozen=True)
class Limits:
    """`usage @ taken <= capacity`, with a row for each purse and then one for each floor."""

    usage: sparse.csc_array
    capacity: Floats
    scale: Floats
    """What each row was multiplied by."""

    @classmethod
    def of(cls, problem: Problem) -> Self:
        capacity = np.minimum(problem.budgets, FINEST)
        scale = capacity.clip(min=1) / problem.budgets.clip(min=1)
        count = len(problem.costs)
        costs = problem.costs * scale[problem.purse]
        usage = sparse.csc_array((costs, problem.purse, np.arange(count + 1)), shape=(len(scale), count))
        for floor in problem.floors:
            factor = -FINEST / (max(floor.least, np.abs(floor.weights).max(initial=0)) or 1)
            usage = sparse.vstack([usage, sparse.csc_array(factor * floor.weights[None])], format="csc")
            capacity, scale = np.append(capacity, factor * floor.least), np.append(scale, factor)
        return cls(usage, capacity, scale)


def one_each(problem: Problem) -> sparse.csc_array:
    """[bridge, option]."""
    count = len(problem.bridge)
    return sparse.csc_array((np.ones(count), problem.bridge, np.arange(count + 1)), shape=(problem.bridges, count))


def gain_scale(problem: Problem) -> float:
    return FINEST / (float(np.abs(problem.gains).max(initial=0)) or 1)
