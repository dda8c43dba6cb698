"""Both exact searches against every possible programme."""

import itertools
from decimal import Decimal

import numpy as np
import pytest

from spanlife.decisions.budgeting import search
from spanlife.decisions.budgeting.lagrangian import falling_bounds
from spanlife.decisions.budgeting.ranking import ranked
from spanlife.decisions.retrofit.programme import Candidates
from spanlife.decisions.retrofit.spec import RetrofitLimits

LEFT_OUT = -1


def problem_of(dlcc, costs, budget):
    return Candidates([""] * len(costs), costs, dlcc).problem(RetrofitLimits(budget_per_year=budget))


def greedy(problem):
    return ranked(problem, problem.gains)


def best_programme(problem, seconds, tolerance):
    return search.best_programme(problem, search.Effort(seconds, tolerance), greedy(problem))


def years_of(problem, found):
    years = np.full(problem.bridges, LEFT_OUT)
    years[problem.bridge[found.chosen]] = problem.purse[found.chosen]
    assert (years != LEFT_OUT).sum() == len(found.chosen)
    return years.tolist()


def fits(years, costs, budget):
    spent = {}
    for year, cost in zip(years, costs, strict=True):
        spent[year] = spent.get(year, 0) + Decimal(str(cost))
    return all(total <= Decimal(str(budget)) for year, total in spent.items() if year != LEFT_OUT)


def exhaustive(dlcc, costs, budget):
    every = np.array(list(itertools.product(range(LEFT_OUT, dlcc.shape[1]), repeat=len(costs))))
    totals = np.where(every == LEFT_OUT, 0, dlcc[np.arange(len(costs)), every]).sum(axis=1)
    return next(totals[index] for index in np.argsort(-totals) if fits(every[index], costs, budget))


def assert_optimal(dlcc, costs, budget):
    problem = problem_of(dlcc, costs, budget)
    found = best_programme(problem, seconds=60, tolerance=0)

    assert fits(years_of(problem, found), costs, budget)
    assert problem.total(found.chosen) == pytest.approx(exhaustive(dlcc, costs, budget), rel=1e-9, abs=0)
    assert found.upper_bound == problem.total(found.chosen)


def random_dlcc(generator, bridges=6, years=3):
    """Some do not pay, and some gain by waiting."""
    falling = generator.uniform(0, 100, (bridges, 1)) * np.linspace(1, 0.4, years)
    return (falling + generator.normal(0, 15, (bridges, years))) * 10.0 ** generator.integers(-9, 13)


def large_problem(bridges=120, years=10):
    generator = np.random.default_rng(1)
    costs = generator.uniform(30, 200, bridges).round(2)
    dlcc = generator.uniform(300, 3000, (bridges, 1)) * np.linspace(1, 0.1, years) - costs[:, None]
    return problem_of(dlcc, costs.tolist(), 900), costs


@pytest.mark.parametrize("seed", range(25))
def test_a_count(seed):
    assert_optimal(random_dlcc(np.random.default_rng(seed)), [1.0] * 6, 1 + seed % 3)


@pytest.mark.parametrize("seed", range(5))
def test_a_count_too_large_for_the_assignment_solver(seed, monkeypatch):
    monkeypatch.setattr(search, "_MOST_ASSIGNMENT_STEPS", 0)

    assert_optimal(random_dlcc(np.random.default_rng(seed)), [1.0] * 6, 1 + seed % 2)


@pytest.mark.parametrize("seed", range(60))
def test_a_budget(seed):
    generator = np.random.default_rng(seed)
    costs = generator.uniform(-10, 110, 6).clip(min=0).round(seed % 3 * 6)

    assert_optimal(random_dlcc(generator), costs.tolist(), 100)


@pytest.mark.parametrize("seed", range(30))
def test_costs_within_the_solvers_tolerance_of_the_budget(seed):
    generator = np.random.default_rng(seed)
    costs = generator.choice([25e9, 50e9], 6) + generator.integers(-1, 3, 6)

    assert_optimal(random_dlcc(generator, years=2), costs.tolist(), 100e9)


def test_decimal_costs_that_sum_to_the_budget_fit():
    problem = problem_of(np.array([[2.0], [2.0], [3.0]]), [0.1, 0.2, 0.3], 0.3)

    assert years_of(problem, best_programme(problem, 60, 0)) == [0, 0, LEFT_OUT]


def test_the_greedy_order_misses_a_bridge_that_cannot_wait():
    problem = problem_of(np.array([[10.0, 9.0], [8.0, 1.0]]), [1, 1], 1)

    assert problem.total(greedy(problem)) == 11
    assert problem.total(best_programme(problem, 60, 0).chosen) == 17


@pytest.mark.parametrize("seed", range(20))
def test_a_search_that_is_cut_short_still_brackets_the_optimum(seed):
    generator = np.random.default_rng(seed)
    dlcc, costs = random_dlcc(generator), generator.uniform(20, 90, 6).tolist()
    problem, optimum = problem_of(dlcc, costs, 100), exhaustive(dlcc, costs, 100)

    for found in (best_programme(problem, 1e-9, 0), best_programme(problem, 60, 0.03)):
        assert fits(years_of(problem, found), costs, 100)
        assert problem.total(greedy(problem)) <= problem.total(found.chosen) <= optimum * (1 + 1e-12)
        assert found.upper_bound >= optimum * (1 - 1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_the_knapsack_bound_nears_the_optimum_and_never_passes_it(seed):
    generator = np.random.default_rng(seed)
    dlcc, costs = random_dlcc(generator), generator.uniform(20, 90, 6).round(seed % 2 * 9).tolist()
    problem, optimum = problem_of(dlcc, costs, 100), exhaustive(dlcc, costs, 100)

    *_, (bound, _) = falling_bounds(problem, np.zeros(6), problem.total(greedy(problem)))
    assert optimum * (1 - 1e-12) <= bound <= optimum * 1.05


def test_with_no_time_a_large_programme_beats_greedy_and_is_close_to_its_bound():
    problem, costs = large_problem()
    hurried, close = best_programme(problem, 1e-9, 0), best_programme(problem, 60, 0.005)

    assert hurried.timed_out
    assert not close.timed_out
    assert fits(years_of(problem, hurried), costs, 900)
    assert fits(years_of(problem, close), costs, 900)
    assert problem.total(greedy(problem)) < problem.total(hurried.chosen) <= problem.total(close.chosen)
    for found in (hurried, close):
        assert found.upper_bound * 0.995 <= problem.total(found.chosen) < found.upper_bound


def gap_before_the_milp_solver(problem, monkeypatch):
    monkeypatch.setattr(search._Search, "_settle", lambda self: True)
    monkeypatch.setattr(search, "_CORES", ())
    found = best_programme(problem, 600, 0)

    assert problem.allows(found.chosen)
    return 1 - problem.total(found.chosen) / found.upper_bound


def test_years_that_hold_only_a_few_bridges_are_packed_with_the_later_ones_in_mind(monkeypatch):
    generator = np.random.default_rng(0)
    costs = generator.lognormal(np.log(80), 0.6, 150).round()
    dlcc = generator.uniform(300, 3000, (150, 1)) * np.linspace(1, 0.1, 10) - costs[:, None]

    assert gap_before_the_milp_solver(problem_of(dlcc, costs.tolist(), 120), monkeypatch) < 0.003


def test_rounding_wastes_no_budget_in_a_year_of_thousands_of_bridges(monkeypatch):
    generator = np.random.default_rng(0)
    costs = generator.uniform(30, 200, 4000).round(2)
    problem = problem_of(generator.uniform(300, 3000, (4000, 1)), costs.tolist(), 300_000)

    assert gap_before_the_milp_solver(problem, monkeypatch) < 1e-5
