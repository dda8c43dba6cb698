"""How readings are given: their times, their worst, renewals, and what is refused."""

import pytest

import spanlife
from spanlife.core.errors import InvalidInput
from tests.corrosion.requests import HAZARDS, codes, life, live, member, reading, warned

GROUP = {"deterioration": {**HAZARDS, "states": "hanshin"}, "reading_sd_mm": 0.25}
PLATE = member("m", 16, 30, live=0.3)
AGELESS = member("m", 16, live=0.3)
AS_OF = "2020-07-01"


def dated(day, **found):
    return {"member_id": "m", "date": day, **found}


def curve(readings, plate=PLATE, **fields):
    return live(life(GROUP, [plate], readings=readings, as_of=AS_OF, **fields))["probability"]


@pytest.mark.parametrize(
    ("readings", "plate", "fields"),
    [
        ([reading(20, remaining_mm=14)], PLATE, {}),
        ([dated("2010-07-01", loss_mm=2)], PLATE, {}),
        ([dated("2010-07-01", loss_mm=2, year_built=1990)], PLATE, {}),
        ([dated("2010-07-01", loss_mm=2, year_built=1990)], AGELESS, {}),
        ([dated("2010-07-01", loss_mm=2)], AGELESS, {"year_built": 1990}),
        ([dated("2010-07-01", loss_mm=loss) for loss in (0.5, 2, 1.1)], PLATE, {}),
        ([reading(20, loss_mm=1), reading(20, remaining_mm=14)], PLATE, {}),
    ],
)
def test_every_way_of_giving_a_reading_gives_the_same_law(readings, plate, fields):
    assert curve(readings, plate, **fields) == pytest.approx(curve([reading(20, loss_mm=2)]), abs=1e-3)


def test_of_several_ratings_on_one_day_the_worst_counts():
    assert curve([reading(20, rating=each) for each in ("C", "S1", "B")]) == curve([reading(20, rating="A&S")])


def test_ages_follow_the_date():
    ages = [
        life(GROUP, [AGELESS], year_built=1990, as_of=day).result["members"][0]["age_years"]
        for day in (AS_OF, "2025-01-01")
    ]

    assert ages == pytest.approx([30, 34.5], abs=0.01)


@pytest.mark.parametrize("in_readings", [False, True])
def test_a_renewal_starts_a_new_life_and_sets_aside_earlier_readings(in_readings):
    renewal = {"renewed_on": "2012-07-01"}
    old = [dated("2010-07-01", loss_mm=4), dated("2012-07-01", loss_mm=4.5), reading(21, rating="A&S")]
    readings = [*old, dated("2018-07-01", loss_mm=0.3), *([{"member_id": "m", **renewal}] if in_readings else [])]

    outcome = life(GROUP, [PLATE if in_readings else PLATE | renewal], readings=readings, as_of=AS_OF)

    assert outcome.result["members"][0]["age_years"] == pytest.approx(8, abs=0.01)
    assert live(outcome)["probability"] == pytest.approx(curve([reading(6, loss_mm=0.3)]), abs=1e-3)
    assert warned(outcome, "readings_set_aside")["params"] == {"count": 3, "names": ["m"]}


def test_doubts_about_time_are_said():
    renewed = life(GROUP, [PLATE | {"renewed_on": "2012-07-01"}], readings=[reading(3, loss_mm=0.2)], as_of=AS_OF)
    stale = life(GROUP, [PLATE], readings=[dated("2010-07-01", loss_mm=2, year_built=1990)], as_of="2026-07-01")

    assert "readings_undated" in codes(renewed)
    assert "age_differs" in codes(stale)


def test_a_member_that_was_not_measured_is_as_old_as_those_that_were():
    members = [AGELESS, member("unseen", 16, live=0.3), member("newer", 16, 4, live=0.3)]

    outcome = life(GROUP, members, readings=[dated("2010-07-01", loss_mm=1, year_built=1990)], as_of=AS_OF)

    assert [each["age_years"] for each in outcome.result["members"]] == pytest.approx([30, 30, 4], abs=0.01)
    assert warned(outcome, "age_assumed")["params"]["names"] == ["unseen"]


def test_a_recent_survey_does_not_make_a_member_of_no_age_pass_for_new():
    with pytest.raises(InvalidInput, match="'m' has a reading of 2020-06-01, but no age"):
        curve([dated("2020-06-01", loss_mm=0.5)], AGELESS)


@pytest.mark.parametrize("found", [{"remaining_mm": 16}, {"loss_mm": -0.6}])
def test_a_survey_with_no_loss_at_all_is_doubted(found):
    members, readings = (
        [member(name, 16, 30, live=0.3) for name in "abc"],
        [reading(30, name, **found) for name in "abc"],
    )

    assert warned(life(GROUP, members, readings=readings), "readings_show_no_loss")["severity"] == "action"
    assert "readings_show_no_loss" not in codes(
        life(GROUP, members, readings=[*readings, reading(30, "a", loss_mm=0.1)])
    )


def test_a_member_that_is_measured_past_its_limit_is_named():
    assert (
        warned(life(GROUP, [PLATE], readings=[reading(30, loss_mm=4.9)]), "reading_past_limit")["severity"] == "action"
    )
    assert "reading_past_limit" not in codes(life(GROUP, [PLATE], readings=[reading(30, loss_mm=4.7)]))


def test_appended_files_act_as_rows():
    first = b"Member,Date,Year built,Remaining thickness (mm)\nm,2010-07-01,1990,15.1\n"
    second = "部材番号,測定日,判定区分\nm,2019/07/01,B\n".encode("cp932")
    request = {"members": [AGELESS], "groups": {"g": GROUP}, "as_of": AS_OF, "horizon_years": 100}

    stored = spanlife.run("corrosion-life", {**request, "readings": {"dataset": "r"}}, datasets={"r": [first, second]})

    rows = [reading(20, loss_mm=0.9), reading(29, rating="B")]
    assert live(stored)["probability"] == pytest.approx(curve(rows), abs=1e-3)


def from_file(text, plate=PLATE, **fields):
    request = {"members": [plate], "groups": {"g": GROUP}, "readings": {"dataset": "r"}, "as_of": AS_OF, **fields}
    return spanlife.run("corrosion-life", request, datasets={"r": text.encode()})


@pytest.mark.parametrize(("cells", "disagree"), [("0.1,14", True), ("2,15.9", True), ("2,14.1", False)])
def test_of_a_loss_and_a_thickness_left_the_worse_holds(cells, disagree):
    outcome = from_file(f"member,age,loss,remaining\nm,20,{cells}\n")

    assert outcome.tables["readings"]["loss_mm"].to_list() == [2]
    assert ("readings_disagree" in codes(outcome)) == disagree


@pytest.mark.parametrize("when", ["2020", "2020-03"])
def test_a_survey_of_this_year_or_month_is_taken_before_its_middle(when):
    outcome = from_file(f"member,date,loss\nm,{when},1\n", as_of="2020-03-10")

    assert outcome.tables["readings"]["age_years"].to_list() == [30]
    assert "readings_undated" in codes(outcome)


def test_an_age_in_whole_years_may_run_ahead_of_the_year_built():
    fields = {"year_built": 1990, "as_of": "2020-03-10"}

    outcome = from_file("member,age,loss\nm,30,1\n", AGELESS, **fields)

    assert outcome.tables["readings"]["age_years"].to_list() == pytest.approx([29.69], abs=0.01)
    with pytest.raises(InvalidInput, match="by its year built it is only"):
        from_file("member,age,loss\nm,31,1\n", AGELESS, **fields)


@pytest.mark.parametrize(
    ("readings", "group", "words"),
    [
        ([reading(3, "stray", loss_mm=1)], GROUP, "readings: There are readings of 'stray'"),
        ([reading(3, loss_mm=16.5)], GROUP, "'m' has a loss of 16.5 mm, more than its thickness"),
        ([reading(3, remaining_mm=150)], GROUP, "'m' reads 134 mm thicker"),
        ([reading(30.5, loss_mm=1)], GROUP, "'m' has a reading at an age of 30.5 years, later than"),
        ([dated("2020-01-01", loss_mm=1, year_built=1980)], GROUP, "'m' has a reading at an age of 39.5"),
        ([dated("2020-07-02", loss_mm=1)], GROUP, "'m' has a reading of 2020-07-02, which is after as_of"),
        ([dated("1985-01-01", loss_mm=1)], GROUP, "'m' has a reading of 1985-01-01, before it was new"),
        ([reading(3, loss_mm=1, year_built=year) for year in (1990, 1991)], GROUP, "different years built: 1990, 1991"),
        ([{"member_id": "m", "renewed_on": "2021-01-01"}], GROUP, "'m' would be new on 2021-01-01"),
        ([reading(3, rating="IV")], GROUP, "'m' has the rating 'IV'"),
        ([reading(3, rating="B")], {"alpha": [2, 5]}, "'m' has a rating, but its group 'g' has alpha"),
        ([reading(3, loss_mm=1)], {"alpha": [2, 5]}, "groups.g.reading_sd_mm: Member 'm'"),
        ([reading(3)], GROUP, "readings.0: A reading of member 'm' says nothing"),
        ([{"member_id": "m", "loss_mm": 1}], GROUP, "'m' does not say when"),
        ([reading(3, loss_mm=1, remaining_mm=15)], GROUP, "'m' has both"),
    ],
)
def test_bad_readings_are_refused_by_name(readings, group, words):
    with pytest.raises(InvalidInput, match=words):
        life(group, [PLATE], readings=readings, as_of=AS_OF)
