"""The rows that the spec promises are the rows that the analyses give."""

import gzip
import json
from fnmatch import fnmatchcase
from pathlib import Path

import jsonschema_rs
import polars as pl
import pytest

from spanlife.analyses.registry import ANALYSES
from spanlife.core.changes import changed_rows
from spanlife_service.jobs.results import load_digest, result_table
from spanlife_service.jobs.store import list_jobs
from spanlife_service.rows.schemas import declared_tables
from spanlife_service.store.database import Database
from spanlife_service.store.migration import migrate
from spanlife_service.web.app import create_app
from tests.reports.pages import example

TYPES = {pl.String: "string", pl.Boolean: "boolean", pl.Date: "date"}
REMEDY = "declare it in service/spanlife_service/rows/columns"


@pytest.fixture(scope="module")
def spec():
    return create_app().openapi()


def type_of(dtype):
    return "integer" if dtype.is_integer() else "number" if dtype.is_float() else TYPES.get(dtype.base_type())


def columns_as_declared(frame, table):
    def name(column):
        patterns = (pattern for pattern in table.columns if fnmatchcase(column, pattern))
        return column if column in table.columns else next(patterns, column)

    return {name(column): type_of(dtype) for column, dtype in frame.schema.items()}


def assert_rows_fit(spec, analysis, table, frame):
    row = spec["components"]["schemas"][table.schema_name(analysis)]
    jsonschema_rs.validate({"type": "array", "items": row}, json.loads(frame.write_json()), validate_formats=True)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_an_examples_tables_are_exactly_those_declared(spec, analysis):
    tables = dict(example(analysis).tables)
    if tracked := ANALYSES[analysis].tracked:
        tables["changes"] = changed_rows(tracked, tables[tracked.name][1:], tables[tracked.name][:-1])
    declared = {name: table for (of, name), table in declared_tables().items() if of == analysis}

    assert set(tables) == set(declared), REMEDY
    for name, frame in tables.items():
        promised = {column: declared[name].type_of(column) for column in declared[name].columns}
        assert columns_as_declared(frame, declared[name]) == promised, f"{name}: {REMEDY}"
        assert_rows_fit(spec, analysis, declared[name], frame)


def test_tables_that_release_0_1_stored_fit_too(spec, tmp_path):
    release = Path(__file__).parents[1] / "releases" / "0.1.0.db.gz"
    (file := tmp_path / "stored.db").write_bytes(gzip.decompress(release.read_bytes()))
    migrate(database := Database(f"sqlite:///{file}"))

    stored = [job for _, job in list_jobs(database, {"status": "succeeded"}, None, 100)]

    assert len(stored) > 10
    for job in stored:
        for name in load_digest(database, job.id)["tables"]:
            frame = result_table(database, job.id, name).whole()
            assert_rows_fit(spec, job.analysis, declared_tables()[job.analysis, name], frame)
    database.close()
