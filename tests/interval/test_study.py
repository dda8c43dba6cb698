import numpy as np
import pytest

import spanlife
from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.decisions.interval import costs
from tests.corrosion.requests import HAZARDS, codes, member, paths
from tests.interval.bridge import COSTS, REQUEST, column, interval

DIRECT = {"g": {"deterioration": HAZARDS, "calibration": "direct"}}


def gate(kind, *inputs):
    return {"top": "top", "gates": {"top": {"type": kind, "inputs": list(inputs)}}}


def test_the_papers_costs_give_its_twelve_billion_yen_for_yearly_inspections():
    painting = {"name": "painting", "cost": 303_000, "every_years": 20}
    table_6 = {"inspection": 464_000, "repair": 0, "reconstruction": 0, "initial": 100_000, "periodic": [painting]}

    outcome = interval(costs=table_6, horizon_years=300, discount_rate=0.04, intervals_years=[50, 1, 1])

    def annuity(every):
        return (1 - 1.04**-300) / (1.04**every - 1)

    expected = [100_000 + 464_000 * annuity(every) + 303_000 * annuity(20) for every in (1, 50)]
    assert column(outcome, "life_cycle_cost") == pytest.approx(expected)
    assert round(column(outcome, "life_cycle_cost")[0], -6) == 12_000_000


@pytest.mark.parametrize("model", ["reset", "renewal"])
def test_the_parts_of_the_result_agree(model):
    outcome = interval(repair_model=model)
    result, totals = outcome.result, np.array(column(outcome, "total_cost"))
    best = result["intervals"][totals.argmin()]
    risks = np.array([row["annual_risk"] for row in result["risk_over_time"]])

    assert result["optimal_interval_years"] == result["detailed_interval_years"] == best["interval_years"]
    assert result["near_optimal_intervals_years"] == list(np.flatnonzero(totals <= 1.01 * totals.min()) + 1)
    assert best["risk_cost"] == pytest.approx(50_000 * risks @ 1.03 ** -np.arange(1, 61))
    assert best["risk_cost"] == pytest.approx(sum(best["risk_cost_by_load"].values()))
    assert (best["mean_annual_risk"], best["max_annual_risk"]) == pytest.approx((risks.mean(), risks.max()))
    assert sum(each["risk_share"] for each in result["members"]) == pytest.approx(1)
    assert ("reset_model" in codes(outcome)) == (model == "reset")


def test_a_members_benefit_is_the_fall_in_risk_cost_without_it():
    whole = interval(intervals_years=[9])

    without = interval(intervals_years=[9], fault_tree=gate("or", "a", "c"))

    fall = column(whole, "risk_cost")[0] - column(without, "risk_cost")[0]
    assert whole.result["members"][1]["monitoring_benefit"] == pytest.approx(fall)
    assert column(without, "repair_cost") == column(whole, "repair_cost")
    assert without.result["members"][1]["risk_share"] == 0
    assert "not_in_fault_tree" in codes(without)


def test_tiny_risks_add_up_over_many_members():
    def risk(count):
        members = [member(index, 10, live=0.39) for index in range(count)]
        outcome = interval(members=members, groups={"g": {"alpha": [2, 20]}}, horizon_years=10, intervals_years=[10])
        return column(outcome, "max_annual_risk")[0]

    assert 0 < risk(1) < 1e-25
    assert risk(2000) == pytest.approx(2000 * risk(1), rel=1e-10, abs=0)


@pytest.mark.parametrize("statistic", ["mean", "max"])
def test_a_risk_limit_rules_out_cheaper_intervals(statistic):
    settings = {"groups": DIRECT, "costs": {**COSTS, "inspection": 4000}}
    free = interval(**settings)
    limit = column(free, f"{statistic}_annual_risk")[1]

    bound = interval(**settings, risk_limit={"annual_risk": limit, "statistic": statistic})

    assert free.result["optimal_interval_years"] > 2
    assert bound.result["optimal_interval_years"] == 2
    assert bound.result["near_optimal_intervals_years"] == [2]


def test_when_no_interval_meets_the_limit_the_safest_is_described():
    outcome = interval(groups=DIRECT, risk_limit={"annual_risk": 1e-12})

    assert outcome.result["optimal_interval_years"] is None
    assert outcome.result["near_optimal_intervals_years"] == []
    assert outcome.result["detailed_interval_years"] == 1
    assert outcome.result["key_figures"]["total_cost"] is None
    assert "risk_limit_not_met" in codes(outcome)


def test_each_sensitivity_row_is_the_run_that_it_names():
    outcome = interval(sensitivity=True, reset_threshold=0.05)
    reruns = [interval(groups=DIRECT, reset_threshold=0.05), *(interval(reset_threshold=t) for t in (0, 1e-4, 1e-3))]
    reruns.append(interval(repair_model="renewal", trigger_fraction=0.1))

    assert [row["value"] for row in outcome.result["sensitivity"]] == ["direct", "0", "0.0001", "0.001", "renewal"]
    for row, rerun in zip(outcome.result["sensitivity"], reruns, strict=True):
        assert row["optimal_interval_years"] == rerun.result["optimal_interval_years"]
        assert row["total_cost"] == pytest.approx(rerun.result["key_figures"]["total_cost"])
    assert "optimum_sensitive" in codes(outcome)


@pytest.mark.parametrize(
    ("group", "words"),
    [({"alpha": [2, 5]}, "given alpha"), ({**DIRECT["g"], "paths": paths(0.01, 0.001)}, "contradict the inspections")],
)
def test_an_impossible_calibration_is_a_note_not_a_failure(group, words):
    outcome = interval(groups={"g": group}, sensitivity=True, repair_model="renewal", trigger_fraction=0.1)

    (row,) = outcome.result["sensitivity"]
    assert row["optimal_interval_years"] is None
    assert words in row["note"]
    assert "optimum_sensitive" not in codes(outcome)


def test_a_japanese_report_says_in_japanese_why_a_calibration_is_impossible():
    group = {**DIRECT["g"], "paths": paths(0.01, 0.001)}
    outcome = interval(groups={"g": group}, sensitivity=True, repair_model="renewal")

    page = outcome.report("ja")

    assert "腐食パスが点検結果と矛盾しています" in page
    assert "contradict the inspections" not in page
    assert outcome.tables["sensitivity"].columns[:5] == [
        "choice",
        "value",
        "optimal_interval_years",
        "total_cost",
        "note",
    ]
    assert "note_id" not in outcome.tables["sensitivity"].columns


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"intervals_years": [20, 30]}, "optimum_at_edge"),
        ({"intervals_years": [5, 61]}, "interval_beyond_horizon"),
        ({"intervals_years": [50]}, "high_risk"),
        ({"loads": {**REQUEST["loads"], "snow": 0.1}}, "unused_load"),
        ({"members": [member("a")]}, "zero_risk"),
        ({"groups": {**REQUEST["groups"], "spare": {"alpha": [1, 1]}}}, "unused_group"),
        ({"trigger_fraction": 0.1}, "unused_setting"),
        ({"fault_tree": {**gate("or", "a", "b", "c"), "probabilities": {"a": 0.1}}}, "unused_setting"),
        ({"trigger_fraction": 0.1, "repair_model": "renewal"}, "preventive_cost_assumed"),
    ],
)
def test_nothing_doubtful_passes_in_silence(changes, code):
    assert code in codes(interval(**changes))
    assert code not in codes(interval())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"loads": {"live": 1, "Wind": 0.02}}, "loads: Members have limits for 'wind'"),
        ({"fault_tree": gate("and", "a", "d")}, "fault_tree: No member or gate is called 'd'"),
        ({"fault_tree": {"gates": {"a": {"type": "or", "inputs": ["b", "c"]}}}}, "'a' is both a member and"),
        ({"intervals_years": [0]}, "intervals_years"),
        ({"intervals_years": [2.5]}, "intervals_years"),
    ],
)
def test_bad_input_is_refused_with_its_cause(changes, words):
    with pytest.raises(InvalidInput, match=words):
        interval(**changes)


def test_a_product_of_sizes_past_its_limit_is_refused():
    members = [member(index, live=0.3) for index in range(6000)]

    with pytest.raises(LimitExceeded, match="Members × loads × horizon × intervals"):
        interval(members=members, horizon_years=1000, intervals_years=list(range(1, 201)))


def test_a_tree_too_costly_to_evaluate_is_refused(monkeypatch):
    monkeypatch.setattr(costs, "MAX_DIAGRAM_TERMS", 1000)
    vote = {"gates": {"top": {"type": "atleast", "min": 2, "inputs": ["a", "b", "c"]}}}

    with pytest.raises(LimitExceeded, match=r"fault_tree: .* decision-diagram nodes"):
        interval(fault_tree=vote)


def test_a_tree_from_a_file_acts_as_the_same_tree_inline():
    file = b"""<opsa-mef><define-fault-tree name="bridge">
      <define-gate name="top"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>
      <define-basic-event name="a"/><define-basic-event name="b"/>
    </define-fault-tree></opsa-mef>"""

    stored = spanlife.run("inspection-interval", {**REQUEST, "fault_tree": {"dataset": "t"}}, datasets={"t": file})

    assert stored.result["intervals"] == interval(fault_tree=gate("and", "a", "b")).result["intervals"]
