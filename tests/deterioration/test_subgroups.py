"""A subgroup's own record counts: worse outcomes never lengthen its intervals, and few of them make it uncertain."""

import json

import numpy as np
import pytest

import spanlife
from tests.plan.stocks import column, dataset, plan, record

MONTHS = list(range(1, 121))
KINDS = {
    "category": {"ours": "timber", "theirs": "steel"},
    "reference category": {"ours": "alder", "theirs": "steel"},
    "0 or 1": {"ours": 1, "theirs": 0},
}


def pairs(kind, start, left, stayed):
    states = ["I", "II", "III", "IV"]
    moves = ((states[start + 1], left), (states[start], stayed))
    row = {"from_rating": states[start], "interval_years": 5, "kind": kind}
    return [{**row, "to_rating": end, "count": count} for end, count in moves if count]


def planned(method, rows, stock):
    model = {"method": method, "inspections": {"dataset": "pairs"}, "states": "japan", "covariates": ["kind"]}
    return plan(stock, datasets={"pairs": dataset(rows)}, components={"bridge": model}, allowed_months=MONTHS)


def others(kind, size=500):
    return [
        row
        for start, share in enumerate((0.26, 0.2, 0.08))
        for row in pairs(kind, start, round(size * share), round(size * (1 - share)))
    ]


@pytest.mark.parametrize("method", ["exponential_hazard", "stock"])
@pytest.mark.parametrize(
    ("kind", "size", "start"),
    [("category", 10, 2), ("category", 900, 2), ("reference category", 600, 1), ("0 or 1", 40, 2)],
)
def test_making_a_subgroups_outcomes_worse_never_lengthens_its_intervals(method, kind, size, start):
    ours, theirs = KINDS[kind].values()
    stock = [record(rating, rating, kind=ours) for rating in ("I", "II", "III")]
    elsewhere = [row for state in {0, 1, 2} - {start} for row in pairs(ours, state, size // 5, size - size // 5)]
    steps = sorted({min(size, n) for n in (0, 1, 3, 19, 20, 21, 32, size // 2, size - 1, size)})

    intervals = [
        column(planned(method, others(theirs) + elsewhere + pairs(ours, start, n, size - n), stock), "interval_months")
        for n in steps
    ]

    table = np.array([[each[rating] for rating in ("I", "II", "III")] for each in intervals])[:, : start + 1]
    assert np.diff(table, axis=0).max() <= 0, table
    assert table[-1, start] < table[0, start] or table[0, start] == 1


@pytest.mark.parametrize("method", ["exponential_hazard", "stock"])
def test_a_small_kind_that_always_fails_is_not_planned_like_the_rest(method):
    rest = [row for kind in "abcdefgh" for row in others(kind)]
    stock = [record("ours", "III", kind="timber"), record("theirs", "III", kind="a")]

    months = column(planned(method, rest + pairs("timber", 2, 10, 0), stock), "interval_months")

    assert months["ours"] <= 6
    assert months["theirs"] >= 24


@pytest.mark.parametrize(("left", "stayed"), [(0, 0), (0, 30), (1, 29), (10, 0)])
def test_caution_goes_by_the_bridges_own_kind(left, stayed):
    rows = others("steel") + pairs("timber", 0, 5, 5) + pairs("timber", 2, left, stayed)
    outcome = planned("exponential_hazard", rows, [record(kind, "III", kind=kind) for kind in ("steel", "timber")])

    assert column(outcome, "uncertain") == {"steel": False, "timber": True}
    assert column(outcome, "interval_months")["timber"] < column(outcome, "interval_months")["steel"]


def test_a_number_that_divides_those_that_failed_is_safe_on_both_sides():
    rows = [row for load in range(1, 41) for row in pairs(load, 2, 2 * (load > 35), 2 * (load <= 35))]
    rows += [row for load in (5, 30) for state in (0, 1) for row in pairs(load, state, 30, 70)]
    outcome = planned("exponential_hazard", rows, [record("light", "III", kind=3), record("heavy", "III", kind=39)])

    assert column(outcome, "uncertain") == {"light": True, "heavy": True}
    assert column(outcome, "interval_months")["heavy"] == 1
    assert column(outcome, "interval_months")["light"] < 24


def test_a_forecast_for_a_kind_that_always_fails_says_so():
    model = {"method": "exponential_hazard", "inspections": others("steel") + pairs("timber", 2, 10, 0)}
    fitted = spanlife.run(
        "deterioration-fit", {"model": model | {"covariates": ["kind"], "covariate_values": {"kind": "timber"}}}
    )

    assert fitted.result["model"]["hazards"][2] > 1
    assert "not_identified.separated" in [warning["message_id"] for warning in fitted.result["warnings"]]


def test_an_effect_that_release_0_1_set_to_0_is_not_trusted():
    model = {"method": "exponential_hazard", "inspections": others("steel") + others("timber"), "covariates": ["kind"]}
    stored = json.loads(json.dumps(spanlife.run("deterioration-fit", {"model": model}).result))
    del stored["model"]["gaps"]
    stored["model"]["coefficients"][-1] |= {"estimate": 0, "standard_error": None, "lower": None, "upper": None}
    stock = [record(kind, "III", kind=kind) for kind in ("steel", "timber")]

    outcome = plan(stock, jobs={"old": stored}, components={"bridge": {"method": "job", "job_id": "old"}})

    assert column(outcome, "uncertain") == {"steel": False, "timber": True}
    assert column(outcome, "interval_months")["timber"] == 12
