"""Ratings that are more likely a code for "not rated" than a condition."""

import polars as pl

from spanlife.core.notices import Notice, warning

_SOUND_ON_A_SHORT_SCALE = 5
_FAR_FROM_ZERO_ON_AN_INDEX = 20


def suspect_zeros(rows: pl.DataFrame) -> list[Notice]:
    """A 0 between two sound ratings; on an index of 0 to 100, also beside one, or far below all the others.

    `rows` are records, in order of asset, component and date.
    """
    if not (rows["rating"] == "0").any():
        return []
    values = rows["rating"].cast(pl.Float64, strict=False)
    rated = pl.col("value").replace(0, None)
    frame = rows.select("asset_id", "component", "date", value=values).with_columns(
        before=rated.forward_fill().over("asset_id", "component"),
        after=rated.backward_fill().over("asset_id", "component"),
    )
    is_index = rated.median() > _FAR_FROM_ZERO_ON_AN_INDEX
    on_index = (pl.max_horizontal("before", "after") > 2 * _FAR_FROM_ZERO_ON_AN_INDEX) | (
        rated.min() > _FAR_FROM_ZERO_ON_AN_INDEX
    )
    between = (pl.col("before") >= _SOUND_ON_A_SHORT_SCALE) & (pl.col("after") >= _SOUND_ON_A_SHORT_SCALE)
    suspects = frame.filter(pl.col("value") == 0, between | (is_index & on_index))
    if suspects.is_empty():
        return []
    return [warning("suspect_rating", count=suspects.height, asset=suspects["asset_id"][0], date=suspects["date"][0])]
