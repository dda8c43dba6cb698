"""The retrofit-priority analysis: its costs, its studies and its programme."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from spanlife.core.errors import InvalidInput
from tests.seismic.requests import AGEING, BPT, CURVE, EVERY_EVENT, bridge, codes, element, priority, risk, source

EVERY_YEAR = {"bridges_per_year": 1}
BEFORE, AFTER = 1000 / 400**2, 1000 / 800**2
"""The rates of damage to capacities with no spread."""
STRENGTHENED = bridge(element(cov=0, median_retrofitted=800, restoration_cost_retrofitted=250), retrofit_cost=3)


def dlcc_by_year(*bridges, **fields):
    return priority(*bridges, programme=EVERY_YEAR, **fields).tables["dlcc_by_year"]["dlcc"].to_numpy()


def stock(count=8, **changes):
    uniform = np.random.default_rng(3).uniform
    return [
        bridge(
            element(median=uniform(200, 600), median_retrofitted=1200, deteriorates=True, **changes),
            bridge_id=str(index),
            age_years=uniform(0, 40),
            retrofit_cost=round(uniform(5, 25), 1),
            importance=uniform(0.8, 1.4),
        )
        for index in range(count)
    ]


def test_the_first_damage_sets_the_cost():
    delay = np.arange(30)
    early, late = -np.expm1(-BEFORE * delay), -np.expm1(-AFTER * (30 - delay))

    expected = 100 * -np.expm1(-BEFORE * 30) - (3 + 100 * early + 250 * (1 - early) * late)
    np.testing.assert_allclose(dlcc_by_year(STRENGTHENED, hazard_curve=CURVE), expected, rtol=1e-9)


def test_equation_23_drops_damage_on_both_sides():
    delay = np.arange(30)
    early, late = -np.expm1(-BEFORE * delay), -np.expm1(-AFTER * (30 - delay))

    expected = 100 * -np.expm1(-BEFORE * 30) - (3 + 100 * early * (1 - late) + 250 * (1 - early) * late)
    found = dlcc_by_year(STRENGTHENED, hazard_curve=CURVE, lcc_formula="sato_eq23")
    np.testing.assert_allclose(found, expected, rtol=1e-9)


def test_a_discounted_later_retrofit_matches_sampled_earthquakes():
    generator, count, delay = np.random.default_rng(0), 400_000, 12
    waits = generator.wald(90.1, 90.1 / 0.24**2, count)
    first = np.ceil(waits[waits > 56] - 56)
    spread = np.hypot(0.4, np.sqrt(np.log(1.25)))
    chance = np.where(first <= delay, *norm.cdf(np.log(300 / np.array([400, 600])) / spread))
    losses = np.where(first <= delay, 100, 250) * chance * (first <= 30) * 1.03**-first

    changed = bridge(element(median_retrofitted=600, restoration_cost_retrofitted=250), retrofit_cost=3)
    outcome = priority(changed, sources=[source(BPT)], discount_rate=0.03, programme=EVERY_YEAR)
    lcc = outcome.result["ranking"][0]["lcc_unretrofitted"] - outcome.tables["dlcc_by_year"]["dlcc"][delay]
    assert lcc == pytest.approx(3 * 1.03**-delay + losses.mean(), abs=4 * losses.std() / np.sqrt(len(losses)))


def test_a_free_retrofit_that_changes_nothing_saves_exactly_nothing():
    same = bridge(
        element(median_retrofitted=400), element(name="worn", deteriorates=True), retrofit_cost=0, age_years=9
    )
    hazard = {"sources": [source(), source(BPT)], "hazard_curve": CURVE, "deterioration": AGEING}
    outcome = priority(same, discount_rate=0.03, programme=EVERY_YEAR, **hazard)

    assert outcome.tables["dlcc_by_year"]["dlcc"].to_list() == [0] * 30
    assert outcome.result["programme"]["retrofits"] == []
    assert outcome.result["ranking"][0]["benefit_cost_ratio"] is None


def test_a_retrofit_restarts_the_age():
    def loss(median, age, years):
        worn = bridge(element(median=median, deteriorates=True), age_years=age)
        return risk(worn, hazard_curve=CURVE, deterioration=AGEING, horizon_years=years).result["expected_loss"]

    renewed = bridge(element(median_retrofitted=500, deteriorates=True), age_years=20, retrofit_cost=0)
    early, late = loss(400, 20, 12), loss(500, 0, 18)

    expected = loss(400, 20, 30) - early - (1 - early / 100) * late
    assert dlcc_by_year(renewed, hazard_curve=CURVE, deterioration=AGEING)[12] == pytest.approx(expected, rel=1e-9)


def test_an_ageing_element_that_the_retrofit_leaves_alone_is_warned_of():
    def warnings(**changes):
        parts = element(median_retrofitted=900), element(name="worn", deteriorates=True, **changes)
        return codes(priority(bridge(*parts, retrofit_cost=1), hazard_curve=CURVE, deterioration=AGEING, **EVERY_EVENT))

    assert warnings() == ["not_renewed"]
    assert warnings(median_retrofitted=400) == []


def test_each_study_is_the_ranking_of_the_changed_request():
    common = {"hazard_curve": CURVE, "deterioration": AGEING}
    outcome = priority(*stock(), sensitivity={"cov": [1.5], "social_factor": [0.3], "ageing": True}, **common)
    changed = [
        priority(*stock(cov=1.5), **common),
        priority(*stock(), social_factor=0.3, **common),
        priority(*stock(), hazard_curve=CURVE),
    ]

    main = {each["bridge_id"]: each["rank"] for each in outcome.result["ranking"]}
    for study, other in zip(outcome.result["sensitivity"], changed, strict=True):
        expected = other.result["ranking"]
        moves = [main[each["bridge_id"]] - each["rank"] for each in expected]
        assert [each["bridge_id"] for each in study["ranking"]] == [each["bridge_id"] for each in expected]
        assert [each["dlcc"] for each in study["ranking"]] == pytest.approx([each["dlcc"] for each in expected])
        assert [each["rank_move"] for each in study["ranking"]] == moves
        assert study["bridges_moved"] == np.count_nonzero(moves) > 0
        assert study["largest_move"] == max(map(abs, moves))
    assert outcome.tables["sensitivity_ranks"].height == 3 * 8


def test_a_budget_holds_in_every_year_and_what_cannot_fit_is_named():
    outcome = priority(
        *stock(), hazard_curve=CURVE, deterioration=AGEING, programme={"budget_per_year": 20, "years": 4}, **EVERY_EVENT
    )
    found, by_year = outcome.result["programme"], outcome.tables["programme_years"]

    assert codes(outcome) == ["over_budget"]
    assert (found["proven_optimal"], found["gap"], found["upper_bound"]) == (True, 0, found["total_dlcc"])
    assert found["total_dlcc"] >= found["greedy"]["total_dlcc"] > 0
    assert by_year["retrofit_cost"].max() <= 20
    assert by_year.filter(order="best")["dlcc"].sum() == pytest.approx(found["total_dlcc"])


def test_a_time_limit_gives_a_programme_its_gap_and_a_warning():
    limits = {"budget_per_year": 50, "time_limit_seconds": 1e-9}
    outcome = priority(*stock(30), hazard_curve=CURVE, deterioration=AGEING, programme=limits, **EVERY_EVENT)
    found = outcome.result["programme"]

    assert codes(outcome) == ["time_limit"]
    assert not found["proven_optimal"]
    assert found["greedy"]["total_dlcc"] <= found["total_dlcc"] < found["upper_bound"]
    assert found["gap"] == pytest.approx(1 - found["total_dlcc"] / found["upper_bound"])


MONEY = st.floats(0, 1e18) | st.floats(0, 100)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.tuples(MONEY, MONEY), min_size=1, max_size=7), MONEY, st.floats(0, 1))
def test_any_amounts_of_money_give_a_proven_programme_within_budget(amounts, budget, discount_rate):
    bridges = [
        bridge(element(median_retrofitted=900, restoration_cost=loss), bridge_id=str(index), retrofit_cost=cost)
        for index, (cost, loss) in enumerate(amounts)
    ]
    fields = {"social_factor": 1000, "discount_rate": discount_rate, "horizon_years": 3}
    outcome = priority(*bridges, hazard_curve=CURVE, programme={"budget_per_year": budget}, **fields)
    found = outcome.result["programme"]

    assert "not_finite" not in codes(outcome)
    assert found["proven_optimal"]
    assert found["total_dlcc"] >= found["greedy"]["total_dlcc"]
    assert outcome.tables["programme_years"]["retrofit_cost"].max() <= budget


def test_tables_keep_their_columns_when_they_are_empty():
    bare = priority(STRENGTHENED, hazard_curve=CURVE).tables
    full = priority(STRENGTHENED, sources=[source(BPT)], programme=EVERY_YEAR, sensitivity={"cov": [0.3]}).tables

    assert {name: table.schema for name, table in bare.items()} == {name: table.schema for name, table in full.items()}
    assert bare["programme"].is_empty()


@pytest.mark.parametrize(
    ("part", "code"),
    [
        (element(), "nothing_strengthened"),
        (element(median_retrofitted=300), "retrofit_weakens"),
        (element(median_retrofitted=900, restoration_cost=0), "no_damage_cost"),
    ],
)
def test_a_retrofit_that_cannot_help_is_warned_of(part, code):
    assert codes(priority(bridge(part, retrofit_cost=1), hazard_curve=CURVE, **EVERY_EVENT)) == [code]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"bridges": [bridge()]}, "bridges.0.retrofit_cost"),
        ({"programme": {}}, "programme: Give either"),
        ({"programme": EVERY_YEAR | {"budget_per_year": 5}}, "programme: Give either"),
        ({"programme": EVERY_YEAR | {"years": 31}}, "programme.years: .* past the horizon"),
        ({"sensitivity": {"ageing": True}}, "sensitivity.ageing"),
    ],
)
def test_bad_input_is_refused_by_name(fields, words):
    with pytest.raises(InvalidInput, match=words):
        priority(STRENGTHENED, hazard_curve=CURVE, **fields)
