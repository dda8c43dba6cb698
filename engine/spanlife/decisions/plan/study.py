"""From a request to its plan."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from spanlife.core.notices import Notice
from spanlife.core.progress import Progress, part_of
from spanlife.decisions.plan.choice import choose
from spanlife.decisions.plan.components import Component, component_of
from spanlife.decisions.plan.fitting import FoundModel, find_model
from spanlife.decisions.plan.notices import capacity_warnings, plan_warnings, stock_warnings
from spanlife.decisions.plan.policies import Policies, present_months
from spanlife.decisions.plan.result import (
    InspectionPlanResult,
    PlannedComponent,
    PlanSummary,
    PolicyFigures,
    UrgentAsset,
)
from spanlife.decisions.plan.risk import StockRisk
from spanlife.decisions.plan.roster import Roster
from spanlife.decisions.plan.scope import scope_of
from spanlife.decisions.plan.spec import InspectionPlanRequest
from spanlife.decisions.plan.stock import Stock
from spanlife.decisions.plan.tables import assets_table, summary_tables, urgent_table


def plan(request: InspectionPlanRequest, progress: Progress) -> InspectionPlanResult:
    assert request.as_of is not None
    progress(0)
    scope = scope_of(request)
    stock = Stock(request.dataset, scope.components, request.as_of)
    modelled = list(_modelled(request, stock, part_of(progress, 0.1, 0.6)))
    components = [component for component, _ in modelled]
    roster = Roster(request, stock, components)
    risk, allowed = StockRisk(components, roster.last_day_in_stock), np.array(request.allowed_months)
    curves = risk.curves(roster.bridges[roster.free], allowed, part_of(progress, 0.6, 0.8))
    choice = choose(request, roster, curves)
    policies, months, present = Policies(request, roster, risk, curves), allowed[choice.index], present_months(roster)
    compared = np.where(present > 0, present, months) if present.any() else None
    comparisons = list(policies.comparisons(compared, part_of(progress, 0.8, 0.95)))
    assets = assets_table(policies, choice, present)
    tables = {"assets": assets, "unplanned": roster.unplanned(), "retired": roster.retired()}
    summary, urgent = _summary(policies.figures(months), tables), urgent_table(assets)
    warnings = [
        *capacity_warnings(request, choice.capacity, summary),
        *stock_warnings(request, stock, assets, tables["unplanned"]),
        *plan_warnings(assets),
        *scope.warnings,
        *request.dataset.report.warnings,
        *(warning for component, found in modelled for warning in (*component.warnings, *found.warnings)),
    ]
    result = InspectionPlanResult(
        summary=summary,
        comparisons=comparisons,
        frontier=policies.frontier(),
        capacity=choice.capacity,
        urgent=[UrgentAsset(**row) for row in urgent.iter_rows(named=True)],
        components=[_described(component, found, roster) for component, found in modelled],
        warnings=_without_repeats(warnings),
    )
    return result.with_tables({**tables, "urgent": urgent, **summary_tables(result)})


def _modelled(
    request: InspectionPlanRequest, stock: Stock, progress: Progress
) -> Iterator[tuple[Component, FoundModel]]:
    planned = [ratings for ratings in stock.components if ratings.scope.limit is not None]
    for done, ratings in enumerate(planned):
        found = find_model(request, ratings.scope, part_of(progress, done / len(planned), (done + 0.95) / len(planned)))
        spec = (request.components or {}).get(ratings.scope.name)
        yield component_of(stock, ratings, found.built, getattr(spec, "covariate_values", {})), found


def _summary(figures: PolicyFigures, tables: dict[str, pl.DataFrame]) -> PlanSummary:
    assets = tables["assets"]
    flagged = assets.select("at_limit", "risk_unknown", "uncertain", not_in_latest_upload=~pl.col("in_latest_upload"))
    sizes = {name: table.height for name, table in tables.items()}
    return PlanSummary(**dict(figures), **sizes, **flagged.sum().row(0, named=True))


def _described(component: Component, found: FoundModel, roster: Roster) -> PlannedComponent:
    assert component.ratings.scope.scale is not None
    labels = component.ratings.scope.scale.labels
    return PlannedComponent(
        component=component.name,
        assets=int(component.ratings.rated[roster.bridges].sum()),
        limit_state=labels[component.limit],
        at_limit=int(component.at_limit[roster.bridges].sum()),
        cautious_states=[labels[state] for state in component.cautious_states],
        model=found.built.summary if found.built else None,
    )


def _without_repeats(warnings: list[Notice]) -> list[Notice]:
    return list({(warning.code, warning.message): warning for warning in warnings}.values())
