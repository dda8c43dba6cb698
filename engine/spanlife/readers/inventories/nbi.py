"""The FHWA's National Bridge Inventory, as its yearly delimited files."""

import re

import polars as pl

from spanlife.messages import Message
from spanlife.readers.cells import blank_where, each_distinct, read_names
from spanlife.readers.covariates import read_attribute
from spanlife.readers.dates import parse_month_year, read_years
from spanlife.readers.header import Field, Layout, key_of
from spanlife.readers.inventories import codes, fhwa, items
from spanlife.readers.records import Records, skip_unrated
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
    "material": ("STRUCTURE_KIND_043A", 1, codes.MATERIALS),
    "design": ("STRUCTURE_TYPE_043B", 2, codes.DESIGNS),
    "deck_type": ("DECK_STRUCTURE_TYPE_107", 1, codes.DECK_TYPES),
    "owner_code": ("OWNER_022", 2, {}),
    "county_code": ("COUNTY_CODE_003", 3, {}),
}
"""The item, its number of digits, and the names of its codes."""
_DESCRIBING = """HIGHWAY_DISTRICT_002 FEATURES_DESC_006A FACILITY_CARRIED_007 LOCATION_009 APPR_WIDTH_MT_032
OPEN_CLOSED_POSTED_041 APPR_KIND_044A APPR_TYPE_044B APPR_SPANS_046 VERT_CLR_OVER_MT_053 VERT_CLR_UND_REF_054A
VERT_CLR_UND_054B CHANNEL_COND_061 INVENTORY_RATING_066 FRACTURE_092A HIGHWAY_SYSTEM_104 SCOUR_CRITICAL_113""".split()  # noqa: SIM905
_BY_NUMBER = {heading.rpartition("_")[2].lstrip("0"): heading for heading in _DESCRIBING}
_NEIGHBOURS_NUMBER = "OTHR_STATE_STRUC_NO_099"
_AROUND_IT = {
    "DATE_OF_INSPECT_090": r"\d{0,4}",
    "FRACTURE_092A": r"([YN]\w*)?",
    "STRAHNET_HIGHWAY_100": "[0-3]?",
    "PARALLEL_STRUCTURE_101": "[RLN]?",
    "BRIDGE_LEN_IND_112": "[YN]?",
}
_EAST_OF_GREENWICH = ("66", "69")


def _fields(headings: dict[str, str]) -> tuple[Field, ...]:
    return tuple(Field(name, *map(key_of, _spellings(heading)), by_name=False) for name, heading in headings.items())


def _spellings(heading: str) -> list[str]:
    """A shapefile cuts headings to ten letters, and of those that then look alike only the first keeps its name."""
    is_later = heading.startswith(("STRUCTURE_", "VERT_CLR_UND")) and heading != _KEY_ITEMS["asset_id"]
    return [heading] if is_later else [heading, heading[:10]]


def _without_stray_commas(headings: list[str], row: list[str]) -> list[str]:
    """The FHWA never quotes a field. Item 99 is free text, and some of its four other texts have a comma too."""
    row = re.sub(r"(?<=,)'(?:[^']|'(?!,))*'(?=,)", lambda text: text[0].replace(",", ";"), ",".join(row)).split(",")
    if _NEIGHBOURS_NUMBER in headings and (extra := len(row) - len(headings)) > 0:
        at = headings.index(_NEIGHBOURS_NUMBER)
        mended = [*row[:at], ";".join(row[at : at + extra + 1]), *row[at + extra + 1 :]]
        cells = dict(zip(headings, mended, strict=True))
        # Only if the items on both sides then make sense; the comma might be anywhere else.
        if all(name in cells and re.fullmatch(form, cells[name].strip()) for name, form in _AROUND_IT.items()):
            return mended
    return row


LAYOUT = Layout(
    required=_fields(_KEY_ITEMS),
    optional=_fields(
        {"record_type": "RECORD_TYPE_005A", "year_built": "YEAR_BUILT_027"}
        | _RATINGS
        | _NUMBERS
        | _BY_NUMBER
        | {name: item for name, (item, _, _) in _CODES.items()}
    ),
    format="nbi",
    reads_others=False,
    signature=b"STATE_CODE_001,STRUCTURE_NUMBER_008,",
    mend=_without_stray_commas,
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
    dates = fhwa.inspection_dates(table, parse_month_year)
    attributes = _attributes(table, states)
    origins = table.origins(["asset_id", "date", *attributes]) | fhwa.rating_origins(table)
    columns = {number: number for number in _BY_NUMBER if number in table} | {"49": "length_m", "52": "width_m"}
    described, headings = items.described(table, columns, attributes)
    if "owner_code" in attributes:
        described["owner"] = each_distinct(attributes["owner_code"], lambda code: codes.OWNERS.get(code, code))
        headings["owner"] = table.headings["owner_code"]
    return Records(asset_ids, fhwa.rated(table, ratings, dates), attributes | described, origins | headings, seen)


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
            attributes[name] = _padded(table, name, digits, names)
    if "county_code" in attributes:
        attributes["county_code"] = states + attributes["county_code"]
    return attributes | {"state": each_distinct(states, lambda code: codes.STATES.get(code, code))}


def _padded(table: Table, name: str, digits: int, names: dict[str, str] | None = None) -> pl.Series:
    """A code with the zeros that a spreadsheet takes off it, or its name if it has one."""
    words = names or {}
    return each_distinct(
        table.cells[name], lambda text: words.get(code := text.removesuffix(".0").upper().zfill(digits), code)
    )


def _degrees(packed: pl.Series, most: int) -> pl.Series:
    """Items 16 and 17 hold degrees, minutes, seconds and hundredths of a second, as DDMMSSss."""
    minutes, seconds = packed // 10_000 % 100, packed % 10_000 / 100
    degrees = (packed // 1_000_000 + minutes / 60 + seconds / 3600).round(6)
    return blank_where(degrees, (minutes > 60) | (seconds > 60) | ~degrees.is_between(1, most))
