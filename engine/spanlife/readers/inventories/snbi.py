"""The FHWA's Specifications for the National Bridge Inventory (SNBI): its JSON, or a table headed with its items.

A table may have several rows for a bridge, one for each of its inspections, features or span sets.
"""

import re
from collections.abc import Callable

import polars as pl

from spanlife.core.errors import InvalidInput
from spanlife.core.ratings import US_COMPONENTS
from spanlife.messages import Message
from spanlife.readers.attributes import deck_area
from spanlife.readers.cells import as_flags, as_names, blank_where, each_distinct, plain, read_names
from spanlife.readers.covariates import read_attribute
from spanlife.readers.dates import read_years
from spanlife.readers.header import Field, Layout
from spanlife.readers.inventories import codes, fhwa, snbi_codes
from spanlife.readers.inventories.snbi_json import INITIAL, MAJOR_WORK, ROUTINE, inspection_type, snbi_grid
from spanlife.readers.records import Records, skip_unrated
from spanlife.readers.table import Table
from spanlife.readers.units import FOOT

_NO_RESTRICTION_FT = 99.9
_TEXTS = {"feature_crossed": "BF03below", "route": "BF03", "name": "BID02", "location": "BL11"}
_CODES = {
    "span_materials": "BSP04ofallspans",
    "span_types": "BSP06ofallspans",
    "channel_rating": "BC09",
    "channel_protection_rating": "BC10",
    "scour_rating": "BC11",
    "scour_vulnerability": "BAP03",
    "permit_loads": "BLR08",
}
_FLAGS = {"national_highway_system": "BH03", "fracture_critical": "BIR01", "fatigue_details": "BIR02"}
_NUMBERS = {
    "traffic": "BH09",
    "spans": "BSP02",
    "latitude": "BL05",
    "longitude": "BL06",
    "inspection_frequency_months": "BIE05",
    "inventory_rating_factor": "BLR05",
    "year_reconstructed": "BW02",
}
_FEET = {"length_m": "BG02", "width_m": "BG05", "max_span_m": "BG03", "road_clearance_m": "BH13"}
_OTHER_ITEMS = {
    "state": "BL01", "former_id": "BID03", "date": "BIE02", "inspection_type": "BIE01", "year_built": "BW01",
    "deck": "BC01", "superstructure": "BC02", "substructure": "BC03", "culvert": "BC04",
    "county_code": "BL02", "district": "BL04", "owner_code": "BCL01", "status": "BPS01",
    "material": "BSP04", "design": "BSP06", "deck_type": "BSP09", "span_set": "BSP01", "continuity": "BSP05",
    "truck_percent": "BH10", "feature_location": "BF02", "work": "BW03",
    "approach_width": "BG09", "irregular_area": "BG15", "deck_area_m2": "BG16",
}  # fmt: skip
_ZERO_IS_A_VALUE = ("traffic", "inventory_rating_factor")


def _field(name: str, item: str) -> Field:
    """A heading is the item's code, with its title after or before it. The day an inspection ended stands in."""
    code, stand_in = item.lower(), ["bie03(\\D.*)?|\\D+bie03"] if item == "BIE02" else []
    return Field(name, code, rf"{code}\D.*", rf"\D{{4,}}{code}", *stand_in, by_name=False)


LAYOUT = Layout(
    required=(_field("asset_id", "BID01"),),
    optional=tuple(_field(*entry) for entry in (_TEXTS | _CODES | _FLAGS | _NUMBERS | _FEET | _OTHER_ITEMS).items()),
    format="snbi",
    reads_others=False,
    streamed=snbi_grid,
)


def records_of(table: Table) -> Records:
    if not any(map(table.__contains__, US_COMPONENTS)):
        raise InvalidInput(Message("inventory.no_snbi_ratings"))
    if "date" not in table and table.options.date is None:
        raise InvalidInput(Message("inventory.no_snbi_date"))
    states = fhwa.state_codes(table, "state" if "state" in table else None)
    asset_ids = read_names(table, "asset_id", prefix=states)
    ratings = fhwa.component_ratings(table)
    seen = skip_unrated(table, list(ratings.values()))
    dates = _general_dates(table, asset_ids)
    attributes = _attributes(table, states)
    _join_rows_of_a_bridge(table, asset_ids, attributes)
    attributes |= {"name": _name(attributes)} if {"name", "route", "feature_crossed"} & set(attributes) else {}
    origins = table.origins(["asset_id", "date", *attributes]) | fhwa.rating_origins(table)
    rated = fhwa.rated(table, ratings, dates)
    return Records(asset_ids, rated, attributes, origins, seen, _former_ids(table, asset_ids, states))


def _general_dates(table: Table, asset_ids: pl.Series) -> pl.Series:
    """Each row repeats the bridge's ratings, which date from a routine inspection, or a later initial one."""
    if "inspection_type" not in table:
        return fhwa.inspection_dates(table, lambda _: None)
    kinds = each_distinct(table.cells["inspection_type"], inspection_type).fill_null(ROUTINE)
    table.ledger.skip(~kinds.is_in([ROUTINE, INITIAL]), "other_inspection")
    frame = pl.DataFrame({"id": asset_ids, "kind": kinds, "day": fhwa.inspection_dates(table, lambda _: None)})
    kind, day = pl.col("kind"), pl.col("day")
    is_latest = (day > day.filter(kind == ROUTINE).max().over("id")).fill_null(True)
    is_general = frame.select((kind == ROUTINE) | ((kind == INITIAL) & is_latest)).to_series()
    table.ledger.skip(~is_general, "other_inspection")
    return blank_where(frame["day"], ~is_general)


def _former_ids(table: Table, asset_ids: pl.Series, states: pl.Series | None) -> pl.Series | None:
    """B.ID.03 is 0 for a bridge that has had no other number."""
    if "former_id" not in table:
        return None
    numbers = as_names(table.cells["former_id"])
    prefixes = [""] * len(numbers) if states is None else states.fill_null("") + "-"
    former = [
        "|".join(prefix + part for part in re.split(r"\s*\|\s*", text) if part.strip("0.") and prefix + part != own)
        if text
        else None
        for text, prefix, own in zip(numbers, prefixes, asset_ids, strict=True)
    ]
    return pl.Series(former, dtype=pl.String).replace("", None)


def _attributes(table: Table, states: pl.Series | None) -> dict[str, pl.Series]:
    cells, given = table.cells, table.__contains__
    attributes = {"year_built": read_years(table, "year_built")} if "year_built" in table else {}
    for name in filter(given, _NUMBERS):
        numbers = read_attribute(table, name)
        attributes[name] = numbers if name in _ZERO_IS_A_VALUE else blank_where(numbers, numbers == 0)
    attributes |= _sizes(table)
    if "truck_percent" in table and "traffic" in table:
        share = (100 * read_attribute(table, "truck_percent") / attributes["traffic"]).round(1)
        attributes["truck_percent"] = blank_where(share, ~share.is_between(0, 100))
    attributes |= {name: plain(cells[name]) for name in filter(given, _TEXTS)}
    attributes |= {name: as_flags(cells[name]) for name in filter(given, _FLAGS)}
    attributes |= {name: each_distinct(cells[name], _code) for name in filter(given, _CODES)}
    decoders: dict[str, tuple[Callable[[str], str | None], str | None]] = {
        "material": (snbi_codes.material, "continuity"),
        "design": (snbi_codes.design, "span_set"),
        "deck_type": (snbi_codes.deck_type, None),
        "owner_code": (snbi_codes.owner_code, None),
        "status": (snbi_codes.status, None),
        "district": (lambda code: code.zfill(2), None),
        "county_code": (lambda code: code.zfill(3), None),
    }
    for name in filter(given, decoders):
        decode, second = decoders[name]
        code = each_distinct(cells[name], fhwa.bare_code)
        attributes[name] = each_distinct(code + "|" + cells[second].fill_null("") if second in cells else code, decode)
    if "owner_code" in attributes:
        attributes["owner"] = attributes["owner_code"].replace(codes.OWNERS)
    if states is not None:
        attributes |= {"county_code": states + attributes["county_code"]} if "county_code" in attributes else {}
        attributes["state"] = states.replace(codes.STATES)
    return attributes


def _code(text: str) -> str:
    return re.sub("^0(?=[0-9]$)", "", fhwa.bare_code(text).upper())


def _sizes(table: Table) -> dict[str, pl.Series]:
    """In metres. The deck's area is the stated one, or else by 23 CFR 490.409."""
    names = filter(table.__contains__, (*_FEET, "approach_width", "irregular_area", "deck_area_m2"))
    feet = {name: read_attribute(table, name) for name in names}
    feet = {
        name: column if name == "road_clearance_m" else blank_where(column, column <= 0)
        for name, column in feet.items()
    }
    sizes = {name: (feet[name] * FOOT).round(2) for name in _FEET if name in feet}
    if "road_clearance_m" in sizes:
        is_open = (feet["road_clearance_m"] >= _NO_RESTRICTION_FT).fill_null(False)
        sizes["road_clearance_m"] = sizes["road_clearance_m"].set(is_open, fhwa.UNRESTRICTED_CLEARANCE)
    areas = [feet[name] for name in ("irregular_area", "deck_area_m2") if name in feet]
    areas += [
        deck_area(feet["length_m"], feet[name])
        for name in ("width_m", "approach_width")
        if {name, "length_m"} <= set(feet)
    ]
    return sizes | {"deck_area_m2": (pl.select(pl.coalesce(areas)).to_series() * FOOT**2).round(2)} if areas else sizes


def _join_rows_of_a_bridge(table: Table, asset_ids: pl.Series, attributes: dict[str, pl.Series]) -> None:
    """A table's row may be of a feature below the bridge, of an approach span, or of routine work."""

    def only_where(item: str, pattern: str, *names: str) -> None:
        for name in filter(attributes.__contains__, names if item in table else ()):
            attributes[name] = blank_where(attributes[name], ~table.cells[item].str.contains(pattern))

    def of_all_rows(column: pl.Series, combined: pl.Expr) -> pl.Series:
        return pl.DataFrame({"id": asset_ids, "value": column}).select(combined.over("id")).to_series()

    value = pl.col("value")
    if "feature_location" in table and "route" in attributes:
        attributes["feature_crossed"] = attributes["route"]
        only_where("feature_location", "(?i)^B", "feature_crossed")
    only_where("feature_location", "(?i)^[CTL]", "route", "traffic", "truck_percent", "national_highway_system")
    only_where("work", MAJOR_WORK.pattern, "year_reconstructed")
    if table.source.format == "json" and "span_types" in table:
        return
    only_where("span_set", "(?i)^[MC]", "material", "design", "deck_type", "spans")
    for name, item in (("span_materials", "material"), ("span_types", "design")):
        if item in table and name not in table:
            joined = value.drop_nulls().unique(maintain_order=True).str.join("|").replace("", None)
            attributes[name] = of_all_rows(each_distinct(table.cells[item], fhwa.bare_code).str.to_uppercase(), joined)
    if "feature_location" in table:
        for name in filter(attributes.__contains__, ("route", "feature_crossed")):
            attributes[name] = of_all_rows(attributes[name], value.drop_nulls().first())
        if "road_clearance_m" in attributes:
            attributes["road_clearance_m"] = of_all_rows(attributes["road_clearance_m"], value.min())


def _name(attributes: dict[str, pl.Series]) -> pl.Series:
    names = [each["name"] for each in (attributes, fhwa.name_of(attributes)) if "name" in each]
    return pl.select(pl.coalesce(names)).to_series()
