import re
from dataclasses import replace

import matplotlib
import pytest

import spanlife
from spanlife.analyses.registry import ANALYSES
from spanlife.core.changes import compare
from spanlife.core.notices import warning
from spanlife.messages.entries import japanese_by_code, severity_by_code
from spanlife.reports import CONTENT_SECURITY_POLICY
from spanlife.reports.language import glossary
from spanlife.reports.page import render_report
from spanlife.reports.source import FinishedJob
from tests.reports.pages import Page, example, report_of, run

JAPANESE = re.compile("[ぁ-ヿ一-鿿]")


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_report_is_one_inert_file_in_the_agreed_order(analysis):
    html = example(analysis).report("en")
    page = Page(html)

    chapters = ["works", "costs", "effect"] if analysis == "repair-programme" else ["charts", "tables"]
    assert list(page.text) == ["head", "header", "warnings", "assumptions", *chapters, "provenance"]
    assert not {"script", "link", "img", "image", "iframe", "a", "form", "text"} & set(page.tags)
    assert ("content", CONTENT_SECURITY_POLICY) in page.attributes
    ids = [value for name, value in page.attributes if name == "id"]
    references = {*re.findall(r'(?:href|src)="([^"]*)"', html), *re.findall(r"url\(([^)]*)\)", html)}
    assert len(ids) == len(set(ids))
    assert references
    assert references <= {f"#{each}" for each in ids}
    words = " ".join(text for part, text in page.text.items() if part != "head")
    assert not re.search(r"\bnan\b|\binf\b|[{}`]", words)
    assert not JAPANESE.search(words)
    for stored in example(analysis).result["warnings"]:
        assert stored["message"].replace("`", "") in page.text["warnings"]


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_japanese_report_is_japanese_throughout(analysis):
    report = report_of(example(analysis), "ja")
    charts = [chart for chart in report.charts if chart]
    texts = [report.answer, *report.doubts, *(name for name, _ in report.assumptions)]
    texts += [text for chart in charts for text in (chart.title, chart.x_label, chart.y_label, chart.note)]
    texts += [text for table in report.tables for text in (table.title, table.note)]
    texts += [column.heading for table in report.tables for column in table.columns]

    assert report.answer.count("。") == 1
    assert [text for text in texts if re.search("[a-z]{3}", text) and not JAPANESE.search(text)] == []
    figures = set(example(analysis).result["key_figures"]) - set(glossary()["figures"])
    assert not figures or analysis == "fragility"  # Its figures are named after the caller's modes.


def test_japanese_in_a_chart_is_drawn_from_the_bundled_font():
    html = example("fault-tree").report("ja")

    assert "IPAexGothic-" in html
    assert "LastResort" not in html


def test_each_doubt_belongs_to_a_warning():
    assert set(glossary()["doubts"]) - {*severity_by_code(), *japanese_by_code()} == set()


@pytest.mark.parametrize(
    ("lang", "in_order"),
    [
        ("en", ["Action needed:", "turn 'U1' by up to 0.25", "Caution:", "'g7'", "Note:", "needs 'pin'"]),
        ("ja", ["要対応：", "「U1」", "0.25", "注意：", "「g7」", "参考：", "「pin」"]),
    ],
)
def test_warnings_are_in_the_reports_language_with_the_most_severe_first(lang, in_order):
    outcome = example("fault-tree")
    warnings = [
        warning("unbounded_risk_reduction", events=["pin"]),
        warning("unused_gates", top="top", gates=["g7"]),
        warning("large_displacements", members=["U1"], radians=0.25, limit=0.05),
    ]

    changed = replace(outcome, result=outcome.result | {"warnings": [each.model_dump() for each in warnings]})
    shown = Page(changed.report(lang)).text["warnings"]

    assert re.search(".*".join(map(re.escape, in_order)), shown, re.DOTALL)
    assert (warnings[0].message in shown) == (lang == "en")


def test_unknown_and_repeated_warnings_still_show():
    outcome = example("fault-tree")
    warnings = [{"code": "from_a_later_release", "message": f"Mind gap {n}."} for n in range(25)]
    warnings.append({"code": "unused_gates", "message": "Gate 'g' plays no part."})

    shown = Page(replace(outcome, result=outcome.result | {"warnings": warnings}).report("ja")).text["warnings"]

    for text in ("Mind gap 9.", "ほかに15件", japanese_by_code()["unused_gates"], "Gate 'g' plays no part."):
        assert text in shown


def test_a_new_release_is_named_among_the_changes():
    outcome = example("fault-tree")
    before = outcome.result | {"provenance": outcome.result["provenance"] | {"product_version": "0.0.9"}}
    changes = compare("earlier", before, outcome.result, request_changed=False, tracked=None).model_dump()

    shown = Page(replace(outcome, result=outcome.result | {"changes": changes}).report("ja")).text["changes"]

    assert f"主要指標に変化はありません。Spanlifeは0.0.9から{spanlife.__version__}に更新" in shown


def test_a_large_plan_is_reported_without_its_table_of_bridges():
    records = [{"asset_id": f"b{n}", "date": "2023-05-12", "rating": "II"} for n in range(3000)]
    outcome = run("inspection-plan", inspections=records)
    others = {name: [table] for name, table in outcome.tables.items() if name != "assets"}

    html = render_report(FinishedJob(outcome.request, outcome.result, others.__getitem__))

    assert "20 of 3,000 are shown. The other 2,980 are in the table “assets”" in html
    assert len(html) < 250_000


def test_only_the_first_runs_of_a_long_table_are_loaded():
    outcome = example("inspection-interval")
    runs = outcome.tables["risk_over_time"].iter_slices(10)

    first = FinishedJob(outcome.request, outcome.result, lambda _: runs).table("risk_over_time", most=15)

    assert first["year"].to_list() == list(range(1, 16))
    assert next(runs)["year"][0] == 21


def test_a_notebooks_settings_neither_change_a_report_nor_are_changed():
    plain = example("fault-tree").report()
    with matplotlib.rc_context({"font.family": "serif", "svg.fonttype": "none", "axes.facecolor": "red"}):
        assert example("fault-tree").report() == plain
        assert matplotlib.rcParams["font.family"] == ["serif"]


def test_another_language_is_refused():
    with pytest.raises(spanlife.InvalidInput, match="choose 'en' or 'ja'"):
        example("fault-tree").report("fr")
