"""One record for each asset, component and date, where rows give several."""

import re
from dataclasses import dataclass

import polars as pl

from spanlife.core.ratings import PUBLISHED_SCALES, evident_scale
from spanlife.readers.table import Table

KEY = ("asset_id", "component", "date")
_HIGHEST_OF_EITHER_WAY = 5
"""Scales that stop here run either way. On longer ones, and on condition indices, a lower number is worse."""


@dataclass(frozen=True)
class Merged:
    rows: pl.DataFrame
    repeats: pl.Series
    """Positions, before merging, of the rows that repeat the rating of the row before them."""
    replaced: pl.Series
    """Positions of the rows whose rating another row overruled."""


def precedence(table: Table, ratings: pl.Series, heading: str) -> dict[str, float] | None:
    """Of two ratings of one day, the one with the higher number here is kept. None if nothing tells which."""
    choice, distinct = table.options.same_day, ratings.unique().to_list()
    if choice == "last":
        return dict.fromkeys(distinct, 0)
    scale = evident_scale(distinct, table.layout.format or "", heading)
    if scale and choice in (None, "worst"):
        ranks = PUBLISHED_SCALES[scale].ranks()
        return {rating: ranks.get(rating, -1) for rating in distinct}
    if choice is None:
        return None
    if all(re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", rating) for rating in distinct):
        order = sorted(distinct, key=float)
        if choice == "worst" and float(order[-1]) <= _HIGHEST_OF_EITHER_WAY:
            return None
    elif choice == "worst":
        return None
    else:
        order = sorted(distinct)
    return {rating: rank for rank, rating in enumerate(order if choice == "highest" else reversed(order))}


def merge(
    keyed: pl.DataFrame,
    asset_ranks: pl.Series,
    attributes: dict[str, pl.Series],
    sources: pl.Series,
    ranks: dict[str, float] | None = None,
) -> Merged:
    """Sorted by key. Of each key's rows, the rating that `ranks` puts highest wins, or else the last.

    Row i of `keyed` has its attributes at `sources[i]`. Each is taken out of `attributes` in turn, to spare memory.
    Whole numbers stand in for the names, which are several times slower to sort.
    """
    components = pl.col("component").cast(pl.Enum(keyed["component"].unique().sort())).to_physical()
    numbered = keyed.select(asset_ranks.alias("asset_id"), components, "date").with_row_index("position")
    ordered = numbered.sort(*KEY, "position").rechunk()
    follows = ordered.select(pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in KEY)).to_series()
    follows, positions = follows.fill_null(False), ordered["position"]
    if ranks and follows.any():
        rank = keyed["rating"].gather(positions).replace_strict(ranks, return_dtype=pl.Float64)
        positions = ordered.with_columns(rank=rank).sort(*KEY, "rank", "position")["position"]
    ratings = keyed["rating"].gather(positions)
    differs = (ratings != ratings.shift()).fill_null(True)
    last = ~follows.shift(-1, fill_value=False)
    sources = sources.gather(positions)
    winners = sources.filter(last)
    rows = keyed[positions.filter(last)]
    columns = [_latest(attributes.pop(name), winners, sources, follows).alias(name) for name in list(attributes)]
    replaced = (follows & differs).shift(-1, fill_value=False)
    return Merged(rows.hstack(columns), positions.filter(follows & ~differs), positions.filter(replaced))


def _latest(values: pl.Series, winners: pl.Series, sources: pl.Series, follows: pl.Series) -> pl.Series:
    """The last value of each key that is not null, so that a file without a column does not erase it."""
    if values.has_nulls() and follows.any():
        counts = values.is_not_null().gather(sources) | ~follows
        filled = pl.select(pl.when(counts).then(sources).forward_fill()).to_series()
        winners = filled.filter(~follows.shift(-1, fill_value=False))
    # Text gathered from one chunk shares its bytes; from several, it is copied.
    return values.rechunk().gather(winners)
