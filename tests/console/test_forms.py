"""The form of each analysis, in Chromium."""

import json
import re

import pytest
from playwright.sync_api import expect

from spanlife.analyses.registry import ANALYSES
from spanlife_service.examples import all_examples
from tests.console.driving import Console
from tests.console.files import MARKUP, RECORDS, example_file
from tests.deployment import Deployment, ok

MEMBERS = f"member_id,group,thickness_mm,limit_live,limit_a/b\nchord,steel,19,0.3,0.25\n{MARKUP},steel,12,0.25,\n"
WRITTEN = {
    "inspection-interval": "Find the interval",
    "inspection-plan": "Make the plan",
    "repair-programme": "Make the programme",
    "repair-policy": "Find the policy",
    "deterioration-fit": "Fit the model",
}


def sent(console, analysis):
    """What the form sends, and the job's ID. The job is cancelled, as only its request matters."""
    request, job_id = console.submitted(WRITTEN.get(analysis, "Run"))
    console.service.http.post(f"/v1/jobs/{job_id}/cancel")
    return request, job_id


def stored_request(site, job_id):
    return ok(site.http.get(f"/v1/jobs/{job_id}/request"))


def reopen(console, analysis, job_id):
    console.page.goto(f"{console.service.url}/#/analyses/{analysis}?job={job_id}")
    console.says("Filled in from the run")


def assert_reopens_whole(console, analysis, job_id):
    reopen(console, analysis, job_id)
    _, again = sent(console, analysis)
    assert stored_request(console.service, again) == stored_request(console.service, job_id)


@pytest.fixture(scope="module")
def idle(tmp_path_factory):
    """A service with no worker, for the tests that need only the request."""
    with Deployment(tmp_path_factory.mktemp("idle")) as deployment:
        yield deployment.start(workers=0)


@pytest.fixture
def form(browser, idle):
    with Console(browser, idle) as console:
        yield console


@pytest.fixture(scope="module")
def town(site, idle):
    rows = example_file("generated-town", "xroad-2025.csv").read_bytes().splitlines(keepends=True)[:40]
    for service in (site, idle):
        service.upload("forms-town", b"".join(rows), "inspections")
    return "forms-town"


def test_the_interval_runs_from_an_empty_form(console, site, name):
    console.expected_statuses = {422}
    site.upload(name, MEMBERS, "members")
    console.open("analyses/inspection-interval", "Inspection interval")
    console.choose("Members", name)
    console.says("Members: 2. Groups: 1. Loads with a limit: 2.")
    console.button("Find the interval").click()
    for label in ("Inspection cost", "Repair cost", "Reconstruction cost", "Discount rate", "Load live"):
        console.refuses(console.field(label), "Fill this in")

    console.choose("Method", "Known yearly rates", "Group steel")
    typed = {"Yearly rates": "0,07 0,17", "Load live": "1", "Load a/b": "2", "Inspection cost": "４０"}
    typed |= {"Repair cost": "1,200", "Reconstruction cost": "5e4", "Discount rate": "0.03"}
    for label, text in (typed | {"Intervals to compare": "1-3, 10"}).items():
        console.field(label).fill(text)
    console.button("Find the interval").click()
    console.refuses(console.field("Repair cost"), "plain number")
    console.refuses(console.field("Yearly rates"), "unclear")

    console.field("Repair cost").fill("1200")
    console.field("Yearly rates").fill("0.07, 0.17")
    console.button("Find the interval").click()
    console.refuses(console.field("Load a/b"), "It is a fraction")
    expect(console.page.locator("[aria-invalid]")).to_have_count(1)
    console.button("Load a/b").click()
    expect(console.field("Load a/b")).to_be_focused()

    console.field("Load a/b").fill("0.02")
    request, job_id = console.submitted("Find the interval")
    assert request == {
        "members": {"dataset": name},
        "groups": {"steel": {"deterioration": {"method": "hazards", "hazards": [0.07, 0.17]}}},
        "loads": {"live": 1, "a/b": 0.02},
        "costs": {"inspection": 40, "repair": 1200, "reconstruction": 50000},
        "discount_rate": 0.03,
        "intervals_years": [1, 2, 3, 10],
        "repair_model": "renewal",
        "trigger_fraction": 0.1,
    }
    assert site.result(job_id)["optimal_interval_years"] in (1, 2, 3, 10)


def without_references(value):
    if isinstance(value, dict):
        return {key: "…" if key in ("dataset", "job_id") else without_references(part) for key, part in value.items()}
    return value


@pytest.mark.parametrize("example", all_examples().values(), ids=lambda one: one.name)
def test_an_example_passes_through_its_form_unchanged_and_its_run_reopens_whole(request, example):
    borrows = any("job_id" in json.dumps(example.request(step)) for step in example.steps)
    console = request.getfixturevalue("console" if borrows else "form")
    for step in example.steps:
        console.open(f"examples/{example.name}", example.title)
        console.button(f"Open in the form: {step.name}").click()
        console.says("Filled in from the example")

        given, job_id = sent(console, step.analysis)

        assert without_references(given) == without_references(example.request(step))
        assert_reopens_whole(console, step.analysis, job_id)


@pytest.mark.parametrize("analysis", sorted(ANALYSES.keys() - WRITTEN.keys()))
def test_a_generated_form_starts_from_the_apis_example_with_every_event_counted(form, analysis):
    form.page.goto(f"{form.service.url}/#/analyses/{analysis}")
    form.says("starts from an example")

    request, job_id = sent(form, analysis)

    formula = {"lcc_formula": "every_event"} if "lcc_formula" in ANALYSES[analysis].request.model_fields else {}
    assert request == json.loads(json.dumps(ANALYSES[analysis].example)) | formula
    assert_reopens_whole(form, analysis, job_id)


BY_CLASS = {"column": "route", "values": {"a": 2, "b": 3}, "default": 1}
RARE_SETTINGS = [
    (
        "inspection-plan",
        {
            "regulation": {"name": "japan"},
            "calendar": None,
            "objective": {"type": "capacity", "inspections_per_year": 60, "importance": BY_CLASS},
            "limit_state": {"bridge": "III"},
            "states": [{"label": "I", "ratings": ["I"]}, "II", "III", "IV"],
            "rules": [{"column": "route", "one_of": ["wood", True], "max_months": 24, "caps_missing": False}],
            "components": {"bridge": {"method": "stock", "covariates": []}},
            "backtest": False,
        },
    ),
    ("repair-policy", {"must_treat": [], "policies": [], "condition_cost": {}}),
    (
        "repair-programme",
        {
            "budget_per_year": {"column": "route", "values": {"a": [1e6, 2e6], "b": 5e6}, "default": 0},
            "programme_years": 2,
            "target": {"poor_share": 0.1},
            "gap_tolerance": 0,
        },
    ),
]


@pytest.mark.parametrize(("analysis", "settings"), RARE_SETTINGS, ids=[name for name, _ in RARE_SETTINGS])
def test_a_null_or_an_empty_list_that_overrules_a_default_survives_reopening(form, idle, town, analysis, settings):
    job_id = idle.submit(analysis, {"inspections": {"dataset": town}, **settings})

    assert_reopens_whole(form, analysis, job_id)


def test_a_reopened_run_keeps_its_version_and_its_models_follow_another_choice(form, idle, name):
    idle.upload(name, RECORDS, "inspections")
    request = {"regulation": {"name": "japan"}, "objective": {"type": "legal_minimum"}}
    job_id = idle.submit(
        "inspection-plan", request | {"inspections": {"dataset": name}, "components": {"bridge": {"method": "stock"}}}
    )
    ok(idle.http.post(f"/v1/datasets/{name}/rows", content="asset_id,date,rating\nnew,2024-01-05,II\n"), 201)
    reopen(form, "inspection-plan", job_id)
    expect(form.field("Stock").locator(":checked")).to_have_text(f"{name}, version 1 (not the newest)")

    form.choose("Stock", f"{name} (4 bridges)")

    stored = stored_request(idle, sent(form, "inspection-plan")[1])
    assert stored["inspections"] == stored["components"]["bridge"]["inspections"] == {"dataset": name, "version": 2}


def test_the_plan_form_offers_the_stocks_presets_and_takes_a_calendar(form, town):
    form.open("analyses/inspection-plan", "Inspection plan")
    form.choose("Stock", town)
    form.button("Use its regulation and date").click()
    form.choose("Make a calendar", "Yes, with")
    form.field("Months of the inspection season").fill("5-10")
    form.field("Label for this run").fill(MARKUP)
    form.open("jobs", "Runs")
    form.page.go_back()
    form.says("Your changes to this form are kept")

    request, job_id = sent(form, "inspection-plan")

    assert (request["regulation"], request["calendar"]) == ({"name": "japan"}, {"months": [5, 6, 7, 8, 9, 10]})
    assert (request["as_of"][:3], request["retire_missing"]) == ("202", True)
    assert form.service.job(job_id)["label"] == MARKUP


def test_a_copy_of_the_starter_costs_gives_the_same_programme(console, site, town):
    console.open(f"analyses/repair-programme?dataset={town}", "Repair programme")
    console.field("Budget a year").fill("2000万")
    console.says("= 20,000,000")
    first = site.result(job_id := console.submitted("Make the programme")[1])
    reopen(console, "repair-programme", job_id)
    console.page.get_by_text("Treatments and costs").click()

    console.button("Edit the starter set's costs").click()

    second = site.result(console.submitted("Make the programme")[1])
    assert (first["terms"]["starter"], second["terms"]["starter"]) == ("japan", None)
    assert second["deadlines"]["rules"] == first["deadlines"]["rules"] != []
    assert second["key_figures"] == pytest.approx(first["key_figures"], rel=2e-3)


def test_the_fit_takes_a_stock_and_a_check(form, idle, town):
    form.open(f"analyses/deterioration-fit?dataset={town}", "Deterioration fit")
    form.choose("Method", "Fit to counts")
    form.choose("Inspections", town)
    form.choose("Find the uncertainty of the life", "Yes")

    request, _ = sent(form, "deterioration-fit")

    assert request == {"model": {"method": "aggregate", "inspections": {"dataset": town}}, "bootstrap": {}}


def test_a_fault_in_a_generated_list_is_shown_at_its_field(form):
    form.expected_statuses = {422}
    form.open("analyses/corrosion-life", "Corrosion life")
    thickness = form.field("Thickness (mm)", "Member 1")
    thickness.fill("-1")
    form.button("Run").click()

    expect(thickness).to_have_attribute("aria-invalid", "true")
    form.page.get_by_role("button", name=re.compile("Member 1 . Thickness")).click()
    expect(thickness).to_be_focused()


def test_an_examples_groups_and_loads_stay_until_removed_when_the_members_change(form, idle, name):
    idle.upload(name, "member_id,group,thickness_mm,limit_live\nw,web,12,0.3\n", "members")
    form.open("examples/long-span-truss", "long-span truss")
    form.button("Open in the form: reset").click()
    form.says("Members: 179")
    form.choose("Members", name)
    form.says("No member is in the group “chord”")
    for stray in ("chord", "cross_beam", "wind", "quake_along"):
        form.button(f"Remove: {stray}").click()
    form.button("Remove: Periodic cost 1").click()

    request, _ = form.submitted("Find the interval")

    assert (list(request["groups"]), list(request["loads"])) == (["web"], ["live", "quake_across"])
    assert "periodic" not in request["costs"]


def test_an_example_chains_its_steps_and_overwrites_nothing(console, site):
    own = [site.upload(name, RECORDS, "inspections") for name in ("decks", "example.deck-records.decks")]
    console.open("examples", "Examples")
    console.page.get_by_role("link", name=all_examples()["deck-records"].title).click()
    console.button("Run the example").click()
    console.says("Every step has run")

    forecast, fit = (site.result(job["id"])["provenance"] for job in ok(site.http.get("/v1/jobs?limit=2"))["items"])
    assert len(forecast["jobs"]) == 1
    assert site.result(forecast["jobs"][0])["provenance"] == fit
    assert [dataset["name"] for dataset in fit["datasets"]] == ["example.deck-records.decks-2"]
    assert [ok(site.http.get(f"/v1/datasets/{dataset['name']}")) for dataset in own] == own
