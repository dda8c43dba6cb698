"""Checks a fit to pairs against its own data: are the pairs independent, and do ratings pass through every state?"""

from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.special import gammainc

from spanlife.core.arrays import Floats
from spanlife.core.errors import listing
from spanlife.core.notices import Notice
from spanlife.deterioration.built import FEW_EVENTS, BuiltModel
from spanlife.deterioration.regression import HazardRegression
from spanlife.deterioration.samples import FROM, Sample
from spanlife.deterioration.transition import transition_probability

NOTABLE_RATIO = 2.0
"""Of an interval's true width to its stated one, or of the drops seen to those expected."""
UNLIKELY = 0.01
BY_CHANCE = 1e-3
LEAST_DROPS = 5
THINNED_ROWS = 500


def broken_assumptions(sample: Sample, built: BuiltModel) -> list[Notice]:
    pairs, regression = sample.rows.filter(FROM.lt(sample.last_state)), HazardRegression.of(built.summary)
    if regression is None:
        return list(_alike_pairs(pairs, built, None))
    hazards = regression.asset_hazards(pairs if regression.covariates else pairs.head(1))
    hazards = np.broadcast_to(hazards, (pairs.height, sample.last_state))
    return [*_alike_pairs(pairs, built, hazards), *_sudden_drops(pairs, sample.scale.labels, hazards)]


def _alike_pairs(pairs: pl.DataFrame, built: BuiltModel, hazards: Floats | None) -> Iterator[Notice]:
    """Kish's design effect on whether each state was left: its variance by asset, over its variance by pair."""
    if "asset_id" not in pairs.columns:
        return
    starts, years = pairs["from_state"].to_numpy(), pairs["interval_years"].to_numpy()
    if hazards is None:
        staying = np.diag(built.model.matrix)[starts] ** (years / built.summary.step_years)
    else:
        staying = np.exp(-hazards[np.arange(pairs.height), starts] * years)
    left, counts = (pairs["to_state"].to_numpy() > starts).astype(float), pairs["count"].to_numpy()

    def by_state(values: Floats) -> Floats:
        return np.bincount(starts, counts * values).astype(float)

    residuals = left - (1 - staying)
    residuals -= by_state(residuals)[starts] / by_state(np.ones(len(starts)))[starts]
    totals = pairs.select(FROM, "asset_id", total=counts * residuals).group_by(FROM, "asset_id").sum()
    by_asset, by_pair = np.bincount(totals["from_state"], totals["total"].to_numpy() ** 2), by_state(residuals**2)
    judged = (by_state(left) >= FEW_EVENTS) & (by_pair >= 1)
    widening = judged * np.sqrt(by_asset / np.maximum(by_pair, 1))
    if len(widened := np.flatnonzero(widening > NOTABLE_RATIO)):
        states = listing([built.model.states[state] for state in widened])
        message = (
            "Pairs of the same asset are much alike, as the spans of one bridge are, but standard errors, intervals "
            f"and bands count each as independent. For state {states} they are too narrow, by a factor of up to "
            f"about {widening.max():.0f}. The `bootstrap` of `deterioration-fit` resamples whole "
            "assets, and so allows for this in its interval of the life."
        )
        yield Notice(code="pairs_not_independent", message=message)


def _sudden_drops(pairs: pl.DataFrame, labels: list[str], all_hazards: Floats) -> Iterator[Notice]:
    """For each state, sets the unlikely drops to it, of two states or more, beside the number expected."""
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
        message = (
            f"Of the pairs that the model gives under a {UNLIKELY:.0%} chance of dropping two or more states to "
            f"'{labels[worst]}', about {seen[worst]:,.0f} did, where it expects {expected[worst]:,.1f}. So its small "
            "probabilities are too low. Cap the inspection intervals of assets in good condition, or compare "
            "`uneven_intervals`, which allows such drops."
        )
        yield Notice(code="sudden_drops", message=message)


def _thinned(rows: NDArray[np.intp], years: Floats, counts: Floats) -> tuple[NDArray[np.intp], Floats]:
    """An even sample of many rows, and counts for it that have the same total."""
    if len(rows) <= THINNED_ROWS:
        return rows, counts[rows]
    rows = rows[np.argsort(years[rows], kind="stable")]
    running = np.cumsum(counts[rows])
    each = running[-1] / THINNED_ROWS
    return rows[np.searchsorted(running, (np.arange(THINNED_ROWS) + 0.5) * each)], np.full(THINNED_ROWS, each)
