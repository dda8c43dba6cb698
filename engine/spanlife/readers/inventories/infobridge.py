"""Exports of the FHWA's InfoBridge, whose columns the user chose."""

import re

import polars as pl

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers.cells import blank_where, by_distinct, plain, read_names
from spanlife.readers.covariates import read_attribute, read_covariates
from spanlife.readers.dates import parse_month_year, read_dates, read_years
from spanlife.readers.header import Field, Layout, key_of, snake_case
from spanlife.readers.inventories import fhwa
from spanlife.readers.records import COLUMNS, Rated, Records, skip_unrated
from spanlife.readers.table import Table

_METRES_PER_FOOT = 0.3048
_NUMBERS = {
    "traffic": "29averagedailytraffic",
    "truck_percent": "109averagedailytrucktraffic.*",
    "length_m": "49structurelength(ft|m)",
    "width_m": "52deckwidth.*(ft|m)",
    "max_span_m": "48lengthofmaximumspan(ft|m)",
    "spans": "45numberofspans.*",
    "latitude": "16latitudedecimal",
    "longitude": "17longitudedecimal",
    "year_reconstructed": "106yearreconstructed",
    "inspection_frequency_months": "91.*inspectionfrequency.*",
}
_CLASSES = {"material": "43a.*material", "design": "43b.*design", "deck_type": "107deckstructuretype"}
_NAMES = {"owner": "22owneragency", "county": "3countyname"}
_OTHER_ITEMS = {
    "current_number": r"\d{4}nbistructurenumber",
    "state": "1statename",
    "state_code": "1statecode",
    "date": "90(date.*)?inspection(date)?",
    "year": "(nbi|data)?year",
    "year_built": "27yearbuilt",
    "deck": "58deck.*",
    "superstructure": "59superstructure.*",
    "substructure": "60substructure.*",
    "culvert": "62culvert.*",
}
_STATE_CODES = {key_of(name): code for code, name in fhwa.STATES.items()} | {"usvirginislands": "78"}

LAYOUT = Layout(
    required=(Field("asset_id", "8structurenumber", r"\d{4}nbistructurenumber", by_name=False),),
    optional=tuple(
        Field(name, key, by_name=False) for name, key in (_OTHER_ITEMS | _NUMBERS | _CLASSES | _NAMES).items()
    ),
    format="infobridge",
    apostrophe_quotes="8 - Structure Number",
)


def records_of(table: Table) -> Records:
    if "current_number" in table:
        table.cells["asset_id"] = table.cells["current_number"].fill_null(table.cells["asset_id"])
        table.headings["asset_id"] = table.headings["current_number"]
    asset_ids = read_names(table, "asset_id", prefix=_state_codes(table))
    ratings = fhwa.component_ratings(table)
    seen = skip_unrated(table, list(ratings.values()))
    dates = _dates(table)
    attributes = _attributes(table)
    origins = table.origins(["asset_id", "date", *attributes]) | fhwa.rating_origins(table)
    for name, column in read_covariates(table, table.others).items():
        short = snake_case(re.sub(r"^\w+ - ", "", name))
        short = short if short and short not in (*attributes, *COLUMNS) else f"{name} (as exported)"
        attributes[short], origins[short] = column, table.headings[name]
    return Records(
        asset_ids, [Rated(column, name, dates) for name, column in ratings.items()], attributes, origins, seen
    )


def _state_codes(table: Table) -> pl.Series | None:
    """With its state's code in front, a bridge has the ID that it has in the inventory's own files."""
    name = next(filter(table.__contains__, ("state_code", "state")), None)
    if name is None:
        table.ledger.warn(Message("no_state"))
        return None
    known = _STATE_CODES | {code: code for code in fhwa.STATES}
    codes = by_distinct(
        table.cells[name],
        lambda texts: pl.Series([known.get(key_of(text).zfill(2)) for text in texts], dtype=pl.String),
    )
    table.reject(codes.is_null(), name, lambda cell: Message("inventory.not_a_state", cell=cell))
    return codes


def _dates(table: Table) -> pl.Series:
    if "date" in table:
        dates = read_dates(table, "date", parse_month_year)
    elif "year" in table:
        dates, table.headings["date"] = read_dates(table, "year"), table.headings["year"]
        table.cells["date"] = table.cells["year"]
        table.ledger.warn(Message("year_as_date"))
    else:
        raise InvalidInput(Message("inventory.no_date"))
    table.ledger.skip(dates.is_null(), "no_date")
    return dates


def _attributes(table: Table) -> dict[str, pl.Series]:
    attributes = {"year_built": read_years(table, "year_built")} if "year_built" in table else {}
    for name in filter(table.__contains__, _NUMBERS):
        numbers = read_attribute(table, name)
        if name.endswith("_m") and key_of(table.headings[name]).endswith("ft"):
            numbers = (numbers * _METRES_PER_FOOT).round(2)
        attributes[name] = numbers if name in fhwa.ZERO_IS_A_VALUE else blank_where(numbers, numbers == 0)
    attributes |= {name: table.cells[name].str.to_lowercase() for name in _CLASSES if name in table}
    return attributes | {name: plain(table.cells[name]) for name in (*_NAMES, "state") if name in table}
