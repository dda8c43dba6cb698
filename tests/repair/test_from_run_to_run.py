"""A programme that is run again changes only where that matters, and a schedule lists what did."""

import pytest

from tests.deployment import Deployment, ok
from tests.repair.stocks import bridge, column, every_programme, programme, random_stock, request_for
from tests.service.test_schedules import put_schedule, run_now

STOCK = random_stock(1, 300)
TIGHT = {"budget_per_year": 400_000, "time_limit_seconds": 0.01, "gap_tolerance": 0.01}


def projects_of(outcome):
    return outcome.tables["projects"].select("asset_id", "treatment", "calendar_year").to_dicts()


@pytest.fixture(scope="module")
def first():
    return programme(STOCK, **TIGHT)


def test_a_slight_change_leaves_the_programme_alone(first):
    later = TIGHT | {"budget_per_year": 401_000}

    afresh, kept = programme(STOCK, **later), programme(STOCK, **later, previous=projects_of(first))

    assert column(afresh, "projects", "year") != column(first, "projects", "year")
    assert column(kept, "projects", "year") == column(first, "projects", "year")
    assert kept.result["summary"]["kept"] == first.result["summary"]["projects"]
    assert 0 < kept.result["gap"] == pytest.approx(1 - kept.result["benefit"] / kept.result["upper_bound"])
    assert kept.result["gap"] <= 0.01


def test_a_bridge_that_is_found_poor_comes_in_however_small_it_is(first):
    rows, importance = [*STOCK, *bridge("tiny", "IV", area=1, traffic=3)], {"column": "traffic", "default": 1}

    outcome = programme(rows, **TIGHT, importance=importance, previous=projects_of(first))

    assert "tiny" in column(outcome, "projects", "year")
    assert outcome.result["summary"]["kept"] > 0.9 * first.result["summary"]["projects"]


@pytest.mark.parametrize("budget", [200_000, 800_000])
def test_the_previous_programme_gives_way_to_another_budget(first, budget):
    outcome = programme(STOCK, **TIGHT | {"budget_per_year": budget}, previous=projects_of(first))

    assert outcome.result["gap"] <= 0.01
    assert outcome.tables["years"]["cost"].max() <= budget


@pytest.mark.parametrize("seed", range(4))
def test_a_small_stock_keeps_its_deadlines_and_its_optimum_whatever_came_before(seed):
    rows, deadlines = random_stock(seed, 5), [{"states": ["III", "IV"], "within_years": 2}]
    gone = [{"asset_id": "gone", "treatment": "seal", "calendar_year": 2026}]
    previous = [*projects_of(programme(rows, budget_per_year=25_000)), *gone]
    benefit, met, _, spending = every_programme(request_for(rows), due_year=2)
    fits = (spending <= 40_000).all(axis=1)

    result = programme(rows, deadlines=deadlines, previous=previous).result

    assert result["deadlines"]["met"] == met[fits].max()
    assert result["benefit"] == pytest.approx(benefit[fits & (met == met[fits].max())].max())


def test_a_scheduled_run_lists_the_projects_that_came_went_or_moved(tmp_path):
    rows = [row for name in "abcd" for row in bridge(name, "IV", area=10)]

    def run(as_of, **years):
        barred = [{"asset_id": name, "year": year} for name in "abcd" for year in (1, 2, 3) if year != years.get(name)]
        put_schedule(service, "repairs", "repair-programme", request_for(rows, as_of=as_of, barred=barred))
        return run_now(service, "repairs")

    with Deployment(tmp_path) as service:
        service.start().result(run("2026-04-01", a=2, b=1, d=2))
        result = service.result(job := run("2027-04-01", a=2, c=3, d=1))
        changes = ok(service.http.get(f"/v1/jobs/{job}/tables/changes"))["items"]
        report = service.http.get(f"/v1/jobs/{job}/report").text
        as_it_ran = ok(service.http.get(f"/v1/jobs/{job}/request"))
        again = service.result(service.submit("repair-programme", as_it_ran))

    said = [
        (row["asset_id"], row["change"], row["calendar_year_before"], row["calendar_year_after"]) for row in changes
    ]
    assert said == [("a", "changed", 2027, 2028), ("b", "removed", 2026, None), ("c", "added", None, 2029)]
    assert (result["summary"]["kept"], result["changes"]["rows"]) == (1, 3)
    assert "2,028" not in report
    assert {project["asset_id"] for project in as_it_ran["previous"]} == {"a", "b", "d"}
    assert (again["summary"], again["benefit"]) == (result["summary"], result["benefit"])
