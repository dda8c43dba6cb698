"""A problem as the rows of a linear programme. The solvers' tolerances are absolute, so everything is rescaled."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from spanlife.core.arrays import Floats, Indices
from spanlife.decisions.budgeting.problem import Problem, blockwise

FINEST = 1_000_000


@dataclass(frozen=True)
class Limits:
    """`usage() @ taken <= capacity`, with a row for each purse and then one for each floor."""

    problem: Problem
    capacity: Floats
    scale: Floats
    """What each row was multiplied by."""

    @classmethod
    def of(cls, problem: Problem) -> Self:
        capacity = np.minimum(problem.budgets, FINEST)
        scale = capacity.clip(min=1) / problem.budgets.clip(min=1)
        for floor in problem.floors:
            factor = -FINEST / (max(floor.least, np.abs(floor.weights).max(initial=0)) or 1)
            capacity, scale = np.append(capacity, factor * floor.least), np.append(scale, factor)
        return cls(problem, capacity, scale)

    def usage(self, options: Indices | slice = slice(None)) -> sparse.csc_array:
        """[limit, option]."""
        problem, purses = self.problem, len(self.problem.budgets)
        purse = problem.purse[options]
        costs = problem.costs[options] * self.scale[purse]
        usage = sparse.csc_array((costs, purse, np.arange(len(purse) + 1)), shape=(purses, len(purse)))
        for floor, factor in zip(problem.floors, self.scale[purses:], strict=True):
            usage = sparse.vstack([usage, sparse.csc_array(factor * floor.weights[options][None])], format="csc")
        return usage

    def net_gains(self, duals: Floats) -> Floats:
        """`gains - duals @ usage()`, without the matrix."""
        problem = self.problem

        def net(at: slice) -> Floats:
            purse = problem.purse[at].astype(np.intp)
            charge = problem.costs[at] * self.scale[purse] * duals[purse]
            for row, floor in enumerate(problem.floors, len(problem.budgets)):
                charge += self.scale[row] * floor.weights[at] * duals[row]
            return np.asarray(problem.gains[at] - charge)

        return blockwise(len(problem.gains), net)


def one_each(problem: Problem) -> sparse.csc_array:
    """[bridge, option]."""
    count = len(problem.bridge)
    return sparse.csc_array((np.ones(count), problem.bridge, np.arange(count + 1)), shape=(problem.bridges, count))


def gain_scale(problem: Problem) -> float:
    return FINEST / (float(np.abs(problem.gains).max(initial=0)) or 1)
