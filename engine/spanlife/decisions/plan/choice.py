"""Each bridge's interval under the objective, within its caps, and what bound the choice."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from spanlife.core.arrays import Flags, Ints
from spanlife.decisions.plan.capacity import Tradeoff, workload_of
from spanlife.decisions.plan.result import CapacityOutcome
from spanlife.decisions.plan.roster import Roster
from spanlife.decisions.plan.spec import CapacityObjective, InspectionPlanRequest, RiskLimitObjective
from spanlife.decisions.stock.risk import Curves


@dataclass(frozen=True)
class Choice:
    index: Ints
    """For each planned bridge, into `allowed_months`."""
    bound_by: pl.Series
    over_risk_limit: Flags
    capacity: CapacityOutcome | None


def longest_lawful(roster: Roster, months: Ints) -> Ints:
    """The index of the longest interval that each planned bridge can be given."""
    return np.where(roster.optimised, np.searchsorted(months, roster.cap_months, side="right") - 1, 0)


def choose(request: InspectionPlanRequest, roster: Roster, curves: Curves) -> Choice:
    """`curves` are those of the roster's optimised bridges."""
    months, objective, optimised = np.array(request.allowed_months), request.objective, roster.optimised
    values = {name: column[optimised, None] for name, column in roster.values.items()}
    longest = longest_lawful(roster, months)
    wanted, over, capacity = np.zeros_like(longest), np.zeros_like(optimised), None
    if isinstance(objective, RiskLimitObjective):
        within = np.logical_and.accumulate(curves.probability <= values["max_probability"], axis=1)
        wanted[optimised], over[optimised] = np.maximum(within.sum(axis=1) - 1, 0), ~within[:, 0]
    elif isinstance(objective, CapacityObjective):
        risks = np.zeros((len(optimised), len(months)))
        risks[optimised] = values["importance"] * curves.unnoticed_years * (12 / months)
        wanted, capacity = _within_capacity(Tradeoff(risks, longest, months), objective.inspections_per_year)
    else:
        # The yearly cost falls and then rises, so past a cap the best interval is the longest within it.
        costs = (values["inspection_cost"] + values["undetected_cost_per_year"] * curves.unnoticed_years) / months
        wanted[optimised] = costs.argmin(axis=1)
    capped = (wanted > longest) | ((wanted == longest) & (longest < len(months) - 1) & (capacity is not None))
    reasons = {
        "at_limit": roster.at_limit,
        "risk_unknown": roster.unknown,
        "rule": capped & (roster.rule_months < (request.max_months or np.inf)),
        "max_months": capped,
        "longest_allowed": (wanted == len(months) - 1) & ~over,
        objective.type: np.ones_like(optimised),
    }
    return Choice(np.minimum(wanted, longest), first_that_applies(reasons), over, capacity)


def first_that_applies(labels: dict[str, Flags]) -> pl.Series:
    return pl.Series(list(labels)).gather(np.argmax(list(labels.values()), axis=0))


def _within_capacity(tradeoff: Tradeoff, capacity: float) -> tuple[Ints, CapacityOutcome]:
    found = tradeoff.allocate(capacity)
    gap = None if found.lower_bound is None else 1 - found.lower_bound / found.risk if found.risk else 0.0
    return found.choice, CapacityOutcome(
        feasible=found.lower_bound is not None,
        least_inspections_per_year=workload_of(tradeoff.longest, tradeoff.months),
        risk=found.risk,
        lower_bound=found.lower_bound,
        gap=gap,
    )
