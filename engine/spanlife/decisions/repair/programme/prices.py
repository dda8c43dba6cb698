"""What each treatment costs on each bridge, and which bridges its `where` admits."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.core.notices import Notice, warning
from spanlife.decisions.repair.roster import Roster
from spanlife.decisions.repair.terms import Terms, Work
from spanlife.decisions.repair.treatments import ValueRange
from spanlife.decisions.stock.columns import ValueFromColumn
from spanlife.decisions.stock.naming import some_of
from spanlife.records.stock import Stock


class Prices:
    """In the money of year 1. Its arrays are [treatment, bridge of the stock]."""

    def __init__(self, roster: Roster, terms: Terms) -> None:
        self._roster, self._works = roster, terms.works
        self._flat: Floats = np.array([self._flat_price(work) for work in terms.works])
        """The part that is the same in every state. NaN where a column gives a bridge no price."""
        by_state = [
            w.cost_per_unit if isinstance(w.cost_per_unit, list) else [0] * len(terms.labels) for w in terms.works
        ]
        self.by_state: Floats = np.array(by_state, dtype=float)
        """[treatment, worst state], for a unit of size."""
        self._admitted: Flags = np.array([_admitted(roster.stock, work) for work in terms.works])
        self.available: Flags = self._admitted & ~np.isnan(self._flat)

    def of(self, works: Ints | int, bridges: Ints, cost_per_unit: Floats | float) -> Floats:
        return np.asarray(self._flat[works, bridges] + self._roster.size[bridges] * cost_per_unit)

    def warnings(self) -> Iterator[Notice]:
        stock, planned = self._roster.stock, self._roster.planned
        for work, unpriced in zip(self._works, self._admitted & ~self.available, strict=True):
            restorable = np.any([c.ratings.rated & (c.name in work.restores) for c in self._roster.components], axis=0)
            if len(ids := stock.ids.filter(unpriced & planned & restorable)):
                yield warning("treatment_unpriced", name=work.name, bridges=some_of(ids))
            for column, values in work.where.items():
                if isinstance(values, list):
                    found = texts(stock, column).drop_nulls().unique().sort().to_list()
                    if absent := [text for text in map(_as_text, values) if text not in found]:
                        yield warning("value_not_found", column=column, values=absent, known=found)

    def _flat_price(self, work: Work) -> Floats:
        """A 0 in a column that would make the treatment free is taken as no price, which is what it usually means."""
        price, amounts = work.cost_per_unit, self._roster.amounts
        flat = amounts(work.fixed_cost)
        if isinstance(price, ValueFromColumn):
            flat = flat + self._roster.size * amounts(price)
        elif any(price) or not isinstance(work.fixed_cost, ValueFromColumn):
            return flat
        return np.where(flat > 0, flat, np.nan)


def texts(stock: Stock, column: str) -> pl.Series:
    """In the form in which a request's values are kept."""
    return stock.texts(column).str.normalize("NFKC")


def _as_text(value: bool | str) -> str:
    return str(value).lower() if isinstance(value, bool) else value


def _admitted(stock: Stock, work: Work) -> Flags:
    admitted = np.ones(stock.size, dtype=bool)
    for column, values in work.where.items():
        if isinstance(values, ValueRange):
            numbers = stock.numbers(column)
            admitted &= numbers >= (-np.inf if values.min is None else values.min)
            admitted &= numbers <= (np.inf if values.max is None else values.max)
        else:
            admitted &= texts(stock, column).is_in(list(map(_as_text, values))).fill_null(False).to_numpy()
    return admitted
