"""One bridge of a dataset: what it is, and its ratings over time."""

import datetime
from typing import TYPE_CHECKING, Any

from spanlife.core.errors import InvalidInput
from spanlife.core.schema import Output
from spanlife.messages import Message
from spanlife.records.histories import RECORD_COLUMNS
from spanlife_service.datasets.store import StoredVersion
from spanlife_service.problems import NotFound
from spanlife_service.store.database import Database

if TYPE_CHECKING:
    import polars as pl


class AssetRecord(Output):
    component: str
    """The part that was rated."""
    date: datetime.date
    """The day of the inspection."""
    rating: str
    """As the inspector gave it."""


class AssetHistory(Output):
    asset_id: str
    """The ID under which it is stored, which for a renumbered bridge may not be the one that was asked for."""
    version: int
    """The version of the dataset that was read."""
    attributes: dict[str, Any]
    """The latest value of each other column. A column that it has no value in is null."""
    records: list[AssetRecord]
    """Its ratings, by date and then by component. A bridge that was never rated has none."""
    left_inventory: bool | None
    """Whether a later inventory of its state or owner lacks it. Null in a version that release 0.1 stored."""
    other_ids: list[str]
    """Its earlier and later numbers."""


def asset_history(database: Database, version: StoredVersion, asked_id: str) -> AssetHistory:
    about = version.about
    if about.assets is None:
        raise InvalidInput(Message("dataset.no_assets", name=about.name), "name")
    (asset_id,) = version.stored_ids(database, [asked_id])
    listed = version.rows_of(database, "assets", asset_id)
    if listed.is_empty():
        raise NotFound(Message("dataset.no_asset", name=about.name, asset_id=asked_id))
    rows, facts = version.rows_of(database, "rows", asset_id).sort("date", "component"), listed.row(0, named=True)
    return AssetHistory(
        asset_id=asset_id,
        version=about.version,
        attributes={column.name: _latest(column) for column in rows if column.name not in RECORD_COLUMNS},
        records=[AssetRecord(**row) for row in rows.select("component", "date", "rating").to_dicts()],
        left_inventory=facts.get("left_inventory"),
        other_ids=list(filter(None, (facts.get("other_ids") or "").split("|"))),
    )


def _latest(column: "pl.Series") -> Any:
    values = column.drop_nulls()
    return values[-1] if len(values) else None
