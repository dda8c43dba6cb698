"""Values, headings and IDs that are written another ordinary way. Every bridge here is invented."""

import json
from datetime import date

import pytest

from spanlife import read_dataset
from spanlife.readers.assets import stored_ids
from tests.readers.files import read, refusal, warnings


@pytest.mark.parametrize(
    ("heading", "years"),
    [("mths_between", 0.5), ("month_gap", 0.5), ("INTERVALMOS", 0.5), ("月齢", 0.5), ("Gap (weeks)", 42 / 365.25)],
)
def test_a_unit_of_time_counts_wherever_the_heading_has_it(heading, years):
    pairs = read(f"from,to,{heading}\n1,2,6\n", column=f"interval_years:{heading}")

    assert pairs.rows["interval_years"][0] == pytest.approx(years)


@pytest.mark.parametrize("heading", ["Interval (mo.)", "Months between", "Elapsed months", "経過月数"])
def test_intervals_in_months_need_no_option(heading):
    assert read(f"from,to,{heading}\n1,2,6\n").rows["interval_years"][0] == 0.5


@pytest.mark.parametrize(
    ("heading", "cell", "months"),
    [("Inspection Frequency", 24, 24), ("Inspection Interval (yrs)", 2, 24), ("Inspection Frequency", 2, None)],
)
def test_the_present_frequency_is_in_months_or_is_not_taken(heading, cell, months):
    row = read(f"id,date,rating,{heading}\nA,2020-01-01,7,{cell}\n").rows.row(0, named=True)

    assert (row.get("inspection_frequency_months"), row[heading]) == (months, cell)


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (("072018", "112019"), {}, date(2018, 7, 15)),
        (("12018", "32019"), {}, date(2018, 1, 15)),
        (("42018", "42019"), {}, date(2015, 1, 14)),  # Excel's count of days
        (("Jul '18", "November2019"), {}, date(2018, 7, 15)),
        (("18JUL2018", "02NOV2019"), {}, date(2018, 7, 18)),
        (("7182018", "11022019"), {"date_order": "mdy"}, date(2018, 7, 18)),
        (("191102", "180718"), {"date_order": "ymd"}, date(2019, 11, 2)),
        (("201807", "201911"), {"date_order": "ymd"}, date(2018, 7, 15)),
    ],
)
def test_dates_without_separators(cells, options, expected):
    assert read("id,date,rating\nA,{},7\nB,{},6\n".format(*cells), **options).rows["date"][0] == expected


def test_a_year_of_building_taken_for_the_date_is_pointed_out():
    text = "id,Year,rating,Date of Last Inspection\nA,{},7,2018-01-01\nB,{},4,2020-05-01\n"

    assert warnings(read(text.format(1950, 1972))) == ["date_in_doubt"]
    assert warnings(read(text.format(2019, 2020))) == []
    assert warnings(read(text.format(1950, 1972), column="date:Date of Last Inspection")) == []


@pytest.mark.parametrize("place", ["County", "District", "State", "管理者"])
def test_bridges_that_each_place_numbers_for_itself(place):
    text = f"{place},Bridge No,date,rating\nA,1,2018,7\nA,2,2018,5\n{{0}},1,2020,6\n{{0}},2,2021,6\n"

    assert warnings(read(text.format("B"))) == ["id_shared"]
    assert warnings(read(text.format("A"))) == []


def test_a_better_id_in_another_column_is_named():
    by_name = read("Structure,BIN,date,rating\nMill,100,2018,7\nMill,200,2020,4\nOak,300,2018,7\n")
    by_row = read("ID,BIN,date,rating\n1,100,2018,7\n2,100,2020,6\n3,200,2018,7\n4,200,2020,6\n")

    for dataset in (by_name, by_row):
        assert any('column="asset_id:BIN"' in each.message for each in dataset.report.warnings)


def test_planned_works_are_not_ratings():
    dataset = read("橋梁名,H30,R1,R2,R5\na,Ⅱ,,設計,修繕\nb,,Ⅲ,補修・点検,Ⅱ\nc,Ⅰ,△,,\n")

    assert dataset.rows["rating"].to_list() == ["II", "III", "II", "I"]
    assert "lacks" in refusal("Bridge,2019,2020\na,X,\nb,,X\n")
    assert "○ and ×" in refusal("橋梁名,2019,2020\na,○,△\nb,×,×\n")


def test_components_with_words_after_their_ratings_or_a_hyphen_in_their_names():
    worded = read("id,date,Deck,Superstructure\nA,2020,7 - Good,4 - Poor\nB,2020,N - Not applicable,5 - Fair\n")
    names = read(
        "id,date,component,rating\nA,2018,Substructure,7\nA,2020,sub-structure,6\nA,2020,G1-1,6\nA,2020,G11,6\n"
    )

    assert worded.rows["rating"].to_list() == ["7", "4", "5"]
    assert set(names.rows["component"]) == {"Substructure", "G1-1", "G11"}


def test_a_file_with_no_header_does_not_show_its_first_row_as_one():
    message = refusal("A1,2020-01-01,7\nA2,2020-02-01,6\n")

    assert "starts with a row of data" in message
    assert "A1" not in message


def snbi(*inspections, **items):
    listed = [{"BIE01": kind, "BIE02": day} for kind, day in inspections or [("2", "20250101")]]
    return {"BL01": 2, "BID01": "0176", "BC01": "6", "Inspections": listed, **items}


def test_snbi_items_typed_loosely():
    bridge = snbi(BL01="AK", BC01="06", Inspections=[{"B.IE.01": "2", "B.IE.02": "20250101"}], InspectionCount=1)

    rows = read(json.dumps([bridge | {"B.C.02": 3}])).rows

    assert rows.select("asset_id", "rating", "date").rows() == [
        ("02-0176", rating, date(2025, 1, 1)) for rating in "63"
    ]


@pytest.mark.parametrize(
    "inspections",
    [
        [("Routine", "20250425"), ("Non-routine", "20250701")],
        [("2", "25/04/2025"), ("2", "01/04/2023")],
        [("2", "20200101"), ("1", "20250425")],
    ],
)
def test_snbi_takes_the_latest_routine_or_initial_inspection_in_json_and_in_a_table(inspections):
    table = "BL01,BID01,BC01,BIE01,BIE02\n" + "".join(f"2,0176,6,{kind},{day}\n" for kind, day in inspections)

    for text in (json.dumps([snbi(*inspections)]), table):
        assert read(text).rows["date"].max() == date(2025, 4, 25)


def test_an_older_snbi_inspection_does_not_stand_in_for_one_with_a_bad_date():
    assert "'20251345' is not a date" in refusal(json.dumps([snbi(("2", "20251345"), ("2", "20230401"))]))


def test_snbi_headings_with_the_title_first():
    text = "State (B.L.01),Bridge Number (B.ID.01),Completion Date (B.IE.03),Deck Rating (B.C.01)\n2,7,20250506,4\n"

    assert read(text).rows.row(0)[:4] == ("02-7", "deck", date(2025, 5, 6), "4")


@pytest.mark.parametrize(
    "numbers", [{"BID01": 176}, {"BID01": "000000000000176"}, {"BID01": "X1", "BID03": 176}], ids=str
)
def test_a_history_carries_on_whatever_zeros_the_snbi_number_has(numbers):
    nbi = read("STATE_CODE_001,STRUCTURE_NUMBER_008,DATE_OF_INSPECT_090,DECK_COND_058\n02,0176,0721,7\n")

    both = read_dataset(json.dumps([snbi(**numbers)]).encode(), "inspections", append_to=nbi)

    assert both.rows.select("asset_id", "rating").rows() == [("02-0176", "7"), ("02-0176", "6")]
    assert stored_ids(both, [f"02-{numbers['BID01']}"]) == ["02-0176"]


def test_snbi_numbers_that_differ_only_in_zeros_stay_apart_where_the_file_has_both():
    nbi = read("STATE_CODE_001,STRUCTURE_NUMBER_008,DATE_OF_INSPECT_090,DECK_COND_058\n02,0176,0721,7\n")

    both = read_dataset(json.dumps([snbi(), snbi(BID01="176")]).encode(), "inspections", append_to=nbi)

    assert both.assets["asset_id"].to_list() == ["02-0176", "02-176"]


def test_infobridge_dates_with_a_two_digit_year_have_the_month_first():
    text = "1 - State Name,8 - Structure Number,90 - Inspection Date,58 - Deck\nNebraska,C1,6/2/17 0:00,7\n"

    assert read(text).rows["date"][0] == date(2017, 6, 15)


def test_nbi_headings_cut_by_a_shapefile():
    text = "OBJECTID,STATE_CODE,STRUCTURE_,DATE_OF_IN,STRUCTUR_1,DECK_COND_,SUPERSTRUC,CULVERT_CO,SCOUR_CRIT\n"

    rows = read(text + "1,36,001,718,3,5,6,N,2\n").rows

    assert rows.select("asset_id", "rating", "scour_code").rows() == [("36-001", "5", "2"), ("36-001", "6", "2")]
    assert "material" not in rows


@pytest.mark.parametrize("statistic", ["quantile=0.15", "kind='quantile-0.15'", "statistics='quantile'"])
def test_an_openquake_quantile_however_its_first_line_says_so(statistic):
    text = f"# {statistic}, investigation_time=50.0, imt='PGA'\nlon,lat,depth,poe-0.1,poe-0.2\n1,2,0,0.5,0.1\n"

    assert warnings(read(text, "hazard_curves")) == ["not_mean_hazard"]
