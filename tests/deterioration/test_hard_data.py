"""Data on which users of R's msm report failures. Each gives a sound fit, or a message that names the cause."""

import numpy as np
import polars as pl
import pytest

from tests.deterioration.simulated import HAZARDS, STATES, coefficient, fit, recovers, refusal, simulate, warned

RNG = np.random.default_rng(1)
TRAFFIC, BUILT = RNG.lognormal(9.5, 0.7, 4000).round(), RNG.integers(1930, 2020, 4000).astype(float)
PAIRS = simulate(4000, effect=1e-5 * TRAFFIC - 0.01 * (BUILT - 1975), traffic=TRAFFIC, built=BUILT)
LEFT_WORN = (pl.col("to_rating") == "poor") & (pl.col("from_rating") != "poor")


def test_traffic_in_vehicles_and_a_calendar_year_need_no_scaling():
    result = fit(PAIRS, covariates=["traffic", "built"])
    scaled = PAIRS.with_columns(pl.col("traffic") / 1e4, (pl.col("built") - 1975) / 10)
    rescaled = fit(scaled, covariates=["traffic", "built"])["model"]

    for state, hazard in zip(STATES, HAZARDS, strict=False):
        assert recovers(result, state, "traffic", 1e-5)
        assert recovers(result, state, "built", -0.01)
        assert recovers(result, state, "intercept", np.log(hazard) + 19.75)
    assert result["model"]["log_likelihood"] == pytest.approx(rescaled["log_likelihood"], abs=1e-6)
    assert np.array(result["model"]["hazard_intervals"]) == pytest.approx(np.array(rescaled["hazard_intervals"]))


def test_one_wild_value_does_not_hide_a_covariate():
    wild = pl.DataFrame([["good", "poor", 2.0, 999_999_999.0, 1975.0]], schema=PAIRS.schema, orient="row")
    result = fit(pl.concat([PAIRS, wild]), covariates=[{"name": "traffic", "shared": True}, "built"])

    assert recovers(result, "good", "traffic", 1e-5)
    assert result["model"]["hazards"] == pytest.approx(HAZARDS * np.exp(1e-5 * np.median(TRAFFIC)), rel=0.15)
    assert not warned(result, "not_converged")


def test_a_transition_never_seen_has_no_hazard_and_a_poisson_upper_limit():
    pairs = PAIRS.filter(~LEFT_WORN, (pl.col("to_rating") != "worn") | (pl.col("from_rating") == "worn"))
    result = fit(pairs, covariates=["traffic"])
    years_in_state = pairs.filter(from_rating="worn")["interval_years"].sum()

    assert "leave state 'worn'" in warned(result, "not_identified")
    assert result["model"]["hazards"][2] == 0
    assert result["model"]["hazard_intervals"][2] == pytest.approx([0, -np.log(0.025) / years_in_state])
    assert result["model"]["expected_life_years"] is None
    assert "'worn'" in warned(result, "life_not_finite")
    assert coefficient(result, "good", "traffic")["standard_error"] > 0


def test_with_no_event_the_life_has_a_lower_limit_and_no_upper_one():
    life = fit("from_rating,to_rating,interval_years,count\na,a,2,100\n", states=["a", "b"])["expected_path"][-1]

    assert (life["years"], life["upper_years"]) == (None, None)
    assert life["lower_years"] == pytest.approx(200 / -np.log(0.025), rel=0.1)


@pytest.mark.parametrize("method", ["exponential_hazard", "uneven_intervals", "simple_count"])
def test_a_state_never_seen_is_named_and_leaves_the_others_as_they_were(method):
    pairs = PAIRS.filter(pl.col("from_rating") != "good")
    result, without = fit(pairs, method), fit(pairs, method, states=STATES[1:])

    assert "state 'good'" in warned(result, "not_identified")
    assert result["model"]["sojourn_years"][1:] == pytest.approx(without["model"]["sojourn_years"], rel=1e-5)
    assert result["model"]["aic"] == pytest.approx(without["model"]["aic"])


def test_a_state_with_ten_events_has_an_honest_interval_and_a_warning():
    result = fit(pl.concat([PAIRS.filter(~LEFT_WORN), PAIRS.filter(LEFT_WORN).head(10)]), covariates=["built"])
    low, high = result["model"]["hazard_intervals"][2]

    assert "'worn' (10)" in warned(result, "few_events")
    assert np.log(high / low) / (2 * 1.96) == pytest.approx(1 / np.sqrt(10), rel=0.3)


def test_collinear_covariates_are_refused_by_name():
    pairs = PAIRS.with_columns(age=2024 - pl.col("built"))
    message = refusal(fit, pairs, covariates=["traffic", "built", "age"])
    apart = fit(pairs, covariates=[{"name": "built", "states": ["good"]}, {"name": "age", "states": ["fair"]}])

    assert "'built', 'age' are collinear" in message
    assert "traffic" not in message
    assert recovers(apart, "fair", "age", 0.01)


def test_a_constant_covariate_is_refused_by_name():
    assert "'lanes' is 2.0 in every pair" in refusal(fit, PAIRS.with_columns(lanes=2.0), covariates=["lanes"])


def test_a_covariate_constant_in_one_state_is_dropped_there_alone():
    pairs = PAIRS.with_columns(built=pl.when(from_rating="good").then(2015.0).otherwise("built"))
    result = fit(pairs, covariates=["built"])

    assert "'built' on state 'good'" in warned(result, "not_identified")
    assert coefficient(result, "good", "built")["standard_error"] is None
    assert recovers(result, "worn", "built", -0.01)


def test_a_category_that_never_leaves_a_state_gives_no_absurd_limits():
    stays = pl.col("to_rating") == "worn"
    coated = (pl.int_range(4000) % 10 == 0) & (stays | (pl.col("to_rating") != "poor"))
    pairs = PAIRS.with_columns(coat=pl.when(coated).then(pl.lit("zinc")).otherwise(pl.lit("paint")))
    result = fit(pairs, covariates=["coat", "built"], covariate_values={"coat": "zinc"})

    assert "'coat=zinc' on state 'worn'" in warned(result, "not_identified")
    *fixed, unfixed = result["model"]["hazard_intervals"]
    assert all(high / low < 3 for low, high in fixed)
    assert unfixed is None
    years = pairs.filter(coat="zinc", from_rating="worn")["interval_years"].sum()
    assert 0.5 * 3.69 / years < result["model"]["hazards"][2] < 1.1 * 3.69 / years  # Poisson's limit for no event
    assert all((c["standard_error"] or 0) < 10 for c in result["model"]["coefficients"])
    assert recovers(result, "worn", "built", -0.01)


def test_values_far_from_the_data_give_no_interval_rather_than_an_absurd_one():
    result = fit(PAIRS, covariates=["built"], covariate_values={"built": -75_000})

    assert result["model"]["hazard_intervals"] == [None] * 3
    assert "built = -75000" in warned(result, "extrapolated")
    assert warned(result, "not_identified")
    assert not warned(result, "not_finite")


def test_ratings_that_improve_are_left_out_and_counted():
    repaired = PAIRS.head(70).with_columns(from_rating=pl.lit("poor"), to_rating=pl.lit("good"))
    result = fit(pl.concat([PAIRS, repaired]))

    assert result["model"]["data"]["excluded"]["improved"] == 70
    assert "70 of 4,070" in warned(result, "improvements_excluded")
    assert result["model"]["hazards"] == pytest.approx(fit(PAIRS)["model"]["hazards"])


def test_assets_seen_once_are_counted_and_a_single_survey_is_pointed_elsewhere():
    once = "asset_id,date,rating\nA,2020-01-01,good\nB,2020-01-01,fair\nC,2020-01-01,worn\n"
    data = fit(once + "A,2022-01-01,fair\n")["model"]["data"]

    assert (data["assets_seen_once"], data["pairs_used"]) == (2, 1)
    assert "`aggregate`" in refusal(fit, once)
