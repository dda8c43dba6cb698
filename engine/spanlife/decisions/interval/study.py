"""Compares the intervals, and explains the best one."""

import math
from collections.abc import Sequence

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats
from spanlife.core.notices import warning
from spanlife.core.progress import Progress, part_of
from spanlife.corrosion.law import Timetable
from spanlife.corrosion.members import CorrodingMember
from spanlife.corrosion.model import CorrosionModel
from spanlife.corrosion.survey import years_after
from spanlife.corrosion.updates import Updates
from spanlife.decisions.interval.costs import Pricing, optimum, timetable_of, tree_of
from spanlife.decisions.interval.curves import Curves
from spanlife.decisions.interval.importance import MemberImportance
from spanlife.decisions.interval.next_readings import members_to_measure
from spanlife.decisions.interval.notices import notices
from spanlife.decisions.interval.result import InspectionIntervalResult, IntervalOutcome, MemberRisk, RiskInYear
from spanlife.decisions.interval.sensitivity import on_other_curves, on_the_same_curves
from spanlife.decisions.interval.spec import InspectionIntervalRequest
from spanlife.decisions.interval.timetables import better_start, compare, years_to_wait

NEAR_OPTIMAL = 1.01
FAN_YEARS_AHEAD = 40


def study(request: InspectionIntervalRequest, progress: Progress) -> InspectionIntervalResult:
    main_share = 0.4 if request.sensitivity else 1.0
    main, variants = part_of(progress, 0, main_share), part_of(progress, main_share, 1)
    tree = tree_of(request, part_of(main, 0, 0.03))
    model = CorrosionModel(request, part_of(main, 0.03, 0.15))
    pricing = Pricing(request, tree, Curves(request, model.laws, part_of(main, 0.15, 0.3)))
    updates = Updates(model)
    result = _as_requested(pricing, updates, part_of(main, 0.3, 1))
    if request.sensitivity:
        thresholds = on_the_same_curves(pricing, result.intervals, part_of(variants, 0, 0.2))
        del pricing  # Other curves need as much memory again.
        calibration, *others = on_other_curves(request, tree, model, part_of(variants, 0.2, 1))
        result.sensitivity = [calibration, *thresholds, *others]
    result.warnings = [*notices(request, result), *result.warnings, *updates.warnings(), *model.warnings()]
    return result


def _as_requested(pricing: Pricing, updates: Updates, progress: Progress) -> InspectionIntervalResult:
    request, model = pricing.request, updates.model
    outcomes = compare(pricing, part_of(progress, 0, 0.5))
    best = optimum(outcomes)
    detailed = best or _least_risky(request, outcomes)
    timetable, wait = timetable_of(detailed), years_to_wait(pricing)
    earlier, is_settled = None, True
    if request.first_inspection is None:
        earlier, is_settled = better_start(pricing, best, part_of(progress, 0.5, 0.8))
    importance = _importance(pricing, model, timetable, part_of(progress, 0.8, 0.9))
    result = InspectionIntervalResult(
        optimal_interval_years=best.interval_years if best else None,
        first_inspection_years=best.first_inspection_years if best else None,
        near_optimal_intervals_years=[
            each.interval_years
            for each in outcomes
            if each.meets_risk_limit and each.total_cost <= NEAR_OPTIMAL * detailed.total_cost
        ],
        earlier_start=earlier,
        next_inspection_years=wait,
        next_inspection_date=None if wait is None else years_after(request.start_date, wait),
        detailed_interval_years=detailed.interval_years,
        repair_model=request.repair_model,
        intervals=outcomes,
        risk_over_time=_risk_over_time(pricing, timetable),
        members=_member_risks(model, importance.monitoring_benefits),
        members_to_measure=members_to_measure(
            pricing, model.laws, timetable, importance.early_slopes, part_of(progress, 0.9, 1)
        ),
        sensitivity=[],
        groups=model.summaries(),
        warnings=[] if earlier or is_settled else [warning("first_inspection_unchecked")],
    )
    result._series = {**_reading_tables(updates, importance.risk_cost_changes), "geometry": _geometry(model.members)}
    return result


def _least_risky(request: InspectionIntervalRequest, outcomes: list[IntervalOutcome]) -> IntervalOutcome:
    by_worst_year = request.risk_limit is not None and request.risk_limit.statistic == "max"
    return min(outcomes, key=lambda each: each.max_annual_risk if by_worst_year else each.mean_annual_risk)


def _importance(pricing: Pricing, model: CorrosionModel, timetable: Timetable, progress: Progress) -> MemberImportance:
    request, unseen = pricing.request, None
    if model.laws.own:
        unseen = Pricing(
            request, pricing.tree, Curves(request, model.laws.without_readings(), progress, pricing.curves)
        )
    return MemberImportance(pricing, timetable, unseen)


def _risk_over_time(pricing: Pricing, timetable: Timetable) -> list[RiskInYear]:
    loads, by_load = pricing.request.loads, pricing.annual_risks(pricing.repairs.under(timetable))
    return [
        RiskInYear(
            year=year,
            annual_risk=sum(risks),
            annual_risk_by_load=dict(zip(loads, risks, strict=True)),
            unattended_risk=unattended,
        )
        for year, (risks, unattended) in enumerate(
            zip(by_load.T.tolist(), pricing.unattended_risks.tolist(), strict=True), 1
        )
    ]


def _member_risks(model: CorrosionModel, benefits: Floats) -> list[MemberRisk]:
    shares = benefits / benefits.sum() if benefits.sum() else np.zeros_like(benefits)
    return [
        MemberRisk(**model.describe(member), monitoring_benefit=benefit, risk_share=share)
        for member, benefit, share in zip(model.members, benefits.tolist(), shares.tolist(), strict=True)
    ]


def _reading_tables(updates: Updates, changes: Floats) -> dict[str, pl.DataFrame]:
    """The fans are those of the members whose readings raise the risk most, and move it most either way."""
    model = updates.model
    change_of = dict(zip((member.member_id for member in model.members), changes.tolist(), strict=True))
    ranked = sorted(model.seen_members, key=lambda member: -change_of[member.member_id])
    charted = ranked[:1] + sorted(ranked[1:], key=lambda member: -abs(change_of[member.member_id]))[:2]
    oldest = max((member.age_years for member in charted), default=0)
    own = pl.Series("risk_cost_change", [change_of[member.member_id] for member in model.seen_members], pl.Float64)
    return {
        "readings": updates.readings_table(),
        "updates": updates.member_table().with_columns(own).sort(own.abs(), descending=True, maintain_order=True),
        "member_fans": updates.fan_table(
            charted, math.ceil(oldest + min(FAN_YEARS_AHEAD, model.request.horizon_years))
        ),
    }


def _geometry(members: Sequence[CorrodingMember]) -> pl.DataFrame:
    columns = [f"{end}_{axis}_m" for end in ("start", "end") for axis in "xyz"]
    rows = [(m.member_id, *[*m.start_m, 0.0][:3], *[*m.end_m, 0.0][:3]) for m in members if m.start_m and m.end_m]
    return pl.DataFrame(rows, {"member_id": pl.String, **dict.fromkeys(columns, pl.Float64)}, orient="row")
