"""Legal caps, from a regulation or from the caller's own rules."""

from datetime import date

import numpy as np
import pytest
from scipy.linalg import expm

import spanlife
from tests.plan.stocks import HAZARDS, NBI, codes, column, plan, record

SOUND_NBI = {
    **{"status": "open", "channel_rating": "7", "scour_code": "8", "inventory_rating_t": 32.4, "year_built": 1990},
    **{"fracture_critical": False, "road_clearance_m": 4.27, "inspection_frequency_months": 24},
    **{"material": "steel", "design": "slab", "approach_material": "none", "approach_design": "none"},
}
SOUND_SNBI = {
    **{"status": "open", "channel_rating": "6", "channel_protection_rating": "N", "year_built": 1990},
    **{"scour_rating": "6", "scour_vulnerability": "B", "inventory_rating_factor": 1, "permit_loads": "A"},
    **{"fatigue_details": False, "road_clearance_m": 4.2672, "span_materials": "C01|S05", "span_types": "G08|S01"},
}
NBI_FAULTS = [
    ({"rating": "3"}, 12, "rated_3_or_less"),
    ({"scour_code": "2"}, 12, "scour_3_or_less"),
    ({"rating": "4"}, 24, "rated_under_6"),
    ({"rating": "5"}, 24, "rated_under_6"),
    ({"scour_code": "3"}, 24, "scour"),
    ({"scour_code": "U"}, 24, "scour"),
    ({"channel_rating": "5"}, 24, "channel"),
    ({"inventory_rating_t": 32.3}, 24, "load_rating"),
    ({"status": "posted"}, 24, "not_fully_open"),
    ({"fracture_critical": True}, 24, "fatigue_details"),
    ({"road_clearance_m": 4.26}, 24, "clearance"),
    ({"material": "wood or timber"}, 24, "span_type"),
    ({"approach_design": "truss - thru"}, 24, "span_type"),
    ({"year_reconstructed": 2023}, 24, "recently_built"),
    ({"status": "posted", "channel_rating": "4"}, 24, "channel, not_fully_open"),
    ({}, 48, "legal_maximum"),
]
SNBI_FAULTS = [
    ({"scour_rating": "3"}, 12, "scour_3_or_less"),
    ({"scour_rating": "5"}, 24, "scour"),
    ({"scour_vulnerability": "C"}, 24, "scour"),
    ({"channel_protection_rating": "5"}, 24, "channel"),
    ({"inventory_rating_factor": 0.99}, 24, "load_rating"),
    ({"permit_loads": "B"}, 24, "load_rating"),
    ({"fatigue_details": True}, 24, "fatigue_details"),
    ({"fatigue_details": None}, 24, "criteria_not_recorded"),
    ({"span_types": "G08|T01"}, 24, "span_type"),
    ({"span_materials": "T01"}, 24, "span_type"),
    ({"year_built": 2022}, 24, "criteria_not_recorded"),
    ({"fatigue_details": None, "span_materials": "C03"}, 48, "legal_maximum"),
    ({"scour_rating": "N", "scour_vulnerability": None}, 48, "legal_maximum"),
    ({}, 48, "legal_maximum"),
]
MINIMUM = {"type": "legal_minimum"}


def us_plan(rows, assume=False, **fields):
    law = {"name": "us_nbis", "assume_unrecorded_criteria": assume}
    return plan(rows, **{"components": {"bridge": NBI}, "allowed_months": None, "regulation": law, **fields})


def bridges(sound, faults):
    return [record(f"b{n:02}", "7") | sound | fault for n, (fault, _, _) in enumerate(faults)]


@pytest.mark.parametrize(
    ("sound", "faults", "assume"), [(SOUND_NBI, NBI_FAULTS, True), (SOUND_SNBI, SNBI_FAULTS, False)]
)
def test_each_us_criterion_caps_the_interval_and_is_named(sound, faults, assume):
    assets = us_plan(bridges(sound, faults), assume, objective=MINIMUM).tables["assets"]

    assert assets.select("interval_months", "cap_reasons").rows() == [fault[1:] for fault in faults]


def test_an_nbi_file_extends_only_a_bridge_that_is_extended_already():
    rows = [record("usual", "7") | SOUND_NBI, record("extended", "7") | SOUND_NBI | {"inspection_frequency_months": 48}]

    strict, assumed = us_plan(rows), us_plan(rows, assume=True)

    assert column(strict, "interval_months") == {"usual": 24, "extended": 48}
    assert column(strict, "bound_by")["usual"] == "regulation"
    assert "criteria_not_recorded" in codes(strict)
    assert column(assumed, "interval_months") == {"usual": 48, "extended": 48}
    assert "criteria_assumed" in codes(assumed)


def test_a_bridge_rated_4_gets_12_months_unless_only_the_legal_minimum_is_asked_for():
    rows = [record("a", "4") | SOUND_NBI]

    assert column(us_plan(rows), "interval_months") == {"a": 12}
    assert column(us_plan(rows, objective=MINIMUM), "interval_months") == {"a": 24}


@pytest.mark.parametrize(
    ("rating", "as_of", "overdue"),
    [("5", "2026-04-30", False), ("5", "2026-05-01", True), ("3", "2025-03-31", False), ("3", "2025-04-01", True)],
)
def test_a_us_inspection_is_overdue_only_after_its_tolerance(rating, as_of, overdue):
    outcome = us_plan([record("a", rating) | SOUND_NBI], as_of=as_of)

    assert column(outcome, "overdue") == {"a": overdue}
    assert outcome.result["summary"]["overdue"] == overdue


def test_in_japan_a_bridge_at_iii_is_urgent_and_planned_by_its_risk_of_iv():
    rows = [record(rating, rating, "2024-02-29") for rating in ("I", "II", "III", "IV")]

    outcome = plan(
        rows,
        regulation={"name": "japan"},
        allowed_months=None,
        objective={"type": "risk_limit", "max_probability": 0.15},
    )

    chain = np.diag([*HAZARDS, 0]) * -1 + np.diag(HAZARDS, 1)
    assert column(outcome, "at_limit") == {"I": False, "II": False, "III": True, "IV": True}
    assert column(outcome, "interval_months") == {"I": 48, "II": 12, "III": 36, "IV": 12}
    assert column(outcome, "probability_of_last_state")["III"] == pytest.approx(expm(chain * 3)[2, 3])
    assert column(outcome, "repair_due") == {"I": None, "II": None, "III": date(2029, 2, 28), "IV": date(2029, 2, 28)}
    assert [row["asset_id"] for row in outcome.result["urgent"]] == ["IV", "III", "II", "I"]
    # February 2025 is in the fiscal year 2024.
    assert outcome.result["summary"]["workload"][0] == {"year": 2024, "inspections": 2}


def test_without_a_law_the_plan_says_so():
    bare, capped = plan([record("a", "III")]), plan([record("a", "III")], max_months=60, limit_state="III")

    assert {"no_regulation", "poor_before_limit"} <= codes(bare)
    assert not {"no_regulation", "poor_before_limit"} & codes(capped)


@pytest.mark.parametrize(
    ("rule", "capped"),
    [
        ({"rating_or_worse": "3"}, "c"),
        ({"state_or_worse": "3"}, "bc"),
        ({"column": "kind", "one_of": ["Timber"]}, "ad"),
        ({"column": "kind", "one_of": ["timber"], "caps_missing": False}, "a"),
        ({"column": "kind", "not_one_of": ["timber"]}, "bcd"),
        ({"column": "traffic", "at_least": 500, "below": 900}, "bd"),
        ({"column": "traffic", "above": 500, "rating_or_worse": "4"}, "c"),
    ],
)
def test_a_rule_can_test_a_raw_rating_or_any_column(rule, capped):
    rows = [
        record("a", "7", kind="timber", traffic=100),
        record("b", "4", kind="steel", traffic=500),
        record("c", "3", kind="steel", traffic=900),
        record("d", "7"),
    ]

    outcome = plan(
        rows,
        components={"bridge": NBI},
        objective=MINIMUM,
        max_months=60,
        rules=[{**rule, "name": "mine", "max_months": 24}],
    )

    assert (
        "".join(outcome.tables["assets"].filter(interval_months=24, cap_reasons="mine", bound_by="rule")["asset_id"])
        == capped
    )


def test_a_rule_for_a_value_that_no_bridge_has_is_not_silent():
    rule = {"column": "kind", "one_of": ["timbre"], "max_months": 12}

    assert "rule_value_unseen" in codes(plan([record("a", "I", kind="timber")], rules=[rule]))


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"regulation": {"name": "us_nbis"}}, r"regulation\.name: .*'nbi'"),
        ({"regulation": {"name": "mars"}}, r"regulation\.name: .*'us_nbis'"),
        ({"regulation": {"name": ["japan"]}}, r"regulation"),
        ({"regulation": {"name": "japan"}, "allowed_months": [72]}, "allowed_months: .*60 months"),
        ({"objective": MINIMUM}, r"objective\.type: .*regulation"),
        ({"rules": [{"max_months": 12}]}, r"rules\.0\.state_or_worse"),
        ({"rules": [{"max_months": 12, "column": "kind"}]}, r"rules\.0\.column: .*one_of"),
        ({"rules": [{"max_months": 12, "column": "knid", "one_of": ["a"]}]}, r"rules\.0\.column: .*'kind'"),
        ({"rules": [{"max_months": 12, "column": "kind", "below": 3}]}, r"rules\.0\.column: .*no numbers"),
        ({"rules": [{"max_months": 12, "rating_or_worse": "V"}]}, r"rules\.0\.rating_or_worse: .*'V'"),
        ({"allowed_months": [6], "calendar": {"months": [6, 7]}}, r"calendar\.months: .*gap of 11"),
    ],
)
def test_bad_input_is_named(fields, said):
    with pytest.raises(spanlife.InvalidInput, match=said):
        plan([record("a", "I", kind="timber")], **fields)


@pytest.mark.parametrize("seed", range(12))
def test_no_bridge_ever_passes_a_legal_cap_or_its_due_date(seed):
    random = np.random.default_rng(seed)
    faults = [NBI_FAULTS[n] for n in random.integers(len(NBI_FAULTS), size=60)]
    days = [f"{random.integers(2021, 2024)}-{random.integers(1, 13):02}-{random.integers(1, 29):02}" for _ in faults]
    rows = [row | {"date": day} for row, day in zip(bridges(SOUND_NBI, faults), days, strict=True)]
    objectives = [
        MINIMUM,
        {"type": "risk_limit", "max_probability": 1},
        {"type": "capacity", "inspections_per_year": 1},
        {"type": "total_cost", "inspection_cost": 1000, "undetected_cost_per_year": 1},
    ]
    calendar = {"months": list(range(random.integers(1, 6), 11)), "season_months": int(random.integers(7))}
    calendar["inspections_per_year"] = [None, 20, 45][seed % 3]

    outcome = us_plan(
        rows, assume=True, objective=objectives[seed % 4], allowed_months=[12, 18, 24, 48, 72], calendar=calendar
    )

    for row, (_, legal, _) in zip(outcome.tables["assets"].to_dicts(), faults, strict=True):
        visits = outcome.tables["calendar"].filter(asset_id=row["asset_id"])["month"].to_numpy().astype("datetime64[M]")
        last, end = np.datetime64(row["last_inspection"], "M"), np.datetime64("2034-01")
        gaps = np.diff([last, *visits, end]).astype(int)
        assert row["interval_months"] <= legal
        assert gaps[int(row["due_date"] < date(2024, 6, 1)) :].max() <= row["interval_months"]
        assert visits.min() >= np.datetime64("2024-06")
        assert row["overdue"] or visits[0] <= max(np.datetime64(row["due_date"], "M"), np.datetime64("2024-06"))


def test_good_fair_and_poor_are_tested_as_their_worst_ratings():
    rows = [record(rating, rating, **SOUND_SNBI) for rating in ("Good", "Fair", "Poor")]
    model = {"method": "hazards", "states": "good_fair_poor", "hazards": [0.01, 0.01]}

    outcome = plan(
        rows,
        components={"bridge": model},
        regulation={"name": "us_nbis"},
        allowed_months=[12, 24, 48],
        objective=MINIMUM,
    )

    assert column(outcome, "interval_months") == {"Good": 48, "Fair": 24, "Poor": 12}


def test_an_interval_that_the_owner_had_shortened_is_not_lengthened_in_silence():
    rows = [record("watched", "7", inspection_frequency_months=12), record("usual", "7")]
    law = {"components": {"bridge": NBI}, "regulation": {"name": "us_nbis"}, "allowed_months": [12, 24, 48]}
    advised = {"column": "inspection_frequency_months", "at_most": 12, "caps_missing": False, "max_months": 12}

    kept = plan(rows, rules=[advised], **law)

    assert "reduced_interval_lengthened" in codes(plan(rows, **law)) - codes(kept)
    assert column(kept, "interval_months") == {"watched": 12, "usual": 24}
