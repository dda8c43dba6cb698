"""The method `stock` on the data that owners have: small, odd, incomplete, and full of columns that say nothing."""

import json
from datetime import date

import numpy as np
import polars as pl
import pytest

import spanlife
from spanlife.deterioration.spec import estimator_for
from spanlife.records.scales import NAMED_SCALES
from spanlife.records.stock import Stock
from tests.deterioration import simulated
from tests.deterioration.simulated import refusal
from tests.deterioration.stocks import RATINGS, codes, dataset, details, effect, fit, stock
from tests.plan import stocks as planned

ROWS, _ = stock(1200, components=("deck", "pier"))
NUMBER = pl.col("asset_id").str.slice(1).cast(pl.Int64)


@pytest.fixture(scope="module")
def model():
    return fit(ROWS)


def test_identifiers_free_text_and_later_ratings_are_not_covariates():
    rows = stock(600)[0].with_columns(
        remarks=pl.format("seen by the inspector, note {}", NUMBER),
        serial=NUMBER + 100,
        ledger_no=NUMBER * 977,
        substance=pl.col("material").str.to_uppercase(),
        grade_today=pl.col("rating").last().over("asset_id"),
        surveyed=pl.format("2021-04-{}", NUMBER % 9 + 10),
        lanes=2,
    )
    fitted = fit(rows)

    assert details(fitted)["used"] == ["traffic", "material"]
    assert details(fitted)["unused"] == {
        **dict.fromkeys(("remarks", "serial", "ledger_no", "surveyed"), "identifier"),
        **{"substance": "duplicate", "grade_today": "later_rating", "lanes": "constant"},
    }
    assert "covariates_left_out" in codes(fitted)


def test_covariates_can_be_listed_or_ignored():
    assert details(fit(ROWS, covariates=["traffic"]))["used"] == ["component", "traffic"]
    assert details(fit(ROWS, ignore=["traffic", "other_components"]))["used"] == ["component", "material"]
    assert "no covariate 'trafic'" in refusal(fit, ROWS, ignore=["trafic"])


def test_missing_and_wild_values_cost_no_pairs(model):
    traffic = pl.when(NUMBER == 1).then(1e25).when(NUMBER % 3 > 0).then("traffic")
    gappy = fit(ROWS.with_columns(traffic=traffic, material=pl.when(NUMBER % 4 > 0).then("material")))

    assert gappy.outcome.result["model"]["data"] == model.outcome.result["model"]["data"]
    assert effect(gappy, "traffic")["lower"] > 1.3
    assert gappy.predict()["probability"].is_between(0, 1).all()


def test_a_later_file_without_a_column_keeps_its_earlier_values(model):
    later = pl.col("date") > "2016"
    rows = ROWS.with_columns(pl.when(~later).then(pl.col("traffic", "material")))

    assert model.predict(dataset(rows)).equals(model.predict())


def test_bridges_that_lack_a_column_get_a_wider_bound_and_a_warning(model):
    with pytest.warns(UserWarning, match="'traffic', 'material', which these bridges lack"):
        bare = model.predict(dataset(ROWS.drop("traffic", "material")), years=2)
    full = model.predict(years=2)

    assert bare["probability"].mean() == pytest.approx(full["probability"].mean(), rel=0.05)
    assert (bare["upper_bound"] / bare["probability"]).mean() > 1.1 * (full["upper_bound"] / full["probability"]).mean()


def test_age_counts_from_a_reconstruction_that_had_happened_by_then():
    rng = np.random.default_rng(0)
    renewed = rng.choice([1975, 2012, 2018], 3000)
    worsens = rng.random(3000) < np.where(renewed == 2012, 0.1, 0.4)
    base = pl.DataFrame({"asset_id": range(3000), "year_built": 1950, "year_reconstructed": renewed})
    visits = [
        base.with_columns(date=pl.lit("2015-07-01"), rating=pl.lit("II")),
        base.with_columns(date=pl.lit("2020-07-01"), rating=RATINGS[1 + worsens]),
    ]

    found = effect(fit(pl.concat(visits), states="japan"), "age", state="II")

    assert (float(found["against"]), float(found["value"])) == pytest.approx((3.5, 65.5), abs=1)
    assert found["lower"] > 2


def test_reasons_multiply_to_a_bridges_hazard_over_the_typical_one():
    known = Stock(dataset(ROWS), dict.fromkeys(("deck", "pier"), NAMED_SCALES["japan"]), date(2021, 1, 1))
    deck = known.components[0]
    fitted = estimator_for("stock").fit(known.histories(deck))
    prediction, bridges = fitted.predict(known, deck, 3), np.flatnonzero(deck.state == 2)

    factors = {factor.name: factor for factor in prediction.risk_factors(bridges)}

    hazards = -np.log1p(-prediction.estimate.reached(bridges, 0 * bridges, np.ones(1))[:, 0])
    ratios = np.prod([factor.rate_ratios for factor in factors.values()], axis=0)
    assert ratios == pytest.approx(hazards / fitted.summary.hazards[2], rel=1e-4)
    assert set(factors) == {"traffic", "material", "other_components"}
    assert (factors["traffic"].rate_ratios[factors["traffic"].values > 4000] > 1.1).all()


def test_pairs_are_fitted_with_or_without_counts_alike():
    pairs = simulated.simulate(3000, years=2.0)
    counted = pairs.group_by(pl.all()).len("count")

    hazards = [simulated.fit(each, "stock")["model"]["hazards"] for each in (pairs, counted)]

    assert hazards[0] == pytest.approx(simulated.HAZARDS, rel=0.15)
    assert hazards[0] == pytest.approx(hazards[1], rel=0.01)


def test_one_survey_is_fitted_by_age_with_a_warning():
    fitted = spanlife.fit(planned.dataset(planned.surveyed(1500, years=[2024])), covariate_values={"traffic": 1000})

    assert fitted.outcome.result["model"]["expected_life_years"] == pytest.approx(35, rel=0.1)
    assert details(fitted)["used"] == ["traffic"]
    assert "aggregate_fallback" in codes(fitted)


def test_one_survey_without_ages_needs_a_prior(model):
    survey = ROWS.filter(pl.col("date") > "2016")
    borrowed = fit(survey, prior=model)

    assert "`prior`" in refusal(fit, survey)
    assert "prior_only" in codes(borrowed)
    assert borrowed.predict()["probability"].to_numpy() == pytest.approx(model.predict()["probability"], rel=1e-4)
    assert borrowed.predict()["upper_bound"].sum() > model.predict()["upper_bound"].sum()


def test_a_prior_must_be_of_the_same_method_and_states(model):
    published = fit(ROWS, method="exponential_hazard", component="deck")

    assert "only one fitted by `stock`" in refusal(fit, ROWS, prior=published)
    assert "prior's states" in refusal(fit, ROWS, prior=model, states=["new", "I", "II", "III", "IV"])


@pytest.mark.filterwarnings("ignore:.*too little")
@pytest.mark.parametrize("later", ["I", "II", "IV"])
def test_a_handful_of_pairs_gives_a_wide_answer_and_no_absurd_one(later):
    rows = [
        planned.record(i, rating, day) for i in "abc" for rating, day in (("I", "2019-01-01"), (later, "2024-01-01"))
    ]
    fitted = spanlife.fit(planned.dataset(rows), states="japan")
    summary = fitted.outcome.result["model"]

    assert all(1e-3 < hazard < 5 for hazard in summary["hazards"])
    assert all(high / low > 4 for low, high in summary["hazard_intervals"])
    assert "few_data" in codes(fitted)
    assert later == "IV" or fitted.predict()["uncertain"].all()


@pytest.mark.filterwarnings("ignore:.*too little")
@pytest.mark.parametrize("count", [2, 30])
def test_any_number_of_states_will_do(count):
    rng = np.random.default_rng(count)
    start = rng.integers(0, count, 500)
    ends = np.minimum(start + rng.poisson(count / 15, 500), count - 1)
    rows = [
        planned.record(i, int(r), day)
        for day, of in (("2019-01-01", start), ("2024-01-01", ends))
        for i, r in enumerate(of)
    ]
    fitted = spanlife.fit(planned.dataset(rows), states=list(range(count)))

    assert np.median(fitted.outcome.result["model"]["hazards"]) == pytest.approx(count / 75, rel=0.35)
    assert fitted.predict()["probability"].is_between(0, 1).all()


def test_a_component_on_another_scale_is_left_to_its_own_fit():
    paint = ROWS.filter(component="pier").with_columns(component=pl.lit("paint"), rating=pl.lit("faded"))

    assert details(fit(pl.concat([ROWS, paint]), component="deck"))["components"] == ["deck", "pier"]


def test_a_forecast_takes_a_component_and_values_from_a_stored_job(model):
    def life(**values):
        request = {"model": {"method": "job", "job_id": "it", "covariate_values": values}}
        outcome = spanlife.run("condition-forecast", request, jobs={"it": json.loads(json.dumps(model.outcome.result))})
        assert outcome.result["forecast"][20]["mean_score_lower"] < outcome.result["forecast"][20]["mean_score"]
        return outcome.result["model"]["expected_life_years"]

    assert life(component="deck") == fit(ROWS, component="deck").outcome.result["model"]["expected_life_years"]
    assert life(traffic=5000, material="timber") < 0.7 * life() < life(traffic=300)
    assert "no category 'gold'" in refusal(life, material="gold")


def test_the_studies_of_a_fit_take_it():
    request = {
        "model": {"method": "stock", "inspections": {"dataset": "it"}},
        "holdout": {},
        "bootstrap": {"replicates": 20},
    }
    result = spanlife.run("deterioration-fit", request, datasets={"it": dataset(stock(1500)[0])}).result

    scores = {score["model"]: score["excess_log_loss"] for score in result["holdout"]["scores"]}
    assert scores["no_covariates"] > 0
    assert (
        result["bootstrap"]["lower_years"] < result["model"]["expected_life_years"] < result["bootstrap"]["upper_years"]
    )


@pytest.mark.parametrize(("lang", "title"), [("en", "faster or slower"), ("ja", "劣化の速さに関係する要因")])
def test_the_report_draws_the_effects(model, lang, title):
    page = model.outcome.report(lang)

    assert title in page
    assert "timber" in page


def test_the_report_does_not_give_a_components_life_as_a_bridges(model):
    assert "a new component reaches" in model.outcome.report()
    assert "a new asset reaches" in fit(ROWS.filter(component="deck")).outcome.report()


def test_a_published_model_predicts_in_a_notebook_too():
    fitted = fit(ROWS, method="exponential_hazard", component="deck")
    last = ROWS.filter(pl.col("date") > "2016", component="deck")

    found = fitted.predict(years=3, limit_state="II", as_of="2021-07-01").join(last, on="asset_id")

    hazard = fitted.outcome.result["model"]["hazards"][0]
    assert found["probability"].to_numpy() == pytest.approx(
        np.where(found["rating"] == "I", -np.expm1(-4 * hazard), 1), rel=1e-3
    )
    assert "cannot be the limit" in refusal(fitted.predict, limit_state="I")
    assert "years" in refusal(fitted.predict, years=-1)
