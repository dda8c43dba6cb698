"""A member's own law, against calculations that share no code with it."""

import numpy as np
import pytest
from scipy import integrate, stats

from tests.corrosion.requests import CURVED, HAZARDS, TABLE_5, codes, life, live, member, paths, reading, warned

SD, THICKNESS, AGE, LIMIT = 0.3, 16, 30, 0.2
RATED = {**HAZARDS, "states": ["OK", "C", "B", "A&S"]}
STEPPED = {**TABLE_5, "states": RATED["states"]}
STRAIGHT = paths(0.4, 0.0013)
THREE = [{"rate_mm_per_year": 0.004, "exponent": 2}, {"rate_mm_per_year": 0.3, "exponent": 0.8}, CURVED[1]]
PLATE = [member("m", THICKNESS, AGE, live=LIMIT)]


def prior_losses(group, alpha, generator, count):
    """A function from ages to [age, draw], straight from the model's definition."""
    given, noise = group.get("paths", STRAIGHT), generator.normal(0, group.get("noise_sd_mm", 0), count)
    if group.get("calibration") != "direct":
        weights = generator.dirichlet(alpha, count)
        terms = [(path["rate_mm_per_year"], path.get("exponent", 1)) for path in given]
        return lambda ages: np.array([weights @ [rate * age**power for rate, power in terms] + noise for age in ages])
    if group["deterioration"]["method"] == "hazards":
        lives = sum(generator.exponential(1 / hazard, count) for hazard in HAZARDS["hazards"])
    else:
        matrix = np.array(TABLE_5["matrix"]) / np.sum(TABLE_5["matrix"], axis=1, keepdims=True)
        reached = [np.linalg.matrix_power(matrix, step)[0, -1] for step in range(600)]
        lives = np.searchsorted(reached, generator.random(count))
    return lambda ages: np.array(
        [0.1 * THICKNESS * (age / lives) ** given[0].get("exponent", 1) + noise for age in ages]
    )


def importance_weights(losses, readings):
    weights = 1.0
    for each, loss in zip(readings, losses([each["age_years"] for each in readings]), strict=True):
        if "loss_mm" in each:
            weights = weights * np.exp(-(((each["loss_mm"] - loss) / SD) ** 2) / 2)
        else:
            weights = weights * ((loss >= 0.1 * THICKNESS) == (each["rating"] == "A&S"))
    return weights / weights.sum()


GROUPS = {
    "dirichlet": {"deterioration": RATED},
    "curved, noisy": {"deterioration": RATED, "paths": CURVED, "noise_sd_mm": 0.4},
    "slightly noisy": {"deterioration": RATED, "noise_sd_mm": 0.002},
    "direct": {"deterioration": RATED, "calibration": "direct", "paths": CURVED},
    "direct, noisy": {"deterioration": RATED, "calibration": "direct", "noise_sd_mm": 0.5},
    "direct, in steps": {"deterioration": STEPPED, "calibration": "direct"},
    "direct, in steps, noisy": {"deterioration": STEPPED, "calibration": "direct", "noise_sd_mm": 0.2},
}
SEEN = {
    "two losses": [reading(12, loss_mm=1.0), reading(30, loss_mm=2.1)],
    "two ratings": [reading(15, rating="B"), reading(28, rating="A&S")],
    "both": [reading(20, loss_mm=1.3), reading(25, rating="C")],
}


def assert_agrees_with_importance_sampling(group, readings, method):
    outcome = life({**group, "reading_sd_mm": SD}, PLATE, readings=readings, method=method, horizon_years=90)
    losses = prior_losses(group, outcome.result["members"][0]["alpha"], np.random.default_rng(3), 200_000)
    weights, ages = importance_weights(losses, readings), [10, 30, 38, 45, 55, 70, 90]

    expected = np.minimum((losses(ages) >= LIMIT * THICKNESS * (1 - 1e-12)) @ weights, 1)
    error = np.sqrt(expected * (1 - expected) * (weights @ weights))
    error = np.hypot(error, np.array(live(outcome)["standard_error"] or np.zeros(91))[ages])
    assert expected.max() > 0.05
    assert (np.abs(np.array(live(outcome)["probability"])[ages] - expected) <= 4 * error + 1e-3).all()
    fan = outcome.tables["member_fans"].row(50, named=True)
    at_50 = losses([50])[0]
    assert weights @ (at_50 < fan["p95_mm"] - 1e-6) < 0.962
    assert weights @ (at_50 < fan["p95_mm"] + 1e-6) > 0.938


@pytest.mark.parametrize("method", ["exact", "monte_carlo"])
@pytest.mark.parametrize("seen", SEEN)
@pytest.mark.parametrize("group", GROUPS)
def test_the_posterior_agrees_with_importance_sampling(group, seen, method):
    assert_agrees_with_importance_sampling(GROUPS[group], SEEN[seen], method)


@pytest.mark.parametrize("noise", [0, 0.3])
def test_so_does_that_of_three_paths(noise):
    group = {"alpha": [1, 1, 2], "paths": THREE, "noise_sd_mm": noise}

    assert_agrees_with_importance_sampling(group, SEEN["two losses"], None)


@pytest.mark.parametrize("alpha", [(0.05, 0.4), (2, 9), (3000, 12_000)])
@pytest.mark.parametrize("sd", [0.005, 0.25, 3])
def test_small_probabilities_agree_with_quadrature(alpha, sd):
    group = {"alpha": list(alpha), "paths": paths(0.4, 0), "reading_sd_mm": sd}

    found = live(life(group, PLATE, readings=[reading(30, loss_mm=2.4)], horizon_years=60))["probability"]

    def above(least):
        def density(weight):
            return np.exp(stats.beta.logpdf(weight, *alpha) - ((12 * weight - 2.4) / sd) ** 2 / 2)

        peaks = [each for each in 0.2 + np.outer([-1, 1], [0.0005, 0.003, 0.02]).ravel() if each > least]
        return integrate.quad(density, least, 1, points=peaks or None, epsabs=0, epsrel=1e-5, limit=200)[0]

    for age in (20, 27, 35, 39, 40, 41):
        assert found[age] == pytest.approx(above(3.2 / 0.4 / age) / above(0), rel=0.02, abs=1e-9)


@pytest.mark.parametrize("name", ["dirichlet", "direct", "curved, noisy"])
def test_the_90_percent_interval_holds_the_true_loss_nine_times_in_ten(name):
    group, count, generator = GROUPS[name], 150 if "noisy" in name else 1000, np.random.default_rng(5)
    alpha = life(group, PLATE).result["members"][0]["alpha"]
    at_15, at_25, at_30 = prior_losses(group, alpha, generator, count)([15, 25, 30])
    measured = np.clip(at_15 + generator.normal(0, SD, count), -3, THICKNESS)
    readings = [reading(15, index, loss_mm=loss) for index, loss in enumerate(measured)]
    readings += [reading(25, index, rating="A&S" if loss >= 1.6 else "B") for index, loss in enumerate(at_25)]
    members = [member(index, THICKNESS, AGE) for index in range(count)]

    outcome = life({**group, "reading_sd_mm": SD}, members, readings=readings, horizon_years=30)

    fan, truth = outcome.tables["member_fans"].filter(age_years=30), np.maximum(at_30, 0)
    # The fan shows a loss below 0 as 0, so a truth of 0 tells nothing of the lower end.
    below = (truth < fan["p05_mm"].to_numpy())[fan["p05_mm"].to_numpy() > 0]
    above = truth > fan["p95_mm"].to_numpy()
    for missed in (below, above):
        assert missed.mean() == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / len(missed)))
    assert (fan["p95_mm"] - fan["p05_mm"]).mean() < 0.5 * (fan["group_p95_mm"] - fan["group_p05_mm"]).mean()
    assert not {"group_faster", "group_slower"} & set(codes(outcome))


@pytest.mark.parametrize("method", ["exact", "monte_carlo"])
@pytest.mark.parametrize(
    "group",
    [
        {"deterioration": RATED},
        {"deterioration": RATED, "noise_sd_mm": 0.1},
        {
            "deterioration": {"method": "matrix", "matrix": [[0.5, 0.5], [0, 1]], "step_years": 5},
            "calibration": "direct",
        },
        {"alpha": [2, 5, 1], "paths": paths(0.4, 0.1, 0)},
    ],
)
def test_a_reading_beyond_the_fast_path_is_never_clipped(group, method):
    seen = [reading(4, loss_mm=0.2), reading(10, loss_mm=5)]
    settings = {"readings": seen, "method": None if "alpha" in group else method}

    outcome = life({**group, "reading_sd_mm": 0.25}, [member("m", 16, 10, live=0.375)], **settings)

    assert warned(outcome, "reading_beyond_paths")["params"]["names"] == ["m"]
    assert live(outcome)["probability"][12] == pytest.approx(1)
    assert 11 < live(outcome)["median_life_years"] < 12


def test_a_rating_that_the_fast_path_cannot_reach_sets_the_least_pace():
    outcome = life({"deterioration": RATED}, PLATE, readings=[reading(2, rating="A&S")])

    assert "reading_beyond_paths" in codes(outcome)
    assert live(outcome)["probability"][4] == pytest.approx(1)


@pytest.mark.parametrize("worse", [reading(30, loss_mm=3.0), reading(20, loss_mm=2.6), reading(20, rating="A&S")])
def test_a_good_rating_never_overrules_worse_findings(worse):
    group = {"deterioration": RATED, "reading_sd_mm": 0.25}

    both = life(group, PLATE, readings=[worse, reading(30, rating="B")])

    assert live(both)["probability"] == live(life(group, PLATE, readings=[worse]))["probability"]
    assert "readings_set_aside" in codes(both)


def test_corrosion_that_has_sped_up_is_not_averaged_away_in_silence():
    seen = [reading(age, loss_mm=0.1) for age in (20, 24, 27)] + [reading(30, loss_mm=3)]

    outcome = life({"deterioration": RATED, "reading_sd_mm": 0.25}, PLATE, readings=seen)

    assert warned(outcome, "readings_disagree")["severity"] == "action"


def test_readings_that_few_samples_fit_are_flagged():
    group = {"alpha": [1, 3, 3], "paths": paths(0.4, 0.1, 0), "reading_sd_mm": 0.05}

    assert "few_samples_fit" in codes(life(group, PLATE, readings=[reading(30, loss_mm=10)]))
    assert "few_samples_fit" not in codes(life(group, PLATE, readings=[reading(30, loss_mm=3)]))


@pytest.mark.parametrize(("factor", "code"), [(1.8, "group_faster"), (0.5, "group_slower")])
def test_the_group_check_finds_the_true_loss_at_the_last_state(factor, code):
    group, generator = {**GROUPS["direct"], "reading_sd_mm": 0.1}, np.random.default_rng(1)
    losses = factor * prior_losses(group, None, generator, 200)([15])[0] + generator.normal(0, 0.1, 200)
    readings = [reading(15, index, loss_mm=min(loss, 15)) for index, loss in enumerate(losses)]

    outcome = life(group, [member(index, THICKNESS, AGE) for index in range(200)], readings=readings, horizon_years=1)

    check = outcome.result["groups"]["g"]["readings_check"]
    assert check["pace_factor_lower"] < factor < check["pace_factor_upper"] < 1.3 * check["pace_factor_lower"]
    assert check["implied_visual_limit_fraction"] == pytest.approx(0.1 * factor, rel=0.1)
    assert f"{check['pace_factor']:.2f} times" in warned(outcome, code)["message"]


def test_the_group_check_counts_ratings_too():
    members = [member(index, THICKNESS, AGE) for index in range(40)]
    readings = [reading(10, index, rating="A&S" if index < 20 else "C") for index in range(40)]
    group = {
        "deterioration": {"method": "hazards", "hazards": [0.1] * 3, "states": RATED["states"]},
        "calibration": "direct",
    }

    outcome = life(group, members, readings=readings, horizon_years=1)

    check = outcome.result["groups"]["g"]["readings_check"]
    assert check["expected_in_last_state"] == pytest.approx(40 * stats.gamma.cdf(10, 3, scale=10))
    assert "20 are in the last state" in warned(outcome, "group_faster")["message"]
