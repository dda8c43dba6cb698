"""The record of the genetic search, and its charts."""

import numpy as np
import pytest

import spanlife
from tests.maintenance.piers import PIER, schedule
from tests.reports.pages import report_of

GENETIC = PIER | {"optimiser": "genetic", "plans": {}, "genetic": {"population": 21, "generations": 10}}


def test_each_generation_has_the_best_and_the_median_of_its_plans():
    outcome = spanlife.run("maintenance-schedule", GENETIC)
    record, population = outcome.result["convergence"], outcome.tables["population"]
    best = [each["best_cost"] for each in record]

    assert np.all(np.diff(best) <= 1e-12)
    assert best[0] > best[-1] == pytest.approx(outcome.result["optimum"]["life_cycle_cost"])
    assert record[-1]["best_inspections"] == len(outcome.result["optimum"]["years"])
    assert population["generation"].unique().sort().to_list() == [1, 2, 4, 6, 8, 10]
    for (number,), plans in population.group_by("generation"):
        costs = plans["life_cycle_cost"]
        assert (record[number - 1]["best_cost"], record[number - 1]["median_cost"]) == (costs.min(), costs.median())
    assert "Convergence of the genetic search" in outcome.report()


def test_plans_that_break_a_cap_have_no_cost_and_no_chart():
    outcome = spanlife.run("maintenance-schedule", GENETIC | {"max_annual_damage_probability": 1e-9})

    assert {each["best_cost"] for each in outcome.result["convergence"]} == {None}
    assert outcome.tables["population"].is_empty()
    assert report_of(outcome, "en").charts == []


def test_the_exact_optimiser_has_no_generations():
    assert schedule()["convergence"] == []
