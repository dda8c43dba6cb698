"""The optimum again, under the modelling choices that the data cannot settle."""

from typing import Literal

from spanlife.core.errors import InvalidInput
from spanlife.core.progress import Progress, part_of
from spanlife.corrosion.model import CorrosionModel
from spanlife.corrosion.spec import Calibration
from spanlife.decisions.interval.costs import Pricing, optimum
from spanlife.decisions.interval.curves import Curves
from spanlife.decisions.interval.result import IntervalOutcome, IntervalSensitivity
from spanlife.messages import Message

THRESHOLDS = (0.0, 1e-4, 1e-3)
OTHER: dict[Calibration, Calibration] = {"dirichlet": "direct", "direct": "dirichlet"}
NONE_MEETS_LIMIT = Message("interval.none_meets_limit")


def under_thresholds(
    pricing: Pricing, curves: Curves, requested: list[IntervalOutcome], progress: Progress
) -> list[IntervalSensitivity]:
    rows = []
    for index, threshold in enumerate(THRESHOLDS):
        step = part_of(progress, index / len(THRESHOLDS), (index + 1) / len(THRESHOLDS))
        same = threshold == pricing.request.reset_threshold
        outcomes = requested if same else pricing.compare(curves, threshold, step)
        rows.append(_row("reset_threshold", f"{threshold:g}", optimum(outcomes)))
    return rows


def under_other_calibration(pricing: Pricing, model: CorrosionModel, progress: Progress) -> IntervalSensitivity:
    others = {name: OTHER[group.spec.calibration] for name, group in model.groups.items()}
    changed = {others[name] for name, group in model.groups.items() if group.calibrator}
    if not changed:
        return _row("calibration", "direct", None, Message("interval.nothing_calibrated"))
    value = changed.pop() if len(changed) == 1 else "swapped"
    try:
        for name, group in model.groups.items():
            group.spec.model_copy(update={"calibration": others[name]}).check_paths(model.request.oldest_age_years())
        plates = model.calibrate(others, part_of(progress, 0, 0.1))
    except InvalidInput as error:
        why_none = Message("interval.calibration_impossible", cause=error.faults[0].message)
        return _row("calibration", value, None, why_none)
    curves = Curves(pricing.request, plates, part_of(progress, 0.1, 0.4))
    outcomes = pricing.compare(curves, pricing.request.reset_threshold, part_of(progress, 0.4, 1))
    return _row("calibration", value, optimum(outcomes))


def _row(
    choice: Literal["calibration", "reset_threshold"],
    value: str,
    best: IntervalOutcome | None,
    why_none: Message = NONE_MEETS_LIMIT,
) -> IntervalSensitivity:
    return IntervalSensitivity(
        choice=choice,
        value=value,
        optimal_interval_years=best.interval_years if best else None,
        total_cost=best.total_cost if best else None,
        note=None if best else why_none,
        note_id=None if best else why_none.id,
        note_params={} if best else why_none.params,
    )
