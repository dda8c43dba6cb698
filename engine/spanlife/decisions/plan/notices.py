"""What the reader should know about the stock and the plan. Warnings about the models come with the models."""

from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl

from spanlife.core.notices import Notice, warning
from spanlife.decisions.plan.result import CapacityOutcome, PlanCalendar, PlanSummary
from spanlife.decisions.plan.roster import Roster
from spanlife.decisions.plan.spec import CapacityObjective, InspectionPlanRequest
from spanlife.decisions.stock.inventory import retired_ids
from spanlife.decisions.stock.models import Component
from spanlife.decisions.stock.naming import some_of

STALE_DAYS, STALE_SHARE = 183, 0.25
"""Data are stale once they are this old, and this share of the bridges has fallen overdue since they end."""
ALWAYS_STALE_DAYS = 731
LOW_RISK = 0.01


def stock_warnings(
    request: InspectionPlanRequest, roster: Roster, assets: pl.DataFrame, unplanned: pl.DataFrame
) -> Iterator[Notice]:
    stock = roster.stock
    if unplanned.height:
        reasons = [f"{reason}: {n:,}" for reason, n in unplanned["reason"].value_counts().sort("reason").rows()]
        yield warning("assets_unplanned", bridges=some_of(unplanned["asset_id"]), reasons=reasons)
    if roster.left_out:
        yield warning("components_left_out", names=[ratings.name for ratings in roster.left_out])
    if len(ids := stock.ids.filter(stock.inspected_later)):
        yield warning("inspections_after_as_of", as_of=stock.as_of, bridges=some_of(ids))
    if len(ids := stock.ids.filter(stock.rebuilt)):
        yield warning("ratings_before_rebuilding", bridges=some_of(ids))
    if len(ids := assets.filter(pl.col("oldest_rating_date") < pl.col("last_inspection"))["asset_id"]):
        yield warning("older_ratings", bridges=some_of(ids))
    if len(ids := assets.filter("left_inventory")["asset_id"]):
        yield warning("not_in_latest_upload.left_inventory", bridges=some_of(ids))
    if len(ids := assets.filter(~pl.col("in_latest_upload") & ~pl.col("left_inventory"))["asset_id"]):
        yield warning("not_in_latest_upload", bridges=some_of(ids))
    retired = retired_ids(request)
    if len(ids := retired.filter(~retired.is_in(stock.ids.implode()))):
        yield warning("retired_not_found", bridges=some_of(ids))


def stale_data_warnings(as_of: date, data_as_of: date | None, assets: pl.DataFrame) -> Iterator[Notice]:
    if data_as_of is None or (as_of - data_as_of).days < STALE_DAYS:
        return
    standing = assets.filter(~pl.col("left_inventory"))
    fell_due_since = (standing["overdue"] & (standing["due_date"] > data_as_of)).sum()
    if fell_due_since > STALE_SHARE * standing.height or (as_of - data_as_of).days > ALWAYS_STALE_DAYS:
        yield warning(
            "stale_data", data_as_of=data_as_of, as_of=as_of, overdue=standing["overdue"].sum(), bridges=standing.height
        )


def law_warnings(request: InspectionPlanRequest, roster: Roster, assets: pl.DataFrame) -> Iterator[Notice]:
    if request.regulation:
        yield from request.regulation.warnings(roster.stock, assets)
    elif len(ids := assets.filter(pl.col("cap_months").is_null())["asset_id"]):
        yield warning("no_regulation", bridges=some_of(ids))
    if len(ids := assets.filter(pl.col("condition") == "poor", ~pl.col("at_limit"))["asset_id"]):
        yield warning("poor_before_limit", bridges=some_of(ids))


def plan_warnings(assets: pl.DataFrame) -> Iterator[Notice]:
    if len(ids := assets.filter("risk_unknown")["asset_id"]):
        yield warning("risk_unknown", bridges=some_of(ids))
    if len(ids := assets.filter("over_risk_limit")["asset_id"]):
        yield warning("over_risk_limit", bridges=some_of(ids))
    if 0 < len(ids := assets.filter(pl.col("present_months").is_null())["asset_id"]) < assets.height:
        yield warning("present_frequency_missing", bridges=some_of(ids))


def low_risk_warnings(components: Sequence[Component], assets: pl.DataFrame) -> Iterator[Notice]:
    count = (assets["probability"] < LOW_RISK).sum()
    if count and any(each.model and each.model.summary.stock for each in components):
        yield warning("low_risks_rough", count=count, limit=LOW_RISK)


def capacity_warnings(
    request: InspectionPlanRequest, outcome: CapacityOutcome | None, summary: PlanSummary, calendar: PlanCalendar | None
) -> Iterator[Notice]:
    if outcome is None or not isinstance(request.objective, CapacityObjective):
        return
    capacity = request.objective.inspections_per_year
    if not outcome.feasible:
        yield warning("capacity_infeasible", capacity=capacity, needed=outcome.least_inspections_per_year)
    elif (
        calendar is None
        and (peak := max(summary.workload, key=lambda year: year.inspections)).inspections > capacity + 1
    ):
        yield warning("workload_uneven", inspections=peak.inspections, year=peak.year)
