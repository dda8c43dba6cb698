"""Exports of the FHWA's InfoBridge, whose columns the user chose."""

import re
from collections.abc import Callable
from datetime import date

import polars as pl

from spanlife.core.errors import InvalidInput
from spanlife.core.ratings import US_COMPONENTS
from spanlife.messages import Message
from spanlife.readers.cells import blank_where, each_distinct, plain, read_names, read_ratings
from spanlife.readers.covariates import read_attribute, read_covariates
from spanlife.readers.dates import parse_date, parse_month_year, read_years
from spanlife.readers.header import Field, Layout, key_of, snake_case
from spanlife.readers.inventories import codes, fhwa, items
from spanlife.readers.records import COLUMNS, WHOLE_BRIDGE, Rated, Records, skip_unrated
from spanlife.readers.table import Table
from spanlife.readers.units import FOOT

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
_OVERALL_CONDITION = "cat10.*"
_ITEM_NUMBERS = {"49": "length_m", "52": "width_m"}
_SLASHED = re.compile(r"(\d\d?)/(\d\d?)/(\d{4}|\d\d)(?: .*)?")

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
    states = fhwa.state_codes(table, next(filter(table.__contains__, ("state_code", "state")), None))
    asset_ids = read_names(table, "asset_id", prefix=states)
    rated, seen, origins = _rated(table)
    attributes = _attributes(table, states)
    origins = table.origins(["asset_id", "date", *attributes]) | origins
    others = [name for name in table.others if not _is_year(name)]
    for name, column in read_covariates(table, others).items():
        short = snake_case(re.sub(r"^\w+ - ", "", name))
        short = short if short and short not in (*attributes, *COLUMNS) else f"{name} (as exported)"
        attributes[short], origins[short] = column, table.headings[name]
    columns = {found[1].upper(): name for name in reversed(others) if (found := re.match(r"(\w+) ?- ", name))}
    described, headings = items.described(table, columns | _ITEM_NUMBERS, attributes)
    return Records(asset_ids, rated, attributes | described, origins | headings, seen)


def _is_year(heading: str) -> bool:
    return re.fullmatch(r"(19|20)\d\d", heading) is not None


def _rated(table: Table) -> tuple[list[Rated], pl.Series, dict[str, str]]:
    """The components' ratings; or else the whole bridge's Good, Fair or Poor, in one column or in one for each year."""
    years = list(filter(_is_year, table.others))
    overall = [name for name in table.others if re.fullmatch(_OVERALL_CONDITION, key_of(name))][:1]
    if any(map(table.__contains__, US_COMPONENTS)) or not (years or overall):
        table.ignore(years)
        ratings = fhwa.component_ratings(table)
        seen = skip_unrated(table, list(ratings.values()))
        return fhwa.rated(table, ratings, _dates(table)), seen, fhwa.rating_origins(table)
    columns = [read_ratings(table, name, fhwa.NO_SUCH_COMPONENT) for name in years or overall]
    seen = skip_unrated(table, columns)
    origins = {"rating": ", ".join(years or overall)}
    if not years:
        return [Rated(columns[0], WHOLE_BRIDGE, _dates(table))], seen, origins
    table.ledger.warn(Message("year_as_date"))
    rated = [
        Rated(column, WHOLE_BRIDGE, pl.lit(date(int(year), 7, 1))) for year, column in zip(years, columns, strict=True)
    ]
    return rated, seen, origins | {"date": origins["rating"]}


def _dates(table: Table) -> pl.Series:
    if "date" in table:
        # Item 90 is a month and a year, so any day is a dummy. The 15th is the day that the NBI's own files get.
        dates = fhwa.inspection_dates(table, _item_90(table))
        return dates.dt.replace(day=15).zip_with(table.cells["date"].is_not_null(), dates)
    if table.options.date is None:
        if "year" not in table:
            raise InvalidInput(Message("inventory.no_date"))
        table.cells["date"], table.headings["date"] = table.cells["year"], table.headings["year"]
        table.ledger.warn(Message("year_as_date"))
    return fhwa.inspection_dates(table, lambda _: None)


def _item_90(table: Table) -> Callable[[str], date | None]:
    """InfoBridge puts the month first. A spreadsheet may since have put the dummy day there, which never varies."""
    slashed = [found for text in table.cells["date"].drop_nulls().unique() if (found := _SLASHED.fullmatch(text))]
    firsts, seconds = ({int(found[part]) for found in slashed} for part in (1, 2))
    day_first = max(firsts, default=0) > 12 or (len(firsts) == 1 and len(seconds) > 1 and max(seconds) <= 12)
    order = table.options.date_order or ("dmy" if day_first else "mdy")
    return lambda text: parse_date(text, order) if _SLASHED.fullmatch(text) else parse_month_year(text)


def _attributes(table: Table, states: pl.Series | None) -> dict[str, pl.Series]:
    attributes = {"year_built": read_years(table, "year_built")} if "year_built" in table else {}
    for name in filter(table.__contains__, _NUMBERS):
        numbers = read_attribute(table, name)
        if name.endswith("_m") and key_of(table.headings[name]).endswith("ft"):
            numbers = (numbers * FOOT).round(2)
        attributes[name] = numbers if name in fhwa.ZERO_IS_A_VALUE else blank_where(numbers, numbers == 0)
    attributes |= {
        name: each_distinct(table.cells[name], _words).str.to_lowercase() for name in _CLASSES if name in table
    }
    attributes |= {name: plain(each_distinct(table.cells[name], _words)) for name in _NAMES if name in table}
    return attributes if states is None else attributes | {"state": states.replace(codes.STATES)}


def _words(text: str) -> str:
    """`Steel` from `3 - Steel`."""
    return re.sub(r"^([0-9]{1,3}|N) - ", "", text)
