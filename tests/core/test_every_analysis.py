"""What holds for each analysis in the registry."""

import json
import subprocess
import sys

import pytest

import spanlife
from spanlife.analyses.registry import ANALYSES


@pytest.mark.parametrize("name", ANALYSES)
def test_the_example_runs_and_gives_plain_json_and_flat_tables(name):
    shares = []
    outcome = spanlife.run(name, ANALYSES[name].example, progress=shares.append)

    assert json.loads(json.dumps(outcome.result, allow_nan=False)) == outcome.result
    ANALYSES[name].result.model_validate(outcome.result)
    assert outcome.result["key_figures"]
    assert "not_finite" not in [warning["code"] for warning in outcome.result["warnings"]]
    assert outcome.tables
    assert not any(dtype.is_nested() for table in outcome.tables.values() for dtype in table.dtypes)
    assert shares == sorted(shares)
    assert shares[0] >= 0
    assert shares[-1] == 1


@pytest.mark.parametrize("name", ANALYSES)
def test_the_pinned_request_gives_the_same_numbers(name):
    first = spanlife.run(name, ANALYSES[name].example)
    second = spanlife.run(name, first.request)

    assert second.request == first.request
    assert {**second.result, "provenance": None} == {**first.result, "provenance": None}


def test_loading_the_registry_imports_no_heavy_library():
    code = "import sys, spanlife.analyses.registry as r; list(r.ANALYSES.values()); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()

    assert not {"numpy", "scipy", "polars", "matplotlib", "oxidd"} & set(loaded)
