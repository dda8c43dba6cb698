"""The moves of all a stock's components as one sample, and the part of a large sample that is fitted."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from spanlife.core.notices import Notice
from spanlife.deterioration.samples import FEW_EVENTS, MAX_YEARS, Sample, ages_in, pairs_in
from spanlife.deterioration.summary import FittedData
from spanlife.records.histories import PAIR_COLUMNS, RECORD_COLUMNS, Histories, holds_pairs
from spanlife.records.scales import RatingScale

ROW, BRIDGE, WEIGHT = "~row", "~bridge", "~weight"
"""A move's first record in the dataset; its bridge, as a number; and how many moves it stands for after sampling."""
ONLY_COMPONENT = "bridge"
MOST_MOVES = 8000
"""Out of one state. They fix its hazard to about 1%, which is far less than it drifts."""
STAYS_PER_MOVE = 2
LEAST_STAYS = 6000
SEED = 0


@dataclass(frozen=True)
class StockSample(Sample):
    """Its rows also have `component`, ROW, and BRIDGE where the data name bridges."""

    accounts: dict[str, FittedData] = field(default_factory=dict)
    own_warnings: dict[str, tuple[Notice, ...]] = field(default_factory=dict)
    """Like `accounts`, by component."""
    offered: tuple[str, ...] = ()
    """The columns that could be covariates."""


def moves_in(histories: Histories, *, only_pairs: bool = False) -> StockSample:
    """Pairs of inspections, or ratings by age where there are next to no pairs."""
    parts = _components(histories)
    pairs = _joined({name: pairs_in(rows, histories.scale, [ROW]) for name, rows in parts.items()}, histories.scale)
    worsened = pairs.rows.filter(pl.col("to_state") > pl.col("from_state"))["count"].sum()
    if only_pairs or holds_pairs(histories.rows) or worsened >= FEW_EVENTS:
        return pairs
    ages = _joined({name: _ages(rows, histories.scale) for name, rows in parts.items()}, histories.scale)
    return ages if ages.size > 10 * pairs.informative().height else pairs


def _components(histories: Histories) -> dict[str, pl.DataFrame]:
    """The rows of each component that is rated on the scale."""
    rows, scale = histories.rows, histories.scale
    wanted = (*RECORD_COLUMNS, *PAIR_COLUMNS, "year_built", "year_reconstructed")
    narrow = rows.select(name for name in wanted if name in rows.columns).with_row_index(ROW)
    named = pl.col("component") if "component" in rows.columns else pl.lit(None, pl.String)
    parts = narrow.with_columns(component=named.fill_null(ONLY_COMPONENT)).partition_by("component", as_dict=True)
    rated = ("from_rating", "to_rating") if holds_pairs(rows) else ("rating",)

    def on_scale(part: pl.DataFrame) -> bool:
        ratings = {rating for column in rated for rating in part[column].drop_nulls().unique()}
        return all(rating in scale.not_rated or scale.index_of(rating) is not None for rating in ratings)

    found = {
        str(name): part
        for (name,), part in sorted(parts.items())
        if histories.component in (None, name) or on_scale(part)
    }
    return found if histories.component in (None, *found) else {**found, str(histories.component): narrow.clear()}


def _ages(rows: pl.DataFrame, scale: RatingScale) -> Sample:
    """A reconstruction counts as a new start."""
    if "year_reconstructed" in rows.columns:
        renewed = pl.col("year_reconstructed").cast(pl.Int64, strict=False)
        valid = renewed.is_between(pl.col("year_built"), pl.col("date").dt.year())
        rows = rows.with_columns(year_built=pl.when(valid).then(renewed).otherwise("year_built"))
    sample = ages_in(rows, scale)
    latest = rows.select("asset_id", ROW).unique("asset_id", keep="last")
    # Ages are in whole years, and a bridge that was rated in the year of its building had stood for a part of it.
    moves = sample.rows.with_columns(pl.col("interval_years").clip(0.5, MAX_YEARS))
    return sample.with_rows(moves.join(latest, on="asset_id", maintain_order="left"))


def _joined(samples: dict[str, Sample], scale: RatingScale) -> StockSample:
    parts = [sample.rows.with_columns(component=pl.lit(name)) for name, sample in samples.items()]
    rows = pl.concat(parts, how="diagonal_relaxed")
    if "asset_id" in rows.columns and not rows["asset_id"].has_nulls():
        rows = rows.sort(ROW).with_columns(pl.col("asset_id").rank("dense").alias(BRIDGE))
    else:
        rows = rows.drop("asset_id", strict=False)
    excluded: Counter[str] = Counter()
    for sample in samples.values():
        excluded.update(sample.excluded)
    return StockSample(
        rows,
        scale,
        paired=all(sample.paired for sample in samples.values()),
        excluded=dict(excluded),
        assets_seen_once=max(sample.assets_seen_once or 0 for sample in samples.values()),
        accounts={name: sample.account() for name, sample in samples.items()},
        own_warnings={name: sample.warnings for name, sample in samples.items()},
    )


def thinned(moves: pl.DataFrame) -> pl.DataFrame:
    """All of a small sample. Of a large one, a seeded draw that keeps what is rare, with a WEIGHT that undoes its bias.

    A state that is left very often has its rows drawn whatever their outcome. The rows that stay in their state are
    then thinned further, since each tells little, and only they are weighted.
    """
    start = moves["from_state"].to_numpy()
    moved = moves["to_state"].to_numpy() > start
    left, stayed = (np.maximum(np.bincount(start, rows), 1) for rows in (moved, ~moved))
    of_all = np.minimum(1, MOST_MOVES / left)
    of_stays = np.minimum(1, np.maximum(STAYS_PER_MOVE * left * of_all, LEAST_STAYS) / (stayed * of_all))
    weights = np.where(moved, 1, 1 / of_stays[start])
    chances, counts = of_all[start] / weights, moves["count"].to_numpy()
    # A row that counts many pairs is always kept, in its place among the rest.
    whole = counts * chances >= 1
    kept = whole | (np.random.default_rng(SEED).random(len(start)) < counts * chances)
    return moves.with_columns(
        pl.Series(WEIGHT, np.where(whole, 1, weights / counts)),
        pl.Series("count", counts * np.where(whole, of_all[start], 1)),
    ).filter(kept)
