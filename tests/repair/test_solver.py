"""What the shared solver does only for repairs: several options a year, floors, and very many bridges."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from spanlife.decisions.budgeting import relaxation, search
from spanlife.decisions.budgeting.least import Trial, least_budget
from spanlife.decisions.budgeting.problem import NOTHING, Floor, Problem
from spanlife.decisions.budgeting.ranking import ranked
from spanlife.decisions.budgeting.search import Effort, best_programme


def random_problem(seed, bridges, years=3, share=0.25, spread=0.5, alike=False):
    random = np.random.default_rng(seed)
    bridge, year, treatment = np.indices((bridges, years, 2)).reshape(3, -1)
    size, need = (
        random.lognormal(3, spread, bridges),
        random.choice([1, 2], bridges) if alike else random.uniform(0.5, 3, bridges),
    )
    costs = size[bridge] * (1 + 2 * treatment) * 1.03**year
    gains = (
        (size * need)[bridge]
        * (1 + treatment)
        * (0.9**year if alike else random.uniform(0.8, 1, bridges)[bridge] ** year)
    )
    return Problem.of(bridge, year, costs, gains, share * size.sum() * random.uniform(0.7, 1.3, years))


def assert_sound(problem, found):
    assert problem.allows(found.chosen)
    assert len(set(problem.bridge[found.chosen])) == len(found.chosen)
    assert problem.total(found.chosen) <= found.upper_bound


@pytest.mark.parametrize("seed", range(10))
def test_a_floor_is_kept_at_the_least_loss(seed):
    problem = random_problem(seed, 5, years=2, share=0.7)
    every = [
        np.array([o for o in own if o >= 0], int)
        for own in product(*([-1, *range(b * 4, b * 4 + 4)] for b in range(5)))
    ]
    weights = np.random.default_rng(seed).random(20)
    start = max(filter(problem.allows, every), key=lambda chosen: weights[chosen].sum())
    problem = replace(problem, floors=(Floor(weights, 0.85 * weights[start].sum()),))

    found = best_programme(problem, Effort(60, 0), start)

    assert_sound(problem, found)
    assert found.upper_bound == pytest.approx(max(map(problem.total, filter(problem.allows, every))), rel=1e-9)


@pytest.mark.parametrize(("alike", "with_floor"), [*product([False, True], repeat=2)])
def test_the_relaxation_by_prices_agrees_with_the_direct_one(alike, with_floor, monkeypatch):
    problem = random_problem(0, 1500, alike=alike)
    if with_floor:
        problem = replace(problem, floors=(Floor((problem.bridge % 3 == 0) * (problem.purse < 2) * 1.0, 480),))
    monkeypatch.setattr(relaxation, "_MOST_UNDECIDED", 300)
    by_prices = relaxation.relax(problem)
    monkeypatch.setattr(relaxation, "_DIRECT_OPTIONS_PER_PURSE", np.inf)
    direct = relaxation.relax(problem)

    assert direct.bound * (1 - 1e-8) <= by_prices.bound <= direct.bound * (1 + 1e-5)
    assert (problem.room(by_prices.whole) >= 0).all()
    assert problem.total(by_prices.whole) > 0.99 * direct.bound


@pytest.mark.parametrize("alike", [False, True])
def test_a_stock_too_large_to_pack_whole_still_comes_close_to_its_bound(alike, monkeypatch):
    monkeypatch.setattr(search, "_MOST_PACKED_BRIDGES", 0)
    problem = random_problem(1, 5000, spread=1, alike=alike)

    found = best_programme(problem, Effort(1e-9, 1e-4, 1_000_000))

    assert_sound(problem, found)
    assert problem.total(found.chosen) > 0.9998 * found.upper_bound


@pytest.mark.parametrize("seed", range(10))
def test_a_ranking_is_the_plain_walk_down_its_list(seed):
    problem = random_problem(seed, 60, spread=1)
    rank, room, expected = np.random.default_rng(seed).random(len(problem.gains)), problem.budgets.copy(), {}
    for option in np.lexsort((-rank, problem.purse)):
        if problem.bridge[option] not in expected and problem.costs[option] <= room[problem.purse[option]]:
            expected[problem.bridge[option]] = option
            room[problem.purse[option]] -= problem.costs[option]

    assert sorted(ranked(problem, rank)) == sorted(expected.values())


@pytest.mark.parametrize(
    ("needed", "budget", "bound"), [(0, 0, 0), (0.3, 0.3, 0.299), (999.5, 1000, 999), (1_234_567, 1.24e6, 1.23e6)]
)
def test_the_least_budget_is_given_to_three_figures(needed, budget, bound):
    found = least_budget(lambda total: Trial(NOTHING if total >= needed else None, True), 0, 50 * needed)

    assert (found.budget, found.lower_bound) == (budget, bound)
