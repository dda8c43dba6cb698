"""Habits of offices and their software, which change how a file looks but not what it says."""

import polars as pl
import pytest

from tests.readers.files import COUNTS, MEMBERS, RECORDS, parquet, read, refusal, warnings

HEADER = "asset_id,date,rating\n"


def test_next_years_file_in_another_letter_case_joins_the_same_series():
    later = "ASSET_ID,COMPONENT,DATE,RATING,TRAFFIC\n007,Deck,2022-05-01,5,1400\n"
    both = read(later, append_to=read(RECORDS))
    deck = both.rows.filter(component="deck")
    assert deck.select("rating", "traffic").rows() == [("7", 1250.5), ("6", 1300), ("5", 1400)]
    assert warnings(both) == []


def test_appending_leaves_the_earlier_dataset_whole():
    first = read(RECORDS)
    read(f"{HEADER}007,2022,5\n", append_to=first)
    assert first.rows.equals(read(RECORDS).rows)


def test_appended_headings_of_loads_and_ratings_take_the_stored_spelling():
    members = read(MEMBERS.replace("limit_live", "limit_L1"), "members")
    added = "MEMBER_ID,GROUP,THICKNESS_MM,LIMIT_L1,LIMIT_WIND\ne1,chord,9,0.2,0.1\n"
    assert read(added, "members", append_to=members).rows["limit_L1"].to_list() == [0.3, 0.35, 0.2]
    counts = read(COUNTS.lower(), "counts", append_to=read(COUNTS, "counts"))
    assert set(counts.rows["rating"]) == {"OK", "C", "B"}


@pytest.mark.parametrize(("stored", "added"), [("007", "7"), ("02-0176", "02-176"), ("B1", "b1"), ("B1", "Ｂ１")])
def test_an_id_written_another_way_in_an_appended_file_is_pointed_out(stored, added):
    first = read(f"{HEADER}{stored},2020,7\nX,2020,7\n")
    both = read(f"{HEADER}{added},2022,6\nX,2022,6\n", append_to=first)
    assert warnings(both) == ["similar_names"]
    assert f"'{added}' where the dataset has '{stored}'" in both.report.warnings[0].message
    assert warnings(read(f"{HEADER}{stored},2022,6\nY,2022,6\n", append_to=first)) == []


def test_a_group_in_another_case_is_pointed_out():
    added = MEMBERS.replace("c1,chord", "c2,Chord")
    assert warnings(read(added, "members", append_to=read(MEMBERS, "members"))) == ["similar_names"]


def test_ids_lose_what_software_added_to_them():
    floats = parquet(pl.DataFrame({"asset_id": [1.0, 20.0], "date": [2020, 2020], "rating": [7, 6]}))
    assert read(floats).rows["asset_id"].to_list() == ["1", "20"]
    assert read(f'{HEADER}="007",2020,7\n').rows["asset_id"].to_list() == ["007"]
    assert read(f"{HEADER}1.0,2020,7\n1.1,2020,7\n").rows["asset_id"].to_list() == ["1.0", "1.1"]


def test_ditto_marks_stand_for_the_cell_above():
    dittos = (
        "橋梁名,部材,点検日,判定区分\n一の橋,主桁,H26.11.5,Ⅱ\n\n〃,床版,〃,Ⅲ\n同上,支承,〃,〃\n二の橋,主桁,R1.10.21,Ⅰ\n"
    )
    written = "橋梁名,部材,点検日,判定区分\n一の橋,主桁,H26.11.5,Ⅱ\n一の橋,床版,H26.11.5,Ⅲ\n一の橋,支承,H26.11.5,Ⅲ\n"
    assert read(dittos).rows.equals(read(written + "二の橋,主桁,R1.10.21,Ⅰ\n").rows)
    assert "No row lies above" in refusal(f"{HEADER}〃,2020,7\n")


def test_bridges_that_share_a_name_are_pointed_out():
    rows = "無名橋,A線,H28,Ⅰ\n無名橋,B線,R3,Ⅲ\n一の橋,A線,H28,Ⅰ\n一の橋,A線,R3,Ⅱ\n"
    dataset = read("橋梁名,路線名,点検年度,判定区分\n" + rows)
    assert warnings(dataset) == ["names_shared", "id_shared"]
    assert "places: '無名橋'." in dataset.report.warnings[0].message
    assert warnings(read("管理番号,路線名,点検年度,判定区分\n" + rows)) == []
    assert read("Structure Ref,Structure Name,Year,BCI\nS1,Mill,2020,80\n").rows["asset_id"].to_list() == ["S1"]


def test_inventory_whose_rows_end_in_a_separator():
    nbi = "STATE_CODE_001,STRUCTURE_NUMBER_008,DECK_COND_058,DATE_OF_INSPECT_090\n19,0012,7,520"
    assert read(nbi + ",\n").rows.equals(read(nbi).rows)
    assert "5 fields" in refusal(nbi + ",x\n")


def test_abbreviated_headings():
    dataset = read("Structure Num,Insp. Date,Overall Condition,Yr Built\n12,3/14/2020,7,1970\n")
    assert dataset.rows.select("asset_id", "rating", "year_built").rows() == [("12", "7", 1970)]


def test_a_yearly_column_that_is_not_read_is_pointed_out():
    dataset = read("Bridge ID,2015,2017,2019 (special),ADT 2019\nB1,8,7,7,1200\nB2,7,6,6,90\n")
    assert warnings(dataset) == ["year_columns_unused"]
    assert "'2019 (special)' are" in dataset.report.warnings[0].message
    assert "span two years" in refusal("Bridge ID,2011/12,2013/14\nB1,8,7\n")


def test_a_column_that_may_count_pairs_is_pointed_out():
    pairs = "from_rating,to_rating,interval_years,Frequency\n1,2,2,50\n"
    assert warnings(read(pairs)) == ["counts_assumed"]
    assert warnings(read(pairs, column=["count:Frequency"])) == []


def test_totals_beside_wide_counts_are_not_ratings():
    expected = [(10, "I", 2), (10, "II", 3)]
    assert read("経過年数,架設年,Ⅰ,Ⅱ,橋梁数\n10,2010,2,3,5\n", "counts").rows.rows() == expected
    assert read("経過年数,Ⅰ,Ⅱ,部材数\n10,2,3,5\n", "counts").rows.rows() == expected
    assert 'column="rating' in refusal("経過年数,Ⅰ,Ⅱ,部材数\n10,2,3,6\n", "counts")
    assert read("Age,Good,Average,Poor\n10,1,2,3\n", "counts").rows.height == 3


@pytest.mark.parametrize("limit", ["Limit Live (mm)\n", "limit_live\n-,-,mm,mm\n"])
def test_a_limit_in_millimetres_is_not_taken_for_a_share(limit):
    assert "not a length" in refusal(f"member_id,group,thickness_mm,{limit}c1,chord,12,0.8\n", "members")


def test_infobridge_with_text_between_apostrophes():
    header = "Year,1 - State Name,8 - Structure Number,43A - Main Span Material,3 - County Name,58 - Deck Condition\n"
    quoted = read(header + "2020,Iowa,'  0012','Aluminum, Wrought Iron, or Cast Iron','O'Brien County','7'")
    usual = read(header + """2020,Iowa,0012,"Aluminum, Wrought Iron, or Cast Iron",O'Brien County,7\n""")
    assert quoted.rows.equals(usual.rows)
    nbi = "STATE_CODE_001,STRUCTURE_NUMBER_008,STRUCTURE_KIND_043A,DECK_COND_058,DATE_OF_INSPECT_090\n19,0012,9,7,520\n"
    assert quoted.rows.select("asset_id", "material").equals(read(nbi).rows.select("asset_id", "material"))


def test_xroad_with_the_fiscal_year_alone():
    dataset = read("施設ID,作業用番号,上部工_使用材料等,点検記録_点検実施年度,点検記録_判定区分\nx,BR0-1,鋼橋,2021,Ⅱ\n")
    assert dataset.report.format == "xroad"
    assert dataset.rows.select(pl.col("date").cast(str), "material").rows() == [("2021-10-01", "鋼橋")]
