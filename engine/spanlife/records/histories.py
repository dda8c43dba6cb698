"""Ratings as an estimator gets them: whole, with improvements and rebuildings still in them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from spanlife.core.deferred import pl
from spanlife.core.notices import Notice
from spanlife.records.scales import RatingScale

DAYS_A_YEAR = 365.25
RECORD_COLUMNS = ("asset_id", "component", "date", "rating")
PAIR_COLUMNS = ("from_rating", "to_rating", "interval_years", "count")
NOT_ATTRIBUTES = {*RECORD_COLUMNS, *PAIR_COLUMNS, "from_state", "to_state"}
"""Every other column describes the bridge, and may serve as a covariate."""


def holds_pairs(rows: pl.DataFrame) -> bool:
    return {"from_rating", "to_rating"} <= set(rows.columns)


def states_of(ratings: pl.Series, scale: RatingScale) -> pl.Series:
    """Each rating's state, from 0 for the best; null for "not rated". Refuses a rating that the scale lacks."""
    indices = scale.indices(ratings.drop_nulls().unique().to_list())
    return ratings.replace_strict(indices, default=None, return_dtype=pl.Int32).cast(pl.Int32)


@dataclass(frozen=True)
class Histories:
    rows: pl.DataFrame
    """Of every component, with every column: dated records in a dataset's order, pairs, or counts by age."""
    scale: RatingScale
    component: str | None = None
    """The one to model. None where the rows rate only one."""
    warnings: tuple[Notice, ...] = ()
    """From reading the file and telling its scale. A fitted model passes them on."""

    def of_component(self, attributes: Iterable[str] = ()) -> pl.DataFrame:
        """The component's own rows, without the attributes that would only take up memory."""
        wanted = {*RECORD_COLUMNS, *PAIR_COLUMNS, "age_years", "year_built", *attributes}
        rows = self.rows.select(pl.selectors.by_name(*(name for name in self.rows.columns if name in wanted)))
        return rows if self.component is None else rows.filter(component=self.component)
