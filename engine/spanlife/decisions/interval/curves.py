"""Each member's life curves over the horizon, computed once for all the members that share them."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from spanlife.core.arrays import Floats, Indices
from spanlife.core.progress import Progress
from spanlife.corrosion.law import Passages, Timetable, less_detected
from spanlife.corrosion.model import LawKey, Laws
from spanlife.corrosion.plates import plate_of
from spanlife.decisions.interval.spec import InspectionIntervalRequest

NEVER = 0
"""The row of a limit that a member does not have."""

Cohort = tuple[LawKey, float, float]
"""A law, the thickness, and the age at the start."""


@dataclass(frozen=True)
class LifeRows:
    """Where in the table each member's curves are, for one of its lives."""

    by_load: Indices
    """[load, member]"""
    lowest_limit: Indices
    trigger: Indices


class Curves:
    """`table[row, year − 1]` is the probability of being past one loss, with no repair."""

    def __init__(
        self, request: InspectionIntervalRequest, laws: Laws, progress: Progress, known: "Curves | None" = None
    ) -> None:
        """`known` are of the same request and plates. They save computing a cohort's curves again."""
        self._rows: dict[Cohort, dict[float, int]] = defaultdict(dict)
        self._count = NEVER + 1
        self.present = self._assign_rows(request, laws, renewed=False)
        self.renewed = self._assign_rows(request, laws, renewed=True)
        self.table = np.zeros((self._count, request.horizon_years))
        self._passages: list[Passages] = []
        # For a row whose cohort does not keep its rank: which of those passages, and which loss in it.
        self._cohort_of, self._place_of = np.full((2, self._count), -1)
        years = np.arange(1.0, request.horizon_years + 1)
        for index, ((key, thickness_mm, age), by_fraction) in enumerate(self._rows.items()):
            progress(index / len(self._rows))
            law, rows = laws[key], list(by_fraction.values())
            losses = np.array(list(by_fraction)) * thickness_mm
            same = known._rows.get((key, thickness_mm, age), {}) if known else {}
            if known and by_fraction.keys() <= same.keys():
                self.table[rows] = known.table[[same[fraction] for fraction in by_fraction]]
            else:
                self.table[rows] = law.exceedance(losses, age + years)
            if request.repair_model == "renewal" and (passages := law.passages(losses, age + years)):
                self._cohort_of[rows], self._place_of[rows] = len(self._passages), range(len(rows))
                self._passages.append(passages)

    def last_year_undetected(self, limits: Indices, triggers: Indices, interval: int) -> int:
        """A year after which `undetected` is 0 for all, once they are inspected at least this often."""
        if (self._cohort_of[limits] >= 0).any():
            return int(self.table.shape[1])
        possible = (self.table[limits, interval:] > self.table[triggers, :-interval]).any(axis=0)
        return interval + int(np.flatnonzero(possible).max(initial=-1)) + 1

    def years_undetected(self, limits: Indices, triggers: Indices, timetable: Timetable, years: int) -> Indices:
        """For each pair of rows, a year after which `undetected` is 0. Curves rise, so the ends of the gaps tell."""
        ends = np.append(np.arange(timetable.first, years, timetable.interval), years)
        # [gap between inspections, pair]. No life has ended before the first.
        at_ends = self.table.T[ends - 1]
        past = at_ends.take(limits, axis=1)
        past[1:] -= at_ends[:-1].take(triggers, axis=1)
        last = ((past > 0) * ends[:, None]).max(axis=0)
        return np.where(self._cohort_of[limits] < 0, last, years)

    def undetected(self, limits: Indices, triggers: Indices, timetable: Timetable, years: int) -> Floats:
        """[member, year]: P(past the limit, and not yet renewed), for one life. Arguments are rows of the table."""
        undetected = less_detected(self.table[:, :years], limits, triggers, timetable)
        np.maximum(undetected, 0, out=undetected)
        cohorts = self._cohort_of[limits]
        for cohort in np.unique(cohorts[cohorts >= 0]) if self._passages else ():
            chosen = cohorts == cohort
            places = self._place_of[limits[chosen]], self._place_of[triggers[chosen]]
            undetected[chosen] = self._passages[cohort].undetected(*places, timetable)[:, :years]
        return undetected

    def _assign_rows(self, request: InspectionIntervalRequest, laws: Laws, *, renewed: bool) -> LifeRows:
        rows = []
        for member in request.member_rows:
            # Readings tell of the present life only.
            key, age = (plate_of(member), 0.0) if renewed else (laws.key_of(member), member.age_years)
            cohort = (key, member.thickness_mm, age)
            lowest = min(member.limits.values(), default=None)
            fractions = (*map(member.limits.get, request.loads), lowest, request.trigger_of(member))
            own = {} if fractions[-1] is None else self._rows[cohort]
            for fraction in fractions:
                if fraction is not None and fraction not in own:
                    own[fraction] = self._count
                    self._count += 1
            rows.append([NEVER if fraction is None else own[fraction] for fraction in fractions])
        columns = np.array(rows).T
        return LifeRows(columns[:-2], columns[-2], columns[-1])
