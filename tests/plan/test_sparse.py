"""Little data must neither stop a plan nor pass for certainty."""

import numpy as np
import pytest

from tests.plan.stocks import JAPAN, codes, column, plan, record, surveyed

PUBLISHED = {"bridge": {"method": "exponential_hazard"}}


def pairs(component, *moves):
    dates = ("2022-01-15", "2024-01-15")
    return [
        record(f"{component}-{i}", rating, date, component=component)
        for i, move in enumerate(moves)
        for rating, date in zip(move.split(), dates, strict=True)
    ]


def test_a_state_that_was_never_left_gets_the_upper_bound_of_its_hazard():
    outcome = plan(pairs("bridge", *["III III"] * 50), components=PUBLISHED, allowed_months=[12])

    # No event in 100 years bounds the rate at −ln(0.025) / 100.
    assert column(outcome, "probability")["bridge-0"] == pytest.approx(1 - 0.025 ** (1 / 100), rel=0.001)
    assert all(column(outcome, "uncertain").values())
    assert "sparse_component" in codes(outcome)


@pytest.mark.parametrize("method", ["exponential_hazard", "uneven_intervals", "simple_count"])
def test_less_of_the_same_evidence_gives_a_higher_probability(method):
    moves = ["III III"] * 18 + ["III IV"] * 2

    few, many = (
        plan(pairs("bridge", *moves * copies), components={"bridge": {"method": method}}, allowed_months=[24])
        for copies in (1, 20)
    )

    assert column(many, "probability")["bridge-0"] == pytest.approx(0.1, rel=0.01)
    assert column(few, "probability")["bridge-0"] > 0.25
    assert (column(few, "uncertain")["bridge-0"], column(many, "uncertain")["bridge-0"]) == (True, False)


def test_a_state_with_no_data_gets_no_credit():
    rows = [*pairs("bridge", *["I I", "I II", "II II"] * 30), record("worn", "III")]

    outcome = plan(rows, components=PUBLISHED)

    assert column(outcome, "status")["worn"] == "risk_unknown"
    assert column(outcome, "interval_months")["worn"] == 12
    assert column(outcome, "probability")["worn"] is None
    assert column(outcome, "probability")["bridge-2"] > 0.02


def test_a_component_with_no_usable_data_does_not_sink_the_others():
    models = {name: {"method": "exponential_hazard"} for name in ("bridge", "cable")}
    repaired = [record("stayed", "II", "2019-01-15", component="cable"), record("stayed", "I", component="cable")]
    rows = [*surveyed(400), *repaired, record("stayed", "I", component="bridge")]

    outcome = plan(rows, components=models)

    (row,) = outcome.tables["assets"].filter(asset_id="stayed").to_dicts()
    assert (row["interval_months"], row["probability"], row["bound_by"]) == (12, None, "risk_unknown")
    assert row["governing_component"] == "cable"
    assert outcome.result["summary"]["risk_unknown"] == 1
    assert {"no_model", "risk_unknown"} <= codes(outcome)
    assert 60 in column(outcome, "interval_months").values()


def test_one_survey_falls_back_on_ages_and_says_so():
    outcome = plan(surveyed(300, years=[2024]), components=None)

    assert outcome.result["components"][0]["model"]["method"] == "stock"
    assert "aggregate_fallback" in codes(outcome)


def test_a_given_model_that_cannot_reach_the_limit_is_never_silent():
    outcome = plan([record("a", "I"), record("b", "III")], components={"bridge": {**JAPAN, "hazards": [0.1, 0, 0.1]}})

    assert column(outcome, "probability")["a"] == 0
    assert column(outcome, "uncertain") == {"a": True, "b": False}
    assert "limit_unreachable" in codes(outcome)


def test_a_fitted_matrix_that_cannot_reach_the_limit_gives_the_shortest_interval():
    rows = [record(rating, rating, year_built=year) for rating, year in (("I", 2014), ("II", 1994))]

    outcome = plan(rows, components={"bridge": {"method": "transition_years"}})

    assert set(column(outcome, "interval_months").values()) == {12}
    assert set(column(outcome, "probability").values()) == {None}
    assert "limit_unreachable" in codes(outcome)


@pytest.mark.parametrize("seed", range(12))
def test_any_handful_of_records_gets_a_plan(seed):
    random = np.random.default_rng(seed)
    rows = [
        record(
            f"b{random.integers(4)}",
            str(random.choice(["I", "II", "III", "IV"])),
            f"{random.integers(2018, 2026)}-03-31",
            component=str(random.choice(["deck", "pier"])),
            year_built=[None, 1980, 2020][random.integers(3)],
        )
        for _ in range(1 + seed * 2)
    ]
    objectives = [
        {"type": "capacity", "inspections_per_year": 2.5},
        {"type": "total_cost", "inspection_cost": 1, "undetected_cost_per_year": 50},
    ]

    pooled = plan(rows, components=None, objective=objectives[seed % 2])

    assets = pooled.tables["assets"]
    assert assets["probability"].drop_nulls().is_between(0, 1, closed="right").all()
    assert (assets["probability_upper"] >= assets["probability"]).all()
    assert (assets["at_limit"] | assets["uncertain"]).all() or "few_data" in codes(pooled)


def test_the_default_model_holds_a_risk_limit_to_its_upper_bound_unless_told_not_to():
    rows = pairs("bridge", *["III III"] * 36, *["III IV"] * 2)
    fields = {"components": None, "allowed_months": list(range(6, 61, 6)), "backtest": False}

    bounded, estimated = (
        plan(rows, objective={"type": "risk_limit", "max_probability": 0.08, "applies_to": figure}, **fields)
        .tables["assets"]
        .row(0, named=True)
        for figure in ("upper_bound", "estimate")
    )

    assert bounded["probability"] < bounded["probability_upper"] <= 0.08 < estimated["probability_upper"]
    assert bounded["interval_months"] < estimated["interval_months"]
    assert (bounded["uncertain"], estimated["uncertain"]) == (True, False)


def test_the_default_model_gives_a_state_with_no_data_a_wide_answer_and_the_shortest_interval():
    rows = [*pairs("bridge", *["I I", "I II", "II II"] * 30), record("worn", "III")]

    (worn,) = plan(rows, components=None).tables["assets"].filter(asset_id="worn").to_dicts()

    assert (worn["interval_months"], worn["uncertain"]) == (12, True)
    assert worn["probability_upper"] > 2 * worn["probability"] > 0


def test_each_bridge_is_told_what_sets_its_risk_apart():
    outcome = plan(
        [*surveyed(1500), record("busy", "II", traffic=9000), record("quiet", "II", traffic=150)],
        components=None,
        backtest=False,
    )

    busy, quiet = (
        outcome.tables["reasons"].filter(asset_id=name, rank=1).row(0, named=True) for name in ("busy", "quiet")
    )
    # The true hazards go with the square root of traffic, whose median is about 1,100.
    assert (busy["factor"], busy["value"], quiet["factor"]) == ("traffic", "9000", "traffic")
    assert busy["rate_ratio"] == pytest.approx((9000 / 1100) ** 0.5, rel=0.25)
    assert quiet["rate_ratio"] == pytest.approx((150 / 1100) ** 0.5, rel=0.25)
    assert column(outcome, "reasons")["busy"].startswith("traffic 9000 (×")
