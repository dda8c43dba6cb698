from datetime import date

import pytest

import spanlife
from spanlife.core.errors import InvalidInput

DAY = date(2024, 5, 13)


def read(text, **options):
    return spanlife.read_dataset(text.encode(), "readings", **options)


def filled(dataset):
    return [{name: cell for name, cell in row.items() if cell is not None} for row in dataset.rows.to_dicts()]


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("member_id,age_years,loss_mm\n007,30,0.8\n", {"age_years": 30, "loss_mm": 0.8}),
        ("Member;Age;Section loss (mm)\n007;30;0,8\n", {"age_years": 30, "loss_mm": 0.8}),
        ("Member,Age,Loss in mm\n007,30,0.8 mm\n", {"age_years": 30, "loss_mm": 0.8}),
        (
            "member,date,year built,thickness left\n007,13/05/2024,1990,15.2\n",
            {"date": DAY, "year_built": 1990, "remaining_mm": 15.2},
        ),
        ("member,date,thickness_mm\n007,2024-05-13,15.2\n", {"date": DAY, "remaining_mm": 15.2}),
        (
            "部材番号,測定日,架設年,残存板厚(mm)\n007,令和6年5月13日,平成2年,１５．２\n",
            {"date": DAY, "year_built": 1990, "remaining_mm": 15.2},
        ),
        ("member,date,rating,loss\n007,2024-05-13,Ⅲ,-\n", {"date": DAY, "rating": "III"}),
        (
            "member,date,loss,remaining_mm\n007,2024-05-13,0.8,15.2\n",
            {"date": DAY, "loss_mm": 0.8, "remaining_mm": 15.2},
        ),
        ("Element ID,Timestamp,Loss A,Loss B\n007,2024-05-13T10:15:00,0.2,1.9\n", {"date": DAY, "loss_mm": 1.9}),
        (
            "member,age,Loss top (mm),Loss left (mm),Loss bottom (mm)\n007,30,0.2,1.9,1\n",
            {"age_years": 30, "loss_mm": 1.9},
        ),
        ("部材番号,経過年数,残存板厚(上),残存板厚(下)\n007,30,15.2,14.1\n", {"age_years": 30, "remaining_mm": 14.1}),
        ("member,age,Loss 1,Loss 2,Loss 3\n007,30,0.2,1.9,\n", {"age_years": 30, "loss_mm": 1.9}),
        ("member,age,loss_mm,loss_mm_2\n007,30,0.2,1.9\n", {"age_years": 30, "loss_mm": 1.9}),
        ("member,age,loss,loss (mm²),loss 2019\n007,30,0.2,190,3\n", {"age_years": 30, "loss_mm": 0.2}),
        ("部材番号,経過年数,板厚,残存板厚①,残存板厚②\n007,30,16,15.2,14.1\n", {"age_years": 30, "remaining_mm": 14.1}),
        ("member,age,thickness,remaining\n007,30,16,14.1\n", {"age_years": 30, "remaining_mm": 14.1}),
        ("member,point,age,nominal,thickness\n007,1,30,16,14.1\n", {"age_years": 30, "remaining_mm": 14.1}),
        ("member,renewed on\n007,2024-05-13\n", {"renewed_on": DAY}),
    ],
)
def test_the_usual_layouts_are_read(text, row):
    assert filled(read(text)) == [{"member_id": "007", **row}]


def test_a_bare_thickness_beside_another_finding_is_not_taken_for_a_measurement():
    text = "member,age,thickness_mm,rating\na,30,16,B\n"

    assert filled(read(text)) == [{"member_id": "a", "age_years": 30, "rating": "B"}]
    assert "thickness_mm" in read(text).report.warnings[0].message
    assert read(text, column="remaining_mm:thickness_mm").rows["remaining_mm"].to_list() == [16]


@pytest.mark.parametrize(
    ("heading", "is_named"),
    [
        *((heading, True) for heading in ("Loss 2019", "Min thickness", "Pit depth", "最小板厚")),
        *((heading, False) for heading in ("Original thickness", "Thickness", "Loss ratio (%)", "Length", "b")),
    ],
)
def test_an_unread_column_that_may_hold_measurements_is_named(heading, is_named):
    dataset = read(f"member,age,measured thickness,{heading}\na,30,15,12\n")

    assert dataset.rows["remaining_mm"].to_list() == [15]
    assert ("measurements_not_read" in [each.code for each in dataset.report.warnings]) == is_named


def test_a_members_file_may_say_when_each_was_renewed():
    text = "member_id,group,thickness_mm,limit_live,Renewed on\na,g,12,0.3,2024-05-13\nb,g,12,0.3,\n"
    request = {
        "members": {"dataset": "m"},
        "groups": {"g": {"alpha": [2, 5]}},
        "year_built": 1990,
        "as_of": "2026-07-01",
    }

    members = spanlife.run("corrosion-life", request, datasets={"m": text.encode()}).result["members"]

    assert [member["age_years"] for member in members] == pytest.approx([2.13, 36], abs=0.01)


def test_rows_with_nothing_seen_are_counted():
    dataset = read("member,age,loss\na,30,0.8\nb,30,\nc,,n/a\n")

    assert [(each.reason, each.lines) for each in dataset.report.skipped] == [("no_reading", [3, 4])]


def test_appending_keeps_every_survey_and_stores_nothing_twice():
    first = read("member,age,loss\na,20,0.4\nb,20,0.1\n")

    both = read("member,age,loss,rating\na,20,0.4,\na,30,0.8,B\n", append_to=first)

    assert both.rows.select("member_id", "loss_mm").rows() == [("a", 0.4), ("b", 0.1), ("a", 0.8)]
    assert (both.report.rows, both.report.skipped[0].reason) == (3, "already_stored")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("member,age,loss\na,,0.8\n", "(?i)line 2.*no date and no age"),
        ("member,age,loss\na,30,thin\n", "(?i)line 2.*'thin'"),
        ("member,age,remaining_mm\na,30,-2\n", "'-2' is not a thickness"),
        ("member,age,Loss (%)\na,30,5\n", "not in millimetres"),
        ("member,age,Loss (in)\na,30,0.05\n", r"Loss \(in\).*mm"),
        ("member,age,loss\n,years,%\na,30,5\n", "not in millimetres"),
        ("member,age,loss\na,30,5%\n", "'5%'"),
        ("member,age,thickness,reading\na,30,16,14.1\n", "may be in 'reading'"),
        ("部材番号,経過年数,板厚,測点1,測点2\na,30,16,14.1,15\n", "may be in '測点1', '測点2'"),
        ("member,age,loss 1,loss 2\na,30,0.1,deep\n", "loss 2.*'deep'"),
        ("member,loss\na,0.8\n", "age_years"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(text, words):
    with pytest.raises(InvalidInput, match=words):
        read(text)


def test_naming_the_first_point_takes_the_others_too():
    dataset = read("部材番号,経過年数,板厚,測点1,測点2\na,30,16,15,14.1\n", column="remaining_mm:測点1")

    assert dataset.rows["remaining_mm"].to_list() == [14.1]
    assert dataset.report.columns["remaining_mm"] == "測点1, 測点2"


@pytest.mark.parametrize("heading", ["pit (µm)", "pit_um", "pit (cm)", "pit mils"])
def test_a_named_column_must_be_in_millimetres_too(heading):
    with pytest.raises(InvalidInput, match="mm"):
        read(f"member,age,{heading}\na,30,6\n", column=f"loss_mm:{heading}")


def test_the_option_date_serves_the_rows_that_have_no_time():
    assert read("member,loss\na,0.8\n", date=DAY).rows["date"].to_list() == [DAY]
    assert read("member,age,loss\na,20,0.5\na,,0.8\n", date=DAY).rows["date"].to_list() == [None, DAY]
