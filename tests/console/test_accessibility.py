"""axe-core finds nothing on any page, in English at desk width and in Japanese at phone width."""

import re

import pytest
from playwright.sync_api import expect

from tests.console.driving import Console
from tests.console.files import example_file
from tests.deployment import ok

STOCK = "点検町"
UNFINISHED = re.compile("Loading…|読み込み中…")
NOT_SHOWN = re.compile("could not be shown|no such page|表示できません|見つかりません")


@pytest.fixture(scope="module")
def addresses(site):
    site.upload(STOCK, example_file("generated-town", "xroad-2025.csv").read_bytes(), "inspections")
    stock = {"inspections": {"dataset": STOCK}}
    request = stock | {"regulation": {"name": "japan"}, "objective": {"type": "risk_limit", "max_probability": 0.1}}
    definition = {"cron": "0 2 1 1 *", "analysis": "inspection-plan", "request": request}
    ok(site.http.put(f"/v1/schedules/{STOCK}", json=definition), 201)
    plan = ok(site.http.post(f"/v1/schedules/{STOCK}/run"), 202)["id"]
    programme = site.submit("repair-programme", stock | {"budget_per_year": 2e7, "gap_tolerance": 0.05})
    for job_id in (plan, programme):
        site.result(job_id)
    bridge = ok(site.http.get(f"/v1/datasets/{STOCK}/rows?limit=1"))["items"][0]["asset_id"]
    pages = ["", f"stocks/{STOCK}", f"stocks/{STOCK}/bridges/{bridge}", f"jobs/{plan}", f"jobs/{programme}"]
    pages += ["jobs", f"compare?a={plan}&b={programme}", "schedules", f"datasets/{STOCK}", "examples", "analyses"]
    forms = [f"inspection-plan?job={plan}", f"repair-programme?job={programme}", "retrofit-priority"]
    return pages + [f"analyses/{form}" for form in forms]


@pytest.mark.parametrize(("locale", "width"), [("en-GB", 1200), ("ja-JP", 360)])
def test_every_kind_of_page_passes_axe(browser, site, addresses, locale, width):
    with Console(browser, site, width, locale) as console:
        page = console.page
        for address in addresses:
            page.evaluate("document.querySelector('h1')?.remove()")
            page.goto(f"{site.url}/#/{address}")
            expect(page.get_by_role("heading", level=1)).not_to_contain_text(NOT_SHOWN)
            expect(page.get_by_role("main")).not_to_contain_text(UNFINISHED)
            page.locator("details").evaluate_all("all => all.forEach((one) => (one.open = true))")

            console.assert_accessible()
