"""The optimum again, under other values of the four inputs that the paper suspects most (§8.6(3))."""

import time
from typing import Any

import numpy as np

from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, part_of
from spanlife.decisions.maintenance.appraisal import Appraisal, optimise
from spanlife.decisions.maintenance.notices import about_coverage, held_modes
from spanlife.decisions.maintenance.pier import Pier
from spanlife.decisions.maintenance.problem import Plan, Solution
from spanlife.decisions.maintenance.result import MaintenanceSensitivity, VariedInput
from spanlife.decisions.maintenance.spec import MAX_HORIZON_YEARS, OPTIMUM, MaintenanceScheduleRequest
from spanlife.seismic.hazard_curve import HazardCurve, curve_notice

UNCHANGED = "unchanged"
LEAST_SECONDS = 1e-3


def vary(
    request: MaintenanceScheduleRequest, curve: HazardCurve, plan: Plan | None, progress: Progress
) -> tuple[list[MaintenanceSensitivity], list[Notice]]:
    cases, deadline = _cases(request), time.monotonic() + request.time_limit_seconds
    rows, held, stopped = [], [], []
    uncovered: dict[str, list[str]] = {}
    for index, (name, value) in enumerate(cases):
        pier = Pier(_changed(request, name, value), curve)
        plans = {} if plan is None else {UNCHANGED: tuple(year for year in plan if year <= pier.problem.horizon)}
        # Most cases take no time, so a hard one may use half of what is left.
        seconds = max((deadline - time.monotonic()) / min(len(cases) - index, 2), LEAST_SECONDS)
        step = part_of(progress, index / len(cases), (index + 1) / len(cases))
        solution = optimise(pier, list(plans.values()), seconds, step)
        if solution.plan is not None:
            plans[OPTIMUM] = solution.plan
        appraisal = Appraisal(pier, {"none": (), **plans})
        rows.append(_row(name, value, appraisal, solution))
        label = f"{name} = {value}"
        for notice in about_coverage(appraisal, curve):
            uncovered.setdefault(notice.code, []).append(label)
        if held_modes(appraisal):
            held.append(label)
        if solution.timed_out or not (solution.proven or request.optimiser == "genetic"):
            stopped.append(label)
    notices = [curve_notice(code, labels) for code, labels in uncovered.items()]
    if held:
        notices.append(warning("sensitivity_fragility_held", cases=held))
    if stopped:
        notices.append(warning("sensitivity_not_proven", cases=stopped))
    return rows, notices


def _cases(request: MaintenanceScheduleRequest) -> list[tuple[VariedInput, Any]]:
    if request.sensitivity is False:
        return []
    failure, corrosion, horizon = request.costs.failure, request.corrosion, request.horizon_years
    horizons = [round(0.8 * horizon), min(round(1.2 * horizon), MAX_HORIZON_YEARS)]
    defaults: dict[VariedInput, tuple[Any, list[Any]]] = {
        "failure_cost": (failure, [failure / 2, failure * 2]),
        "step_probabilities": (corrosion.step_probabilities, _other_scatters(corrosion.step_probabilities)),
        "rate_mm_per_year": (corrosion.rate_mm_per_year, [corrosion.rate_mm_per_year * by for by in (0.5, 2)]),
        "horizon_years": (horizon, horizons),
    }
    cases: list[tuple[VariedInput, Any]] = []
    for name, (own, others) in defaults.items():
        given = None if request.sensitivity is True else getattr(request.sensitivity, name)
        values = [value for value in others if value != own] if given is None else given
        cases += [(name, value) for value in values]
    return cases


def _other_scatters(probabilities: list[float]) -> list[list[float]]:
    """With the same mean step: the least scatter, and halfway to the most."""
    steps = np.arange(len(probabilities))
    mean = np.average(steps, weights=probabilities)
    least, most = np.maximum(1 - np.abs(steps - mean), 0), np.zeros(len(steps))
    most[[0, -1]] = 1 - mean / steps[-1], mean / steps[-1]
    return [np.round(other, 10).tolist() for other in (least, (most + probabilities) / 2)]


def _changed(request: MaintenanceScheduleRequest, name: VariedInput, value: Any) -> MaintenanceScheduleRequest:
    if name == "horizon_years":
        return request.model_copy(update={name: value})
    if name == "failure_cost":
        return request.model_copy(update={"costs": request.costs.model_copy(update={"failure": value})})
    corrosion = request.corrosion.model_copy(update={name: value})
    return request.model_copy(update={"corrosion": corrosion, "fragility_rate_mm_per_year": request.fragility_rate})


def _row(name: VariedInput, value: Any, appraisal: Appraisal, solution: Solution) -> MaintenanceSensitivity:
    best = appraisal.optimum(OPTIMUM, solution) if OPTIMUM in appraisal.plans else None
    unchanged = appraisal.account(UNCHANGED) if UNCHANGED in appraisal.plans else None
    return MaintenanceSensitivity(
        input=name,
        value=value,
        years=best.years if best else None,
        life_cycle_cost=best.life_cycle_cost if best else None,
        saving=best.saving if best else None,
        proven_optimal=solution.proven,
        gap=best.gap if best else None,
        unchanged_plan_cost=unchanged.life_cycle_cost if unchanged else None,
        unchanged_plan_meets_caps=unchanged.meets_caps if unchanged else None,
    )
