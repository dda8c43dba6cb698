"""The stock as it was known on a date: which inspections count, and each bridge's latest ratings and values.

Every array here has one entry for each bridge that the dataset has ever seen, in the order of `Stock.ids`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.core.datasets import Dataset
from spanlife.core.deferred import np, pl
from spanlife.core.ratings import US_COMPONENTS
from spanlife.records.attributes import usable
from spanlife.records.condition import severity_of
from spanlife.records.histories import Histories, states_of
from spanlife.records.scales import RatingScale

NONE = -1
NEVER = -(10**7)
"""The day of a rating that does not exist, before any that does."""


def day_number(day: date) -> int:
    return (day - date(1970, 1, 1)).days


def dates_of(days: Ints) -> pl.Series:
    numbers = pl.Series(days, dtype=pl.Int32)
    return numbers.set(numbers == NEVER, None).cast(pl.Date)


@dataclass(frozen=True)
class LatestRatings:
    """Of one component."""

    name: str
    scale: RatingScale | None
    """None where only the dates of the ratings matter. Every state is then 0."""
    records: Ints
    """The rows of the dataset that count for it, by bridge and date."""
    row: Ints
    """The row of each bridge's latest rating, or NONE."""
    state: Ints
    day: Ints

    @property
    def rated(self) -> Flags:
        return self.row >= 0

    def without(self, ended: Flags) -> LatestRatings:
        row, state, day = (
            np.where(ended, NONE, self.row),
            np.where(ended, NONE, self.state),
            np.where(ended, NEVER, self.day),
        )
        return replace(self, row=row, state=state, day=day)


def _superseded(ratings: LatestRatings, latest: Mapping[str, LatestRatings]) -> Flags:
    """A US structure is rated either as a culvert or as spans, so a later rating of spans alone ends a culvert.

    Tables that leave a blank for N show it in no other way.
    """
    if ratings.name == "culvert" and latest.keys() >= {"superstructure", "substructure"}:
        return np.asarray(np.minimum(latest["superstructure"].day, latest["substructure"].day) > ratings.day)
    return np.zeros_like(ratings.rated)


class Stock:
    def __init__(
        self, dataset: Dataset, scales: Mapping[str, RatingScale | None], as_of: date, hidden: Flags | None = None
    ) -> None:
        """`hidden` marks rows of the dataset to treat as not yet known, as a backtest does."""
        assert dataset.assets is not None
        self.rows, self.as_of = dataset.rows, as_of
        self.ids, self.in_latest_upload = dataset.assets["asset_id"], dataset.assets["in_latest_upload"]
        self.size, self.dataset = len(self.ids), dataset
        self.bridge_of_row = self._bridge_of_rows()
        self.day_of_row: Ints = self.rows["date"].cast(pl.Int64).to_numpy()
        future = self.day_of_row > day_number(as_of)
        self.inspected_later = self._having(future)
        """The bridges with an inspection after `as_of`."""
        self._known: Flags = ~future if hidden is None else ~future & ~hidden
        order = np.flatnonzero(self._known)
        order = order[np.lexsort((self.day_of_row[order], self.bridge_of_row[order]))]
        outdated = self._before_rebuilding(order)
        self.rebuilt = self._having(order[outdated])
        """The bridges with a rating from before a rebuilding."""
        self._records = order[~outdated]
        latest = {name: self._latest_ratings(name, scale) for name, scale in scales.items()}
        self.components = [ratings.without(_superseded(ratings, latest)) for ratings in latest.values()]

    def histories(self, component: LatestRatings) -> Histories:
        """All that was known on the date, ratings from before a rebuilding included."""
        assert component.scale is not None
        return Histories(self._known_rows, component.scale, component.name)

    @cached_property
    def _known_rows(self) -> pl.DataFrame:
        return self.rows if self._known.all() else self.rows.filter(self._known)

    @cached_property
    def left_inventory(self) -> Flags:
        """The bridges that a later inventory of their state or owner lacks."""
        from spanlife.readers.assets import left_inventory  # loads Polars

        return left_inventory(self.dataset).to_numpy()

    def latest(self, column: str, component: LatestRatings | None = None) -> pl.Series:
        """Each bridge's latest value that is not null, so that a later file without the column does not erase it."""
        if column not in self.rows.columns:
            return pl.repeat(None, self.size, dtype=pl.Float64, eager=True).alias(column)
        records = self._records if component is None else component.records
        return self.at(self._last(records[self.rows[column].is_not_null().to_numpy()[records]]), column)

    def numbers(self, column: str) -> Floats:
        """Each bridge's latest value as a number, or NaN."""
        return usable(self.latest(column), categorical=False, log=False).to_numpy()

    def texts(self, column: str) -> pl.Series:
        """Each bridge's latest value as text, or null."""
        return usable(self.latest(column), categorical=True, log=False)

    def severity(self, component: LatestRatings) -> Floats:
        """Each bridge's state, with a fraction that orders the ratings within it. −1 where it has no rating."""
        assert component.scale is not None
        ratings = self.at(component.row, "rating")
        known = {rating: severity_of(rating, component.scale) for rating in ratings.drop_nulls().unique()}
        return (
            ratings.replace_strict(known, default=NONE, return_dtype=pl.Float64)
            .cast(pl.Float64)
            .fill_null(NONE)
            .to_numpy()
        )

    def at(self, rows: Ints, column: str) -> pl.Series:
        positions = pl.Series(rows)
        return self.rows[column].gather(positions.set(positions == NONE, None))

    def _bridge_of_rows(self) -> Ints:
        runs = self.rows["asset_id"].rle().struct.unnest()
        numbered = runs.join(self.ids.to_frame("value").with_row_index(), on="value", how="left", maintain_order="left")
        return np.repeat(numbered["index"].to_numpy().astype(np.int64), numbered["len"].to_numpy())

    def _having(self, rows: Ints | Flags) -> Flags:
        return np.bincount(self.bridge_of_row[rows], minlength=self.size) > 0

    def _last(self, records: Ints) -> Ints:
        """Each bridge's last row among `records`, which are in order of bridge and date."""
        ends = records[np.diff(self.bridge_of_row[records], append=self.size) > 0]
        last = np.full(self.size, NONE)
        last[self.bridge_of_row[ends]] = ends
        return last

    def _before_rebuilding(self, order: Ints) -> Flags:
        """The records that are dated before the bridge's latest year built, or that give an earlier one."""
        built = self.rows["year_built"].fill_null(0).to_numpy()
        known = order[built[order] > 0]
        last = self._last(known)
        present = np.where(last >= 0, built[last], 0)[self.bridge_of_row]
        # Two years built on one date belong to the components, and a new deck does not renew the piers.
        same_visit = (np.diff(self.bridge_of_row[known]) == 0) & (np.diff(self.day_of_row[known]) == 0)
        by_component = self._having(known[1:][same_visit & (np.diff(built[known]) != 0)])
        present = np.where(by_component[self.bridge_of_row], built, present)
        outdated = (self.rows["date"].dt.year().to_numpy() < present) | ((built > 0) & (built < present))
        return np.asarray(outdated[order])

    def _ended(self, component: str, latest_row: Ints) -> Flags:
        """The bridges that an inspection found no longer to have the component."""
        if self.dataset.endings is None:
            return np.zeros(self.size, dtype=bool)
        endings = self.dataset.endings.filter(pl.col("component") == component, pl.col("date") <= self.as_of)
        last = endings.group_by("asset_id").agg(pl.col("date").max())
        days = self.ids.to_frame().join(last, on="asset_id", how="left", maintain_order="left")["date"]
        return np.asarray(days.cast(pl.Int64).fill_null(NEVER).to_numpy() >= self.day_of_row[latest_row])

    def _latest_ratings(self, name: str, scale: RatingScale | None) -> LatestRatings:
        own = self.rows["component"] == name
        states = np.full(self.rows.height, NONE)
        ratings = self.rows["rating"].filter(own)
        states[own.to_numpy()] = states_of(ratings, scale).fill_null(NONE).to_numpy() if scale else 0
        records = self._records[states[self._records] >= 0]
        row = self._last(records)
        row[self._ended(name, row)] = NONE
        if name.lower() in US_COMPONENTS and (ratings == "N").any():
            # An owner's own table, or a request, keeps its N as a row.
            is_absent = (own & (self.rows["rating"] == "N")).to_numpy() & (states == NONE)
            absent = self._last(self._records[is_absent[self._records]])
            row[(absent >= 0) & (self.day_of_row[absent] > self.day_of_row[row])] = NONE
        rated = row >= 0
        return LatestRatings(
            name, scale, records, row, np.where(rated, states[row], NONE), np.where(rated, self.day_of_row[row], NEVER)
        )
