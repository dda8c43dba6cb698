import json
import re

import pytest

from tests.readers.files import COUNTS, MEMBERS, read, refusal, skipped, warnings


def test_members():
    assert read(MEMBERS, "members").rows.rows() == [
        ("c1", "chord", 40, 18, 0.3, 0.4),
        ("d1", "diagonal", 12.5, 22, 0.35, 0.125),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Member ID,GROUP,Thickness (mm),Age,Limit Live,LIMIT_WIND (%)\n"
        "c1,chord,40 mm,18 years,30%,40\nd1,diagonal,12.5,22,35 %,12.5",
        "部材番号,グループ,板厚（mm）,経過年数,限界_live,限界_wind\n,,mm,年,-,%\nc1,chord,40,18年,0.3,40\nd1,diagonal,12.5,22,0.35,12.5",
    ],
)
def test_members_as_people_type_them(text):
    assert read(text, "members").rows.equals(read(MEMBERS, "members").rows)


def test_members_as_a_request_gives_them():
    rows = [
        {"member_id": 1, "group": "a", "thickness_mm": 9, "limits": {"L1": 0.4}},
        {"member_id": "2", "group": "a", "thickness_mm": 9, "limits": {"L1": 0.5, "live load": 0.2}},
    ]
    dataset = read(json.dumps(rows), "members")
    assert dataset.rows.drop("group", "thickness_mm").to_dict(as_series=False) == {
        "member_id": ["1", "2"],
        "age_years": [0, 0],
        "limit_L1": [0.4, 0.5],
        "limit_live load": [None, 0.2],
    }
    assert warnings(dataset) == ["limits_empty"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.35", "35", "line 3, column limit_live.*0.4 or 40%"),
        ("0.35", "0", "line 3, column limit_live"),
        ("0.35", "NaN", "line 3, column limit_live"),
        ("12.5", "-1", "line 3, column thickness_mm"),
        ("12.5", "", "line 3, column thickness_mm"),
        ("12.5", "inf", "line 3, column thickness_mm"),
        ("12.5", "1.25 cm", "line 3, column thickness_mm"),
        (",22,", ",1975,", "line 3, column age_years"),
        ("d1", "c1", "line 3.*'c1' is also at line 2"),
        ("diagonal", "", "line 3, column group"),
        ("limit_wind", "limit_live", "Two columns"),
        ("limit_wind", "LIMIT LIVE", "Two columns"),
        ("limit_wind", "limit_wind (%)", "look like fractions"),
        ("limit_", "", "lacks one limit_<load>"),
        ("thickness_mm", "thickness (cm)", "lacks thickness_mm"),
        ("wind\n", "wind\n,,cm,,,\n", "convert the column to mm"),
    ],
)
def test_bad_members(old, new, cause):
    assert re.search(cause, refusal(MEMBERS.replace(old, new), "members"))


def test_misspelt_limit_is_pointed_out_and_can_be_named():
    text = MEMBERS.replace("limit_wind", "limt_wind")
    assert warnings(read(text, "members")) == ["columns_ignored"]
    assert read(text, "members", column="limit_wind:limt_wind").rows.equals(read(MEMBERS, "members").rows)


def test_appended_member_replaces_its_earlier_row():
    later = MEMBERS.replace("c1,chord,40", "c1,chord,38").replace("d1", "d2")
    dataset = read(later, "members", append_to=read(MEMBERS, "members"))
    assert dataset.rows.select("member_id", "thickness_mm").rows() == [("c1", 38), ("d1", 12.5), ("d2", 12.5)]
    assert (dataset.report.rows, warnings(dataset)) == (3, ["values_replaced"])


def test_counts_in_both_layouts():
    expected = [(18, "OK", 148), (18, "C", 33), (18, "B", 31), (22.5, "OK", 47), (22.5, "C", 80), (22.5, "B", 0)]
    long = "経過年数,判定区分,件数\n" + "".join(f"{age},{rating},{count}\n" for age, rating, count in expected)
    assert read(COUNTS, "counts").rows.rows() == read(long, "counts").rows.rows() == expected


def test_totals_and_remarks_are_not_ratings():
    text = "Year,Age,OK,C,B,Total,Who\n2001,18,148,33,31,212,us\n2005,22.5,47,80,-,127,us\nTotal,,195,113,31,339,\n"
    dataset = read(text, "counts")
    assert dataset.rows.equals(read(COUNTS, "counts").rows)
    assert (skipped(dataset), warnings(dataset)) == ({"total": [4]}, ["columns_ignored", "counts_empty"])


def test_counts_with_thousands_marks():
    assert read("age;A;B\n10;1.200;3\n", "counts").rows["count"].to_list() == [1200, 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (COUNTS.replace("148", "-1"), "line 2, column OK"),
        (COUNTS.replace("148", "1.5"), "whole number"),
        (COUNTS.replace("148", "many"), "not a number"),
        (COUNTS.replace(",B", ",C"), "Two columns"),
        ("age_years,rating,cnt\n10,7,5\n", 'column="count:'),
        ("age_years,A,B\n10,0,0\n", "Every count is 0"),
    ],
)
def test_bad_counts(text, cause):
    assert cause in refusal(text, "counts")


def test_appended_counts_add_up():
    assert read(COUNTS, "counts", append_to=read(COUNTS, "counts")).rows["count"].sum() == 2 * 339
