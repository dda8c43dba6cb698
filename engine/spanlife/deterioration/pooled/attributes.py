"""What was known of a component when it was rated. A fit and a prediction both take it from here."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats, Ints
from spanlife.records.histories import DAYS_A_YEAR, NOT_ATTRIBUTES
from spanlife.records.scales import RatingScale

YEAR = "~year"
"""The date of the rating, as a year with its fraction."""
AGES = ("age", "years_since_built")
"""From the last reconstruction, if any, and from the first building."""
OTHERS = ("other_components", "worst_component")
"""By how many states the bridge's other components are worse than this one on average, and its worst one is."""
DERIVED = {**dict.fromkeys((*AGES, "reconstructed"), "age"), **dict.fromkeys(OTHERS, "other_components")}
"""The covariates that are worked out from the records, each with the name that it shares among a bridge's reasons."""
SAME_VISIT_DAYS = 366
_DAYS = 2**23
"""More than lie between any two dates, so that a bridge and a day make one number."""


def lenient_states(ratings: pl.Series, scale: RatingScale) -> Floats:
    """NaN for what is not on the scale."""
    states = {rating: scale.index_of(rating) for rating in ratings.drop_nulls().unique()}
    known = {rating: state for rating, state in states.items() if state is not None}
    if not known:
        return np.full(len(ratings), np.nan)
    return ratings.replace_strict(known, default=None, return_dtype=pl.Float64).to_numpy()


class Attributes:
    def __init__(self, rows: pl.DataFrame, scale: RatingScale) -> None:
        """`rows` are a dataset's: dated records in order of bridge, component and date, or pairs."""
        self.rows, self.scale, self.dated = rows, scale, "date" in rows.columns

    @property
    def names(self) -> list[str]:
        hidden = {*NOT_ATTRIBUTES, *(("year_built", "year_reconstructed") if self.dated else ())}
        own = [name for name in self.rows.columns if name not in hidden and not name.startswith("~")]
        return list(dict.fromkeys([*(DERIVED if self.dated else ()), *own]))

    def at(self, places: Ints, names: Iterable[str]) -> pl.DataFrame:
        """For the rows at `places`. A column that the data lack is null."""
        names = list(names)
        if not self.dated:
            return pl.DataFrame([pl.Series(YEAR, np.full(len(places), np.nan)), *(self._own(n, places) for n in names)])
        year = 1970 + self._day[places] / DAYS_A_YEAR
        derived = self._ages(places, year) | (self._others(places) if set(OTHERS) & set(names) else {})
        columns = [
            pl.Series(name, derived[name], nan_to_null=True).fill_null(self._numbers(name, places))
            if name in derived
            else self._own(name, places)
            for name in names
        ]
        return pl.DataFrame([pl.Series(YEAR, year), *columns])

    def _own(self, name: str, places: Ints) -> pl.Series:
        """The last value recorded by then, so that a later file without the column does not erase it."""
        if name not in self.rows.columns:
            return pl.repeat(None, len(places), dtype=pl.Float64, eager=True).alias(name)
        column = self.rows.get_column(name)
        values = column.gather(places)
        if not self.dated or not values.has_nulls() or column.null_count() == len(column):
            return values
        recorded = column.is_not_null().arg_true().to_numpy()
        earlier = recorded[np.maximum(np.searchsorted(recorded, places.astype(recorded.dtype), side="right") - 1, 0)]
        same = (earlier <= places) & (self._history[earlier] == self._history[places])
        return column.gather(np.where(same, earlier, places))

    def _numbers(self, name: str, places: Ints) -> pl.Series:
        return self._own(name, places).cast(pl.Float64, strict=False)

    def _ages(self, places: Ints, year: Floats) -> dict[str, Floats]:
        built, renewed = (self._numbers(name, places).to_numpy() for name in ("year_built", "year_reconstructed"))
        # A file with one row a bridge gives its last reconstruction even for the ratings before it.
        reconstructed = (renewed > built) & (renewed <= year)
        return {
            "age": np.maximum(year - np.where(reconstructed, renewed, built), 0),
            "years_since_built": np.maximum(year - built, 0),
            "reconstructed": np.where(np.isnan(built) | ("year_reconstructed" not in self.rows), np.nan, reconstructed),
        }

    def _others(self, places: Ints) -> dict[str, Floats]:
        wanted, own = self._bridge[places] * _DAYS + self._day[places], self._state[places]
        total, count, worst, component = np.zeros(len(places)), np.zeros(len(places)), own, self._component[places]
        for number, (keys, states) in self._ratings.items():
            last = np.maximum(np.searchsorted(keys, wanted, side="right") - 1, 0)
            seen = (component != number) & (keys[last] <= wanted) & (keys[last] >= wanted - SAME_VISIT_DAYS)
            found = np.where(seen, states[last], 0)
            total, count, worst = total + found, count + seen, np.maximum(worst, found)
        count[count == 0] = np.nan
        return dict(zip(OTHERS, (total / count - own, np.where(count > 0, worst - own, np.nan)), strict=True))

    @cached_property
    def _ratings(self) -> dict[int, tuple[Ints, Floats]]:
        """By component: the bridge and day of each rating, as one number, and its state."""
        keys, rated = self._bridge * _DAYS + self._day, ~np.isnan(self._state)
        own = {number: rated & (self._component == number) for number in np.unique(self._component[rated]).tolist()}
        return {number: (keys[rows], self._state[rows]) for number, rows in own.items()}

    @cached_property
    def _state(self) -> Floats:
        return lenient_states(self.rows["rating"], self.scale)

    @cached_property
    def _day(self) -> Ints:
        return self.rows["date"].cast(pl.Int64).to_numpy()

    @cached_property
    def _bridge(self) -> Ints:
        return self.rows["asset_id"].rle_id().cast(pl.Int64).to_numpy()

    @cached_property
    def _component(self) -> Ints:
        names = self.rows["component"]
        return names.cast(pl.Enum(names.unique().sort())).to_physical().cast(pl.Int64).to_numpy()

    @cached_property
    def _history(self) -> Ints:
        """A number for each component of each bridge."""
        return np.asarray(self._bridge * (self._component.max(initial=0) + 1) + self._component)
