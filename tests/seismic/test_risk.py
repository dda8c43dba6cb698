"""The seismic-risk analysis, against closed forms, sampling and a fine grid."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.stats import invgauss, norm

from spanlife.core.errors import InvalidInput, LimitExceeded
from tests.seismic.requests import AGEING, BPT, CURVE, EVERY_EVENT, POISSON, bridge, codes, element, risk, source

BETA = np.sqrt(np.log(1.25))
GENERATOR = np.array([[-0.08, 0.08, 0], [0, -0.15, 0.15], [0, 0, 0]])


def test_sources_and_the_curve_multiply():
    (found,) = risk(
        bridge(element(closure_months=3), toll_loss_per_month=20, importance=1.5),
        sources=[source(), source(BPT)],
        hazard_curve=CURVE,
        social_factor=10,
    ).result["bridges"]

    given_event = norm.cdf(np.log(300 / 400) / np.hypot(0.4, BETA))
    interval = invgauss(0.24**2, scale=90.1 / 0.24**2)
    rate = 1000 / 400**2 * np.exp(2 * BETA**2) + given_event / 100
    expected = 1 - np.exp(-30 * rate) * (1 - given_event * (1 - interval.sf(86) / interval.sf(56)))
    first_year = 1 - np.exp(-rate) * (1 - given_event * (1 - interval.sf(57) / interval.sf(56)))
    assert found["probability"] == found["elements"][0]["probability"] == pytest.approx(expected, rel=1e-9)
    assert found["annual_probability"][0] == pytest.approx(first_year, rel=1e-9)
    assert found["expected_loss"] == pytest.approx((100 + 3 * 20) * 1.5 * 10 * expected, rel=1e-9)


def test_the_loss_is_discounted_from_the_year_of_the_first_damage():
    outcome = risk(bridge(element(cov=0)), hazard_curve=CURVE, discount_rate=0.04)

    spared = np.exp(-1000 / 400**2)
    expected = 100 * (1 - spared) / (1.04 - spared) * (1 - (spared / 1.04) ** 30)
    assert outcome.result["expected_loss"] == pytest.approx(expected, rel=1e-9)
    assert outcome.tables["bridge_years"]["cumulative_loss"][-1] == outcome.result["expected_loss"]


def test_each_year_mixes_the_states_at_that_age():
    ageing = bridge(element(deteriorates=True), element(name="sound"), age_years=7.5)
    worn, sound = risk(ageing, hazard_curve=CURVE, deterioration=AGEING).result["bridges"][0]["elements"]

    by_state = 1000 / np.array([400, 300, 200]) ** 2 * np.exp(2 * BETA**2)
    rates = np.array([expm(GENERATOR * (7.5 + year))[0] @ by_state for year in range(1, 31)])
    np.testing.assert_allclose(worn["annual_probability"], -np.expm1(-rates), rtol=1e-9)
    assert worn["probability"] == pytest.approx(-np.expm1(-rates.sum()), rel=1e-9)
    assert sound["probability"] == pytest.approx(-np.expm1(-30 * by_state[0]), rel=1e-9)


@pytest.mark.parametrize(
    "fragilities",
    [
        [(400, 0.5), (400, 0.5)],
        [(300, 0.6), (700, 0.1)],
        [(400, 0), (300, 0), (350, 0.05)],
        [(400, 0.4), (1e6, 0.4)],
        [(300 + 30 * index, 0.3) for index in range(12)],
    ],
)
@pytest.mark.parametrize("by_curve", [True, False])
def test_a_bridge_is_damaged_when_the_common_shaking_passes_its_weakest_element(fragilities, by_curve):
    elements = [element(name=str(i), median=m, cov=cov, deteriorates=i == 0) for i, (m, cov) in enumerate(fragilities)]
    hazard = {"hazard_curve": CURVE} if by_curve else {"sources": [source()]}
    (found,) = risk(bridge(*elements, age_years=9), deterioration=AGEING, **hazard).result["bridges"]

    levels, intact = np.geomspace(5, 50_000, 20_000), 1
    for index, (median, cov) in enumerate(fragilities):
        by_state = norm.sf(np.log(levels[:, None] / median / [1, 0.75, 0.5]) / (np.sqrt(np.log1p(cov**2)) + 1e-9))
        intact = intact * (by_state @ (expm(GENERATOR * 10)[0] if index == 0 else [1, 0, 0]))
    exceeded = 1000 / levels**2 if by_curve else norm.sf(np.log(levels / 300) / 0.4) / 100
    assert found["annual_probability"][0] == pytest.approx(-np.expm1(np.trapezoid(exceeded, intact)), rel=0.01)


def test_bridges_of_mixed_sizes_keep_their_own_figures():
    bridges = [
        bridge(*(element(name=str(n), median=200 + 50 * n + index) for n in range(size)), bridge_id=str(index))
        for index, size in enumerate([2, 1, 3, 2, 1])
    ]
    bridges[3]["hazard_curve"] = {"levels": [10, 9000], "annual_rates": [1, 1e-7]}
    together = risk(*bridges, sources=[source(BPT)]).tables

    for name in ("bridges", "elements", "element_years"):
        apart = pl.concat(risk(each, sources=[source(BPT)]).tables[name] for each in bridges)
        np.testing.assert_allclose(together[name].select(pl.col(pl.Float64)), apart.select(pl.col(pl.Float64)))


def test_a_large_result_keeps_its_series_in_the_tables():
    outcome = risk(
        *(bridge(bridge_id=str(index)) for index in range(60)), sources=[source()], horizon_years=500, **EVERY_EVENT
    )

    assert codes(outcome) == ["series_in_table"]
    assert outcome.result["bridges"][59]["annual_probability"] is None
    assert outcome.tables["element_years"].height == 60 * 500
    assert outcome.tables["hazard_curves"]["bridge_id"].n_unique() == 20


def test_the_charted_curves_are_the_hazard_and_the_fragility():
    tables = risk(hazard_curve=CURVE).tables
    hazard, fragility = tables["hazard_curves"], tables["fragility_curves"]

    np.testing.assert_allclose(hazard["annual_probability"], -np.expm1(-1000 / hazard["level"].to_numpy() ** 2))
    np.testing.assert_allclose(fragility["probability"], norm.cdf(np.log(fragility["level"].to_numpy() / 400) / BETA))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.floats(1e-9, 1e9), st.floats(0, 5)), min_size=1, max_size=3),
    st.tuples(st.floats(1e-9, 1e9), st.floats(0, 3)),
    st.tuples(st.floats(0.1, 1e9), st.floats(0.001, 10), st.floats(0, 1e7)),
)
def test_any_valid_numbers_give_probabilities_in_order(fragilities, shaking, timing):
    elements = [element(name=str(i), median=m, cov=cov, deteriorates=True) for i, (m, cov) in enumerate(fragilities)]
    occurrence = dict(zip(BPT, ("bpt", *timing), strict=True))
    sources = [source(occurrence, median=shaking[0], sigma_ln=shaking[1])]
    outcome = risk(bridge(*elements), sources=sources, hazard_curve=CURVE, deterioration=AGEING, horizon_years=3)

    (found,) = outcome.result["bridges"]
    each = [part["probability"] for part in found["elements"]]
    assert "not_finite" not in codes(outcome)
    assert 0 <= max(each) <= found["probability"] <= min(sum(each) * (1 + 1e-9), 1)


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"intensity_unit": "g"}, "unit_doubtful"),
        ({"deterioration": AGEING}, "ageing_not_applied"),
        ({"bridges": [bridge(element(deteriorates=True))]}, "ageing_not_applied"),
        ({"hazard_curve": {"levels": [10, 300], "annual_rates": [1, 0.001]}}, "curve_ends_early"),
        ({"hazard_curve": {"levels": [300, 9000], "annual_rates": [0.01, 1e-6]}}, "curve_starts_late"),
        ({"hazard_curve": {"levels": [10, 300], "annual_rates": [0, 0]}}, "zero_hazard"),
    ],
)
def test_doubtful_input_is_warned_of(fields, code):
    assert codes(risk(sources=[source()], **fields, **EVERY_EVENT)) == [code]


SCENARIO = source(median=None, magnitude=7, depth_km=10)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({}, "bridges.0.hazard_curve: This bridge faces no hazard"),
        ({"sources": [SCENARIO]}, "bridges.0.distances_km.poisson: Bridge 'b' has no distance to the source 'poisson'"),
        ({"sources": [source(median=None)]}, "no magnitude and no median"),
        ({"sources": [source(median=None, magnitude=7)]}, "sources.0.depth_km"),
        ({"sources": [source(), source()]}, "duplicate source name"),
        ({"sources": [source()], "bridges": [bridge(), bridge()]}, "duplicate bridge_id"),
        ({"sources": [source()], "bridges": [bridge(element(), element())]}, "duplicate element name"),
        ({"sources": [source()], "bridges": [bridge(distances_km={"poisson": 3})]}, "has no magnitude"),
        ({"sources": [source()], "bridges": [bridge(ground_motion={"typo": 3})]}, "no source 'typo'"),
        ({"hazard_curve": CURVE, "bridges": [bridge(site="Osaka")]}, "bridges.0.site: A site needs a dataset"),
        ({"hazard_curve": CURVE | {"unit": "g"}}, "hazard_curve.unit: .* units must match"),
        ({"sources": [source(POISSON | {"return_period_years": 0})]}, "return_period_years"),
    ],
)
def test_bad_input_is_refused_by_name(fields, words):
    with pytest.raises(InvalidInput, match=words):
        risk(**fields)


def test_too_many_element_years_are_refused():
    wide = [element(name=str(index)) for index in range(50)]

    with pytest.raises(LimitExceeded, match="Elements × years"):
        risk(*(bridge(*wide, bridge_id=str(index)) for index in range(201)), sources=[source()], horizon_years=500)
