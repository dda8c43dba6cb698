"""A column that describes bridges, as numbers or as categories."""

from __future__ import annotations

from spanlife.core.deferred import pl

MAX_ATTRIBUTE_SIZE = 1e30


def usable(column: pl.Series, *, categorical: bool, log: bool) -> pl.Series:
    """The column as categories or as numbers, with null for what cannot serve."""
    if categorical:
        text = column.cast(pl.String)
        return text.str.strip_suffix(".0") if column.dtype.is_float() else text
    numbers = column.cast(pl.Float64, strict=False)
    unfit = ~numbers.is_between(1 / MAX_ATTRIBUTE_SIZE if log else -MAX_ATTRIBUTE_SIZE, MAX_ATTRIBUTE_SIZE)
    return numbers.clone().set(unfit.fill_null(True), None)
