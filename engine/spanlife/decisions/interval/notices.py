"""What a reader should know before acting on an optimal interval."""

from collections.abc import Iterator

from spanlife.core.errors import listing
from spanlife.core.notices import Notice
from spanlife.decisions.interval.result import InspectionIntervalResult
from spanlife.decisions.interval.sensitivity import NONE_MEETS_LIMIT
from spanlife.decisions.interval.spec import InspectionIntervalRequest
from spanlife.structure.fault_tree.spec import fault_tree_of

HIGH_ANNUAL_RISK = 0.1


def notices(request: InspectionIntervalRequest, result: InspectionIntervalResult) -> list[Notice]:
    return [*_on_the_answer(request, result), *_on_sensitivity(result), *_on_repair(request), *_on_inputs(request)]


def _on_the_answer(request: InspectionIntervalRequest, result: InspectionIntervalResult) -> Iterator[Notice]:
    best, intervals = result.optimal_interval_years, request.intervals_years
    detailed = result.intervals[intervals.index(result.detailed_interval_years)]
    at = f"a {detailed.interval_years}-year interval"
    if best is None:
        yield Notice(
            code="risk_limit_not_met",
            message=f"No interval meets the risk limit. The least yearly risk is {detailed.mean_annual_risk:.3g} on "
            f"average and {detailed.max_annual_risk:.3g} at worst, at {at}, which the members and the risk over time "
            "describe.",
        )
    elif best in (intervals[0], intervals[-1]):
        yield Notice(
            code="optimum_at_edge",
            message=f"The optimum is at the edge of the intervals compared ({intervals[0]} to {intervals[-1]} years), "
            "so a better one may lie outside them.",
        )
    if detailed.max_annual_risk == 0:
        yield Notice(
            code="zero_risk",
            message=f"The model gives a risk of exactly 0 at {at}, so no member has a share of it. That says what the "
            "model leaves out, such as corrosion that outruns the fast path, not that the bridge cannot fail.",
        )
    elif detailed.max_annual_risk > HIGH_ANNUAL_RISK:
        yield Notice(
            code="high_risk",
            message=f"The yearly risk reaches {detailed.max_annual_risk:.2g} at {at}. Check the members' ages and "
            "limits. A failure is counted anew each year and for each load, so at this level the risk cost is "
            "overstated.",
        )


def _on_sensitivity(result: InspectionIntervalResult) -> Iterator[Notice]:
    moved = [
        f"{row.optimal_interval_years or 'none'} with {row.choice} {row.value}"
        for row in result.sensitivity
        if row.note in (None, NONE_MEETS_LIMIT) and row.optimal_interval_years != result.optimal_interval_years
    ]
    if moved:
        yield Notice(
            code="optimum_sensitive",
            message="The optimal interval, in years, depends on modelling choices: "
            f"{result.optimal_interval_years or 'none'} as requested, but {', '.join(moved)}.",
        )


def _on_repair(request: InspectionIntervalRequest) -> Iterator[Notice]:
    has_trigger, has_price = request.trigger_fraction is not None, request.costs.preventive_repair is not None
    if request.repair_model == "reset":
        yield Notice(
            code="reset_model",
            message="The reset model makes a member as good as new once its probability of being past a limit is above "
            f"{request.reset_threshold:g}, yet charges only that probability times the price of a repair. It "
            "understates what so low a risk would cost; compare with repair_model 'renewal'.",
        )
        if has_trigger or has_price:
            message = "trigger_fraction and preventive_repair apply only to repair_model 'renewal'."
            yield Notice(code="unused_setting", message=message)
    elif has_price and not has_trigger:
        yield Notice(code="unused_setting", message="preventive_repair has no effect without a trigger_fraction.")
    elif has_trigger and not has_price:
        message = "No preventive_repair was given, so an early renewal is priced as a full repair."
        yield Notice(code="preventive_cost_assumed", message=message)


def _on_inputs(request: InspectionIntervalRequest) -> Iterator[Notice]:
    if beyond := [interval for interval in request.intervals_years if interval > request.horizon_years]:
        message = f"Intervals of {beyond[0]} years or more are longer than the horizon: they mean no inspection at all."
        yield Notice(code="interval_beyond_horizon", message=message)
    limited = {load for member in request.member_rows for load in member.limits}
    if idle := [load for load in request.loads if load not in limited]:
        yield Notice(code="unused_load", message=f"No member has a limit for {listing(idle)}, so none fails under it.")
    if request.fault_tree is None:
        return
    tree = fault_tree_of(request.fault_tree)
    yield from tree.warnings
    events = set(tree.basic_events)
    if left_out := [member.member_id for member in request.member_rows if member.member_id not in events]:
        message = f"The fault tree leaves out {listing(left_out)}: they add to the repair cost, but not to the risk."
        yield Notice(code="not_in_fault_tree", message=message)
    if tree.probabilities:
        message = "The fault tree's own probabilities are not used: each member's comes from its corrosion."
        yield Notice(code="unused_setting", message=message)
