"""The FHWA's National Bridge Inventory, as its yearly delimited files."""

import polars as pl

from spanlife.messages import Message
from spanlife.readers.cells import blank_where, by_distinct, read_names
from spanlife.readers.covariates import read_attribute
from spanlife.readers.dates import parse_month_year, read_dates, read_years
from spanlife.readers.header import Field, Layout, key_of
from spanlife.readers.inventories import fhwa
from spanlife.readers.records import Rated, Records, skip_unrated
from spanlife.readers.table import Table

_KEY_ITEMS = {"state": "STATE_CODE_001", "asset_id": "STRUCTURE_NUMBER_008", "date": "DATE_OF_INSPECT_090"}
_RATINGS = {
    "deck": "DECK_COND_058",
    "superstructure": "SUPERSTRUCTURE_COND_059",
    "substructure": "SUBSTRUCTURE_COND_060",
    "culvert": "CULVERT_COND_062",
}
_NUMBERS = {
    "traffic": "ADT_029",
    "truck_percent": "PERCENT_ADT_TRUCK_109",
    "length_m": "STRUCTURE_LEN_MT_049",
    "width_m": "DECK_WIDTH_MT_052",
    "max_span_m": "MAX_SPAN_LEN_MT_048",
    "spans": "MAIN_UNIT_SPANS_045",
    "latitude": "LAT_016",
    "longitude": "LONG_017",
    "year_reconstructed": "YEAR_RECONSTRUCTED_106",
    "inspection_frequency_months": "INSPECT_FREQ_MONTHS_091",
}
_CODES = {
    "material": ("STRUCTURE_KIND_043A", 1, fhwa.MATERIALS),
    "design": ("STRUCTURE_TYPE_043B", 2, fhwa.DESIGNS),
    "deck_type": ("DECK_STRUCTURE_TYPE_107", 1, fhwa.DECK_TYPES),
    "owner_code": ("OWNER_022", 2, {}),
    "county_code": ("COUNTY_CODE_003", 3, {}),
}
"""The item, its number of digits, and the names of its codes."""
_EAST_OF_GREENWICH = ("66", "69")


def _fields(items: dict[str, str]) -> tuple[Field, ...]:
    return tuple(Field(name, key_of(item), by_name=False) for name, item in items.items())


LAYOUT = Layout(
    required=_fields(_KEY_ITEMS),
    optional=_fields(
        {"record_type": "RECORD_TYPE_005A", "year_built": "YEAR_BUILT_027"}
        | _RATINGS
        | _NUMBERS
        | {name: item for name, (item, _, _) in _CODES.items()}
    ),
    format="nbi",
    reads_others=False,
    signature=b"STATE_CODE_001,STRUCTURE_NUMBER_008,",
)


def records_of(table: Table) -> Records:
    if "record_type" in table:
        types = table.cells["record_type"].str.strip_suffix(".0")
        table.reject(
            ~types.str.contains("^[12A-Za-z]$").fill_null(False),
            "record_type",
            lambda cell: Message("inventory.not_a_record_type", cell=cell),
        )
        table.ledger.skip(types != "1", "route_under_bridge")
    states = _padded(table, "state", 2)
    table.reject(
        ~states.str.contains("^[0-9]{2}$").fill_null(False),
        "state",
        lambda cell: Message("inventory.not_a_state_code", cell=cell),
    )
    asset_ids = read_names(table, "asset_id", prefix=states)
    ratings = fhwa.component_ratings(table)
    seen = skip_unrated(table, list(ratings.values()))
    table.ledger.skip(table.cells["date"].str.contains("^0+$").fill_null(True), "no_date")
    dates = read_dates(table, "date", parse_month_year)
    table.ledger.skip(dates.is_null(), "no_date")
    attributes = _attributes(table, states)
    origins = table.origins(["asset_id", "date", *attributes]) | fhwa.rating_origins(table)
    return Records(
        asset_ids, [Rated(column, name, dates) for name, column in ratings.items()], attributes, origins, seen
    )


def _attributes(table: Table, states: pl.Series) -> dict[str, pl.Series]:
    attributes = {"year_built": read_years(table, "year_built")} if "year_built" in table else {}
    for name in filter(table.__contains__, _NUMBERS):
        numbers = read_attribute(table, name)
        attributes[name] = numbers if name in fhwa.ZERO_IS_A_VALUE else blank_where(numbers, numbers <= 0)
    if "latitude" in attributes:
        attributes["latitude"] = _degrees(attributes["latitude"], 90)
    if "longitude" in attributes:
        degrees = _degrees(attributes["longitude"], 180)
        attributes["longitude"] = degrees.zip_with(states.is_in(_EAST_OF_GREENWICH).fill_null(False), -degrees)
    for name, (_, digits, names) in _CODES.items():
        if name in table:
            attributes[name] = _padded(table, name, digits).replace(names)
    if "county_code" in attributes:
        attributes["county_code"] = states + attributes["county_code"]
    return attributes | {"state": states.replace(fhwa.STATES)}


def _padded(table: Table, name: str, digits: int) -> pl.Series:
    """A code with the zeros that a spreadsheet takes off it."""
    return by_distinct(table.cells[name], lambda codes: codes.str.strip_suffix(".0").str.zfill(digits))


def _degrees(packed: pl.Series, most: int) -> pl.Series:
    """Items 16 and 17 hold degrees, minutes, seconds and hundredths of a second, as DDMMSSss."""
    minutes, seconds = packed // 10_000 % 100, packed % 10_000 / 100
    degrees = (packed // 1_000_000 + minutes / 60 + seconds / 3600).round(6)
    return blank_where(degrees, (minutes > 60) | (seconds > 60) | ~degrees.is_between(1, most))
