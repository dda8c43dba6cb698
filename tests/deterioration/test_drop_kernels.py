"""The kernels of the method `stock`, against matrix exponentials and finite differences."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.special import expit

from spanlife.deterioration.numerics.dependence import any_of, fit_dependence
from spanlife.deterioration.numerics.drop_chains import DropModel, OwnDrops, landing_of
from spanlife.deterioration.numerics.drop_likelihood import DropLikelihood
from tests.deterioration.stocks import shared_stays


def generator(hazards, skips):
    count = len(hazards)
    rates = np.zeros((count + 1, count + 1))
    for start in range(count):
        for end in range(start + 1, count + 1):
            chances = [skips[start], *[skips[-1]] * count]
            lands = 1 if end == count else 1 - chances[end - start - 1]
            rates[start, end] = hazards[start] * np.prod(chances[: end - start - 1]) * lands
        rates[start, start] = -hazards[start]
    return rates


def every_move(count, seed):
    rng = np.random.default_rng(seed)
    starts, ends = (each[:-1] for each in np.triu_indices(count + 1))
    terms = np.column_stack([np.ones(len(starts)), rng.normal(size=(len(starts), 2))])
    likelihood = DropLikelihood(starts, ends, rng.uniform(0.5, 12, len(starts)), rng.uniform(1, 3, len(starts)), terms)
    return likelihood, rng.normal([-1.5, 0, 0, -2], [1, 0.4, 0.4, 1], (count, 4))


@pytest.mark.parametrize("count", [1, 2, 5, 12])
def test_the_chance_of_every_move_is_that_of_the_matrix_exponential(count):
    likelihood, point = every_move(count, seed=count)

    expected = [
        expm(generator(np.exp(point[:, :-1] @ terms), expit(point[:, -1])) * years)[start, end]
        for start, end, years, terms in zip(
            likelihood.starts, likelihood.ends, likelihood.years, likelihood.terms, strict=True
        )
    ]

    assert np.exp(likelihood.by_row(point)[0]) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("count", [1, 2, 5])
@pytest.mark.parametrize("equal_hazards", [False, True])
def test_the_gradient_agrees_with_finite_differences(count, equal_hazards):
    likelihood, point = every_move(count, seed=count)
    if equal_hazards:
        point[:] = point[0]

    steps = 1e-5 * np.eye(point.size).reshape(-1, *point.shape)
    slopes = [(likelihood(point + step)[0] - likelihood(point - step)[0]) / 2e-5 for step in steps]

    assert likelihood(point)[1].ravel() == pytest.approx(slopes, abs=1e-6, rel=1e-6)


def test_the_information_is_the_curvature_where_the_data_are_as_expected():
    starts, ends = (each[:-1] for each in np.triu_indices(4))
    point, terms = np.array([[-1, 0.3, -2], [-2, 0.1, -1.5], [-1.5, -0.2, -1]]), np.tile([1, 0.7], (len(starts), 1))
    years = np.full(len(starts), 4.0)
    chances = np.exp(DropLikelihood(starts, ends, years, years, terms).by_row(point)[0])
    likelihood = DropLikelihood(starts, ends, years, chances, terms)

    steps = 1e-5 * np.eye(point.size).reshape(-1, *point.shape)
    curvature = [(likelihood(point - step)[1] - likelihood(point + step)[1]).ravel() / 2e-5 for step in steps]

    assert likelihood.information(point) == pytest.approx(np.array(curvature), abs=1e-7)


def test_each_bridges_curves_are_those_of_the_matrix_exponential():
    rng = np.random.default_rng(0)
    hazards, skips = np.exp(rng.uniform(-7, 2.4, (40, 4))), np.array([0.05, 0.3, 0.1, 0.4])
    state, days, years = rng.integers(0, 5, 40), rng.choice([0, 200, 9000], 40), np.array([0, 0.1, 4, 150])
    curves, bridges = OwnDrops(hazards, landing_of(skips), 3, state), np.arange(40)

    expected = np.array(
        [[expm(generator(hazards[b], skips) * (days[b] / 365.25 + t))[state[b]] for t in years] for b in bridges]
    )

    assert curves.shares(bridges, days, years) == pytest.approx(expected, abs=1e-9)
    assert curves.reached(bridges, days, years) == pytest.approx(expected[:, :, 3:].sum(axis=2), rel=1e-6, abs=1e-15)
    assert curves.yearly_matrices(bridges, days) == pytest.approx(expm([generator(h, skips) for h in hazards]))


def test_the_expected_life_allows_for_skips():
    hazards, skips = np.array([0.3, 0.1, 0.05]), np.array([0.2, 0.1, 0.5])
    chain, rates = DropModel(list("abcd"), hazards, landing_of(skips)), generator(hazards, skips)

    assert chain.remaining_years[:-1] == pytest.approx(np.linalg.solve(-rates[:-1, :-1], np.ones(3)))
    assert chain.shares([7.5])[0] == pytest.approx(expm(rates * 7.5)[0])


def test_dependence_runs_from_the_product_rule_towards_the_largest_chance():
    chances = [np.array([0, 1e-12, 0.1, 1]), np.array([0, 3e-12, 0.3, 0.2])]

    assert any_of(chances, 0) == pytest.approx([0, 4e-12, 0.37, 1], rel=1e-9, abs=0)
    assert any_of(chances, 0.8) == pytest.approx(chances[1] + [0, 0, 0, 0.8], rel=2e-3, abs=0)


def test_dependence_agrees_with_a_simulation_of_shared_shocks():
    rng = np.random.default_rng(1)
    chances = rng.uniform(0.02, 0.4, (2, 20_000))
    happened = shared_stays(rng, 2, 20_000, 0.3) < -np.log1p(-chances)

    assert fit_dependence(chances, happened, np.ones(20_000)) == pytest.approx(0.3, abs=0.021)
    assert any_of(list(chances), 0.3).mean() == pytest.approx(happened.any(axis=0).mean(), abs=0.008)
