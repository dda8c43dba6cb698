import numpy as np
import pytest

from spanlife.core.errors import InvalidInput
from spanlife.decisions.interval import timetables
from tests.corrosion.requests import codes, member, warned
from tests.interval.bridge import COSTS, column, interval

OLD = {
    "members": [member(name, 16, 15, live=0.35, wind=0.3) for name in "abcd"],
    "costs": {**COSTS, "inspection": 40, "preventive_repair": 60},
    "intervals_years": [2, 4, 7, 12],
    "trigger_fraction": 0.1,
    "repair_model": "renewal",
}


@pytest.mark.parametrize("limit", [None, {"annual_risk": 0.02, "statistic": "max"}, {"annual_risk": 4e-4}])
@pytest.mark.parametrize("model", ["reset", "renewal"])
def test_the_best_start_is_that_of_trying_every_year(model, limit):
    request = {**OLD, "repair_model": model, "risk_limit": limit}
    tried = [interval(**request, first_inspection=year).result["intervals"] for year in range(1, 13)]

    best = interval(**request, first_inspection="best").result

    for index, row in enumerate(best["intervals"]):
        starts = [rows[index] for rows in tried[: row["interval_years"]]]
        assert row == min(starts, key=lambda each: (not each["meets_risk_limit"], each["total_cost"]))
    unasked = interval(**request).result
    found = unasked["earlier_start"] or unasked["key_figures"]
    assert found["total_cost"] == pytest.approx(best["key_figures"]["total_cost"], rel=0.0101)


def test_inspections_fall_in_the_first_year_and_every_interval_after_it():
    outcome = interval(intervals_years=[25], first_inspection=3)

    assert column(outcome, "inspection_cost") == pytest.approx([400 * (1.03**-3 + 1.03**-28 + 1.03**-53)])


def test_an_existing_bridge_is_told_what_one_early_look_would_save():
    unasked, best = interval(**OLD), interval(**OLD, first_inspection="best")

    said = warned(unasked, "earlier_first_inspection")["params"]

    costs = [each.result["key_figures"]["total_cost"] for each in (best, unasked)]
    assert said["saving"] == pytest.approx(1 - costs[0] / costs[1])
    assert said["first_years"] == best.result["first_inspection_years"] < said["interval_years"]
    assert "earlier_first_inspection" not in codes(best)
    assert f"Inspecting in year {said['first_years']} and then every" in best.report()


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(timetables, "UNASKED_TERMS", 0)
    monkeypatch.setattr(timetables, "LEAST_UNASKED_PRICINGS", 0)

    assert "first_inspection_unchecked" in codes(interval(**OLD))


@pytest.mark.parametrize("limit", [1e-12, 0.03, 0.3])
def test_the_bridge_can_wait_until_its_unattended_risk_passes_the_limit(limit):
    never = interval(**{**OLD, "intervals_years": [1000]}).result["risk_over_time"]
    years = int(np.argmax([row["annual_risk"] > limit for row in never]))

    outcome = interval(**OLD, risk_limit={"annual_risk": limit}, as_of="2024-02-29")

    assert outcome.result["next_inspection_years"] == outcome.result["key_figures"]["next_inspection_years"] == years
    assert outcome.result["next_inspection_date"] == f"{2024 + years}-02-{28 if years % 4 else 29}"
    assert ("inspect_now" in codes(outcome)) == (years == 0)


def test_a_date_that_would_slide_with_each_run_is_said_to():
    request = {"risk_limit": {"annual_risk": 0.03}, "as_of": "2024-07-01"}

    fixed = interval(members=[member("a", 16, 10, live=0.3)], **request)
    ageing = interval(members=[member("a", 16, live=0.3)], year_built=2014, **request)

    assert fixed.result["next_inspection_date"] == ageing.result["next_inspection_date"]
    assert warned(fixed, "ages_fixed")["params"]["names"] == ["a"]
    assert "ages_fixed" not in codes(ageing)


def test_a_limit_on_the_mean_does_not_hide_a_first_inspection_that_is_too_late():
    outcome = interval(**{**OLD, "intervals_years": [12]}, risk_limit={"annual_risk": 0.03})

    assert warned(outcome, "first_inspection_late")["params"]["first_years"] == 12


@pytest.mark.parametrize("given", [0, 2.5, "soon", True])
def test_a_first_inspection_is_a_year_or_best(given):
    with pytest.raises(InvalidInput, match=r"^first_inspection: [^;]*(;[^:]*)?$"):
        interval(first_inspection=given)
