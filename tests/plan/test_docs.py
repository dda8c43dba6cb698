import json
import re
from pathlib import Path

import spanlife
from spanlife.decisions import plan, stock

ROOT = Path(__file__).parents[2]


def page(name):
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    return text, [json.loads(block) for block in re.findall(r"```json\n(.*?)```", text, re.DOTALL)]


def test_the_reference_runs_and_names_every_field_table_column_and_warning():
    text, (request,) = page("inspection-plan.md")
    text += page("legal-intervals.md")[0] + page("inspection-calendar.md")[0]
    files = [file for package in (plan, stock) for file in Path(package.__file__).parent.rglob("*.py")]
    codes = re.findall(r'(?:warning|_Obstacle)\(\s*"(\w+)', "".join(file.read_text(encoding="utf-8") for file in files))

    outcome = spanlife.run("inspection-plan", request)

    names = (*outcome.request, *outcome.tables, *outcome.tables["assets"].columns, *codes)
    assert len(codes) > 20
    assert [name for name in names if f"`{name}`" not in text] == []


def test_the_guide_holds_for_its_examples():
    _, (state, town, fit) = page("guide-stock.md")
    files = {name: ROOT / "examples" / "small-town" / f"{name}.csv" for name in ("town", "prefecture")}
    files["stock"] = sorted((ROOT / "examples" / "generated-stock").glob("*.csv"))
    borrowing = {**town, "components": {"bridge": {"method": "stock", "prior": {"job_id": "fit"}}}}
    jobs = {"fit": spanlife.run("deterioration-fit", fit, datasets=files)}

    stock, own, borrowed = (
        spanlife.run("inspection-plan", request, datasets=files, jobs=jobs).result
        for request in (state, town, borrowing)
    )

    assert stock["summary"]["assets"] == 1000
    assert all(result["calendar"]["fits"] for result in (stock, own, borrowed))
    codes = [{warning["code"] for warning in result["warnings"]} for result in (own, borrowed)]
    assert {"aggregate_fallback", "data_excluded", "not_identified", "skill_unknown"} <= codes[0]
    assert "aggregate_fallback" not in codes[1]
    assert borrowed["summary"]["uncertain"] < own["summary"]["uncertain"]
