"""From a request to its plan."""

import numpy as np
import polars as pl

from spanlife.core.progress import Progress, part_of
from spanlife.decisions.plan.choice import choose
from spanlife.decisions.plan.notices import capacity_warnings, plan_warnings, stock_warnings
from spanlife.decisions.plan.policies import Policies, present_months
from spanlife.decisions.plan.result import (
    InspectionPlanResult,
    PlannedComponent,
    PlanSummary,
    PolicyFigures,
    UrgentAsset,
)
from spanlife.decisions.plan.roster import Roster
from spanlife.decisions.plan.spec import InspectionPlanRequest
from spanlife.decisions.plan.tables import assets_table, summary_tables, urgent_table
from spanlife.decisions.stock.models import Component, modelled_components, stock_of
from spanlife.decisions.stock.risk import StockRisk


def plan(request: InspectionPlanRequest, progress: Progress) -> InspectionPlanResult:
    progress(0)
    scope, caps = request.scope()
    stock = stock_of(request, scope)
    components = list(modelled_components(request, scope, stock, part_of(progress, 0.1, 0.6)))
    roster = Roster(request, stock, components, caps)
    risk, allowed = StockRisk(components, roster.last_day_in_stock), np.array(request.allowed_months)
    curves = risk.curves(roster.bridges[roster.optimised], allowed, part_of(progress, 0.6, 0.8))
    choice = choose(request, roster, curves)
    policies, months, present = Policies(request, roster, risk, curves), allowed[choice.index], present_months(roster)
    compared = np.where(present > 0, present, months) if present.any() else None
    comparisons = list(policies.comparisons(compared, part_of(progress, 0.8, 0.95)))
    assets = assets_table(policies, choice, present)
    tables = {"assets": assets, "unplanned": roster.unplanned(), "retired": roster.retired()}
    summary, urgent = _summary(policies.figures(months), tables), urgent_table(assets)
    warnings = [
        *capacity_warnings(request, choice.capacity, summary),
        *stock_warnings(request, roster, assets, tables["unplanned"]),
        *plan_warnings(assets),
        *scope.warnings,
        *request.dataset.report.warnings,
        *(each for component in components for each in component.warnings),
    ]
    result = InspectionPlanResult(
        summary=summary,
        comparisons=comparisons,
        frontier=policies.frontier(),
        capacity=choice.capacity,
        urgent=[UrgentAsset(**row) for row in urgent.iter_rows(named=True)],
        components=[_described(component, roster) for component in components],
        warnings=warnings,
    )
    return result.with_tables({**tables, "urgent": urgent, **summary_tables(result)})


def _summary(figures: PolicyFigures, tables: dict[str, pl.DataFrame]) -> PlanSummary:
    assets = tables["assets"]
    flagged = assets.select("at_limit", "risk_unknown", "uncertain", not_in_latest_upload=~pl.col("in_latest_upload"))
    sizes = {name: table.height for name, table in tables.items()}
    return PlanSummary(**dict(figures), **sizes, **flagged.sum().row(0, named=True))


def _described(component: Component, roster: Roster) -> PlannedComponent:
    labels, prediction = component.labels, component.prediction
    return PlannedComponent(
        component=component.name,
        assets=int(component.ratings.rated[roster.bridges].sum()),
        limit_state=labels[component.limit],
        at_limit=int(component.at_limit[roster.bridges].sum()),
        cautious_states=[labels[state] for state in prediction.cautious_states] if prediction else [],
        model=component.model.summary if component.model else None,
    )
