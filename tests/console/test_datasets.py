"""The pages under Data, in Chromium."""

from playwright.sync_api import expect

from tests.console.files import MARKUP, RECORDS, UNKNOWN_HEADINGS
from tests.deployment import ok


def test_a_refused_file_is_settled_by_an_option_then_shown_and_appended_to(console, site, name):
    console.expected_statuses = {422}
    text = f"橋梁名;点検年月日;判定区分\n{MARKUP};01/02/2020;Ⅱ\n大橋;03/04/2021;Ⅰ\n中橋;05/06/2021;-\n"
    name = f"松川町-{name}"
    console.open("datasets", "Data")
    console.attach(text.encode("cp932"))
    console.field("Name").fill(name)
    console.choose("What it holds", "Inspection records")
    console.button("Upload").click()
    console.refuses(console.field("Date order"), "01/02/2020")

    console.choose("Date order", "Day")
    console.button("Upload").click()
    console.shows(name)
    for fact in ("cp932", "Semicolon", "Date orderdmy", "No rating", "判定区分", "2020-02-01", MARKUP):
        console.says(fact)

    for outcome in ("is stored", "nothing changed"):
        console.attach("asset_id,date,rating\n大橋,2024-04-03,II\n".encode())
        console.button("Upload").click()
        console.says(outcome)
        console.says("Version 2, appended")

    console.open("datasets", "Data")
    console.attach(RECORDS.encode())
    console.field("Name").fill(name)
    console.choose("What it holds", "Inspection records")
    console.button("Upload").click()
    console.refuses(console.field("Name"), "A dataset has this name")
    assert ok(site.http.get(f"/v1/datasets/{name}"))["rows"] == 3


def test_unknown_columns_are_pointed_at_and_a_name_with_a_slash_is_refused(console, site, name):
    console.expected_statuses = {422}
    console.open("datasets", "Data")
    console.attach(UNKNOWN_HEADINGS.encode())
    console.field("Name").fill("north/south yard")
    console.choose("What it holds", "Inspection records")
    console.button("Upload").click()
    console.refuses(console.field("Name"), "north-south-yard")

    console.field("Name").fill(name)
    console.button("Upload").click()
    console.says("Point at the bridge's ID")
    for field, heading in {"Bridge ID": "Objekt", "Inspection date": "Tag", "Rating": "Zustand"}.items():
        console.choose(field, heading)
    console.assert_accessible()
    console.button("Upload").click()

    console.shows(name)
    assert ok(site.http.get(f"/v1/datasets/{name}"))["columns"]["rating"] == "Zustand"


def test_a_datasets_page_leads_to_a_form_that_has_it_chosen(console, site, name):
    site.upload(name, RECORDS, "inspections")
    console.open(f"datasets/{name}", name)

    console.page.get_by_role("link", name="Inspection plan").click()

    expect(console.field("Stock")).to_have_value(f'{{"dataset":"{name}"}}')
