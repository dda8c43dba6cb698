"""Nested damage states, against closed forms and sampled earthquakes."""

import numpy as np
import pytest
from scipy.stats import norm

import spanlife
from spanlife.core.errors import InvalidInput
from tests.seismic.requests import AGEING, CURVE, EVERY_EVENT, bridge, codes, element, priority, risk, source

NAMES = ("slight", "moderate", "extensive", "complete")
MEDIANS, COSTS = np.array([350, 450, 650, 900]), np.array([3, 8, 25, 100])
RATES = 1000 / MEDIANS**2 * np.exp(2 * 0.6**2)
"""Of reaching each state under CURVE."""
FILE = b"""bridge_id,element,damage_state,median,beta,restoration_cost,deterioration_model
b,pier,complete,900,0.6,100,
b,pier,slight,350,0.6,3,steel
b,bearing,,500,0.4,20,
b,pier,moderate,450,0.6,8,
b,pier,extensive,650,0.6,25,
"""


def pier(sigmas=(0.6,) * 4, stronger=None, **fields):
    states = [
        {"name": name, "median": int(median), "sigma_ln": sigma, "restoration_cost": int(cost)}
        | ({"median_retrofitted": stronger * int(median)} if stronger else {})
        for name, median, sigma, cost in zip(NAMES, MEDIANS, sigmas, COSTS, strict=True)
    ]
    return {"name": "pier", "damage_states": states, **fields}


def test_the_element_is_damaged_at_its_first_state_and_pays_for_one_state_at_a_time():
    outcome = risk(bridge(pier()), hazard_curve=CURVE)
    (found,), states = outcome.result["bridges"], outcome.tables["damage_states"]

    reached = -np.expm1(-30 * RATES)
    worst, events = -np.diff(reached, append=0), -np.diff(30 * RATES, append=0)
    assert found["probability"] == found["elements"][0]["probability"] == pytest.approx(reached[0], rel=1e-6)
    assert found["expected_loss"] == pytest.approx(worst @ COSTS, rel=1e-6)
    assert found["expected_loss_every_event"] == pytest.approx(events @ COSTS, rel=1e-6)
    np.testing.assert_allclose(
        states.drop("bridge_id", "element", "damage_state").to_numpy().T, [COSTS, reached, worst, events], rtol=1e-6
    )


@pytest.mark.parametrize("sigmas", [(0.6,) * 4, (0.1, 0.9, 0.3, 1.2)], ids=["parallel", "crossing"])
def test_states_beside_another_element_match_sampled_earthquakes(sigmas):
    generator, count = np.random.default_rng(0), 400_000
    shaking = 300 * np.exp(0.4 * generator.normal(size=count))
    passed = shaking[:, None] > MEDIANS * np.exp(np.outer(generator.normal(size=count), sigmas))
    other = shaking > 500 * np.exp(0.4 * generator.normal(size=count))
    costs = (passed * COSTS).max(axis=1) + 20 * other

    bearing = {"name": "bearing", "median": 500, "sigma_ln": 0.4, "restoration_cost": 20}
    (found,) = risk(bridge(pier(sigmas), bearing), sources=[source()], **EVERY_EVENT).result["bridges"]
    assert found["expected_loss"] == pytest.approx(0.3 * costs.mean(), abs=0.3 * 4 * costs.std() / np.sqrt(count))
    assert found["probability"] == pytest.approx(-np.expm1(-0.3 * (passed.any(axis=1) | other).mean()), rel=0.02)


def test_crossing_curves_under_a_hazard_curve_match_a_fine_grid():
    sigmas, levels = (0.1, 0.9, 0.3, 0.7), np.geomspace(5, 50_000, 20_000)
    fragility = norm.cdf(np.log(levels[:, None] / MEDIANS) / sigmas)
    expected = [-np.trapezoid(fragility[:, k:].max(axis=1), 1000 / levels**2) for k in range(4)]

    states = risk(bridge(pier(sigmas)), hazard_curve=CURVE).tables["damage_states"]
    np.testing.assert_allclose(-np.log1p(-states["probability"].to_numpy()) / 30, expected, rtol=0.005)


def test_a_retrofit_strengthens_every_state():
    outcome = priority(bridge(pier(stronger=2), retrofit_cost=1), hazard_curve=CURVE, **EVERY_EVENT)

    loss = -np.diff(30 * RATES, append=0) @ COSTS
    assert outcome.result["ranking"][0]["dlcc"] == pytest.approx(0.75 * loss - 1, rel=1e-6)
    assert codes(outcome) == []
    assert outcome.tables["fragility_curves"]["damage_state"].unique(maintain_order=True).to_list() == list(NAMES)


def test_all_the_states_age_together():
    old = bridge(pier(deteriorates=True), age_years=1000)
    states = risk(old, hazard_curve=CURVE, deterioration=AGEING).tables["damage_states"]

    np.testing.assert_allclose(states["probability"], -np.expm1(-30 * 4 * RATES), rtol=1e-4)


def test_a_file_with_a_row_per_state_is_the_same_as_the_list():
    common = {"hazard_curve": CURVE, "deterioration_models": {"steel": AGEING}}
    bearing = {"name": "bearing", "median": 500, "sigma_ln": 0.4, "restoration_cost": 20}
    listed = risk(bridge(pier(deterioration_model="steel"), bearing), **common)
    read = risk(bridges={"dataset": "stock"}, datasets={"stock": FILE}, **common)

    assert read.result["bridges"] == listed.result["bridges"]
    assert "extensive" in read.report("ja")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (b"b,pier,slight,360,0.6,3,", "this damage state of this element in an earlier row"),
        (b"b,pier,,360,0.6,3,", "this element in an earlier row"),
        (b"b,pier,gone,1900,0.6,300,concrete", "another deterioration_model"),
    ],
)
def test_rows_that_disagree_are_refused(row, words):
    with pytest.raises(InvalidInput, match=words):
        spanlife.read_dataset(FILE + row, "bridges")


def test_states_entered_as_elements_are_warned_of():
    parts = [element(name=f"Pier_{name}", median=int(median)) for name, median in zip(NAMES, MEDIANS, strict=True)]

    assert codes(risk(bridge(*parts), hazard_curve=CURVE, **EVERY_EVENT)) == ["states_as_elements"]


def with_state(index, **changes):
    changed = pier()
    changed["damage_states"][index] |= changes
    return changed


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (with_state(2, median=400), "damage_states.2.median: .*lower median than 'moderate'"),
        (with_state(3, restoration_cost=10), "damage_states.3.restoration_cost: .*its whole cost"),
        (with_state(0, median_retrofitted=500), "damage_states.1.median_retrofitted"),
        (with_state(1, name="slight"), "duplicate damage state"),
        (with_state(1, cov=0.5), "damage_states.1.cov: Give the spread of the fragility once"),
        (pier(restoration_cost=5), "elements.0.restoration_cost: .*move this into each state"),
        ({"name": "pier", "cov": 0.5}, "elements.0.median: An element needs a median"),
        ({"name": "pier", "median": 300}, "elements.0.cov"),
    ],
)
def test_bad_states_are_refused_by_name(part, words):
    with pytest.raises(InvalidInput, match=words):
        risk(bridge(part), hazard_curve=CURVE)
