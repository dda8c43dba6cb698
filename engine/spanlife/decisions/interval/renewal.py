"""Only a member found past its trigger is renewed, and it then follows a fresh path."""

import math
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from spanlife.core.arrays import Flags, Floats, Indices
from spanlife.corrosion.law import Timetable
from spanlife.decisions.interval.curves import Curves
from spanlife.decisions.interval.spec import IntervalCosts
from spanlife.decisions.interval.upkeep import Upkeep
from spanlife.structure.fault_tree.closed_form import any_occurs

POINTS_AT_ONCE = 60_000
"""Arrays of this size stay in the processor's cache."""
KEPT_POINTS = 5_000_000


class Renewal:
    """Members with the same two trigger curves are of a kind, and are renewed alike. A track is a kind and a limit."""

    def __init__(self, curves: Curves) -> None:
        self.curves, self.loads = curves, len(curves.present.by_load)
        present, renewed = curves.present, curves.renewed
        self.triggers, self.kind_of = _distinct(present.trigger, renewed.trigger)
        limits = [np.vstack([rows.by_load, rows.lowest_limit]) for rows in (present, renewed)]
        kinds = np.broadcast_to(self.kind_of, limits[0].shape)
        self.tracks, track_of = _distinct(kinds.ravel(), limits[0].ravel(), limits[1].ravel())
        # [load, member], and then a row for the lowest limit.
        self.track_of = track_of.reshape(kinds.shape)
        self.members_of_kind = np.bincount(self.kind_of)
        # Readings make every member a kind of its own, but those of one plate are alike again once renewed.
        triggers, self.later_kind_of = np.unique(self.triggers[1], return_inverse=True)
        tracks, self.later_track_of = _distinct(self.tracks[2], self.triggers[1, self.tracks[0]])
        kept = max(KEPT_POINTS // (tracks.shape[1] * curves.table.shape[1]), 1)
        self.later_lives = lru_cache(kept)(partial(LaterLives, curves, triggers, tracks))
        self.past_trigger = curves.table[self.triggers[0]].T.copy()
        """[year, kind], in the present life."""
        self._last_years: dict[int, int] = {}

    def last_year_undetected(self, timetable: Timetable) -> int:
        """The year of an inspection after which no present life can be past its limit unseen."""
        first, interval = timetable
        # A bound for a longer interval holds too, so a few powers of two serve all.
        longer = 1 << (interval - 1).bit_length()
        if longer not in self._last_years:
            limits, triggers = self.tracks[1], self.triggers[0, self.tracks[0]]
            self._last_years[longer] = max(
                self.curves.last_year_undetected(limits[block], triggers[block], longer)
                for block in _blocks(len(limits), self.curves.table.shape[1])
            )
        return first + max(math.ceil((self._last_years[longer] - first) / interval), 0) * interval

    def under(self, timetable: Timetable, years: int | None = None) -> "RenewalUpkeep":
        return RenewalUpkeep(self, timetable, years or self.curves.table.shape[1])


def _distinct(*columns: Indices) -> tuple[Indices, Indices]:
    found, places = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
    return found.T, places.ravel()


def _found(past_trigger: Floats) -> Floats:
    """[inspection, kind]: the probability that a life ends there, from that of being past the trigger by then."""
    found = past_trigger.copy()
    found[1:] -= past_trigger[:-1]
    return np.maximum(found, 0, out=found)


def _with_later_renewals(first: Floats, again: Floats) -> Floats:
    """The renewal equation: a renewal ends the first life, or one that began at an earlier inspection."""
    renewals, backwards = first.copy(), again[::-1].copy()
    for inspection in range(1, len(renewals)):
        renewals[inspection] += np.einsum("im,im->m", renewals[:inspection], backwards[-inspection:])
    return renewals


class LaterLives:
    """The lives that begin with a renewal, under one interval, whatever the year of the first inspection."""

    def __init__(self, curves: Curves, triggers: Indices, tracks: Indices, interval: int) -> None:
        self._curves, self._tracks, self._timetable = curves, tracks, Timetable.every(interval)
        self.found = _found(curves.table[triggers, self._timetable.columns].T)

    @cached_property
    def renewals(self) -> Floats:
        """[inspections since, kind]: what follows from one renewal, which is itself the first."""
        return np.vstack([np.ones(self.found.shape[1]), _with_later_renewals(self.found, self.found)])

    @cached_property
    def reach(self) -> Indices:
        """By track, an age after which it cannot be past its limit unseen. At short intervals that is low, or 0."""
        horizon = self._curves.table.shape[1]
        return self._curves.years_undetected(self._tracks[0], self._tracks[1], self._timetable, horizon)

    @cached_property
    def undetected(self) -> Floats:
        """[track, age], up to the longest reach."""
        return self._curves.undetected(self._tracks[0], self._tracks[1], self._timetable, self.reach.max())


class Span(NamedTuple):
    """The probability of being past the limit in some years. The tracks that cannot be share a first row of zeros."""

    row_of: Indices
    """By track."""
    past: Floats
    """[row, year]"""

    @classmethod
    def to_fill(cls, is_possible: Flags, years: int) -> "Span":
        past = np.empty((np.count_nonzero(is_possible) + 1, years))
        past[0] = 0
        return cls(is_possible.cumsum() * is_possible, past)

    def any_past(self, tracks: Indices) -> Floats:
        """[load, year], from the tracks of [load, member]."""
        rows = np.sort(self.row_of[tracks]).T
        rows = rows[rows.any(axis=1).argmax() :] if rows[-1].any() else rows[:1]
        parts = [any_occurs(self.past[rows[block]]) for block in _blocks(len(rows), len(tracks) * self.past.shape[1])]
        return any_occurs(np.array(parts))


def _blocks(rows: int, points_a_row: int) -> list[slice]:
    step = max(POINTS_AT_ONCE // max(points_a_row, 1), 1)
    return [slice(start, start + step) for start in range(0, rows, step)]


class RenewalUpkeep(Upkeep):
    def __init__(self, model: Renewal, timetable: Timetable, years: int) -> None:
        self.model, self.curves, self.loads, self.timetable = model, model.curves, model.loads, timetable
        self.later, self.years = model.later_lives(timetable.interval), years
        self.inspections = slice(timetable.first - 1, years, timetable.interval)
        self.first_renewals = _found(model.past_trigger[self.inspections])

    def past_limit(self, load: int) -> Floats:
        past: Floats = np.hstack([span.past[span.row_of[self.model.track_of[load]]] for span in self._spans])
        return np.minimum(past, 1, out=past)

    def any_past_limit(self) -> Floats:
        return np.minimum(np.hstack([span.any_past(self.model.track_of[:-1]) for span in self._spans]), 1)

    def repair_cost(self, costs: IntervalCosts, discounts: Floats) -> float:
        # The first span ends with an inspection, or with the last year.
        columns = self.inspections, Timetable.every(self.timetable.interval).columns
        by_inspection = [
            np.bincount(span.row_of[self.model.track_of[-1]], minlength=len(span.past)) @ span.past[:, own]
            for span, own in zip(self._spans, columns, strict=True)
        ]
        late = float(np.concatenate(by_inspection) @ discounts[self.inspections])
        return costs.repair * late + costs.preventive * max(self._discounted_renewals(discounts) - late, 0)

    def least_repair_cost(self, costs: IntervalCosts, discounts: Floats) -> float:
        return min(costs.repair, costs.preventive) * self._discounted_renewals(discounts)

    def _discounted_renewals(self, discounts: Floats) -> float:
        at = discounts[self.inspections, None]
        if not len(at):
            return 0.0
        # [inspection, kind]: the discounted number of renewals that one there leads to before the horizon.
        chains = (self.later.renewals[: len(at)] * (at / at[0])).cumsum(axis=0)[::-1] * at
        each = np.einsum("im,im->m", self.first_renewals, chains.take(self.model.later_kind_of, axis=1))
        return float(self.model.members_of_kind @ each)

    @cached_property
    def _spans(self) -> tuple[Span, Span]:
        """The years in which a present life can be past its limit unseen, and the rest. Most of either is often 0."""
        (kinds, limits, _), first, horizon = self.model.tracks, self.timetable.first, self.years
        triggers = self.model.triggers[0, kinds]
        latest = min(self.model.last_year_undetected(self.timetable), horizon)
        reach = self.curves.years_undetected(limits, triggers, self.timetable, latest)
        years = max(int(reach.max()), min(first, horizon))
        later = self._in_later_lives(max(horizon - first, 0))
        shared = max(years - first, 0)
        is_possible = (reach > 0) | ((later.row_of > 0) & (shared > 0))
        head, tracks = Span.to_fill(is_possible, years), np.flatnonzero(is_possible)
        for block in _blocks(len(tracks), years):
            own = tracks[block]
            past = self.curves.undetected(limits[own], triggers[own], self.timetable, years)
            past[:, first:] += later.past[later.row_of[own], :shared]
            head.past[1:][block] = past
        return head, Span(later.row_of, later.past[:, shared:])

    def _in_later_lives(self, years: int) -> Span:
        """From the first inspection on: the renewals convolved with a fresh life. An FFT would drown small terms."""
        kinds, later = self.model.tracks[0], self.model.later_track_of
        is_possible = self.later.reach[later] > 0 if years else np.zeros(len(later), dtype=bool)
        if not is_possible.any():
            return Span.to_fill(is_possible, years)
        fresh, width = self.later.undetected[:, :years], min(self.timetable.interval, years)
        cycles, lags = -(-years // width), -(-fresh.shape[1] // width)
        needed, kind_of = np.unique(kinds[is_possible], return_inverse=True)
        again = self.later.found[:cycles].take(self.model.later_kind_of[needed], axis=1)
        renewals = _with_later_renewals(self.first_renewals[:cycles].take(needed, axis=1), again)
        by_cycle, padded = np.zeros((len(fresh), lags * width)), np.zeros((len(needed), cycles + 1))
        by_cycle[:, : fresh.shape[1]], padded[:, 1:] = fresh, renewals.T
        by_cycle = by_cycle.reshape(len(fresh), lags, width)
        lagged = np.maximum(np.arange(1, cycles + 1)[:, None] - np.arange(lags), 0)
        span, tracks = Span.to_fill(is_possible, cycles * width), np.flatnonzero(is_possible)
        for block in _blocks(len(tracks), cycles * max(lags, width)):
            own, past = tracks[block], span.past[1:][block].reshape(-1, cycles, width)
            np.matmul(padded[kind_of[block]].take(lagged, axis=1), by_cycle[later[own]], out=past)
        return Span(span.row_of, span.past[:, :years])
