"""Versions that share layers read the same as whole copies would, and cost only what they add."""

import polars as pl
import pytest
import sqlalchemy as sa

from spanlife.core.datasets import ReadOptions
from spanlife.readers import layers, spellings
from spanlife.readers.reading import read_file
from spanlife_service.datasets import layers as stored_layers
from spanlife_service.datasets.history import asset_history, chosen_rows
from spanlife_service.datasets.store import get_version
from spanlife_service.datasets.versions import delete_dataset, delete_version, list_versions
from spanlife_service.store.database import shared_database
from spanlife_service.store.migration import migrate
from spanlife_service.store.tables import dataset_parts, dataset_tables, dataset_versions
from tests.service.uploads import series, store


@pytest.fixture
def database(tmp_path):
    migrate(database := shared_database(f"sqlite:///{tmp_path / 'store.db'}"))
    yield database
    database.close()


def described(dataset):
    tables = (dataset.rows, dataset.assets, None if dataset.endings is None else dataset.endings.sort(pl.all()))
    return dataset.report, dataset.sha256, [None if each is None else (each.schema, each.rows()) for each in tables]


def test_a_layered_table_holds_what_a_dictionary_would(monkeypatch):
    monkeypatch.setattr(layers, "PIECE_ROWS", 3)
    schema, expected = {"asset_id": pl.String, "year": pl.Int64, "*": pl.Int64}, {("m", 0): 1}
    table = layers.LayeredTable.of(pl.DataFrame([("m", 0, 1)], schema, orient="row"), ("asset_id", "year"))
    for step in range(1, 9):
        said = {("amz橋bcd"[n * step % 7], n % 4): None if n % 3 else step for n in range(step, 3 * step)}
        rows = [(*key, said[key]) for key in sorted(said)]

        table, before = table.updated(pl.DataFrame(rows, schema, orient="row"), watched="*")

        assert before.to_list() == [expected.get(key) for key in sorted(said)]
        expected |= {key: value or expected.get(key) for key, value in said.items()}
        whole = [(*key, expected[key]) for key in sorted(expected)]
        assert (table.whole().rows(), table.height) == (whole, len(whole))
        assert table.rows_of(pl.Series(["z", "b", "x"])).rows() == [row for row in whole if row[0] in "bz"]
    for first in range(len(whole) + 2):
        lots = list(table.frames(first_row=first))
        assert (lots[0][0], [row for _, rows in lots for row in rows.rows()]) == (first, whole[first:])


@pytest.mark.parametrize("seed", range(8))
def test_every_version_reads_as_in_memory_whichever_others_are_deleted(database, tmp_path, monkeypatch, seed):
    kind, files = series(seed, length=6)
    expected, dataset = {}, None
    for number, file in enumerate(files, 1):
        dataset = read_file(file, kind, ReadOptions(), dataset)
        expected[number] = described(dataset)
    monkeypatch.setattr(layers, "PIECE_ROWS", 8)
    monkeypatch.setattr(spellings, "_MOST_VALUES", 1)
    monkeypatch.setattr(stored_layers, "_GROWTH", 2)

    for number, file in enumerate(files):
        store(database, tmp_path, "d", file, kind, append=number > 0)

    for doomed in ([], [1, 4], [5, 2]):
        for number in doomed:
            delete_version(database, "d", number)
            del expected[number]
        assert {number: described(get_version(database, "d", number).load(database)) for number in expected} == expected
    delete_dataset(database, "d", None)
    with database.read() as connection:
        assert not any(connection.execute(t.select()).all() for t in (dataset_parts, dataset_tables, dataset_versions))


def stock(bridges, year=2020):
    lines = (f"b{n:05},{year}-05-01,{n % 5 + 4},{n * 7919 % 10007}" for n in bridges)
    return "\n".join(["asset_id,date,rating,traffic", *lines]).encode()


@pytest.fixture
def reads(monkeypatch):
    """The table's name for each part that is read."""
    names, read = [], stored_layers._StoredLayer._read
    monkeypatch.setattr(stored_layers._StoredLayer, "_read", lambda *given: names.append(given[0].name) or read(*given))
    return names


def test_an_append_stores_only_what_is_new(database, tmp_path):
    store(database, tmp_path, "d", stock(range(30_000)))
    store(database, tmp_path, "d", stock(range(0, 30_000, 1_000), 2022), append=True)
    again = store(database, tmp_path, "d", stock(range(30_000)) + b"\nb00007,2023-05-01,5,1", append=True)

    assert (again.rows, again.skipped[0].count) == (30_031, 30_000)
    _, scattered, first = (each.stored_bytes for each in list_versions(database, "d", None, 9))
    assert scattered < first / 30
    assert list(map(layers.rows_in, get_version(database, "d").tables(database)["rows"].layers)) == [30_000, 30, 1]


def test_an_append_says_when_the_whole_has_outgrown_a_jobs_memory(database, tmp_path):
    first = store(database, tmp_path, "d", stock(range(20_000)), job_memory_mb=3)
    both = store(database, tmp_path, "d", stock(range(20_000), 2022), append=True, job_memory_mb=3)

    assert [[each.code for each in version.warnings] for version in (first, both)] == [[], ["large_dataset"]]


def test_many_appends_leave_few_layers_and_deleting_their_versions_frees_the_rest(database, tmp_path):
    store(database, tmp_path, "d", stock(range(100)))
    for number in range(17):
        store(database, tmp_path, "d", stock([number], 2022), append=True)
    for number in range(1, 18):
        delete_version(database, "d", number)

    table = get_version(database, "d").tables(database)["rows"]
    assert (list(map(layers.rows_in, table.layers)), table.whole().height) == ([100, 8, 8, 1], 117)
    with database.read() as connection:
        names = sorted(connection.scalars(sa.select(dataset_parts.c.name)))
    assert (names.count("rows"), names.count("original")) == (4, 1)


def test_one_bridge_is_found_without_a_scan(database, tmp_path, monkeypatch, reads):
    monkeypatch.setattr(layers, "PIECE_ROWS", 10)
    header = "BL01,BID01,BID03,BC01,BIE02\n"
    store(database, tmp_path, "d", (header + "".join(f"2,S{n},0,7,20220501\n" for n in range(300))).encode())
    store(database, tmp_path, "d", (header + "2,NEW,S150,6,20240501\n").encode(), append=True)
    version = get_version(database, "d")

    for number in ("02-S150", "02-NEW"):
        reads.clear()
        assert [record.rating for record in asset_history(database, version, number).records] == ["7", "6"]
        assert max(map(reads.count, reads)) <= 4  # Of 30 in each table.

        reads.clear()
        rows, filters = chosen_rows(database, version, [f"asset_id:{number}"])
        assert "asset_id:02-S150" in filters
        assert sum(lot.filter(asset_id="02-S150").height for _, lot in rows.frames()) == 2
        assert reads.count("rows") <= 3
