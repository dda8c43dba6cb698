"""Release 0.1's datasets, migrated where they lie. A restore would migrate them in SQLite, whatever its target."""

import gzip
from contextlib import closing
from datetime import date
from pathlib import Path

import polars as pl
import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from spanlife_service.datasets.store import get_version
from spanlife_service.resources import resource_folder
from spanlife_service.store.database import Database
from spanlife_service.store.migration import migrate
from tests.deployment import ok, problem
from tests.releases.record_datasets import STOCK


def as_release_left_it(database, folder):
    """Fills `database`, and returns each table by dataset, version and name, read as that release read it."""
    packed = Path(__file__).with_name("0.1.0-datasets.sqlite.gz").read_bytes()
    (file := folder / "old.db").write_bytes(gzip.decompress(packed))
    config, schema, tables = Config(), sa.MetaData(), {}
    config.set_main_option("script_location", str(resource_folder("migrations")))
    with closing(Database(f"sqlite:///{file}")) as old, old.read() as source, database.write() as target:
        config.attributes["connection"] = target
        command.upgrade(config, "0001")
        schema.reflect(source)
        for table in schema.sorted_tables:
            if table.name != "alembic_version" and (rows := source.execute(table.select()).mappings().all()):
                target.execute(table.insert(), [dict(row) for row in rows])
        if not database.is_sqlite:
            target.exec_driver_sql("SELECT setval(pg_get_serial_sequence('dataset_versions', 'id'), 100)")
        for *key, content in source.exec_driver_sql(
            "SELECT v.name, version, p.name, content FROM dataset_parts p JOIN dataset_versions v ON id = version_id"
            " WHERE p.name != 'original' ORDER BY start"
        ):
            tables.setdefault(tuple(key), []).append(pl.read_parquet(content))
    return {key: pl.concat(parts) for key, parts in tables.items()}


def test_they_open_whole_and_can_be_appended_to_and_deleted(deploy, tmp_path):
    service, path = deploy(), "/v1/datasets/stock"
    tables = as_release_left_it(service.database, tmp_path)

    migrate(service.database)
    service.start(workers=0)

    assert len(tables) == 7
    for (name, version, table), rows in tables.items():
        assert getattr(get_version(service.database, name, version).load(service.database), table).equals(rows)
    for name, column in (("stock", "component"), ("pairs", "to_rating")):
        for cursor in (19_997, 20_000, 20_001, 20_998):
            page = ok(service.http.get(f"/v1/datasets/{name}/rows?cursor={cursor}&limit=6"))["items"]
            assert [row[column] for row in page] == tables[name, 2, "rows"][column].slice(cursor, 6).to_list()
    assert service.http.get(f"{path}/file?version=1").text == STOCK
    assert len(ok(service.http.get(f"{path}/assets/b6666"))["records"]) == 4
    problem(service.http.delete("/v1/datasets/gone/versions/2"), 409, "in_use")

    added = "asset_id,component,date,rating\nb6666,deck,2020-05-01,3\nb6666,pier,2020-05-01,7\nz,deck,2024-05-01,9\n"
    report = ok(service.http.post(f"{path}/rows", content=added), 201)
    for version in (1, 2):
        ok(service.http.delete(f"{path}/versions/{version}"), 204)

    assert (report["rows"], report["assets"], report["skipped"][0]["count"]) == (21_002, 7001, 1)
    assert [each["code"] for each in report["warnings"]] == ["values_replaced"]
    expected = tables["stock", 2, "rows"].rows()
    expected[19_998] = ("b6666", "deck", date(2020, 5, 1), "3", None, "A")
    dataset = get_version(service.database, "stock").load(service.database)
    assert dataset.rows.rows() == [*expected, ("z", "deck", date(2024, 5, 1), "9", None, None)]
    assert dataset.assets.filter("in_latest_upload").select("asset_id", "state").rows() == [("b6666", "A"), ("z", None)]
