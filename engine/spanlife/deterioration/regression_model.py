"""A model whose hazards follow from each bridge's covariates. Where the data are sparse, it takes upper limits."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from spanlife.core.arrays import Flags, Floats
from spanlife.core.deferred import np, pl
from spanlife.core.notices import Notice, merged, warning
from spanlife.deterioration.describing import sparse_states, sparse_warning
from spanlife.deterioration.interface import ABOUT_ONE_ASSET, ConditionCurves, Model, Prediction
from spanlife.deterioration.numerics.chains import MAX_HAZARD, HazardModel
from spanlife.deterioration.numerics.curves import OwnHazards, SharedChain
from spanlife.deterioration.numerics.transition import transition_matrices, transition_probability
from spanlife.deterioration.regression import HazardRegression
from spanlife.deterioration.samples import Sample
from spanlife.deterioration.summary import INTERCEPT, FittedCovariate, ModelSummary, with_values
from spanlife.deterioration.validation.assumptions import alike_pairs, sudden_drops
from spanlife.records.attributes import usable
from spanlife.records.stock import LatestRatings, Stock


@dataclass(frozen=True)
class RegressionModel(Model):
    regression: HazardRegression
    stand_ins: frozenset[str] = frozenset()
    """The covariates whose `value` serves for a bridge that has none of its own."""

    @classmethod
    def of(cls, method: str, regression: HazardRegression, warnings: list[Notice], **details: Any) -> Self:
        chain, summary, about_asset = regression.describe(method, **details)
        return cls(chain, summary, [*warnings, *about_asset], regression)

    @classmethod
    def load(cls, summary: ModelSummary) -> Self:
        return cls(HazardModel(summary.states, summary.hazards or ()), summary, [], HazardRegression.of(summary))

    def with_covariate_values(self, values: Mapping[str, float | str]) -> Self:
        if not values:
            return self
        old = self.summary
        regression = self.regression.for_covariates(with_values(old.covariates, values))
        kept = [each for each in self.warnings if each.code not in ABOUT_ONE_ASSET]
        new = self.of(old.method, regression, kept, log_likelihood=old.log_likelihood, aic=old.aic, data=old.data)
        return replace(new, warnings=merged(new.warnings), stand_ins=frozenset(values))

    def predict(self, stock: Stock, ratings: LatestRatings, limit: int) -> Prediction:
        regression, below_limit = self.regression, ratings.rated & (ratings.state < limit)
        columns = [self._values(stock, ratings, covariate) for covariate in regression.covariates]
        assets = pl.DataFrame(columns or {"any": [0]})
        sparse = [state for state in sparse_states(self.summary) if state < limit]
        if columns:
            hazards, raised = regression.cautious_hazards(assets)
        else:
            hazards, raised = regression.asset_hazards(assets, sparse), np.zeros((1, limit), dtype=bool)
        intercepts = [c for c in regression.coefficients if c.term == INTERCEPT]
        unbounded = [
            state
            for state in range(limit)
            if intercepts[state].standard_error is None and state not in regression.no_event_bounds
        ]
        # With no upper bound on its hazard, a state gets no credit: it is passed at once.
        hazards[:, unbounded] = MAX_HAZARD
        last_bounded = max(set(range(limit)) - set(unbounded), default=-1)
        raised[:, [*sparse, *unbounded]] = True
        ahead = raised[:, :limit] & below_limit[:, None] & (np.arange(limit) >= ratings.state[:, None])
        for_all, labels = sorted({*sparse, *unbounded}), self.summary.states
        for_some = [state for state in np.flatnonzero(ahead.any(axis=0)).tolist() if state not in for_all]
        warnings = [*self._extrapolated(assets, below_limit), *sparse_warning(ratings, for_all, labels)]
        if for_some:
            count, states = ahead[:, for_some].any(axis=1).sum(), [labels[state] for state in for_some]
            warnings.append(warning("sparse_component.own_kind", states=states, count=count))
        curves: ConditionCurves = (
            OwnHazards(hazards, limit, ratings.state)
            if columns
            else SharedChain(HazardModel(labels, hazards[0]), limit, ratings.state, np.zeros_like(ratings.state))
        )
        return Prediction(
            estimate=curves,
            upper_bound=curves,
            unknown=below_limit & (ratings.state > last_bounded),
            uncertain=np.asarray(ahead.any(axis=1)),
            lacking={column.name: below_limit & column.is_null().to_numpy() for column in columns},
            cautious_states=sorted([*for_all, *for_some]),
            warnings=warnings,
        )

    def chances_of(self, pairs: pl.DataFrame) -> tuple[Floats, Floats]:
        starts, ends, years = (pairs[name].to_numpy() for name in ("from_state", "to_state", "interval_years"))
        found, hazards = np.zeros(pairs.height), self.regression.asset_hazards(pairs)
        for start, end in pairs.select("from_state", "to_state").unique().iter_rows():
            rows = (starts == start) & (ends == end)
            found[rows] = transition_probability(hazards[rows], start, end, years[rows])
        return found, -np.expm1(-hazards[np.arange(pairs.height), starts] * years)

    def broken_assumptions(self, sample: Sample) -> list[Notice]:
        pairs, labels = sample.informative(), self.summary.states
        hazards = self.regression.asset_hazards(pairs if self.regression.covariates else pairs.head(1))
        hazards = np.broadcast_to(hazards, (pairs.height, sample.last_state))
        own = hazards[np.arange(pairs.height), pairs["from_state"].to_numpy()]
        staying = np.exp(-own * pairs["interval_years"].to_numpy())
        return [*alike_pairs(pairs, labels, staying), *sudden_drops(pairs, labels, hazards)]

    def draw_yearly_matrices(self, draws: int, seed: int) -> Floats:
        return transition_matrices(self.regression.draw_hazards(draws, seed), 1.0)

    def draw_sojourn_years(self, draws: int, seed: int) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / self.regression.draw_hazards(draws, seed)

    def _values(self, stock: Stock, ratings: LatestRatings, covariate: FittedCovariate) -> pl.Series:
        """Null where a bridge has no value that the model can use."""
        categories = covariate.categories
        values = usable(stock.latest(covariate.name, ratings), categorical=categories is not None, log=covariate.log)
        if categories is not None:
            values = values.clone().set(~values.is_in(categories).fill_null(False), None)
        return values.fill_null(covariate.value) if covariate.name in self.stand_ins else values

    def _extrapolated(self, assets: pl.DataFrame, below_limit: Flags) -> Iterator[Notice]:
        for covariate in self.regression.covariates:
            low, high = covariate.minimum, covariate.maximum
            if low is None or high is None:
                continue
            if outside := (~assets[covariate.name].filter(below_limit).is_between(low, high)).sum():
                yield warning("extrapolated.bridges", name=covariate.name, low=low, high=high, count=outside)
