"""Units, as a column's heading, a row of units or the cells themselves state them."""

import re
import unicodedata
from typing import NamedTuple

import polars as pl

from spanlife.readers.header import key_of, snake_case
from spanlife.readers.table import Table


class Period(NamedTuple):
    in_a_year: float
    spellings: tuple[str, ...]


YEARS = ("years", "year", "yrs", "yr", "y", "年")
MONTHS = ("months", "month", "mths", "mos", "mo", "ヶ月", "ケ月", "か月", "カ月", "ヵ月", "箇月", "月")
PER_YEAR = {
    "years": Period(1, YEARS),
    "months": Period(12, MONTHS),
    "weeks": Period(365.25 / 7, ("weeks", "week", "wks", "wk", "週")),
    "days": Period(365.25, ("days", "day", "日")),
}

FOOT = 0.3048
METRES = {"mm": 0.001, "cm": 0.01, "m": 1, "km": 1000, "in": 0.0254, "inch": 0.0254, "ft": FOOT, "feet": FOOT}
SQUARE_METRES = {"m2": 1, "sqm": 1, "ft2": FOOT**2, "sqft": FOOT**2, "sf": FOOT**2}
_TIMES = [word for period in PER_YEAR.values() for word in period.spellings]
_KNOWN = {*_TIMES, *METRES}
_IN_CELLS = "|".join([*_TIMES, *METRES, *SQUARE_METRES, r"sq\.? ?ft", "t", "tons?", "kn", "%", "台(?:/日)?", "円"])
WITH_UNIT = rf"(?i)^([-+−]?[0-9][0-9.,' ]*?) ?({_IN_CELLS})\.?$"


def stated_unit(table: Table, name: str) -> str | None:
    """The unit of length or time in the row of units, or else at the end of the heading."""
    if (below := key_of(table.units.get(name, ""))) in _KNOWN:
        return below
    words = snake_case(re.sub("(?<=[a-z])(?=[A-Z])", " ", table.headings[name])).split("_")
    if len(words) > 1 or words[0] in _TIMES:
        return words[-1] if words[-1] in _KNOWN else _japanese_unit(words[-1])
    return _japanese_unit(words[0])


def _japanese_unit(heading: str) -> str | None:
    found = re.search("(?<!年)([月週日])[数齢]$|(年)数$|間隔(月)$", unicodedata.normalize("NFKC", heading))
    return found[found.lastindex or 0] if found else None


def time_unit(table: Table, name: str) -> str | None:
    """A key of `PER_YEAR`, if the file says which."""
    heading = snake_case(re.sub("(?<=[a-z])(?=[A-Z])", " ", table.headings[name]))
    in_heading = [word for word in heading.split("_") if len(word) > 1]
    in_heading += re.findall("(months?|mths|mos|weeks|days)$", heading)  # As in INTERVALMOS.
    words = [
        stated_unit(table, name),
        *in_heading,
        *units_of(table.cells[name].drop_nulls().head(100)).drop_nulls().head(1),
    ]
    return next((unit for word in words for unit, period in PER_YEAR.items() if word in period.spellings), None)


def units_of(cells: pl.Series) -> pl.Series:
    """The unit that each cell has after its number."""
    return cells.str.normalize("NFKC").str.extract(WITH_UNIT, 2).str.to_lowercase().str.replace_all("[. ]", "")
