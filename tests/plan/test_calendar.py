"""The levelled calendar, against exhaustive search and cases that can be worked by hand."""

from itertools import product

import numpy as np
import polars as pl
import pytest

from spanlife.decisions.plan.calendar.paths import Demands
from spanlife.decisions.plan.calendar.scheduling import Scheduler
from tests.plan.stocks import codes, plan, record


def town(*due_by_year, month=10):
    """Bridges on a five-year round, with so many falling due in each year from 2025."""
    return [
        record(f"{2025 + year}-{n}", "I", f"{2020 + year}-{month:02}-15")
        for year, count in enumerate(due_by_year)
        for n in range(count)
    ]


def levelled(rows, as_of="2025-01-01", **calendar):
    return plan(rows, allowed_months=[60], as_of=as_of, calendar=calendar, backtest=False)


def by_year(outcome, field="inspections"):
    return [year[field] for year in outcome.result["calendar"]["years"]]


def test_a_lumpy_round_becomes_as_even_as_its_due_dates_allow():
    outcome = levelled(town(72, 50, 8, 22, 5))

    assert by_year(outcome, "unlevelled") == [72, 50, 8, 22, 5] * 2
    # The first two years cannot wait. Then 157 bridges in five years is 31.4 a year.
    assert by_year(outcome)[:2] == [72, 50]
    assert max(by_year(outcome)[2:]) == 32
    assert outcome.tables["calendar"]["months_early"].min() == 0
    assert set(outcome.tables["calendar"]["month"].str.slice(5)) <= {"09", "10", "11"}


def test_the_cheapest_inspections_are_the_ones_to_go_early():
    rows = [row | {"price": 100 * (1 + n)} for n, row in enumerate(town(0, 4))]
    calendar = {"inspections_per_year": 2, "season_months": 0, "inspection_cost": {"column": "price"}}

    outcome = plan(rows, allowed_months=[60], as_of="2025-01-01", horizon_years=2, calendar=calendar)

    assert by_year(outcome, "inspection_cost") == [100 + 200, 300 + 400]
    assert outcome.result["calendar"]["waste"] == pytest.approx(300 * 12 / 60)
    assert outcome.result["calendar"]["gap"] == pytest.approx(0, abs=1e-6)


def test_too_small_a_capacity_is_answered_with_the_least_that_would_do():
    rows = town(10, 50, 8, 22, 5)

    short, enough = levelled(rows, inspections_per_year=29), levelled(rows, inspections_per_year=30)

    assert (short.result["calendar"]["fits"], short.result["calendar"]["inspections_per_year_needed"]) == (False, 30)
    assert "calendar_infeasible" in codes(short) - codes(enough)
    assert by_year(short) == by_year(enough)
    assert max(by_year(enough)) == 30


def test_no_inspection_falls_in_winter_unless_its_due_date_does_first():
    outcome = levelled(town(1, 5, 5, month=1), months=list(range(4, 12)))

    in_winter = outcome.tables["calendar"].filter(~pl.col("month").str.slice(5).is_in(["10", "11"]))
    assert in_winter.select("asset_id", "month").rows() == [("2025-0", "2025-01")]
    assert "outside_allowed_months" in codes(outcome)


def test_the_overdue_take_the_first_months_with_room_worst_first():
    rows = [record(f"{rating}-{n}", rating, "2015-03-15") for rating in ("I", "III", "II") for n in range(6)]

    outcome = levelled([*rows, *town(6)], inspections_per_year=12)

    first = outcome.tables["calendar"].filter(pl.col("months_early") < 0)
    assert first["asset_id"].str.split("-").list.first().to_list() == ["III"] * 6 + ["II"] * 6 + ["I"] * 6
    assert first["month"].to_list() == [f"2025-{m:02}" for m in range(1, 7)] + [f"2026-{m:02}" for m in range(1, 13)]
    assert by_year(outcome, "catching_up")[:3] == [6, 12, 0]
    assert "overdue_backlog" in codes(outcome)


def test_the_rest_of_a_year_is_not_given_a_whole_years_work():
    outcome = levelled(town(0, 0, 0, 60, month=12), as_of="2025-12-01", inspections_per_year=24)

    assert by_year(outcome, "most")[:2] == [2, 24]
    assert by_year(outcome)[:4] == [0, 12, 24, 24]


def test_spending_is_kept_apart_from_the_notional_cost_of_risk():
    objective = {"type": "total_cost", "inspection_cost": 10, "undetected_cost_per_year": 500}

    outcome = plan(town(3, 3), allowed_months=[60], as_of="2025-01-01", objective=objective, calendar={})

    summary = outcome.result["summary"]
    assert summary["inspection_cost_per_year"] == pytest.approx(6 * 10 / 5)
    assert summary["risk_cost_per_year"] == pytest.approx(500 * summary["unnoticed_years_per_year"])
    assert by_year(outcome, "inspection_cost") == [10 * count for count in by_year(outcome)]
    assert by_year(outcome, "risk_cost") == [summary["risk_cost_per_year"]] * 10


def every_path(due, interval, months, after=-1):
    """Each is its months, and how many months early they are in all."""
    if due >= months[-1] + 6:
        yield (), 0
    else:
        for month in (month for month in months if after < month <= due):
            for rest, early in every_path(month + interval, interval, months, month):
                yield (month, *rest), early + due - month


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_and_the_waste_agree_with_exhaustive_search(seed):
    random, months = np.random.default_rng(seed), range(0, 36, 6)
    interval, cost = random.choice([24, 30, 36], 4), random.uniform(1, 9, 4)
    due, bits = random.choice([12, 18, 18, 24], 4), np.full(4, 1 + 2**6)
    demands = Demands(interval, due, bits, bits, np.zeros(4, dtype=int), cost, np.ones(4, dtype=int))
    least = np.inf
    for paths in product(*(list(every_path(d, z, months)) for d, z in zip(due, interval, strict=True))):
        if np.bincount([month // 12 for path, _ in paths for month in path]).max() <= 2:
            least = min(least, cost / interval @ [early for _, early in paths])

    schedule = Scheduler(demands, np.zeros(0, dtype=int), np.arange(36) % 6 == 0, 2).within(2)

    assert schedule.inspected.reshape(4, 3, 12).sum(axis=(0, 2)).max() <= 2
    assert schedule.lower_bound <= least + 1e-9
    assert schedule.waste == pytest.approx(least, rel=0.01)
