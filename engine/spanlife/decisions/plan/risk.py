"""The risk that sets each bridge's interval: of reaching the limit, or the last state for one already past it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from spanlife.core.arrays import Flags, Ints
from spanlife.core.progress import Progress, no_progress
from spanlife.decisions.plan.spec import InspectionPlanRequest
from spanlife.decisions.stock.models import Component
from spanlife.decisions.stock.risk import Curves, StockRisk
from spanlife.records.stock import Stock


@dataclass(frozen=True)
class PlanRisk:
    to_limit: StockRisk
    to_last_state: StockRisk
    past_limit: Flags
    """The bridges of the stock that are at the limit, and that a regulation plans by their risk of the last state."""

    @classmethod
    def of(cls, request: InspectionPlanRequest, stock: Stock, components: Sequence[Component], last_day: Ints) -> Self:
        to_limit = StockRisk(components, last_day)
        if not (request.regulation and request.regulation.plans_past_limit):
            return cls(to_limit, to_limit, np.zeros(stock.size, dtype=bool))
        to_last = [component.with_limit(stock, len(component.labels) - 1) for component in components]
        at_limit = np.any([component.at_limit for component in components], axis=0)
        no_risk_left = np.any([component.at_limit | component.unknown for component in to_last], axis=0)
        return cls(to_limit, StockRisk(to_last, last_day), at_limit & ~no_risk_left)

    def curves(self, bridges: Ints, months: Ints, progress: Progress = no_progress) -> Curves:
        past = self.past_limit[bridges]
        if not past.any():
            return self.to_limit.curves(bridges, months, progress)
        parts = self.to_limit.curves(bridges[~past], months, progress), self.to_last_state.curves(bridges[past], months)
        order = np.argsort(np.argsort(past, kind="stable"))
        return Curves(*(np.concatenate([getattr(part, f.name) for part in parts])[order] for f in fields(Curves)))

    @property
    def uncertain(self) -> Flags:
        """The bridges of the stock with a rate that the data cannot bound."""
        before, past = (
            np.any([c.uncertain for c in risk.components], axis=0) for risk in (self.to_limit, self.to_last_state)
        )
        return np.asarray(np.where(self.past_limit, past, before))
