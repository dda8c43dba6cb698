import json
import math

import pytest

from spanlife_service.cli.local import run_example
from spanlife_service.examples import all_examples
from tests.deployment import Deployment
from tests.service.requests import COUNTS, FORECAST, MORE_COUNTS, fit_request


@pytest.fixture
def spanlife(tmp_path):
    with Deployment(tmp_path) as offline:
        yield lambda *words, **options: offline.command(*words, cwd=tmp_path, **options)


def test_run_chains_files_and_results_with_no_server(spanlife, tmp_path):
    (tmp_path / "a.csv").write_text(COUNTS)
    (tmp_path / "b.csv").write_text(MORE_COUNTS)
    (tmp_path / "fit.json").write_text(json.dumps(fit_request("chords")), encoding="utf-8-sig")
    (tmp_path / "next.json").write_text(json.dumps(FORECAST | {"model": {"method": "job", "job_id": "fit"}}))

    datasets = ["--dataset", "chords=a.csv", "--dataset", "chords=b.csv"]
    spanlife("run", "deterioration-fit", "fit.json", *datasets, "--output", "fitted.json", "--tables", "tables")
    forecast = json.loads(spanlife("run", "condition-forecast", "next.json", "--job", "fit=fitted.json").stdout)

    # 0.04995 a year is the first hazard of the maximum-likelihood fit to Table 3 of Kaito et al.
    assert forecast["forecast"][10]["shares"][0] == pytest.approx(math.exp(-0.4995), rel=1e-4)
    lines = (tmp_path / "tables" / "states.csv").read_text(encoding="utf-8-sig").splitlines()
    assert [line.split(",")[0] for line in lines] == ["state", "OK", "C", "B"]
    refusal = spanlife("run", "deterioration-fit", "fit.json", check=False)
    assert (refusal.returncode, refusal.stdout) == (1, "")
    assert refusal.stderr.startswith("Error: model.counts.dataset: Dataset 'chords' was not given")


def test_inspect_shows_how_a_file_would_be_read(spanlife, tmp_path):
    lines = ["橋梁名;点検日;判定区分", "[red]橋;01/02/2020;Ⅱ", "二の橋;03/04/2021;"]
    (tmp_path / "点検.csv").write_bytes("\r\n".join(lines).encode("cp932"))

    assert "--date-order dmy" in spanlife("inspect", "点検.csv", check=False).stderr
    shown = spanlife("inspect", "点検.csv", "--date-order", "dmy").stdout

    for fact in ("cp932", "';'", "判定区分", "[red]橋", "2020-02-01", "Skipped"):
        assert fact in shown
    report = json.loads(spanlife("inspect", "点検.csv", "--date-order", "mdy", "--json").stdout)
    assert report["items"][0]["date"] == "2020-01-02"


def test_run_takes_reading_options_for_all_datasets_or_for_one(spanlife, tmp_path):
    (tmp_path / "a.csv").write_text(COUNTS.replace("age_years", "old"))
    (tmp_path / "fit.json").write_text(json.dumps(fit_request("chords")))
    run = ("run", "deterioration-fit", "fit.json", "--dataset", "chords=a.csv")

    assert "--column age_years:" in spanlife(*run, check=False).stderr
    assert "--option chords:column=age_years:" in spanlife(*run, "--dataset", "b=a.csv", check=False).stderr
    by_flag = json.loads(spanlife(*run, "--column", "age_years:old").stdout)
    by_name = json.loads(spanlife(*run, "--option", "chords:column=age_years:old").stdout)
    assert by_flag["key_figures"] == by_name["key_figures"]


@pytest.mark.parametrize("name", all_examples())
def test_every_example_runs(name):
    outcomes = dict(run_example(all_examples()[name]))

    assert outcomes
    for outcome in outcomes.values():
        assert any(figure is not None for figure in outcome.result["key_figures"].values())
        assert "not_finite" not in [warning["code"] for warning in outcome.result["warnings"]]
