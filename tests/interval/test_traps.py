"""Answers that would mislead, and what the result does about each."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spanlife.core.errors import InvalidInput
from tests.corrosion.requests import HAZARDS, codes, member, reading, warned
from tests.interval.bridge import COSTS, column, interval

RENEWAL = {"repair_model": "renewal", "trigger_fraction": 0.1, "costs": {**COSTS, "preventive_repair": 60}}
VOTE = {"gates": {"top": {"type": "atleast", "min": 2, "inputs": ["0", "1", "2"]}}}
LIMITS = st.fixed_dictionaries({"live": st.floats(0.1, 0.6), "wind": st.floats(0.1, 0.6)})


@given(
    rows=st.lists(st.tuples(st.sampled_from([10, 16]), st.floats(0, 40), LIMITS), min_size=3, max_size=3),
    load=st.sampled_from(["live", "wind"]),
    kept=st.floats(0, 1),
    group=st.sampled_from([{"alpha": [2, 5]}, {"deterioration": HAZARDS, "calibration": "direct"}]),
    tree=st.sampled_from([None, VOTE]),
    first=st.integers(1, 20),
    loss=st.none() | st.floats(0, 3),
)
def test_under_renewal_a_weaker_member_never_lowers_the_risk(rows, load, kept, group, tree, first, loss):
    members = [member(index, thickness, age, **limits) for index, (thickness, age, limits) in enumerate(rows)]
    limits = members[0]["limits"]
    weaker = [{**members[0], "limits": {**limits, load: 0.1 + kept * (limits[load] - 0.1)}}, *members[1:]]
    request = {**RENEWAL, "groups": {"g": {**group, "reading_sd_mm": 0.25}}, "fault_tree": tree}
    request |= {"first_inspection": first, "intervals_years": [1, 6, 19]}
    request["readings"] = [] if loss is None else [reading(members[0]["age_years"], "0", loss_mm=loss)]

    sound, weak = (interval(members=each, **request) for each in (members, weaker))

    for name in ("risk_cost", "mean_annual_risk", "max_annual_risk"):
        assert all(b >= a * (1 - 1e-9) - 1e-15 for a, b in zip(column(sound, name), column(weak, name), strict=True))


def test_a_limit_below_the_trigger_is_the_exception_and_is_warned_of():
    """The rare load's limit then brings the renewal forward, before the common load's is reached."""
    request = {**RENEWAL, "trigger_fraction": 0.3, "intervals_years": [2]}

    sound, weak = (interval(members=[member("a", 16, live=0.31, wind=wind)], **request) for wind in (0.31, 0.2))

    assert column(weak, "mean_annual_risk") < column(sound, "mean_annual_risk")
    assert warned(weak, "trigger_above_limit")["severity"] == "action"
    assert "trigger_above_limit" not in codes(sound)


def test_a_risk_limit_that_rests_on_reset_is_warned_of():
    limit = {"annual_risk": 0.01}

    assert warned(interval(risk_limit=limit), "risk_limit_under_reset")["severity"] == "action"
    assert "risk_limit_under_reset" not in codes(interval()) + codes(interval(risk_limit=limit, **RENEWAL))


def test_renewal_with_no_trigger_points_at_the_trigger_and_prices_one():
    outcome = interval(repair_model="renewal", sensitivity=True)

    row, rerun = outcome.result["sensitivity"][-1], interval(repair_model="renewal", trigger_fraction=0.1)

    assert "trigger_fraction" in warned(outcome, "no_trigger")["message"]
    assert (row["choice"], row["max_annual_risk"]) == (
        "trigger_fraction",
        rerun.result["key_figures"]["max_annual_risk"],
    )


POSITIONS = [member("a", 10, 40, left=0.2, middle=0.4, wind=0.3), member("b", 10, 40, middle=0.25, right=0.5)]


def test_positions_of_one_load_act_as_their_envelope():
    by_hand = interval(members=[member("a", 10, 40, live=0.2, wind=0.3), member("b", 10, 40, live=0.25)])

    enveloped = interval(members=POSITIONS, load_positions={"live": ["left", "middle", "right", "lost"]})

    assert enveloped.result["intervals"] == by_hand.result["intervals"]
    assert warned(enveloped, "unused_load")["params"]["names"] == ["lost"]
    assert not {"risk_above_one", "loads_added"} & set(codes(enveloped))


def test_positions_given_as_separate_loads_are_warned_of():
    outcome = interval(members=POSITIONS, loads={"left": 1, "middle": 1, "right": 1, "wind": 0.02})

    assert warned(outcome, "risk_above_one")["params"]["max_risk"] > 1
    assert warned(outcome, "loads_added")["params"]["names"] == ["left", "middle", "right"]


@pytest.mark.parametrize(
    ("positions", "words"),
    [
        ({"traffic": ["left"]}, "positions of 'traffic'"),
        ({"live": ["left", "wind"]}, "'wind' would be counted twice"),
        ({"live": ["left"], "wind": ["left"]}, "'left' would be counted twice"),
        ({"live": ["left", "middle"]}, "limits for 'right'"),
    ],
)
def test_positions_must_each_belong_to_one_load(positions, words):
    with pytest.raises(InvalidInput, match=words):
        interval(members=POSITIONS, load_positions=positions)
