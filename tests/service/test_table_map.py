"""A table's rows as points and as clusters."""

from collections import Counter

import numpy as np
import polars as pl
import pytest

from tests.deployment import ok, problem
from tests.service.stored import stored_table

RANDOM = np.random.default_rng(0)
ROWS = [
    {"asset_id": f"b{i}", "longitude": east, "latitude": RANDOM.uniform(50, 60), "condition": ("good", "poor")[i % 2]}
    for i, east in enumerate(RANDOM.uniform(170, 200, 600))
]
NOWHERE = {"asset_id": "nowhere", "longitude": None, "latitude": 55.0, "condition": "poor"}


@pytest.fixture
def ask(embedded):
    table = stored_table(embedded.database, pl.DataFrame([*ROWS, NOWHERE]))
    yield lambda **query: embedded.http.get(f"/v1/jobs/{table.key}/tables/assets/map", params=query)
    ok(embedded.http.delete(f"/v1/jobs/{table.key}"))


@pytest.mark.parametrize("west", [175, -185])
def test_points_are_the_chosen_rows_in_a_view_across_the_date_line(ask, west):
    found = ok(ask(filter="condition:poor", by="condition", west=west, east=west + 10, north=55))

    in_view = [row for row in ROWS[1::2] if 175 <= row["longitude"] <= 185 and row["latitude"] <= 55]
    assert (found["total"], found["placed"], found["clusters"]) == (301, 300, [])
    assert [(point["id"], point["value"]) for point in found["points"]] == [(r["asset_id"], "poor") for r in in_view]
    assert [point["longitude"] % 360 for point in found["points"]] == pytest.approx([r["longitude"] for r in in_view])


def test_clusters_count_every_row_once_and_keep_the_centre_of_mass(ask):
    found = ok(ask(by="condition", limit=599, west=165, east=205, south=45, north=65, cells=8))

    clusters, counts = found["clusters"], Counter()
    for cluster in clusters:
        counts.update({part["value"]: part["count"] for part in cluster["values"]})
    assert (found["points"], counts) == ([], {"good": 300, "poor": 300})
    assert 12 <= len(clusters) <= 64
    for axis in ("longitude", "latitude"):
        assert sum(c[axis] % 360 * c["count"] for c in clusters) == pytest.approx(sum(row[axis] for row in ROWS))


@pytest.mark.parametrize(
    ("query", "said"),
    [({"by": "colour"}, "no column"), ({"by": "asset_id", "limit": 5}, "too many"), ({"west": 9, "east": 1}, "less")],
)
def test_a_query_that_cannot_be_drawn_is_refused(ask, query, said):
    assert said in problem(ask(**query), 422)["detail"]
