from dataclasses import replace

import pytest

import spanlife
from spanlife.core.errors import InvalidInput
from spanlife.decisions.plan.spec import InspectionPlanRequest
from tests.plan.stocks import HAZARDS, codes, column, dataset, plan, record, request, surveyed

REPAIRS = {"method": "moment_matching", "repair_ages": [{"age_years": 20}, {"age_years": 40}]}


def plan_of_inventory(model):
    stock = dataset([record("new", "9", year_built=2020), record("serious", "3", year_built=1950)])
    stock = replace(stock, report=stock.report.model_copy(update={"format": "nbi"}))
    return spanlife.run("inspection-plan", request(components={"bridge": model}), datasets={"stock": stock})


def test_hazards_with_no_states_take_the_scale_of_the_data():
    rows = [record("a", "I"), record("b", "III")]

    unnamed = plan(rows, components={"bridge": {"method": "hazards", "hazards": HAZARDS}})
    inventory = plan_of_inventory({"method": "hazards", "hazards": [0.1] * 5})

    assert unnamed.tables["assets"].equals(plan(rows).tables["assets"])
    assert column(inventory, "at_limit") == {"new": False, "serious": True}


@pytest.mark.parametrize("model", [REPAIRS, {"method": "hazards", "hazards": [0.1] * 8}])
def test_levels_from_1_never_read_an_inventory_upside_down(model):
    with pytest.raises(InvalidInput, match=r"components\.bridge\.states: .* 9 is the best"):
        plan_of_inventory(model)


def test_digits_in_a_plain_table_are_read_as_levels_with_a_warning():
    outcome = plan(
        [record("a", "1"), record("b", "4")], components={"bridge": {"method": "hazards", "hazards": HAZARDS}}
    )

    assert column(outcome, "at_limit") == {"a": False, "b": True}
    assert "states_numbered" in codes(outcome)


def test_moment_matching_serves_any_scale():
    model = {**REPAIRS, "levels": 4, "repair_level": 3}
    named, numbered = ([record("a", rating, year_built=2000)] for rating in ("II", "2"))

    expected = column(plan(numbered, components={"bridge": model}), "probability")

    assert column(plan(named, components={"bridge": model}), "probability") == expected
    assert column(plan(named, components={"bridge": model}, states="japan"), "probability") == expected
    with pytest.raises(InvalidInput, match="`levels` is 10"):
        plan(named, components={"bridge": {**REPAIRS, "states": "japan"}})


def test_the_schema_does_not_ask_for_the_inspections_that_the_plan_fills_in():
    models = InspectionPlanRequest.model_json_schema()["$defs"]

    assert [name for name, model in models.items() if "inspections" in model.get("required", ())] == []


def test_a_model_is_fitted_to_its_own_dataset_though_both_came_from_one_file():
    town = dataset(surveyed(20))
    region = replace(dataset(surveyed(300, seed=1)), sha256=town.sha256)
    model = {"method": "exponential_hazard", "inspections": {"dataset": "region"}}

    outcome = spanlife.run(
        "inspection-plan", request(components={"bridge": model}), datasets={"stock": town, "region": region}
    )

    assert outcome.result["components"][0]["model"]["data"]["pairs_used"] == 300
