"""Checks a fit to pairs against its own data: are the pairs independent, and do ratings pass through every state?"""

from __future__ import annotations

from collections.abc import Iterator

from spanlife.core.arrays import Floats, Indices
from spanlife.core.deferred import np, pl
from spanlife.core.notices import Notice, warning
from spanlife.deterioration.numerics.transition import transition_probability
from spanlife.deterioration.samples import FEW_EVENTS

NOTABLE_RATIO = 2.0
"""Of an interval's true width to its stated one, or of the drops seen to those expected."""
UNLIKELY = 0.01
BY_CHANCE = 1e-3
LEAST_DROPS = 5
THINNED_ROWS = 500


def alike_pairs(pairs: pl.DataFrame, labels: list[str], staying: Floats) -> Iterator[Notice]:
    """Kish's design effect on whether each state was left: its variance by asset, over its variance by pair.

    `staying` is the model's chance, for each pair, of no change.
    """
    if "asset_id" not in pairs.columns:
        return
    starts = pairs["from_state"].to_numpy()
    left, counts = (pairs["to_state"].to_numpy() > starts).astype(float), pairs["count"].to_numpy()

    def by_state(values: Floats) -> Floats:
        return np.bincount(starts, counts * values).astype(float)

    residuals = left - (1 - staying)
    residuals -= by_state(residuals)[starts] / by_state(np.ones(len(starts)))[starts]
    totals = (
        pairs.select(pl.col("from_state"), "asset_id", total=counts * residuals)
        .group_by(pl.col("from_state"), "asset_id")
        .sum()
    )
    by_asset, by_pair = np.bincount(totals["from_state"], totals["total"].to_numpy() ** 2), by_state(residuals**2)
    judged = (by_state(left) >= FEW_EVENTS) & (by_pair >= 1)
    widening = judged * np.sqrt(by_asset / np.maximum(by_pair, 1))
    if len(widened := np.flatnonzero(widening > NOTABLE_RATIO)):
        yield warning("pairs_not_independent", states=[labels[state] for state in widened], factor=widening.max())


def sudden_drops(pairs: pl.DataFrame, labels: list[str], all_hazards: Floats) -> Iterator[Notice]:
    """For each state, sets the unlikely drops to it, of two states or more, beside the number expected."""
    from scipy.special import gammainc

    seen, expected = np.zeros((2, len(labels)))
    columns = (pairs[name].to_numpy() for name in ("from_state", "to_state", "interval_years", "count"))
    starts, all_ends, all_years, all_counts = columns
    for start in np.unique(starts[starts < len(labels) - 2]):
        every = _thinned(np.flatnonzero(starts == start), all_years, all_counts)
        dropped = _thinned(np.flatnonzero((starts == start) & (all_ends >= start + 2)), all_years, all_counts)
        rows, counts = (np.concatenate(both) for both in zip(every, dropped, strict=True))
        hazards, is_drop = all_hazards[rows], np.arange(len(rows)) >= len(every[0])
        ends, years = all_ends[rows], all_years[rows]
        for limit in range(start + 2, len(labels)):
            chances = transition_probability(hazards[:, :limit], start, limit, years)
            unlikely = counts * (chances < UNLIKELY)
            seen[limit] += unlikely @ (is_drop & (ends >= limit))
            expected[limit] += unlikely @ (chances * ~is_drop)
    many = (seen >= LEAST_DROPS) & (seen > NOTABLE_RATIO * expected)
    if len(states := np.flatnonzero(many & (gammainc(np.maximum(seen, 1), expected) < BY_CHANCE))):
        worst = states[-1]
        yield warning("sudden_drops", chance=UNLIKELY, state=labels[worst], seen=seen[worst], expected=expected[worst])


def _thinned(rows: Indices, years: Floats, counts: Floats) -> tuple[Indices, Floats]:
    """An even sample of many rows, and counts for it that have the same total."""
    if len(rows) <= THINNED_ROWS:
        return rows, counts[rows]
    rows = rows[np.argsort(years[rows], kind="stable")]
    running = np.cumsum(counts[rows])
    each = running[-1] / THINNED_ROWS
    return rows[np.searchsorted(running, (np.arange(THINNED_ROWS) + 0.5) * each)], np.full(THINNED_ROWS, each)
