"""Sorting, ranges, search and GeoJSON, over HTTP."""

from datetime import date

import polars as pl
import pytest

from tests.deployment import ok, problem
from tests.service.requests import MEMBERS
from tests.service.stored import stored_table

BRIDGES = pl.DataFrame(
    {
        "asset_id": ["a", "b", "c"],
        "due_date": [date(2024, 1, 1), date(2022, 1, 1), date(2023, 1, 1)],
        "longitude": [139.5, None, 210.0],
        "latitude": [35.5, None, 61.0],
    }
)


@pytest.fixture
def path(embedded):
    table = stored_table(embedded.database, BRIDGES)
    yield f"/v1/jobs/{table.key}/tables/assets"
    ok(embedded.http.delete(f"/v1/jobs/{table.key}"))


def test_every_form_of_a_table_takes_the_same_query(embedded, path):
    query = {"sort": "-due_date", "max": "due_date:2023-01-01"}

    assert [row["asset_id"] for row in embedded.rows(path, limit=1, **query)] == ["c", "b"]
    lines = embedded.http.get(f"{path}.csv", params=query).content.decode("utf-8-sig").splitlines()
    assert [line.split(",")[0] for line in lines] == ["asset_id", "c", "b"]
    features = ok(embedded.http.get(f"{path}.geojson", params=query))["features"]
    assert [feature["properties"]["asset_id"] for feature in features] == ["c", "b"]
    for form in ("", ".csv", ".geojson"):
        refusal = problem(embedded.http.get(path + form, params={"filter": "due_date:<2023-01-01"}), 422)
        assert refusal["errors"][0]["parameter"] == "filter"


def test_geojson_has_longitude_first_and_keeps_rows_with_no_place(embedded, path):
    reply = embedded.http.get(f"{path}.geojson")

    assert reply.headers["content-type"] == "application/geo+json"
    assert reply.json()["type"] == "FeatureCollection"
    first, nowhere, wrapped = reply.json()["features"]
    assert first == {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [139.5, 35.5]},
        "properties": {"asset_id": "a", "due_date": "2024-01-01", "longitude": 139.5, "latitude": 35.5},
    }
    assert nowhere["geometry"] is None
    assert wrapped["geometry"]["coordinates"] == [-150, 61]
    assert ok(embedded.http.get(f"{path}.geojson?search=z"))["features"] == []


def test_a_table_with_no_place_has_no_geojson(embedded):
    table = stored_table(embedded.database, BRIDGES.drop("latitude"))

    assert "CSV" in problem(embedded.http.get(f"/v1/jobs/{table.key}/tables/assets.geojson"), 404)["detail"]
    ok(embedded.http.delete(f"/v1/jobs/{table.key}"))


def test_a_datasets_rows_are_sorted_and_searched_too(embedded, name):
    embedded.upload(name, MEMBERS, "members")

    assert [row["member_id"] for row in embedded.rows(f"/v1/datasets/{name}/rows", sort="thickness_mm")] == ["b", "a"]
    assert [row["member_id"] for row in embedded.rows(f"/v1/datasets/{name}/rows", search="B")] == ["b"]
