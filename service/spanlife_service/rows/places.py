"""A table's rows as a map shows them: each as a point, or in clusters where there are too many."""

import math
from typing import Any

import polars as pl

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife_service.rows.geojson import PLACE
from spanlife_service.rows.query import MapQuery
from spanlife_service.rows.selection import Selection

MOST_VALUES = 50
_LAST_LATITUDE = 85.0
"""Where the Mercator projection is cut off."""


def map_of(rows: Selection, query: MapQuery) -> dict[str, Any]:
    """The fields of a `TableMap`."""
    if query.by is not None and query.by not in rows.schema:
        raise InvalidInput(Message("map.unknown_column", name=query.by, columns=list(rows.schema)), "by")
    columns = {name: name for name in PLACE} | ({"value": query.by} if query.by else {})
    chosen = _located(rows.columns(columns))
    shown = chosen.filter(_in_view(query))
    counts = {"total": chosen.height, "placed": chosen.drop_nulls(PLACE).height}
    if shown.height > query.limit:
        return {**counts, "points": [], "clusters": _clusters(shown, query)}
    key = next((name for name in rows.schema if name.endswith("_id")), None)
    names = {alias: name for alias, name in (("id", key), ("name", "name")) if name in rows.schema and name}
    points = _located(rows.columns(columns | names)).filter(_in_view(query))
    return {**counts, "points": points.to_dicts(), "clusters": []}


def _located(rows: pl.DataFrame) -> pl.DataFrame:
    """With longitudes from −180 to 180, nulls for a place that is on no map, and every other column as text."""
    longitude, latitude = (pl.col(name).cast(pl.Float64) for name in PLACE)
    on_map = longitude.is_between(-180, 360) & latitude.is_between(-_LAST_LATITUDE, _LAST_LATITUDE)
    return rows.select(
        pl.when(on_map).then(pl.when(longitude > 180).then(longitude - 360).otherwise(longitude)).alias("longitude"),
        pl.when(on_map).then(latitude).alias("latitude"),
        *(
            (pl.col(name) if name in rows.columns else pl.lit(None)).cast(pl.String).alias(name)
            for name in ("value", "id", "name")
        ),
    )


def _in_view(query: MapQuery) -> pl.Expr:
    """The view may cross the date line."""
    across = (pl.col("longitude") - query.west) % 360 <= query.east - query.west
    return across & pl.col("latitude").is_between(query.south, query.north)


def _clusters(points: pl.DataFrame, query: MapQuery) -> list[dict[str, Any]]:
    """On a grid that is square in the Mercator projection, and stays put while the view is dragged."""
    if points["value"].n_unique() > MOST_VALUES:
        raise InvalidInput(Message("map.too_many_values", name=query.by, most=MOST_VALUES), "by")
    height = _northing(pl.lit(query.north)) - _northing(pl.lit(query.south))
    side = max(min(query.east - query.west, 360), pl.select(height).item(), 1e-6)
    cell = 360 / 2 ** round(math.log2(360 * query.cells / side))
    gridded = points.with_columns(x=pl.col("longitude") // cell, y=_northing(pl.col("latitude")) // cell)
    by_value = gridded.group_by("x", "y", "value").agg(pl.col(*PLACE).sum(), count=pl.len()).sort("x", "y", "value")
    cells = by_value.group_by("x", "y", maintain_order=True).agg(
        pl.col(*PLACE).sum() / pl.col("count").sum(), pl.col("count").sum(), values=pl.struct("value", "count")
    )
    return cells.drop("x", "y").to_dicts()


def _northing(latitude: pl.Expr) -> pl.Expr:
    return latitude.clip(-_LAST_LATITUDE, _LAST_LATITUDE).radians().tan().arcsinh().degrees()
