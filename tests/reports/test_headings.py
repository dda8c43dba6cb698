"""A workbook's names in Japanese."""

import pytest

from spanlife.analyses.registry import ANALYSES
from spanlife.reports.headings import Headings
from spanlife_service.rows.schemas import declared_tables
from tests.reports.pages import example
from tests.reports.test_workbook import sheets


def test_every_table_and_column_has_a_japanese_name():
    missing = set()
    for (analysis, table), declared in declared_tables().items():
        headings = Headings("ja", analysis)
        missing |= {f"sheets.{table}"} if headings.sheet(table) == table else set()
        columns = [name.replace("*", "X") for name in declared.columns if name != "*"]
        shown = headings.columns(table, columns)
        missing |= {
            f"{table}.{name}" for name, heading in zip(columns, shown, strict=True) if name.split("_")[0] in heading
        } - {f"{table}.{name}" for name in ("p_value",)}

    assert not missing, f"add to reports/headings.toml: {sorted(missing)}"


@pytest.mark.parametrize("analysis", ANALYSES)
def test_every_key_figure_has_a_japanese_name(analysis):
    figures = example(analysis).result["key_figures"]

    assert [name for name in figures if Headings("ja", analysis).figure(name) == name] == []


def test_a_japanese_workbook_has_the_same_rows_and_names_each_column():
    outcome = example("inspection-plan")

    english, japanese = sheets(outcome.workbook()), sheets(outcome.workbook("ja"))

    assert japanese["橋梁一覧"][0][:3] == ("橋梁番号", "状態", "点検間隔（か月）")
    assert japanese["橋梁一覧"][1:] == english["assets"][1:]
    assert [name for sheet, _, name in japanese["列名の対応"] if sheet == "橋梁一覧"] == list(english["assets"][0])
    assert ("計画対象の橋梁数", outcome.result["key_figures"]["assets"]) in japanese["主要指標"]


def test_a_users_own_name_stays_in_a_heading():
    headings = Headings("ja", "corrosion-limits").columns("members", ["limit_status", "limit_mm", "own"])

    assert headings == ["腐食限界（status）", "腐食限界（mm）", "own"]
