"""The stock as its owner knows it: which bridges remain, what they are called, and what condition they are in."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
import polars as pl

from spanlife.core.arrays import Flags, Ints
from spanlife.decisions.stock.models import Component
from spanlife.decisions.stock.spec import StockRequest
from spanlife.readers.assets import stored_ids
from spanlife.readers.header import key_of
from spanlife.records.condition import condition_thresholds
from spanlife.records.stock import Stock

STRAY_DATES = 0.01
"""The share of last inspections that may be dated long after the rest without making the data fresh."""
_PLACES = ("location|address|所在地", "(municipality|town|city)(name)?|市区?町村名?", "county(name)?")
_STATUSES = ("(bridge|structure|operational|operating|posting)?status|通行規制(内容|状況)?|供用状況",)
_CLOSED = "(?i)^(bridge )?closed( to (all )?traffic)?$|^(全面)?通行止め?$"


def retired_ids(request: StockRequest) -> pl.Series:
    return pl.Series(stored_ids(request.dataset, request.retired), dtype=pl.String).unique(maintain_order=True)


def retired_bridges(request: StockRequest, stock: Stock) -> Flags:
    named: Flags = stock.ids.is_in(retired_ids(request).implode()).to_numpy()
    return named | stock.left_inventory if request.retire_missing else named


def descriptions(stock: Stock) -> pl.DataFrame:
    """For each bridge, the columns by which an owner recognises it. One that the data lack is all null."""
    places = pl.DataFrame([stock.texts(name) for name in _columns_for(stock, _PLACES) or ["location"]])
    return pl.DataFrame(
        {
            "name": stock.texts("name"),
            "route": stock.texts("route"),
            "place": places.select(pl.coalesce(pl.all())).to_series(),
            **{name: pl.Series(stock.numbers(name), nan_to_null=True) for name in ("latitude", "longitude", "traffic")},
            "closed": closed_bridges(stock),
        }
    )


def closed_bridges(stock: Stock) -> pl.Series:
    statuses = pl.DataFrame([stock.texts(name) for name in _columns_for(stock, _STATUSES) or ["status"]])
    return statuses.select(pl.any_horizontal(pl.all().str.contains(_CLOSED).fill_null(False))).to_series()


def _columns_for(stock: Stock, patterns: Sequence[str]) -> list[str]:
    return [name for pattern in patterns for name in stock.rows.columns if re.fullmatch(pattern, key_of(name))]


def condition_classes(components: Sequence[Component]) -> Ints:
    """For each bridge, by its worst component: the index into CONDITION_CLASSES. 0 for one with no rating."""
    classes = [
        np.searchsorted(condition_thresholds(c.ratings.scale, c.limit), c.ratings.state, side="right")
        for c in components
        if c.ratings.scale
    ]
    return np.asarray(np.max(classes, axis=0))


def date_of_data(last_inspections: pl.Series) -> date:
    """When the data end, going by each bridge's last inspection. There must be one."""
    usual = last_inspections.sort()[int((1 - STRAY_DATES) * len(last_inspections))]
    end = last_inspections.filter(last_inspections <= usual + timedelta(days=365)).max()
    assert isinstance(end, date)
    return end
