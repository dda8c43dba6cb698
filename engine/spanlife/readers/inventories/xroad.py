"""xROAD, Japan's national road facility inspection database: its bridge exports, and the JSON of its API."""

import polars as pl

from spanlife.readers.attributes import deck_area
from spanlife.readers.cells import each_distinct, read_names, read_ratings, without
from spanlife.readers.covariates import read_attribute
from spanlife.readers.dates import read_dates, read_years
from spanlife.readers.header import Field, Layout
from spanlife.readers.records import WHOLE_BRIDGE, Rated, Records, skip_unrated
from spanlife.readers.table import Table

# Each field's heading in an export, and its path in the API's JSON.
_NUMBERS = {
    "length_m": ("橋長m", "syogenkyouchou"),
    "width_m": ("幅員m", "syogenfukuin"),
    "spans": ("径間数", "syogenkeikansuu?"),
    "latitude": ("起点側位置緯度", "syogenichiido"),
    "longitude": ("起点側位置経度", "syogenichikeido"),
}
_TEXTS = {
    "name": ("施設名", "syogenshisetsumeisyou"),
    "route": ("路線名", "syogenrosenmeisyou"),
    "material": ("上部工使用材料等?", None),
    "design": ("上部工構造形式", None),
    "road_class": ("道路種別", None),
    "owner": ("道路管理者名称", "syogenkanrisyameisyou"),
    "prefecture": ("行政区域都道府県名", "syogengyouseikuikitodoufukenmei"),
    "municipality": ("行政区域市区町村名", "syogengyouseikuikishikuchousonmei"),
}
_OTHERS = {
    "year_built": ("架設年度(西暦)?", "syogenkasetsunendo"),
    "fiscal_year": ("(点検記録)?点検実施年度", None),
    "change": ("作業内容フラグ区分", None),
    "status": ("通行規制規制内容", None),
    "railway_below": ("道路橋下状況鉄道", None),
}
_GRADES = {"1": "I", "2": "II", "3": "III", "4": "IV"}
_NOTHING = ("無", "無し", "なし", "×")


def _in_json(path: str) -> str:
    """The ministry's data platform puts a prefix before the paths."""
    return f"(.*rsdb)?{path}"


LAYOUT = Layout(
    # 施設ID is made from the coordinates, so bridges side by side share one.
    required=(
        Field("asset_id", "作業用番号", _in_json("shisetsubangou"), f"施設id|{_in_json('shisetsuid')}", by_name=False),
        Field("date", "点検記録点検実施年月", "点検記録点検実施年度", _in_json("tenkennendo"), by_name=False),
        Field("rating", "点検記録判定区分", _in_json("tenkenkirokuhanteikubun"), by_name=False),
    ),
    optional=tuple(
        Field(name, f"{heading}|{_in_json(path)}" if path else heading, by_name=False)
        for name, (heading, path) in (_OTHERS | _NUMBERS | _TEXTS).items()
    ),
    format="xroad",
    reads_others=False,
)


def records_of(table: Table) -> Records:
    _name_those_at_one_place(table)
    deleted = _skip_deleted(table)
    ratings = read_ratings(table, "rating")
    if table.headings["rating"].isascii():
        # The API gives the grades as digits, and has other digits for a bridge that is yet to be inspected.
        ratings = each_distinct(ratings, lambda code: _GRADES.get(code) if code.isdigit() else code)
    seen = skip_unrated(table, [ratings])
    asset_ids = read_names(table, "asset_id")
    dates = read_dates(table, "date")
    if "fiscal_year" in table:
        table.cells["fiscal_year"] = table.cells["fiscal_year"].set(dates.is_not_null(), None)
        dates = dates.fill_null(read_dates(table, "fiscal_year"))
    dates = dates.fill_null(table.options.date) if table.options.date else dates
    table.ledger.skip(dates.is_null(), "no_date")
    attributes = {"year_built": read_years(table, "year_built")} if "year_built" in table else {}
    attributes |= {name: read_attribute(table, name) for name in _NUMBERS if name in table}
    attributes |= {name: without(table.cells[name]) for name in _TEXTS if name in table}
    origins = table.origins(["asset_id", "date", "rating", *attributes])
    for name, (column, sources) in _derived(table, attributes).items():
        attributes[name], origins[name] = column, ", ".join(table.origins(sources).values())
    return Records(asset_ids, [Rated(ratings, WHOLE_BRIDGE, dates)], attributes, origins, seen, deleted=deleted)


def _name_those_at_one_place(table: Table) -> None:
    """Where only 施設ID is given, bridges that share one are told apart by their names."""
    if "name" in table and table.cells["asset_id"].str.contains(",").any():
        frame = pl.DataFrame({name: table.cells[name] for name in ("asset_id", "name")})
        named = pl.concat_str("asset_id", "name", separator="~", ignore_nulls=True)
        is_shared = (pl.col("name").n_unique().over("asset_id") > 1) & pl.col("asset_id").is_not_null()
        table.cells["asset_id"] = frame.select(pl.when(is_shared).then(named).otherwise("asset_id")).to_series()


def _skip_deleted(table: Table) -> list[str]:
    if "change" not in table:
        return []
    is_deleted = table.ledger.among_kept(table.cells["change"].str.contains("削除"))
    table.ledger.skip(is_deleted, "deleted")
    return table.cells["asset_id"].filter(is_deleted).drop_nulls().to_list()


def _derived(table: Table, attributes: dict[str, pl.Series]) -> dict[str, tuple[pl.Series, tuple[str, ...]]]:
    """Each with the fields that it comes from."""
    derived: dict[str, tuple[pl.Series, tuple[str, ...]]] = {}
    if "length_m" in attributes and "width_m" in attributes:
        derived["deck_area_m2"] = deck_area(attributes["length_m"], attributes["width_m"]), ("length_m", "width_m")
    if "status" in table:
        restrictions = without(without(table.cells["status"]), _NOTHING)
        words = each_distinct(
            restrictions, lambda text: "closed" if "全面通行止" in text or text.startswith("通行止") else "restricted"
        )
        derived["status"] = words.fill_null("open"), ("status",)
    if "railway_below" in table:
        railway = without(without(table.cells["railway_below"]), _NOTHING)
        derived["feature_crossed"] = each_distinct(railway, lambda kind: f"鉄道（{kind}）"), ("railway_below",)
    return derived
