"""When a source next ruptures (Sato et al., eqs. 5 and 22)."""

import numpy as np
from scipy.special import erfcx, ndtr

from spanlife.core.arrays import Floats, Ints
from spanlife.seismic.source_spec import PassageTimeOccurrence, PoissonOccurrence

Occurrence = PoissonOccurrence | PassageTimeOccurrence

_STEPS = 4000
_STEPS_A_YEAR = 16
_TERMS_AT_ONCE = 32
_NEGLIGIBLE = 1e-12


def next_event_by_year(occurrence: Occurrence, horizon_years: int) -> Floats:
    """The chance that the next event falls in each year from 1 to the horizon."""
    return _next_event_between(occurrence, np.arange(horizon_years + 1.0))


def second_event_probability(occurrence: PassageTimeOccurrence, horizon_years: int) -> float:
    """Of two or more events within the horizon: the first at some time, and a whole interval in what is left."""
    years = np.linspace(0, horizon_years, _STEPS + 1)
    left = horizon_years - (years[:-1] + years[1:]) / 2
    return min(float(_next_event_between(occurrence, years) @ _within(occurrence, 1, left)), 1.0)


def events_by_year(occurrence: PassageTimeOccurrence, horizon_years: int) -> Floats:
    """The expected number of events in each year: the next one, and all that follow it, each restarting the clock."""
    years = np.arange(horizon_years * _STEPS_A_YEAR + 1) / _STEPS_A_YEAR
    left = (years[:-1] + years[1:]) / 2
    renewals, first = np.zeros(len(left)), 1
    while _within(occurrence, first, left[-1:])[0] > _NEGLIGIBLE:
        renewals += _within(occurrence, first + np.arange(_TERMS_AT_ONCE)[:, None], left).sum(axis=0)
        first += _TERMS_AT_ONCE
    later = np.convolve(_next_event_between(occurrence, years), np.diff(renewals, prepend=0.0).clip(min=0))
    return np.asarray(
        next_event_by_year(occurrence, horizon_years) + later[: len(left)].reshape(horizon_years, -1).sum(axis=1)
    )


def _within(occurrence: PassageTimeOccurrence, intervals: int | Ints, years: Floats) -> Floats:
    """The chance that so many whole intervals fit in `years`. Their sum has a passage-time distribution too."""
    mean, aperiodicity = intervals * occurrence.mean_years, occurrence.aperiodicity / np.sqrt(intervals)
    return np.asarray(-np.expm1(_log_survival(years / mean, aperiodicity)))


def _next_event_between(occurrence: Occurrence, years: Floats) -> Floats:
    if isinstance(occurrence, PoissonOccurrence):
        quiet = -years / occurrence.return_period_years
    else:
        quiet = _log_survival((occurrence.elapsed_years + years) / occurrence.mean_years, occurrence.aperiodicity)
    return np.asarray(np.exp(np.minimum(quiet[:-1] - quiet[0], 0)) * np.abs(np.expm1(np.minimum(np.diff(quiet), 0))))


def _log_survival(means: Floats, aperiodicity: float | Floats) -> Floats:
    """ln P(interval > `means` × its mean). That chance is Φ(−u) − exp(2/α²) Φ(−v).

    As written it overflows at a small α and is 0 − 0 long past the mean. Both terms share the factor exp(−u²/2), which
    is taken out here and kept as a logarithm.
    """
    root = np.sqrt(np.maximum(means, 1e-200))
    u, v = (root - 1 / root) / aperiodicity, (root + 1 / root) / aperiodicity
    mirrored, early = erfcx(v / np.sqrt(2)) / 2, u <= 0
    logs = np.empty_like(u)
    logs[early] = np.log1p(-ndtr(u[early]) - np.exp(-(u[early] ** 2) / 2) * mirrored[early])
    logs[~early] = np.log(erfcx(u[~early] / np.sqrt(2)) / 2 - mirrored[~early]) - u[~early] ** 2 / 2
    return logs
