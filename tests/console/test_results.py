"""Stocks, results, bridges and programmes, in Chromium."""

import csv
import gzip
import json
import re
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest
from playwright.sync_api import expect

from spanlife.analyses.registry import ANALYSES
from spanlife_service.store.backup import restore
from tests.console.driving import Console
from tests.console.files import MARKUP, RECORDS, example_file
from tests.deployment import Deployment, ok

TOWN = "表示町"
MARKED = f"<b>/1?#%{MARKUP}"
"""An ID that must stay text in a page and in an address."""


def request_of(step, dataset=TOWN):
    request = json.loads(example_file("generated-town", f"{step}.json").read_bytes())
    return request | {"inspections": {"dataset": dataset}}


@pytest.fixture(scope="module")
def town(site):
    for index, year in enumerate((2020, 2025)):
        text = example_file("generated-town", f"xroad-{year}.csv").read_text("utf-8")
        text = text.replace("GEN-0001,上石畳橋", f"{MARKED},{MARKUP}")
        if index:
            ok(site.http.post(f"/v1/datasets/{TOWN}/rows", content=text))
        else:
            site.upload(TOWN, text, "inspections")
    plan = site.submit("inspection-plan", request_of("plan"))
    programme = site.submit("repair-programme", request_of("programme"))
    site.ended(programme)
    bridges = site.rows(f"/v1/jobs/{plan}/tables/assets", sort="urgency_rank")
    return SimpleNamespace(plan=plan, programme=programme, result=site.result(plan), bridges=bridges)


def names_shown(console):
    return console.page.locator(".rows td:first-child a")


def shows_rows(console, bridges):
    """In the table, and as many on the map."""
    expect(names_shown(console)).to_have_text([bridge["name"] for bridge in bridges[:20]])
    expect(console.page.locator(".map")).to_have_attribute("data-points", str(len(bridges)))


def test_from_home_to_a_bridges_reason_by_keyboard(console, town):
    page, poor = console.page, town.result["condition"][2]
    console.open("", "Your stocks")
    console.press(page.get_by_role("link", name=TOWN))
    expect(page.get_by_role("row", name=f"Poor {poor['assets']} {int(poor['deck_area_m2'] + 0.5):,}")).to_be_visible()
    expect(page.get_by_role("img", name="Trend, by count")).to_contain_text("Latest")

    console.press(page.get_by_role("button", name="Found poor"))
    at_limit = [bridge for bridge in town.bridges if bridge["at_limit"]]
    shows_rows(console, at_limit)
    console.press(names_shown(console).first)

    console.shows(at_limit[0]["name"])
    due = date.fromisoformat(at_limit[0]["due_date"])
    expect(page.locator(".answer").first).to_contain_text(re.compile(f"on {due.day} {due:%b}t? {due.year}"))
    expect(page.locator(".reason")).to_contain_text(f"{at_limit[0]['interval_months']} months")
    page.go_back()
    shows_rows(console, at_limit)


def test_the_map_and_the_table_search_sort_and_filter_together(console, town):
    page = console.page
    console.open(f"jobs/{town.plan}", "Inspection plan")
    shows_rows(console, town.bridges)
    console.button("Next page").click()
    expect(names_shown(console).first).to_have_text(town.bridges[20]["name"])

    console.choose("Condition", "Fair")
    console.field("Search by name or ID").fill("中")
    console.button("Bridge").click()
    chosen = [bridge for bridge in town.bridges if bridge["condition"] == "fair" and "中" in bridge["name"]]
    chosen.sort(key=lambda bridge: bridge["asset_id"])
    assert len(chosen) > 1
    shows_rows(console, chosen)
    with page.expect_download() as saved:
        console.button("Download these rows").click()
    rows = csv.DictReader(saved.value.path().read_text("utf-8-sig").splitlines())
    assert [row["asset_id"] for row in rows] == [bridge["asset_id"] for bridge in chosen]

    console.field("Search by name or ID").fill("no such bridge")
    console.says("Nothing matches.")


def test_a_users_text_stays_text_from_the_map_to_the_bridges_page(console, town):
    console.expected_statuses = {422}
    console.open(f"jobs/{town.plan}?search=onerror", "Inspection plan")
    shows_rows(console, [{"name": MARKUP}])

    console.page.locator(".map").click()
    console.page.locator(".leaflet-popup").get_by_role("link", name=MARKUP).click()

    console.shows(MARKUP)
    console.says(MARKED)
    console.says("町道14号線")


def test_a_bridges_chart_runs_from_its_ratings_into_the_forecast(console, site, town):
    bridge = next(one for one in town.bridges if one["rating"] == "I" and one["asset_id"] != MARKED)
    (forecast,) = site.rows(f"/v1/jobs/{town.plan}/tables/forecast", filter=f"asset_id:{bridge['asset_id']}")
    console.open(f"stocks/{TOWN}/bridges/{bridge['asset_id']}", bridge["name"])
    plot = console.page.locator(".plot")

    points = plot.locator("polyline.dashed").get_attribute("points").split()
    heights = [float(point.split(",")[1]) for point in points]
    first, second = (float(plot.locator(".grid-line").nth(state).get_attribute("y1")) for state in (0, 1))

    means = [0, *(forecast[f"mean_after_{years}"] for years in (2, 5, 10, 15, 20))]
    assert [(height - first) / (second - first) for height in heights] == pytest.approx(means)
    assert float(plot.locator("circle").last.get_attribute("cy")) == pytest.approx(heights[0])
    expect(plot.locator("polygon")).to_be_visible()


def test_a_pinned_and_a_barred_project_hold_in_the_next_run(console, site, town):
    page = console.page
    before = site.rows(f"/v1/jobs/{town.programme}/tables/projects", sort="year")
    pinned, barred = before[:2]
    console.open(f"jobs/{town.programme}", "Repair programme")
    console.says(f"{len(before)} projects cost")
    expect(page.get_by_role("region", name="What another budget would buy").get_by_role("row")).to_have_count(5)

    page.get_by_role("button", name=re.compile("^Pin: ")).first.click()
    page.get_by_role("button", name=re.compile("^Bar: ")).nth(1).click()
    page.get_by_label(f"Year: {pinned['name']}").first.select_option("2028")
    console.button("Run again").click()
    page.wait_for_url(lambda url: town.programme not in url)

    job_id = page.url.rsplit("/", 1)[1]
    site.ended(job_id)
    after = {row["asset_id"]: row for row in site.rows(f"/v1/jobs/{job_id}/tables/projects")}
    assert barred["asset_id"] not in after
    assert [after[pinned["asset_id"]][key] for key in ("year", "treatment")] == [3, pinned["treatment"]]
    expect(page.locator(".decisions li")).to_have_count(2)
    expect(console.button("Run again")).to_have_count(0)


def test_only_warnings_that_need_action_are_unfolded(console, site, town):
    warnings = site.result(town.programme)["warnings"]
    console.open(f"jobs/{town.programme}", "Repair programme")
    shown = console.page.locator(".warnings li:visible")

    urgent = sum(warning["severity"] == "action" for warning in warnings)
    assert 0 < urgent < len(warnings)
    expect(shown).to_have_count(urgent)
    console.page.locator(".warnings summary").click()
    expect(shown).to_have_count(len(warnings))


def test_a_stock_shows_what_changed_overnight_and_when_its_plan_is_behind_its_data(console, site, name):
    site.upload(name, RECORDS, "inspections")
    request = ANALYSES["inspection-plan"].example | {"inspections": {"dataset": name}}
    schedule = {"cron": "0 2 1 1 *", "analysis": "inspection-plan", "request": request}
    ok(site.http.put(f"/v1/schedules/{name}", json=schedule))
    site.ended(ok(site.http.post(f"/v1/schedules/{name}/run"))["id"])
    ok(site.http.post(f"/v1/datasets/{name}/rows", content="asset_id,date,rating\nmill,2025-01-05,IV\n"))
    console.open(f"stocks/{name}", name)
    console.says("It used version 1, and the latest is 2.")

    site.ended(ok(site.http.post(f"/v1/schedules/{name}/run"))["id"])
    console.page.reload()

    expect(console.page.get_by_role("row", name="At the limit state 0 1")).to_be_visible()
    console.says("mill: 60 months → 12 months")
    expect(console.page.get_by_text("It used version")).to_have_count(0)


def test_a_plan_that_only_learns_from_a_stock_is_not_that_stocks_plan(console, site, town):
    model = {"method": "exponential_hazard", "inspections": {"dataset": TOWN}}
    other = site.submit("inspection-plan", ANALYSES["inspection-plan"].example | {"components": {"bridge": model}})
    assert site.result(other)["provenance"]["datasets"][0]["name"] == TOWN

    console.open(f"stocks/{TOWN}", TOWN)
    expect(console.page.get_by_role("link", name="Open the plan", exact=True)).to_have_attribute(
        "href", f"#/jobs/{town.plan}"
    )

    console.open(f"jobs/{other}", "Inspection plan")
    console.says("so there is no map")
    console.page.get_by_role("link", name="quarry-road").click()
    console.says("because it is already at the limit state")


@pytest.mark.parametrize(("locale", "width"), [("en-GB", 1200), ("ja-JP", 360)])
def test_every_page_fits_and_passes_axe(browser, site, town, locale, width):
    bridge = f"stocks/{TOWN}/bridges/GEN-0002"
    pages = {"": ".shares", f"stocks/{TOWN}": ".plot svg", bridge: ".leaflet-tile-loaded"}
    pages |= {f"jobs/{job}": ".map[data-points]" for job in (town.plan, town.programme)}
    with Console(browser, site, width, locale) as console:
        for view, last_to_load in pages.items():
            console.page.goto("about:blank")
            console.open(view, "")
            expect(console.page.locator(last_to_load).first).to_be_visible()
            console.assert_accessible()


def test_every_analysis_has_an_answer_a_chart_and_its_tables_in_japanese(browser, site):
    jobs = [site.submit(name, analysis.example) for name, analysis in ANALYSES.items()]
    with Console(browser, site, locale="ja-JP") as console:
        for job_id in jobs:
            site.ended(job_id)
            console.page.goto(f"{site.url}/#/jobs/{job_id}")
            expect(console.page.locator(f"a[href$='compare?a={job_id}']")).to_be_visible()
            expect(console.page.locator(".answer")).to_have_text(re.compile("[ぁ-んァ-ン].*。"))
            expect(console.page.locator("figure :is(svg, .ranking)").first).to_be_visible()
            expect(console.page.locator(".rows td").first).to_be_visible()
            assert not re.search(r"undefined|NaN|\[object", console.page.locator("main").inner_html())


def test_the_report_and_the_workbook_come_in_the_pages_language(browser, site):
    job_id = site.submit("fault-tree", ANALYSES["fault-tree"].example)
    with Console(browser, site, locale="ja-JP") as console:
        console.open(f"jobs/{job_id}", "")
        with console.page.expect_download() as workbook:
            console.button("ワークブックをダウンロード").click()
        with workbook.value.path().open("rb") as file:
            assert "基本事象" in openpyxl.load_workbook(file).sheetnames

        with console.context.expect_page() as opened:
            console.button("日本語の報告書").click()
        expect(opened.value.locator("html")).to_have_attribute("lang", "ja")
        assert opened.value.evaluate("document.styleSheets[0].cssRules.length") > 0


def test_a_stock_too_large_for_points_is_clustered_until_the_view_is_close(console, site, name):
    rows = (f"b{i},2024-01-01,II,{35 + i // 200 / 50},{135 + i % 200 / 50}" for i in range(26_000))
    site.upload(name, "\n".join(["asset_id,date,rating,latitude,longitude", *rows]), "inspections")
    request = ANALYSES["inspection-plan"].example | {"inspections": {"dataset": name}}
    console.open(f"jobs/{site.submit('inspection-plan', request)}", "Inspection plan")
    clusters = console.page.locator(".cluster")
    expect(clusters.first).to_be_visible()

    titles = clusters.evaluate_all("all => all.map((one) => one.title)")
    assert sum(int(re.sub(r"\D", "", title)) for title in titles) == 26_000
    clusters.nth(len(titles) // 2).click()

    expect(console.page.locator(".map")).to_have_attribute("data-points", re.compile(r"^[1-9]\d{3,4}$"))
    expect(clusters).to_have_count(0)


def test_release_0_1s_results_open_and_the_operators_tiles_are_drawn(browser, tmp_path):
    release = Path(__file__).parents[1] / "releases" / "0.1.0.db.gz"
    (backup := tmp_path / "backup.db").write_bytes(gzip.decompress(release.read_bytes()))
    tiles = "http://tiles.invalid/{z}/{x}/{y}.svg"
    with Deployment(tmp_path, map_tiles=tiles, map_credit=MARKUP) as service, Console(browser, service) as console:
        restore(backup, service.database)
        page = console.page
        for job in service.start().rows("/v1/jobs", status="succeeded"):
            page.goto(f"{service.url}/#/jobs/{job['id']}")
            expect(page.locator(f"a[href$='compare?a={job['id']}']")).to_be_visible()
            expect(page.locator(".rows td").first).to_be_visible()
            if job["analysis"] == "inspection-plan":
                names_shown(console).first.click()
                expect(page.locator(".reason")).to_contain_text("It gets")

        tile = "<svg xmlns='http://www.w3.org/2000/svg' width='256' height='256'/>"
        page.route("http://tiles.invalid/**", lambda route: route.fulfill(body=tile, content_type="image/svg+xml"))
        service.upload("placed", "asset_id,date,rating,latitude,longitude\na,2024-01-01,I,35.6,137.9\n", "inspections")
        console.open("stocks/placed/bridges/a", "a")
        expect(page.locator("img.leaflet-tile-loaded[src$='/14/14467/6456.svg']")).to_be_visible()
        expect(page.locator(".map-credit")).to_contain_text(MARKUP)
