"""What the national inventories say beyond ratings, and what a later one says of an earlier one's bridges."""

import json
from dataclasses import replace
from datetime import date

import pytest

from spanlife.readers.assets import left_inventory
from tests.readers.files import cells, delimited, read, refusal, skipped, warnings

ITEMS = {
    "STATE_CODE_001": "02", "STRUCTURE_NUMBER_008": "A", "FEATURES_DESC_006A": "'MILLER'S CREEK  '",
    "FACILITY_CARRIED_007": "'MAIN ST'", "OWNER_022": "02", "YEAR_BUILT_027": "1970", "APPR_WIDTH_MT_032": "8",
    "OPEN_CLOSED_POSTED_041": "P", "APPR_KIND_044A": "0", "APPR_SPANS_046": "0", "STRUCTURE_LEN_MT_049": "20",
    "DECK_WIDTH_MT_052": "10", "VERT_CLR_OVER_MT_053": "99.99", "VERT_CLR_UND_REF_054A": "R",
    "VERT_CLR_UND_054B": "4.1", "DECK_COND_058": "6", "CULVERT_COND_062": "N", "INVENTORY_RATING_066": "0",
    "DATE_OF_INSPECT_090": "520", "FRACTURE_092A": "Y24", "OTHR_STATE_STRUC_NO_099": "", "STRAHNET_HIGHWAY_100": "0",
    "PARALLEL_STRUCTURE_101": "N", "HIGHWAY_SYSTEM_104": "1", "BRIDGE_LEN_IND_112": "Y", "SCOUR_CRITICAL_113": "u",
}  # fmt: skip
NUMBERS = {heading.rpartition("_")[2].lstrip("0"): heading for heading in ITEMS}


def nbi(*changes):
    """Each change is by item number."""
    rows = [ITEMS | {NUMBERS[str(item)]: value for item, value in change.items()} for change in changes]
    return "".join(",".join(row) + "\n" for row in [ITEMS, *(row.values() for row in rows)])


def stock(numbers, year, **items):
    return [{8: f"B{number}", 90: f"5{year}"} | {key[1:]: value for key, value in items.items()} for number in numbers]


def left(dataset):
    return dataset.assets["asset_id"].filter(left_inventory(dataset)).to_list()


def test_the_items_that_name_a_bridge_and_decide_its_legal_interval():
    rows = read(nbi({}, {8: "B", 52: "0", "54A": "H", "44A": "3", 46: "2", 41: "K", "92A": "N  ", 104: "0"})).rows
    expected = {
        "name": ["MAIN ST over MILLER'S CREEK"] * 2,
        "owner": ["County Highway Agency"] * 2,
        "deck_area_m2": [200, 160],
        "national_highway_system": [True, False],
        "status": ["posted", "closed"],
        "road_clearance_m": [99.99, 4.1],
        "approach_material": ["none", "steel"],
        "fracture_critical": [True, False],
        "inventory_rating_t": [0, 0],
        "scour_code": ["U", "U"],
    }
    assert rows.select(list(expected)).to_dict(as_series=False) == expected


def test_a_comma_is_mended_only_where_its_place_is_certain():
    assert read(nbi({99: "12A, 12B, 12C"}, {8: "B", 7: "'MAIN ST, NORTH'"})).rows["route"].to_list() == [
        "MAIN ST",
        "MAIN ST; NORTH",
    ]
    assert read(nbi({7: '"MAIN ST, NORTH"', 49: '"1,020.5"'})).rows.select("route", "length_m").row(0) == (
        "MAIN ST, NORTH",
        1020.5,
    )
    for change in ({49: "1,020"}, {104: "1,0"}):
        assert "27 fields" in refusal(nbi({8: "B"}, change))


def test_n_ends_a_component_and_adds_no_row():
    culvert = read(nbi({58: "N", 62: "3", 90: "506"}))
    dataset = read(nbi({}), append_to=culvert)
    assert dataset.rows["component"].to_list() == ["culvert", "deck"]
    assert dataset.endings.filter(component="culvert").rows() == [("02-A", "culvert", date(2020, 5, 15))]
    corrected = read(nbi({62: "5"}), append_to=dataset)
    assert corrected.endings.filter(component="culvert").is_empty()
    assert read(nbi({58: ""}, {8: "B"})).endings["component"].to_list() == ["culvert", "culvert"]


def test_two_rows_with_one_number():
    apart = read(nbi({}, {27: "1995"}, {8: "B"}, {8: "C"}))
    assert (apart.assets["asset_id"].to_list()[:2], warnings(apart)) == (["02-A", "02-A~1995"], ["id_shared"])
    assert warnings(read(nbi({}, {90: "521"}, {8: "B"}, {8: "C"}))) == ["id_shared"]
    assert warnings(read(nbi({}, {}, {8: "B"}, {8: "C"}))) == []
    assert warnings(read(nbi({}, {90: "522", 58: "5"}))) == []


@pytest.mark.parametrize(("held", "expected"), [(8, ["02-B8", "02-B9"]), (7, [])])
def test_a_file_is_an_inventory_if_it_holds_four_fifths(held, expected):
    first, second = nbi(*stock(range(10), 18)), nbi(*stock(range(held), 20), *stock([77], 20))
    assert left(read(second, append_to=read(first))) == expected
    assert left(read(first, append_to=read(second))) == expected


def test_a_file_says_nothing_of_other_states_or_owners():
    first = nbi(*stock(range(5), 18), *stock(range(5, 10), 18, _22="01"), *stock(range(5), 18, _1="15"))
    dataset = read(nbi(*stock(range(4), 20)), append_to=read(first))
    assert left(dataset) == ["02-B4"]
    assert left(read(nbi(*stock([0], 21)), append_to=dataset)) == ["02-B4"]
    assert left(read(nbi(*stock([4], 19)), append_to=dataset)) == ["02-B4"]
    assert left(read(nbi(*stock([4], 21)), append_to=dataset)) == []


def test_a_dataset_of_the_first_release_takes_an_append():
    dataset = read(nbi(*stock(range(9), 20)), append_to=read(nbi(*stock(range(10), 18))))
    columns = ["asset_id", "component", "date", "rating", "year_built", "length_m", "owner_code", "state"]
    assets = dataset.assets.select("asset_id", "rated", "in_latest_upload")
    stored = replace(dataset, rows=dataset.rows.select(columns), assets=assets, endings=None)
    assert left(stored) == ["02-B9"]
    appended = read(nbi(*stock(range(8), 22)), append_to=stored)
    assert (left(appended), warnings(appended)) == (["02-B8", "02-B9"], [])
    assert appended.rows.filter(asset_id="02-B0")["deck_area_m2"].to_list() == [None, None, 200]


INFOBRIDGE = """1 - State Name,8 - Structure Number,58 - Deck Condition Rating,90 - Inspection Date,\
7 - Facility Carried By Structure,66 - Inventory Rating (US tons),CAT29 - Deck Area (sq. ft.),\
113 - Scour Critical Bridge Value,41 - Structure Operational Status Code
02 - Alaska,A,6,5/2/2020 0:00,MAIN ST,35.7,1000,Foundations stable; Scour above top of footing,K
02 - Alaska,B,7,12/2/2017 0:00,SIDE ST,20,0,Bridge not over waterway,A
"""


def test_infobridge_gives_the_same_columns_and_keeps_its_own():
    dataset = read(INFOBRIDGE)
    columns = (
        "date",
        "route",
        "facility_carried_by_structure",
        "inventory_rating_t",
        "deck_area_m2",
        "scour_code",
        "status",
    )
    assert dataset.rows.select(columns).rows() == [
        (date(2020, 5, 15), "MAIN ST", "MAIN ST", 32.4, 92.9, "8", "closed"),
        (date(2017, 12, 15), "SIDE ST", "SIDE ST", 18.1, None, "N", "open"),
    ]
    assert skipped(read(INFOBRIDGE, append_to=read(nbi({})))) == {"already_stored": []}
    day_first = INFOBRIDGE.replace("5/2/", "02/05/").replace("12/2/", "02/12/")
    assert read(day_first).rows.equals(dataset.rows)


def test_infobridge_with_the_whole_bridges_condition():
    by_year = read("1 - State Name,8 - Structure Number,2020,2021\n'Ohio',1,'Fair','N'\n'Utah',1,'Good','Poor'\n")
    assert by_year.rows.select("asset_id", "rating").rows() == [("39-1", "Fair"), ("49-1", "Good"), ("49-1", "Poor")]
    survey = "1 - State Name,8 - Structure Number,CAT10 - Bridge Condition\nOhio,1,Fair\n"
    assert "date=" in refusal(survey)
    assert read(survey, date="2024-01-31").rows.row(0)[:4] == ("39-1", "bridge", date(2024, 1, 31), "Fair")


XROAD = """作業用番号,作業内容フラグ_区分,路線名,橋長(m),幅員(m),\
点検記録_点検実施年月,点検記録_判定区分,通行規制_規制内容
BR-1,,町道1号線,10,4.5,202110,Ⅲ,全面通行止
BR-2,,町道2号線,5,3,202110,Ⅳ,
"""


def test_xroad_rows_that_are_struck_out():
    struck = XROAD.replace("BR-2,", "BR-2,削除")
    dataset = read(struck)
    assert (dataset.assets["asset_id"].to_list(), skipped(dataset)) == (["BR-1"], {"deleted": [3]})
    assert dataset.rows.select("route", "deck_area_m2", "status").rows() == [("町道1号線", 45, "closed")]
    assert left(read(struck, append_to=read(XROAD))) == ["BR-2"]


def test_xroad_json():
    def bridge(name, grade):
        facts = {"shisetsu": {"meisyou": name}, "kasetsu_nendo": 1980, "kyouchou": 12.5, "ichi": {"ido": 35.1}}
        return {
            "shisetsu_id": "35.1,137.1",
            "syogen": facts,
            "tenken": {"nendo": 2021, "kiroku": {"hantei_kubun": grade}},
        }

    result = [bridge("上り橋", "3"), bridge("下り橋", 1), bridge("新橋", "8")]
    dataset = read(json.dumps({"metadata": {"title": "橋梁"}, "resultset": {"count": 3}, "result": result}))
    assert dataset.rows.select("asset_id", "date", "rating", "year_built", "length_m").rows() == [
        ("35.1,137.1~上り橋", date(2021, 10, 1), "III", 1980, 12.5),
        ("35.1,137.1~下り橋", date(2021, 10, 1), "I", 1980, 12.5),
    ]
    assert (dataset.report.format, skipped(dataset)) == ("xroad", {"no_rating": [3]})


def test_nbi_as_geojson():
    headings, *rows = cells(nbi({}))
    features = [
        {"type": "Feature", "geometry": None, "properties": dict(zip(headings, row, strict=True))} for row in rows
    ]
    assert read(json.dumps({"type": "FeatureCollection", "features": features})).rows.equals(
        read(delimited([headings, *rows])).rows
    )
