"""The SNBI, as JSON and as tables. Every bridge here is invented."""

import gzip
import json
import re
from datetime import date

import pytest

from benchmarks.inventory import inventory, snbi_inventory
from spanlife.readers import limits
from spanlife.readers.assets import left_inventory, stored_ids
from spanlife.readers.formats import json_stream
from tests.readers.files import delimited, read, refusal, skipped, warnings, zipped

BRIDGE = {
    "BL01": 2, "BID01": "0176", "BID03": "0", "BL02": 130, "BCL01": "L03", "BW01": 1998, "BG02": 100, "BG05": "40.0",
    "BC01": "6", "BC02": 5, "BC03": "7", "BC04": "N", "BC11": "8", "BLR05": 1.1, "BIR01": "N", "BIR02": "Y",
    "Features": [
        {"BF01": "H02", "BF02": "B", "BF03": "Low Road", "BH03": "Y", "BH09": 90000, "BH13": 14.0},
        {"BF01": "H01", "BF02": "C", "BF03": "High Road", "BH03": "N", "BH09": 400, "BH10": 20, "BH13": 99.9},
    ],
    "SpanSets": [
        {"BSP01": "A01", "BSP02": 6, "BSP04": "T01", "BSP05": "1", "BSP06": "G02"},
        {"BSP01": "M01", "BSP02": 2, "BSP04": "S02", "BSP05": "2", "BSP06": "T02", "BSP09": "S01"},
    ],
    "PostingStatuses": [{"BPS01": "C", "BPS02": "20250101"}, {"BPS01": "PP", "BPS02": "20200101"}],
    "Inspections": [
        {"BIE01": "7", "BIE02": "20250901", "BIE05": 6},
        {"BIE01": 2, "BIE02": 20250514, "BIE05": "24"},
        {"BIE01": "1", "BIE02": "19980601"},
    ],
    "Works": [{"BW02": 2020, "BW03": "DK4"}, {"BW02": 2010, "BW03": "SP6|DK1"}],
}  # fmt: skip
NBI = """STATE_CODE_001,STRUCTURE_NUMBER_008,DECK_COND_058,DATE_OF_INSPECT_090
02,  A,7,523
02,  B,8,523
"""


def bridges(*changes):
    return json.dumps([BRIDGE | change for change in changes])


def decks(dataset):
    return dataset.rows.filter(component="deck").select("asset_id", "rating").rows()


def test_a_bridge_is_read_in_the_nbis_terms():
    dataset = read(bridges({}))
    assert (dataset.report.format, warnings(dataset)) == ("snbi", [])
    assert dataset.rows["rating"].to_list() == ["6", "7", "5"]
    assert dataset.endings.rows() == [("02-0176", "culvert", date(2025, 5, 14))]
    expected = {
        "date": date(2025, 5, 14), "inspection_frequency_months": 24, "name": "High Road over Low Road",
        "traffic": 400, "truck_percent": 5, "national_highway_system": False, "road_clearance_m": 4.27,
        "length_m": 30.48, "deck_area_m2": 371.61, "material": "steel continuous", "design": "truss - thru",
        "deck_type": "open grating", "spans": 2, "span_materials": "T01|S02", "span_types": "G02|T02",
        "status": "closed", "year_reconstructed": 2010, "owner": "City or Municipal Highway Agency",
        "county_code": "02130", "state": "Alaska", "scour_rating": "8", "inventory_rating_factor": 1.1,
        "fracture_critical": False, "fatigue_details": True,
    }  # fmt: skip
    assert dataset.rows.select(list(expected)).row(0, named=True) == expected


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: json.dumps(json.loads(text), indent=2).encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
        lambda text: zipped({"bridges.json": text}),
        lambda text: f'{{"year": 2026, "bridges": {text}, "count": 2}}',
        lambda text: f'{{"about": {{"state": 2}}, "notes": [], "bridges": {text}}}',
        lambda text: "\n".join(map(json.dumps, json.loads(text))),
        lambda text: re.sub(r'"B([A-Z]+)(\d\d)"(?=:)', r'"B.\1.\2"', text),
        lambda text: re.sub(r'"\w+"(?=:)', lambda key: key[0].lower(), text),
        lambda text: re.sub(r'"?(\d{4})(\d\d)(\d\d)"?', r'"\1-\2-\3"', text),
    ],
)
def test_other_ways_to_save_it(saved, monkeypatch):
    text = bridges({}, {"BID01": "0200", "BID02": "Peña"})
    monkeypatch.setattr(json_stream, "_BLOCK_BYTES", 97)
    assert read(saved(text)).rows.equals(read(text).rows)


def test_it_is_streamed_past_the_limits_on_whole_files(monkeypatch):
    packed = gzip.compress(b"".join(snbi_inventory(300, 2026)))
    monkeypatch.setattr(limits.JSON_BYTES, "most", 10_000)
    monkeypatch.setattr(limits.EXPANDED_BYTES, "most", 200_000)
    dataset = read(packed, append_to=read(inventory(300, 2023)))
    assert (dataset.report.assets, warnings(dataset)) == (300, [])
    monkeypatch.setattr(limits.STREAMED_BYTES, "most", 200_000)
    assert "limit" in refusal(packed)


def test_a_broken_file_is_refused():
    text = bridges({}, {"BID01": "0200"})
    assert "cut short" in refusal(text[:-1])
    assert "row 2" in refusal(text[:-30])
    assert "follows" in refusal(text + text)
    assert "follows" in refusal(f'{{"north": {text}, "south": {text}}}')
    assert "Row 2: 'X'" in refusal(bridges({}, {"BID01": "0200", "BC01": "X"}))


def test_a_bridge_with_no_routine_inspection_has_no_date():
    dataset = read(bridges({}, {"BID01": "0200", "Inspections": BRIDGE["Inspections"][:1]}))
    assert skipped(dataset) == {"no_date": [2]}
    assert "B.IE.02" in refusal(bridges({"Inspections": []}))
    assert read(bridges({"Inspections": []}), date="2026-03-15").rows["date"][0] == date(2026, 3, 15)


@pytest.mark.parametrize("spelling", [r"B\1\2", r"B.\1.\2", r"B.\1.\2 - Title of the item"])
def test_a_table_with_a_row_for_each_inspection_and_feature(spelling):
    items = ["BL01", "BID01", "BC01", "BIE01", "BIE02", "BF02", "BF03", "BH09", "BH13", "BSP04"]
    visits = [("1", "19980601"), ("2", "20250514"), ("4", "20250901")]
    features = [("C", "High Road", 400, 99.9, "C03"), ("B", "Low Road", 90000, 14, "S01")]
    rows = [["02", "0176", 6, *visit, *feature] for visit in visits for feature in features]
    dataset = read(delimited([[re.sub(r"B([A-Z]+)(\d\d)", spelling, item) for item in items], *rows]))
    assert dataset.rows.select("asset_id", "date", "name", "traffic", "road_clearance_m", "span_materials").rows() == [
        ("02-0176", date(2025, 5, 14), "High Road over Low Road", 400, 4.27, "C03|S01")
    ]
    assert warnings(dataset) == []


def test_a_renumbered_bridge_keeps_its_stored_id():
    renumbered = read(bridges({"BID01": "N1", "BID03": "A"}, {"BID01": "B"}), append_to=read(NBI))
    assert decks(renumbered) == [("02-A", "7"), ("02-A", "6"), ("02-B", "8"), ("02-B", "6")]
    assert stored_ids(renumbered, ["02-N1", "02-A", "02-0"]) == ["02-A", "02-A", "02-0"]
    assert not left_inventory(renumbered).any()

    later = {"Inspections": [{"BIE01": "2", "BIE02": "20260101"}]}
    for change in ({"BID01": "N1"}, {"BID01": "N2", "BID03": "N1"}):
        dataset = read(bridges(later | change), append_to=renumbered)
        assert dataset.assets["asset_id"].to_list() == ["02-A", "02-B"]
        assert stored_ids(dataset, [f"02-{change['BID01']}"]) == ["02-A"]


def test_an_older_file_finds_a_bridge_by_its_former_number():
    dataset = read(NBI, append_to=read(bridges({"BID01": "N1", "BID03": "A"})))
    assert decks(dataset) == [("02-B", "8"), ("02-N1", "7"), ("02-N1", "6")]


def test_bridges_that_swap_numbers_keep_their_histories():
    swapped = bridges({"BID01": "B", "BID03": "A", "BC01": "3"}, {"BID01": "A", "BID03": "B", "BC01": "4"})
    assert decks(read(swapped, append_to=read(NBI))) == [("02-A", "7"), ("02-A", "3"), ("02-B", "8"), ("02-B", "4")]


def test_two_bridges_with_one_former_number_do_not_merge():
    dataset = read(bridges({"BID01": "N1", "BID03": "A"}, {"BID01": "N2", "BID03": "A"}), append_to=read(NBI))
    assert dataset.assets["asset_id"].to_list() == ["02-A", "02-B", "02-N1", "02-N2"]
    assert "id_shared" in warnings(dataset)
