"""The optimum again, under the modelling choices that the data cannot settle."""

from collections.abc import Callable
from functools import partial

from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.core.progress import Progress, part_of
from spanlife.corrosion.model import CorrosionModel, Laws
from spanlife.corrosion.spec import Calibration
from spanlife.decisions.interval.costs import Pricing, optimum
from spanlife.decisions.interval.curves import Curves
from spanlife.decisions.interval.result import Choice, IntervalOutcome, IntervalSensitivity
from spanlife.decisions.interval.spec import USUAL_TRIGGER, InspectionIntervalRequest
from spanlife.decisions.interval.timetables import compare
from spanlife.messages import Message
from spanlife.structure.fault_tree.compiled import CompiledTree

THRESHOLDS = (0.0, 1e-4, 1e-3)
OTHER: dict[Calibration, Calibration] = {"dirichlet": "direct", "direct": "dirichlet"}
NONE_MEETS_LIMIT = Message("interval.none_meets_limit")


def on_the_same_curves(
    pricing: Pricing, requested: list[IntervalOutcome], progress: Progress
) -> list[IntervalSensitivity]:
    """Under `reset`, the other thresholds."""
    request, rows = pricing.request, []
    for index, threshold in enumerate(THRESHOLDS if request.repair_model == "reset" else ()):
        outcomes = requested
        if threshold != request.reset_threshold:
            varied = Pricing(request.model_copy(update={"reset_threshold": threshold}), pricing.tree, pricing.curves)
            outcomes = compare(varied, part_of(progress, index / len(THRESHOLDS), (index + 1) / len(THRESHOLDS)))
        rows.append(_row("reset_threshold", f"{threshold:g}", optimum(outcomes)))
    return rows


def on_other_curves(
    request: InspectionIntervalRequest, tree: CompiledTree, model: CorrosionModel, progress: Progress
) -> list[IntervalSensitivity]:
    """The other calibration first; then renewal with a trigger, and the bridge without its readings."""
    variants: list[Callable[[Progress], IntervalSensitivity]] = [partial(_other_calibration, request, tree, model)]
    if request.repair_model == "reset" or request.trigger_fraction is None:
        variants.append(partial(_with_trigger, request, tree, model.laws))
    if model.laws.own:
        unseen = model.laws.without_readings()
        variants.append(lambda step: _row("readings", "none", _optimum(request, tree, unseen, step)))
    return [run(part_of(progress, n / len(variants), (n + 1) / len(variants))) for n, run in enumerate(variants)]


def _other_calibration(
    request: InspectionIntervalRequest, tree: CompiledTree, model: CorrosionModel, progress: Progress
) -> IntervalSensitivity:
    others = {name: OTHER[group.spec.calibration] for name, group in model.groups.items()}
    changed = {others[name] for name, group in model.groups.items() if group.calibrator}
    if not changed:
        return _row("calibration", "direct", None, Message("interval.nothing_calibrated"))
    value = changed.pop() if len(changed) == 1 else "swapped"
    try:
        for name, group in model.groups.items():
            group.spec.model_copy(update={"calibration": others[name]}).check_paths(request.oldest_age_years())
        laws = model.calibrate(others, part_of(progress, 0, 0.1))
    except InvalidInput as error:
        why_none = Message("interval.calibration_impossible", cause=error.faults[0].message)
        return _row("calibration", value, None, why_none)
    return _row("calibration", value, _optimum(request, tree, laws, part_of(progress, 0.1, 1)))


def _with_trigger(
    request: InspectionIntervalRequest, tree: CompiledTree, laws: Laws, progress: Progress
) -> IntervalSensitivity:
    trigger = request.trigger_fraction or USUAL_TRIGGER
    varied = request.model_copy(update={"repair_model": "renewal", "trigger_fraction": trigger})
    row = (
        partial(_row, "repair_model", "renewal")
        if request.repair_model == "reset"
        else partial(_row, "trigger_fraction", f"{trigger:g}")
    )
    try:
        varied.check_size()
    except LimitExceeded as error:
        return row(None, Message("interval.variant_too_large", cause=error.faults[0].message))
    return row(_optimum(varied, tree, laws, progress)).model_copy(update={"trigger_fraction": trigger})


def _optimum(
    request: InspectionIntervalRequest, tree: CompiledTree, laws: Laws, progress: Progress
) -> IntervalOutcome | None:
    curves = Curves(request, laws, part_of(progress, 0, 0.3))
    return optimum(compare(Pricing(request, tree, curves), part_of(progress, 0.3, 1)))


def _row(
    choice: Choice, value: str, best: IntervalOutcome | None, why_none: Message = NONE_MEETS_LIMIT
) -> IntervalSensitivity:
    if best is None:
        why = {"note": why_none, "note_id": why_none.id, "note_params": why_none.params}
        return IntervalSensitivity(choice=choice, value=value, optimal_interval_years=None, total_cost=None, **why)
    return IntervalSensitivity(
        choice=choice,
        value=value,
        optimal_interval_years=best.interval_years,
        first_inspection_years=best.first_inspection_years,
        total_cost=best.total_cost,
        max_annual_risk=best.max_annual_risk,
        note=None,
    )
