"""From a plan's intervals to its calendar."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress
from spanlife.decisions.plan.calendar.levelling import Leveller
from spanlife.decisions.plan.calendar.paths import Demands
from spanlife.decisions.plan.calendar.scheduling import EVERY_MONTH, Schedule, Scheduler, with_first_in
from spanlife.decisions.plan.dates import Horizon
from spanlife.decisions.plan.result import CalendarYear, PlanCalendar
from spanlife.decisions.plan.roster import Roster
from spanlife.decisions.plan.spec import CalendarSettings, InspectionPlanRequest
from spanlife.decisions.stock.columns import MAX_AMOUNT, ValueFromColumn, column_values
from spanlife.decisions.stock.naming import some_of

_SCHEMA = {
    "asset_id": pl.String,
    "name": pl.String,
    "year": pl.Int64,
    "month": pl.String,
    "due_date": pl.Date,
    "months_early": pl.Int64,
    "inspection_cost": pl.Float64,
}


@dataclass(frozen=True)
class Calendar:
    summary: PlanCalendar | None
    table: pl.DataFrame
    warnings: list[Notice]


def levelled_calendar(
    request: InspectionPlanRequest,
    roster: Roster,
    assets: pl.DataFrame,
    risk_cost_per_year: float | None,
    progress: Progress,
) -> Calendar:
    settings, horizon = request.calendar, Horizon.of(request)
    if settings is None or not assets.height:
        return Calendar(None, pl.DataFrame(schema=_SCHEMA), [])
    progress(0)
    allowed = np.isin((np.arange(12) + horizon.first_month_of_year - 1) % 12 + 1, settings.months)
    costs, warnings = _costs(settings, roster)
    demands, outside = _demands(
        assets, horizon, allowed, settings.season_months, np.ones(assets.height) if costs is None else costs
    )
    is_late = assets["overdue"].to_numpy()
    late = np.flatnonzero(is_late)[np.argsort(assets["urgency_rank"].to_numpy()[is_late])]
    open_months = np.tile(allowed, horizon.years) & (np.arange(12 * horizon.years) >= horizon.now)
    scheduler = Scheduler(demands, late, open_months, int(allowed.sum()))
    capacity, needed = settings.inspections_per_year, None
    schedule = scheduler.as_even_as_can_be() if capacity is None else scheduler.within(capacity)
    if schedule is None:
        assert capacity is not None
        needed = scheduler.least_capacity(capacity)
        schedule = scheduler.within(needed)
        assert schedule is not None
        warnings.append(warning("calendar_infeasible", capacity=capacity, needed=needed))
    table = _table(assets, horizon, schedule.inspected, costs)
    summary = PlanCalendar(
        fits=needed is None,
        inspections_per_year_needed=needed,
        years=list(_years(horizon, schedule, table, _unlevelled(demands, is_late, open_months), risk_cost_per_year)),
        waste=schedule.waste,
        lower_bound=schedule.lower_bound,
        gap=1 - schedule.lower_bound / schedule.waste if schedule.waste else 0,
    )
    warnings += _warnings(assets, horizon, table, outside & ~is_late, warn_of_backlog=capacity is not None)
    return Calendar(summary, table, warnings)


def _costs(settings: CalendarSettings, roster: Roster) -> tuple[Floats | None, list[Notice]]:
    given = settings.inspection_cost
    if isinstance(given, ValueFromColumn):
        costs = column_values(roster.stock.latest(given.column), given, MAX_AMOUNT)[0][roster.bridges]
    elif given is not None:
        costs = np.full(len(roster.bridges), float(given))
    elif "inspection_cost" in roster.values:
        costs = roster.values["inspection_cost"]
    else:
        return None, []
    if not (missing := np.isnan(costs)).any():
        return costs, []
    bridges = some_of(roster.stock.ids.gather(roster.bridges[missing]))
    notice = warning("inspection_cost_missing", bridges=bridges)
    return None if missing.all() else np.where(missing, np.median(costs[~missing]), costs), [notice]


def _demands(
    assets: pl.DataFrame, horizon: Horizon, allowed: Flags, season_months: int, costs: Floats
) -> tuple[Demands, Flags]:
    """Also gives the bridges that fall due before any allowed month comes."""
    # A bridge that is past its due date, but within the regulation's tolerance, is due at once.
    interval, due = assets["interval_months"].to_numpy(), np.maximum(horizon.month_of(assets["due_date"]), horizon.now)
    months, any_allowed = np.arange(12), int(allowed @ 2 ** np.arange(12))
    # A bridge whose usual month is not allowed takes the last allowed one before it.
    usual = np.array([next(m % 12 for m in range(month, month - 12, -1) if allowed[m]) for month in range(12)])
    seasons = (allowed & (np.abs((months - usual[:, None] + 6) % 12 - 6) <= season_months)) @ 2**months
    # An interval that is no whole number of years leaves no season to keep.
    later = np.where(interval % 12 == 0, seasons[horizon.month_of(assets["last_inspection"]) % 12], any_allowed)
    before_due = np.cumsum(np.append(0, 2 ** ((horizon.now + months) % 12)))[np.clip(due - horizon.now + 1, 0, 12)]
    outside = before_due & any_allowed == 0
    # The due date comes first: where the season or the allowed months would miss it, they give way in that order.
    first = np.where(before_due & later, later, np.where(outside, EVERY_MONTH, any_allowed))
    earliest = np.full_like(due, horizon.now)
    return Demands(
        interval, np.minimum(due, 12 * horizon.years), first, later, earliest, costs, np.ones_like(due)
    ), outside


def _unlevelled(demands: Demands, is_late: Flags, open_months: Flags) -> Ints:
    """By year, with the late bridges all in the first month and every other inspection as late as it may be."""
    first = np.append(np.flatnonzero(open_months), len(open_months))[0]
    at_once = with_first_in(demands, np.flatnonzero(is_late), np.full(is_late.sum(), first))
    return Leveller(at_once.grouped()[0], len(open_months) // 12).unlevelled


def _table(assets: pl.DataFrame, horizon: Horizon, inspected: Flags, costs: Floats | None) -> pl.DataFrame:
    month, bridge = np.nonzero(inspected.T)
    by_bridge = np.argsort(bridge, kind="stable")
    previous = np.empty_like(month)
    previous[by_bridge] = np.where(np.diff(bridge[by_bridge], prepend=-1) == 0, np.roll(month[by_bridge], 1), -1)
    # The day of a later inspection's due date follows from the day on which the one before it is really done.
    due_month = horizon.first_days(previous + assets["interval_months"].to_numpy()[bridge])
    due = assets["due_date"].gather(bridge).zip_with(pl.Series(previous < 0), due_month.dt.month_end())
    month_names = horizon.first_days(np.arange(inspected.shape[1])).dt.to_string("%Y-%m")
    columns = {
        "asset_id": assets["asset_id"].gather(bridge),
        "name": assets["name"].gather(bridge),
        "year": horizon.first_year + month // 12,
        "month": month_names.gather(month),
        "due_date": due,
        "months_early": horizon.month_of(due) - month,
        "inspection_cost": pl.repeat(None, len(bridge), dtype=pl.Float64, eager=True)
        if costs is None
        else costs[bridge],
    }
    return pl.DataFrame(columns, schema=_SCHEMA)


def _years(
    horizon: Horizon, schedule: Schedule, table: pl.DataFrame, unlevelled: Ints, risk_cost_per_year: float | None
) -> Iterator[CalendarYear]:
    for index, starts in enumerate(horizon.first_days(12 * np.arange(horizon.years))):
        own = table.select("year", "due_date", "inspection_cost").filter(year=horizon.first_year + index)
        left = 1 - horizon.now / 12 if index == 0 else 1
        yield CalendarYear(
            year=horizon.first_year + index,
            starts=starts,
            inspections=own.height,
            unlevelled=unlevelled[index],
            most=schedule.limits[index],
            catching_up=(own["due_date"] < horizon.as_of).sum(),
            inspection_cost=own["inspection_cost"].sum() if table["inspection_cost"].count() else None,
            risk_cost=None if risk_cost_per_year is None else risk_cost_per_year * left,
        )


def _warnings(
    assets: pl.DataFrame, horizon: Horizon, table: pl.DataFrame, outside: Flags, *, warn_of_backlog: bool
) -> Iterator[Notice]:
    if outside.any():
        yield warning("outside_allowed_months", bridges=some_of(assets["asset_id"].filter(outside)))
    in_a_year = horizon.first_days(np.array([horizon.now + 12])).dt.to_string("%Y-%m")[0]
    waiting = table.filter(pl.col("due_date") < horizon.as_of, pl.col("month") >= in_a_year)
    if warn_of_backlog and waiting.height:
        yield warning("overdue_backlog", bridges=some_of(waiting["asset_id"]), month=waiting["month"].max())
