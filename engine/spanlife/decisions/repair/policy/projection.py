"""What a policy costs year by year, and the condition that it keeps, for bridges that start from known ratings."""

from dataclasses import dataclass

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.decisions.repair.policy.process import Policy, Process


@dataclass(frozen=True)
class Projection:
    """By year from 1. Expected values, not discounted."""

    works: Floats
    inspections: Floats
    by_state: Floats
    """[year, bridges or their size, worst state], at the end of the year."""

    def __add__(self, other: "Projection") -> "Projection":
        return Projection(
            self.works + other.works, self.inspections + other.inspections, self.by_state + other.by_state
        )


def project(process: Process, policy: Policy, start: Floats, years: int) -> Projection:
    """`start` is [bridges or their size, state], as an inspection at the start of year 1 finds it.

    That inspection has been paid for, and the work that it calls for has not.
    """
    states, by_worst = process.states, np.eye(process.shape[0])[process.worst]
    after, unit_cost = process.after[policy.action, states], process.cost_per_unit[policy.action, states]
    waiting = np.zeros((policy.years.max() + 1, *start.shape))  # by the years until the next inspection
    waiting[0] = start
    projection = Projection(np.zeros(years), np.zeros(years), np.zeros((years, 2, process.shape[0])))
    for year in range(years):
        count, size = found = waiting[0].copy()
        projection.works[year] = count @ process.fixed_cost[policy.action] + size @ unit_cost
        projection.inspections[year] = count.sum() * process.given.inspection_cost if year else 0
        np.add.at(waiting, (policy.years, slice(None), after), found.T)  # type: ignore[arg-type]
        aged = waiting[1:].reshape(-1, len(states)) @ process.yearly
        waiting[:-1], waiting[-1] = aged.reshape(-1, *start.shape), 0
        projection.by_state[year] = waiting.sum(axis=0) @ by_worst
    return projection
