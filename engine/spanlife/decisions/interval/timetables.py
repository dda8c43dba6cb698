"""Compares the intervals, and seeks the best year for the first inspection.

Until its second inspection, a timetable is the same as inspecting once and never again. So one pricing for each first
year gives a floor under the cost of every interval that starts there, and most timetables need not be priced at all.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from spanlife.core.arrays import Flags, Floats
from spanlife.core.progress import Progress
from spanlife.corrosion.law import Timetable
from spanlife.decisions.interval.costs import Pricing
from spanlife.decisions.interval.result import IntervalOutcome
from spanlife.decisions.interval.upkeep import discounted_series

NOTABLE_SAVING = 0.01
LATEST_UNASKED_YEAR = 100
UNASKED_TERMS, LEAST_UNASKED_PRICINGS = 400_000_000, 50
"""A search that nobody asked for stops after this many members × loads × years, or else this many timetables."""


class Candidate(NamedTuple):
    least_cost: float
    timetable: Timetable
    is_too_risky: bool
    """True only if that is certain."""
    first_repairs: float | None
    """The part of `least_cost` that is repairs, until `tightened` counts later ones too."""

    def tightened(self, pricing: Pricing) -> "Candidate":
        repairs = pricing.repairs.under(self.timetable).least_repair_cost(pricing.request.costs, pricing.discounts)
        return self._replace(
            least_cost=self.least_cost + max(repairs - (self.first_repairs or 0), 0), first_repairs=None
        )


class Search:
    """Prices the candidate with the lowest floor, until no floor is below the cheapest found within the risk limit."""

    def __init__(self, pricing: Pricing, progress: Callable[[], None], most_pricings: float = math.inf) -> None:
        self.pricing, self.progress, self.pricings_left = pricing, progress, most_pricings
        self.was_cut_short = False

    def cheapest(self, candidates: list[Candidate], to_beat: float, *, within_limit: bool) -> IntervalOutcome | None:
        queue, best = sorted(each for each in candidates if not (within_limit and each.is_too_risky)), None
        while queue and (candidate := heapq.heappop(queue)).least_cost < to_beat:
            self.progress()
            if candidate.first_repairs is not None:
                heapq.heappush(queue, candidate.tightened(self.pricing))
                continue
            if not self.pricings_left:
                self.was_cut_short = True
                break
            self.pricings_left -= 1
            outcome = self.pricing.outcome(candidate.timetable)
            if outcome.total_cost < to_beat and (outcome.meets_risk_limit or not within_limit):
                to_beat, best = outcome.total_cost, outcome
        return best


def compare(pricing: Pricing, progress: Progress) -> list[IntervalOutcome]:
    """One outcome for each interval."""
    intervals, first = pricing.request.intervals_years, pricing.request.first_inspection
    candidates: dict[int, list[Candidate]] = defaultdict(list)
    if first == "best":
        for candidate in _earlier_starts(pricing, math.inf, max(intervals), progress):
            candidates[candidate.timetable.interval].append(candidate)
    outcomes: list[IntervalOutcome] = []
    search = Search(pricing, lambda: progress(len(outcomes) / len(intervals)))
    for interval in intervals:
        search.progress()
        usual = pricing.outcome(Timetable(first if isinstance(first, int) else interval, interval))
        to_beat = usual.total_cost if usual.meets_risk_limit else math.inf
        best = search.cheapest(candidates[interval], to_beat, within_limit=True)
        if best is None and not usual.meets_risk_limit:
            best = search.cheapest(candidates[interval], usual.total_cost, within_limit=False)
        outcomes.append(best or usual)
    return outcomes


def better_start(
    pricing: Pricing, optimum: IntervalOutcome | None, progress: Progress
) -> tuple[IntervalOutcome | None, bool]:
    """A timetable that starts early, meets the risk limit and is notably cheaper; and whether the search was whole."""
    request, to_beat = pricing.request, (1 - NOTABLE_SAVING) * optimum.total_cost if optimum else math.inf
    terms = (len(request.member_rows) + pricing.tree.diagram_nodes) * len(request.loads) * request.horizon_years
    search = Search(pricing, lambda: progress(0), max(UNASKED_TERMS // terms, LEAST_UNASKED_PRICINGS))
    found = search.cheapest(
        _earlier_starts(pricing, to_beat, LATEST_UNASKED_YEAR, progress), to_beat, within_limit=True
    )
    return found, not search.was_cut_short


def years_to_wait(pricing: Pricing) -> int | None:
    """For how many years the yearly risk stays within the limit with no inspection or repair."""
    if (limit := pricing.request.risk_limit) is None:
        return None
    return int(np.append(pricing.unattended_risks > limit.annual_risk, True).argmax())


def _earlier_starts(pricing: Pricing, to_beat: float, latest: int, progress: Progress) -> list[Candidate]:
    """The timetables that start early and may cost less than `to_beat`."""
    request, costs, horizon = pricing.request, pricing.request.costs, pricing.request.horizon_years
    every = np.array(request.intervals_years)
    unattended = costs.reconstruction * (pricing.unattended_risks * pricing.discounts).cumsum()
    found, is_loose = [], request.repair_model == "renewal"
    for first in range(1, min(latest, every[-1] - 1, horizon) + 1):
        progress(0)
        intervals = every[every > first]
        inspections = discounted_series(pricing.discounts[0], np.array(first), intervals, horizon)
        floors = costs.initial + pricing.periodic_cost + costs.inspection * inspections
        hopeful = floors + unattended[first - 1] < to_beat
        if not hopeful.any():
            continue
        intervals, floors = intervals[hopeful], floors[hopeful]
        last = np.minimum(first + intervals, horizon) - 1
        once = pricing.repairs.under(Timetable(first, horizon), int(last[-1]) + 1)
        risks, repair = pricing.annual_risks(once).sum(axis=0), once.repair_cost(costs, pricing.discounts)
        floors += repair + costs.reconstruction * (risks * pricing.discounts[: len(risks)]).cumsum()[last]
        rows = zip(floors.tolist(), intervals.tolist(), _over_limit(pricing, risks)[last].tolist(), strict=True)
        found += [
            Candidate(floor, Timetable(first, years), risky, repair if is_loose else None)
            for floor, years, risky in rows
            if floor < to_beat
        ]
    return found


def _over_limit(pricing: Pricing, risks: Floats) -> Flags:
    """By year, whether the risks so far break the limit whatever follows."""
    if (limit := pricing.request.risk_limit) is None:
        return np.zeros(len(risks), dtype=bool)
    horizon = pricing.request.horizon_years
    so_far = np.maximum.accumulate(risks) if limit.statistic == "max" else risks.cumsum() / horizon
    return so_far > limit.annual_risk * (1 + 1e-9)
