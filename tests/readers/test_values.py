"""Dates, numbers and ratings."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spanlife.readers.dates import parse_date, parse_month_year
from tests.readers.files import read, refusal, warnings, workbook


def with_dates(*dates, heading="date"):
    return f"asset_id,{heading},rating\n" + "".join(f"A{index},{day},7\n" for index, day in enumerate(dates))


def with_numbers(*numbers, separator=";"):
    rows = [["asset_id", "date", "rating", "x"], *([f"A{i}", "2020", "7", f'"{x}"'] for i, x in enumerate(numbers))]
    return "\n".join(map(separator.join, rows))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("平成26年11月5日", "2014-11-05"),
        ("R1.10.21", "2019-10-21"),
        ("令和元年５月１日（水）", "2019-05-01"),
        ("㍻28年度", "2016-10-01"),
        ("H28年度", "2016-10-01"),
        ("FY2016", "2016-10-01"),
        ("S42", "1967-07-01"),
        ("H26.3", "2014-03-15"),
        ("2021年6月", "2021-06-15"),
        ("202110", "2021-10-15"),
        ("20211003", "2021-10-03"),
        ("10/2021", "2021-10-15"),
        ("2021", "2021-07-01"),
        ("2021.0", "2021-07-01"),
        ("2022/4/9 0:00", "2022-04-09"),
        ("2022-04-09T23:30:00.000+09:00", "2022-04-09"),
        ("5 Nov 2014", "2014-11-05"),
        ("November 5th, 2014", "2014-11-05"),
        ("05-Nov-14", "2014-11-05"),
        ("Sept 2014", "2014-09-15"),
        ("43831", "2020-01-01"),
        ("1577836800000", "2020-01-01"),
    ],
)
def test_date(text, expected):
    assert parse_date(text) == date.fromisoformat(expected)


@pytest.mark.parametrize("text", ["2021-02-30", "2019.1", "H0", "H99", "28", "202113", "1/2/2020", "soon", "9999"])
def test_not_a_date(text):
    assert parse_date(text) is None


def test_month_and_year_of_the_inventory():
    assert [parse_month_year(text) for text in ("717", "1250", "0151", "1317")] == [
        date(2017, 7, 15),
        date(2050, 12, 15),
        date(1951, 1, 15),
        None,
    ]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.dates(date(1960, 1, 1), date(2024, 1, 1)), min_size=1, max_size=4), st.sampled_from(["dmy", "mdy"]))
def test_day_and_month_are_read_rightly_or_asked_for(dates, order):
    text = with_dates(*(day.strftime("%d/%m/%Y" if order == "dmy" else "%m/%d/%Y") for day in dates))
    if any(day.day > 12 for day in dates) or all(day.day == day.month for day in dates):
        assert read(text).rows["date"].to_list() == dates
    else:
        assert "date_order" in refusal(text)
    assert read(text, date_order=order).rows["date"].to_list() == dates


@pytest.mark.parametrize("dates", [("13/01/2020", "01/13/2020"), ("26.11.5",), ("21/10/19",)])
def test_doubtful_date_order(dates):
    assert "date_order" in refusal(with_dates(*dates))


def test_year_under_a_fiscal_heading():
    assert read(with_dates("2016", "R3", heading="点検年度")).rows["date"].to_list() == [
        date(2016, 10, 1),
        date(2021, 10, 1),
    ]


def test_year_month_and_day_in_columns_of_their_own():
    text = "asset_id,year,month,day,rating\nA,2020,3,9,7\nB,2020,Nov,,7\nC,2020,,,7\n"
    assert read(text).rows["date"].to_list() == [date(2020, 3, 9), date(2020, 11, 15), date(2020, 7, 1)]
    fiscal = "asset_id,点検年度,月,rating\nA,2020,3月,7\nB,2020,4月,7\n"
    assert read(fiscal).rows["date"].to_list() == [date(2021, 3, 15), date(2020, 4, 15)]


def test_odd_dates_are_pointed_out():
    assert warnings(read(with_dates("43831", "2199-01-01"))) == ["excel_serial_dates", "future_dates"]
    assert "line 3, column date" in refusal(with_dates("2020", ""))
    assert "line 2, column date" in refusal(with_dates("1020-01-01"))


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (("1.234", "2,5"), ";", [1234, 2.5]),
        (("1.234", "2.5"), ";", [1.234, 2.5]),
        (("1,234", "0,125"), ";", [1.234, 0.125]),
        (("1,234", "1,234,567"), ",", [1234, 1234567]),
        (("1.234", "1,234.5"), ",", [1.234, 1234.5]),
        (("1\xa0234,5", "−2", "1,5E-03"), ";", [1234.5, -2, 0.0015]),
        (("NaN", "n/a", "3"), ",", [None, None, 3]),
    ],
)
def test_numbers(cells, separator, expected):
    assert read(with_numbers(*cells, separator=separator)).rows["x"].to_list() == expected


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_doubtful_decimal_mark(cell, point, comma):
    text = with_numbers(cell, "7")
    assert 'decimal="comma"' in refusal(text)
    assert [read(text, decimal=mark).rows["x"][0] for mark in ("point", "comma")] == [point, comma]


def test_numbers_typed_as_text_in_a_workbook():
    content = workbook({"a": [["asset_id", "date", "rating", "x"], ["A", 2020, "72,5", "12.500"]]})
    assert 'decimal="comma"' in refusal(content)
    assert read(content, decimal="comma").rows["x"][0] == 12500


def test_another_column_settles_the_decimal_mark():
    assert read("asset_id;date;rating;x\n1.5;2020;72,5;1.234\n").rows.select("rating", "x").row(0) == ("72.5", 1234)


@pytest.mark.parametrize("odd", ["about 3", "inf", "1e999"])
def test_column_of_numbers_with_text_in_it(odd):
    dataset = read(with_numbers("1", "2", odd))
    assert (dataset.rows["x"].to_list(), warnings(dataset)) == (["1", "2", odd], ["mixed_column"])


def test_codes_keep_their_zeros():
    assert read(with_numbers("01", "12")).rows["x"].to_list() == ["01", "12"]


def test_ratings_have_one_spelling():
    text = "asset_id,date,rating\nA,2020,Ⅱ\nB,2020,7.0\nC,2020, ７ \nD,2020,72.50\nE,2020,0.0\nF,2020,-\n"
    assert read(text).rows["rating"].to_list() == ["II", "7", "7", "72.5", "0"]
    assert read(text, missing="0").rows["rating"].to_list() == ["II", "7", "7", "72.5"]


def test_spoilt_ids():
    assert "rounded" in refusal("asset_id,date,rating\n1.00E+14,2020,7\n")
    assert warnings(read("asset_id,date,rating\nB1,2020,7\nＢ１,2022,6\n")) == ["similar_names"]
