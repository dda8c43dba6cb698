"""Transition probabilities against arbitrary-precision arithmetic and closed forms."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

from spanlife.deterioration.numerics.chains import HazardModel, MatrixModel
from spanlife.deterioration.numerics.transition import at_or_past, log_passage, passage_probability

exposure_lists = st.lists(st.floats(-12, 6).map(np.exp), min_size=1, max_size=30)


def textbook(exposures):
    """The sum of residues, with ties parted by far less than a float can tell."""
    with mpmath.workdps(1200):
        a = [mpmath.mpf(float(value)) + index * mpmath.mpf(10) ** -25 for index, value in enumerate(exposures)]
        residues = (mpmath.exp(-x) / mpmath.fprod(y - x for y in a if y is not x) for x in a)
        return float(mpmath.fprod(a[:-1]) * mpmath.fsum(residues))


def hazard_model(hazards):
    return HazardModel([str(state) for state in range(len(hazards) + 1)], hazards)


@given(exposure_lists)
def test_a_passage_keeps_its_relative_accuracy_for_any_mix_of_rates(exposures):
    assert passage_probability(np.array(exposures)[:, None])[0] == pytest.approx(textbook(exposures), 1e-9, 1e-300)


@pytest.mark.parametrize("states", [2, 3, 5, 10, 20, 30])
@pytest.mark.parametrize("exposure", [1e-6, 1.0, 200.0])
def test_equal_hazards_give_poisson_probabilities(states, exposure):
    found = passage_probability(np.full((states, 1), exposure))[0]
    assert found == pytest.approx(stats.poisson.pmf(states - 1, exposure), rel=1e-9, abs=0)


@given(st.lists(st.floats(-4, 4), min_size=1, max_size=7))
def test_derivatives_match_finite_differences(logs):
    point, steps = np.array(logs)[:, None], 1e-4 * np.eye(len(logs))
    _, gradient, hessian = log_passage(np.exp(point))
    above, below = log_passage(np.exp(point + steps)), log_passage(np.exp(point - steps))

    assert gradient[:, 0] == pytest.approx((above[0] - below[0]) / 2e-4, abs=1e-5)
    assert hessian[:, :, 0] == pytest.approx((above[1] - below[1]) / 2e-4, abs=1e-5)


@given(st.lists(st.floats(-16, 6).map(np.exp), min_size=1, max_size=8), st.floats(-5, 14).map(np.exp))
def test_shares_and_both_tails_of_the_life_keep_their_digits(hazards, years):
    exposures = [*(hazard * years for hazard in hazards), 0]
    exact = [textbook(exposures[: state + 1]) for state in range(len(exposures))]
    model = hazard_model(hazards)

    assert model.shares([years])[0] == pytest.approx(exact, rel=1e-8, abs=1e-250)
    assert model.life_cdf(years) == pytest.approx(exact[-1], rel=1e-8, abs=1e-250)
    assert model.life_survival(years) == pytest.approx(sum(exact[:-1]), rel=1e-8, abs=1e-250)


def test_each_asset_has_its_own_chance_of_being_at_or_past_a_state():
    rng = np.random.default_rng(0)
    hazards, start, years = rng.uniform(0, 0.5, (40, 4)), rng.integers(0, 5, 40), rng.uniform(0, 9, 40)
    hazards[0], years[1] = 0, 0
    generators = [np.diag(np.append(-row, 0)) + np.diag(row, 1) for row in hazards]
    exact = [linalg.expm(q * t)[i, 3:].sum() for q, t, i in zip(generators, years, start, strict=True)]

    assert at_or_past(hazards, start, 3, years) == pytest.approx(exact, abs=1e-11)


def test_a_matrix_life_is_whole_steps_while_its_shares_are_interpolated():
    model = MatrixModel(["new", "worn"], [[0.8, 0.2], [0, 1]], step_years=0.1)

    assert model.life_survival([-1, 0.09, 0.3, 0.35, 100, np.inf]) == pytest.approx(
        [1, 1, 0.8**3, 0.8**3, 0.8**1000, 0], rel=1e-12, abs=0
    )
    assert model.shares([0.15])[0] == pytest.approx([0.72, 0.28])
    assert model.remaining_years[0] == pytest.approx(0.5)


def test_the_expected_life_over_periods_is_the_sum_of_the_survival_curve():
    matrices = np.triu(np.random.default_rng(1).uniform(0.1, 1, (3, 4, 4)) + 3 * np.eye(4))
    model = MatrixModel(list("abcd"), matrices, step_years=1, period_steps=2)
    by_hand = np.linalg.multi_dot(list(model.matrices[[0, 0, 1, 1, 2, 2, 2]]))[0]

    assert model.shares([7])[0] == pytest.approx(by_hand)
    assert model.remaining_years[0] == pytest.approx(model.life_survival(np.arange(2000)).sum())


def test_a_state_that_absorbs_early_makes_the_life_endless():
    model = MatrixModel(list("abc"), [[0.5, 0.25, 0.25], [0, 1, 0], [0, 0, 1]], step_years=1)

    assert model.life_cdf(np.inf) == pytest.approx(0.5)
    assert model.remaining_years[0] == np.inf
    assert hazard_model([0.1, 0]).life_survival(np.inf) == pytest.approx(1)
