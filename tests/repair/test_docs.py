"""The reference pages against the product."""

import json
import re
import tomllib
from importlib.resources import files
from pathlib import Path

import pytest

import spanlife
from spanlife.decisions.repair.starters import STARTERS

DOCS = Path(__file__).parents[2] / "docs"
PAGES = {name: (DOCS / f"{name}.md").read_text(encoding="utf-8") for name in ("repair-policy", "repair-programme")}


@pytest.mark.parametrize("analysis", PAGES)
def test_a_pages_request_runs_and_its_tables_are_described(analysis):
    outcome = spanlife.run(analysis, json.loads(re.search(r"```json\n(.*?)```", PAGES[analysis], re.S)[1]))

    assert [name for name in outcome.tables if f"`{name}`" not in PAGES[analysis]] == []
    assert {each["code"] for each in outcome.result["warnings"] if each["severity"] == "action"} <= {"assumed_costs"}


@pytest.mark.parametrize("starter", STARTERS.values(), ids=STARTERS)
def test_every_assumed_price_is_shown(starter):
    prices = [*starter.condition_cost.values(), starter.policy_defaults["inspection_cost"]]
    for price in (treatment.cost_per_unit for treatment in starter.treatments):
        prices += price.values() if isinstance(price, dict) else [price]

    assert [price for price in prices if not re.search(rf"[$¥]{price:,.0f}\b", PAGES["repair-policy"])] == []


def test_every_warning_that_needs_action_is_described():
    entries = tomllib.loads((files("spanlife.messages") / "catalogue" / "repair.toml").read_text(encoding="utf-8"))
    codes = {name.partition(".")[0] for name, entry in entries.items() if entry.get("severity") == "action"}

    assert {code for code in codes if not any(f"`{code}`" in page for page in PAGES.values())} == set()
