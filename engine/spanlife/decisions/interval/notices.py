"""What a reader should know before acting on an optimal interval."""

from collections.abc import Iterator

from spanlife.core.notices import Notice, warning
from spanlife.decisions.interval.result import InspectionIntervalResult
from spanlife.decisions.interval.sensitivity import NONE_MEETS_LIMIT
from spanlife.decisions.interval.spec import InspectionIntervalRequest
from spanlife.messages import Message
from spanlife.structure.fault_tree.spec import fault_tree_of

HIGH_ANNUAL_RISK = 0.1


def notices(request: InspectionIntervalRequest, result: InspectionIntervalResult) -> list[Notice]:
    return [*_on_the_answer(request, result), *_on_sensitivity(result), *_on_repair(request), *_on_inputs(request)]


def _on_the_answer(request: InspectionIntervalRequest, result: InspectionIntervalResult) -> Iterator[Notice]:
    best, intervals = result.optimal_interval_years, request.intervals_years
    detailed = result.intervals[intervals.index(result.detailed_interval_years)]
    years, worst = detailed.interval_years, detailed.max_annual_risk
    if best is None:
        yield warning("risk_limit_not_met", mean_risk=detailed.mean_annual_risk, max_risk=worst, interval_years=years)
    elif best in (intervals[0], intervals[-1]):
        yield warning("optimum_at_edge", shortest_years=intervals[0], longest_years=intervals[-1])
    if worst == 0:
        yield warning("zero_risk", interval_years=years)
    elif worst > HIGH_ANNUAL_RISK:
        yield warning("high_risk", max_risk=worst, interval_years=years)


def _on_sensitivity(result: InspectionIntervalResult) -> Iterator[Notice]:
    moved = [
        Message("interval.optimum_with", optimum=_years(row.optimal_interval_years), choice=row.choice, value=row.value)
        for row in result.sensitivity
        if row.note in (None, NONE_MEETS_LIMIT) and row.optimal_interval_years != result.optimal_interval_years
    ]
    if moved:
        yield warning("optimum_sensitive", optimum=_years(result.optimal_interval_years), others=moved)


def _years(optimum: int | None) -> Message:
    return Message("interval.no_optimum") if optimum is None else Message("interval.optimum", years=optimum)


def _on_repair(request: InspectionIntervalRequest) -> Iterator[Notice]:
    has_trigger, has_price = request.trigger_fraction is not None, request.costs.preventive_repair is not None
    if request.repair_model == "reset":
        yield warning("reset_model", threshold=request.reset_threshold)
        if has_trigger or has_price:
            yield warning("unused_setting.renewal_only")
    elif has_price and not has_trigger:
        yield warning("unused_setting.no_trigger")
    elif has_trigger and not has_price:
        yield warning("preventive_cost_assumed")


def _on_inputs(request: InspectionIntervalRequest) -> Iterator[Notice]:
    if beyond := [interval for interval in request.intervals_years if interval > request.horizon_years]:
        yield warning("interval_beyond_horizon", interval_years=beyond[0])
    limited = {load for member in request.member_rows for load in member.limits}
    if idle := [load for load in request.loads if load not in limited]:
        yield warning("unused_load", names=idle)
    if request.fault_tree is None:
        return
    tree = fault_tree_of(request.fault_tree)
    yield from tree.warnings
    events = set(tree.basic_events)
    if left_out := [member.member_id for member in request.member_rows if member.member_id not in events]:
        yield warning("not_in_fault_tree", names=left_out)
    if tree.probabilities:
        yield warning("unused_setting.tree_probabilities")
