"""From a request to its plan."""

import numpy as np
import polars as pl

from spanlife.core.progress import Progress, part_of
from spanlife.decisions.plan.assets import assets_table, overdue_within_caps, urgent_table
from spanlife.decisions.plan.backtest import backtest
from spanlife.decisions.plan.calendar.study import levelled_calendar
from spanlife.decisions.plan.choice import choose
from spanlife.decisions.plan.forecast import forecast_table
from spanlife.decisions.plan.notices import (
    capacity_warnings,
    law_warnings,
    low_risk_warnings,
    plan_warnings,
    stale_data_warnings,
    stock_warnings,
)
from spanlife.decisions.plan.policies import Policies, present_months
from spanlife.decisions.plan.reasons import reasons_table, with_reasons
from spanlife.decisions.plan.result import (
    CapCount,
    InspectionPlanResult,
    PlannedComponent,
    PlanSummary,
    PolicyFigures,
    UrgentAsset,
)
from spanlife.decisions.plan.roster import Roster
from spanlife.decisions.plan.rules import Cap
from spanlife.decisions.plan.spec import InspectionPlanRequest
from spanlife.decisions.plan.tables import summary_tables
from spanlife.decisions.plan.trend import earlier_condition, present_condition
from spanlife.decisions.stock.inventory import date_of_data
from spanlife.decisions.stock.models import Component, modelled_components, stock_of


def plan(request: InspectionPlanRequest, progress: Progress) -> InspectionPlanResult:
    progress(0)
    scope = request.scope()
    stock = stock_of(request, scope)
    components = list(modelled_components(request, scope, stock, part_of(progress, 0.05, 0.35)))
    roster, allowed = Roster(request, stock, components), np.array(request.allowed_months)
    curves = roster.risk.curves(roster.bridges[roster.optimised], allowed, part_of(progress, 0.35, 0.5))
    choice = choose(request, roster, curves)
    policies, months, present = Policies(request, roster, curves), allowed[choice.index], present_months(roster)
    compared = np.where(present > 0, present, months) if present.any() else None
    comparisons = list(policies.comparisons(compared, part_of(progress, 0.5, 0.6)))
    assets = assets_table(policies, choice, present)
    reasons = reasons_table(roster, assets)
    tables = {"assets": with_reasons(assets, reasons), "unplanned": roster.unplanned(), "retired": roster.retired()}
    summary, urgent = _summary(request, policies.figures(months), tables), urgent_table(assets)
    calendar = levelled_calendar(request, roster, assets, summary.risk_cost_per_year, part_of(progress, 0.6, 0.75))
    skill, skill_warnings = backtest(request, scope, stock, part_of(progress, 0.75, 0.98))
    data_as_of = date_of_data(assets["last_inspection"]) if assets.height else None
    result = InspectionPlanResult(
        summary=summary,
        comparisons=comparisons,
        frontier=policies.frontier(),
        capacity=choice.capacity,
        urgent=[UrgentAsset(**row) for row in urgent.iter_rows(named=True)],
        components=[_described(component, roster) for component in components],
        condition=present_condition(roster),
        earlier_condition=earlier_condition(roster, data_as_of),
        caps=[_counted(cap, roster) for cap in roster.caps],
        calendar=calendar.summary,
        skill=skill,
        data_as_of=data_as_of,
        warnings=[
            *stale_data_warnings(stock.as_of, data_as_of, assets),
            *law_warnings(request, roster, assets),
            *capacity_warnings(request, choice.capacity, summary, calendar.summary),
            *calendar.warnings,
            *stock_warnings(request, roster, assets, tables["unplanned"]),
            *plan_warnings(assets),
            *low_risk_warnings(components, assets),
            *skill_warnings,
            *scope.warnings,
            *request.dataset.report.warnings,
            *(each for component in components for each in component.warnings),
        ],
    )
    details = {"calendar": calendar.table, "reasons": reasons, "forecast": forecast_table(roster, assets)}
    return result.with_tables({**tables, "urgent": urgent, **summary_tables(result), **details})


def _summary(request: InspectionPlanRequest, figures: PolicyFigures, tables: dict[str, pl.DataFrame]) -> PlanSummary:
    flags = ("at_limit", "risk_unknown", "uncertain", "left_inventory")
    flagged = tables["assets"].select(
        *flags,
        not_in_latest_upload=~pl.col("in_latest_upload"),
        left_inventory_at_limit=pl.col("left_inventory") & pl.col("at_limit"),
        left_inventory_overdue=pl.col("left_inventory") & pl.col("overdue"),
        overdue_within_caps=overdue_within_caps(request, tables["assets"]),
    )
    sizes = {name: table.height for name, table in tables.items()}
    return PlanSummary(**dict(figures), **sizes, **flagged.sum().row(0, named=True))


def _counted(cap: Cap, roster: Roster) -> CapCount:
    applies, alone = cap.bridges[roster.bridges], roster.cap_reasons.eq_missing(cap.name).to_numpy()
    return CapCount(cap=cap.name, max_months=cap.months, assets=int(applies.sum()), only_cap_of=int(alone.sum()))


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
