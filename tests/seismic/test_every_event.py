"""The loss from every damaging earthquake, and the warning where counting only the first misleads."""

import numpy as np
import pytest
from scipy.stats import norm

from spanlife.analyses.registry import ANALYSES
from spanlife.seismic.occurrence import events_by_year
from spanlife.seismic.source_spec import PassageTimeOccurrence
from tests.seismic.requests import BPT, CURVE, EVERY_EVENT, bridge, codes, element, priority, risk, source

GIVEN_EVENT = norm.cdf(np.log(300 / 400) / np.hypot(0.4, np.sqrt(np.log(1.25))))


def doubled(*medians, cost=10):
    """Under CURVE, each is damaged 1000 / median² times a year, and a quarter as often once retrofitted."""
    return [
        bridge(element(median=median, median_retrofitted=2 * median, cov=0), bridge_id=str(median), retrofit_cost=cost)
        for median in medians
    ]


def test_the_loss_is_the_cost_times_the_discounted_number_of_damaging_events():
    common = {"hazard_curve": CURVE, "sources": [source()], "discount_rate": 0.04, "social_factor": 3}
    first, every = risk(**common), risk(**common, **EVERY_EVENT)

    rate = 1000 / 400**2 * 1.25**2 + GIVEN_EVENT / 100
    expected = 300 * rate * (1 - 1.04**-30) / 0.04
    assert every.result["expected_loss"] == pytest.approx(expected, rel=1e-9)
    assert first.result["expected_loss"] < first.result["expected_loss_every_event"] == every.result["expected_loss"]
    assert every.tables["bridge_years"]["annual_loss"].to_list() == pytest.approx([300 * rate] * 30)
    assert every.tables["bridges"]["probability"].equals(first.tables["bridges"]["probability"])


def test_a_later_retrofit_changes_the_rate_and_the_cost_from_its_year():
    changed = bridge(element(cov=0, median_retrofitted=800, restoration_cost_retrofitted=250), retrofit_cost=3)
    outcome = priority(changed, hazard_curve=CURVE, programme={"bridges_per_year": 1}, **EVERY_EVENT)

    saved_a_year = 100 * 1000 / 400**2 - 250 * 1000 / 800**2
    np.testing.assert_allclose(outcome.tables["dlcc_by_year"]["dlcc"], saved_a_year * (30 - np.arange(30)) - 3)


@pytest.mark.parametrize(("mean", "aperiodicity", "elapsed"), [(90.1, 0.24, 56), (30, 0.6, 10), (8, 1.5, 0)])
def test_a_passage_time_source_counts_its_later_events_as_sampled_histories_do(mean, aperiodicity, elapsed):
    generator = np.random.default_rng(0)
    first = generator.wald(mean, mean / aperiodicity**2, 40_000)
    first = first[first > elapsed] - elapsed
    later = generator.wald(mean, mean / aperiodicity**2, (len(first), 70))
    years = np.ceil(np.column_stack([first, later]).cumsum(axis=1))
    losses = 100 * GIVEN_EVENT * ((years <= 150) * 1.01**-years).sum(axis=1)

    law = {"type": "bpt", "mean_years": mean, "aperiodicity": aperiodicity, "elapsed_years": elapsed}
    outcome = risk(sources=[source(law)], horizon_years=150, discount_rate=0.01, **EVERY_EVENT)
    assert outcome.result["expected_loss"] == pytest.approx(losses.mean(), abs=4 * losses.std() / np.sqrt(len(losses)))
    assert [each["message_id"] for each in outcome.result["warnings"]] == ["second_event.counted"]


def test_in_the_long_run_a_source_has_one_event_per_mean_interval():
    law = PassageTimeOccurrence(**BPT | {"mean_years": 5, "aperiodicity": 0.5})

    assert events_by_year(law, 100)[-1] == pytest.approx(1 / 5, rel=1e-6)


def test_a_free_retrofit_that_changes_nothing_saves_exactly_nothing():
    same = bridge(element(median_retrofitted=400), retrofit_cost=0)
    outcome = priority(same, sources=[source(BPT)], programme={"bridges_per_year": 1}, **EVERY_EVENT)

    assert outcome.tables["dlcc_by_year"]["dlcc"].to_list() == [0] * 30


@pytest.mark.parametrize("formula", ["first_damage", "sato_eq23"])
def test_the_weakest_bridge_ranked_last_is_an_action_that_names_the_way_out(formula):
    result = priority(*doubled(50, 200, 400), hazard_curve=CURVE, lcc_formula=formula).result
    (notice,), last = result["warnings"], result["ranking"][-1]

    assert (last["bridge_id"], last["rank_every_event"]) == ("50", 1)
    assert last["dlcc_every_event"] == pytest.approx(100 * 30 * 0.4 * 0.75 - 10)
    assert (notice["code"], notice["severity"]) == ("loss_saturates", "action")
    assert "'50' goes from rank 3 with a DLCC of -5.022 to rank 1 with 890. Set lcc_formula" in notice["message"]


@pytest.mark.parametrize(
    ("bridges", "expected"),
    [
        (doubled(200, cost=45), ["loss_saturates"]),
        (doubled(200, 300), ["repeat_damage"]),
        (doubled(900, 900.01, 1200), []),
    ],
    ids=["only the sign changes", "only the size changes", "damage is rare"],
)
def test_the_warning_follows_what_is_at_stake(bridges, expected):
    assert codes(priority(*bridges, hazard_curve=CURVE)) == expected
    assert codes(priority(*bridges, hazard_curve=CURVE, **EVERY_EVENT)) == []


def test_seismic_risk_warns_when_the_order_of_losses_changes():
    weak, dear = bridge(element(median=60), bridge_id="weak"), bridge(element(restoration_cost=900), bridge_id="dear")
    (notice,) = risk(weak, dear, hazard_curve=CURVE).result["warnings"]

    assert (notice["code"], notice["severity"], notice["params"]["names"]) == ("loss_saturates", "action", ["weak"])


@pytest.mark.parametrize("name", ["seismic-risk", "retrofit-priority"])
def test_forms_start_from_every_event(name):
    assert ANALYSES[name].example["lcc_formula"] == "every_event"
