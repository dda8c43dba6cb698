"""Which bridges are appraised. Each of the stock is planned, retired, or unplanned for a stated reason."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
import polars as pl

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.decisions.repair.spec import DECK_AREA, RepairRequest
from spanlife.decisions.stock.columns import MAX_AMOUNT, ValueFromColumn, column_values
from spanlife.decisions.stock.inventory import closed_bridges, date_of_data, descriptions, retired_bridges, retired_ids
from spanlife.decisions.stock.models import Component
from spanlife.decisions.stock.naming import some_of
from spanlife.messages import Message
from spanlife.records.stock import Stock, dates_of, day_number

_STALE_DATA_DAYS = 731
_STALE_YEARS = 7
"""Longer than any legal interval between inspections."""


class Roster:
    """Its arrays have an entry for each bridge of the stock."""

    def __init__(
        self,
        request: RepairRequest,
        stock: Stock,
        components: Sequence[Component],
        amounts: Mapping[str, float | ValueFromColumn],
    ) -> None:
        """`amounts` are the numbers that a bridge cannot be planned without, by field. One is `size`."""
        self.request, self.stock, self.components = request, stock, components
        self.worst: Ints = np.max([component.ratings.state for component in components], axis=0)
        """As last rated, or −1."""
        self.last_day: Ints = np.max([component.ratings.day for component in components], axis=0)
        self.retired: Flags = retired_bridges(request, stock) | stock.left_inventory
        self.values: dict[str, Floats] = {name: self.amounts(given) for name, given in amounts.items()}
        self._obstacles = list(self._obstacles_to(amounts))
        self.unplanned: Flags = np.any([bridges for *_, bridges in self._obstacles], axis=0) & ~self.retired
        self.planned: Flags = ~self.unplanned & ~self.retired
        if not self.planned.any():
            raise InvalidInput(Message("repair.no_bridge", reasons=self._reasons(), retired=self.retired.sum()))

    @property
    def size(self) -> Floats:
        return self.values["size"]

    @cached_property
    def deck_area(self) -> Floats:
        """0 where it is not known."""
        return np.asarray(np.nan_to_num(self.stock.numbers(DECK_AREA)).clip(min=0))

    @cached_property
    def severity(self) -> Floats:
        """`worst`, with a fraction that orders the ratings within a state."""
        return np.asarray(np.max([self.stock.severity(component.ratings) for component in self.components], axis=0))

    @cached_property
    def uncertain(self) -> Flags:
        return np.asarray(np.any([c.uncertain & c.ratings.rated for c in self.components], axis=0))

    @cached_property
    def closed(self) -> Flags:
        return closed_bridges(self.stock).to_numpy()

    def amounts(self, given: float | ValueFromColumn) -> Floats:
        """NaN where a bridge has none that can serve."""
        if isinstance(given, ValueFromColumn):
            return column_values(self.stock.latest(given.column), given, MAX_AMOUNT)[0]
        return np.full(self.stock.size, float(given))

    def by_components(self, bridges: Ints) -> Iterator[tuple[list[Component], Ints]]:
        """Each set of components that some of `bridges` have, and their positions in `bridges`."""
        sets = sum(c.ratings.rated[bridges].astype(np.int64) << bit for bit, c in enumerate(self.components))
        for bits in np.unique(sets).tolist():
            yield [c for bit, c in enumerate(self.components) if bits >> bit & 1], np.flatnonzero(sets == bits)

    def described(self, bridges: Ints) -> pl.DataFrame:
        """What an owner knows them by, with the rating and the name of each one's worst component."""
        return self._descriptions[bridges]

    def unplanned_table(self) -> pl.DataFrame:
        bridges = np.flatnonzero(self.unplanned)
        return self.described(bridges).hstack(self.obstacles(bridges))

    def obstacles(self, bridges: Ints) -> pl.DataFrame:
        """The first reason why each is not planned, and the column at fault."""
        first: Ints = np.argmax([flags[bridges] for *_, flags in self._obstacles], axis=0)
        schema = {"reason": pl.String, "column": pl.String}
        return pl.DataFrame([obstacle[:2] for obstacle in self._obstacles], schema, orient="row")[first]

    def warnings(self) -> Iterator[Notice]:
        stock, modelled = self.stock, [component.name for component in self.components]
        if len(ids := stock.ids.filter(self.unplanned)):
            yield warning("assets_unplanned.repair", bridges=some_of(ids), reasons=self._reasons())
        if names := [ratings.name for ratings in stock.components if ratings.name not in modelled]:
            yield warning("components_left_out.repair", names=names)
        if len(ids := stock.ids.filter(stock.left_inventory & ~retired_bridges(self.request, stock))):
            yield warning("not_in_latest_upload.repair", bridges=some_of(ids))
        if len(ids := stock.ids.filter(stock.inspected_later)):
            yield warning("inspections_after_as_of", as_of=stock.as_of, bridges=some_of(ids))
        last_dates = dates_of(self.last_day[self.planned])
        if (stock.as_of - (data_as_of := date_of_data(last_dates))).days > _STALE_DATA_DAYS:
            yield warning("stale_data.repair", data_as_of=data_as_of, as_of=stock.as_of)
        is_old = day_number(stock.as_of) - self.last_day > 365.25 * _STALE_YEARS
        if len(ids := stock.ids.filter(is_old & self.planned)):
            yield warning("old_ratings", bridges=some_of(ids), years=_STALE_YEARS)
        retired = retired_ids(self.request)
        if len(ids := retired.filter(~retired.is_in(stock.ids.implode()))):
            yield warning("retired_not_found", bridges=some_of(ids))
        yield from self.request.dataset.report.warnings
        yield from (each for component in self.components for each in component.warnings)

    @cached_property
    def _descriptions(self) -> pl.DataFrame:
        stock, ratings = self.stock, [component.ratings for component in self.components]
        governing = np.argmax([stock.severity(own) for own in ratings], axis=0)
        rating = stock.at(np.array([own.row for own in ratings])[governing, np.arange(stock.size)], "rating")
        names = pl.Series([own.name for own in ratings]).gather(governing)
        known_by = descriptions(stock).select("name", "route", "place", "latitude", "longitude")
        rated = pl.DataFrame({"rating": rating, "governing_component": names.set(rating.is_null(), None)})
        return stock.ids.to_frame("asset_id").hstack(known_by).hstack(rated)

    def _reasons(self) -> list[str]:
        counts = self.obstacles(np.flatnonzero(self.unplanned))["reason"].value_counts().sort("reason")
        return [f"{reason}: {count:,}" for reason, count in counts.rows()]

    def _obstacles_to(self, amounts: Mapping[str, float | ValueFromColumn]) -> Iterator[tuple[str, str | None, Flags]]:
        yield "no_rating", None, self.worst < 0
        for name, given in amounts.items():
            column = given.column if isinstance(given, ValueFromColumn) else None
            if name == "size":
                yield "no_size", column, ~(self.size > 0)
            else:
                yield "missing_value", column, np.isnan(self.values[name])
        for component in self.components:
            yield "no_model", None, component.unknown if component.prediction else component.ratings.rated
            for column, lacking in component.prediction.lacking.items() if component.prediction else ():
                yield "missing_covariate", column, lacking
