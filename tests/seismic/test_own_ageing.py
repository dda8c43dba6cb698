"""A deterioration model for each element (Sato et al., §4(2))."""

import numpy as np
import pytest
from scipy.linalg import expm

from spanlife.core.errors import InvalidInput, LimitExceeded
from tests.seismic.requests import AGEING, CURVE, EVERY_EVENT, bridge, codes, element, priority, risk

FAST = {"model": {"method": "hazards", "hazards": [0.2, 0.3, 0.1, 0.4]}, "worst_capacity_ratio": 0.6}
MODELS = {"hazard_curve": CURVE, "deterioration": AGEING, "deterioration_models": {"fast": FAST}, **EVERY_EVENT}


def rates(ageing, ages, median=400):
    """Of damage under CURVE, with no spread in the capacity."""
    hazards = ageing["model"]["hazards"]
    generator = np.diag([*np.negative(hazards), 0]) + np.diag(hazards, 1)
    by_state = 1000 / (median * np.linspace(1, ageing["worst_capacity_ratio"], len(generator))) ** 2
    return np.array([expm(generator * age)[0] @ by_state for age in ages])


def test_each_element_follows_its_own_model():
    milder = FAST | {"worst_capacity_ratio": 0.9}
    choices = [{"deteriorates": True}, {"deterioration_model": "fast"}, {"deterioration": milder}, {}]
    parts = [element(name=str(index), cov=0, **choice) for index, choice in enumerate(choices)]
    result = risk(bridge(*parts, age_years=4), bridge(*parts[::-1], bridge_id="c", age_years=9), **MODELS).result

    for found, age, step in zip(result["bridges"], (4, 9), (1, -1), strict=True):
        ages = age + np.arange(1, 31)
        expected = [*(rates(each, ages) for each in (AGEING, FAST, milder)), np.full(30, 1000 / 400**2)]
        for part, rate in zip(found["elements"][::step], expected, strict=True):
            np.testing.assert_allclose(part["annual_probability"], -np.expm1(-rate), rtol=1e-9)
    assert list(result["deterioration_models"]) == ["fast", "b/2"]
    assert result["warnings"] == []


def test_the_bridge_takes_the_weakest_of_independently_ageing_elements():
    parts = element(cov=0, deteriorates=True), element(name="bearing", cov=0, deterioration_model="fast")
    (found,) = risk(bridge(*parts, age_years=9), **MODELS).result["bridges"]

    slow, fast = (
        expm(10 * (np.diag([*np.negative(h), 0]) + np.diag(h, 1)))[0] for h in ([0.08, 0.15], [0.2, 0.3, 0.1, 0.4])
    )
    weakest = 400 * np.minimum.outer(np.linspace(1, 0.5, 3), np.linspace(1, 0.6, 5))
    assert found["annual_probability"][0] == pytest.approx(-np.expm1(-slow @ (1000 / weakest**2) @ fast), rel=0.01)


def test_a_retrofit_restarts_each_elements_own_model():
    parts = [
        element(name=name, cov=0, median_retrofitted=500, deterioration=ageing)
        for name, ageing in (("pier", AGEING), ("bearing", FAST))
    ]
    fields = {"programme": {"bridges_per_year": 1}, "sensitivity": {"ageing": True}, **EVERY_EVENT}
    outcome = priority(bridge(*parts, age_years=20, retrofit_cost=0), hazard_curve=CURVE, **fields)

    saved = sum(rates(each, range(33, 51)).sum() - rates(each, range(1, 19), 500).sum() for each in (AGEING, FAST))
    assert outcome.tables["dlcc_by_year"]["dlcc"][12] == pytest.approx(100 * saved, rel=1e-9)
    without_ageing = 2 * 100 * 30 * (1000 / 400**2 - 1000 / 500**2)
    assert outcome.result["sensitivity"][0]["ranking"][0]["dlcc"] == pytest.approx(without_ageing)
    assert "b/bearing" in outcome.report()


def test_a_model_that_no_element_uses_is_warned_of():
    assert codes(risk(bridge(element(deteriorates=True)), **MODELS)) == ["ageing_not_applied"]
    assert codes(risk(bridge(element(deterioration_model="fast")), **MODELS)) == ["ageing_not_applied"]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"deterioration_model": "slow"}, "bridges.0.elements.0.deterioration_model: .* choose among 'fast'"),
        ({"deterioration_model": "fast", "deterioration": FAST}, "not both"),
    ],
)
def test_a_bad_choice_of_model_is_refused_by_name(fields, words):
    with pytest.raises(InvalidInput, match=words):
        risk(bridge(element(**fields)), **MODELS)


def test_only_different_models_count_towards_the_limit():
    def stock(step):
        models = [AGEING | {"model": {"method": "hazards", "hazards": [0.1 + step * n]}} for n in range(201)]
        return [bridge(element(deterioration=model), bridge_id=str(n)) for n, model in enumerate(models)]

    assert list(risk(*stock(0), hazard_curve=CURVE, horizon_years=1).result["deterioration_models"]) == ["0/pier"]
    with pytest.raises(LimitExceeded, match="different deterioration models"):
        risk(*stock(0.001), hazard_curve=CURVE)
