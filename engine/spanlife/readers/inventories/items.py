"""The NBI's items that name a bridge or bear on its legal interval, as its own files or InfoBridge write them."""

import re
from collections.abc import Callable, Mapping

import polars as pl

from spanlife.readers.attributes import deck_area
from spanlife.readers.cells import blank_where, each_distinct, plain
from spanlife.readers.covariates import read_attribute
from spanlife.readers.header import key_of
from spanlife.readers.inventories import codes, fhwa
from spanlife.readers.table import Table
from spanlife.readers.units import FOOT

_TONNES_PER_US_TON = 0.90718474
_NO_RESTRICTION_FROM_M = 30
_STATUS_WORDS = {
    "G": "not yet open", "B": "recommended", "D": "shoring", "E": "temporary", "K": "closed",
    "R": "other load", "P": "posted", "A": "^open",
}  # fmt: skip
_SCOUR_WORDS = {
    "N": "not over water", "U": "unknown", "T": "tidal", "6": "not yet made|not been made", "7": "countermeasure",
    "0": "failed", "1": "imminent", "2": "extensive", "3": "critical|unstable", "4": "required", "9": "dry land",
    "8": "above top", "5": "stable",
}  # fmt: skip
"""InfoBridge gives these items in words. The first pattern that is found decides."""


class _Items:
    def __init__(self, table: Table, columns: Mapping[str, str]) -> None:
        self.table, self.columns = table, columns

    def has(self, *items: str) -> bool:
        return all(item in self.columns for item in items)

    def heading(self, *items: str) -> str:
        return ", ".join(self.table.headings[self.columns[item]] for item in items if self.has(item))

    def text(self, item: str) -> pl.Series:
        cells = plain(self.table.cells[self.columns[item]])
        return cells.str.strip_prefix("'").str.strip_suffix("'").str.strip_chars(" ").replace("", None)

    def decoded(self, item: str, convert: Callable[[str], object], dtype: type[pl.DataType] = pl.String) -> pl.Series:
        return each_distinct(self.table.cells[self.columns[item]], lambda text: convert(fhwa.bare_code(text)), dtype)

    def metric(self, item: str) -> pl.Series:
        numbers, key = read_attribute(self.table, self.columns[item]), key_of(self.heading(item))
        if key.endswith("ustons"):
            return (numbers * _TONNES_PER_US_TON).round(1)
        return (numbers * FOOT ** (2 if key.endswith("sqft") else 1)).round(2) if key.endswith("ft") else numbers


def described(
    table: Table, columns: Mapping[str, str], sizes: Mapping[str, pl.Series]
) -> tuple[dict[str, pl.Series], dict[str, str]]:
    """The attributes, and the headings behind them. `columns` gives the table's column for an item's number."""
    items = _Items(table, columns)
    single: dict[str, tuple[str, Callable[[str], pl.Series]]] = {
        "route": ("7", items.text),
        "feature_crossed": ("6A", items.text),
        "location": ("9", items.text),
        "district": ("2", lambda item: items.decoded(item, lambda code: code.zfill(2))),
        "national_highway_system": ("104", lambda item: items.decoded(item, _is_national_highway, pl.Boolean)),
        "status": ("41", lambda item: items.decoded(item, lambda text: codes.STATUSES.get(_code(text, _STATUS_WORDS)))),
        "channel_rating": ("61", lambda item: items.decoded(item, lambda text: _code(text, {"N": "not app"}) or None)),
        "scour_code": ("113", lambda item: items.decoded(item, lambda text: _code(text, _SCOUR_WORDS) or None)),
        "inventory_rating_t": ("66", items.metric),
        "fracture_critical": ("92A", lambda item: items.decoded(item, _is_required, pl.Boolean)),
    }
    attributes = {name: read(item) for name, (item, read) in single.items() if items.has(item)}
    origins = {name: items.heading(single[name][0]) for name in attributes}
    joint = {
        "name": (fhwa.name_of(attributes).get("name"), ("7", "6A")),
        "deck_area_m2": (_deck_area(items, sizes), ("CAT29",) if items.has("CAT29") else ("49", "52", "32")),
        "road_clearance_m": (_clearance(items), ("53", "54A", "54B")),
        "approach_material": (_approach(items, "44A", codes.MATERIALS), ("44A",)),
        "approach_design": (_approach(items, "44B", codes.DESIGNS), ("44B",)),
    }
    for name, (column, numbers) in joint.items():
        if column is not None:
            attributes[name], origins[name] = column, items.heading(*numbers)
    return attributes, origins


def _code(text: str, words: Mapping[str, str]) -> str:
    if len(text) == 1:
        return text.upper()
    return next((code for code, pattern in words.items() if re.search(pattern, text.lower())), "")


def _is_national_highway(text: str) -> bool | None:
    if re.search(r"(?i)^(0|n|false)$|\bno[nt]?\b", text):
        return False
    return True if re.search(r"(?i)^(1|y|yes|true)$|nhs|national", text) else None


def _is_required(text: str) -> bool | None:
    return {"Y": True, "N": False}.get(text[0].upper())


def _deck_area(items: _Items, sizes: Mapping[str, pl.Series]) -> pl.Series | None:
    """23 CFR 490.409: length times deck width, or times the approach roadway's for a culvert under fill."""
    if items.has("CAT29"):
        area = items.metric("CAT29")
        return blank_where(area, area <= 0)
    if "length_m" not in sizes or "width_m" not in sizes:
        return None
    return deck_area(
        sizes["length_m"], sizes["width_m"].fill_null(items.metric("32")) if items.has("32") else sizes["width_m"]
    )


def _clearance(items: _Items) -> pl.Series | None:
    """Unknown unless the file tells of the road on the bridge and of any below it."""
    if not items.has("53", "54A", "54B"):
        return None
    over_a_road = items.decoded("54A", lambda text: text[0].upper() == "H", pl.Boolean)
    over, under = items.metric("53"), items.metric("54B")
    least = pl.when(over_a_road & (under < over)).then(under).when(~over_a_road | under.is_not_null()).then(over)
    return pl.select(
        pl.when(least >= _NO_RESTRICTION_FROM_M).then(fhwa.UNRESTRICTED_CLEARANCE).otherwise(least)
    ).to_series()


def _approach(items: _Items, item: str, names: Mapping[str, str]) -> pl.Series | None:
    """Items 44A and 44B are coded as "other" where there are no approach spans."""
    if not items.has(item):
        return None
    digits = len(next(iter(names)))
    words = items.decoded(item, lambda text: names.get(text.zfill(digits), text.lower()))
    is_none = items.decoded("46", lambda text: not text.strip("0"), pl.Boolean) if items.has("46") else words == "other"
    return words.set(is_none.fill_null(words == "other").fill_null(False), "none")
