"""The table of planned bridges, and the most urgent of them."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats, Ints
from spanlife.decisions.plan.choice import Choice, first_that_applies
from spanlife.decisions.plan.dates import due_dates, is_overdue
from spanlife.decisions.plan.policies import Policies
from spanlife.decisions.plan.result import UrgentAsset
from spanlife.decisions.plan.spec import InspectionPlanRequest
from spanlife.decisions.stock.inventory import condition_classes
from spanlife.decisions.stock.models import Component
from spanlife.records.condition import CONDITION_CLASSES
from spanlife.records.stock import NEVER, dates_of, day_number

URGENT_KNOWN, URGENT_CLOSED, URGENT_LIKELY = 20, 10, 20


def assets_table(policies: Policies, choice: Choice, present: Ints) -> pl.DataFrame:
    request, roster, curves = policies.request, policies.roster, policies.curves
    stock, bridges, components = roster.stock, roster.bridges, roster.components
    optimised, before_limit = roster.optimised, roster.optimised & ~roster.at_limit
    months = np.array(request.allowed_months)[choice.index]

    def chosen(by_interval: Floats) -> Floats:
        figures = np.full(len(bridges), np.nan)
        figures[optimised] = by_interval[np.arange(len(by_interval)), choice.index[optimised]]
        return figures

    def or_at_limit(figures: Floats) -> pl.Series:
        return pl.Series(np.where(roster.at_limit, 1.0, figures), nan_to_null=True)

    # How far each component's rating is past its limit, or short of it.
    margins = np.array(
        [np.where(c.ratings.rated, stock.severity(c.ratings) - c.limit, -np.inf)[bridges] for c in components]
    )
    governing = np.where(
        roster.unknown, np.argmax([c.unknown[bridges] for c in components], axis=0), margins.argmax(axis=0)
    )
    governing[before_limit] = chosen(curves.governing.astype(float))[before_limit]
    rows = np.array([component.ratings.row[bridges] for component in components])
    days = np.array([component.ratings.day[bridges] for component in components])
    last, each = dates_of(roster.last_day), np.arange(len(bridges))
    due, now = due_dates(last, months), np.full(len(bridges), np.nan)
    now[before_limit] = roster.risk.to_limit.probability_on(bridges[before_limit], day_number(stock.as_of))
    unnoticed = np.where(roster.at_limit & ~optimised, 0, chosen(curves.unnoticed_years) * 12 / months)
    flags = {
        "at_limit": roster.at_limit,
        "risk_unknown": roster.unknown,
        "over_risk_limit": choice.over_risk_limit,
        "overdue": is_overdue(request, due, months),
    }
    assets = pl.DataFrame(
        {
            "asset_id": stock.ids.gather(bridges),
            "status": first_that_applies({**flags, "ok": np.ones_like(optimised)}),
            "interval_months": months,
            "bound_by": choice.bound_by,
            "last_inspection": last,
            "due_date": due,
            "probability": or_at_limit(chosen(curves.probability)),
            "probability_now": or_at_limit(now),
            "unnoticed_years_per_year": pl.Series(unnoticed, nan_to_null=True),
            "governing_component": pl.Series([component.name for component in components]).gather(governing),
            "rating": stock.at(rows[governing, each], "rating"),
            **flags,
            "uncertain": (roster.risk.uncertain[bridges] & (optimised | roster.unknown)) | choice.shortened_by_bound,
            "in_latest_upload": stock.in_latest_upload.gather(bridges),
            "oldest_rating_date": dates_of(np.where(rows >= 0, days, roster.last_day).min(axis=0)),
            "components_left_out": sum((ratings.rated[bridges] for ratings in roster.left_out), np.zeros_like(bridges)),
            "cap_months": _whole(np.where(np.isfinite(roster.cap_months), roster.cap_months, np.nan)),
            "present_months": _whole(np.where(present > 0, present, np.nan)),
            **roster.descriptions[bridges].to_dict(),
            "left_inventory": roster.left_inventory,
            "condition": pl.Series(CONDITION_CLASSES).gather(condition_classes(components)[bridges]),
            "probability_upper": or_at_limit(chosen(curves.upper_bound)),
            "probability_of_last_state": pl.Series(
                np.where(roster.at_limit, chosen(curves.probability), np.nan), nan_to_null=True
            ),
            "cap_reasons": roster.cap_reasons,
            "repair_due": _repair_due(request, components, bridges),
        }
    )
    return assets.with_columns(urgency_rank=_urgency_rank(assets, margins[governing, each]))


def overdue_within_caps(request: InspectionPlanRequest, assets: pl.DataFrame) -> pl.Series:
    """The standing bridges that are overdue only because the plan chose a shorter interval than their cap."""
    months = assets["cap_months"].fill_null(assets["interval_months"]).to_numpy()
    past_cap = pl.Series(is_overdue(request, due_dates(assets["last_inspection"], months), months))
    return assets["overdue"] & ~assets["left_inventory"] & ~past_cap


def _whole(numbers: Floats) -> pl.Series:
    return pl.Series(numbers, nan_to_null=True).cast(pl.Int64)


def _repair_due(request: InspectionPlanRequest, components: Sequence[Component], bridges: Ints) -> pl.Series:
    """From the earliest of the latest ratings that are at the regulation's limit state."""
    years = request.regulation.repair_within_years if request.regulation else None
    found = [
        dates_of(np.where(c.ratings.state >= limit, c.ratings.day, NEVER)[bridges]).alias(c.name)
        for c in components
        if years and c.ratings.scale and (limit := request.legal_limit(c.name, c.ratings.scale))
    ]
    if not found:
        return dates_of(np.full(len(bridges), NEVER))
    return pl.DataFrame(found).select(pl.min_horizontal(pl.all()).dt.offset_by(f"{years}y")).to_series()


def _urgency_rank(assets: pl.DataFrame, margins: Floats) -> pl.Series:
    """From 1, by how bad the governing rating is, then by risk and traffic. Those that left the inventory are last."""
    risk = pl.coalesce("probability_of_last_state", "probability_now", 1)
    keys = [
        ~pl.col("left_inventory"),
        pl.lit(pl.Series(margins)),
        risk,
        pl.col("traffic").fill_null(-1),
        -pl.col("due_date").cast(pl.Int64),
    ]
    order = assets.select(pl.arg_sort_by(keys, descending=True, maintain_order=True)).to_series().to_numpy()
    return pl.Series(np.argsort(order) + 1)


def urgent_table(assets: pl.DataFrame) -> pl.DataFrame:
    """Each kind has its own places, so that closed bridges cannot crowd out open ones, nor known ones the unnoticed."""
    known, closed = pl.col("at_limit") | pl.col("risk_unknown"), pl.col("closed")
    standing = assets.lazy().filter(~pl.col("left_inventory"))
    kinds = [
        standing.filter(known & ~closed).bottom_k(URGENT_KNOWN, by="urgency_rank"),
        standing.filter(known & closed).bottom_k(URGENT_CLOSED, by="urgency_rank"),
        standing.filter(~known).top_k(URGENT_LIKELY, by=["probability_now", "urgency_rank"], reverse=[False, True]),
    ]
    return pl.concat(kinds).sort("urgency_rank").select(list(UrgentAsset.model_fields)).collect()
