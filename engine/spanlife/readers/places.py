"""Columns that hazard files and bridge lists share: coordinates, and shaking with its unit."""

import re

import polars as pl

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers.header import Field, key_of, snake_case
from spanlife.readers.numbers import read_numbers
from spanlife.readers.table import Table

LONGITUDE = Field("longitude", "(longitude|long?|lng)(deg(rees)?)?|経度")
LATITUDE = Field("latitude", "(latitude|lat)(deg(rees)?)?|緯度")

_COORDINATES = ("longitude", "latitude")
_UNITS = {"g": "g", "gal": "gal", "cms2": "gal"}


def read_coordinates(table: Table, *, required: bool) -> dict[str, pl.Series]:
    """`longitude` and `latitude`, in degrees. A row has both or neither."""
    if not any(name in table for name in _COORDINATES):
        return dict.fromkeys(_COORDINATES, pl.repeat(None, len(table.ledger.lines), dtype=pl.Float64, eager=True))
    if not all(name in table for name in _COORDINATES):
        raise InvalidInput(Message("reader.one_coordinate_column"))
    place = {name: read_numbers(table, name, required=required) for name in _COORDINATES}
    table.reject(
        ~place["longitude"].is_between(-180, 360),
        "longitude",
        lambda cell: Message("reader.not_a_longitude", cell=cell),
    )
    table.reject(
        ~place["latitude"].is_between(-90, 90), "latitude", lambda cell: Message("reader.not_a_latitude", cell=cell)
    )
    table.reject(
        place["longitude"].is_null() != place["latitude"].is_null(), "latitude", Message("reader.one_coordinate")
    )
    return place


def stated_unit(table: Table, name: str) -> str | None:
    """The unit of shaking that a column's heading, or the row of units below it, states."""
    if below := table.units.get(name):
        if key_of(below) not in _UNITS or "%" in below:
            raise InvalidInput(Message("reader.not_a_shaking_unit", unit=below), column=table.headings[name])
        return _UNITS[key_of(below)]
    heading = table.headings[name]
    if re.search(r"[%％]|(?<![cC])m/s", heading):
        raise InvalidInput(Message("reader.heading_not_g_or_gal"), column=heading)
    found = re.search(r"_(g|gal|cm_s_?2)$", snake_case(heading))
    return _UNITS[key_of(found[1])] if found else None
