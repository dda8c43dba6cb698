"""Ratings that are more likely a code for "not rated" than a condition."""

from collections.abc import Iterable

import polars as pl

from spanlife.core.notices import Notice, warning

_SOUND_ON_A_SHORT_SCALE = 5
_FAR_FROM_ZERO_ON_AN_INDEX = 20


def suspect_zeros(lots: Iterable[pl.DataFrame]) -> list[Notice]:
    """A 0 between two sound ratings; on an index of 0 to 100, also beside one, or far below all the others.

    `lots` are records, in order of asset, component and date. No asset is divided between two.
    """
    zeros, counts, is_written_so = [], [], False
    for rows in lots:
        counted = rows["rating"].value_counts().select("count", value=pl.col("rating").cast(pl.Float64, strict=False))
        counts.append(counted)
        if (counted["value"] == 0).any():
            zeros.append(_zeros(rows))
            is_written_so |= (rows["rating"] == "0").any()
    if not is_written_so:
        return []
    rated = pl.concat(counts).filter(pl.col("value") != 0).sort("value")
    if rated.is_empty():
        return []
    is_index = _median(rated["value"], rated["count"]) > _FAR_FROM_ZERO_ON_AN_INDEX
    on_index = (pl.max_horizontal("before", "after") > 2 * _FAR_FROM_ZERO_ON_AN_INDEX) | (
        rated["value"][0] > _FAR_FROM_ZERO_ON_AN_INDEX
    )
    between = (pl.col("before") >= _SOUND_ON_A_SHORT_SCALE) & (pl.col("after") >= _SOUND_ON_A_SHORT_SCALE)
    suspects = pl.concat(zeros).filter(between | (is_index & on_index))
    if suspects.is_empty():
        return []
    return [warning("suspect_rating", count=suspects.height, asset=suspects["asset_id"][0], date=suspects["date"][0])]


def _zeros(rows: pl.DataFrame) -> pl.DataFrame:
    """Each rating of 0, with the nearest others `before` and `after` it."""
    frame = rows.select("asset_id", "component", "date", value=pl.col("rating").cast(pl.Float64, strict=False))
    is_zero, rated = pl.col("value") == 0, pl.col("value").replace(0, None)
    return (
        frame.filter(pl.col("asset_id").is_in(pl.col("asset_id").filter(is_zero).implode()))
        .with_columns(
            before=rated.forward_fill().over("asset_id", "component"),
            after=rated.backward_fill().over("asset_id", "component"),
        )
        .filter(is_zero)
    )


def _median(values: pl.Series, counts: pl.Series) -> float:
    """`values` rise, and each occurs `counts` times."""
    ends = counts.cum_sum()
    middle = [ends.search_sorted(place, "right") for place in ((ends[-1] - 1) // 2, ends[-1] // 2)]
    return float(values.gather(middle).sum()) / 2
