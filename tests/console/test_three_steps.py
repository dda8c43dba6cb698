"""From files to a plan and on to a programme, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from tests.console.driving import Console
from tests.console.files import MARKUP, RECORDS, UNKNOWN_HEADINGS, example_file
from tests.deployment import ok

STATE = [example_file("generated-state", f"nbi-{year}.csv") for year in (2025, 2022)]
TOWN = [example_file("generated-town", f"xroad-{year}.csv") for year in (2025, 2020)]
ENGLISH = ("New inspection plan", "Name of the stock", "Plan", "Repair programme", "Budget a year")
JAPANESE = ("新しい点検計画", "管理橋梁の名前", "計画を作成", "修繕計画", "年間予算")
DROP = """(zone, text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "dropped.csv"));
    zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def choose_files(console, **files):
    chosen = [{"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()} for name, text in files.items()]
    console.page.locator("input[type=file]").set_input_files(chosen)


def job_started(console):
    console.page.wait_for_url(re.compile("#/jobs/"))
    return console.page.url.rsplit("/", 1)[1]


@pytest.mark.parametrize(
    ("locale", "width", "words", "files", "law"),
    [("en-GB", 1200, ENGLISH, STATE, "us_nbis"), ("ja-JP", 360, JAPANESE, TOWN, "japan")],
    ids=["english", "japanese"],
)
def test_two_inventories_give_a_plan_and_a_programme_by_keyboard(browser, site, name, locale, width, words, files, law):
    title, name_label, plan_button, programme_title, budget_label = words
    name, stored_before = f"松川町-{name}", ok(site.http.get("/v1/datasets"))
    with Console(browser, site, width, locale) as console:
        page = console.page
        page.on("filechooser", lambda chooser: chooser.set_files(files))
        console.open("start", title)
        console.assert_accessible()
        console.press(page.locator("input[type=file]"))
        expect(console.button(plan_button)).to_be_visible()
        console.assert_accessible()
        assert ok(site.http.get("/v1/datasets")) == stored_before

        console.type_in(console.field(name_label), name)
        console.press(console.button(plan_button))

        plan = site.result(plan_id := job_started(console))
        request = ok(site.http.get(f"/v1/jobs/{plan_id}/request"))
        assert request["inspections"] == {"dataset": name, "version": 2}
        assert (request["regulation"]["name"], request["retire_missing"]) == (law, True)
        assert request["as_of"] == plan["data_as_of"]
        assert site.http.get(f"/v1/datasets/{name}/file").content == files[0].read_bytes()

        onward = page.locator("a[href*='analyses/repair-programme']").first
        expect(onward).to_be_visible()
        console.assert_accessible()
        console.press(onward)
        console.shows(programme_title)
        console.assert_accessible()
        console.type_in(console.field(budget_label), "20,000,000\n")

        programme = site.result(job_started(console))
        assert [year["budget"] for year in programme["years"]] == [2e7] * 10
        assert programme["provenance"]["as_of"] == request["as_of"]
        assert programme["summary"]["projects"] > 0


def test_unknown_columns_and_ratings_are_settled_from_the_first_rows(console, site, name):
    console.open("start", "New inspection plan")
    console.page.locator(".drop").evaluate(DROP, UNKNOWN_HEADINGS)
    expect(console.page.get_by_role("row", name=f"{MARKUP} 2 2019-08-05 gut")).to_be_visible()
    expect(console.button("Plan")).to_be_hidden()
    columns = {"Bridge ID": "Kreis", "Inspection date": "Tag", "Rating": "Zustand", "Second part of the ID": "Tag"}
    for field, heading in columns.items():
        console.choose(field, heading)
    console.button("Use these columns").click()
    console.refuses(console.field("Second part of the ID"), "chosen for something else")
    console.assert_accessible()

    console.choose("Second part of the ID", "Objekt")
    console.button("Use these columns").click()
    console.field("Name of the stock").fill(name)
    console.button("Plan").click()
    console.refuses(console.field("Rating scale"), "gut, mittel and schlecht")

    console.choose("Rating scale", "A list of ratings")
    console.field("Ratings").fill("gut\nmittel\nschlecht")
    request, job_id = console.submitted("Plan")

    assert request.keys() == {"inspections", "allowed_months", "objective", "states"}
    assert site.result(job_id)["summary"]["assets"] == 4


def test_a_score_is_planned_by_bands_once_a_doubtful_zero_is_set_aside(console, site, name):
    scores = [(f"b{n}", 95 - n, 0 if n % 10 == 0 else 90 - 1.5 * n) for n in range(30)]
    rows = "".join(f"{bridge},2018-05-01,{first}\n{bridge},2023-05-01,{second}\n" for bridge, first, second in scores)
    console.open("start", "New inspection plan")
    choose_files(console, **{name: f"asset_id,date,rating\n{rows}"})
    console.field("Marks for not rated").fill("0")
    console.button("Read it again").click()
    console.says("No rating: 3")
    console.choose("Rating scale", "Bands")
    for number, (label, lowest) in enumerate({"good": "75", "fair": "55", "poor": "0"}.items(), 1):
        console.button("Add state").click()
        console.field("Name", f"State {number}").fill(label)
        console.field("Lowest score", f"State {number}").fill(lowest)

    summary = site.result(console.submitted("Plan")[1])["summary"]

    assert (summary["assets"], summary["at_limit"]) == (30, sum(0 < second < 55 for *_, second in scores))


def test_a_survey_with_no_ids_or_dates_is_planned(console, site, name):
    console.open("start", "New inspection plan")
    choose_files(console, **{name: "Built,判定区分\n1970,III\n1990,II\n2010,I\n2000,I\n"})
    console.choose("Bridge ID", "None")
    console.choose("Inspection date", "None")
    console.field("Date of all rows").fill("2024-06-30")
    console.button("Use these columns").click()

    request, job_id = console.submitted("Plan")

    assert (request["inspections"], request["regulation"]) == ({"dataset": name}, {"name": "japan"})
    assert site.result(job_id)["summary"]["assets"] == 4


def test_a_refusal_brings_out_its_option_and_a_change_must_be_read_before_planning(console, site, name):
    console.open("start", "New inspection plan")
    choose_files(console, **{name: "asset_id,date,rating\na,01/02/2020,I\nb,03/04/2021,II\n"})
    console.refuses(console.field("Date order"), "01/02/2020")
    expect(console.field("Decimal mark")).to_be_hidden()
    console.choose("Date order", "Day")
    console.button("Read it again").click()
    console.says("1 Feb 2020 – 3 Apr 2021")

    console.page.get_by_text("Not right?").click()
    console.choose("Date order", "Month")
    console.button("Plan").click()
    console.says("Press “Read it again” first")
    console.button("Read it again").click()
    console.says("2 Jan 2020 – 4 Mar 2021")
    console.button("More settings").click()

    expect(console.field("Stock")).to_have_value(f'{{"dataset":"{name}"}}')
    assert ok(site.http.get(f"/v1/datasets/{name}"))["options"]["date_order"] == "mdy"


def test_no_stock_is_overwritten_and_a_second_try_stores_nothing_twice(console, site, name):
    console.expected_statuses = {422}
    theirs = site.upload(name, RECORDS, "inspections")
    console.open("start", "New inspection plan")
    choose_files(console, **{name: RECORDS.replace("mill", "weir")})
    expect(console.field("Name of the stock")).to_have_value(f"{name}-2")
    console.field("Name of the stock").fill(name)
    console.button("Plan").click()
    console.refuses(console.field("Name of the stock"), "A dataset has this name")

    console.field("Name of the stock").fill(f"{name}-3")
    console.choose("Regulation", "US")
    console.button("Plan").click()
    expect(console.field("Regulation").or_(console.field("Rating scale")).and_(invalid(console))).to_have_count(1)
    console.choose("Regulation", "Japan")
    console.submitted("Plan")

    assert ok(site.http.get(f"/v1/datasets/{name}")) == theirs
    assert ok(site.http.get(f"/v1/datasets/{name}-3"))["version"] == 1


def invalid(console):
    return console.page.locator("[aria-invalid]")


def test_next_years_file_joins_its_stock_and_moves_the_date(console, site, name):
    site.upload(name, STATE[1].read_bytes(), "inspections")
    console.open(f"start?dataset={name}", "New inspection plan")
    earlier = console.field("Date of the plan").input_value()
    console.choose("Risk limit", "2%")

    console.page.locator("input[type=file]").set_input_files(STATE[0])
    expect(console.field("Date of the plan")).not_to_have_value(earlier)
    request, job_id = console.submitted("Plan")

    assert request["as_of"] > earlier > "2020"
    assert request["objective"]["max_probability"] == 0.02
    assert [(used["name"], used["version"]) for used in site.job(job_id)["datasets"]] == [(name, 2)]


def test_files_on_different_scales_are_not_planned_together(console):
    console.open("start", "New inspection plan")
    console.page.locator("input[type=file]").set_input_files([STATE[0], TOWN[0]])
    console.says("rated on different scales")

    console.button(f"Remove: {STATE[0].name}").click()

    expect(console.field("Regulation").locator(":checked")).to_have_text("Japan's five-year rule")
