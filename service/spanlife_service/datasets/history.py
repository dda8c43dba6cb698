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
from spanlife_service.store.parts import Stored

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
    import polars as pl

    tables = version.tables(database)
    (asset_id,) = ids = pl.Series(tables.stored_ids([asked_id]))
    listed = tables["assets"].rows_of(ids)
    if listed.is_empty():
        raise NotFound(Message("dataset.no_asset", name=about.name, asset_id=asked_id))
    rows, facts = tables["rows"].rows_of(ids).sort("date", "component"), listed.row(0, named=True)
    return AssetHistory(
        asset_id=asset_id,
        version=about.version,
        attributes={column.name: _latest(column) for column in rows if column.name not in RECORD_COLUMNS},
        records=[AssetRecord(**row) for row in rows.select("component", "date", "rating").to_dicts()],
        left_inventory=facts.get("left_inventory"),
        other_ids=list(filter(None, (facts.get("other_ids") or "").split("|"))),
    )


def chosen_rows(database: Database, version: StoredVersion, filters: list[str]) -> tuple[Stored, list[str]]:
    """The rows that `filters` may choose from, and the filters with each renumbered bridge's stored ID."""
    from spanlife_service.datasets.layers import VersionRows

    tables = version.tables(database)
    others = tuple(f"{name}:" for name in tables["rows"].schema if name.startswith("asset_id:"))
    ids = [text.partition(":")[2] for text in filters if text.startswith("asset_id:") and not text.startswith(others)]
    renumbered = [stored for stored in tables.stored_ids(ids) if stored not in ids] if ids else []
    rows = VersionRows(**vars(version.part(database, "rows")), table=tables["rows"], assets=[*ids, *renumbered] or None)
    return rows, [*filters, *(f"asset_id:{stored}" for stored in renumbered)]


def _latest(column: "pl.Series") -> Any:
    values = column.drop_nulls()
    return values[-1] if len(values) else None
