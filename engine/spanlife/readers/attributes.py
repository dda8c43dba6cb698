"""The attributes that the analyses know by name, found among an owner's own columns.

A column that supplies one is also kept under its own heading.
"""

import re
from collections.abc import Mapping
from typing import TypeGuard

import polars as pl

from spanlife.messages import Message
from spanlife.readers.cells import as_flags, as_names, blank_where, without
from spanlife.readers.covariates import read_attribute
from spanlife.readers.dates import read_years
from spanlife.readers.fields import AGE_YEARS
from spanlife.readers.header import key_of
from spanlife.readers.table import Table
from spanlife.readers.units import METRES, PER_YEAR, SQUARE_METRES, stated_unit, time_unit, units_of

_OF_BRIDGE = "(bridge|structure|asset|facility)?"
_TEXTS = {
    "name": f"{_OF_BRIDGE}name|structure|bridge|(橋梁|施設|構造物)名称?|橋名|名称",
    "route": "(route|road|highway|hwy)(name|no|number)?|(facility|feature)?carried|carries|路線名?",
    "feature_crossed": "features?(crossed|intersected|under)|crossed|crosses|河川名|交差物件?名?",
    "owner": "owner(name|agency)?|(道路)?管理者(名称?)?",
}
_NUMBERS = {
    "latitude": "(latitude|lat)(dd|deg(rees)?|decimal)?|(起点側(位置)?)?緯度",
    "longitude": "(longitude|long?|lng)(dd|deg(rees)?|decimal)?|(起点側(位置)?)?経度",
    "traffic": "traffic|a?adt|(annual)?averagedailytraffic|交通量(台日)?",
    "inspection_frequency_months": "(routine)?insp(ect(ion)?)?(freq(uency)?|interval|cycle)"
    "(in)?(months?|mths|mos?|years?|yrs?)?|点検(頻度|間隔|周期)(年|[ヶか]?月)?",
}
_RANGES = {"latitude": 90, "longitude": 180}
_LENGTH_UNIT = "(in)?(m|ft|feet|met(er|re)s)?"
_LENGTHS = {
    "length_m": f"((total|deck|bridge|structure)?length|橋長){_LENGTH_UNIT}",
    "width_m": f"((total|deck|bridge|structure|overall)?width|全?幅員){_LENGTH_UNIT}",
}
_AREA = f"(deckarea|橋面積)({'|'.join(SQUARE_METRES)})?"
_NATIONAL_HIGHWAY = "(on)?(nhs|nationalhighway(system)?)"
_YEAR_BUILT = (
    "(original)?y(ea)?rb(ui)?lt(orreplaced|027)?|(date)?constructed|constructiondate"
    "|(架設|建設|竣工)年[度次]?(西暦|和暦)年?"
)
KNOWN_NAMES = (*_TEXTS, *_NUMBERS, *_LENGTHS, "deck_area_m2", "national_highway_system")


def known_attributes(table: Table, covariates: Mapping[str, pl.Series]) -> tuple[dict[str, pl.Series], dict[str, str]]:
    """Those that no column is already named for, and the heading behind each."""
    patterns = _TEXTS | _NUMBERS | _LENGTHS | {"deck_area_m2": _AREA, "national_highway_system": _NATIONAL_HIGHWAY}
    columns, origins = {}, {}
    for name, pattern in patterns.items():
        source = None if name in table else _find(covariates, f"{key_of(name)}|{pattern}")
        if source and (column := _attribute(table, name, source, covariates[source])) is not None:
            columns[name], origins[name] = column, table.headings[source]
    length, width = [{**covariates, **columns}.get(name) for name in _LENGTHS]
    if "deck_area_m2" not in (*table.cells, *columns) and _is_number(length) and _is_number(width):
        columns["deck_area_m2"] = deck_area(length, width)
        origins["deck_area_m2"] = ", ".join(origins.get(name, name) for name in _LENGTHS)
    return columns, origins


def _is_number(column: pl.Series | None) -> TypeGuard[pl.Series]:
    return column is not None and column.dtype.is_numeric()


def deck_area(length: pl.Series, width: pl.Series) -> pl.Series:
    area = (length * width).round(2)
    return blank_where(area, area <= 0)


def _find(covariates: Mapping[str, pl.Series], pattern: str) -> str | None:
    return next((name for name in covariates if re.fullmatch(pattern, key_of(name))), None)


def _attribute(table: Table, name: str, source: str, covariate: pl.Series) -> pl.Series | None:
    if name in _TEXTS:
        return covariate if covariate.dtype == pl.String else as_names(without(table.cells[source]))
    if name == "national_highway_system":
        return as_flags(table.cells[source])
    if name == "inspection_frequency_months":
        factor = _in_months(table, source, covariate)
    else:
        factor = 1.0 if name in _NUMBERS else _in_metric(table, name, source)
    if factor is None or (covariate.dtype == pl.String and not covariate.str.contains(r"^[-0-9.,]+$").any()):
        return None
    numbers = covariate if covariate.dtype.is_numeric() else read_attribute(table, source)
    if name in _RANGES:
        return blank_where(numbers, (numbers.abs() > _RANGES[name]) | (numbers == 0))
    return numbers if factor == 1 else (numbers * factor).round(2)


def _in_months(table: Table, source: str, intervals: pl.Series) -> float | None:
    """None for short intervals with no unit, which could be years, months, or inspections a year."""
    if unit := time_unit(table, source):
        return 12 / PER_YEAR[unit].in_a_year
    usual = intervals.median() if intervals.dtype.is_numeric() else None
    return 1 if isinstance(usual, float) and 12 <= usual <= 120 else None


def _in_metric(table: Table, name: str, source: str) -> float | None:
    """None for a size with no unit, which could be in metres or in feet. Japan has only metres."""
    key, in_cells = key_of(source), units_of(table.cells[source].drop_nulls().head(100)).drop_nulls().mode().sort()
    factors = METRES | dict.fromkeys(("meters", "metres"), 1) if name in _LENGTHS else SQUARE_METRES
    in_heading = next((unit for unit in sorted(factors, key=len, reverse=True) if key.endswith(unit)), None)
    unit = in_heading or stated_unit(table, source) or next(iter(in_cells), None)
    return factors.get(unit) if unit else None if key.isascii() else 1


def year_built(
    table: Table, covariates: Mapping[str, pl.Series], keys: pl.DataFrame | None
) -> tuple[pl.Series, str] | None:
    """For a table with no column of that name: from a rarer heading, or else from each asset's latest age.

    `keys` has each row's `asset_id` and `date`, if a row has one date.
    """
    if source := _find(covariates, _YEAR_BUILT):
        return read_years(table, source), table.headings[source]
    found = AGE_YEARS.also("bridgeage(y(ea)?rs?)?").find(dict(enumerate(map(key_of, covariates))))
    source = list(covariates)[found[0]] if found else None
    if source is None or keys is None or not covariates[source].dtype.is_numeric():
        return None
    ages = covariates[source] / PER_YEAR[time_unit(table, source) or "years"].in_a_year
    built = (pl.col("date").dt.year() - blank_where(ages, ~ages.is_between(0, 1000)).round()).cast(pl.Int64)
    years = keys.with_columns(built=built).select(pl.col("built").sort_by("date").drop_nulls().last().over("asset_id"))
    table.ledger.warn(Message("year_built_from_age", column=table.headings[source]))
    return years.to_series(), table.headings[source]
