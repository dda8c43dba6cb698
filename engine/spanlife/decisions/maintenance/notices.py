"""What the reader of a maintenance schedule should know before trusting it."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from spanlife.core.arrays import Flags
from spanlife.core.notices import Notice, warning
from spanlife.decisions.maintenance.appraisal import Appraisal
from spanlife.decisions.maintenance.problem import Solution
from spanlife.decisions.maintenance.result import MaintenanceOptimum
from spanlife.decisions.maintenance.spec import MaintenanceScheduleRequest
from spanlife.messages import Message
from spanlife.seismic.hazard_curve import HazardCurve
from spanlife.seismic.hazard_spec import GAL_OR_G, unit_doubts

NOTABLE_SHARE = 0.01
"""Of one year's damage probability. Levels that never carry more raise no warning."""
NOTABLE_RISE = 1.05


def held_modes(appraisal: Appraisal) -> dict[str, list[str]]:
    """By mode, the plans whose risk rests on levels outside its rows.

    A mode counts even where another is the worst, since it might be the worst if its rows went on.
    """
    shares = appraisal.risk_shares()
    found = {
        mode: [
            name for name, most in zip(appraisal.plans, (shares @ off).max(axis=0), strict=True) if most > NOTABLE_SHARE
        ]
        for mode, off in appraisal.pier.off_table.items()
    }
    return {mode: plans for mode, plans in found.items() if plans}


def _notable_levels(appraisal: Appraisal) -> Flags:
    notable = appraisal.risk_shares().max(axis=(0, 1)) > NOTABLE_SHARE
    notable[0] |= not notable.any()
    return np.asarray(notable)


def about_coverage(appraisal: Appraisal, curve: HazardCurve) -> list[Notice]:
    notable = _notable_levels(appraisal)
    return curve.coverage_warnings(appraisal.pier.medians[notable], appraisal.pier.betas[notable])


def about_fragility(appraisal: Appraisal) -> Iterator[Notice]:
    pier, notable = appraisal.pier, _notable_levels(appraisal)
    modes, unit = pier.request.fragility_rows(), pier.request.intensity_unit
    yield from unit_doubts(unit, [mode for mode, rows in modes.items() if (rows[0].mean > GAL_OR_G) == (unit == "g")])
    by_years = [mode for mode, rows in modes.items() if rows[0].diameter_loss is None and rows[-1].stage > 0]
    if by_years and pier.request.stated_fragility_rate is None:
        yield warning("fragility_basis_unknown", modes=by_years, rate=pier.request.corrosion.rate_mm_per_year)
    for mode, plans in held_modes(appraisal).items():
        first, last, needed = modes[mode][0].stage, modes[mode][-1].stage, pier.stages[mode][notable].max()
        if modes[mode][0].diameter_loss is None:
            yield warning(
                "fragility_held", mode=mode, first_years=first, last_years=last, plans=plans, needed_years=needed
            )
        else:
            yield warning("fragility_held.by_loss", mode=mode, first=first, last=last, plans=plans, needed=needed)
    rising = [mode for mode, rows in modes.items() if any(b.mean > a.mean * NOTABLE_RISE for a, b in pairwise(rows))]
    if rising:
        yield warning("capacity_rises", modes=rising)


def about_search(
    request: MaintenanceScheduleRequest, solution: Solution, optimum: MaintenanceOptimum | None
) -> Iterator[Notice]:
    seconds, remedy = request.time_limit_seconds, _search_remedy(request, solution)
    if optimum is None:
        if solution.proven:
            yield warning("no_plan_meets_caps", caps=_caps(request))
        else:
            yield warning("no_plan_found", caps=_caps(request), remedy=remedy)
        if solution.timed_out:
            yield warning("time_limit.no_schedule", seconds=seconds)
    elif solution.timed_out:
        yield warning("time_limit.schedule", seconds=seconds, gap_pct=100 * optimum.gap)
    elif not solution.proven:
        yield warning("not_proven_optimal", gap_pct=100 * optimum.gap, remedy=remedy)


def _search_remedy(request: MaintenanceScheduleRequest, solution: Solution) -> Message:
    if request.optimiser == "genetic":
        return Message("maintenance.use_exact_optimiser")
    return Message("maintenance.raise_time_limit") if solution.timed_out else Message("maintenance.memory_limit")


def _caps(request: MaintenanceScheduleRequest) -> Message:
    probability, inspections = request.max_annual_damage_probability, request.max_inspections
    if inspections is None:
        return Message("maintenance.risk_cap", probability=probability)
    return Message("maintenance.both_caps", probability=probability, inspections=inspections)
