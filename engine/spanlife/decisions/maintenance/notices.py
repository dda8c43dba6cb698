"""What the reader of a maintenance schedule should know before trusting it."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from spanlife.core.arrays import Flags
from spanlife.core.errors import listing
from spanlife.core.notices import Notice
from spanlife.decisions.maintenance.appraisal import Appraisal
from spanlife.decisions.maintenance.problem import Solution
from spanlife.decisions.maintenance.result import MaintenanceOptimum
from spanlife.decisions.maintenance.spec import MaintenanceScheduleRequest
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
    for mode, plans in held_modes(appraisal).items():
        message = (
            f"The fragility of '{mode}' has rows from {modes[mode][0].corroded_years:g} to "
            f"{modes[mode][-1].corroded_years:g} corroded years, and the nearest is held outside them. That affects "
            f"the risk of {listing(plans)}: past the last row, risk and the worth of repairs are understated. Add rows "
            f"from 0 to about {pier.table_years[notable].max():.0f} corroded years."
        )
        yield Notice(code="fragility_held", message=message)
    rising = [mode for mode, rows in modes.items() if any(b.mean > a.mean * NOTABLE_RISE for a, b in pairwise(rows))]
    if rising:
        message = f"The capacity of {listing(rising)} rises with corrosion, so a repair can add risk. Check the rows."
        yield Notice(code="capacity_rises", message=message)


def about_search(
    request: MaintenanceScheduleRequest, solution: Solution, optimum: MaintenanceOptimum | None
) -> Iterator[Notice]:
    if request.optimiser == "genetic":
        remedy = "The genetic algorithm proves nothing; the exact optimiser does."
    else:
        remedy = "Raise time_limit_seconds." if solution.timed_out else "The search is as wide as its memory allows."
    if optimum is None:
        caps = f"keeps the yearly damage probability at or below {request.max_annual_damage_probability:g}"
        caps += "" if request.max_inspections is None else f" with at most {request.max_inspections} inspections"
        if solution.proven:
            message = (
                f"No plan {caps}, so there is no optimum. Relax a cap, inspect more finely, or strengthen the pier."
            )
            yield Notice(code="no_plan_meets_caps", message=message)
        else:
            yield Notice(code="no_plan_found", message=f"No plan was found that {caps}, but one may exist. {remedy}")
    gap = f" The best plan may cost up to {100 * optimum.gap:.2g}% less than this one." if optimum else ""
    if solution.timed_out:
        message = (
            f"The search stopped at its time limit of {request.time_limit_seconds:g} s, so another run may differ."
        )
        yield Notice(code="time_limit", message=f"{message}{gap} Raise time_limit_seconds.")
    elif optimum and not solution.proven:
        yield Notice(code="not_proven_optimal", message=f"This plan is not proven to be the best.{gap} {remedy}")
