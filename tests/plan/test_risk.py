"""Probabilities and unnoticed years, against closed forms, matrix exponentials and a simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

import spanlife
from spanlife.deterioration.numerics.curves import OwnHazards
from tests.plan.stocks import HAZARDS, JAPAN, codes, column, dataset, plan, record, surveyed


def reached(hazards, state, years):
    generator = np.diag([*hazards, 0]) * -1 + np.diag(hazards, 1)
    return expm(generator * years)[state, -1]


@pytest.mark.parametrize("hazard", [1e-12, 0.03, 2, 1000])
@pytest.mark.parametrize("months", [1, 24, 600])
def test_one_step_from_the_limit_has_a_closed_form(hazard, months):
    model = {**JAPAN, "hazards": [0.2, 0.1, hazard]}
    exposure = hazard * months / 12

    row = plan([record("a", "III")], components={"bridge": model}, allowed_months=[months]).tables["assets"]

    # The mean of 1 − exp(−θt) over the interval.
    unnoticed = 1 + np.expm1(-exposure) / exposure if exposure > 1e-6 else exposure / 2
    assert row["probability"][0] == pytest.approx(-np.expm1(-exposure), rel=1e-10, abs=0)
    assert row["unnoticed_years_per_year"][0] == pytest.approx(unnoticed, rel=1e-7, abs=0)


def test_several_components_agree_with_a_simulation():
    deck, pier = [0.5, 0.3, 0.2], [0.1, 0.25, 0.4]
    rows = [record("a", "II", component="deck"), record("a", "I", "2021-01-15", component="pier")]
    models = {"deck": {**JAPAN, "hazards": deck}, "pier": {**JAPAN, "hazards": pier}}
    random, draws = np.random.default_rng(1), 1_000_000
    lives = [random.exponential(1 / np.array(h), (draws, len(h))).sum(axis=1) for h in (deck[1:], pier)]
    first = np.minimum(lives[0], lives[1] - 1095 / 365.25).clip(min=0)

    outcome = plan(rows, components=models, allowed_months=[48], as_of="2026-01-15")

    row = outcome.tables["assets"].row(0, named=True)
    assert row["probability"] == pytest.approx((first <= 4).mean(), abs=0.002)
    assert row["probability_now"] == pytest.approx((first <= 731 / 365.25).mean(), abs=0.002)
    assert row["unnoticed_years_per_year"] == pytest.approx((4 - first).clip(min=0).mean() / 4, abs=0.001)
    assert (row["governing_component"], row["rating"]) == ("deck", "II")
    assert (str(row["oldest_rating_date"]), str(row["due_date"])) == ("2021-01-15", "2028-01-15")
    assert "older_ratings" in codes(outcome)


def test_a_matrix_is_linear_between_its_steps():
    model = {"method": "matrix", "states": ["good", "bad"], "matrix": [[0.8, 0.2], [0, 1]], "step_years": 2}

    row = plan([record("a", "good")], components={"bridge": model}, allowed_months=[36]).tables["assets"]

    assert row["probability"][0] == pytest.approx((0.2 + 0.36) / 2)
    assert row["unnoticed_years_per_year"][0] == pytest.approx((2 * 0.1 + 0.24) / 3)


def test_matrices_that_change_with_age_start_at_each_bridges_age():
    model = {"method": "moment_matching", "repair_ages": [{"age_years": a} for a in (8, 14, 25)], "levels": 4}
    model |= {"repair_level": 4, "horizon_years": 15}
    rows = [record("young", 3, year_built=2020), record("old", 3, year_built=1990), record("ageless", 3)]

    outcome = plan(rows, components={"bridge": model}, allowed_months=[24])

    stays = [matrix[2][2] for matrix in outcome.result["components"][0]["model"]["period_matrices"]]
    expected = {"young": 1 - stays[0] * stays[1], "old": 1 - stays[2] ** 2}
    assert column(outcome, "probability") == pytest.approx(expected)
    assert column(outcome, "column", "unplanned") == {"ageless": "year_built"}


@given(st.lists(st.floats(1e-3, 100), min_size=1, max_size=6), st.sampled_from([0, 400]), st.floats(0.1, 20))
def test_own_hazards_agree_with_the_matrix_exponential(hazards, days, years):
    states = np.arange(len(hazards))
    law = OwnHazards(np.tile(hazards, (len(hazards), 1)), len(hazards), states)

    found = law.reached(states, np.full(len(states), days), np.array([years / 2, years]))

    expected = [[reached(hazards, state, days / 365.25 + t) for t in (years / 2, years)] for state in states]
    assert found == pytest.approx(np.array(expected), rel=1e-6, abs=1e-13)


def test_covariates_give_each_bridge_its_own_hazards():
    rows = [*surveyed(15_000), record("quiet", "II", traffic=200), record("busy", "II", traffic=9000)]

    outcome = plan(
        rows,
        components={
            "bridge": {"method": "exponential_hazard", "covariates": [{"name": "traffic", "log": True, "shared": True}]}
        },
        allowed_months=[36],
    )

    (fitted,) = outcome.result["components"]
    estimates = np.reshape([c["estimate"] for c in fitted["model"]["coefficients"]], (3, 2))
    for name, traffic in (("quiet", 200), ("busy", 9000)):
        found = column(outcome, "probability")[name]
        assert found == pytest.approx(reached(np.exp(estimates @ [1, np.log(traffic)]), 1, 3))
        assert found == pytest.approx(reached(np.sqrt(traffic / 1000) * np.array(HAZARDS), 1, 3), rel=0.15)


def test_a_borrowed_model_needs_each_bridges_covariates_or_a_stand_in():
    model = {"method": "exponential_hazard", "inspections": {"dataset": "wide"}, "covariates": ["traffic"]}
    jobs = {"fit": spanlife.run("deterioration-fit", {"model": model}, datasets={"wide": dataset(surveyed(600))})}
    borrowed = {"method": "job", "job_id": "fit"}
    rows = [record("a", "II", traffic=500), record("b", "II"), record("c", "IV"), record("d", "II", traffic=1e9)]

    strict = plan(rows, components={"bridge": borrowed}, jobs=jobs)
    lenient = plan(rows, components={"bridge": {**borrowed, "covariate_values": {"traffic": 500}}}, jobs=jobs)

    assert strict.tables["unplanned"].select("asset_id", "reason", "column").rows() == [
        ("b", "missing_covariate", "traffic")
    ]
    assert column(strict, "interval_months")["c"] == 12
    assert "extrapolated" in codes(strict)
    assert column(lenient, "probability")["b"] == pytest.approx(column(strict, "probability")["a"])
    with pytest.raises(spanlife.InvalidInput, match=r"components\.bridge: The model needs 'traffic'"):
        plan([record("a", "II")], components={"bridge": borrowed}, jobs=jobs)


def test_an_earlier_limit_state_counts_every_state_from_it_on():
    outcome = plan([record("a", "I"), record("b", "III"), record("c", "IV")], limit_state="III", allowed_months=[24])

    assert column(outcome, "probability") == pytest.approx({"a": reached(HAZARDS[:2], 0, 2), "b": 1, "c": 1})
    assert outcome.result["summary"]["at_limit"] == 2
