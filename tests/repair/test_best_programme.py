"""The programme against every possible one, and its figures against their definitions."""

import numpy as np
import polars as pl
import pytest

from tests.repair.stocks import (
    bridge,
    column,
    every_programme,
    programme,
    random_stock,
    references,
    request_for,
    warned,
)

DEADLINE = [{"states": ["III", "IV"], "within_years": 2}]


@pytest.mark.parametrize("seed", range(12))
def test_no_programme_has_more_benefit(seed):
    budgets = np.random.default_rng(seed).integers(10, 90, 3) * 1000
    changes = {"budget_per_year": budgets.tolist(), "objective": ["condition", "total_cost"][seed % 2]}
    request = request_for(random_stock(seed, 6), **changes, inflation_rate=0.05 * (seed % 3))
    benefit, _, _, spending = every_programme(request)

    result = programme(request["inspections"], **request).result

    assert result["benefit"] == pytest.approx(benefit[(spending <= budgets).all(axis=1)].max(), rel=1e-9)
    assert result["proven_optimal"]
    assert all(year["cost"] <= year["budget"] for year in result["years"])
    assert all(result["benefit"] >= other["benefit"] - 1e-6 for other in result["comparisons"])


@pytest.mark.parametrize("seed", range(8))
def test_the_most_deadlines_come_first_and_the_budget_for_all_is_the_least(seed):
    request = request_for(random_stock(seed, 6), deadlines=DEADLINE, budget_per_year=45_000)
    benefit, met, _, spending = every_programme(request, due_year=2)
    fits, least = spending.max(axis=1) <= 45_000, spending[met == met.max()].max(axis=1).min()

    outcome = programme(request["inspections"], **request)

    found = outcome.result["deadlines"]
    assert found["met"] == found["upper_bound"] == met[fits].max()
    assert outcome.result["benefit"] == pytest.approx(benefit[fits & (met == found["met"])].max(), rel=1e-9)
    assert found["budget_lower_bound"] <= least * (1 + 1e-9) <= found["budget_per_year"] * (1 + 1e-8) <= least * 1.011
    assert outcome.tables["missed_deadlines"].height == found["due"] - found["met"]
    assert bool(warned(outcome, "deadlines_missed")) == (found["met"] < met.max())


@pytest.mark.parametrize("seed", range(8))
def test_the_budget_for_a_target_is_the_least_and_its_programme_the_best_that_meets_it(seed):
    rows, deadlines = random_stock(seed, 6), DEADLINE * (seed % 2)
    benefit, met, poor, spending = every_programme(request_for(rows), due_year=2 * (seed % 2))
    target = 0.6 * poor.min() + 0.4 * poor.max()
    meets = (poor <= target) & (met == met.max())
    least = spending[meets].max(axis=1).min()

    result = programme(rows, budget_per_year=None, target={"poor_share": target}, deadlines=deadlines).result

    found = result["target"]
    assert found["met"]
    assert found["budget_lower_bound"] <= least * (1 + 1e-9) <= found["budget_per_year"] * (1 + 1e-8) <= least * 1.011
    assert {year["budget"] for year in result["years"]} == {found["budget_per_year"]}
    best = benefit[meets & (spending.max(axis=1) <= found["budget_per_year"])].max()
    assert result["benefit"] == pytest.approx(best, rel=1e-9)


def test_a_split_budget_is_the_best_of_each_part():
    rows, budgets = random_stock(3, 10), {"A": [30_000, 20_000, 60_000], "B": 25_000}
    best = 0
    for district, budget in budgets.items():
        benefit, _, _, spending = every_programme(request_for([row for row in rows if row["district"] == district]))
        best += benefit[(spending <= budget).all(axis=1)].max()

    outcome = programme(rows, budget_per_year={"column": "district", "values": budgets})

    assert outcome.result["benefit"] == pytest.approx(best, rel=1e-9)
    assert outcome.tables["budgets"].select((pl.col("cost") <= pl.col("budget")).all(), pl.len()).row(0) == (True, 6)
    assert [year["budget"] for year in outcome.result["years"]] == [55_000, 45_000, 85_000]


def test_each_projects_figures_and_the_condition_by_year_follow_their_definitions():
    request = request_for(random_stock(5, 30), budget_per_year=90_000, inflation_rate=0.03, gap_tolerance=0.01)
    outcome, bridges = programme(request["inspections"], **request), references(request)
    projects = {row["asset_id"]: row for row in outcome.tables["projects"].to_dicts()}
    done = {name: each.no_work for name, each in bridges.items()}

    for name, row in projects.items():
        done[name] = own = bridges[name].options()[row["treatment"], row["year"]]
        assert (row["cost"], row["benefit"]) == pytest.approx((own["cost"], own["benefit"]), rel=1e-9)
    assert len(projects) > 5
    assert outcome.result["no_work_cost"] == pytest.approx(sum(each.no_work["total"] for each in bridges.values()))
    for name, outcomes in (("programme", done), ("no_work", {name: each.no_work for name, each in bridges.items()})):
        paths = np.array([own["path"][:4] for own in outcomes.values()])
        table = outcome.tables["condition_by_state"].filter(programme=name)
        areas = np.tensordot([each.size for each in bridges.values()], paths, 1)
        assert table["assets"].to_numpy() == pytest.approx(paths.sum(axis=0).ravel())
        assert table["deck_area_m2"].to_numpy() == pytest.approx(areas.ravel())


def test_the_two_rankings_take_from_the_top_of_their_lists():
    rows = [*bridge("worst", "IV", area=100), *bridge("small", "III", area=60), *bridge("large", "III", area=250)]
    request = request_for(
        rows, programme_years=1, budget_per_year=32_000, condition_cost={"I": 0, "II": 0, "III": 60, "IV": 61}
    )
    benefits = {name: each.options() for name, each in references(request).items()}
    repair = {name: benefits[name]["repair", 1]["benefit"] for name in ("small", "large")}

    _, worst_first, by_ratio = programme(rows, **request).result["comparisons"]

    assert worst_first["benefit"] == pytest.approx(benefits["worst"]["replace", 1]["benefit"])
    assert by_ratio["benefit"] == pytest.approx(sum(repair.values()))


def test_the_worth_of_more_money_is_the_slope_of_the_benefit():
    rows, budgets = random_stock(1, 600), np.array([900e3, 600e3, 700e3])

    def run(amounts):
        return programme(rows, budget_per_year=amounts.tolist(), gap_tolerance=0.3).result

    slopes = [
        (run(budgets + step)["upper_bound"] - run(budgets - step)["upper_bound"]) / 4e3 for step in 2e3 * np.eye(3)
    ]

    assert [year["marginal_benefit"] for year in run(budgets)["years"]] == pytest.approx(slopes, rel=0.02)


def test_each_point_of_the_curve_is_that_budgets_own_programme():
    rows = random_stock(2, 8)

    curve = programme(rows, compare_budgets=[80_000, 0, 40_000, 20_000]).result["budget_curve"]

    assert [(point["budget_per_year"], point["is_own"]) for point in curve] == [
        (0, False),
        (2e4, False),
        (4e4, True),
        (8e4, False),
    ]
    for point in curve:
        alone = programme(rows, budget_per_year=point["budget_per_year"]).result["comparisons"][0]
        assert (point["benefit"], point["poor_share"]) == pytest.approx((alone["benefit"], alone["poor_share"]))


def test_the_backlog_prices_the_cheapest_way_out_of_each_poor_state():
    treatments = [*request_for([])["treatments"], {"name": "new deck", "cost_per_unit": 50, "restores": {"deck": "I"}}]
    rows = [
        *bridge("deck", "IV", "I", 10),
        *bridge("both", "IV", "IV", 100),
        *bridge("pier", "II", "III", 1000),
        *bridge("fine", "II", "II"),
    ]

    start = programme(rows, treatments=treatments, budget_per_year=0).result["condition"][0]

    assert start["backlog"] == pytest.approx(10 * 50 + 100 * 300 + 2000 + 1000 * 90)


def test_the_national_highway_system_is_held_against_its_line():
    rows = [
        *bridge("poor", "IV", area=120, national_highway_system=True),
        *bridge("good", "I", area=880, national_highway_system=True),
        *bridge("local", "IV", area=50, national_highway_system=False),
    ]
    target = {"poor_share": 0.1, "measure": "nhs_deck_area", "year": 2}

    short, enough = programme(rows, budget_per_year=20_000), programme(rows, budget_per_year=None, target=target)

    assert short.result["summary"]["as_rated"]["nhs_poor_share"] == 0.12
    assert "years 1, 2, 3" in warned(short, "nhs_over_line")
    assert enough.result["target"]["budget_per_year"] == 120 * 300
    assert column(enough, "projects", "year")["poor"] <= 2
