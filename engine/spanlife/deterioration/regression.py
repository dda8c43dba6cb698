"""A fitted hazard regression at work: the hazards of given assets, and how sure they are."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats
from spanlife.core.errors import listing
from spanlife.core.notices import Notice
from spanlife.deterioration.built import FEW_EVENTS, BuiltModel, describe, not_identified
from spanlife.deterioration.chains import HazardModel
from spanlife.deterioration.covariates import term_values, usable
from spanlife.deterioration.scales import RatingScale
from spanlife.deterioration.spec import MAX_HAZARD
from spanlife.deterioration.summary import INTERCEPT, FittedCovariate, HazardCoefficient, ModelSummary

Z_95 = 1.959963984540054
NO_EVENT_BOUND = float(-np.log(0.025))
"""The upper end of the 95% interval of a Poisson mean, when no event was seen."""
MAX_LOG_ERROR = 2.0
"""Past this standard error of ln hazard, the interval spans a factor of 2,500 and is not reported."""


@dataclass(frozen=True)
class HazardRegression:
    scale: RatingScale
    coefficients: list[HazardCoefficient]
    covariance: Floats
    covariates: list[FittedCovariate]
    no_event_bounds: dict[int, float]
    """The upper limit of the hazard, by index, of each state that was never left."""

    @classmethod
    def of(cls, summary: ModelSummary) -> Self | None:
        """None for a model that is not a fit of hazards."""
        if summary.coefficients is None:
            return None
        intercepts = [coefficient for coefficient in summary.coefficients if coefficient.term == INTERCEPT]
        bounds = {
            state: interval[1]
            for state, interval in enumerate(summary.hazard_intervals or ())
            if interval and intercepts[state].estimate is None
        }
        return cls(summary.scale, summary.coefficients, np.array(summary.covariance), summary.covariates, bounds)

    def for_covariates(self, covariates: list[FittedCovariate]) -> Self:
        return replace(self, covariates=covariates)

    def describe(self, method: str, warnings: list[Notice], **details: Any) -> BuiltModel:
        """The model of an asset that has each covariate's `value`."""
        logs, errors = self._logs(self._terms)[0], self._errors(self._terms)[0]
        low, high = _hazards(logs - Z_95 * errors), _hazards(logs + Z_95 * errors)
        intervals = [(low[i], high[i]) if 0 < error <= MAX_LOG_ERROR else None for i, error in enumerate(errors)]
        for state, bound in self.no_event_bounds.items():
            intervals[state] = (0, bound)
        return describe(
            method,
            self.scale,
            HazardModel(self.scale.labels, _hazards(logs)),
            [*warnings, *self._value_warnings(logs, errors)],
            hazard_intervals=intervals,
            coefficients=self.coefficients,
            covariance=self.covariance.tolist(),
            covariates=self.covariates,
            **details,
        )

    def asset_hazards(self, assets: pl.DataFrame, upper_for: Collection[int] = ()) -> Floats:
        """[asset, state]. The states in `upper_for`, by index, get the upper end of their 95% interval.

        A missing value, or a category that the fit never saw, counts as the typical one.
        """
        columns = [pl.zeros(assets.height, eager=True).alias("count")]
        for covariate in self.covariates:
            given = assets.get_column(covariate.name, default=pl.Series(covariate.name, [None] * assets.height))
            column = usable(given, categorical=covariate.categories is not None, log=covariate.log)
            known = (
                column.is_in(covariate.categories).fill_null(False) if covariate.categories else column.is_not_null()
            )
            columns.append(column.clone().set(~known, covariate.typical))
        terms = term_values(self.covariates, pl.DataFrame(columns))
        logs, upper = self._logs(terms), list(upper_for)
        if upper:
            logs[:, upper] += Z_95 * np.minimum(self._errors(terms)[:, upper], MAX_LOG_ERROR)
        for state in self.no_event_bounds.keys() & upper:
            logs[:, state] = np.log(self.no_event_bounds[state])
        return _hazards(logs)

    def draw_hazards(self, draws: int, seed: int) -> Floats:
        """[draw, state], from the estimates' sampling distribution. A hazard with no interval does not vary."""
        rng = np.random.default_rng(seed)
        logs, errors = self._logs(self._terms)[0], self._errors(self._terms)[0]
        rows = (self._placement @ self._terms[:, 0]) * (errors <= MAX_LOG_ERROR)
        drawn = rng.multivariate_normal(
            np.zeros(len(logs)), rows.T @ self.covariance @ rows, draws, method="eigh", check_valid="ignore"
        )
        hazards = _hazards(logs + drawn)
        for state, bound in self.no_event_bounds.items():
            # Half stay at the estimate of 0, and the rest reach the Poisson limit at the 97.5% point.
            events = rng.exponential(size=draws)
            hazards[:, state] = np.where(events > np.log(2), events * bound / NO_EVENT_BOUND, 0)
        return hazards

    @cached_property
    def _terms(self) -> Floats:
        values = {"count": [1], **{covariate.name: [covariate.value] for covariate in self.covariates}}
        return term_values(self.covariates, pl.DataFrame(values))

    @cached_property
    def _placement(self) -> Floats:
        """[coefficient, state, term], with 1 where each coefficient belongs."""
        states, names = self.scale.labels[:-1], [INTERCEPT, *(term for c in self.covariates for term in c.terms)]
        placement = np.zeros((len(self.coefficients), len(states), len(names)))
        for index, coefficient in enumerate(self.coefficients):
            placement[index, states.index(coefficient.state), names.index(coefficient.term)] = 1
        return placement

    def _logs(self, terms: Floats) -> Floats:
        """ln hazard [asset, state]."""
        estimates = np.array([coefficient.estimate or 0 for coefficient in self.coefficients])
        logs = terms.T @ np.tensordot(estimates, self._placement, 1).T
        logs[:, [c.estimate is None for c in self.coefficients if c.term == INTERCEPT]] = -np.inf
        return np.asarray(logs)

    def _errors(self, terms: Floats) -> Floats:
        """The standard error of ln hazard [asset, state]."""
        variances = [
            ((own.T @ self.covariance @ own) @ terms * terms).sum(axis=0) for own in self._placement.transpose(1, 0, 2)
        ]
        return np.asarray(np.sqrt(np.maximum(variances, 0)).T)

    def _value_warnings(self, logs: Floats, errors: Floats) -> Iterator[Notice]:
        if assumed := [f"{c.name} = {_shown(c.value)}" for c in self.covariates if c.assumed]:
            message = (
                f"The hazards are those of an asset with {', '.join(assumed)}, which is typical of the data. For a "
                "particular asset, give `covariate_values`."
            )
            yield Notice(code="covariates_assumed", message=message)
        for c in self.covariates:
            if c.minimum is not None and c.maximum is not None and not c.minimum <= float(c.value) <= c.maximum:
                message = (
                    f"{c.name} = {_shown(c.value)} lies outside the data ({c.minimum:.6g} to {c.maximum:.6g}), so the "
                    "hazards are an extrapolation. Check its unit."
                )
                yield Notice(code="extrapolated", message=message)
        unsure = (errors > MAX_LOG_ERROR) | (logs > np.log(MAX_HAZARD) + 1e-9)
        if vague := [self.scale.labels[state] for state in np.flatnonzero(unsure)]:
            message = (
                f"The hazard of state {listing(vague)} is not fixed even to within a factor of 50, or was cut to the "
                f"limit of {MAX_HAZARD:g} a year. Merge the state with a neighbour in `states`, use fewer covariates "
                "or values nearer to the data, or add inspections."
            )
            yield not_identified(message)


def sparse_states(summary: ModelSummary) -> list[int]:
    """The indices of the states that a fit saw left fewer than FEW_EVENTS times."""
    return [state for state, seen in enumerate(summary.data.events) if seen < FEW_EVENTS] if summary.data else []


def _hazards(logs: Floats) -> Floats:
    return np.asarray(np.minimum(np.exp(np.minimum(logs, 100)), MAX_HAZARD))


def _shown(value: float | str) -> str:
    return f"'{value}'" if isinstance(value, str) else f"{value:.6g}"
