"""`hazard_curves`: how often each level of shaking is exceeded at each site.

OpenQuake and USGS files have a row per site and a column per level. A plain table has a row per level. All are stored
as the latter, site by site, with annual rates.
"""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import polars as pl

from spanlife.core.datasets import Dataset, ReadOptions
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import warning
from spanlife.messages import Message
from spanlife.readers import limits
from spanlife.readers.cells import read_names
from spanlife.readers.header import Field, Layout
from spanlife.readers.numbers import read_numbers
from spanlife.readers.places import LATITUDE, LONGITUDE, read_coordinates, stated_unit
from spanlife.readers.table import Table, read_table
from spanlife.readers.units import YEARS
from spanlife.seismic.hazard_spec import LEAST_SHAKING, MAX_ANNUAL_RATE, MAX_LEVELS, MOST_SHAKING, ROUNDING

_Why = Message | Callable[[float], Message]
"""What is wrong with a point of a curve. A function is given its level."""

_NUMBER = r"([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?"
_STATES_TIME = r"(?i)investigation[_ ]time\s*="
_MOST_G = 50.0
_SITE = Field("site", "customsiteid|site(id|name|no)|地点(名|番号)?", "name")
_LEVEL = Field(
    "level", "(levels?|iml|pga|sa|intensity|groundmotion|(peak(ground)?)?acceleration|(最大)?加速度)(in)?(g|gal|cms2)?"
)
_MEASURES = (
    Field("annual_rate", "(mean)?annual(exceedance)?(rates?|frequency)(ofexceedance)?|rateperyear|ma?fe|年超過頻度"),
    Field("annual_probability", "annual(exceedance)?probabilit(y|ies)(ofexceedance)?|aep|年超過確率"),
    Field("return_period_years", "returnperiod(in)?(years?|yrs?)?|再現期間年?"),
)


def _level_of(heading: str, prefix: str) -> float | None:
    found = re.fullmatch(f"{prefix}({_NUMBER})", unicodedata.normalize("NFKC", heading), re.IGNORECASE)
    return float(found[1].replace(",", ".")) if found else None


def _published(name: str) -> Layout:
    return Layout(
        required=(LONGITUDE, LATITUDE),
        optional=(_SITE, Field("depth")),
        series=lambda heading: _level_of(heading, _PREFIXES[name]) is not None,
        series_name=Message("reader.series.levels"),
        format=name,
    )


_PREFIXES = {"openquake": "poe[-_ ]", "usgs": ""}
OPENQUAKE, USGS = _published("openquake"), _published("usgs")
PLAIN = [Layout(required=(_LEVEL, measure), optional=(_SITE, LONGITUDE, LATITUDE)) for measure in _MEASURES]


@dataclass(frozen=True)
class _Meaning:
    unit: str | None
    years: float | None
    """The time that probabilities cover. None for rates."""


def read(content: bytes, options: ReadOptions) -> Dataset:
    table = read_table(content, options, [*PLAIN, OPENQUAKE, USGS])
    points, meaning = _by_site(table) if table.layout.format else _by_level(table)
    value = pl.col("value").cum_min().over("site")
    rate = value if meaning.years is None else -(-value).log1p() / meaning.years
    rows = points.select("site", "longitude", "latitude", "level", annual_rate=rate.abs()).with_columns(
        unit=pl.lit(meaning.unit, pl.String)
    )
    certain = rows["annual_rate"].is_infinite()
    table.ledger.count(points["line"].filter(certain), "probability_of_one")
    rows = rows.filter(~certain)
    limits.DATASET_ROWS.check(rows.height)
    origins = table.origins(field.name for field in table.layout.fields if field.name != "depth")
    return Dataset(rows, table.report("hazard_curves", rows.height, origins))


def append(previous: Dataset, added: Dataset) -> Dataset:
    """A site that comes again gets the new curve."""
    units = [dataset.rows["unit"][0] or Message("hazard_file.no_unit") for dataset in (previous, added)]
    if units[0] != units[1]:
        raise InvalidInput(Message("hazard_file.units_differ", held=units[0], given=units[1]), "unit")
    again = previous.rows["site"].is_in(added.rows["site"].unique().implode())
    rows = pl.concat([previous.rows.filter(~again), added.rows])
    limits.DATASET_ROWS.check(rows.height)
    measures = [
        [w.message for w in each.report.warnings if w.code == "spectral_acceleration"] for each in (previous, added)
    ]
    if measures[0] != measures[1]:
        raise InvalidInput(Message("hazard_file.measures_differ"))
    warnings = list(added.report.warnings)
    if again.any():
        sites = previous.rows["site"].filter(again).unique(maintain_order=True).to_list()
        warnings.append(warning("values_replaced.curves", sites=sites))
    return replace(added, rows=rows, report=added.report.model_copy(update={"rows": rows.height, "warnings": warnings}))


def _by_site(table: Table) -> tuple[pl.DataFrame, _Meaning]:
    levels = _level_columns(table)
    # Without `poe-` the header looks like the USGS's, whose probabilities are yearly. The first line says otherwise.
    of_openquake = table.layout is OPENQUAKE or re.search(_STATES_TIME, _comment(table))
    meaning = _openquake_meaning(table) if of_openquake else _usgs_meaning(table, max(levels.values()))
    sites = _sites(table)
    values = {name: _values(table, name, meaning) for name in levels}
    names = list(levels)
    for lower, upper in pairwise(names):
        table.reject(
            values[upper] > values[lower] * (1 + ROUNDING), upper, Message("hazard_curve.rises", level=levels[upper])
        )
    if meaning.years is not None:
        informative = pl.select(pl.any_horizontal(v.is_between(0, 1, closed="none") for v in values.values()))
        table.reject(
            (values[names[0]] == 1) & ~informative.to_series(), names[0], Message("hazard_curve.only_certainties")
        )
    table.ignore(
        name for name in table.others if _level_of(table.headings[name], _PREFIXES[table.layout.format or ""]) is None
    )
    rows = table.keep({**sites, "line": table.ledger.lines, **values})
    # A site that is listed twice with one curve is harmless, and common on a grid of bridges.
    rows = rows.unique(["site", *names], keep="first", maintain_order=True)
    _refuse_first(table, rows, ~pl.col("site").is_first_distinct(), Message("hazard_file.curve_twice"))
    limits.DATASET_ROWS.check(rows.height * len(names))
    points = rows.with_columns(value=pl.concat_list(names)).drop(names).explode("value")
    return points.with_columns(level=pl.Series(list(levels.values()) * rows.height)), meaning


def _level_columns(table: Table) -> dict[str, float]:
    """From weak to strong. A level of 0 is exceeded for certain, and says nothing."""
    prefix = _PREFIXES[table.layout.format or ""]
    found = {name: level for name in table.others if (level := _level_of(table.headings[name], prefix))}
    if not 2 <= len(found) <= MAX_LEVELS:
        raise InvalidInput(Message("hazard_file.levels_in_header", most=MAX_LEVELS, count=len(found)))
    if len(set(found.values())) < len(found) or not all(LEAST_SHAKING <= x <= MOST_SHAKING for x in found.values()):
        raise InvalidInput(Message("hazard_file.bad_levels"), line=table.header_line)
    return dict(sorted(found.items(), key=lambda entry: entry[1]))


def _comment(table: Table) -> str:
    return " ".join(cell for row in table.preamble for cell in row)


def _openquake_meaning(table: Table) -> _Meaning:
    comment = _comment(table)
    time = re.search(rf"{_STATES_TIME}\s*['\"]*({_NUMBER})", comment)
    years = float(time[1].replace(",", ".")) if time else math.nan
    if not 1e-3 <= years <= 1e6:
        raise InvalidInput(Message("hazard_file.no_investigation_time"))
    measure = re.search(r"(?i)imt\s*=\s*['\"]*([\w().]+)", comment)
    if measure and measure[1].upper() != "PGA":
        if not re.match("(?i)(avg)?sa", measure[1]):
            raise InvalidInput(Message("hazard_file.other_measure", measure=measure[1]))
        table.ledger.warn(Message("spectral_acceleration", measure=measure[1]))
    _check_statistic(table, comment)
    _agree(table, "values", "probabilities", Message("hazard_file.openquake_values"))
    _agree(table, "unit", "g", Message("hazard_file.openquake_unit"))
    return _Meaning("g", years)


def _check_statistic(table: Table, comment: str) -> None:
    """OpenQuake writes the mean, each quantile and each branch of a logic tree in the same form."""
    found = re.search(r"(?i)\bkind\s*=\s*['\"]*([\w.-]+)|\b(quantile(?:[-_= ]+[\d.]+)?|rlz-\d+|std)\b", comment)
    statistic = (found[1] or found[2]).lower() if found else "mean"
    if statistic.startswith("std"):
        raise InvalidInput(Message("hazard_file.standard_deviation"))
    if statistic != "mean":
        table.ledger.warn(Message("not_mean_hazard", statistic=statistic))


def _usgs_meaning(table: Table, strongest: float) -> _Meaning:
    if table.options.values is None:
        raise InvalidInput(Message("hazard_file.usgs_values"), "values")
    if table.options.unit is None and strongest > _MOST_G:
        raise InvalidInput(Message("hazard_file.too_high_for_g", level=strongest), "unit")
    return _Meaning(table.options.unit or "g", 1.0 if table.options.values == "probabilities" else None)


def _by_level(table: Table) -> tuple[pl.DataFrame, _Meaning]:
    measure = table.layout.required[1].name
    holds = "probabilities" if measure == "annual_probability" else "annual_rates"
    _agree(table, "values", holds, Message("hazard_file.column_values", column=table.headings[measure], values=holds))
    if unit := stated_unit(table, "level"):
        _agree(table, "unit", unit, Message("hazard_file.levels_unit", unit=unit))
    meaning = _Meaning(unit or table.options.unit, 1.0 if holds == "probabilities" else None)
    levels = read_numbers(table, "level", units=[meaning.unit] if meaning.unit else [])
    table.ledger.skip(levels == 0, "level_zero")
    table.reject(
        ~levels.is_between(LEAST_SHAKING, MOST_SHAKING),
        "level",
        lambda cell: Message("hazard_file.not_a_level", cell=cell),
    )
    table.ignore(table.others)
    columns = {**_sites(table), "level": levels, "value": _values(table, measure, meaning), "line": table.ledger.lines}
    points = table.keep(columns).unique(["site", "longitude", "latitude", "level", "value"], keep="first")
    points = points.sort(pl.col("line").min().over("site"), "level", "line")
    _check_points(table, points, meaning)
    return points, meaning


def _check_points(table: Table, points: pl.DataFrame, meaning: _Meaning) -> None:
    """Skipping a point would change its curve in silence, so each of these refuses the file."""
    level, value = pl.col("level"), pl.col("value")
    moved = pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).first()) for name in ("longitude", "latitude"))
    rises, size = value > value.shift() * (1 + ROUNDING), pl.len().is_between(2, MAX_LEVELS)
    faults: list[tuple[pl.Expr, _Why]] = [
        (moved, Message("hazard_file.site_moved")),
        (level == level.shift(), lambda at: Message("hazard_file.level_twice", level=at)),
        (rises, lambda at: Message("hazard_curve.rises", level=at)),
        (~size, Message("hazard_file.levels_in_curve", most=MAX_LEVELS)),
    ]
    if meaning.years is not None:
        faults.append(((value == 1) & value.is_in([0.0, 1.0]).all(), Message("hazard_curve.only_certainties")))
    for fault, why in faults:
        _refuse_first(table, points, fault.over("site"), why)


def _refuse_first(table: Table, rows: pl.DataFrame, fault: pl.Expr, why: _Why) -> None:
    if not (faulty := rows.filter(fault)).is_empty():
        first = faulty.row(0, named=True)
        row = (table.ledger.lines == first["line"]).arg_true()[0]
        raise table.ledger.refusal(row, why if isinstance(why, Message) else why(first["level"]))


def _sites(table: Table) -> dict[str, pl.Series]:
    """A site with no name is known by its coordinates."""
    place = read_coordinates(table, required=table.layout.format is not None)
    if "site" in table and table.cells["site"].is_not_null().any():
        return {"site": read_names(table, "site"), **place}
    return {"site": pl.select(pl.format("{} {}", *place.values()).fill_null("unnamed")).to_series(), **place}


def _values(table: Table, name: str, meaning: _Meaning) -> pl.Series:
    if name == "return_period_years":
        periods = read_numbers(table, name, units=YEARS)
        table.reject(periods < 1 / MAX_ANNUAL_RATE, name, lambda cell: Message("hazard_file.not_a_period", cell=cell))
        return 1 / periods
    values = read_numbers(table, name, percent=meaning.years is not None)
    if meaning.years is None:
        outside = ~values.is_between(0, MAX_ANNUAL_RATE)
        table.reject(outside, name, lambda cell: Message("hazard_file.not_a_rate", cell=cell, most=MAX_ANNUAL_RATE))
    else:
        table.reject(~values.is_between(0, 1), name, lambda cell: Message("hazard_file.not_a_probability", cell=cell))
    return values


def _agree(table: Table, option: str, value: str, fact: Message) -> None:
    if (given := getattr(table.options, option)) not in (None, value):
        raise InvalidInput(Message("hazard_file.option_disagrees", fact=fact, option=option, given=given), option)
