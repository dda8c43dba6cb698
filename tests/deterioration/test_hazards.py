"""The hazard regression against closed forms, a general optimiser, and simulated truths."""

import numpy as np
import polars as pl
import pytest
from scipy import linalg, optimize

import spanlife
from spanlife.deterioration.describing import sparse_states
from spanlife.deterioration.regression import HazardRegression
from spanlife.deterioration.summary import ModelSummary
from tests.deterioration.simulated import HAZARDS, STATES, coefficient, fit, recovers, refusal, run, simulate, warned

RNG = np.random.default_rng(0)
LOAD, KIND = RNG.lognormal(3, 0.5, 6000), RNG.choice(["concrete", "steel", "timber"], 6000, p=[0.5, 0.3, 0.2])
MIXED = simulate(6000, effect=0.6 * (np.log(LOAD) - 3) + 0.7 * (KIND == "timber"), load=LOAD, kind=KIND)
MIXED_COVARIATES = [{"name": "load", "log": True, "shared": True}, "kind"]


def test_two_states_at_one_interval_give_the_closed_form():
    pairs = "from_rating,to_rating,interval_years,count\na,a,2,700\na,b,2,300\nb,b,2,50\n"
    model = fit(pairs, states=["a", "b"])["model"]
    hazard = -np.log(0.7) / 2
    error = np.sqrt(0.3 / (0.7 * 1000)) / 2 / hazard
    log_likelihood = 700 * np.log(0.7) + 300 * np.log(0.3)

    assert model["hazards"] == pytest.approx([hazard], rel=1e-5)
    assert model["hazard_intervals"][0] == pytest.approx(hazard * np.exp([-1.96 * error, 1.96 * error]), rel=1e-4)
    assert (model["log_likelihood"], model["aic"]) == pytest.approx((log_likelihood, 2 - 2 * log_likelihood))
    assert model["data"]["pairs_used"] == 1050


def test_estimates_and_covariance_match_a_general_optimiser_on_matrix_exponentials():
    span = np.tile([10.0, 30.0], 400)
    pairs = simulate(800, effect=0.02 * span, years=2, span=span)
    cells = list(pairs.group_by(pl.all()).len().iter_rows())

    def loss(b):
        total = 0
        for start, end, years, x, count in cells:
            rates = np.exp(b[[0, 2, 3]] + np.array([b[1], 0, b[4]]) * x)
            chances = linalg.expm(years * (np.diag(np.append(-rates, 0)) + np.diag(rates, 1)))
            total -= count * np.log(chances[STATES.index(start), STATES.index(end)])
        return total

    model = fit(pairs, covariates=[{"name": "span", "states": ["good", "worn"]}])["model"]
    estimates = np.array([c["estimate"] for c in model["coefficients"]])
    best = optimize.minimize(loss, [-1, 0, -1, -1, 0], method="BFGS")
    hessian = optimize.approx_fprime(estimates, lambda b: optimize.approx_fprime(b, loss, 1e-5), 1e-5)

    assert estimates == pytest.approx(best.x, abs=1e-4)
    assert model["log_likelihood"] == pytest.approx(-best.fun)
    assert np.array(model["covariance"]) == pytest.approx(np.linalg.inv(hessian), rel=0.02, abs=1e-5)


def test_logged_shared_and_categorical_covariates_are_recovered():
    result = fit(MIXED, covariates=MIXED_COVARIATES)

    for state, hazard in zip(STATES, HAZARDS, strict=False):
        assert recovers(result, state, "intercept", np.log(hazard) - 1.8)
        assert recovers(result, state, "log(load)", 0.6)
        assert recovers(result, state, "kind=steel", 0)
        assert recovers(result, state, "kind=timber", 0.7)
    assert len({coefficient(result, state, "log(load)")["estimate"] for state in STATES[:3]}) == 1
    assert result["model"]["aic"] == pytest.approx(2 * 10 - 2 * result["model"]["log_likelihood"])
    assert "kind = 'concrete'" in warned(result, "covariates_assumed")


def test_numeric_codes_can_be_categories():
    coded = MIXED.with_columns(kind=pl.col("kind").replace_strict({"concrete": 1, "steel": 3, "timber": 7}))
    result = fit(coded, covariates=[{"name": "kind", "categorical": True}], covariate_values={"kind": 7})
    named = fit(MIXED, covariates=["kind"], covariate_values={"kind": "timber"})

    assert result["model"]["hazards"] == pytest.approx(named["model"]["hazards"])
    assert not warned(result, "covariates_assumed")


def test_a_job_gives_the_hazards_of_another_asset_as_a_new_fit_would():
    values = {"load": 1000, "kind": "timber"}
    jobs = {"fit": run("deterioration-fit", MIXED, covariates=MIXED_COVARIATES)}
    request = {"model": {"method": "job", "job_id": "fit", "covariate_values": values}}
    reused = spanlife.run("condition-forecast", request, jobs=jobs).result
    direct = run("condition-forecast", MIXED, covariates=MIXED_COVARIATES, covariate_values=values).result

    assert {**reused, "provenance": 0} == {**direct, "provenance": 0}
    assert "load = 1000" in warned(reused, "extrapolated")
    for wrong, words in [({"kind": "iron"}, "'steel'"), ({"load": 0}, "above 0"), ({"age": 1}, "no covariate 'age'")]:
        request["model"]["covariate_values"] = wrong
        assert words in refusal(spanlife.run, "condition-forecast", request, jobs=jobs)


def test_each_asset_gets_its_own_hazards_and_a_typical_value_for_what_it_lacks():
    model = fit(MIXED, covariates=MIXED_COVARIATES, covariate_values={"load": 30, "kind": "steel"})["model"]
    typical = fit(MIXED, covariates=MIXED_COVARIATES)["model"]["hazards"]
    summary = ModelSummary.model_validate(model)
    assets = pl.DataFrame({"load": [30.0, None, 0.0], "kind": ["steel", None, "iron"]})
    found = HazardRegression.of(summary).asset_hazards(assets)
    cautious = HazardRegression.of(summary).asset_hazards(assets, upper_for=[2])[0]

    assert found == pytest.approx(np.array([model["hazards"], typical, typical]))
    assert cautious == pytest.approx([*model["hazards"][:2], model["hazard_intervals"][2][1]])
    assert HazardRegression.of(summary).asset_hazards(pl.DataFrame({"id": [1]}))[0] == pytest.approx(typical)
    assert sparse_states(summary) == []


def test_pairs_that_lack_a_covariate_are_counted():
    gaps = MIXED.with_columns(load=pl.when(pl.int_range(6000) >= 40).then("load").when(pl.int_range(6000) < 15).then(0))
    result = fit(gaps, covariates=MIXED_COVARIATES)

    assert result["model"]["data"]["excluded"]["missing_covariate"] == 40
    assert "'load'" in warned(result, "data_excluded")


@pytest.mark.parametrize(
    ("covariate", "words"),
    [
        ("lode", "choose among 'load', 'kind'"),
        ({"name": "kind", "log": True}, "holds text"),
        ({"name": "load", "states": ["poor"]}, "'poor' has no hazard"),
        ({"name": "load", "categorical": True}, "over the limit of 60"),
    ],
)
def test_a_covariate_that_cannot_serve_is_refused_by_name(covariate, words):
    message = refusal(fit, MIXED, covariates=[covariate])

    assert message.startswith("model.covariates.0")
    assert words in message


def test_counts_by_age_recover_the_hazards_that_made_them():
    ages = np.repeat([5, 12, 20, 35], 1500)
    counts = simulate(6000, start=0, years=ages).group_by(age_years="interval_years", rating="to_rating").len("count")
    request = {"model": {"method": "aggregate", "states": STATES, "counts": counts.to_dicts()}}
    result = spanlife.run("deterioration-fit", request).result
    first = result["observed_shares"][0]

    assert all(recovers(result, state, "intercept", np.log(h)) for state, h in zip(STATES, HAZARDS, strict=False))
    assert first["observed"] == counts.filter(age_years=5, rating="good")["count"].item() / 1500
    assert first["fitted"] == pytest.approx(np.exp(-5 * result["model"]["hazards"][0]))


def test_a_state_that_counts_never_show_is_named_wherever_the_model_goes():
    counts = [{"age_years": 22, "OK": 130, "A&S": 0}, {"age_years": 32, "OK": 56, "A&S": 2}]
    fitted = spanlife.run("deterioration-fit", {"model": {"method": "aggregate", "counts": counts}})
    reused = spanlife.run("condition-forecast", {"model": {"method": "job", "job_id": "a"}}, jobs={"a": fitted}).result

    assert "state 'C'" in warned(reused, "not_identified")
    assert "state 'B'" in warned(reused, "not_identified")
    assert reused["model"]["hazard_intervals"][1:] == [None, None]
    assert [warning["code"] for warning in reused["warnings"]].count("band_incomplete") == 1


def test_of_two_maxima_in_counts_by_age_the_higher_is_found():
    counts = {1: (9, 3, 7), 43: (1, 3, 6)}
    rows = [{"age_years": age, "I": a, "II": b, "III": c} for age, (a, b, c) in counts.items()]
    request = {"model": {"method": "aggregate", "states": ["I", "II", "III"], "counts": rows}}
    first, second = np.meshgrid(np.geomspace(0.01, 3, 400), np.geomspace(0.0101, 3.03, 400))
    grid = 0
    for age, (a, b, c) in counts.items():
        new, worn = np.exp(-first * age), first * (np.exp(-first * age) - np.exp(-second * age)) / (second - first)
        grid += a * np.log(new) + b * np.log(worn) + c * np.log(1 - new - worn)

    found = spanlife.run("deterioration-fit", request).result["model"]["log_likelihood"]
    assert found == pytest.approx(grid.max(), abs=0.01)
