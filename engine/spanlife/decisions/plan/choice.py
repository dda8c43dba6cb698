"""Each bridge's interval under the objective, within its caps, and what bound the choice."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.decisions.plan.capacity import Tradeoff, workload_of
from spanlife.decisions.plan.result import CapacityOutcome
from spanlife.decisions.plan.roster import Roster
from spanlife.decisions.plan.rules import Cap
from spanlife.decisions.plan.spec import (
    CapacityObjective,
    InspectionPlanRequest,
    RiskLimitObjective,
    TotalCostObjective,
)
from spanlife.decisions.stock.risk import Curves


@dataclass(frozen=True)
class Choice:
    index: Ints
    """For each planned bridge, into `allowed_months`."""
    bound_by: pl.Series
    over_risk_limit: Flags
    shortened_by_bound: Flags
    """The best estimate alone would have allowed a longer interval."""
    capacity: CapacityOutcome | None


def longest_lawful(roster: Roster, months: Ints) -> Ints:
    """The index of the longest interval that each planned bridge's caps allow."""
    return np.searchsorted(months, roster.cap_months, side="right") - 1


def longest_open(roster: Roster, months: Ints) -> Ints:
    """The same, but with the shortest for a bridge that is at the limit or of unknown risk."""
    return np.where(roster.optimised, longest_lawful(roster, months), 0)


def held_to_limit(objective: RiskLimitObjective, curves: Curves) -> Floats:
    return curves.upper_bound if objective.applies_to == "upper_bound" else curves.probability


def choose(request: InspectionPlanRequest, roster: Roster, curves: Curves) -> Choice:
    """`curves` are those of the roster's optimised bridges."""
    months, objective, optimised = np.array(request.allowed_months), request.objective, roster.optimised
    values = {name: column[optimised, None] for name, column in roster.values.items()}
    longest, capacity = longest_open(roster, months), None
    wanted, over, shortened = np.zeros_like(longest), np.zeros_like(optimised), np.zeros_like(optimised)
    if isinstance(objective, RiskLimitObjective):
        held, estimated = (
            np.logical_and.accumulate(probability <= values["max_probability"], axis=1).sum(axis=1)
            for probability in (held_to_limit(objective, curves), curves.probability)
        )
        wanted[optimised], over[optimised] = np.maximum(held - 1, 0), held == 0
        shortened[optimised] = wanted[optimised] < np.minimum(estimated - 1, longest[optimised])
    elif isinstance(objective, CapacityObjective):
        risks = np.zeros((len(optimised), len(months)))
        risks[optimised] = values["importance"] * curves.unnoticed_years * (12 / months)
        wanted, capacity = _within_capacity(Tradeoff(risks, longest, months), objective.inspections_per_year)
    elif isinstance(objective, TotalCostObjective):
        # The yearly cost falls and then rises, so past a cap the best interval is the longest within it.
        costs = (values["inspection_cost"] + values["undetected_cost_per_year"] * curves.unnoticed_years) / months
        wanted[optimised] = costs.argmin(axis=1)
    else:
        longest, optimised = longest_lawful(roster, months), np.ones_like(optimised)
        wanted[:] = len(months) - 1
    capped = (wanted > longest) | ((wanted == longest) & (longest < len(months) - 1) & (capacity is not None))

    def capped_by(caps: list[Cap]) -> Flags:
        at_cap = [cap.bridges[roster.bridges] & (cap.months == roster.cap_months) for cap in caps]
        return np.asarray(capped & np.any(at_cap, axis=0))

    reasons = {
        "at_limit": roster.at_limit & ~optimised,
        "risk_unknown": roster.unknown & ~optimised,
        "regulation": capped_by(roster.legal_caps),
        "max_months": capped_by(roster.common_caps),
        "rule": capped,
        "longest_allowed": (wanted == len(months) - 1) & ~over,
        objective.type: np.ones_like(optimised),
    }
    return Choice(np.minimum(wanted, longest), first_that_applies(reasons), over, shortened, capacity)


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
