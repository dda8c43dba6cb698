"""`counts`: how many members had each rating at each age."""

import re
from dataclasses import replace

import polars as pl

from spanlife.core.datasets import Dataset, ReadOptions
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import limits
from spanlife.readers.cells import DASHES, SPREADSHEET_ERROR, rating_of, read_ratings
from spanlife.readers.fields import AGE_YEARS, COUNT, COUNT_HEADINGS, RATING
from spanlife.readers.header import Field, Layout, key_of
from spanlife.readers.numbers import parse_numbers, read_ages, read_counts
from spanlife.readers.spellings import as_stored
from spanlife.readers.table import TOTAL, Table, read_table

_NOT_A_RATING = re.compile(
    r"all|no|id|index|unnamed\d+|(inspection|survey)?(year|date)|remarks?|notes?|comments?|total.+|備考|番号|(点検|調査)?年度?"
    r"|(year)?built|average.+|mean.*|samplesize|(架設|建設)年度?|平均.*|(橋梁|総|標本)数|.*(percent|割合|比率)"
)


def _is_rating(heading: str) -> bool:
    return not (heading == "n" or re.search(TOTAL, heading) or _NOT_A_RATING.fullmatch(key_of(heading)))


LONG = Layout((AGE_YEARS, RATING, Field("count", COUNT_HEADINGS, "n|number|members|frequency")))
WIDE = Layout((AGE_YEARS,), optional=(RATING, COUNT), series=_is_rating, series_name=Message("reader.series.ratings"))


def read(content: bytes, options: ReadOptions) -> Dataset:
    table = read_table(content, options, [LONG, WIDE])
    rows, origins = _long(table) if table.layout is LONG else _wide(table)
    if rows["count"].sum() == 0:
        raise InvalidInput(Message("counts_file.all_zero"))
    return Dataset(rows, table.report("counts", rows.height, origins))


def append(previous: Dataset, added: Dataset) -> Dataset:
    rows = pl.concat([previous.rows, as_stored(previous.rows, added.rows, "rating")])
    limits.DATASET_ROWS.check(rows.height)
    return replace(added, rows=rows, report=added.report.model_copy(update={"rows": rows.height}))


def _long(table: Table) -> tuple[pl.DataFrame, dict[str, str]]:
    ratings = read_ratings(table, "rating")
    table.ledger.skip(ratings.is_null(), "no_rating")
    table.ledger.skip(ratings.str.contains(TOTAL), "total")
    table.ignore(table.others)
    rows = table.keep({"age_years": read_ages(table), "rating": ratings, "count": read_counts(table, "count")})
    return rows, table.origins(rows.columns)


def _wide(table: Table) -> tuple[pl.DataFrame, dict[str, str]]:
    for present, absent in (("rating", "count"), ("count", "rating")):
        if present in table and not _count_is_total(table):
            raise InvalidInput(Message("counts_file.half_long", present=present, absent=absent))
    ratings = _rating_columns(table)
    table.ignore(name for name in table.others if name not in ratings.values())
    ages = read_ages(table)
    counts = [read_counts(table, name, required=False, empty_words=DASHES) for name in ratings.values()]
    empty = pl.select(pl.any_horizontal(column.is_null() for column in counts)).to_series()
    table.ledger.warn_of(empty, lambda rows: Message("counts_empty", rows=rows))
    limits.ROWS.check(len(ages) * len(ratings))
    wide = table.keep({"age_years": ages, "count": pl.concat_list(column.fill_null(0) for column in counts)})
    rows = wide.select("age_years", pl.lit(list(ratings)).alias("rating"), "count").explode("rating", "count")
    headings = ", ".join(table.headings[name] for name in ratings.values())
    return rows, {"age_years": table.headings["age_years"], "rating": headings, "count": headings}


def _count_is_total(table: Table) -> bool:
    """Whether a column such as 部材数 only adds up the ratings' columns beside it."""
    names = [name for name in table.others if _is_rating(name)]
    if "rating" in table or len(names) < 2:
        return False
    total, *parts = (parse_numbers(table, name, table.cells[name], whole=True) for name in ("count", *names))
    return not table.ledger.among_kept(total.ne_missing(pl.select(pl.sum_horizontal(parts)).to_series())).any()


def _rating_columns(table: Table) -> dict[str, str]:
    """The table's column for each rating. A column of words is a remark, whatever its heading."""
    columns: dict[str, str] = {}
    not_rated = {rating_of(word) for word in table.options.missing}
    for name in filter(_is_rating, table.others):
        cells = table.cells[name].filter(table.ledger.kept).drop_nulls()
        is_words = len(cells) > 0 and not (cells.str.contains(rf"\d|{SPREADSHEET_ERROR}") | cells.is_in(DASHES)).any()
        if not is_words and rating_of(name) not in not_rated and columns.setdefault(rating_of(name), name) != name:
            raise InvalidInput(Message("counts_file.rating_twice", rating=rating_of(name)), column=name)
    if len(columns) < 2:
        raise InvalidInput(Message("counts_file.no_ratings"))
    return columns
