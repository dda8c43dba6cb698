"""The fitted model of a whole stock, as the model of one of its components or of their average."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
import polars as pl
from scipy.special import expit

from spanlife.core.arrays import Floats
from spanlife.core.notices import Notice, merged
from spanlife.deterioration.describing import summary_of
from spanlife.deterioration.interface import Model, Prediction
from spanlife.deterioration.numerics.drop_chains import DropModel, landing_of, remaining_years, yearly_matrices
from spanlife.deterioration.numerics.drop_likelihood import DropLikelihood
from spanlife.deterioration.numerics.intervals import Z_95
from spanlife.deterioration.pooled.attributes import DERIVED, YEAR, Attributes
from spanlife.deterioration.pooled.choosing import COMPONENT
from spanlife.deterioration.pooled.parameters import Parameters
from spanlife.deterioration.pooled.prediction import Predictor, hazards_of
from spanlife.deterioration.pooled.terms import Coded, placed
from spanlife.deterioration.stock_summary import Categories, StockDetails, StockParameters
from spanlife.deterioration.summary import FittedCovariate, FittedData, ModelSummary, with_values
from spanlife.records.scales import RatingScale
from spanlife.records.stock import LatestRatings, Stock

AVERAGE = "average"
ALL_COMPONENTS = ""
"""The key of the whole sample's account, which no component's name can be."""


@dataclass(frozen=True)
class Whole:
    """What the models of a stock's components share."""

    scale: RatingScale
    packed: StockParameters
    parameters: Parameters
    details: StockDetails
    accounts: dict[str, FittedData]
    log_likelihood: float | None
    own_warnings: Mapping[str, tuple[Notice, ...]]
    """By component."""
    _attributes: WeakKeyDictionary[Stock, Attributes] = field(default_factory=WeakKeyDictionary)

    def attributes_of(self, stock: Stock) -> Attributes:
        """Indexed once for all its components."""
        return self._attributes.setdefault(stock, Attributes(stock.rows, self.scale))


@dataclass(frozen=True)
class StockModel(Model):
    whole: Whole
    component: str | None
    values: Mapping[str, float | str]
    """The covariates that the request set."""
    shared_warnings: tuple[Notice, ...]
    terms: Floats
    """[state, term], of `typical`."""
    covariance: Floats
    """Of the log hazards of `typical`."""

    @classmethod
    def of(
        cls, whole: Whole, component: str | None, values: Mapping[str, float | str], shared: tuple[Notice, ...]
    ) -> Self:
        parameters, components = whole.parameters, whole.details.components
        component = components[0] if len(components) == 1 else component
        row = -1 if component is None else components.index(component)
        covariates = with_values(list(_settable(parameters, parameters.typical_terms[row], component)), values)
        values = {each.name: each.value for each in covariates if each.name in values}
        terms, covariance = parameters.typical_terms[row], parameters.typical_covariances[row]
        if values:
            terms = _terms_with(parameters, terms, values)
            errors = np.linalg.norm(terms[:, None] @ parameters.factors[:, :-1, :-1], axis=(1, 2))
            covariance = parameters.correlation * np.outer(errors, errors)
        logs, margins = (parameters.coefficients * terms).sum(axis=1), Z_95 * np.sqrt(np.diag(covariance))
        chain = DropModel(whole.scale.labels, hazards_of(logs), landing_of(expit(parameters.skip_logits)))
        summary = summary_of(
            "stock",
            whole.scale,
            chain,
            hazard_intervals=list(zip(hazards_of(logs - margins), hazards_of(logs + margins), strict=True)),
            covariates=covariates,
            log_likelihood=whole.log_likelihood,
            data=whole.accounts.get(component or ALL_COMPONENTS),
            stock=whole.details.model_copy(update={"component": component, "effects": []}),
        )
        if component is None:
            own = merged(each.about("component", name) for name, some in whole.own_warnings.items() for each in some)
        else:
            own = list(whole.own_warnings.get(component, ()))
        return cls(chain, summary, [*shared, *own], whole, component, values, shared, terms, covariance)

    @classmethod
    def load(cls, summary: ModelSummary) -> Self:
        packed, details = summary.stock_parameters, summary.stock
        assert packed is not None
        assert details is not None
        accounts = summary.data_by_component or {}
        whole = Whole(summary.scale, packed, Parameters.unpacked(packed), details, accounts, summary.log_likelihood, {})
        values = {each.name: each.value for each in summary.covariates if not each.assumed and each.name != COMPONENT}
        return cls.of(whole, details.component, values, ())

    @property
    def stored(self) -> ModelSummary:
        whole = self.whole
        details = whole.details.model_copy(update={"component": self.component})
        more = {"stock": details, "stock_parameters": whole.packed, "data_by_component": whole.accounts}
        return self.summary.model_copy(update=more)

    def for_component(self, name: str) -> Self | None:
        known = name in self.whole.details.components
        return self.of(self.whole, name, self.values, self.shared_warnings) if known else None

    def with_covariate_values(self, values: Mapping[str, float | str]) -> Self:
        if not values:
            return self
        given = {each.name: each.value for each in with_values(self.summary.covariates, values) if each.name in values}
        component = given.pop(COMPONENT, self.component)
        assert not isinstance(component, float | int)
        new = self.of(self.whole, component, {**self.values, **given}, self.shared_warnings)
        return replace(new, warnings=self.warnings)

    def predict(self, stock: Stock, ratings: LatestRatings, limit: int) -> Prediction:
        if self.component is None and (own := self.for_component(ratings.name)):
            return own.predict(stock, ratings, limit)
        details, given = self.whole.details, dict(self.values)
        if COMPONENT in details.used and self.component is not None:
            given[COMPONENT] = self.component
        events = () if details.prior_job_id else self.whole.accounts[ALL_COMPONENTS].events
        never_left = [state for state, seen in enumerate(events) if not seen]
        predictor = Predictor(self.whole.parameters, self.terms, given, details.dependence, never_left)
        return predictor.predict(self.whole.attributes_of(stock), ratings, limit)

    def chances_of(self, pairs: pl.DataFrame) -> tuple[Floats, Floats]:
        parameters = self.whole.parameters
        starts, ends, years = (pairs[name].to_numpy() for name in ("from_state", "to_state", "interval_years"))
        order, terms = np.lexsort((ends, starts)), Coded.of(parameters.covariates, pairs, starts).terms()
        likelihood = DropLikelihood(starts[order], ends[order], years[order], np.ones(len(order)), terms[order])
        logs, _, exposures = np.array(likelihood.by_row(parameters.point))[:, np.argsort(order)]
        return np.exp(logs), -np.expm1(-exposures)

    def draw_yearly_matrices(self, draws: int, seed: int) -> Floats:
        return yearly_matrices(*self._draw(draws, seed))

    def draw_sojourn_years(self, draws: int, seed: int) -> Floats:
        return -np.diff(remaining_years(*self._draw(draws, seed)))

    def _draw(self, draws: int, seed: int) -> tuple[Floats, Floats]:
        """Hazards, and where moves end."""
        parameters, rng = self.whole.parameters, np.random.default_rng(seed)
        mean = (parameters.coefficients * self.terms).sum(axis=1)
        logs = rng.multivariate_normal(mean, self.covariance, draws, method="eigh", check_valid="ignore")
        logits = rng.normal(parameters.skip_logits, parameters.skip_errors, logs.shape)
        return hazards_of(logs), landing_of(expit(logits))


def _settable(parameters: Parameters, terms: Floats, component: str | None) -> Iterator[FittedCovariate]:
    """The covariates that stay the same through a life, at their typical values."""
    for covariate, place in placed(parameters.covariates):
        name = covariate.name
        if isinstance(covariate, Categories):
            value = (component or AVERAGE) if name == COMPONENT else AVERAGE
            yield FittedCovariate(
                name=name, categories=covariate.categories, typical=AVERAGE, value=value, assumed=value == AVERAGE
            )
        elif name not in DERIVED and not covariate.years_since:
            mean = covariate.centres[0] + covariate.spread * terms[:, place.start].mean()
            mean = mean if covariate.log_offset is None else np.exp(mean) - covariate.log_offset
            ends = {"minimum": covariate.minimum, "maximum": covariate.maximum}
            yield FittedCovariate(name=name, log=covariate.log_offset == 0, typical=mean, value=mean, **ends)


def _terms_with(parameters: Parameters, typical: Floats, values: Mapping[str, float | str]) -> Floats:
    terms, frame = typical.copy(), pl.DataFrame({YEAR: [np.nan], **{name: [value] for name, value in values.items()}})
    for covariate, place in placed(parameters.covariates):
        if covariate.name in values:
            terms[:, place] = Coded.of([covariate], frame, np.zeros(1, dtype=np.int64)).terms()[0, 1:]
    return terms
