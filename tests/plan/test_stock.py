"""Which ratings count, and that every bridge is accounted for (`plan` checks that each time)."""

import pytest

import spanlife
from tests.plan.stocks import JAPAN, NBI, codes, column, plan, record, request, surveyed

PARTS = dict.fromkeys(("deck", "culvert"), JAPAN)


def test_planned_unplanned_and_retired_make_up_the_stock():
    first = [record("kept", "I", "2020-01-15"), record("lost", "II"), record("gone", "IV"), record("blank", None)]

    outcome = plan(first, [record("kept", "II"), record("new", "I", "2025-01-15")], retired=["gone", "typo"])

    summary = outcome.result["summary"]
    assert (summary["assets"], summary["unplanned"], summary["retired"], summary["at_limit"]) == (2, 2, 1, 0)
    assert column(outcome, "in_latest_upload") == {"kept": True, "lost": False}
    assert column(outcome, "reason", "unplanned") == {"blank": "no_rating", "new": "rated_after_as_of"}
    assert {"assets_unplanned", "not_in_latest_upload", "retired_not_found"} <= codes(outcome)


def test_a_plan_of_no_bridges_keeps_its_columns():
    full = plan([record("a", "I")])

    empty = plan([record("a", "I")], retired=["a"], objective={"type": "capacity", "inspections_per_year": 1})

    assert empty.result["summary"]["inspections_per_year"] == 0
    assert {n: t.schema for n, t in empty.tables.items()} == {n: t.schema for n, t in full.tables.items()}


def test_ratings_from_before_a_rebuilding_are_ignored():
    rows = [
        record("replaced", "IV", "2015-05-01", component="culvert", year_built=1960),
        record("replaced", "I", component="deck", year_built=2020),
        record("same-year", "IV", "2020-02-01", component="culvert", year_built=1960),
        record("same-year", "I", component="deck", year_built=2020),
        record("not-yet-rated", "IV", "2019-05-01", component="deck", year_built=2023),
    ]

    outcome = plan(rows, components=PARTS, rules=[{"state_or_worse": "III", "max_months": 12}])

    assert column(outcome, "interval_months") == {"replaced": 60, "same-year": 60}
    assert column(outcome, "reason", "unplanned") == {"not-yet-rated": "not_rated_since_rebuilt"}
    assert "ratings_before_rebuilding" in codes(outcome)


@pytest.mark.parametrize(
    ("date", "years_built"), [("2024-01-15", (1960, 2020)), ("2015-05-01", (1961, 1960)), ("2015-05-01", (1960, None))]
)
def test_a_new_deck_or_a_corrected_year_does_not_hide_a_bad_component(date, years_built):
    rows = [
        record("a", "IV", date, component="culvert", year_built=years_built[0]),
        record("a", "I", component="deck", year_built=years_built[1]),
    ]

    assert column(plan(rows, components=PARTS), "status") == {"a": "at_limit"}


@pytest.mark.parametrize("models", [None, {"bridge": {"method": "exponential_hazard"}}])
def test_later_inspections_touch_neither_the_ratings_nor_the_fit(models):
    rows = surveyed(200, years=(2019, 2024, 2025))

    known, whole = plan(rows[:400], components=models), plan(rows, components=models)

    assert whole.tables["assets"].equals(known.tables["assets"])
    assert codes(whole) - codes(known) == {"inspections_after_as_of"}


def test_a_rating_that_says_nothing_leaves_the_one_before():
    model = {"method": "hazards", "states": "action_classes", "hazards": [0.1] * 4}

    outcome = plan(
        [record("a", "C2", "2019-01-15"), record("a", "S1"), record("b", "S2")], components={"bridge": model}
    )

    assert outcome.tables["assets"].select("rating", "overdue").rows() == [("C2", True)]
    assert column(outcome, "reason", "unplanned") == {"b": "no_rating"}


def test_a_component_that_is_not_named_is_flagged_and_still_obeys_the_rules():
    rows = [record("a", "I", component="deck"), record("a", "IV", component="pier"), record("b", "I", component="pier")]

    outcome = plan(rows, components=PARTS, rules=[{"state_or_worse": "III", "max_months": 24}])

    assert outcome.tables["assets"].select("interval_months", "bound_by", "components_left_out").rows() == [
        (24, "rule", 1)
    ]
    assert column(outcome, "reason", "unplanned") == {"b": "component_left_out"}
    assert {"components_left_out", "component_not_rated"} <= codes(outcome)


@pytest.mark.parametrize(
    ("last", "months", "due", "overdue"),
    [
        ("2023-08-31", 6, "2024-02-29", True),
        ("2020-02-29", 60, "2025-02-28", False),
        ("2023-12-31", 6, "2024-06-30", False),
        ("2023-06-29", 12, "2024-06-29", True),
        ("1968-01-31", 1, "1968-02-29", True),
    ],
)
def test_due_dates_are_whole_calendar_months_later(last, months, due, overdue):
    (row,) = plan([record("a", "I", last)], allowed_months=[months]).tables["assets"].to_dicts()

    assert (str(row["due_date"]), row["overdue"]) == (due, overdue)


def test_the_urgent_list_runs_by_rating_then_risk_then_traffic():
    rows = [record(f"limit-{n}", "IV", f"{2000 + n}-01-15") for n in range(22)]
    rows += [record("busy", "IV", traffic=900), record("recent", "III"), record("earlier", "III", "2023-01-15")]
    rows += [record("forgotten", "II", "2004-01-15"), record("sound", "I")]

    urgent = [row["asset_id"] for row in plan(rows).result["urgent"]]

    assert urgent == ["busy", *(f"limit-{n}" for n in range(19)), "earlier", "recent", "forgotten", "sound"]


def test_a_rating_of_2_is_more_urgent_than_a_4_and_closed_bridges_crowd_out_no_open_one():
    rows = [record(f"closed-{n}", "0", component="deck", status="closed") for n in range(40)]
    rows += [record(f"poor-{n}", "4", component="deck", status="open") for n in range(40)]
    rows += [record("worst", "4", component="deck"), record("worst", "2", component="substructure")]

    outcome = plan(rows, components=dict.fromkeys(("deck", "substructure"), NBI))

    urgent = outcome.tables["urgent"]
    assert urgent.filter("closed").height == 10
    assert urgent.filter(closed=False).select("asset_id", "governing_component", "rating").row(0) == (
        "worst",
        "substructure",
        "2",
    )


@pytest.mark.parametrize(("kept", "is_inventory"), [(8, True), (7, False)])
def test_only_a_full_inventory_tells_that_a_bridge_is_gone(kept, is_inventory):
    first = [record(f"b{n}", "IV" if n == 9 else "I", "2020-01-15") for n in range(10)]
    later = [record(f"b{n}", "I") for n in range(kept)]

    outcome, retiring = plan(first, later), plan(first, later, retire_missing=True)

    assert column(outcome, "left_inventory")["b9"] == is_inventory
    assert column(outcome, "probability")["b9"] == 1
    assert ("b9" in column(outcome, "rating", "urgent")) != is_inventory
    assert outcome.result["condition"][2]["assets"] == (0 if is_inventory else 1)
    assert list(column(retiring, "left_inventory", "retired")) == (["b8", "b9"] if is_inventory else [])


def test_rows_say_which_bridge_they_are_and_the_stock_has_its_shares():
    where = {"name": "Mill Creek", "route": "SR 9", "location": "Dover", "latitude": 39.1, "longitude": -75.5}
    rows = [record("a", "4", deck_area_m2=300, **where), record("b", "6", deck_area_m2=100), record("c", "7")]

    result = plan(rows, components={"bridge": NBI}).result

    first = result["urgent"][0]
    assert [first[name] for name in ("name", "route", "place", "latitude", "longitude")] == list(where.values())
    assert [(row["condition"], row["assets"], row["deck_area_share"]) for row in result["condition"]] == [
        ("good", 1, 0),
        ("fair", 1, 0.25),
        ("poor", 1, 0.75),
    ]


def test_old_data_are_called_stale_once_and_their_own_date_is_offered():
    rows = [record(f"b{n}", "II", f"2022-{1 + n % 6:02}-15") for n in range(200)] + [record("typo", "I", "2025-11-01")]

    late, own = (plan(rows, allowed_months=[24], as_of=day).result for day in ("2026-01-10", "2022-06-15"))

    (stale,) = [each for each in late["warnings"] if each["code"] == "stale_data"]
    assert (stale["severity"], stale["params"]["data_as_of"], stale["params"]["overdue"]) == (
        "action",
        "2022-06-15",
        200,
    )
    assert "stale_data" not in {each["code"] for each in own["warnings"]}


def test_the_labels_of_the_nbi_scale_stand_for_its_ratings():
    model = {"method": "hazards", "hazards": [0.1] * 5, "states": [9, 8, 7, 6, 5, "poor"]}

    outcome = plan([record("a", "3"), record("b", "8")], components={"bridge": model})

    assert column(outcome, "at_limit") == {"a": True, "b": False}


@pytest.mark.parametrize(
    ("later", "at_limit"), [(("superstructure", "substructure"), False), (("substructure",), True)]
)
def test_a_culvert_ends_once_its_site_is_rated_as_a_bridge_of_spans(later, at_limit):
    rows = [record("a", "2", "2006-05-01", component="culvert"), *(record("a", "8", component=name) for name in later)]

    outcome = plan(rows, components=dict.fromkeys(("culvert", *later), NBI))

    assert column(outcome, "at_limit") == {"a": at_limit}


def test_a_rating_of_n_ends_a_component_but_only_from_its_date():
    ratings = "DECK_COND_058,SUPERSTRUCTURE_COND_059,SUBSTRUCTURE_COND_060,CULVERT_COND_062"
    head = f"STATE_CODE_001,STRUCTURE_NUMBER_008,{ratings},DATE_OF_INSPECT_090\n"
    files = [f"{head}02,1,3,7,7,N,518\n".encode(), f"{head}02,1,N,7,7,N,522\n".encode()]
    models = dict.fromkeys(("deck", "superstructure", "substructure"), NBI)

    before, after = (
        spanlife.run("inspection-plan", request(components=models, as_of=day), datasets={"stock": files}).result
        for day in ("2020-01-01", "2023-01-01")
    )

    assert (before["summary"]["at_limit"], after["summary"]["at_limit"]) == (1, 0)


def test_n_ends_a_component_in_an_owners_own_table():
    rows = [
        record("a", "3", "2006-01-15", component="culvert"),
        record("a", "N", component="culvert"),
        record("a", "8", component="deck"),
    ]

    outcome = plan(rows, components={"culvert": NBI, "deck": NBI})

    assert column(outcome, "rating") == {"a": "8"}


@pytest.mark.parametrize(
    ("place", "status", "closed"), [("Town", "Status", "Closed"), ("所在地", "通行規制", "通行止め")]
)
def test_the_place_and_a_closure_come_from_an_owners_own_headings(place, status, closed):
    outcome = plan([record("a", "IV", **{place: "Here", status: closed}), record("b", "I", **{status: "not closed"})])

    assert column(outcome, "place") == {"a": "Here", "b": None}
    assert column(outcome, "closed") == {"a": True, "b": False}
