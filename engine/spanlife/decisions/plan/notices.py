"""What the reader should know about the stock and the plan. Warnings about the models come with the models."""

from collections.abc import Iterator

import polars as pl

from spanlife.core.errors import listing
from spanlife.core.notices import Notice
from spanlife.decisions.plan.result import CapacityOutcome, PlanSummary
from spanlife.decisions.plan.spec import CapacityObjective, InspectionPlanRequest
from spanlife.decisions.plan.stock import Stock


def stock_warnings(
    request: InspectionPlanRequest, stock: Stock, assets: pl.DataFrame, unplanned: pl.DataFrame
) -> Iterator[Notice]:
    if unplanned.height:
        reasons = ", ".join(
            f"{reason}: {n:,}" for reason, n in unplanned["reason"].value_counts().sort("reason").rows()
        )
        advice = f"The table `unplanned` says why ({reasons}). They still need inspecting, and are in no total."
        yield from _about("assets_unplanned", unplanned["asset_id"], "Bridges that got no plan", advice)
    if left_out := [ratings.scope.name for ratings in stock.components if ratings.scope.limit is None]:
        message = (
            f"The data also rate {listing(left_out)}, which `components` does not name. They count for `rules`, but "
            "not for the probabilities or the limit state, so a bridge that has them is riskier than is shown."
        )
        yield Notice(code="components_left_out", message=message)
    yield from _about(
        "inspections_after_as_of",
        stock.ids.filter(stock.inspected_later),
        f"Bridges with an inspection dated after {stock.as_of}",
        "Those inspections were left out. Correct their dates, or give a later `as_of`.",
    )
    yield from _about(
        "ratings_before_rebuilding",
        stock.ids.filter(stock.rebuilt),
        "Bridges that were rebuilt, going by `year_built`",
        "Their earlier ratings were not used as their present state.",
    )
    yield from _about(
        "older_ratings",
        assets.filter(pl.col("oldest_rating_date") < pl.col("last_inspection"))["asset_id"],
        "Bridges with a component that their last inspection did not rate",
        "It is aged from its own date, `oldest_rating_date`. The due date counts from the last inspection.",
    )
    yield from _about(
        "not_in_latest_upload",
        assets.filter(~pl.col("in_latest_upload"))["asset_id"],
        "Bridges that the newest upload lacks",
        "They are planned from their last ratings. List in `retired` those that are gone.",
    )
    retired = pl.Series(request.retired, dtype=pl.String).unique(maintain_order=True)
    yield from _about(
        "retired_not_found",
        retired.filter(~retired.is_in(stock.ids.implode())),
        "IDs in `retired` that are not in the data",
        "Check how they are written.",
    )


def plan_warnings(assets: pl.DataFrame) -> Iterator[Notice]:
    yield from _about(
        "risk_unknown",
        assets.filter("risk_unknown")["asset_id"],
        "Bridges with a component of whose way to the limit the data say nothing",
        "They get the shortest interval and no probability, and their unnoticed years are in no total.",
    )
    yield from _about(
        "over_risk_limit",
        assets.filter("over_risk_limit")["asset_id"],
        "Bridges that are over the risk limit even at the shortest interval",
        "Allow a shorter one, or repair or monitor them.",
    )
    if assets["present_months"].is_not_null().any():
        yield from _about(
            "present_frequency_missing",
            assets.filter(pl.col("present_months").is_null())["asset_id"],
            "Bridges with no usable `inspection_frequency_months`",
            "In the comparison `present` they have the plan's interval.",
        )


def capacity_warnings(
    request: InspectionPlanRequest, outcome: CapacityOutcome | None, summary: PlanSummary
) -> Iterator[Notice]:
    if outcome is None or not isinstance(request.objective, CapacityObjective):
        return
    capacity = request.objective.inspections_per_year
    if not outcome.feasible:
        message = (
            f"No plan fits {capacity:,.10g} inspections a year. With every bridge at its longest lawful interval, and "
            f"those at the limit or of unknown risk at the shortest, {outcome.least_inspections_per_year:,.10g} are "
            "needed. That is the plan that is given."
        )
        yield Notice(code="capacity_infeasible", message=message)
    elif (peak := max(summary.workload, key=lambda year: year.inspections)).inspections > capacity + 1:
        message = (
            f"The plan fits the capacity in the long run, but its due dates bunch: {peak.inspections:,} fall in "
            f"{peak.year}. Bring some inspections forward to level the years."
        )
        yield Notice(code="workload_uneven", message=message)


def _about(code: str, ids: pl.Series, who: str, advice: str) -> Iterator[Notice]:
    if len(ids):
        examples = ("such as " if len(ids) > 3 else "") + listing(ids.head(3).to_list())
        yield Notice(code=code, message=f"{who}: {len(ids):,} ({examples}). {advice}")
