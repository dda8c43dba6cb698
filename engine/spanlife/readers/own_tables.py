"""Inspection records in an owner's own table, as opposed to a national inventory."""

import re
from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from spanlife.core.datasets import ReadOptions
from spanlife.core.errors import InvalidInput, repeats
from spanlife.messages import Message
from spanlife.readers import attributes, pairs, rating_columns
from spanlife.readers.cells import each_distinct, read_names
from spanlife.readers.components import read_components
from spanlife.readers.covariates import read_attribute, read_covariates
from spanlife.readers.dates import join_date_parts, parse_date, read_dates, read_years, short_dates
from spanlife.readers.fields import ASSET_ID, COMPONENT, RATING
from spanlife.readers.groups import fill_groups
from spanlife.readers.header import Field, Layout, key_of
from spanlife.readers.identities import ROW_NUMBER, warn_of_better_id, warn_of_row_numbers
from spanlife.readers.inventories import fhwa
from spanlife.readers.records import COLUMNS, WHOLE_BRIDGE, Rated, Records, skip_unrated
from spanlife.readers.table import Table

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

# Rarer headings. They count only where the usual ones give no table, so that a file keeps the reading that it had.
_ANY_ID = ASSET_ID.also(
    "bin|(nbi)?struct(ure)?(id|no|num|nbr|number)(008|8)?|(nbi|br|brdg|bridge|str|site)(id|no|num|nbr|number|key)|sfn",
    "(橋梁|施設)(管理|整理)番号|整理番号",
    "rowid|featureid",
)
_LAST = "(last|latest|mostrecent|recent|current)"
_ANY_DATE = DATE.also(
    f"(dateof)?{_LAST}?(routine)?insp(ect(ion|ed)?)?(date|dt|on)?(mmyy|yymm|090)?|(最新|直近|前回|最終)の?点検(実施)?(年月日|日)",
    f"{_LAST}?insp(ection)?(yr|year)|yearof{_LAST}inspection|(最新|直近|前回|最終)の?点検(実施)?(年月|年度?)",
)
_ANY_RATING = RATING.also(
    f"{_LAST}?(bridge|structure|overall)?(cond(ition)?)(rating|category|class(ification)?|index|state)?|{_LAST}(rating|bci)"
    "|(bridge|structure)rating|(最新|直近|橋梁?[毎ごと]*)の?(判定区分|健全[度性])|健全[度性]の?(判定|診断)(区分|結果)?|点検結果(判定区分)?"
)


def layouts(options: ReadOptions) -> list[Layout]:
    """In the order in which they are tried. An option that supplies the ID or the date frees the table of it."""
    optional = (COMPONENT, YEAR_BUILT, FREQUENCY)

    def layout(*fields: Field) -> Layout:
        dated = tuple(field for field in fields if field.name == "date" and options.date)
        needed = (
            field for field in fields if field not in dated and not (field.name == "asset_id" and options.row_ids)
        )
        return Layout(tuple(needed), (*dated, *optional))

    by_year = replace(
        layout(_ANY_ID),
        series=rating_columns.date_of_column,
        series_name=Message("reader.series.years"),
        series_holds=rating_columns.holds_ratings,
    )
    by_grade = replace(
        layout(_ANY_ID, _ANY_DATE),
        series=rating_columns.grade_of_column,
        series_name=Message("reader.series.grades"),
        series_holds=rating_columns.holds_marks,
        is_rare=True,
    )
    by_component = replace(
        layout(_ANY_ID, _ANY_DATE),
        series=rating_columns.component_of_column,
        series_name=Message("reader.series.components"),
        series_holds=rating_columns.holds_components,
        is_rare=True,
    )
    usual = layout(ASSET_ID, _ANY_DATE if options.date else DATE, RATING)
    return [usual, pairs.LAYOUT, by_grade, by_year, layout(_ANY_ID, _ANY_DATE, _ANY_RATING), by_component]


def records_of(table: Table) -> Records:
    if table.options.row_ids:
        table.cells["asset_id"], table.headings["asset_id"] = "row-" + table.ledger.lines.cast(pl.String), ROW_NUMBER
        table.others = [name for name in table.others if name != "asset_id"]
    fill_groups(table)
    names, ratings = _ratings(table)
    seen = skip_unrated(table, ratings)
    asset_ids = read_names(table, "asset_id")
    rated = _rated(table, names, ratings)
    others = [name for name in table.others if name not in names]
    table.ignore(name for name in others if name in COLUMNS)
    columns = {"year_built": read_years(table, "year_built")} if "year_built" in table else {}
    if FREQUENCY.name in table:
        columns[FREQUENCY.name] = read_attribute(table, FREQUENCY.name)
    covariates = read_covariates(table, [name for name in others if name not in COLUMNS])
    known, origins = attributes.known_attributes(table, covariates)
    if number := _passed_over(
        table, _ANY_ID, covariates, unlike="rowid|featureid|整理番号|id|.*(name|名称?)|asset|bridge|structure|facility"
    ):
        warn_of_better_id(table, rated[0].keys(asset_ids), table.cells[number], table.headings[number])
    if "name" in known and not any(each.code == "id_is_row_number" for each in table.ledger.warnings):
        warn_of_row_numbers(table, rated[0].keys(asset_ids), known["name"], origins["name"])
    by_year = table.layout.series is rating_columns.date_of_column
    if "year_built" not in table and (
        found := attributes.year_built(table, covariates, None if by_year else rated[0].keys(asset_ids))
    ):
        columns["year_built"], origins["year_built"] = found
    origins = table.origins([*COLUMNS, *columns, *covariates]) | origins
    origins |= dict.fromkeys(
        ("date", "rating") if by_year else ("rating",), ", ".join(table.headings[name] for name in names)
    )
    return Records(asset_ids, rated, columns | covariates | known, origins, seen)


def _passed_over(table: Table, field: Field, names: Iterable[str], unlike: str) -> str | None:
    """Another column that could be the field, unless the caller chose one. Its key must not match `unlike`."""
    if any(key_of(option.partition(":")[0]) == key_of(field.name) for option in table.options.column):
        return None
    others = [name for name in names if not re.fullmatch(unlike, key_of(name))]
    found = field.find(dict(enumerate(map(key_of, others))))
    return others[found[0]] if found else None


def _ratings(table: Table) -> tuple[list[str], list[pl.Series]]:
    """The columns that hold ratings, and what they hold."""
    series, years = table.layout.series, rating_columns.year_columns(table)
    if series is rating_columns.date_of_column:
        rating_columns.check_years(table, years)
        ratings = [rating_columns.read_rated(table, name) for name in years]
        rating_columns.warn_of_unread_years(table, years, ratings)
        return list(years), ratings
    names = ["rating"] if series is None else list(filter(series, table.others))
    if years:
        heading = ", ".join(table.headings[name] for name in names)
        table.ledger.warn(Message("year_columns_unused.beside_rating", rating=heading, columns=years))
    if series is rating_columns.grade_of_column:
        return names, [rating_columns.marked_grades(table, names)]
    if series is rating_columns.component_of_column:
        table.cells |= {name: each_distinct(table.cells[name], fhwa.bare_code) for name in names}
    return names, [rating_columns.read_rated(table, name, fhwa.NO_SUCH_COMPONENT if series else ()) for name in names]


def _rated(table: Table, names: list[str], ratings: list[pl.Series]) -> list[Rated]:
    series = table.layout.series
    components = read_components(table) if "component" in table else WHOLE_BRIDGE
    if series is rating_columns.date_of_column:
        return [Rated(column, components, pl.lit(series(name))) for name, column in zip(names, ratings, strict=True)]
    dates = _dates(table)
    if series is not rating_columns.component_of_column:
        return [Rated(ratings[0], components, dates)]
    parts = [str(rating_columns.component_of_column(name)) for name in names]
    if twice := repeats(parts):
        raise InvalidInput(Message("inspections_file.component_twice", components=twice, columns=names))
    absent = [fhwa.is_absent(table.cells[name]) for name in names]
    return [Rated(*each) for each in zip(ratings, parts, [dates] * len(names), absent, strict=True)]


def _dates(table: Table) -> pl.Series:
    if "date" not in table:
        return pl.repeat(table.options.date, len(table.ledger.lines), dtype=pl.Date, eager=True)
    join_date_parts(table, "date")
    dates = read_dates(table, "date", short_dates(table, "date"))
    dates = dates.fill_null(table.options.date) if table.options.date else dates
    table.reject(dates.is_null(), "date", Message("inspections_file.no_date"))
    _warn_of_better_date(table, dates)
    return dates


def _warn_of_better_date(table: Table, dates: pl.Series) -> None:
    """A bare `Year` or `Date` may be that of building or of the export, where another heading names the inspection."""
    if key_of(table.headings["date"]) not in ("year", "date", "年", "年度", "日付", "年月日"):
        return
    if other := _passed_over(table, _ANY_DATE, table.others, unlike="year|date|fiscalyear|年度?|前回.*"):
        theirs = each_distinct(
            table.cells[other], lambda text: parse_date(text, "mdy") or parse_date(text, "dmy"), pl.Date
        )
        apart = (theirs.dt.year() - dates.dt.year()).abs().filter(table.ledger.kept).drop_nulls()
        if 4 * (apart > 1).sum() > len(apart):
            table.ledger.warn(Message("date_in_doubt", column=table.headings["date"], other=table.headings[other]))
