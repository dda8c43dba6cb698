"""Writes the two stocks that the demo and the walk-through show. No bridge, road or river in them is real.

python -m benchmarks.demo_stocks
"""

from pathlib import Path

import numpy as np
import polars as pl

EXAMPLES = Path(__file__).parents[1] / "examples"
STATE_YEARS = (2019, 2022, 2025)
US_HAZARDS = np.array([0.30, 0.09, 0.026, 0.016, 0.014, 0.03, 0.02])
"""Assumed yearly rates of leaving the ratings 9 to 3."""
JAPAN_HAZARDS = np.array([0.04, 0.006, 0.003])
"""Assumed yearly rates of leaving the grades I to III."""
NBI_RATINGS = ("DECK_COND_058", "SUPERSTRUCTURE_COND_059", "SUBSTRUCTURE_COND_060", "CULVERT_COND_062")
WATERS = """Alder Antelope Aspen Badger Bear Beaver Birch Bitter Cedar Clear Cottonwood Crow Deer Dry Eagle Elk Fox
Goose Horse Lodgepole Mill Otter Owl Pine Plum Rock Sage Salt Sand Spring Willow Wolf""".split()  # noqa: SIM905
PLACES = """青葉 朝霧 石畳 岩清水 梅ノ木 大沢 柿ノ木 笠松 桐山 栗原
小倉 桜 笹川 清水 杉沢 滝ノ口 竹原 椿 天神 中島""".split()  # noqa: SIM905
PARTS = ("", "上", "下", "新", "東", "西", "南", "北", "中", "奥")


def along_roads(
    random: np.random.Generator, road: np.ndarray, corner: tuple[float, float], extent: tuple[float, float]
) -> np.ndarray:
    """Latitudes and longitudes on gently curving roads across a rectangle."""
    start, bend, end = random.random((3, road.max() + 1, 2))[:, road]
    way = random.random((len(road), 1))
    return corner + ((1 - way) ** 2 * start + 2 * way * (1 - way) * bend + way**2 * end) * extent


def steps_down(random: np.random.Generator, hazards: np.ndarray, pace: np.ndarray) -> np.ndarray:
    """The age at which each bridge leaves each state. One fall in twenty takes two states at once."""
    stays = random.exponential(1 / hazards, (len(pace), len(hazards))) / pace[:, None]
    stays[:, 1:] *= random.random((len(pace), len(hazards) - 1)) > 0.05
    return stays.cumsum(axis=1)


def packed(degrees: np.ndarray) -> np.ndarray:
    hundredths = np.round(np.abs(degrees) * 360_000).astype(int)
    return hundredths // 360_000 * 1_000_000 + hundredths // 6_000 % 60 * 10_000 + hundredths % 6_000


def state_files(bridges: int = 600, seed: int = 1) -> dict[int, pl.DataFrame]:
    """Yearly NBI files, with only the items that Spanlife reads. The bridges are scattered over Wyoming."""
    random = np.random.default_rng(seed)
    road = random.integers(0, 24, bridges)
    is_major = road < 6
    place = along_roads(random, road, (41.1, -110.9), (3.8, 6.7))
    built = random.triangular(1945, 1975, 2016, bridges).astype(int)
    material = random.choice([1, 2, 3, 4, 5, 7], bridges, p=[0.22, 0.13, 0.2, 0.15, 0.25, 0.05])
    is_culvert = (material == 1) & (random.random(bridges) < 0.7)
    length = np.where(is_culvert, random.uniform(6.5, 14, bridges), 7 + random.lognormal(3, 0.7, bridges)).round(1)
    traffic = (random.lognormal(np.where(is_major, 8.5, 6), 0.8) // 10 * 10).astype(int)
    pace = np.select([material == 7, material == 3, is_culvert], [1.7, 1.25, 0.7], 1) * (1 + 0.2 * is_major)
    pace *= random.lognormal(-0.25, 0.3, bridges)
    falls = [steps_down(random, US_HAZARDS, pace) for _ in NBI_RATINGS]
    month, odd_years = random.integers(5, 11, bridges), random.integers(0, 2, bridges)
    fixed = {
        "STATE_CODE_001": 56,
        "STRUCTURE_NUMBER_008": [f"GEN{number:04}" for number in range(1, bridges + 1)],
        "RECORD_TYPE_005A": 1,
        "HIGHWAY_DISTRICT_002": 1 + ((place[:, 1] + 110.9) / 6.7 * 4).astype(int),
        "FEATURES_DESC_006A": [f"{name} Creek" for name in random.choice(WATERS, bridges)],
        "FACILITY_CARRIED_007": [f"{'Highway' if each < 6 else 'County Road'} {901 + each}" for each in road],
        "LAT_016": packed(place[:, 0]),
        "LONG_017": packed(place[:, 1]),
        "OWNER_022": np.where(road < 14, "01", "02"),
        "YEAR_BUILT_027": built,
        "ADT_029": traffic,
        "OPEN_CLOSED_POSTED_041": np.where(random.random(bridges) < 0.04, "P", "A"),
        "STRUCTURE_KIND_043A": material,
        "STRUCTURE_TYPE_043B": np.where(is_culvert, "19", np.where(material <= 2, "01", "02")),
        "APPR_KIND_044A": 0,
        "APPR_TYPE_044B": 0,
        "APPR_SPANS_046": 0,
        "STRUCTURE_LEN_MT_049": length,
        "DECK_WIDTH_MT_052": (np.where(is_major, 12, 8) + random.uniform(-1, 2, bridges)).round(1),
        "VERT_CLR_OVER_MT_053": 99.99,
        "VERT_CLR_UND_REF_054A": "N",
        "VERT_CLR_UND_054B": 0,
        "CHANNEL_COND_061": random.choice([5, 6, 7, 8], bridges, p=[0.07, 0.23, 0.4, 0.3]),
        "INVENTORY_RATING_066": random.normal(39, 6, bridges).round(1),
        "INSPECT_FREQ_MONTHS_091": 24,
        "FRACTURE_092A": np.where((material == 3) & (random.random(bridges) < 0.1), "Y24", "N"),
        "HIGHWAY_SYSTEM_104": is_major.astype(int),
        "SCOUR_CRITICAL_113": random.choice(["8", "5", "3"], bridges, p=[0.75, 0.2, 0.05]),
    }
    files = {}
    for year in STATE_YEARS:
        inspected = year - (year + odd_years) % 2
        ratings = {
            heading: np.where(is_culvert == ("CULVERT" in heading), (9 - fallen).astype(str), "N")
            for heading, ages in zip(NBI_RATINGS, falls, strict=True)
            for fallen in [(ages <= (inspected - built)[:, None]).sum(axis=1)]
        }
        files[year] = pl.DataFrame(fixed | ratings | {"DATE_OF_INSPECT_090": month * 100 + inspected % 100})
    return files


def town_files(bridges: int = 200, seed: int = 2) -> dict[int, pl.DataFrame]:
    """Two rounds of a town's inspections, with xROAD's headings, by the fiscal year in which each round ended."""
    random = np.random.default_rng(seed)
    road = random.integers(0, 16, bridges)
    place = along_roads(random, road, (36.0, 137.15), (0.14, 0.2)).round(5)
    built = random.triangular(1950, 1978, 2012, bridges).astype(int)
    material = random.choice(["RC橋", "PC橋", "鋼橋"], bridges, p=[0.55, 0.27, 0.18])
    pace = np.where(material == "鋼橋", 1.6, 1) * random.lognormal(-0.1, 0.3, bridges)
    falls = steps_down(random, JAPAN_HAZARDS, pace)
    latest = random.choice(np.arange(2021, 2026), bridges, p=[0.1, 0.38, 0.3, 0.14, 0.08])
    month = random.integers(7, 13, bridges)
    fixed = {
        "作業用番号": [f"GEN-{number:04}" for number in range(1, bridges + 1)],
        "施設名": random.permutation([f"{part}{name}橋" for part in PARTS for name in PLACES])[:bridges],
        "路線名": [f"町道{each + 1}号線" for each in road],
        "架設年度_西暦": np.where(random.random(bridges) < 0.7, built.astype(str), "不明"),
        "橋長(m)": (2 + random.lognormal(np.where(material == "RC橋", 1.2, 2.6), 0.6)).round(1),
        "幅員(m)": random.uniform(3, 8, bridges).round(1),
        "上部工（使用材料）": material,
        "道路管理者_名称": "架空町",
        "起点側位置_緯度": place[:, 0],
        "起点側位置_経度": place[:, 1],
    }
    return {
        year.max(): pl.DataFrame(
            fixed
            | {
                "点検記録_点検実施年度": year,
                "点検記録_点検実施年月": year * 100 + month,
                "点検記録_判定区分": np.array(list("ⅠⅡⅢⅣ"))[(falls <= (year - built)[:, None]).sum(axis=1)],
            }
        )
        for year in (latest - 5, latest)
    }


if __name__ == "__main__":
    for folder, stem, files in (("generated-state", "nbi", state_files()), ("generated-town", "xroad", town_files())):
        for year, rows in files.items():
            rows.write_csv(EXAMPLES / folder / f"{stem}-{year}.csv")
