"""Which members to measure next: the expected value of one more reading of each, taken now.

A reading is worth what it changes. Here it lets the owner renew the member at once if the reading is high, in place of
leaving it until the first inspection. Renewing now saves the risk of those years, and whatever that inspection would
have spent on the member. What differs after the inspection is left out.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy import special

from spanlife.core.arrays import Floats, Indices
from spanlife.core.progress import Progress
from spanlife.corrosion.law import Scenarios, Timetable
from spanlife.corrosion.model import LawKey, Laws
from spanlife.decisions.interval.costs import Pricing
from spanlife.decisions.interval.result import MemberToMeasure

BIN_SCORES = np.arange(-4, 7, 0.15)
NEGLIGIBLE = 1e-9
"""As a probability, and as a share of what a repair and a failure cost."""
EXACT_READING_MM = 1e-9

_BIN_TAILS = special.ndtr(-BIN_SCORES[::-1])


class Reading:
    """What one reading can tell of a cohort: its scenarios, binned by the loss now, against each possible threshold."""

    def __init__(self, scenarios: Scenarios, sd_mm: float) -> None:
        order = np.argsort(-scenarios.losses_mm[:, 0], kind="stable")
        order = order[scenarios.masses[order] > 1e-16]
        self.masses, self.losses_mm = scenarios.masses[order], scenarios.losses_mm[order].T.copy()
        tails = self.masses.cumsum() - self.masses / 2
        starts = np.unique(np.searchsorted(tails, _BIN_TAILS))
        self._starts = np.union1d(0, starts[starts < len(tails)])
        self.bin_masses = self.by_bin(1.0)
        now = self.by_bin(self.losses_mm[0]) / self.bin_masses
        # A reading scatters more than the loss does, so the thresholds are spread out to match.
        scores = -special.ndtri(self.bin_masses.cumsum()[:-1].clip(max=1 - 1e-9))
        median = self.losses_mm[0, min(int(np.searchsorted(tails, 0.5)), len(tails) - 1)]
        self.thresholds_mm = median + np.sign(scores) * np.hypot((now[:-1] + now[1:]) / 2 - median, sd_mm * scores)
        self.reads_above = special.ndtr((now - self.thresholds_mm[:, None]) / sd_mm)
        """[threshold, bin]"""
        self._short: dict[float, Indices] = {}

    def by_bin(self, values: Floats | float) -> Floats:
        return np.add.reduceat(self.masses * values, self._starts)

    def years_short_of(self, loss_mm: float) -> Indices:
        """For each scenario, how many of its ages, from now on, come before it reaches the loss."""
        if loss_mm not in self._short:
            self._short[loss_mm] = (self.losses_mm < loss_mm * (1 - 1e-12)).sum(axis=0)
        return self._short[loss_mm]


def members_to_measure(
    pricing: Pricing, laws: Laws, timetable: Timetable, slopes: Floats, progress: Progress
) -> list[MemberToMeasure]:
    """`slopes` is [member, load, year], for the years of waiting."""
    request, wait = pricing.request, slopes.shape[2]
    at_risk = pricing.curves.table[pricing.curves.present.lowest_limit, wait - 1] > NEGLIGIBLE
    cohorts: dict[tuple[LawKey, float], list[int]] = defaultdict(list)
    for index, member in enumerate(request.member_rows):
        if at_risk[index] and member.age_years:
            cohorts[laws.key_of(member), member.age_years].append(index)
    found: list[MemberToMeasure] = []
    for done, ((key, age), indices) in enumerate(cohorts.items()):
        progress(done / len(cohorts))
        sd_mm = request.groups[request.member_rows[indices[0]].group].reading_sd_mm or EXACT_READING_MM
        reading = Reading(laws[key].scenarios(age + np.arange(wait + 1.0)), sd_mm)
        for index in indices:
            found += _worth(pricing, reading, index, slopes[index], is_inspected=wait == timetable.first)
    return sorted(found, key=lambda each: -each.benefit)


def _worth(
    pricing: Pricing, reading: Reading, index: int, slopes: Floats, *, is_inspected: bool
) -> Iterator[MemberToMeasure]:
    gains, risks = map(reading.by_bin, _saved_by_renewing(pricing, reading, index, slopes, is_inspected=is_inspected))
    unmeasured, costs = float(gains.sum()), pricing.request.costs
    values = reading.reads_above @ gains - max(unmeasured, 0)
    if len(values) and values.max() > NEGLIGIBLE * (costs.repair + costs.reconstruction):
        best = values.argmax()
        yield MemberToMeasure(
            member_id=pricing.request.member_rows[index].member_id,
            benefit=values[best],
            renew_above_mm=reading.thresholds_mm[best],
            renewal_probability=reading.reads_above[best] @ reading.bin_masses,
            risk_reduction=reading.reads_above[best] @ risks,
            renew_if_unmeasured=unmeasured > 0,
        )


def _saved_by_renewing(
    pricing: Pricing, reading: Reading, index: int, slopes: Floats, *, is_inspected: bool
) -> tuple[Floats, Floats]:
    """For each scenario, the money and the risk that renewing the member now would save."""
    request, member, wait = pricing.request, pricing.request.member_rows[index], slopes.shape[1]
    costs, discounts = request.costs, pricing.discounts[:wait]
    # [money or risk, load, year]
    stakes = np.array([slopes * (costs.reconstruction * discounts), slopes])
    when_new = pricing.curves.table[pricing.curves.renewed.by_load[:, index], :wait]
    from_year = np.zeros((2, len(slopes), wait + 2))
    from_year[:, :, 1:-1] = stakes[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]
    from_year[:, :, 0] = from_year[:, :, 1]
    saved = np.zeros((2, len(reading.masses))) - (stakes * when_new).sum(axis=(1, 2))[:, None]
    for load, name in enumerate(request.loads):
        if name in member.limits:
            saved += from_year[:, load].take(reading.years_short_of(member.limits[name] * member.thickness_mm), axis=1)
    to_limit = reading.years_short_of(min(member.limits.values()) * member.thickness_mm)
    saved[0] -= np.where(to_limit == 0, costs.repair, costs.preventive)
    if is_inspected:
        to_trigger = reading.years_short_of((request.trigger_of(member) or 1) * member.thickness_mm)
        saved[0] += discounts[-1] * np.where(to_limit <= wait, costs.repair, costs.preventive * (to_trigger <= wait))
    return saved[0], saved[1]
