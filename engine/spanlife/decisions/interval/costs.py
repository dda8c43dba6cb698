"""Prices each interval: its life-cycle cost (Kaito et al., eq. 10) and its risk.

The paper's eq. 12 puts each member's governing load into the tree, while its text sums over loads. This sums.
"""

from collections.abc import Sequence

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.core.errors import LimitExceeded, located
from spanlife.core.progress import Progress
from spanlife.decisions.interval.curves import Curves
from spanlife.decisions.interval.repair import Renewal, Reset, Upkeep
from spanlife.decisions.interval.result import IntervalOutcome
from spanlife.decisions.interval.spec import InspectionIntervalRequest
from spanlife.messages import Message
from spanlife.structure.fault_tree.compiled import compile_tree
from spanlife.structure.fault_tree.spec import fault_tree_of

MAX_DIAGRAM_TERMS = 10_000_000_000


class Pricing:
    def __init__(self, request: InspectionIntervalRequest, progress: Progress) -> None:
        self.request = request
        with located("fault_tree"):
            tree = None if request.fault_tree is None else fault_tree_of(request.fault_tree)
            self.tree = compile_tree(tree, [member.member_id for member in request.member_rows], progress)
            terms = self.tree.diagram_nodes * len(request.loads) * request.horizon_years * len(request.intervals_years)
            if terms > MAX_DIAGRAM_TERMS:
                raise LimitExceeded(
                    Message("interval.tree_too_large", nodes=self.tree.diagram_nodes, limit=MAX_DIAGRAM_TERMS)
                )
        self.discounts = (1 + request.discount_rate) ** -np.arange(1.0, request.horizon_years + 1)

    def upkeep(self, curves: Curves, interval: int, threshold: float) -> Upkeep:
        return Reset(curves, interval, threshold) if self.request.repair_model == "reset" else Renewal(curves, interval)

    def compare(self, curves: Curves, threshold: float, progress: Progress) -> list[IntervalOutcome]:
        outcomes: list[IntervalOutcome] = []
        for interval in self.request.intervals_years:
            progress(len(outcomes) / len(self.request.intervals_years))
            outcomes.append(self._outcome(self.upkeep(curves, interval, threshold), interval))
        return outcomes

    def annual_risks(self, upkeep: Upkeep) -> Floats:
        """[load, year]"""
        chances = enumerate(self.request.loads.values())
        return np.array([chance * self.tree.probability(upkeep.past_limit(load)) for load, chance in chances])

    def monitoring_benefits(self, upkeep: Upkeep) -> Floats:
        """For each member, the fall in risk cost if it could not fail."""
        chances = enumerate(self.request.loads.values())
        falls = [chance * (self.tree.reductions(upkeep.past_limit(load)) @ self.discounts) for load, chance in chances]
        return np.asarray(self.request.costs.reconstruction * np.sum(falls, axis=0))

    def _outcome(self, upkeep: Upkeep, interval: int) -> IntervalOutcome:
        costs, limit = self.request.costs, self.request.risk_limit
        items = {
            "initial_cost": costs.initial,
            "inspection_cost": costs.inspection * self._every(interval).sum(),
            "periodic_cost": sum(item.cost * self._every(item.every_years).sum() for item in costs.periodic),
            "repair_cost": upkeep.repair_costs(costs) @ self._every(interval),
        }
        risks = self.annual_risks(upkeep)
        risk_costs, yearly = costs.reconstruction * (risks @ self.discounts), risks.sum(axis=0)
        statistics = {"mean": yearly.mean(), "max": yearly.max()}
        return IntervalOutcome(
            interval_years=interval,
            **items,
            life_cycle_cost=sum(items.values()),
            risk_cost=risk_costs.sum(),
            total_cost=sum(items.values()) + risk_costs.sum(),
            mean_annual_risk=statistics["mean"],
            max_annual_risk=statistics["max"],
            meets_risk_limit=limit is None or bool(statistics[limit.statistic] <= limit.annual_risk),
            risk_cost_by_load=dict(zip(self.request.loads, risk_costs, strict=True)),
        )

    def _every(self, years: int) -> Floats:
        """The discount factors at the multiples of `years`."""
        return self.discounts[years - 1 :: years]


def optimum(outcomes: Sequence[IntervalOutcome]) -> IntervalOutcome | None:
    """The cheapest that meets the risk limit; of equals, the shortest."""
    return min((each for each in outcomes if each.meets_risk_limit), key=lambda each: each.total_cost, default=None)
