import io
import random
from dataclasses import replace
from datetime import date, datetime

import openpyxl
import polars as pl
import pytest

from spanlife.core.notices import by_severity
from spanlife.reports import workbook
from spanlife.reports.source import FinishedJob
from tests.reports.pages import example


def sheets(content):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))}


def with_tables(tables):
    outcome = example("fault-tree")
    sizes = {name: table.height for name, table in tables.items()}
    return replace(outcome, tables=tables, result=outcome.result | {"tables": sizes})


@pytest.mark.parametrize("analysis", ["deterioration-fit", "inspection-interval", "inspection-plan"])
def test_a_workbook_has_the_whole_result(analysis):
    outcome = example(analysis)

    book = sheets(outcome.workbook())

    assert dict(book["key_figures"][1:]) == pytest.approx(outcome.result["key_figures"])
    assert book["warnings"][1:] == [
        (w.code, w.message, w.text("ja"), w.severity) for w in by_severity(outcome.result["warnings"])
    ]
    assert ("Analysis", analysis) in book["provenance"]
    for name, table in outcome.tables.items():
        assert (list(book[name][0]), len(book[name]) - 1) == (table.columns, table.height)


@pytest.mark.parametrize(("rows", "sizes"), [(0, [0]), (10, [10]), (11, [10, 1]), (30, [10, 10, 10])])
def test_a_long_table_continues_on_further_sheets(monkeypatch, rows, sizes):
    monkeypatch.setattr(workbook, "ROWS_PER_SHEET", 10)
    table = pl.DataFrame({"n": pl.int_range(rows, eager=True)})
    job = replace(FinishedJob.of(with_tables({"long": table})), frames=lambda _: list(table.iter_slices(7)) or [table])

    book = sheets(workbook.workbook_bytes(job))

    parts = book["contents"][1:]
    assert [(first, size) for _, _, first, size in parts] == [(10 * n + 1, size) for n, size in enumerate(sizes)]
    assert [n for name, *_ in parts for (n,) in book[name][1:]] == list(range(rows))


def test_names_that_excel_forbids_are_made_fit_and_listed():
    names = ["a" * 40, "a" * 41, "Warnings", "history", "x/y[1]"]

    book = sheets(with_tables({name: pl.DataFrame({"name": [name]}) for name in names}).workbook())

    assert [book[sheet][1] for sheet, *_ in book["contents"][1:]] == [(name,) for name in names]
    assert max(map(len, book)) == 31


def test_values_that_excel_cannot_hold_are_not_changed_in_silence():
    values = {"day": [date(2024, 2, 29)], "old": [date(1899, 1, 1)], "big": [2**53 + 1], "long": ["🌉" * 20_000]}

    day, old, big, long = sheets(with_tables({"t": pl.DataFrame(values)}).workbook())["t"][1]

    assert (day, old, big) == (datetime.fromisoformat("2024-02-29"), "1899-01-01", str(2**53 + 1))
    assert len(long.encode("utf-16-le")) <= 2 * 32_767
    assert long.endswith("has all 20,000 characters]")


def test_every_cell_reads_back_in_another_reader_as_it_was():
    draw = random.Random(0)
    pieces = [*'a &\n\r\t\x01_橋🌉"', "<r>", "</r>", "]]>", "=1", "_x0041_"]
    columns = {
        "text": lambda: "".join(draw.choices(pieces, k=draw.randrange(1, 5))),
        "A": lambda: draw.uniform(-1, 1) * 10.0 ** draw.randrange(-30, 30),
        "row": lambda: draw.randrange(-(10**14), 10**14),
        "flag": lambda: draw.random() < 0.5,
        "day": lambda: date.fromordinal(draw.randrange(700_000, 760_000)),
    }
    table = pl.DataFrame(
        {name: [make() if draw.random() < 0.9 else None for _ in range(500)] for name, make in columns.items()}
    )
    table = table.with_columns(n=pl.int_range(500))

    content = with_tables({"t": table}).workbook()

    read = pl.read_excel(content, sheet_name="t", engine="calamine")
    assert read.to_dicts() == table.to_dicts()
    assert openpyxl.load_workbook(io.BytesIO(content), read_only=True)["t"].calculate_dimension() == "A1:F501"
