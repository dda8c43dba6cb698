"""Generates National Bridge Inventory files of made-up bridges, whose ratings age by known hazards.

    python -m benchmarks.inventory 620000 2022 inventory-2022.txt
    python -m benchmarks.inventory 620000 2026 inventory-2026.json.gz    # as SNBI JSON

One seed gives one stock, so the files of two years show the same bridges at two points of their lives.
"""

import argparse
import gzip
import io
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

HAZARDS = {
    "deck": (0.22, 0.11, 0.04, 0.045, 0.03),
    "superstructure": (0.18, 0.06, 0.04, 0.035, 0.03),
    "substructure": (0.20, 0.07, 0.04, 0.03, 0.035),
    "culvert": (0.25, 0.08, 0.03, 0.03, 0.02),
}
"""Yearly rates of leaving the ratings 9, 8, 7, 6 and 5. A rating of 4 stays."""
NEWEST_YEAR_BUILT = 2012
_RATING_ITEMS = {
    "deck": "DECK_COND_058",
    "superstructure": "SUPERSTRUCTURE_COND_059",
    "substructure": "SUBSTRUCTURE_COND_060",
    "culvert": "CULVERT_COND_062",
}
_STATES = (1, 6, 12, 17, 19, 20, 29, 36, 39, 40, 42, 48)

# The 123 items of the layout in use since 2019, with a filler for each that is the same for every bridge.
_ITEMS = """STATE_CODE_001 STRUCTURE_NUMBER_008 RECORD_TYPE_005A=1 ROUTE_PREFIX_005B=3 SERVICE_LEVEL_005C=1
ROUTE_NUMBER_005D=00120 DIRECTION_005E=0 HIGHWAY_DISTRICT_002=03 COUNTY_CODE_003 PLACE_CODE_004=00000
FEATURES_DESC_006A CRITICAL_FACILITY_006B FACILITY_CARRIED_007 LOCATION_009 MIN_VERT_CLR_010=99.99 KILOPOINT_011=12.5
BASE_HWY_NETWORK_012=0 LRS_INV_ROUTE_013A SUBROUTE_NO_013B=0 LAT_016 LONG_017 DETOUR_KILOS_019=11 TOLL_020=3
MAINTENANCE_021=01 OWNER_022 FUNCTIONAL_CLASS_026=09 YEAR_BUILT_027 TRAFFIC_LANES_ON_028A=2 TRAFFIC_LANES_UND_028B=0
ADT_029 YEAR_ADT_030 DESIGN_LOAD_031=5 APPR_WIDTH_MT_032=8.5 MEDIAN_CODE_033=0 DEGREES_SKEW_034=0
STRUCTURE_FLARED_035=0 RAILINGS_036A=1 TRANSITIONS_036B=1 APPR_RAIL_036C=1 APPR_RAIL_END_036D=0 HISTORY_037=5
NAVIGATION_038=0 NAV_VERT_CLR_MT_039=0 NAV_HORR_CLR_MT_040=0 OPEN_CLOSED_POSTED_041=A SERVICE_ON_042A=1
SERVICE_UND_042B=5 STRUCTURE_KIND_043A STRUCTURE_TYPE_043B APPR_KIND_044A=0 APPR_TYPE_044B=00 MAIN_UNIT_SPANS_045
APPR_SPANS_046=0 HORR_CLR_MT_047=8.5 MAX_SPAN_LEN_MT_048 STRUCTURE_LEN_MT_049 LEFT_CURB_MT_050A=0 RIGHT_CURB_MT_050B=0
ROADWAY_WIDTH_MT_051=8.5 DECK_WIDTH_MT_052 VERT_CLR_OVER_MT_053=99.99 VERT_CLR_UND_REF_054A=N VERT_CLR_UND_054B=0
LAT_UND_REF_055A=N LAT_UND_MT_055B=0 LEFT_LAT_UND_MT_056=0 DECK_COND_058 SUPERSTRUCTURE_COND_059 SUBSTRUCTURE_COND_060
CHANNEL_COND_061=7 CULVERT_COND_062 OPR_RATING_METH_063=1 OPERATING_RATING_064=54.4 INV_RATING_METH_065=1
INVENTORY_RATING_066=32.4 STRUCTURAL_EVAL_067=6 DECK_GEOMETRY_EVAL_068=5 UNDCLRENCE_EVAL_069=N POSTING_EVAL_070=5
WATERWAY_EVAL_071=8 APPR_ROAD_EVAL_072=8 WORK_PROPOSED_075A WORK_DONE_BY_075B IMP_LEN_MT_076=0 DATE_OF_INSPECT_090
INSPECT_FREQ_MONTHS_091 FRACTURE_092A=N__ UNDWATER_LOOK_SEE_092B=N__ SPEC_INSPECT_092C=N__ FRACTURE_LAST_DATE_093A
UNDWATER_LAST_DATE_093B SPEC_LAST_DATE_093C BRIDGE_IMP_COST_094=0 ROADWAY_IMP_COST_095=0 TOTAL_IMP_COST_096=0
YEAR_OF_IMP_097 OTHER_STATE_CODE_098A OTHER_STATE_PCNT_098B OTHR_STATE_STRUC_NO_099=_______________
STRAHNET_HIGHWAY_100=0 PARALLEL_STRUCTURE_101=N TRAFFIC_DIRECTION_102=2 TEMP_STRUCTURE_103 HIGHWAY_SYSTEM_104=0
FEDERAL_LANDS_105=0 YEAR_RECONSTRUCTED_106=0 DECK_STRUCTURE_TYPE_107 SURFACE_TYPE_108A=6 MEMBRANE_TYPE_108B=0
DECK_PROTECTION_108C=0 PERCENT_ADT_TRUCK_109 NATIONAL_NETWORK_110=0 PIER_PROTECTION_111 BRIDGE_LEN_IND_112=Y
SCOUR_CRITICAL_113=8 FUTURE_ADT_114=1500 YEAR_OF_FUTURE_ADT_115=2040 MIN_NAV_CLR_MT_116=0 FED_AGENCY=N SUBMITTED_BY
BRIDGE_CONDITION=F LOWEST_RATING=6 DECK_AREA"""


def inventory(bridges: int, year: int, seed: int = 0) -> bytes:
    """The file published in `year` (2016 to 2050), with each bridge's last inspection before that year."""
    if not NEWEST_YEAR_BUILT + 4 <= year <= 2050:
        raise ValueError("Choose a year from 2016 to 2050.")
    random = np.random.default_rng(seed)
    is_culvert = random.random(bridges) < 0.22
    built = random.integers(1950, NEWEST_YEAR_BUILT + 1, bridges)
    cycle = random.choice([1, 2, 4], bridges, p=[0.1, 0.8, 0.1])
    month = random.integers(1, 13, bridges)
    inspected = year - 1 - (year - 1 - built) % cycle
    age = inspected - built + (month - 6.5) / 12
    items = _attributes(random, is_culvert) | {
        "YEAR_BUILT_027": built,
        "YEAR_ADT_030": inspected,
        "DATE_OF_INSPECT_090": month * 100 + inspected % 100,
        "INSPECT_FREQ_MONTHS_091": cycle * 12,
    }
    for component, hazards in HAZARDS.items():
        leaves_at = np.cumsum(random.exponential(1 / np.array(hazards), (bridges, len(hazards))), axis=1)
        ratings = pl.Series(9 - (leaves_at <= age[:, None]).sum(axis=1)).cast(pl.String)
        items[_RATING_ITEMS[component]] = ratings.set(pl.Series(is_culvert != (component == "culvert")), "N")
    columns = [
        pl.col(name) if name in items else pl.lit(filler.replace("_", " ")).alias(name)
        for name, _, filler in (item.partition("=") for item in _ITEMS.split())
    ]
    return pl.DataFrame(items).select(columns).write_csv(quote_style="never", line_terminator="\r\n").encode()


def snbi_inventory(bridges: int, year: int, seed: int = 0) -> Iterator[bytes]:
    """The same bridges as SNBI JSON, in pieces. Each has about 3 kB of items, most of them filler that is not read."""
    rows = pl.read_csv(io.BytesIO(inventory(bridges, year, seed)), infer_schema=False, quote_char=None)
    counts = {"BL": 12, "BCL": 6, "BG": 14, "BLR": 8, "BIR": 4, "BC": 11, "BAP": 5}
    filler = {f"{family}{item:02}": "0" for family, count in counts.items() for item in range(1, count + 1)}
    element = {"BE01": "12", "BE02": "0", "BE03": 1200, "BCS01": 900, "BCS02": 300, "BCS03": 0, "BCS04": 0}
    lists = {
        "SubstructureSets": [{f"BSB{item:02}": "A01" for item in range(1, 8)}] * 2,
        "PostingStatuses": [{"BPS01": "PO", "BPS02": "20120101"}],
        "Elements": [element] * 10,
    }
    highway = {f"BH{item:02}": "1" for item in range(1, 18)} | {"BF01": "H01", "BF02": "C", "BH13": 99.9}
    span = {f"BSP{item:02}": "0" for item in range(1, 14)} | {"BSP01": "M01", "BSP04": "C03", "BSP06": "G02"}
    for number, row in enumerate(rows.iter_rows(named=True)):
        inspected = row["DATE_OF_INSPECT_090"].zfill(4)
        bridge = filler | lists | {f"BC0{item}": row[name] for item, name in enumerate(_RATING_ITEMS.values(), 1)}
        bridge |= {
            "BID01": row["STRUCTURE_NUMBER_008"].strip(),
            "BID03": "0",
            "BL01": int(row["STATE_CODE_001"]),
            "BW01": int(row["YEAR_BUILT_027"]),
            "BG02": round(float(row["STRUCTURE_LEN_MT_049"]) / 0.3048, 1),
            "BG05": round(float(row["DECK_WIDTH_MT_052"]) / 0.3048, 1),
            "Features": [
                highway | {"BF03": row["FACILITY_CARRIED_007"], "BH09": int(row["ADT_029"])},
                {"BF01": "W01", "BF02": "B", "BF03": row["FEATURES_DESC_006A"]},
            ],
            "SpanSets": [span | {"BSP02": int(row["MAIN_UNIT_SPANS_045"])}],
            "Inspections": [
                {"BIE01": "2", "BIE02": f"20{inspected[2:]}{inspected[:2]}15", "BIE05": row["INSPECT_FREQ_MONTHS_091"]},
                {"BIE01": "3", "BIE02": f"{year}0101", "BIE05": 60},
            ],
        }
        ordered = {"BID01": bridge["BID01"]} | bridge
        yield (",\n" if number else "[").encode() + json.dumps(ordered).encode()
    yield b"]"


def _attributes(random: np.random.Generator, is_culvert: np.ndarray) -> dict[str, np.ndarray | pl.Series]:
    bridges = len(is_culvert)

    def code(values: np.ndarray, digits: int) -> pl.Series:
        return pl.Series(values).cast(pl.String).str.zfill(digits)

    def angle(low: int, high: int) -> np.ndarray:
        degrees, minutes, seconds = (random.integers(*span, bridges) for span in ((low, high), (0, 60), (0, 6000)))
        return degrees * 1_000_000 + minutes * 10_000 + seconds

    states, numbers = code(np.sort(random.choice(_STATES, bridges)), 2), code(random.permutation(bridges), 7)
    spans, span_m = random.geometric(0.45, bridges), random.lognormal(2.6, 0.6, bridges).round(1)
    width_m = random.uniform(5, 20, bridges).round(1)
    return {
        "STATE_CODE_001": states,
        "SUBMITTED_BY": states,
        "STRUCTURE_NUMBER_008": numbers.str.pad_start(15),
        "COUNTY_CODE_003": code(random.integers(1, 200, bridges), 3),
        "FEATURES_DESC_006A": "'MILLER'S CREEK " + numbers + "'",
        "FACILITY_CARRIED_007": "'ROAD " + numbers + "'",
        "LOCATION_009": "'2 MI N OF " + numbers + "'",
        "LAT_016": angle(26, 48),
        "LONG_017": code(angle(70, 123), 9),
        "OWNER_022": code(random.choice([1, 2, 3, 4], bridges), 2),
        "ADT_029": random.lognormal(6.5, 2, bridges).clip(1, 400_000).astype(int),
        "PERCENT_ADT_TRUCK_109": random.integers(0, 30, bridges),
        "STRUCTURE_KIND_043A": random.integers(1, 8, bridges),
        "STRUCTURE_TYPE_043B": code(np.where(is_culvert, 19, random.integers(1, 7, bridges)), 2),
        "DECK_STRUCTURE_TYPE_107": pl.Series(np.where(is_culvert, "N", "1")),
        "MAIN_UNIT_SPANS_045": spans,
        "MAX_SPAN_LEN_MT_048": span_m,
        "STRUCTURE_LEN_MT_049": (spans * span_m).round(1),
        "DECK_WIDTH_MT_052": width_m,
        "DECK_AREA": (spans * span_m * width_m).round(2),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Writes a generated National Bridge Inventory file.")
    parser.add_argument("bridges", type=int)
    parser.add_argument("year", type=int)
    parser.add_argument("file", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if arguments.file.name.endswith(".json.gz"):
        with gzip.open(arguments.file, "wb", compresslevel=1) as packed:
            packed.writelines(snbi_inventory(arguments.bridges, arguments.year, arguments.seed))
    else:
        arguments.file.write_bytes(inventory(arguments.bridges, arguments.year, arguments.seed))
