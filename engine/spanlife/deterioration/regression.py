"""A fitted hazard regression at work: the hazards of given assets, and how sure they are."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from spanlife.core.arrays import Flags, Floats
from spanlife.core.deferred import np, pl
from spanlife.core.notices import Notice, warning
from spanlife.deterioration.covariates import term_values
from spanlife.deterioration.describing import endless_life, summary_of
from spanlife.deterioration.numerics.chains import MAX_HAZARD, HazardModel
from spanlife.deterioration.numerics.intervals import Z_95
from spanlife.deterioration.samples import FEW_EVENTS
from spanlife.deterioration.summary import INTERCEPT, FittedCovariate, Gap, HazardCoefficient, ModelSummary
from spanlife.records.attributes import usable
from spanlife.records.scales import RatingScale

NO_EVENT_BOUND = -math.log(0.025)
"""The upper end of the 95% interval of a Poisson mean, when no event was seen."""
MAX_LOG_ERROR = 2.0
"""Past this standard error of ln hazard, the interval spans a factor of 2,500 and is not reported."""


def caution_factor(errors: Floats) -> Floats:
    """What a plan multiplies a hazard by, given the standard error of its logarithm.

    Such an error is that of 1 / error² transitions. Under FEW_EVENTS of them the factor gives the upper 95% limit,
    which tends to Poisson's for none. Above, it fades so slowly that one more transition never lowers the hazard.
    """
    wald = np.exp(Z_95 * np.minimum(errors, 1)) + NO_EVENT_BOUND * np.maximum(errors**2 - 1, 0)
    fading = np.maximum(1, math.exp(Z_95 / math.sqrt(FEW_EVENTS)) * FEW_EVENTS * errors**2)
    return np.asarray(np.where(errors**2 * FEW_EVENTS > 1, wald, fading))


@dataclass(frozen=True)
class HazardRegression:
    scale: RatingScale
    coefficients: list[HazardCoefficient]
    covariance: Floats
    covariates: list[FittedCovariate]
    no_event_bounds: dict[int, float]
    """The upper limit of the hazard, by index, of each state that was never left."""
    gaps: list[Gap] | None = None

    @classmethod
    def of(cls, summary: ModelSummary) -> Self:
        assert summary.coefficients is not None
        intercepts = [coefficient for coefficient in summary.coefficients if coefficient.term == INTERCEPT]
        bounds = {
            state: interval[1]
            for state, interval in enumerate(summary.hazard_intervals or ())
            if interval and intercepts[state].estimate is None
        }
        gaps = summary.gaps
        if gaps is None and summary.covariates:
            # Release 0.1 set an effect that it could not fix to 0, even where all such assets had failed.
            unfixed = [c for c in summary.coefficients if c.standard_error is None and c.term != INTERCEPT]
            gaps = [
                Gap(state=state, unseen=[c.term for c in unfixed if c.state == state], least_hazard=None)
                for state in summary.states[:-1]
            ]
        covariance = np.array(summary.covariance)
        return cls(summary.scale, summary.coefficients, covariance, summary.covariates, bounds, gaps)

    def for_covariates(self, covariates: list[FittedCovariate]) -> Self:
        return replace(self, covariates=covariates)

    def describe(self, method: str, **details: Any) -> tuple[HazardModel, ModelSummary, list[Notice]]:
        """The chain of an asset that has each covariate's `value`, its summary, and the warnings about that asset."""
        logs, errors = self._described
        low, high = _hazards(logs - Z_95 * errors), _hazards(logs + Z_95 * errors)
        intervals = [(low[i], high[i]) if 0 < error <= MAX_LOG_ERROR else None for i, error in enumerate(errors)]
        for state, bound in self.no_event_bounds.items():
            intervals[state] = (0, bound)
        chain = HazardModel(self.scale.labels, _hazards(logs))
        summary = summary_of(
            method,
            self.scale,
            chain,
            hazard_intervals=intervals,
            coefficients=self.coefficients,
            covariance=self.covariance.tolist(),
            covariates=self.covariates,
            gaps=self.gaps,
            **details,
        )
        return chain, summary, [*self._value_warnings(logs, errors), *endless_life(summary)]

    def asset_hazards(self, assets: pl.DataFrame, upper_for: Collection[int] = ()) -> Floats:
        """[asset, state]. The states in `upper_for`, by index, get the upper end of their 95% interval.

        A missing value, or a category that the fit never saw, counts as the typical one.
        """
        terms = term_values(self.covariates, self._completed(assets))
        logs, upper = self._finite_logs(terms), list(upper_for)
        if upper:
            logs[:, upper] += Z_95 * np.minimum(self._errors(terms)[:, upper], MAX_LOG_ERROR)
        for state in self.no_event_bounds.keys() & upper:
            logs[:, state] = np.log(self.no_event_bounds[state])
        return _hazards(logs)

    def cautious_hazards(self, assets: pl.DataFrame) -> tuple[Floats, Flags]:
        """[asset, state], each raised by how little is known of the asset's own kind; and which of them were."""
        assets = self._completed(assets)
        terms = term_values(self.covariates, assets)
        errors = self._errors(terms)
        logs, raised = self._cautious_logs(terms, errors), caution_factor(errors) > 1
        for state, gap in enumerate(self.gaps or ()):
            for covariate in self.covariates:
                if unseen := [each for each in covariate.categories or () if f"{covariate.name}={each}" in gap.unseen]:
                    rows = assets[covariate.name].is_in(unseen).to_numpy()
                    logs[rows, state], raised[rows, state] = np.inf, True
        for state, bound in self.no_event_bounds.items():
            logs[:, state], raised[:, state] = np.log(bound), True
        return _hazards(logs), raised

    def _cautious_logs(self, terms: Floats, errors: Floats) -> Floats:
        logs = self._logs(terms) + np.log(caution_factor(errors))
        least = np.log([gap.least_hazard or 1e-300 for gap in self.gaps]) if self.gaps else -np.inf
        return np.asarray(np.maximum(logs, least))

    def _finite_logs(self, terms: Floats) -> Floats:
        """Where all or none of an asset's kind left a state, the estimate is endless. Its upper limit stands for it."""
        separated = [c.state for c in self.coefficients if c.term != INTERCEPT and c.estimate and not c.standard_error]
        if not separated:
            return self._logs(terms)
        errors, states = self._errors(terms), np.isin(self.scale.labels[:-1], separated)
        return np.where(states & (errors > MAX_LOG_ERROR), self._cautious_logs(terms, errors), self._logs(terms))

    @cached_property
    def _described(self) -> tuple[Floats, Floats]:
        """ln hazard and its standard error, for the asset that has each covariate's `value`."""
        return self._finite_logs(self._terms)[0], self._errors(self._terms)[0]

    def _completed(self, assets: pl.DataFrame) -> pl.DataFrame:
        columns = [pl.zeros(assets.height, eager=True).alias("count")]
        for covariate in self.covariates:
            given = assets.get_column(covariate.name, default=pl.Series(covariate.name, [None] * assets.height))
            column = usable(given, categorical=covariate.categories is not None, log=covariate.log)
            known = (
                column.is_in(covariate.categories).fill_null(False) if covariate.categories else column.is_not_null()
            )
            columns.append(column.clone().set(~known, covariate.typical))
        return pl.DataFrame(columns)

    def draw_hazards(self, draws: int, seed: int) -> Floats:
        """[draw, state], from the estimates' sampling distribution. A hazard with no interval does not vary."""
        rng = np.random.default_rng(seed)
        logs, errors = self._described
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
            yield warning("covariates_assumed", values=assumed)
        for c in self.covariates:
            if c.minimum is not None and c.maximum is not None and not c.minimum <= float(c.value) <= c.maximum:
                yield warning("extrapolated.value", name=c.name, value=c.value, low=c.minimum, high=c.maximum)
        unsure = (errors > MAX_LOG_ERROR) | (logs > np.log(MAX_HAZARD) + 1e-9)
        if vague := [self.scale.labels[state] for state in np.flatnonzero(unsure)]:
            yield warning("not_identified.wide_interval", states=vague, limit=MAX_HAZARD)


def _hazards(logs: Floats) -> Floats:
    return np.asarray(np.minimum(np.exp(np.minimum(logs, 100)), MAX_HAZARD))


def _shown(value: float | str) -> str:
    return f"'{value}'" if isinstance(value, str) else f"{value:.6g}"
