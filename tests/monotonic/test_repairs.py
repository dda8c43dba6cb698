"""Faster deterioration, a worse rating or less money never makes a stock's upkeep look better."""

import pytest

from tests.monotonic.pairs import Family, hazards
from tests.monotonic.test_ratings import STATES, records

COMPONENTS = ("deck", "pier")


def terms(random, by):
    prices = dict(zip(STATES, (random.uniform(5, 30, 4).cumsum() * by["price"]).tolist(), strict=True))
    treatments = [{"name": name, "restores": {name: "II"}, "cost_per_unit": prices} for name in COMPONENTS]
    renewal = {"name": "renewal", "restores": dict.fromkeys(COMPONENTS, "I"), "fixed_cost": 150 * by["price"]}
    return {
        "components": {name: hazards(random, by["hazards"], states="japan") for name in COMPONENTS},
        "treatments": [*treatments, renewal],
        "condition_cost": {"II": 1, "III": random.uniform(3, 10), "IV": random.uniform(20, 60) * by["condition_cost"]},
        "discount_rate": 0.03,
        "as_of": "2025-04-01",
    }


def policy(random, by):
    return terms(random, by) | {
        "inspection_cost": 2,
        "allowed_years": [1, 2, 5],
        "inspections": records(random, by, COMPONENTS, count=6),
    }


def programme(random, by):
    return terms(random, by) | {
        "inspections": records(random, by, COMPONENTS, count=6),
        "budget_per_year": random.uniform(100, 200) / by["budget"],
        "programme_years": 3,
    }


def policy_costs(outcome):
    total = outcome.result["key_figures"]["life_cycle_cost"]
    return {"by state": outcome.tables["policy"].sort(COMPONENTS)["life_cycle_cost"], "stock": total}


def condition_costs(outcome):
    result = outcome.result
    assert result["proven_optimal"]
    return {"no work": result["no_work_cost"], "programme": result["no_work_cost"] - result["benefit"]}


POLICY = Family("repair-policy", policy, policy_costs)
PROGRAMME = Family("repair-programme", programme, condition_costs)


@pytest.mark.parametrize("worsened", ["hazards", "rating", "price", "condition_cost"])
def test_a_repair_policy(worsened):
    POLICY.never_improves(worsened)


@pytest.mark.parametrize("worsened", ["hazards", "rating", "price", "condition_cost", "budget"])
def test_a_repair_programme(worsened):
    PROGRAMME.never_improves(worsened)
