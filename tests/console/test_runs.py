"""The list of runs, comparing two, and schedules, in Chromium."""

import re

from playwright.sync_api import expect

from tests.console.files import MARKUP, RECORDS
from tests.deployment import ok
from tests.service.requests import sampled_life

MODEL = {"bridge": {"method": "hazards", "hazards": [0.06, 0.04, 0.015], "states": "japan"}}


def plan(name, months):
    request = {"inspections": {"dataset": name}, "components": MODEL, "as_of": "2024-01-01"}
    return request | {"allowed_months": [months], "max_months": 60, "objective": {"type": "legal_minimum"}}


def test_runs_show_their_label_data_and_answer_and_two_are_compared(console, site, name):
    site.upload(name, RECORDS, "inspections")
    for label, months in ((f"{MARKUP} {name}", 12), (f"隔年 {name}", 24)):
        job = ok(site.http.post("/v1/analyses/inspection-plan", params={"label": label}, json=plan(name, months)), 202)
        site.result(job["id"])
    console.open("jobs", "Runs")
    newest = console.page.get_by_role("listitem").filter(has_text=f"隔年 {name}")
    for text in ("Inspection plan", f"{name}, version 1", "1.5 inspections a year"):
        expect(newest).to_contain_text(text)

    for box in console.page.get_by_role("checkbox", name=name).all():
        box.check()
    console.button("Compare the two ticked").click()

    expect(console.page.get_by_role("row", name="Inspections a year 3 1.5 −1.5")).to_be_visible()
    settings = console.page.get_by_role("region", name="Settings that differ").locator("tbody td")
    expect(settings).to_have_text([re.compile("^Allowed"), "12", "24"])
    console.says(MARKUP)
    console.assert_accessible()
    console.page.set_viewport_size({"width": 360, "height": 800})
    assert all(cell.bounding_box()["width"] > 60 for cell in settings.all())


def test_a_running_job_shows_its_progress_and_can_be_cancelled(console, site):
    job_id = site.submit("corrosion-life", sampled_life(200))
    console.open("jobs", "Runs")
    console.page.get_by_role("link", name=job_id[:8]).first.click()
    expect(console.page.get_by_role("progressbar")).to_have_attribute("value", re.compile(r"^0\.\d"))

    console.button("Cancel the run").click()

    expect(console.page.get_by_role("status").filter(has_text="Cancelled")).to_be_visible()
    assert site.job(job_id)["status"] == "cancelled"


def test_a_plan_becomes_a_schedule_that_shows_what_changed(console, site, name):
    console.expected_statuses = {422}
    name = f"毎晩-{name}"
    site.upload(name, RECORDS, "inspections")
    console.open("analyses/inspection-plan", "Inspection plan")
    console.choose("Stock", name)
    console.choose("Aim", "Least total cost")
    console.field("Inspection cost").fill("3000")
    console.choose("Given as", "From a column", "Cost of an unnoticed year")
    console.choose("Column", "traffic")
    console.field("Allowed intervals, in months").fill("12,24,60")
    console.field("Date of the plan").fill("2023-12-01")
    console.page.get_by_text("Ratings and deterioration").click()
    console.button("Add component model").click()
    console.field("Component name").fill("bridge")
    console.choose("Method", "Known yearly rates")
    console.field("Yearly rates").fill("0.06, -0.04, 0.015")
    console.choose("Rating scale", "Japan", "Component model 1")
    console.page.get_by_text("Run this on a schedule").click()
    console.field("Schedule name").fill(name)
    console.field("Time of day").fill("03:30")
    console.button("Save the schedule").click()
    console.refuses(console.field("Yearly rates"), "no. 2")

    console.field("Yearly rates").fill("0.06, 0.04, 0.015")
    console.button("Save the schedule").click()
    console.says("Daily at 03:30")
    saved = ok(site.http.get(f"/v1/schedules/{name}"))
    assert (saved["cron"], saved["timezone"], saved["request"].get("as_of")) == ("30 3 * * *", "Asia/Tokyo", None)
    console.button(f"Run now: {name}").click()
    console.page.wait_for_url(re.compile("#/jobs/"))
    site.result(console.page.url.rsplit("/", 1)[1])

    console.open("schedules", "Schedules")
    ok(site.http.post(f"/v1/datasets/{name}/rows", content="asset_id,date,rating,traffic\nnew,2024-01-05,II,10\n"))
    site.result(ok(site.http.post(f"/v1/schedules/{name}/run"))["id"])
    expect(console.page.get_by_role("row", name="Bridges planned 3 4")).to_be_visible()
    console.says(f"{name} went from version 1 to 2.")
    expect(console.page.get_by_role("main")).not_to_contain_text(re.compile(r"[a-z]_[a-z]|\d\.\d{4}"))
    console.assert_accessible()


def test_a_schedule_reopens_with_its_timing_and_says_that_its_date_is_fixed(console, site, name):
    site.upload(name, RECORDS, "inspections")
    timings = {"15 6 * * 7": "Every Sunday at 06:15", "0 2 31 * *": "On day 31", "0 2 1 1 *": "line 0 2 1 1 *"}
    for cron, said in timings.items():
        definition = {"cron": cron, "timezone": "UTC", "analysis": "inspection-plan", "request": plan(name, 12)}
        ok(site.http.put(f"/v1/schedules/{name}", json=definition))
        console.open("schedules", "Schedules")
        console.says(said)
        console.says("Its date or its data are fixed")
        console.page.get_by_role("link", name=f"Open in the form: {name}").click()

        console.button("Save the schedule").click()

        console.says("is saved")
        saved = ok(site.http.get(f"/v1/schedules/{name}"))
        assert {key: saved[key] for key in definition} == definition | {"cron": cron.replace("* 7", "* 0")}
