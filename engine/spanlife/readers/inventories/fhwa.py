"""What the FHWA's three formats share."""

import re
from collections.abc import Callable, Mapping
from datetime import date

import polars as pl

from spanlife.core.errors import InvalidInput
from spanlife.core.ratings import US_COMPONENTS
from spanlife.messages import Message
from spanlife.readers.cells import each_distinct, read_ratings
from spanlife.readers.dates import read_dates
from spanlife.readers.header import key_of
from spanlife.readers.inventories.codes import STATES
from spanlife.readers.records import Rated
from spanlife.readers.table import Table

ZERO_IS_A_VALUE = ("traffic", "truck_percent")
"""In the other numeric items, 0 stands for "none" or "not known"."""
NO_SUCH_COMPONENT = ("N", "not applicable")
UNRESTRICTED_CLEARANCE = 99.99

_STATE_CODES = {key_of(name): code for code, name in STATES.items()} | {"usvirginislands": "78"}
_POSTAL = """AL AK AZ AR CA CO CT DE DC FL GA HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT NE NV NH NJ NM NY NC ND OH
OK OR PA RI SC SD TN TX UT VT VA WA WV WI WY AS GU MP PR VI"""
_STATE_CODES |= dict(zip(_POSTAL.lower().split(), STATES, strict=True))
_CODE_AND_WORDS = r"^([0-9A-Za-z]{1,3}) - .*"


def bare_code(text: str) -> str:
    """`31` from `31 - Nebraska`, or from the `31.0` of a column of floats."""
    return re.sub(_CODE_AND_WORDS, r"\1", text).removesuffix(".0")


def state_codes(table: Table, name: str | None) -> pl.Series | None:
    """With its state's code in front, a bridge has the same ID in every format."""
    if name is None:
        table.ledger.warn(Message("no_state"))
        return None
    known = _STATE_CODES | {code: code for code in STATES}
    codes = each_distinct(table.cells[name], lambda text: known.get(key_of(bare_code(text)).zfill(2)))
    table.reject(codes.is_null(), name, lambda cell: Message("inventory.not_a_state", cell=cell))
    return codes


def component_ratings(table: Table) -> dict[str, pl.Series]:
    """Items 58, 59, 60 and 62. N marks a component that the bridge does not have."""
    names = [name for name in US_COMPONENTS if name in table]
    if not names:
        raise InvalidInput(Message("inventory.no_ratings"))
    ratings = {}
    for name in names:
        if (table.cells[name].str.len_bytes() > 1).any():
            table.cells[name] = each_distinct(table.cells[name], lambda text: re.sub("^0(?=.$)", "", bare_code(text)))
        ratings[name] = column = read_ratings(table, name, NO_SUCH_COMPONENT)
        table.reject(~column.is_in(list("0123456789")), name, lambda cell: Message("inventory.not_a_rating", cell=cell))
    return ratings


def rated(table: Table, ratings: Mapping[str, pl.Series], dates: pl.Series) -> list[Rated]:
    return [Rated(column, name, dates, is_absent(table.cells[name])) for name, column in ratings.items()]


def is_absent(cells: pl.Series) -> pl.Series:
    return cells.str.contains(f"(?i)^({'|'.join(NO_SUCH_COMPONENT)})$").fill_null(False)


def rating_origins(table: Table) -> dict[str, str]:
    return dict.fromkeys(("component", "rating"), ", ".join(table.origins(US_COMPONENTS).values()))


def inspection_dates(table: Table, first: Callable[[str], date | None]) -> pl.Series:
    """Skips the rows with no date. The option `date` stands in for one."""
    if "date" in table:
        table.cells["date"] = table.cells["date"].set(table.cells["date"].str.contains("^0+$").fill_null(False), None)
        dates = read_dates(table, "date", first)
    else:
        dates = pl.repeat(None, len(table.ledger.lines), dtype=pl.Date, eager=True)
    dates = dates.fill_null(table.options.date) if table.options.date else dates
    table.ledger.skip(dates.is_null(), "no_date")
    return dates


def name_of(attributes: Mapping[str, pl.Series]) -> dict[str, pl.Series]:
    """The inventory has no item for a name, and engineers know a bridge by what it carries and crosses."""
    parts = [attributes[name] for name in ("route", "feature_crossed") if name in attributes]
    if not parts:
        return {}
    return {
        "name": pl.select(pl.concat_str(parts, separator=" over ", ignore_nulls=True).replace("", None)).to_series()
    }
