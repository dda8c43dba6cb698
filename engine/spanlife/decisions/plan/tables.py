"""The plan's small tables, which repeat its result."""

import polars as pl

from spanlife.core.tables import typed_table
from spanlife.decisions.plan.result import (
    CalendarYear,
    CapCount,
    ConditionShare,
    InspectionPlanResult,
    SkillBand,
)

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
    "inspection_cost_per_year": pl.Float64,
    "risk_cost_per_year": pl.Float64,
}
_COMPONENT_COLUMNS = {
    "component": pl.String,
    "method": pl.String,
    "assets": pl.Int64,
    "limit_state": pl.String,
    "at_limit": pl.Int64,
    "cautious_states": pl.String,
}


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
        "condition": typed_table(ConditionShare, result.condition),
        "caps": typed_table(CapCount, result.caps),
        "calendar_years": typed_table(CalendarYear, result.calendar.years if result.calendar else ()),
        "skill": typed_table(SkillBand, result.skill.bands if result.skill else ()),
    }
