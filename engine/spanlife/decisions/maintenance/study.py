"""A maintenance-schedule request, from its inputs to its result."""

from spanlife.core.progress import Progress, part_of
from spanlife.decisions.maintenance.appraisal import Appraisal, optimise
from spanlife.decisions.maintenance.notices import about_coverage, about_fragility, about_search
from spanlife.decisions.maintenance.pier import Pier
from spanlife.decisions.maintenance.result import MaintenanceScheduleResult
from spanlife.decisions.maintenance.sensitivity import vary
from spanlife.decisions.maintenance.spec import OPTIMUM, MaintenanceScheduleRequest
from spanlife.seismic.hazard_curve import resolve_curve

BASELINE = "the baseline with no inspections"


def study(request: MaintenanceScheduleRequest, progress: Progress) -> MaintenanceScheduleResult:
    curve = resolve_curve(request.hazard_curve, request.intensity_unit)
    pier = Pier(request, curve)
    plans = {name: tuple(sorted(years)) for name, years in request.plans.items()}
    solution = optimise(pier, list(plans.values()), request.time_limit_seconds, part_of(progress, 0, 0.4))
    if solution.plan is not None:
        plans = {OPTIMUM: solution.plan, **plans}
    appraisal = Appraisal(pier, plans)
    optimum = None if solution.plan is None else appraisal.optimum(OPTIMUM, solution)
    sensitivity, about_sensitivity = vary(request, curve, solution.plan, part_of(progress, 0.4, 1))
    # Savings are measured from doing nothing, so the inputs must serve for that too.
    with_baseline = appraisal if () in plans.values() else Appraisal(pier, {BASELINE: (), **plans})
    coverage = about_coverage(with_baseline, curve)
    result = MaintenanceScheduleResult(
        optimum=optimum,
        plans=[appraisal.account(name) for name in request.plans],
        cost_without_inspections=appraisal.cost_without_inspections,
        sensitivity=sensitivity,
        convergence=appraisal.generations(solution),
        warnings=[
            *about_search(request, solution, optimum),
            *request.borrowed_warnings(),
            *curve.warnings,
            *coverage,
            *about_fragility(with_baseline),
            *(notice for notice in about_sensitivity if notice.code not in [each.code for each in coverage]),
        ],
    )
    result._long_tables = appraisal.level_tables() | {"population": appraisal.population_table(solution)}
    return result
