"""Reports and workbooks through the real service, the commands and a real browser."""

import io
import json

import openpyxl
from playwright.sync_api import sync_playwright

from spanlife.analyses.registry import ANALYSES
from spanlife.reports import CONTENT_SECURITY_POLICY
from tests.deployment import Deployment, ok, problem
from tests.reports.pages import Page, example
from tests.servers import chromium
from tests.service.requests import MEMBERS, interval_request, sampled_life


def test_an_old_job_is_exported_after_its_dataset_is_gone(service, name):
    stored = service.upload(name, MEMBERS, "members")
    job_id = service.submit("inspection-interval", interval_request({"dataset": name}))
    years = service.result(job_id)["optimal_interval_years"]
    ok(service.http.delete(f"/v1/datasets/{name}"))

    report = service.http.get(f"/v1/jobs/{job_id}/report", params={"lang": "ja"})
    book = service.http.get(f"/v1/jobs/{job_id}/result.xlsx", headers={"Accept-Language": "ja"})
    japanese = service.http.get(f"/v1/jobs/{job_id}/result.xlsx", params={"lang": "ja"})

    assert report.headers["content-type"] == "text/html; charset=utf-8"
    assert report.headers["content-security-policy"] == CONTENT_SECURITY_POLICY
    assert f"点検間隔は{years}年" in Page(report.text).text["header"]
    assert all(fact in Page(report.text).text["provenance"] for fact in (job_id, name, stored["sha256"]))
    assert book.headers["content-disposition"] == f'attachment; filename="{job_id}-result.xlsx"'
    assert ("optimal_interval_years", years) in openpyxl.load_workbook(io.BytesIO(book.content))["key_figures"].values
    assert ("最適点検間隔（年）", years) in openpyxl.load_workbook(io.BytesIO(japanese.content))["主要指標"].values
    assert problem(service.http.get(f"/v1/jobs/{job_id}/report?lang=fr"), 422)["errors"][0]["parameter"] == "lang"


def test_a_job_with_no_result_has_no_exports(embedded):
    job_id = embedded.submit("corrosion-life", sampled_life(100))
    paths = [f"/v1/jobs/{job_id}/{export}" for export in ("report", "result.xlsx")]

    pending = [problem(embedded.http.get(path), 409)["code"] for path in paths]
    ok(embedded.http.post(f"/v1/jobs/{job_id}/cancel"))
    ended = [problem(embedded.http.get(path), 409)["code"] for path in paths]
    ok(embedded.http.delete(f"/v1/jobs/{job_id}"))

    assert (pending, ended) == (["job_pending"] * 2, ["job_ended"] * 2)
    assert [embedded.http.get(path).status_code for path in paths] == [404, 404]


def test_a_scheduled_run_reports_its_changes(embedded, name):
    def changes_after_run():
        job_id = ok(embedded.http.post(f"/v1/schedules/{name}/run"), 202)["id"]
        embedded.result(job_id)
        return job_id, Page(embedded.http.get(f"/v1/jobs/{job_id}/report").text).text["changes"]

    plan = ANALYSES["inspection-plan"].example
    embedded.upload(name, json.dumps(plan["inspections"]), "inspections")
    schedule = {"cron": "0 0 29 2 *", "timezone": "UTC", "analysis": "inspection-plan"}
    ok(
        embedded.http.put(
            f"/v1/schedules/{name}", json=schedule | {"request": plan | {"inspections": {"dataset": name}}}
        )
    )
    first_id, first = changes_after_run()
    ok(embedded.http.post(f"/v1/datasets/{name}/rows", content="asset_id,date,rating\nmill-creek,2025-03-01,IV\n"))
    _, second = changes_after_run()
    ok(embedded.http.delete(f"/v1/schedules/{name}"))

    assert "first successful run" in first
    for text in (first_id, "Bridges that changed: 1.", "At the limit state12", f"{name}12", "mill-creek"):
        assert text in second


def test_the_commands_write_reports_and_workbooks(tmp_path):
    (tmp_path / "tree.json").write_text(json.dumps(ANALYSES["fault-tree"].example))
    exports = ["--report", "r.html", "--lang", "ja", "--workbook", "r.xlsx"]

    with Deployment(tmp_path) as offline:
        offline.command("run", "fault-tree", "tree.json", *exports, cwd=tmp_path)
        offline.command("example", "tied-arch-fault-tree", "--output", "out", cwd=tmp_path)

    assert "頂上事象「collapse」" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert openpyxl.load_workbook(tmp_path / "r.xlsx")["events"].max_row == 5
    assert "The top event" in (tmp_path / "out" / "protected" / "report.html").read_text(encoding="utf-8")


def test_a_browser_shows_a_saved_report_with_no_request_and_no_overflow(tmp_path):
    program = chromium()
    file, events = tmp_path / "report.html", []
    file.write_text(example("inspection-plan").report("ja"), encoding="utf-8")

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page()
        page.on("request", lambda request: events.append(request.url))
        page.on("console", lambda message: events.append(message.text))
        page.goto(file.as_uri())
        for media, width in (("screen", 360), ("print", 688)):  # A phone, and A4 within its margins.
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("figure svg").first.bounding_box()["height"] > 200

    assert events == [file.as_uri()]
