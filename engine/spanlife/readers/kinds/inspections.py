"""`inspections`: ratings over time, as records, as one column per year, as pairs, or as a national inventory."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

import polars as pl

from spanlife.core.datasets import Dataset, ReadOptions
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import limits
from spanlife.readers.cells import as_names, plain, rating_of, read_names, read_ratings, warn_of_lookalikes
from spanlife.readers.covariates import read_attribute, read_covariates, stack
from spanlife.readers.dates import join_date_parts, parse_date, read_dates, read_years
from spanlife.readers.fields import COUNT_HEADINGS, RATING, RATING_HEADINGS
from spanlife.readers.groups import fill_groups, warn_of_namesakes
from spanlife.readers.header import Field, Layout, key_of
from spanlife.readers.inventories import infobridge, nbi, xroad
from spanlife.readers.numbers import YEARS, read_counts, read_numbers
from spanlife.readers.records import COLUMNS, WHOLE_BRIDGE, Rated, Records, append_records, dataset_of, skip_unrated
from spanlife.readers.table import Table, read_table

ASSET_ID = Field(
    "asset_id",
    "(asset|bridge|structure|facility)(id|no|num|number|code|ref|reference)|(橋梁|施設|構造物)(id|番号|コード|no)|管理番号|作業用番号",
    "id|(asset|bridge|structure|facility)(name)?|(橋梁|施設|構造物)名称?|橋名",
)
COMPONENT = Field("component", "(component|element|member|part)(name|type)?|部材(名|種別|区分)?|部位")
DATE = Field(
    "date",
    "(insp(ection)?|survey)date|dateof(inspection|survey)|(date)?inspected(on|at)?|(点検|調査|診断)(実施)?(年月日|日)|年月日|日付",
    "(点検|調査|診断)(実施)?年月",
    "(inspection|survey|fiscal)?year|yearofinspection|((点検|調査|診断)(実施)?)?年度?",
)
YEAR_BUILT = Field(
    "year_built",
    "(yr|date)built|built(year|in)?|(construction|build)year|yearof?construct(ion|ed)|yearconstructed|(架設|建設|竣工|完成)年(度|次|月|月日)?(西暦)?",
    "供用(開始)?年(度|月|月日)?",
)
FREQUENCY = Field("inspection_frequency_months", "inspection(frequency|interval)(in)?months|点検(頻度|間隔)[ヶか]?月")
_YEAR = re.compile(r"(?:fy ?)?(?:19|20)\d\d(?:\.0)?(?: ?年度?)?|(?:昭和|平成|令和|[shr])(?:元|\d\d?)(?:年度?)?")


def _date_of_column(heading: str) -> date | None:
    """The date of a column headed 2019, H28年度, 2019-10-21 or `rating 2019`."""
    text = unicodedata.normalize("NFKC", heading).lower()
    if re.fullmatch(r"(19|20)\d\d[-/年]\d[\d\-/月日 :]*", text):
        return parse_date(text)
    year = _YEAR.search(text)
    rest = key_of(text.replace(year[0], "", 1)) if year else ""
    return parse_date(year[0]) if year and (not rest or re.fullmatch(f"{RATING_HEADINGS}|点検(結果)?", rest)) else None


RECORDS = Layout((ASSET_ID, DATE, RATING), (COMPONENT, YEAR_BUILT, FREQUENCY))
BY_YEAR = Layout((ASSET_ID,), RECORDS.optional, series=_date_of_column, series_name=Message("reader.series.years"))
PAIRS = Layout(
    required=(
        Field(
            "from_rating",
            "from(state)?|(rating|state)(from|before)|previous(rating|state)|前回の?(判定(区分)?|健全度|評価)",
        ),
        Field(
            "to_rating",
            "to(state)?|(rating|state)(to|after)|(next|current)(rating|state)|今回の?(判定(区分)?|健全度|評価)",
        ),
        Field("interval_years", "(inspection)?interval(in)?(years?|yrs?)|(点検)?間隔年数?", "years|点検間隔"),
    ),
    optional=(Field("count", COUNT_HEADINGS, "n"), ASSET_ID, COMPONENT),
)
_READERS = {nbi.LAYOUT: nbi.records_of, infobridge.LAYOUT: infobridge.records_of, xroad.LAYOUT: xroad.records_of}
_LAYOUTS = [*_READERS, RECORDS, PAIRS, BY_YEAR]


def read(content: bytes, options: ReadOptions) -> Dataset:
    table = read_table(content, options, _LAYOUTS)
    if table.layout is PAIRS:
        return _pairs(table)
    records = _READERS.get(table.layout, _records)(table)
    table.cells.clear()  # A national file's text is as large as the records that are about to be built.
    return dataset_of(table, records)


def append(previous: Dataset, added: Dataset) -> Dataset:
    if (previous.assets is None) != (added.assets is None):
        raise InvalidInput(
            Message("inspections_file.records_to_pairs")
            if previous.assets is None
            else Message("inspections_file.pairs_to_records")
        )
    if previous.assets is not None:
        return append_records(previous, added)
    rows, warnings = stack(previous.rows, added.rows)
    limits.DATASET_ROWS.check(rows.height)
    if "component" in rows:
        rows = rows.with_columns(pl.col("component").fill_null(WHOLE_BRIDGE))
    update = {"rows": rows.height, "warnings": [*added.report.warnings, *warnings]}
    return replace(added, rows=rows, report=added.report.model_copy(update=update))


def _records(table: Table) -> Records:
    fill_groups(table)
    years = _year_columns(table)
    if table.layout is RECORDS and years:
        table.ledger.warn(Message("year_columns_unused.beside_rating", rating=table.headings["rating"], columns=years))
    names = ["rating"] if table.layout is RECORDS else list(years)
    ratings = [read_ratings(table, name) for name in names]
    if table.layout is BY_YEAR:
        _warn_of_unread_years(table, years, ratings)
    seen = skip_unrated(table, ratings)
    asset_ids = read_names(table, "asset_id")
    components = _components(table) if "component" in table else WHOLE_BRIDGE
    dates: list[pl.Series | pl.Expr] = (
        [_dates(table)] if table.layout is RECORDS else [pl.lit(day) for day in years.values()]
    )
    attributes = {"year_built": read_years(table, "year_built")} if "year_built" in table else {}
    if FREQUENCY.name in table:
        attributes[FREQUENCY.name] = read_attribute(table, FREQUENCY.name)
    others = [name for name in table.others if name not in names]
    table.ignore(name for name in others if name in COLUMNS)
    attributes |= read_covariates(table, [name for name in others if name not in COLUMNS])
    warn_of_namesakes(table, asset_ids, attributes)
    origins = table.origins([*COLUMNS, *attributes])
    if table.layout is BY_YEAR:
        origins |= dict.fromkeys(("date", "rating"), ", ".join(table.headings[name] for name in names))
    rated = [Rated(column, components, day) for column, day in zip(ratings, dates, strict=True)]
    return Records(asset_ids, rated, attributes, origins, seen)


def _year_columns(table: Table) -> dict[str, date]:
    years = {name: day for name in table.others if (day := _date_of_column(name))}
    if table.layout is BY_YEAR and len(set(years.values())) < len(years):
        raise InvalidInput(Message("inspections_file.year_twice", columns=years))
    spans = [name for name in table.others if _is_span_of_years(name)]
    if table.layout is BY_YEAR and not set(spans) <= set(years):
        # Otherwise 2011/12 would pass for a December, and 2012/13 for a covariate.
        raise InvalidInput(Message("inspections_file.two_years", columns=spans))
    return years


def _is_span_of_years(heading: str) -> bool:
    parts = re.fullmatch(r"(\d{4}) ?[-/–] ?(?:\d\d)?(\d\d)", heading)
    return parts is not None and (int(parts[1]) + 1) % 100 == int(parts[2])


def _warn_of_unread_years(table: Table, years: Collection[str], ratings: Sequence[pl.Series]) -> None:
    """Of columns such as `2019 (special)`, which have a year in the heading and the other years' ratings below it."""
    known = set(pl.concat(column.drop_nulls().unique() for column in ratings))

    def holds_ratings(name: str) -> bool:
        values = set(map(rating_of, table.cells[name].drop_nulls().unique()))
        return 2 * len(values & known) > len(values)

    unread = [
        name
        for name in table.others
        if name not in years and _YEAR.search(unicodedata.normalize("NFKC", name).lower()) and holds_ratings(name)
    ]
    if unread:
        table.ledger.warn(Message("year_columns_unused.other_words", columns=unread))


def _dates(table: Table) -> pl.Series:
    join_date_parts(table, "date")
    dates = read_dates(table, "date")
    table.reject(dates.is_null(), "date", Message("inspections_file.no_date"))
    return dates


def _components(table: Table) -> pl.Series:
    components = plain(table.cells["component"])
    warn_of_lookalikes(table, "component", components)
    if components.is_not_null().any():
        table.ledger.warn_of(
            components.is_null(), lambda rows: Message("components_empty", component=WHOLE_BRIDGE, rows=rows)
        )
    return components.fill_null(WHOLE_BRIDGE)


def _pairs(table: Table) -> Dataset:
    columns: dict[str, pl.Series | pl.Expr] = {}
    for name in ("from_rating", "to_rating"):
        columns[name] = ratings = read_ratings(table, name)
        table.ledger.skip(ratings.is_null(), "no_rating")
    columns["interval_years"] = intervals = read_numbers(table, "interval_years", units=YEARS)
    outside = ~intervals.is_between(0, 1000, closed="right")
    table.reject(outside, "interval_years", lambda cell: Message("inspections_file.not_an_interval", cell=cell))
    columns["count"] = read_counts(table, "count") if "count" in table else pl.lit(1, pl.Int64)
    for name in () if "count" in table else table.others:
        if re.fullmatch("num(ber)?|freq(uency)?|weight|pairs|cases|observations|頻度|回数", key_of(name)):
            table.ledger.warn(Message("counts_assumed", column=name))
    if "asset_id" in table:
        columns["asset_id"] = as_names(table.cells["asset_id"])
    if "component" in table:
        columns["component"] = _components(table)
    rows = table.keep(columns | read_covariates(table, table.others))
    return Dataset(rows, table.report("inspections", rows.height, table.origins(rows.columns)))
