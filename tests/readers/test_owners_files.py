"""Tables as owners publish them, and refusals that lead somewhere."""

import json
import re
from datetime import date

import pytest

import spanlife
from spanlife.core.option_spelling import as_flags, as_keywords
from tests.readers.files import read, refusal, warnings


def test_a_survey_with_no_dates_and_with_ages():
    text = "STRUCTURE_ID,AGE,CONDITION\nA,12,Good\nB,83,Poor\n"
    assert 'date="' in refusal(text)
    dataset = read(text, date="2020-06-30")
    assert dataset.rows.select("date", "year_built", "AGE").rows() == [
        (date(2020, 6, 30), 2008, 12),
        (date(2020, 6, 30), 1937, 83),
    ]
    assert read(text.replace("12", "13"), date="2022-01-31", append_to=dataset).rows["year_built"][1] == 2008


def test_the_option_date_fills_only_empty_cells():
    rows = read("id,date,rating\nA,2019-01-02,7\nB,,7\n", date=date(2020, 6, 30)).rows
    assert rows["date"].to_list() == [date(2019, 1, 2), date(2020, 6, 30)]


def test_rows_as_bridges_never_merge_with_another_files():
    text = "County,Date,Condition\nAsh,2015-05-14,3\nAsh,2015-05-14,6\n"
    assert "row_ids=True" in refusal(text)
    dataset = read(text, row_ids=True)
    assert dataset.rows["asset_id"].to_list() == ["row-2", "row-3"]
    assert read(text.replace("Ash", "Elm"), row_ids=True, append_to=dataset).report.assets == 4


@pytest.mark.parametrize(
    ("headings", "cells", "options"),
    [
        ("date", "0718", {}),
        ("date", "718", {}),
        ("date", "07/18", {}),
        ("date", "Jul-18", {}),
        ("insp_date_yymm", "1807", {}),
        ("date", "1807", {"date_order": "ymd"}),
        ("inspection_yr,inspection_mo", "18,7", {}),
        ("y,m", "18,07", {"column": ["date:y", "month:m"]}),
    ],
)
def test_a_month_and_a_two_digit_year(headings, cells, options):
    assert read(f"id,rating,{headings}\nA,7,{cells}\n", **options).rows["date"][0] == date(2018, 7, 15)


def test_short_dates_that_could_run_either_way():
    assert "date_order" in refusal("id,rating,date\nA,7,0711\nB,7,1203\n")
    assert read("id,rating,date\nA,7,2011\n", date_order="ymd").rows["date"][0] == date(2011, 7, 1)


def test_geojson_and_arcgis():
    facts = {"ID": "A", "date": "2020-05-01", "rating": "II"}
    line = {"type": "LineString", "coordinates": [[135, 35, 0], [135.2, 35.4, 0]]}
    feature = {"type": "Feature", "id": 9, "geometry": line, "properties": facts}
    arcgis = {"fields": [{"name": "ID"}], "features": [{"attributes": facts, "geometry": {"x": 135.1, "y": 35.2}}]}
    for document in ({"type": "FeatureCollection", "features": [feature]}, feature, arcgis):
        assert read(json.dumps(document)).rows.select("asset_id", "longitude", "latitude").rows() == [
            ("A", 135.1, 35.2)
        ]
    projected = feature | {"geometry": {"type": "Point", "coordinates": [500000, 4000000]}}
    assert "longitude" not in read(json.dumps(projected)).rows


@pytest.mark.parametrize(
    "header",
    [
        "BIN,Date of Last Inspection,bridge_condition,yr_built,STRUCTURE TYPE",
        "structure_number,last_inspection_date,Condition Rating,Year Built or Replaced,x",
        "ID,Date,Rating,Built,STRUCTURE",
        "Bridge Name,Date,Rating,Built,_id",
        "管理番号,直近点検年月日,最新の判定区分,架設年次,x",
    ],
)
def test_common_headings(header):
    row = read(f"{header}\nA,2019-05-14,Fair,1961,77\n").rows.row(0)
    assert row[:5] == ("A", "bridge", date(2019, 5, 14), "Fair", 1961)


def test_a_rarer_heading_does_not_displace_a_usual_one():
    dataset = read("Bridge,BIN,Last Inspection Date,Current BCI,2011,2013\nA,9,2013-05-01,70,72,70\n")
    assert dataset.rows.select("asset_id", "rating", "BIN").rows() == [("A", "72", 9), ("A", "70", 9)]


def test_one_column_per_component():
    dataset = read("BIN,Insp Date,Deck Rating,SUPER_COND,Culvert\nA,2020-05-01,7,6,N\n")
    assert dataset.rows.select("component", "rating").rows() == [("deck", "7"), ("superstructure", "6")]
    assert (dataset.endings["component"].to_list(), warnings(dataset)) == (["culvert"], [])


@pytest.mark.parametrize(
    "text",
    [
        "Kenn,Art,Baujahr,Note\n17,Bridge,1961,2.5\n18,Bridge,1987,1.9\n",
        "Kenn,Art,Baujahr\nx,Bridge,1961\ny,Culvert,1987\nz,Bridge,1990\n",
        "A title\n\nKenn,Art,Lage\nx,Structure,north\ny,Culvert,south\n",
    ],
)
def test_a_row_of_data_is_never_the_header(text):
    assert "Its columns are 'Kenn', 'Art'" in refusal(text)


def test_a_refusal_suggests_options_that_work():
    text = "Region,Ouvrage,Erected,Visited,Etat\n" + "".join(
        f"4,X{n},19{n}0,2019-05-1{n},{grade}\n" for n, grade in enumerate(["Good", "Fair", "Fair", "Poor"])
    )
    suggested = json.loads(re.search(r"column=(\[.*?\])", refusal(text))[1])
    assert suggested == ["asset_id:Ouvrage", "date:Visited", "rating:Etat"]
    assert read(text, column=suggested).report.assets == 4


def test_skipping_is_advised_only_if_a_row_would_stay():
    assert "on_error" in refusal("id,date,rating\nA,never,7\nB,2020,7\n")
    assert "on_error" not in refusal("id,date,rating\nA,never,7\n")
    assert "on_error" not in refusal("bridge_id,element,median,cov\nA,pier,x,0.2\nA,deck,500,0.2\n", "bridges")


def test_an_option_is_written_as_it_is_typed():
    text = "Try `column=asset_id:Ref`, `column=rating:Poor Status`; `row_ids=true`, `on_error=skip` or `sheet`."
    text += " See `unit`."
    keywords = '`column=["asset_id:Ref", "rating:Poor Status"]`; `row_ids=True`, `on_error="skip"` or `sheet`'
    flags = '`--column asset_id:Ref --column "rating:Poor Status"`; `--row-ids`, `--on-error skip` or `--sheet`'
    assert as_keywords(text) == as_keywords(as_keywords(text)) == f"Try {keywords}. See `unit`."
    assert as_flags(text) == as_flags(as_keywords(text)) == f"Try {flags}. See `unit`."
    assert as_flags("`missing=0`", "stock") == "`--option stock:missing=0`"


def test_run_says_where_an_option_goes():
    request = {"model": {"method": "exponential_hazard", "inspections": {"dataset": "d"}}}
    with pytest.raises(spanlife.InvalidInput, match=r'date_order="dmy".*read_dataset'):
        spanlife.run("deterioration-fit", request, datasets={"d": b"id,date,rating\nA,01/02/2020,7\n"})
