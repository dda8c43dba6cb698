"""The workload and risk of any set of intervals: the plan's, a uniform one, or the present ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spanlife.core.arrays import Floats, Ints
from spanlife.core.progress import Progress
from spanlife.decisions.plan.capacity import Tradeoff
from spanlife.decisions.plan.choice import held_to_limit, longest_open
from spanlife.decisions.plan.dates import Horizon, due_dates, is_overdue
from spanlife.decisions.plan.result import (
    AssetsAtInterval,
    ComparedPolicy,
    FrontierPoint,
    PolicyFigures,
    YearlyWorkload,
)
from spanlife.decisions.plan.roster import Roster
from spanlife.decisions.plan.rules import MAX_MONTHS
from spanlife.decisions.plan.spec import InspectionPlanRequest, RiskLimitObjective
from spanlife.decisions.stock.risk import Curves
from spanlife.records.attributes import usable
from spanlife.records.stock import dates_of

FRONTIER_POINTS = 41


def present_months(roster: Roster) -> Ints:
    """Each planned bridge's present interval, or 0 where the data give none that is usable."""
    given = roster.stock.latest("inspection_frequency_months").gather(roster.bridges)
    months = usable(given, categorical=False, log=False).round().fill_null(0).to_numpy()
    return np.where((months >= 1) & (months <= MAX_MONTHS), months, 0).astype(np.int64)


@dataclass(frozen=True)
class Policies:
    request: InspectionPlanRequest
    roster: Roster
    curves: Curves
    """Of the roster's optimised bridges, at the allowed intervals."""

    def figures(self, months: Ints) -> PolicyFigures:
        """`months` holds an interval for each planned bridge."""
        roster, values = self.roster, self.roster.values
        probability, unnoticed = self._at(months[roster.optimised])
        yearly = unnoticed * 12 / months[roster.optimised]
        spending = risk_cost = over = None
        if "inspection_cost" in values:
            spending = float(np.nansum(values["inspection_cost"] * 12 / months))
            risk_cost = float(values["undetected_cost_per_year"][roster.optimised] @ yearly)
        if "max_probability" in values:
            over = int((probability > values["max_probability"][roster.optimised]).sum())
        counts = np.bincount(months)
        used = np.flatnonzero(counts)
        overdue, workload = self._workload(months)
        return PolicyFigures(
            inspections_per_year=counts[used] @ (12 / used),
            unnoticed_years_per_year=yearly.sum(),
            cost_per_year=None if spending is None or risk_cost is None else spending + risk_cost,
            inspection_cost_per_year=spending,
            risk_cost_per_year=risk_cost,
            overdue=overdue,
            over_cap=int((months > roster.cap_months).sum()),
            over_risk_limit=over,
            by_interval=[AssetsAtInterval(interval_months=m, assets=counts[m]) for m in used.tolist()],
            workload=workload,
        )

    def comparisons(self, present: Ints | None, progress: Progress) -> Iterator[ComparedPolicy]:
        for done, months in enumerate(self.request.allowed_months):
            progress(done / (len(self.request.allowed_months) + 1))
            yield self._compared(f"uniform_{months}", months, np.full(len(self.roster.bridges), months))
        if present is not None:
            yield self._compared("present", None, present)

    def frontier(self) -> list[FrontierPoint]:
        workloads, risks = self._frontier
        # Closer together at the light end, where the curve is steep and most plans lie.
        wanted = workloads[0] + (workloads[-1] - workloads[0]) * np.linspace(0, 1, FRONTIER_POINTS) ** 2
        steps = np.unique(np.searchsorted(workloads, wanted).clip(max=len(workloads) - 1))
        return [FrontierPoint(inspections_per_year=workloads[s], unnoticed_years_per_year=risks[s]) for s in steps]

    @cached_property
    def _frontier(self) -> tuple[Floats, Floats]:
        months = np.array(self.request.allowed_months)
        risks = np.zeros((len(self.roster.bridges), len(months)))
        risks[self.roster.optimised] = self.curves.unnoticed_years * (12 / months)
        tradeoff = Tradeoff(risks, longest_open(self.roster, months), months)
        return tradeoff.workloads, tradeoff.least_risks

    def _compared(self, policy: str, uniform: int | None, months: Ints) -> ComparedPolicy:
        figures, (workloads, risks) = self.figures(months), self._frontier
        reachable = figures.inspections_per_year >= workloads[0] * (1 - 1e-9)
        least = float(np.interp(figures.inspections_per_year, workloads, risks)) if reachable else None
        return ComparedPolicy(
            **dict(figures),
            policy=policy,
            interval_months=uniform,
            within_caps=not figures.over_cap,
            least_unnoticed_years_per_year=least,
        )

    def _at(self, months: Ints) -> tuple[Floats, Floats]:
        """Each optimised bridge's probability and unnoticed years at its own interval, allowed or not."""
        allowed = np.array(self.request.allowed_months)
        rows, columns = np.arange(len(months)), np.searchsorted(allowed, months).clip(max=len(allowed) - 1)
        probability, unnoticed = self._held(self.curves)[rows, columns], self.curves.unnoticed_years[rows, columns]
        others = np.flatnonzero(allowed[columns] != months)
        bridges = self.roster.bridges[self.roster.optimised]
        for interval in np.unique(months[others]):
            group = others[months[others] == interval]
            curves = self.roster.risk.curves(bridges[group], np.array([interval]))
            probability[group], unnoticed[group] = self._held(curves)[:, 0], curves.unnoticed_years[:, 0]
        return probability, unnoticed

    def _held(self, curves: Curves) -> Floats:
        objective = self.request.objective
        return held_to_limit(objective, curves) if isinstance(objective, RiskLimitObjective) else curves.probability

    def _workload(self, months: Ints) -> tuple[int, list[YearlyWorkload]]:
        """The overdue bridges, and the inspections by year if those are done at once and all others on their day."""
        horizon, due = Horizon.of(self.request), due_dates(dates_of(self.roster.last_day), months)
        first = np.maximum(horizon.month_of(due), horizon.now)
        span = MAX_MONTHS + 1
        cohorts, counts = np.unique(first * span + months, return_counts=True)
        first, interval = np.divmod(cohorts[:, None], span)
        done = np.maximum(-((first - 12 * np.arange(horizon.years + 1)) // interval), 0)  # before each year begins
        workload = [
            YearlyWorkload(year=horizon.first_year + year, inspections=inspections)
            for year, inspections in enumerate((counts @ np.diff(done)).tolist())
        ]
        return int(is_overdue(self.request, due, months).sum()), workload
