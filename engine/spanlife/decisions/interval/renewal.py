"""Only a member found past its trigger is renewed, and it then follows a fresh path."""

from functools import cached_property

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

    def under(self, timetable: Timetable) -> "RenewalUpkeep":
        return RenewalUpkeep(self, timetable)


def _distinct(*columns: Indices) -> tuple[Indices, Indices]:
    found, places = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
    return found.T, places.ravel()


class RenewalUpkeep(Upkeep):
    def __init__(self, model: Renewal, timetable: Timetable) -> None:
        self.model, self.curves, self.loads, self.timetable = model, model.curves, model.loads, timetable
        self.later_lives = Timetable.every(timetable.interval)
        first, again = map(self._found_at_inspections, model.triggers, (timetable, self.later_lives))
        # The renewal equation: a renewal ends the present life, or one that began at an earlier inspection.
        self.renewals = first
        for inspection in range(1, first.shape[1]):
            earlier = self.renewals[:, :inspection]
            self.renewals[:, inspection] += np.einsum("mi,mi->m", earlier, again[:, inspection - 1 :: -1])

    def past_limit(self, load: int) -> Floats:
        return self._past[self.model.track_of[load]]

    def repair_cost(self, costs: IntervalCosts, discounts: Floats) -> float:
        inspections = self.timetable.columns
        late = self._past[self.model.track_of[-1], inspections]
        early = np.maximum(self.renewals[self.model.kind_of] - late, 0)
        return float((costs.repair * late.sum(axis=0) + costs.preventive * early.sum(axis=0)) @ discounts[inspections])

    def least_repair_cost(self, costs: IntervalCosts, discounts: Floats) -> float:
        renewals = np.bincount(self.model.kind_of) @ self.renewals
        return min(costs.repair, costs.preventive) * float(renewals @ discounts[self.timetable.columns])

    def _found_at_inspections(self, triggers: Indices, timetable: Timetable) -> Floats:
        """[kind, inspection]: the probability that a life ends there."""
        return np.maximum(np.diff(self.curves.table[triggers, timetable.columns], prepend=0, axis=1), 0)

    @cached_property
    def _past(self) -> Floats:
        """[track, year]"""
        tracks, step = self.model.tracks, max(TRACK_POINTS_AT_ONCE // self.curves.table.shape[1], 1)
        parts = [self._over_all_lives(*tracks[:, start : start + step]) for start in range(0, tracks.shape[1], step)]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _over_all_lives(self, kinds: Indices, present: Indices, renewed: Indices) -> Floats:
        triggers, first = self.model.triggers[:, kinds], self.timetable.first
        total = self.curves.undetected(present, triggers[0], self.timetable)
        if (later_years := total.shape[1] - first) > 0:
            fresh = self.curves.undetected(renewed, triggers[1], self.later_lives)
            # At short intervals few members can pass from their trigger to a limit unseen, and only while young.
            possible = fresh[:, :later_years] > 0
            if len(rows := np.flatnonzero(possible.any(axis=1))):
                reach = np.flatnonzero(possible.any(axis=0))[-1] + 1
                total[rows, first:] += self._after_renewals(
                    self.renewals[kinds[rows]], fresh[rows, :reach], later_years
                )
        return np.minimum(total, 1, out=total)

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
