"""What an owner can ask of a programme, how it explains itself, and what it refuses."""

import pytest

import spanlife
from tests.repair.stocks import COMMON, STATES, TREATMENTS, bridge, column, programme, request_for, warned

ROWS = [*bridge("a", "IV", "II", material="steel", unit_price=200), *bridge("b", "IV", material="timber")]
REPLACE = TREATMENTS[2]


def test_each_poor_bridge_left_out_has_its_reason_and_best_option():
    rows = [
        *bridge("chosen", "IV", traffic=9),
        *bridge("outranked", "IV", traffic=1),
        *bridge("next", "IV", area=101, traffic=2),
        *bridge("huge", "IV", area=5000, traffic=9),
        *bridge("barred", "IV", traffic=9),
        *bridge("no size", "IV", area=None, traffic=9),
        *bridge("zero size", "IV", area=0, traffic=9),
        *bridge("no traffic", "IV", traffic=None),
        *bridge("unused", "IV", traffic=0),
        *bridge("fine", "I", traffic=9),
    ]

    outcome = programme(rows, programme_years=1, importance={"column": "traffic"}, barred=[{"asset_id": "barred"}])

    assert column(outcome, "projects", "reason") == {"chosen": "best_value"}
    assert column(outcome, "left_out", "reason") == {
        "outranked": "outranked",
        "next": "no_room",
        "huge": "over_budget",
        "barred": "barred",
        "no size": "no_size",
        "zero size": "no_size",
        "no traffic": "missing_value",
        "unused": "no_benefit",
    }
    assert column(outcome, "left_out", "best_cost")["huge"] == 5000 * 300
    assert column(outcome, "left_out", "best_cost")["no size"] is None
    assert "1 ('huge')" in warned(outcome, "project_over_budget")
    assert "no_size: 2" in warned(outcome, "assets_unplanned.repair")


@pytest.mark.parametrize(
    ("where", "treated"),
    [
        ({"material": ["timber"]}, ["b"]),
        ({"unit_price": {"min": 200}}, ["a"]),
        ({"unit_price": [200]}, ["a"]),
        ({"unit_price": {"max": 199}}, []),
    ],
)
def test_a_treatment_is_limited_by_any_column(where, treated):
    outcome = programme(ROWS, treatments=[REPLACE | {"where": where}])

    assert list(column(outcome, "projects", "year")) == treated
    assert set(column(outcome, "left_out", "reason").values()) == {"no_treatment"}
    assert bool(warned(outcome, "treatment_never_applies")) == (not treated)


def test_a_price_from_a_column_is_never_taken_as_zero():
    outcome = programme(ROWS, treatments=[REPLACE | {"cost_per_unit": {"column": "unit_price"}, "fixed_cost": 7}])

    assert column(outcome, "projects", "cost") == {"a": 20_007}
    assert "1 ('b')" in warned(outcome, "treatment_unpriced")


@pytest.mark.parametrize("field", ["fixed_cost", "cost_per_unit"])
def test_a_zero_in_a_column_does_not_make_a_project_free(field):
    rows = [*bridge("a", "IV", quote=50), *bridge("b", "IV", quote=0)]

    outcome = programme(rows, treatments=[REPLACE | {"cost_per_unit": 0, field: {"column": "quote"}}])

    assert list(column(outcome, "projects", "cost")) == ["a"]
    assert "1 ('b')" in warned(outcome, "treatment_unpriced")


def test_a_closed_bridge_that_gets_a_project_is_named():
    rows = [*bridge("shut", "IV", status="closed"), *bridge("open", "IV", status="open")]

    assert "1 ('shut')" in warned(programme(rows), "closed_treated")
    assert not warned(programme(rows, retired=["shut"]), "closed_treated")


def test_a_worse_state_that_costs_less_is_named():
    assert "'IV'" in warned(programme(ROWS, condition_cost={"III": 9}), "condition_cost_falls")
    assert not warned(programme(ROWS), "condition_cost_falls")


def test_a_committed_project_stands_even_over_the_budget():
    committed = [{"asset_id": "a", "treatment": "seal", "year": 1, "cost": 50_000}]

    outcome = programme(ROWS, committed=committed)

    projects = outcome.tables["projects"].select("asset_id", "year", "treatment", "cost", "reason")
    assert projects.rows() == [("a", 1, "seal", 50_000, "committed"), ("b", 2, "replace", 30_000, "best_value")]
    assert "year 1 cost 50,000, which is over their budget of 40,000" in warned(outcome, "committed_over_budget")


def test_a_bar_may_name_one_year_and_a_budget_may_equal_a_cost():
    outcome = programme(ROWS, budget_per_year=[30_000, 30_000, 0], barred=[{"asset_id": "a", "year": 1}])

    assert column(outcome, "projects", "year") == {"b": 1, "a": 2}


def test_a_deadline_may_count_from_the_inspection_and_the_earliest_holds():
    rows = [
        *bridge("late", "III", days=2000),
        *bridge("soon", "III", days=1200),
        *bridge("new", "III"),
        *bridge("IV", "IV"),
    ]
    deadlines = [
        {"states": ["III", "IV"], "within_years": 5, "counted_from": "inspection"},
        {"states": ["IV"], "within_years": 1},
    ]

    outcome = programme(
        [*rows, *bridge("no size", "III", area=None)], deadlines=deadlines, programme_years=5, budget_per_year=0
    )

    assert column(outcome, "missed_deadlines", "due_year") == {"IV": 1, "late": 1, "soon": 2, "new": 5, "no size": 5}
    assert "would meet 4 of the 5" in warned(outcome, "deadlines_missed")


def test_a_bridge_that_left_the_inventory_gets_no_project():
    def inventory(year, numbers):
        return "\n".join(
            [
                "asset_id,component,date,rating,deck_area_m2,owner",
                *(f"b{n},deck,{year}-04-01,IV,10,town" for n in numbers),
            ]
        ).encode()

    request = request_for(
        {"dataset": "stock"}, retired=["b1"], committed=[{"asset_id": "b0", "treatment": "replace", "year": 1}]
    )

    outcome = spanlife.run(
        "repair-programme", request, datasets={"stock": [inventory(2020, range(10)), inventory(2025, range(1, 10))]}
    )

    assert sorted(column(outcome, "projects", "year")) == [f"b{n}" for n in range(2, 10)]
    assert "'b0'" in warned(outcome, "committed_retired")
    assert outcome.result["summary"]["retired"] == 2


def nbi_stock(closed=(), **changes):
    rows = [
        {"asset_id": f"rated {rating}", "date": "2026-01-01", "rating": rating, "deck_area_m2": 100, "traffic": traffic}
        for rating, traffic in (("4", 9), ("3", 8), ("2", 2), ("0", 1))
    ]
    rows = [row | {"status": "closed" if row["rating"] in closed else "open"} for row in rows]
    model = {"method": "hazards", "states": "nbi", "hazards": [0.1] * 5}
    request = {"inspections": rows, "components": {"bridge": model}, "as_of": "2026-01-01", "programme_years": 2}
    return spanlife.run("repair-programme", request | {"importance": {"column": "traffic"}} | changes)


def test_a_critical_bridge_that_waits_is_named_and_a_deadline_on_its_rating_brings_it_forward():
    waiting = nbi_stock(budget_per_year=600_000, starter_deadlines=False)
    hastened = nbi_stock(budget_per_year=600_000, deadlines=[{"states": [2], "within_years": 1}])

    assert "2 ('rated 0', 'rated 2')" in warned(waiting, "critical_waiting")
    assert column(hastened, "projects", "year") == {"rated 0": 1, "rated 2": 1, "rated 3": 2, "rated 4": 2}
    assert not warned(hastened, "critical_waiting")
    assert not warned(hastened, "state_widened")


def test_the_starter_treats_open_critical_bridges_first_and_says_so():
    outcome = nbi_stock(closed=["0"], budget_per_year=300_000)

    assert column(outcome, "projects", "year") == {"rated 2": 1, "rated 4": 2}
    assert "1 ('rated 2')" in warned(outcome, "deadlines_assumed")
    assert not warned(outcome, "critical_waiting")
    assert "An open bridge rated 2 or less, within 1 year" in outcome.report()
    assert nbi_stock(target={"poor_share": 0.9}).result["deadlines"] is None


@pytest.mark.parametrize(("state", "due"), [("poor", 4), ("4", 4), ("3", 3), ("1", 1), ("5", 0)])
def test_a_rating_in_a_deadline_stands_for_the_worse_ones_of_its_state_too(state, due):
    outcome = nbi_stock(budget_per_year=0, deadlines=[{"states": [state], "within_years": 1}])

    assert outcome.result["deadlines"]["due"] == due


def test_a_treatment_that_helps_but_does_not_pay_is_not_said_never_to_apply():
    outcome = programme(ROWS, treatments=[REPLACE | {"cost_per_unit": 1e6}], objective="total_cost")

    assert set(column(outcome, "left_out", "reason").values()) == {"no_benefit"}
    assert not warned(outcome, "treatment_never_applies")


def test_a_dear_way_to_meet_a_deadline_is_named_only_where_a_cheaper_one_would_do():
    cheap_condition = {"condition_cost": {"III": 1, "IV": 2}, "deadlines": [{"states": ["III"], "within_years": 1}]}

    with_choice = programme(bridge("a", "III"), **cheap_condition)
    without = programme(bridge("a", "III"), **cheap_condition, treatments=[REPLACE])

    assert column(with_choice, "projects", "treatment") == column(without, "projects", "treatment") == {"a": "replace"}
    assert "1 ('a'), for 30,000" in warned(with_choice, "costs_more_than_benefit")
    assert not warned(without, "costs_more_than_benefit")


def test_a_year_that_spends_little_before_later_work_is_explained():
    assert "in year 1," in warned(programme(bridge("a", "IV"), barred=[{"asset_id": "a", "year": 1}]), "money_unspent")
    assert not warned(programme(bridge("a", "IV")), "money_unspent")


def test_the_curve_says_which_budgets_meet_the_target():
    outcome = programme(ROWS, target={"poor_share": 0.3}, compare_budgets=[100])

    assert outcome.tables["budget_curve"]["target_met"].to_list() == [False, True]


def test_matrices_that_change_with_age_follow_each_bridges_own_age():
    records = [
        {"asset_id": f"b{age}", "date": "2026-04-01", "rating": "I", "year_built": 2026 - age} for age in (0, 12)
    ]
    fit = {"model": {"method": "hazards", "hazards": [0.1, 0.1, 0.1], "states": STATES}}
    fitted = spanlife.run("deterioration-fit", fit).result
    stays, falls = [[float(i == j) for j in range(4)] for i in range(4)], [[0, 0, 0, 1.0]] * 4
    periods = {
        "method": "matrix",
        "hazards": None,
        "matrix": stays,
        "period_matrices": [stays, falls],
        "period_years": 14,
    }
    model = {"components": {"bridge": {"method": "job", "job_id": "fit"}}, "size": 1, "programme_years": 4}
    request = request_for(records, **model, treatments=[REPLACE | {"restores": {"all": "I"}}], budget_per_year=0)

    outcome = spanlife.run("repair-programme", request, jobs={"fit": fitted | {"model": fitted["model"] | periods}})

    assert outcome.tables["condition"].filter(programme="no_work")["poor_share"].to_list() == [0, 0, 0, 0.5, 0.5]


@pytest.mark.parametrize(
    ("changes", "message_id", "words"),
    [
        ({"size": None}, "size_not_given", "a size of 1"),
        (
            {"treatments": [REPLACE, REPLACE | {"name": "x", "restores": {"deck": "IV"}}]},
            "treatment_never_applies",
            "'x'",
        ),
        ({"treatments": [REPLACE | {"cost_per_unit": 0}]}, "treatment_free", "'replace'"),
        ({"treatments": [REPLACE | {"cost_per_unit": {"III": 9}}]}, "treatment_free.in_states", "'IV'"),
        ({"treatments": [REPLACE | {"where": {"material": ["Steel"]}}]}, "value_not_found", "'steel', 'timber'"),
        ({"treatments": TREATMENTS[:1]}, "backlog_incomplete", "'a', 'b'"),
        (
            {"treatments": [REPLACE | {"cost_per_unit": 1e4}], "budget_per_year": 1e6},
            "costs_more_than_benefit",
            "2,000,000",
        ),
        ({"budget_per_year": {"column": "material", "values": {"steel": 1e5}}}, "no_budget", "1 ('b')"),
        (
            {"components": {"deck": COMMON["components"]["deck"]}, "treatments": "japan"},
            "components_left_out.repair",
            "'pier'",
        ),
        ({"treatments": None}, "assumed_costs", "'japan', in JPY"),
        ({"as_of": "2040-01-01"}, "old_ratings", "'a', 'b'"),
        ({"target": {"poor_share": 0.2}, "budget_per_year": 1}, "target_missed", "30,000 a year"),
        ({"target": {"poor_share": 0}}, "target_missed.beyond_money", "No budget"),
        (
            {"deadlines": [{"states": ["IV"], "within_years": 3}], "barred": [{"asset_id": "a"}]},
            "deadlines_missed.beyond_money",
            "'a'",
        ),
    ],
)
def test_doubtful_input_is_warned_of_by_name_and_still_reported(changes, message_id, words):
    outcome = programme(ROWS, **changes)

    assert words in warned(outcome, message_id)
    assert not warned(outcome, "not_finite")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"treatments": [REPLACE | {"restores": {"deck": "V"}}]}, r"treatments.0.restores.deck: There is no state 'V'"),
        ({"treatments": [REPLACE | {"when": {"dek": ["I"]}}]}, "no component 'dek'"),
        ({"treatments": [REPLACE | {"cost_per_unit": {"V": 1}}]}, "cost_per_unit.V"),
        ({"treatments": [REPLACE | {"where": {"colour": ["red"]}}]}, "no column 'colour'"),
        ({"treatments": [REPLACE | {"where": {"material": {"min": 2, "max": 1}}}]}, "no greater than"),
        ({"treatments": [REPLACE, REPLACE]}, "'replace' is already taken"),
        ({"treatments": "nbi"}, "Choose 'japan'"),
        ({"treatments": "japan", "currency": "百万円"}, "priced in JPY"),
        ({"condition_cost": {}}, "no project has a benefit"),
        ({"budget_per_year": [1, 2]}, "2 budgets"),
        ({"budget_per_year": None}, "or a `target`"),
        ({"budget_per_year": None, "target": {"poor_share": 0}}, "No budget meets"),
        ({"target": {"poor_share": 0.1, "measure": "nhs_deck_area"}}, "national_highway_system"),
        ({"appraisal_years": 2}, "at least the programme's 3"),
        ({"deadlines": [{"states": ["III"], "within_years": 4}]}, "Year 4 is past"),
        ({"deadlines": [{"states": ["I"], "within_years": 1}]}, "best state"),
        ({"barred": [{"asset_id": "z"}]}, "no bridge 'z'"),
        ({"committed": [{"asset_id": "a", "treatment": "paint", "year": 1}]}, "no treatment 'paint'"),
        ({"committed": [{"asset_id": "a", "treatment": "seal", "year": 1}] * 2}, "several are committed for 'a'"),
        ({"committed": [{"asset_id": "a", "treatment": "seal", "year": 1}], "barred": [{"asset_id": "a"}]}, "both"),
        (
            {
                "committed": [{"asset_id": "b", "treatment": "replace", "year": 1}],
                "treatments": [REPLACE | {"restores": {"pier": "I"}}],
            },
            "'b' has no component",
        ),
        (
            {"committed": [{"asset_id": "b", "treatment": "seal", "year": 1}], "size": {"column": "unit_price"}},
            "no_size",
        ),
        ({"retired": ["a", "b"]}, "No bridge can be appraised"),
    ],
)
def test_bad_input_is_refused_by_name(changes, words):
    with pytest.raises(spanlife.InvalidInput, match=words):
        programme(ROWS, **changes)


def test_a_fit_that_carries_a_warning_from_an_earlier_upload_can_be_used():
    def survey(year, ratings, *more):
        rows = (f"b{n},{part},{year},{ratings[n % 2]}" for n in range(40) for part in ("deck", "pier"))
        return "\n".join(["asset_id,component,date,rating", *rows, *more]).encode()

    datasets = {"stock": [survey(2015, ["I", "II"], "b0,deck,2015,II"), survey(2020, ["II", "III"])]}
    inspections = {"dataset": "stock"}
    model = {"method": "stock", "inspections": inspections}
    fit = spanlife.run("deterioration-fit", {"model": model}, datasets=datasets)
    components = {name: {"method": "job", "job_id": "fit"} for name in ("deck", "pier")}

    outcome = spanlife.run(
        "repair-programme",
        request_for(inspections, components=components, size=1),
        datasets=datasets,
        jobs={"fit": fit},
    )

    assert warned(fit, "reader.earlier_upload")
    assert "From an earlier upload" in warned(outcome, "reader.earlier_upload")
    assert "以前のアップロード" in outcome.report("ja")
