"""Choosing, ordering and paging a stored table's rows, against the same done in plain Python."""

import csv
import io
import json
import random
import re
from datetime import date, timedelta

import polars as pl
import pytest

from spanlife import InvalidInput
from spanlife.reports.csv_export import csv_chunks
from spanlife_service.rows import selection
from spanlife_service.rows.query import RowQuery
from spanlife_service.rows.selection import Selection
from spanlife_service.store import parts
from spanlife_service.store.database import Database
from spanlife_service.store.migration import migrate
from spanlife_service.web.paging import RowPageQuery, row_page
from tests.service.stored import stored_table


def made_rows():
    draw = random.Random(1)

    def or_null(value):
        return None if draw.random() < 0.15 else value

    return [
        {
            "asset_id": f"B{draw.randrange(10_000)}",
            "name": or_null(draw.choice(["Mill Creek", "ﾏﾂｶﾜ橋", "Ｏld Ford", "a.c", "abc"])),
            "rating": or_null(draw.choice(["9", "10", "4", "N", "<5"])),
            "due_date": or_null(date(2022, 12, 25) + timedelta(draw.randrange(14))),
            "months": or_null(draw.choice([6, 12, 24])),
            "probability": or_null(draw.randrange(20) / 20),
            "overdue": or_null(draw.random() < 0.5),
            "*": draw.randrange(3),
            "^m.*$": draw.randrange(3),
            "unknown": None,
        }
        for _ in range(150)
    ]


ROWS = made_rows()


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    database = Database(f"sqlite:///{tmp_path_factory.mktemp('rows') / 'rows.db'}")
    migrate(database)
    yield database
    database.close()


@pytest.fixture(scope="module")
def table(database):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parts, "ROWS_PER_PART", 40)
        return stored_table(database, pl.DataFrame(ROWS))


def paged(table, **query):
    items, cursor = [], None
    while True:
        page = json.loads(row_page(table, RowPageQuery(limit=23, cursor=cursor, count=True, **query)).body)
        items += page["items"]
        if (cursor := page["next_cursor"]) is None:
            assert page["total"] == len(items)
            return items


def as_json(rows):
    return json.loads(json.dumps(rows, default=str))


@pytest.mark.parametrize("sign", ["", "-"])
@pytest.mark.parametrize("column", list(ROWS[0]))
def test_pages_and_downloads_are_sorted_stably_with_nulls_last(table, column, sign, monkeypatch):
    monkeypatch.setattr(selection, "_SORTED_AT_ONCE", 60)
    monkeypatch.setattr(selection, "_SPARE_ROWS", 10)
    monkeypatch.setattr(selection, "_FETCHED_AT_ONCE", 30)
    chosen = [row for row in ROWS if row["*"] >= 1]
    known = sorted((row for row in chosen if row[column] is not None), key=lambda row: row[column], reverse=bool(sign))
    expected = known + [row for row in chosen if row[column] is None]
    query = {"sort": sign + column, "min": ["*:1"]}

    assert paged(table, **query) == as_json(expected)
    assert pl.concat(Selection(table, RowQuery(**query)).frames()).to_dicts() == expected


@pytest.mark.parametrize(
    ("query", "column", "values"),
    [
        ({"filter": ["months:12.0", "months:"]}, "months", [12, None]),
        ({"filter": ["due_date:2023-01-01"]}, "due_date", [date(2023, 1, 1)]),
        ({"filter": ["rating:<5"]}, "rating", ["<5"]),
        ({"filter": ["^m.*$:2"]}, "^m.*$", [2]),
        ({"max": ["due_date:2022-12-26"]}, "due_date", [date(2022, 12, 25), date(2022, 12, 26)]),
        ({"min": ["probability:0.1"], "max": ["probability:0.2"]}, "probability", [0.1, 0.15, 0.2]),
        ({"min": ["months:6", "months:12.5"]}, "months", [24]),
        ({"min": ["rating:9"]}, "rating", ["9", "10"]),
        ({"min": ["rating:M"]}, "rating", ["N"]),
        ({"search": " mill c"}, "name", ["Mill Creek"]),
        ({"search": "マツカワ"}, "name", ["ﾏﾂｶﾜ橋"]),
        ({"search": "OLD"}, "name", ["Ｏld Ford"]),
        ({"search": "a.c"}, "name", ["a.c"]),
        ({"search": ROWS[99]["asset_id"].lower()}, "asset_id", [ROWS[99]["asset_id"]]),
    ],
)
def test_a_query_chooses_exactly_its_rows(table, query, column, values):
    expected = [row for row in ROWS if row[column] in values]

    assert expected
    assert paged(table, **query) == as_json(expected)


@pytest.mark.parametrize(
    ("parameter", "text", "remedy"),
    [
        ("filter", "due_date:<2023-01-01", "max=due_date:"),
        ("filter", "due_date:2023-02-30", "dates"),
        ("filter", "due_date:2023", "dates"),
        ("filter", "months:1.5", "whole"),
        ("filter", "probability:nan", "numbers"),
        ("filter", "probability:>0.1", "numbers"),
        ("filter", "overdue:yes", "true or false"),
        ("filter", "rating:<=4", "max=rating:"),
        ("filter", "unknown:<2023-01-01", "max=unknown:"),
        ("min", "rating:>4", "min=rating:"),
        ("min", "months:", "Give a value"),
        ("max", "due_date:1/2/2023", "dates"),
        ("max", "month:3", "'months'"),
        ("sort", "-month", "'months'"),
        ("sort", "+months", "minus"),
    ],
)
def test_what_cannot_fit_the_table_is_refused(table, parameter, text, remedy):
    with pytest.raises(InvalidInput, match=remedy) as refusal:
        Selection(table, RowQuery(**{parameter: text if parameter == "sort" else [text]}))

    assert refusal.value.faults[0].field == (parameter,)


def test_nothing_chosen_is_an_empty_page(database, table):
    assert paged(table, search="no such bridge", sort="months") == []
    assert paged(stored_table(database, pl.DataFrame(ROWS).clear()), sort="months") == []
    assert paged(stored_table(database, pl.DataFrame())) == []
    for sort in (None, "months"):
        assert json.loads(row_page(table, RowPageQuery(cursor="9999", sort=sort)).body)["items"] == []


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_no_cell_of_a_csv_is_a_formula_whatever_the_list_separator(separator):
    draw = random.Random(2)
    texts = ["a;=1+1", *("".join(draw.choices('a;;,\t\n\r" 　=+-@＝', k=draw.randrange(1, 7))) for _ in range(3000))]
    file = b"".join(csv_chunks([pl.DataFrame({"id": "x", "text;=1": texts})])).decode("utf-8-sig")

    cells = [cell for row in csv.reader(io.StringIO(file, newline=""), delimiter=separator) for cell in row]

    assert len(cells) > 3000
    assert [cell for cell in cells if re.match(r"\s*[=+\-@＝]", cell)] == []
