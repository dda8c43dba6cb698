"""A dataset whose tables are in layers: the form in which it is appended to, and in which the service stores it.

rows       every kind has it
assets     of records only, as are the others
endings    with `withdrawn`, which a later file sets when it rates the component on that date
numbers    each other number (as `asset_id`) of a renumbered bridge, and the ID under which it is stored
listed     the assets of the latest upload, if that was an append. It overrules `in_latest_upload` in `assets`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import polars as pl

from spanlife.core.datasets import Dataset, ReadReport
from spanlife.readers.assets import other_ids
from spanlife.readers.layers import LayeredTable
from spanlife.readers.merging import KEY
from spanlife.readers.records import WHOLE_BRIDGE

_KEYS = {"rows": KEY, "assets": KEY[:1], "endings": KEY, "numbers": ("asset_id", "stored_id"), "listed": KEY[:1]}


def key_and_defaults(report: ReadReport, table: str) -> tuple[tuple[str, ...], dict[str, str]]:
    """As `LayeredTable` takes them."""
    if report.assets is not None:
        return _KEYS[table], {}
    return (), {"component": WHOLE_BRIDGE} if report.kind == "inspections" else {}


@dataclass(frozen=True)
class LayeredDataset:
    tables: Mapping[str, LayeredTable]
    report: ReadReport
    sha256: str = ""

    @classmethod
    def of(cls, dataset: Dataset) -> Self:
        frames = {"rows": dataset.rows}
        if dataset.assets is not None:
            frames["assets"] = dataset.assets
            if "other_ids" in dataset.assets:
                frames["numbers"] = numbers_of(dataset.assets)
        if dataset.endings is not None:
            frames["endings"] = dataset.endings.sort(KEY).with_columns(withdrawn=False)
        tables = {name: LayeredTable.of(rows, *key_and_defaults(dataset.report, name)) for name, rows in frames.items()}
        return cls(tables, dataset.report, dataset.sha256)

    def whole(self) -> Dataset:
        assets, endings = (self.tables[name].whole() if name in self.tables else None for name in ("assets", "endings"))
        if assets is not None and "listed" in self.tables:
            listed = self.tables["listed"].whole()["asset_id"]
            assets = assets.with_columns(in_latest_upload=pl.col("asset_id").is_in(listed.implode()))
        if endings is not None:
            endings = endings.filter(~pl.col("withdrawn")).drop("withdrawn")
        return Dataset(self.tables["rows"].whole(), self.report, self.sha256, assets, endings)


def numbers_of(assets: pl.DataFrame) -> pl.DataFrame:
    links = other_ids(assets).select(asset_id="other_id", stored_id="asset_id")
    return links.unique().sort("asset_id", "stored_id")
