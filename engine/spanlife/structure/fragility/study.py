"""A fragility request, from its inputs to its curves and warnings."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from typing import Any

import numpy as np
from scipy.special import ndtr

from spanlife.core.arrays import Floats
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, part_of
from spanlife.messages import Message
from spanlife.structure.fragility.capacity import Capacities
from spanlife.structure.fragility.expression import Node, names_in
from spanlife.structure.fragility.lognormal import Lognormal, deviance_test, fit_capacities, fit_counts, ks_distance
from spanlife.structure.fragility.result import FittedFragility, FragilityPoint, FragilityResult
from spanlife.structure.fragility.sampling import count_left_out, describe, sample_capacities
from spanlife.structure.fragility.spec import STAGE, Counts, FragilityRequest, counts_by_stage

POINT_SHARES = ndtr(np.linspace(-3, 3, 25))
"""Even on probability paper, so that the tails are seen."""
MAX_KS_DISTANCE = 0.05
KS_NOISE = 1.1
"""Over √samples: about the 1% point of the distance for a true lognormal whose parameters are fitted (Lilliefors)."""
MIN_P_VALUE = 0.01
MAX_MEAN_ERROR = 0.1
MAX_COV_ERROR = 0.3


def study(request: FragilityRequest, progress: Progress) -> FragilityResult:
    fragility: dict[str, list[FittedFragility]] = {mode: [] for mode in (*request.modes, *request.results)}
    trees = request.limit_states()
    sampled = list(product(trees, sorted(request.conditions, key=lambda condition: condition.corroded_years)))
    counted = [(mode, *stage) for mode, rows in request.results.items() for stage in counts_by_stage(rows).items()]
    steps = len(sampled) + len(counted)
    for index, (mode, condition) in enumerate(sampled):
        step = part_of(progress, index / steps, (index + 1) / steps)
        with _at_stage("modes", mode, condition.corroded_years):
            capacities = sample_capacities(request, trees[mode], condition, step)
            fragility[mode].append(_from_samples(condition.corroded_years, capacities))
    for index, (mode, years, counts) in enumerate(counted, len(sampled) + 1):
        with _at_stage("results", mode, years):
            fragility[mode].append(_from_counts(years, counts))
        progress(index / steps)
    warnings = [*_about_names(request, trees)]
    warnings += [notice for mode, rows in fragility.items() for notice in _about_fits(mode, rows, request.samples)]
    return FragilityResult(
        intensity_unit=request.intensity_unit,
        rate_mm_per_year=request.rate_mm_per_year,
        fragility=fragility,
        warnings=warnings,
    )


@contextmanager
def _at_stage(field: str, mode: str, years: float) -> Iterator[None]:
    try:
        yield
    except InvalidInput as error:
        raise InvalidInput(Message("fragility.at_stage", years=years, cause=error.message), field, mode) from None


def _from_samples(years: float, capacities: Capacities) -> FittedFragility:
    left_out = count_left_out(capacities)
    known = np.sort(capacities.shaking[~np.isnan(capacities.shaking)])
    usable = known[(known > 0) & np.isfinite(known)]
    curve = fit_capacities(usable)
    shaking = np.unique(np.quantile(usable, POINT_SHARES, method="inverted_cdf"))
    failures = np.searchsorted(known, shaking, side="right").astype(float)
    return FittedFragility(
        corroded_years=years,
        source="sampling",
        ks_distance=ks_distance(curve, usable),
        left_out=left_out,
        **_figures(curve, shaking, np.full(len(shaking), float(len(known))), failures),
    )


def _from_counts(years: float, counts: Counts) -> FittedFragility:
    shaking, (runs, failures) = np.array(list(counts)), np.array(list(counts.values()), dtype=float).T
    curve = fit_counts(shaking, runs, failures)
    deviance, p_value = deviance_test(curve, shaking, runs, failures)
    figures = _figures(curve, shaking, runs, failures)
    return FittedFragility(corroded_years=years, source="results", deviance=deviance, p_value=p_value, **figures)


def _figures(curve: Lognormal, shaking: Floats, runs: Floats, failures: Floats) -> dict[str, Any]:
    points = [
        FragilityPoint(
            shaking=level, runs=of, failures=failed, observed_probability=failed / of, fitted_probability=fit
        )
        for level, of, failed, fit in zip(shaking, runs, failures, curve.probability(shaking), strict=True)
    ]
    return {
        "mean": curve.mean,
        "cov": curve.cov,
        "median": math.exp(curve.log_median),
        "sigma_ln": curve.sigma_ln,
        "mean_standard_error": curve.mean_se,
        "cov_standard_error": curve.cov_se,
        "points": points,
    }


def _about_names(request: FragilityRequest, trees: dict[str, Node]) -> Iterator[Notice]:
    used = {STAGE, *(name for tree in trees.values() for name in names_in(tree))}
    if unused := [name for name in (*request.variables, *request.conditions[0].values()) if name not in used]:
        yield warning("unused_name", names=unused)


def _about_fits(mode: str, rows: list[FittedFragility], samples: int) -> Iterator[Notice]:
    def stages(found: list[FittedFragility]) -> Message:
        return Message("fragility.stages", mode=mode, years=[row.corroded_years for row in found])

    for row in rows:
        faults = describe(row.left_out)
        if row.left_out.fail_without_shaking:
            yield warning("samples_left_out.risk_understated", stages=stages([row]), samples=samples, faults=faults)
        elif faults:
            yield warning("samples_left_out", stages=stages([row]), samples=samples, faults=faults)
    most_distance = max(MAX_KS_DISTANCE, KS_NOISE / math.sqrt(samples))
    if poor := [
        row
        for row in rows
        if (row.ks_distance or 0) > most_distance or (row.p_value is not None and row.p_value < MIN_P_VALUE)
    ]:
        yield warning("poor_fit", stages=stages(poor))
    if imprecise := [
        row
        for row in rows
        if row.mean_standard_error > MAX_MEAN_ERROR * row.mean or row.cov_standard_error > MAX_COV_ERROR * row.cov
    ]:
        yield warning("imprecise_fit", stages=stages(imprecise), of_mean=MAX_MEAN_ERROR, of_cov=MAX_COV_ERROR)
    if certain := [row for row in rows if not row.cov]:
        yield warning("no_spread", stages=stages(certain))
