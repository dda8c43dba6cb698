"""The plan's tables."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats, Ints
from spanlife.decisions.plan.choice import Choice, first_that_applies
from spanlife.decisions.plan.policies import Policies, due_dates
from spanlife.decisions.plan.result import InspectionPlanResult, UrgentAsset
from spanlife.decisions.plan.roster import Roster
from spanlife.decisions.stock.models import Component
from spanlife.records.stock import dates_of, day_number

URGENT_KNOWN, URGENT_LIKELY = 10, 20

_POLICY_COLUMNS = {
    "policy": pl.String,
    "inspections_per_year": pl.Float64,
    "unnoticed_years_per_year": pl.Float64,
    "least_unnoticed_years_per_year": pl.Float64,
    "cost_per_year": pl.Float64,
    "overdue": pl.Int64,
    "over_risk_limit": pl.Int64,
    "over_cap": pl.Int64,
    "within_caps": pl.Boolean,
}
_COMPONENT_COLUMNS = {
    "component": pl.String,
    "method": pl.String,
    "assets": pl.Int64,
    "limit_state": pl.String,
    "at_limit": pl.Int64,
    "cautious_states": pl.String,
}


def assets_table(policies: Policies, choice: Choice, present: Ints) -> pl.DataFrame:
    roster, curves, components = policies.roster, policies.curves, policies.risk.components
    stock, bridges, optimised = roster.stock, roster.bridges, roster.optimised
    months = np.array(policies.request.allowed_months)[choice.index]
    chosen = np.arange(optimised.sum()), choice.index[optimised]
    governing = _governing_without_risk(components, roster)
    governing[optimised] = curves.governing[chosen]
    rows = np.array([component.ratings.row[bridges] for component in components])
    days = np.array([component.ratings.day[bridges] for component in components])
    last = dates_of(roster.last_day)
    due = due_dates(last, months)
    overdue = (due < stock.as_of).to_numpy()
    flags = {
        "at_limit": roster.at_limit,
        "risk_unknown": roster.unknown,
        "over_risk_limit": choice.over_risk_limit,
        "overdue": overdue,
    }
    left_out = [ratings.rated[bridges] for ratings in roster.left_out]
    return pl.DataFrame(
        {
            "asset_id": stock.ids.gather(bridges),
            "status": first_that_applies({**flags, "ok": np.ones_like(optimised)}),
            "interval_months": months,
            "bound_by": choice.bound_by,
            "last_inspection": last,
            "due_date": due,
            "probability": _for_all(roster, curves.probability[chosen], 1.0),
            "probability_now": _for_all(
                roster, policies.risk.probability_on(bridges[optimised], day_number(stock.as_of)), 1
            ),
            "unnoticed_years_per_year": _for_all(roster, curves.unnoticed_years[chosen] * 12 / months[optimised], 0),
            "governing_component": pl.Series([component.name for component in components]).gather(governing),
            "rating": stock.at(rows[governing, np.arange(len(bridges))], "rating"),
            **flags,
            "uncertain": np.any([component.uncertain[bridges] for component in components], axis=0) & ~roster.at_limit,
            "in_latest_upload": stock.in_latest_upload.gather(bridges),
            "oldest_rating_date": dates_of(np.where(rows >= 0, days, roster.last_day).min(axis=0)),
            "components_left_out": sum(left_out, np.zeros_like(bridges)),
            "cap_months": _whole(np.where(np.isfinite(roster.cap_months), roster.cap_months, np.nan)),
            "present_months": _whole(np.where(present > 0, present, np.nan)),
        }
    )


def _governing_without_risk(components: Sequence[Component], roster: Roster) -> Ints:
    """The component that is furthest past its limit, or else one that has no model."""
    ranks = [np.where(c.at_limit, 2 + c.ratings.state - c.limit, c.unknown)[roster.bridges] for c in components]
    return np.asarray(np.argmax(ranks, axis=0))


def _for_all(roster: Roster, of_optimised: Floats, at_limit: float) -> pl.Series:
    figures = np.where(roster.at_limit, at_limit, np.nan)
    figures[roster.optimised] = of_optimised
    return pl.Series(figures, nan_to_null=True)


def _whole(numbers: Floats) -> pl.Series:
    return pl.Series(numbers, nan_to_null=True).cast(pl.Int64)


def urgent_table(assets: pl.DataFrame) -> pl.DataFrame:
    """Ranked by probability alone, it would hold only bridges that are already known to be at the limit."""
    known, listed = pl.col("at_limit") | pl.col("risk_unknown"), list(UrgentAsset.model_fields)
    first = assets.lazy().filter(known).select(listed).sort("due_date", "asset_id")
    then = assets.lazy().filter(~known).select(listed).sort("probability_now", "asset_id", descending=[True, False])
    return pl.concat([first.head(URGENT_KNOWN), then.head(URGENT_LIKELY)]).collect()


def summary_tables(result: InspectionPlanResult) -> dict[str, pl.DataFrame]:
    plan = {**result.summary.model_dump(), "policy": "plan", "within_caps": True}
    policies = [plan, *(policy.model_dump() for policy in result.comparisons)]

    def by_policy(field: str, *columns: str) -> pl.DataFrame:
        rows = [{"policy": policy["policy"], **row} for policy in policies for row in policy[field]]
        return pl.DataFrame(rows, schema={"policy": pl.String, **dict.fromkeys(columns, pl.Int64)})

    components = [
        {**dict(c), "method": c.model.method if c.model else None, "cautious_states": ", ".join(c.cautious_states)}
        for c in result.components
    ]
    return {
        "comparison": pl.DataFrame([{n: p.get(n) for n in _POLICY_COLUMNS} for p in policies], schema=_POLICY_COLUMNS),
        "intervals": by_policy("by_interval", "interval_months", "assets"),
        "workload": by_policy("workload", "year", "inspections"),
        "frontier": pl.DataFrame([point.model_dump() for point in result.frontier]),
        "components": pl.DataFrame([{n: c[n] for n in _COMPONENT_COLUMNS} for c in components], _COMPONENT_COLUMNS),
    }
