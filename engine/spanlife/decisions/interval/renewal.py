"""Only a member found past its trigger is renewed, and it then follows a fresh path."""

from functools import cached_property, lru_cache, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spanlife.core.arrays import Floats, Indices
from spanlife.corrosion.law import Timetable
from spanlife.decisions.interval.curves import Curves
from spanlife.decisions.interval.spec import IntervalCosts
from spanlife.decisions.interval.upkeep import Upkeep

MATRIX_ENTRIES_AT_ONCE = 100_000
TRACK_POINTS_AT_ONCE = 40_000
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

    def under(self, timetable: Timetable) -> "RenewalUpkeep":
        return RenewalUpkeep(self, timetable)


def _distinct(*columns: Indices) -> tuple[Indices, Indices]:
    found, places = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
    return found.T, places.ravel()


def _with_later_renewals(first: Floats, again: Floats) -> Floats:
    """The renewal equation: a renewal ends the first life, or one that began at an earlier inspection."""
    renewals, backwards = first.T.copy(), again.T[::-1].copy()
    for inspection in range(1, len(renewals)):
        renewals[inspection] += np.einsum("im,im->m", renewals[:inspection], backwards[-inspection:])
    return renewals.T


class LaterLives:
    """The lives that begin with a renewal, under one interval, whatever the year of the first inspection."""

    def __init__(self, curves: Curves, triggers: Indices, tracks: Indices, interval: int) -> None:
        self._curves, self._tracks, self._timetable = curves, tracks, Timetable.every(interval)
        self.found = curves.found(triggers, self._timetable)

    @cached_property
    def renewals(self) -> Floats:
        """[kind, inspections since]: what follows from one renewal, which is itself the first."""
        return np.column_stack([np.ones(len(self.found)), _with_later_renewals(self.found, self.found)])

    @cached_property
    def undetected(self) -> Floats:
        """[track, age]"""
        return self._curves.undetected(self._tracks[0], self._tracks[1], self._timetable)

    @cached_property
    def reach(self) -> Indices:
        """By track, the last age at which it can be past its limit unseen. At short intervals that is low, or 0."""
        possible = self.undetected > 0
        return np.where(possible.any(axis=1), possible.shape[1] - possible[:, ::-1].argmax(axis=1), 0)


class RenewalUpkeep(Upkeep):
    def __init__(self, model: Renewal, timetable: Timetable) -> None:
        self.model, self.curves, self.loads, self.timetable = model, model.curves, model.loads, timetable
        self.later = model.later_lives(timetable.interval)
        self.first_renewals = self.curves.found(model.triggers[0], timetable)

    @cached_property
    def renewals(self) -> Floats:
        """[kind, inspection]"""
        return _with_later_renewals(self.first_renewals, self.later.found[self.model.later_kind_of])

    def past_limit(self, load: int) -> Floats:
        return np.asarray(self._past[self.model.track_of[load]])

    def repair_cost(self, costs: IntervalCosts, discounts: Floats) -> float:
        inspections = self.timetable.columns
        late = self._past[self.model.track_of[-1], inspections]
        early = np.maximum(self.renewals[self.model.kind_of] - late, 0)
        return float((costs.repair * late.sum(axis=0) + costs.preventive * early.sum(axis=0)) @ discounts[inspections])

    def least_repair_cost(self, costs: IntervalCosts, discounts: Floats) -> float:
        at = discounts[self.timetable.columns]
        if not len(at):
            return 0.0
        # [kind, inspection]: the discounted number of renewals that one there leads to before the horizon.
        chains = (self.later.renewals[:, : len(at)] * (at / at[0])).cumsum(axis=1)[:, ::-1] * at
        each = np.einsum("mi,mi->m", self.first_renewals, chains[self.model.later_kind_of])
        return min(costs.repair, costs.preventive) * float(self.model.members_of_kind @ each)

    @cached_property
    def _past(self) -> Floats:
        """[track, year]"""
        count, years = self.model.tracks.shape[1], self.curves.table.shape[1]
        past, step = np.empty((count, years)), max(TRACK_POINTS_AT_ONCE // years, 1)
        for start in range(0, count, step):
            np.minimum(self._over_all_lives(slice(start, start + step)), 1, out=past[start : start + step])
        return past

    def _over_all_lives(self, tracks: slice) -> Floats:
        (kinds, limits, _), later = self.model.tracks[:, tracks], self.model.later_track_of[tracks]
        total, first = (
            self.curves.undetected(limits, self.model.triggers[0, kinds], self.timetable),
            self.timetable.first,
        )
        if (years := total.shape[1] - first) > 0 and (reach := self.later.reach[later]).any():
            rows = slice(None) if reach.all() else np.flatnonzero(reach)
            fresh = self.later.undetected[later[rows], : min(reach.max(), years)]
            total[rows, first:] += self._after_renewals(self.renewals[kinds[rows]], fresh, years)
        return total

    def _after_renewals(self, renewals: Floats, fresh: Floats, years: int) -> Floats:
        """Convolves the renewals with a fresh life. By sums of positive terms: an FFT would drown the small ones."""
        width = min(self.timetable.interval, years)
        cycles, lags = -(-years // width), -(-fresh.shape[1] // width)
        by_cycle, padded = np.zeros((len(fresh), lags * width)), np.zeros((len(fresh), lags - 1 + cycles))
        by_cycle[:, : fresh.shape[1]], padded[:, lags - 1 :] = fresh, renewals[:, :cycles]
        by_cycle = by_cycle.reshape(len(fresh), lags, width)
        lagged = sliding_window_view(padded, lags, axis=1)[:, :, ::-1]
        step = max(MATRIX_ENTRIES_AT_ONCE // (cycles * lags), 1)
        parts = [
            np.ascontiguousarray(lagged[start : start + step]) @ by_cycle[start : start + step]
            for start in range(0, len(fresh), step)
        ]
        return np.concatenate(parts).reshape(len(fresh), -1)[:, :years]
