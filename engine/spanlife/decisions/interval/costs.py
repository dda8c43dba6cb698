"""Prices each timetable of inspections: its life-cycle cost (Kaito et al., eq. 10) and its risk.

The paper's eq. 12 puts each member's governing load into the tree, while its text sums over loads. This sums.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.core.errors import LimitExceeded, located
from spanlife.core.progress import Progress
from spanlife.corrosion.law import Timetable
from spanlife.decisions.interval.curves import Curves
from spanlife.decisions.interval.renewal import Renewal
from spanlife.decisions.interval.reset import Reset
from spanlife.decisions.interval.result import IntervalOutcome
from spanlife.decisions.interval.spec import InspectionIntervalRequest
from spanlife.decisions.interval.upkeep import Repairs, Upkeep
from spanlife.messages import Message
from spanlife.structure.fault_tree.compiled import CompiledTree, compile_tree
from spanlife.structure.fault_tree.spec import fault_tree_of

MAX_DIAGRAM_TERMS = 10_000_000_000


def tree_of(request: InspectionIntervalRequest, progress: Progress) -> CompiledTree:
    with located("fault_tree"):
        given = None if request.fault_tree is None else fault_tree_of(request.fault_tree)
        tree = compile_tree(given, [member.member_id for member in request.member_rows], progress)
        terms = tree.diagram_nodes * len(request.loads) * request.horizon_years * request.timetables_compared()
        if terms > MAX_DIAGRAM_TERMS:
            raise LimitExceeded(Message("interval.tree_too_large", nodes=tree.diagram_nodes, limit=MAX_DIAGRAM_TERMS))
    return tree


class Pricing:
    def __init__(self, request: InspectionIntervalRequest, tree: CompiledTree, curves: Curves) -> None:
        self.request, self.tree, self.curves = request, tree, curves
        self.repairs: Repairs = (
            Reset(curves, request.reset_threshold) if request.repair_model == "reset" else Renewal(curves)
        )
        self.discounts = (1 + request.discount_rate) ** -np.arange(1.0, request.horizon_years + 1)
        self.load_chances = np.array(list(request.loads.values()))
        self.periodic_cost = sum(
            item.cost * float(self.discounts[Timetable.every(item.every_years).columns].sum())
            for item in request.costs.periodic
        )

    def annual_risks(self, upkeep: Upkeep) -> Floats:
        """[load, year]"""
        if self.request.fault_tree is None:
            return np.asarray(self.load_chances[:, None] * upkeep.any_past_limit())
        chances = enumerate(self.load_chances)
        return np.array([chance * self.tree.probability(upkeep.past_limit(load)) for load, chance in chances])

    @cached_property
    def unattended_risks(self) -> Floats:
        """By year, with no inspection or repair."""
        never = Timetable.every(self.request.horizon_years + 1)
        return np.asarray(self.annual_risks(self.repairs.under(never)).sum(axis=0))

    def outcome(self, timetable: Timetable) -> IntervalOutcome:
        costs, limit, upkeep = self.request.costs, self.request.risk_limit, self.repairs.under(timetable)
        items = {
            "initial_cost": costs.initial,
            "inspection_cost": costs.inspection * float(self.discounts[timetable.columns].sum()),
            "periodic_cost": self.periodic_cost,
            "repair_cost": upkeep.repair_cost(costs, self.discounts),
        }
        risks = self.annual_risks(upkeep)
        risk_costs, yearly = (costs.reconstruction * (risks @ self.discounts)).tolist(), risks.sum(axis=0)
        statistics = {"mean": float(yearly.sum()) / len(yearly), "max": float(yearly.max())}
        return IntervalOutcome(
            interval_years=timetable.interval,
            first_inspection_years=timetable.first,
            **items,
            life_cycle_cost=sum(items.values()),
            risk_cost=sum(risk_costs),
            total_cost=sum(items.values()) + sum(risk_costs),
            mean_annual_risk=statistics["mean"],
            max_annual_risk=statistics["max"],
            meets_risk_limit=limit is None or statistics[limit.statistic] <= limit.annual_risk,
            risk_cost_by_load=dict(zip(self.request.loads, risk_costs, strict=True)),
        )


def timetable_of(outcome: IntervalOutcome) -> Timetable:
    return Timetable(outcome.first_inspection_years or outcome.interval_years, outcome.interval_years)


def optimum(outcomes: Iterable[IntervalOutcome]) -> IntervalOutcome | None:
    """The cheapest that meets the risk limit; of equals, the shortest."""
    return min((each for each in outcomes if each.meets_risk_limit), key=lambda each: each.total_cost, default=None)
