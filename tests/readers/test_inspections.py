"""The layouts of inspections, the national inventories, and appending."""

from datetime import date

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.inventory import HAZARDS, inventory
from tests.readers.files import RECORDS, cells, delimited, read, refusal, skipped, warnings, workbook

SEEN = ("asset_id", "rated", "in_latest_upload")
PAIRS = "from_rating,to_rating,interval_years,traffic\n1,2,2.5,0.4\n2,,2,0.5\n"
NBI = """STATE_CODE_001,STRUCTURE_NUMBER_008,RECORD_TYPE_005A,LOCATION_009,LAT_016,LONG_017,YEAR_BUILT_027,ADT_029,\
STRUCTURE_KIND_043A,DECK_COND_058,SUPERSTRUCTURE_COND_059,CULVERT_COND_062,DATE_OF_INSPECT_090,INSPECT_FREQ_MONTHS_091
02,     0176,1,'O'NEAL 5" PIPE',55301800,131450000,1998,313,3,6,0,N,717,24
02,     0176,2,'UNDER',55301800,131450000,1998,313,3,,,,,
02,0200     ,1,"CREEK,0,0,0,0,1,N,N,7,1299,6
02,0300,1,'NEW',0,0,2020,0,1,N,N,N,120,24
02,0400,1,'UNDATED',0,0,2020,0,1,7,7,N,,24
"""
INFOBRIDGE = """Year,1 - State Name,8 - Structure Number,2024 NBI Structure Number,43A - Main Span Material,\
49 - Structure Length (ft.),58 - Deck Condition Rating,7 - Facility Carried By Structure,Average Temperature
2018,Alaska,  OLD1,  0176,Steel,100,6,"ROAD, NORTH",3.5
2019,Alaska,  0176,  0176,Steel,100,5,"ROAD, NORTH",4
"""
XROAD = """施設ID,作業用番号,架設年度_西暦,橋長(m),点検記録_点検実施年度,\
点検記録_点検実施年月,点検記録_判定区分,所見等(任意)
"35.1,137.1",BR0-1,1974,7.5,2021,202110,Ⅲ,"①腐食
②ひびわれ"
"35.1,137.1",BR0-2,不明,2.0,2020,,Ⅰ,
"35.2,137.2",BR0-3,2023,9.0,,,,
"""


def test_one_column_per_year():
    text = ",,Condition,,\nID,Year Built,2020,H28年度,BCI 2012\nA,1970,68.5,0,72\nB,0,,,\n"
    dataset = read(text, missing="0")
    assert dataset.rows.rows() == [
        ("A", "bridge", date(2012, 7, 1), "72", 1970),
        ("A", "bridge", date(2020, 7, 1), "68.5", 1970),
    ]
    assert dataset.assets.select(SEEN).rows() == [("A", True, True), ("B", False, True)]
    assert read(text).rows["date"][1] == date(2016, 10, 1)


def test_yearly_columns_of_other_things_are_not_ratings():
    assert "lacks" in refusal("asset_id,adt_2019,adt_2020\nA,100,110\n")
    assert "Two" in refusal("asset_id,2019,rating 2019\nA,7,6\n")


def test_pairs():
    dataset = read(PAIRS)
    assert dataset.rows.to_dicts() == [
        {"from_rating": "1", "to_rating": "2", "interval_years": 2.5, "count": 1, "traffic": 0.4}
    ]
    assert (dataset.assets, skipped(dataset)) == (None, {"no_rating": [3]})
    assert read(PAIRS, append_to=dataset).report.rows == 2
    assert "line 2, column interval_years" in refusal(PAIRS.replace("2.5", "-2"))
    assert "holds pairs" in refusal(RECORDS, append_to=dataset)


def test_repeat_is_dropped_and_the_worse_rating_wins():
    dataset = read("asset_id,date,rating\nA,2020,7\nA,2020,7\nB,2020,7\nB,2020,6\n")
    assert dataset.rows["rating"].to_list() == ["7", "6"]
    assert (skipped(dataset), warnings(dataset)) == ({"repeat": [3], "replaced": [4]}, ["values_replaced"])


def test_append():
    later = "asset_id,component,date,rating,Traffic\n007,deck,2020-05-26,5,1400\n007,deck,2022-05-01,5,\nC3,deck,,,\n"
    dataset = read(later, append_to=read(RECORDS))
    assert dataset.rows.select("rating", "year_built", "traffic").rows() == [
        ("7", 1975, 1250.5),
        ("5", 1975, 1400),
        ("5", None, None),
        ("8", 1990, 80.25),
    ]
    assert dataset.assets.select(SEEN).rows() == [("007", True, True), ("B2", True, False), ("C3", False, True)]
    assert (dataset.report.rows, dataset.report.assets, warnings(dataset)) == (4, 2, ["values_replaced"])


def test_append_that_does_not_fit_is_pointed_out():
    dataset = read("asset_id,date,rating,traffic\n7,2022,5,heavy\n", append_to=read(RECORDS))
    assert warnings(dataset) == ["mixed_column", "similar_names", "no_asset_in_common"]
    assert dataset.rows["traffic"].to_list() == ["1250.5", "1300", "heavy", "80.25"]


ROWS = st.lists(
    st.tuples(
        st.sampled_from("ABC"),
        st.sampled_from(["deck", "pier"]),
        st.integers(2018, 2019),
        st.sampled_from(["", "6", "7"]),
    ),
    max_size=12,
).map(lambda rows: [*rows, ("Z", "deck", 2020, "9")])


@settings(max_examples=30, deadline=None, derandomize=True)
@given(ROWS, ROWS)
def test_appending_matches_a_dictionary_and_accounts_for_every_row(first, second):
    header = ("asset_id", "component", "date", "rating")
    before = read(delimited([header, *first]))
    assert before.report.rows + sum(entry.count for entry in before.report.skipped) == len(first)
    dataset = read(delimited([header, *second]), append_to=before)
    latest = {}
    for rows in (first, second):
        best_first = sorted(rows, key=lambda row: row[3], reverse=True)
        latest |= {(asset, part, date(year, 7, 1)): rating for asset, part, year, rating in best_first if rating}
    assert dataset.rows.drop("year_built").rows() == [(*key, latest[key]) for key in sorted(latest)]
    assert dataset.assets.select(SEEN).rows() == [
        (asset, any(key[0] == asset for key in latest), any(row[0] == asset for row in second))
        for asset in sorted({row[0] for row in first + second})
    ]


def test_nbi():
    dataset = read(NBI.replace("UNDER", "CAÑON \x81").encode("latin-1"))
    assert dataset.rows.select("asset_id", "component", "date", "rating", "year_built").rows() == [
        ("02-0176", "deck", date(2017, 7, 15), "6", 1998),
        ("02-0176", "superstructure", date(2017, 7, 15), "0", 1998),
        ("02-0200", "culvert", date(1999, 12, 15), "7", None),
    ]
    attributes = dataset.rows.select("traffic", "latitude", "longitude", "material", "inspection_frequency_months")
    assert attributes.rows()[1:] == [(313, 55.505, -131.75, "steel", 24), (0, None, None, "concrete", 6)]
    assert skipped(dataset) == {"route_under_bridge": [3], "no_rating": [5], "no_date": [6]}
    assert dataset.assets.filter(~pl.col("rated"))["asset_id"].to_list() == ["02-0300", "02-0400"]
    assert (dataset.report.format, dataset.report.assets) == ("nbi", 2)


def test_nbi_saved_again_by_a_spreadsheet():
    rows = [line.split(",") for line in NBI.replace("\n02,", "\n2,").splitlines()]
    for content in (workbook({"nbi": rows}), delimited(rows), delimited(rows, delimiter=";").lower()):
        assert read(content).rows.drop("location").equals(read(NBI).rows.drop("location"))


@pytest.mark.parametrize(("old", "new"), [(",3,6,0,N,", ",3,X,0,N,"), (",717,", ",1317,"), (",313,3,6", ",3,6")])
def test_damaged_nbi_row(old, new):
    assert "line 2" in refusal(NBI.replace(old, new))
    assert skipped(read(NBI.replace(old, new), on_error="skip"))["damaged"] == [2]


def test_infobridge():
    dataset = read(INFOBRIDGE)
    assert dataset.rows.select("asset_id", "date", "rating", "material", "length_m", "average_temperature").rows() == [
        ("02-0176", date(2018, 7, 1), "6", "steel", 30.48, 3.5),
        ("02-0176", date(2019, 7, 1), "5", "steel", 30.48, 4),
    ]
    assert (dataset.report.format, warnings(dataset)) == ("infobridge", ["year_as_date"])
    assert read(INFOBRIDGE, append_to=read(NBI)).report.assets == 2


def test_infobridge_with_inspection_dates():
    rows = [
        [*row, day] for row, day in zip(cells(INFOBRIDGE), ["90 - Inspection Date", "July 2017", "918"], strict=True)
    ]
    dataset = read(delimited(rows))
    assert (dataset.rows["date"].to_list(), warnings(dataset)) == ([date(2017, 7, 15), date(2018, 9, 15)], [])


def test_xroad():
    dataset = read(XROAD.encode("cp932"))
    assert dataset.rows.rows() == [
        ("BR0-1", "bridge", date(2021, 10, 15), "III", 1974, 7.5),
        ("BR0-2", "bridge", date(2020, 10, 1), "I", None, 2),
    ]
    assert (dataset.report.format, dataset.report.encoding, skipped(dataset)) == ("xroad", "cp932", {"no_rating": [5]})


def test_generated_inventory_ages_by_its_hazards():
    dataset = read(inventory(12_000, 2022), append_to=read(inventory(12_000, 2019)))
    assert (dataset.report.assets, warnings(dataset)) == (12_000, [])
    decks = dataset.rows.filter(component="deck").with_columns(pl.col("rating").cast(int))
    pairs = decks.with_columns(
        drop=-pl.col("rating").diff().over("asset_id"), days=pl.col("date").diff().dt.total_days()
    )
    pairs = pairs.drop_nulls("drop")
    assert pairs["drop"].min() == 0
    from_seven = pairs.filter(pl.col("rating") + pl.col("drop") == 7)
    expected = (1 - (-HAZARDS["deck"][2] * from_seven["days"] / 365.25).exp()).sum()
    assert (from_seven["drop"] > 0).sum() == pytest.approx(expected, abs=3 * expected**0.5)
