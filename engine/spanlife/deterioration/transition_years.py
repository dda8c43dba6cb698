"""Murai's method for a single survey: half of the members leave a state within the rise in mean age that it brings."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.core.errors import InvalidInput, listing
from spanlife.core.notices import Notice
from spanlife.deterioration.built import BuiltModel, describe, not_identified
from spanlife.deterioration.chains import MatrixModel
from spanlife.deterioration.fitted_specs import TransitionYearsSpec
from spanlife.deterioration.samples import Sample


def fit_transition_years(spec: TransitionYearsSpec, sample: Sample) -> BuiltModel:
    states = sample.scale.labels
    observed = _observed_ages(sample)
    ages = _completed(spec, states, observed)
    _require_rising(states, ages)
    stays = np.diff(ages, prepend=0)[:-1]
    leaving = np.nan_to_num(-np.expm1(np.log(0.5) / np.maximum(stays, 1e-9)))
    return describe(
        spec.method,
        sample.scale,
        MatrixModel(states, np.diag(np.append(1 - leaving, 1)) + np.diag(leaving, 1), step_years=1.0),
        [*sample.warnings, *_warnings(states, observed, ages, stays)],
        mean_ages_years=[None if np.isnan(age) else age for age in ages],
        data=sample.account(),
    )


def _observed_ages(sample: Sample) -> Floats:
    """The mean age in each state, or NaN."""
    rows, size = sample.merged(), sample.last_state + 1
    counts = np.bincount(rows["to_state"], rows["count"], size)
    totals = np.bincount(rows["to_state"], rows["count"] * rows["interval_years"], size)
    return np.asarray(totals / np.where(counts > 0, counts, np.nan))


def _completed(spec: TransitionYearsSpec, states: list[str], observed: Floats) -> Floats:
    ages, seen = observed.copy(), ~np.isnan(observed)
    for label, age in spec.assumed_ages_years.items():
        if seen[states.index(label)]:
            raise InvalidInput(
                f"State '{label}' has data, so its age is known; remove it.", "assumed_ages_years", label
            )
        ages[states.index(label)] = age
    missing = np.flatnonzero(np.isnan(ages[:-1]))
    if spec.extrapolate and len(missing):
        if seen.sum() < 2:
            raise InvalidInput("A line needs data in two states; give `assumed_ages_years` instead.", "extrapolate")
        log_ranks = np.log(np.arange(1, len(states) + 1))
        ages[missing] = np.polyval(np.polyfit(log_ranks[seen], observed[seen], 1), log_ranks[missing])
    return ages


def _require_rising(states: list[str], ages: Floats) -> None:
    known = [(f"state '{state}'", age) for state, age in zip(states, ages, strict=True) if not np.isnan(age)]
    for (better, younger), (worse, age) in pairwise([("a new member", 0.0), *known]):
        if age <= younger:
            raise InvalidInput(
                f"The mean age must rise from state to state, but it is {age:.4g} years in {worse} after {younger:.4g} "
                f"years in {better}. Merge those states, check their order and any assumed age, or use `aggregate`."
            )


def _warnings(states: list[str], observed: Floats, ages: Floats, stays: Floats) -> Iterator[Notice]:
    if absorbing := [states[state] for state in np.flatnonzero(np.isnan(stays))]:
        yield not_identified(
            f"There is no mean age for state {listing(absorbing)}, or for the one before it, so it is taken never to "
            "be left. Give `assumed_ages_years`, or set `extrapolate`."
        )
    if filled := [f"'{states[i]}' ({ages[i]:.4g} years)" for i in np.flatnonzero(np.isnan(observed) & ~np.isnan(ages))]:
        message = f"The mean age of state {', '.join(filled)} was assumed or extrapolated, not observed."
        yield Notice(code="ages_assumed", message=message)
