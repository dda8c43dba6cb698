"""The method `stock` finds what generated data were made with, and is as sure as it should be."""

import numpy as np
import polars as pl
import pytest

from spanlife.deterioration.pooled import moves
from tests.deterioration.stocks import (
    HAZARDS,
    MATERIALS,
    SKIP,
    TRAFFIC_POWER,
    dataset,
    details,
    effect,
    fit,
    stock,
    true_chances,
)

PARTS = ("deck", "girder", "pier")
STEEL_BRIDGE = {"traffic": float(np.exp(7)), "material": "steel"}


def covered(model):
    """Whether each 95% interval holds the truth: the hazards of STEEL_BRIDGE, and every effect."""
    truths = zip(HAZARDS * np.exp(MATERIALS["steel"]), model.outcome.result["model"]["hazard_intervals"], strict=True)
    held = [low <= truth <= high for truth, (low, high) in truths]
    average = sum(effect(model, "material", name)["share"] * own for name, own in MATERIALS.items())
    for row in model.effects.filter(pl.col("covariate").is_in(STEEL_BRIDGE)).iter_rows(named=True):
        if row["covariate"] == "material":
            truth = np.exp(MATERIALS[row["value"]] - average)
        else:
            truth = (float(row["value"]) / float(row["against"])) ** TRAFFIC_POWER
        held.append(row["lower"] <= truth <= row["upper"])
    return held


def test_the_95_percent_intervals_cover_the_truth_about_that_often():
    fits = (fit(stock(1500, seed=seed)[0], covariate_values=STEEL_BRIDGE) for seed in range(30))

    assert 0.90 <= np.mean([covered(model) for model in fits]) <= 0.98


def test_the_estimate_is_right_on_average_and_its_bound_seldom_too_low():
    estimates, bounds, truths = [], [], []
    for seed in range(12):
        rows, rates = stock(400, seed=seed)
        found, truth = fit(rows).predict(years=4), true_chances(rows, rates, 4)
        for kept, values in ((estimates, found["probability"]), (bounds, found["upper_bound"]), (truths, truth)):
            kept += list(np.array(values)[truth < 1])

    assert np.sum(estimates) / np.sum(truths) == pytest.approx(1, abs=0.1)
    assert 0.9 < np.mean(np.greater(bounds, truths)) < 0.995


def test_skips_and_dependence_are_recovered():
    # One stock's estimate scatters by about 0.015.
    stocks = (stock(6000, components=PARTS, years=(2018, 2020), dependence=0.3, seed=seed)[0] for seed in range(4))
    fits = [details(fit(rows)) for rows in stocks]

    assert np.mean([each["skip_chances"] for each in fits], axis=0) == pytest.approx([SKIP, SKIP], abs=0.02)
    # The simulation links only the first move, so only from the last state but one is that all there is to find.
    worn = fit(stock(6000, components=PARTS, years=(2018, 2020), dependence=0.3, best=2)[0], states="japan")
    assert details(worn)["dependence"] == pytest.approx(0.3, abs=0.04)
    assert all(each["design_effect"] > 1.2 for each in fits)
    assert details(fit(stock(3000, components=PARTS)[0]))["dependence"] < 0.05


def test_components_that_worsen_together_are_not_counted_twice():
    rows, _ = stock(6000, components=PARTS, years=(2016, 2018, 2020), dependence=0.5)
    model = fit(rows.filter(pl.col("date") < "2020"))
    poor = rows.group_by("asset_id", "date").agg(poor=(pl.col("rating") == "IV").any()).pivot("date", index="asset_id")
    cases = model.predict(years=2).join(poor.filter(~pl.col("2018-07-01")), on="asset_id")

    assert cases["probability"].sum() / cases["2020-07-01"].sum() == pytest.approx(1, abs=0.08)


def test_rates_that_drift_are_predicted_as_they_are_now():
    rows, rates = stock(6000, years=range(2008, 2021, 2), pace=[1, 1, 0.9, 0.7, 0.5, 0.5])
    model, truth = fit(rows), true_chances(rows, rates, 4)
    found = model.predict(years=4)["probability"].to_numpy()

    assert found[truth < 1].sum() / truth[truth < 1].sum() == pytest.approx(1, abs=0.15)
    assert details(model)["drift"][0]["lower"] < 2 < details(model)["drift"][0]["upper"]


def test_the_typical_bridge_leaves_each_state_at_the_mean_rate_of_those_in_it():
    rows, rates = stock(20_000, years=(2019, 2020))

    assert fit(rows).outcome.result["model"]["hazards"] == pytest.approx(rates.mean(axis=0), rel=0.1)


def test_a_sample_of_a_large_stock_gives_what_all_of_it_does(monkeypatch):
    data = stock(12_000, years=(2018, 2020))[0]
    whole = fit(data)
    monkeypatch.setattr(moves, "MOST_MOVES", 400)
    monkeypatch.setattr(moves, "LEAST_STAYS", 300)
    part = fit(data)

    assert details(part)["rows_fitted"] < details(whole)["rows_fitted"] / 3
    assert part.outcome.result["model"]["data"] == whole.outcome.result["model"]["data"]
    for hazard, (low, high) in zip(
        whole.outcome.result["model"]["hazards"], part.outcome.result["model"]["hazard_intervals"], strict=True
    ):
        assert low < hazard < high


def test_a_town_that_starts_from_its_prefecture_beats_both_alone():
    prefecture = fit(stock(4000, name="P")[0])
    errors = {"both": 0, "town": 0, "prefecture": 0}
    for seed, pace in enumerate([0.6, 0.8, 1, 1.3, 1.7] * 2, 1):
        rows, rates = stock(100, seed=seed, pace=pace)
        truth = true_chances(rows, rates, 5)
        models = {"both": fit(rows, prior=prefecture), "town": fit(rows), "prefecture": prefecture}
        for name, model in models.items():
            found, p = model.predict(dataset(rows), years=5)["probability"].to_numpy()[truth < 1], truth[truth < 1]
            errors[name] += np.mean(p * np.log(p / found) + (1 - p) * np.log((1 - p) / (1 - found)))

    assert errors["both"] < 0.8 * min(errors["town"], errors["prefecture"])
