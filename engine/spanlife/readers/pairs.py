"""Inspections as pairs of ratings, each with the time between the two."""

import re

import polars as pl

from spanlife.core.datasets import Dataset
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers.cells import as_names, read_ratings
from spanlife.readers.components import read_components
from spanlife.readers.covariates import read_covariates
from spanlife.readers.fields import ASSET_ID, COMPONENT, COUNT_HEADINGS
from spanlife.readers.header import Field, Layout, key_of
from spanlife.readers.numbers import read_counts, read_durations
from spanlife.readers.table import Table
from spanlife.readers.units import time_unit

_LONGEST_USUAL_YEARS = 12
"""No owner inspects this seldom, so intervals like these with no stated unit are more likely months."""

LAYOUT = Layout(
    required=(
        Field(
            "from_rating",
            "from(state)?|(rating|state)(from|before)|previous(rating|state)|前回の?(判定(区分)?|健全度|評価)",
        ),
        Field(
            "to_rating",
            "to(state)?|(rating|state)(to|after)|(next|current)(rating|state)|今回の?(判定(区分)?|健全度|評価)",
        ),
        Field(
            "interval_years",
            "(inspection)?interval(in)?(years?|yrs?)|(点検)?間隔年数?",
            "years|点検間隔",
            "(inspection)?interval(in)?(months?|days?)?|months|days|(点検)?間隔([ヶケかカヵ]?月|日)数?",
            "(insp(ection)?)?(interval|elapsed|gap|dt)(in)?(years|yrs|months?|mths|mos?|weeks|days)"
            "|(years|months|days)(between(inspections)?|elapsed)|経過[年月日]数",
        ),
    ),
    optional=(Field("count", COUNT_HEADINGS, "n"), ASSET_ID, COMPONENT),
)


def read_pairs(table: Table) -> Dataset:
    columns: dict[str, pl.Series | pl.Expr] = {}
    for name in ("from_rating", "to_rating"):
        columns[name] = ratings = read_ratings(table, name)
        table.ledger.skip(ratings.is_null(), "no_rating")
    columns["interval_years"] = _intervals(table)
    columns["count"] = read_counts(table, "count") if "count" in table else pl.lit(1, pl.Int64)
    for name in () if "count" in table else table.others:
        if re.fullmatch("num(ber)?|freq(uency)?|weight|pairs|cases|observations|頻度|回数", key_of(name)):
            table.ledger.warn(Message("counts_assumed", column=name))
    if "asset_id" in table:
        columns["asset_id"] = as_names(table.cells["asset_id"])
    if "component" in table:
        columns["component"] = read_components(table)
    rows = table.keep(columns | read_covariates(table, table.others))
    return Dataset(rows, table.report("inspections", rows.height, table.origins(rows.columns)))


def _intervals(table: Table) -> pl.Series:
    stated, given, heading = (
        time_unit(table, "interval_years"),
        table.options.interval_unit,
        table.headings["interval_years"],
    )
    if stated and given and stated != given:
        raise InvalidInput(Message("inspections_file.units_disagree", stated=stated, given=given), column=heading)
    intervals = read_durations(table, "interval_years", unit=given)
    usual = intervals.filter(table.ledger.kept).median()
    if not (stated or given) and isinstance(usual, float) and usual >= _LONGEST_USUAL_YEARS:
        raise InvalidInput(Message("inspections_file.interval_unit", usual=usual), column=heading)
    outside = ~intervals.is_between(0, 1000, closed="right")
    table.reject(outside, "interval_years", lambda cell: Message("inspections_file.not_an_interval", cell=cell))
    return intervals
