"""Faster deterioration or a worse rating never makes a forecast or a plan better."""

from collections import defaultdict
from itertools import product

import numpy as np
import pytest

import spanlife
from tests.monotonic.pairs import SEEDS, Family, hazards

STATES = np.array(["I", "II", "III", "IV"])


def records(random, by, components=("bridge",), count=150):
    """Generated ratings. `rating` lowers the last one of bridge 0 by a grade, and `pace` those of many bridges.

    Earlier ratings stay as they are: lowering one can turn a pair that worsened into one that did not.
    """
    built, frailty = random.integers(1975, 2012, count), random.lognormal(0, 0.4, count)
    rows = []
    for component in components:
        leaves_at = (
            np.cumsum(random.exponential(1 / np.array([0.06, 0.04, 0.03]), (count, 3)), axis=1) / frailty[:, None]
        )
        for year in (2014, 2019, 2024):
            pace = by["pace"] if year == 2024 else 1
            states = (leaves_at <= pace * (year - built)[:, None]).sum(axis=1)
            states[0] = min(states[0], 1) + (by["rating"] > 1 and year == 2024 and component == components[0])
            rows += [
                {"asset_id": f"{n:03}", "date": f"{year}-05-01", "component": component, "rating": rating}
                | {"year_built": int(built[n])}
                for n, rating in enumerate(STATES[states])
            ]
    return rows


def fit(random, by, method):
    if method == "moment_matching":
        ages = [{"age_years": age / by["pace"]} for age in random.uniform(20, 45, 8)]
        return {"model": {"method": method, "repair_ages": ages, "levels": 5, "repair_level": 4, "period_years": 25}}
    return {"model": {"method": method, "states": "japan", "inspections": records(random, by, count=400)}}


def forecast(random, by):
    worn = random.uniform(0.1, 0.4) * by["rating"]
    return {"model": hazards(random, by["hazards"]), "initial_shares": [1 - worn, worn, 0, 0], "horizon_years": 60}


def shares_at_or_past(outcome):
    return {"shares": np.cumsum([year["shares"][::-1] for year in outcome.result["forecast"]], axis=1)}


def plan(random, by, model, objective):
    names = ("deck", "pier")
    objectives = {
        "risk_limit": {"max_probability": random.uniform(0.02, 0.1)},
        "total_cost": {"inspection_cost": 1, "undetected_cost_per_year": random.uniform(5, 40)},
        "capacity": {"inspections_per_year": 60},
    }
    request = {
        "inspections": records(random, by, names),
        "objective": {"type": objective, **objectives[objective]},
        "limit_state": "IV",
        "allowed_months": [12, 24, 36, 60],
        "as_of": "2025-04-01",
        "backtest": False,
    }
    given = {name: hazards(random, by["hazards"], states="japan") for name in names}
    models = {"given": given, "published": {name: {"method": "exponential_hazard"} for name in names}}
    return request if model == "stock" else request | {"components": models[model]}


def twins():
    """A bridge for each pair of ratings, in order, and otherwise alike."""
    return [
        {"asset_id": f"twin {number:02}", "date": "2024-05-01", "component": name, "rating": rating, "year_built": 1990}
        for number, pair in enumerate(product(STATES, repeat=2))
        for name, rating in zip(("deck", "pier"), pair, strict=True)
    ]


def of_bridges(rows):
    def badness(outcome):
        assets = outcome.tables["assets"].sort("asset_id")[rows]
        return {"probability": assets["probability_now"], "interval": -assets["interval_months"]}

    return badness


FIT = Family("deterioration-fit", fit, lambda outcome: {"life": -outcome.result["model"]["expected_life_years"]})
FORECAST = Family("condition-forecast", forecast, shares_at_or_past)
PLAN = Family("inspection-plan", plan, of_bridges(slice(None)))
PLAN_OF_ONE = Family("inspection-plan", plan, of_bridges(slice(1)))


@pytest.mark.parametrize(
    "method", ["stock", "exponential_hazard", "aggregate", "moment_matching", "simple_count", "uneven_intervals"]
)
def test_a_fitted_life(method):
    FIT.never_improves("pace", method=method)


def test_a_life_from_mean_ages_can_rise_with_a_worse_rating_and_says_so():
    def result(rating_of_the_oldest):
        rated = [(10, "I"), (20, "II"), (30, "II"), (40, "III"), (60, "IV"), (50, rating_of_the_oldest)]
        ages = [{"rating": rating, "count": 1, "total_age_years": age} for age, rating in rated]
        model = {"method": "transition_years", "states": "japan", "ages": ages}
        return spanlife.run("deterioration-fit", {"model": model}).result

    base, worse = result("II"), result("III")

    assert worse["model"]["expected_life_years"] > base["model"]["expected_life_years"]
    assert "mean_ages_only" in {warning["code"] for warning in worse["warnings"]}


@pytest.mark.parametrize("worsened", ["hazards", "rating"])
def test_a_forecast(worsened):
    FORECAST.never_improves(worsened)


@pytest.mark.parametrize("objective", ["risk_limit", "total_cost"])
def test_a_plan_under_faster_deterioration(objective):
    PLAN.never_improves("hazards", model="given", objective=objective)


@pytest.mark.parametrize("objective", ["risk_limit", "total_cost", "capacity"])
@pytest.mark.parametrize("model", ["stock", "published", "given"])
def test_the_plan_of_a_bridge_that_is_rated_worse(model, objective):
    PLAN_OF_ONE.never_improves("rating", model=model, objective=objective)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("limit_state", ["III", "IV"])
def test_of_two_like_bridges_the_one_rated_worse_never_has_the_better_plan(limit_state, seed):
    request = plan(np.random.default_rng(seed), defaultdict(lambda: 1.0), "stock", "risk_limit")
    request |= {"inspections": request["inspections"] + twins(), "limit_state": limit_state}
    assets = spanlife.run("inspection-plan", request).tables["assets"].sort("asset_id").tail(16)

    assert assets["probability_now"].n_unique() > 3
    for grid in (assets["probability_now"].to_numpy(), -assets["interval_months"].to_numpy()):
        assert grid[-1] > grid[0]
        assert all((np.diff(grid.reshape(4, 4), axis=axis) >= -1e-12).all() for axis in (0, 1)), grid.reshape(4, 4)


@pytest.mark.parametrize(("model", "noted"), [("stock", True), ("given", False)])
def test_the_stock_model_says_that_its_lowest_probabilities_are_rough(model, noted):
    request = plan(np.random.default_rng(0), defaultdict(lambda: 1.0), model, "risk_limit")
    outcome = spanlife.run("inspection-plan", request | {"allowed_months": [6]})

    assert (outcome.tables["assets"]["probability"] < 0.01).any()
    assert ("low_risks_rough" in {warning["code"] for warning in outcome.result["warnings"]}) == noted
