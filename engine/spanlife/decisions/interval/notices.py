"""What a reader should know before acting on an optimal interval."""

from collections.abc import Iterator

from spanlife.core.notices import Notice, warning
from spanlife.corrosion.settings import is_changed
from spanlife.decisions.interval.result import InspectionIntervalResult, IntervalOutcome
from spanlife.decisions.interval.sensitivity import NONE_MEETS_LIMIT
from spanlife.decisions.interval.spec import USUAL_TRIGGER, InspectionIntervalRequest
from spanlife.messages import Message
from spanlife.structure.fault_tree.spec import fault_tree_of

HIGH_ANNUAL_RISK = 0.1
EVERYDAY_LOAD = 0.5


def notices(request: InspectionIntervalRequest, result: InspectionIntervalResult) -> list[Notice]:
    detailed = result.intervals[request.intervals_years.index(result.detailed_interval_years)]
    return [
        *_on_the_answer(request, result, detailed),
        *_on_the_first_inspection(request, result, detailed),
        *_on_sensitivity(result),
        *(_on_reset(request) if request.repair_model == "reset" else _on_renewal(request)),
        *_on_loads(request, result, detailed),
        *_on_inputs(request),
    ]


def _on_the_answer(
    request: InspectionIntervalRequest, result: InspectionIntervalResult, detailed: IntervalOutcome
) -> Iterator[Notice]:
    best, intervals = result.optimal_interval_years, request.intervals_years
    years, worst = detailed.interval_years, detailed.max_annual_risk
    if best is None:
        yield warning("risk_limit_not_met", mean_risk=detailed.mean_annual_risk, max_risk=worst, interval_years=years)
    elif best in (intervals[0], intervals[-1]):
        yield warning("optimum_at_edge", shortest_years=intervals[0], longest_years=intervals[-1])
    if worst == 0:
        yield warning("zero_risk", interval_years=years)
    elif worst > HIGH_ANNUAL_RISK:
        yield warning("high_risk", max_risk=worst, interval_years=years)


def _on_the_first_inspection(
    request: InspectionIntervalRequest, result: InspectionIntervalResult, detailed: IntervalOutcome
) -> Iterator[Notice]:
    if earlier := result.earlier_start:
        first, interval = earlier.first_inspection_years, earlier.interval_years
        if result.optimal_interval_years is None:
            yield warning("earlier_first_inspection.meets_limit", first_years=first, interval_years=interval)
        else:
            saving = 1 - earlier.total_cost / detailed.total_cost
            yield warning("earlier_first_inspection", first_years=first, interval_years=interval, saving=saving)
    wait, planned = result.next_inspection_years, result.first_inspection_years
    if wait and (names := request.survey.with_fixed_ages):
        yield warning("ages_fixed", names=names, as_of=request.start_date)
    if wait == 0 and request.risk_limit:
        yield warning("inspect_now", risk=result.risk_over_time[0].annual_risk, limit=request.risk_limit.annual_risk)
    elif wait is not None and planned is not None and wait < min(planned, request.horizon_years):
        yield warning("first_inspection_late", wait_years=wait, first_years=planned)


def _on_sensitivity(result: InspectionIntervalResult) -> Iterator[Notice]:
    moved = [
        Message("interval.optimum_with", optimum=_years(row.optimal_interval_years), choice=row.choice, value=row.value)
        for row in result.sensitivity
        if row.choice != "readings"
        and row.note in (None, NONE_MEETS_LIMIT)
        and row.optimal_interval_years != result.optimal_interval_years
    ]
    if moved:
        yield warning("optimum_sensitive", optimum=_years(result.optimal_interval_years), others=moved)


def _years(optimum: int | None) -> Message:
    return Message("interval.no_optimum") if optimum is None else Message("interval.optimum", years=optimum)


def _on_reset(request: InspectionIntervalRequest) -> Iterator[Notice]:
    yield warning("reset_model", threshold=request.reset_threshold)
    if request.risk_limit is not None:
        yield warning("risk_limit_under_reset")
    if request.trigger_fraction is not None or request.costs.preventive_repair is not None:
        yield warning("unused_setting.renewal_only")


def _on_renewal(request: InspectionIntervalRequest) -> Iterator[Notice]:
    trigger, has_price = request.trigger_fraction, request.costs.preventive_repair is not None
    if is_changed(request, "reset_threshold"):
        yield warning("unused_setting.reset_only")
    if trigger is None:
        yield warning("no_trigger", usual=USUAL_TRIGGER)
        if has_price:
            yield warning("unused_setting.no_trigger")
        return
    if not has_price:
        yield warning("preventive_cost_assumed")
    lowest = {member.member_id: min(member.limits.values()) for member in request.member_rows if member.limits}
    if late := [name for name, limit in lowest.items() if limit <= trigger]:
        yield warning("trigger_above_limit", names=late, trigger=trigger, lowest=min(lowest.values()))


def _on_loads(
    request: InspectionIntervalRequest, result: InspectionIntervalResult, detailed: IntervalOutcome
) -> Iterator[Notice]:
    limited = {load for member in request.member_rows for load in member.limits}
    if idle := [*(load for load in request.loads if load not in limited), *request.idle_positions]:
        yield warning("unused_load", names=idle)
    everyday = [load for load, chance in request.loads.items() if chance >= EVERYDAY_LOAD and load in limited]
    if len(everyday) > 1:
        yield warning("loads_added", names=everyday)
    if detailed.max_annual_risk > 1:
        yield warning("risk_above_one", max_risk=detailed.max_annual_risk, interval_years=detailed.interval_years)
    elif above := [row for row in result.intervals if row.max_annual_risk > 1]:
        worst = max(row.max_annual_risk for row in above)
        yield warning("risk_above_one.elsewhere", max_risk=worst, interval_years=above[0].interval_years)


def _on_inputs(request: InspectionIntervalRequest) -> Iterator[Notice]:
    first, horizon = request.first_inspection, request.horizon_years
    if isinstance(first, int) and first > horizon:
        yield warning("interval_beyond_horizon.first", first_years=first)
    elif first is None and (beyond := [interval for interval in request.intervals_years if interval > horizon]):
        yield warning("interval_beyond_horizon", interval_years=beyond[0])
    if request.fault_tree is None:
        return
    tree = fault_tree_of(request.fault_tree)
    yield from tree.warnings
    events = set(tree.basic_events)
    if left_out := [member.member_id for member in request.member_rows if member.member_id not in events]:
        yield warning("not_in_fault_tree", names=left_out)
    if tree.probabilities:
        yield warning("unused_setting.tree_probabilities")
