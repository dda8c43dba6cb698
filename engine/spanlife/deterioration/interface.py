"""All that the user of a deterioration model may know. No user looks at which method it is.

A request's `ModelSpec` fits a `Model` to histories, or loads one from a stored summary. The model gives a `Prediction`
for each bridge of a stock, and the Markov chain of a typical bridge.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Protocol, Self

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.core.deferred import np, pl
from spanlife.core.notices import Notice
from spanlife.core.progress import Progress, no_progress
from spanlife.core.schema import Input
from spanlife.deterioration.numerics.chains import MarkovModel
from spanlife.deterioration.numerics.dependence import any_of
from spanlife.deterioration.samples import NothingToFit, Sample, ages_in
from spanlife.deterioration.summary import ModelSummary
from spanlife.records.histories import Histories, holds_pairs
from spanlife.records.scales import RatingScale
from spanlife.records.sources import RatingsSource
from spanlife.records.stock import LatestRatings, Stock

__all__ = [
    "ABOUT_ONE_ASSET",
    "ConditionCurves",
    "Estimator",
    "MarkovModel",
    "Model",
    "ModelSpec",
    "ModelSummary",
    "NothingToFit",
    "Prediction",
    "RiskFactor",
    "any_reached",
]

ABOUT_ONE_ASSET = ("covariates_assumed", "extrapolated", "life_not_finite")
"""The codes of a model's warnings that hold only for `Model.typical`."""


class ConditionCurves(Protocol):
    """One component's future with no repair.

    `bridges` are places in the stock, of bridges that have the component. Time counts from a day that is each
    bridge's own `days` after its rating.
    """

    @property
    def fastest_rate(self) -> float:
        """Per year. Nothing in `reached` changes much faster."""

    @property
    def step_years(self) -> float | None:
        """The spacing of the curves' kinks, if they have any."""

    def reached(self, bridges: Ints, days: Ints, years: Floats) -> Floats:
        """[bridge, time]: the chance of being at or past the limit state."""

    def shares(self, bridges: Ints, days: Ints, years: Floats) -> Floats:
        """[bridge, time, state]."""

    def yearly_matrices(self, bridges: Ints, days: Ints) -> Floats:
        """[bridge, from, to], over the year that starts on that day. A repair analysis moves shares with these."""


@dataclass(frozen=True)
class RiskFactor:
    """One thing about some bridges that sets them apart from a typical bridge of the same rating."""

    name: str
    values: pl.Series
    rate_ratios: Floats
    """How many times as fast each deteriorates because of it."""


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """Of one component. Its flags have an entry for each bridge of the stock."""

    estimate: ConditionCurves
    upper_bound: ConditionCurves
    """What a risk limit is held to. The published methods give the same curves for both, fast where data are sparse."""
    unknown: Flags
    """The model says nothing of how this bridge would reach the limit."""
    uncertain: Flags
    """The data cannot bound a rate between the bridge's state and the limit, or barely can."""
    lacking: Mapping[str, Flags] = field(default_factory=dict)
    """By column, the bridges that lack a value which the model needs."""
    cautious_states: Sequence[int] = ()
    """Those that `estimate` leaves sooner than the fitted model does, for want of data."""
    dependence: float = 0.0
    """Kendall's τ between the times at which a bridge's components worsen. With 0 this one goes its own way."""
    risk_factors: Callable[[Ints], Sequence[RiskFactor]] = lambda bridges: ()
    warnings: Sequence[Notice] = ()


def any_reached(predictions: Sequence[Prediction], chances: Sequence[Floats]) -> Floats:
    """The chance that some component is at its limit, from each one's own. That is 0 where a bridge lacks it."""
    linked = [own for prediction, own in zip(predictions, chances, strict=True) if prediction.dependence]
    apart = [own for prediction, own in zip(predictions, chances, strict=True) if not prediction.dependence]
    weakest = min((prediction.dependence for prediction in predictions if prediction.dependence), default=0.0)
    total = any_of(linked, weakest) if linked else np.zeros_like(chances[0])
    for own in apart:
        total += (1 - total) * own  # unlike 1 − Π(1 − p), this keeps the digits of small probabilities
    return total


@dataclass(frozen=True)
class Model(ABC):
    typical: MarkovModel
    """The chain of a typical bridge, or of the one in `covariate_values`. It gives the life from new."""
    summary: ModelSummary
    warnings: list[Notice]

    @abstractmethod
    def predict(self, stock: Stock, ratings: LatestRatings, limit: int) -> Prediction:
        """For each bridge from its latest rating, with `limit` as the index of the limit state."""

    @abstractmethod
    def chances_of(self, pairs: pl.DataFrame) -> tuple[Floats, Floats]:
        """For each row of a sample: the chance of the state that was found, and of any worse state than its first."""

    @property
    def stored(self) -> ModelSummary:
        """`summary`, with all that `load` needs. That can be too much to repeat for every component of a plan."""
        return self.summary

    def broken_assumptions(self, sample: Sample) -> list[Notice]:
        """What the pairs that it was fitted to say against it."""
        return []

    def draw_yearly_matrices(self, draws: int, seed: int) -> Floats | None:
        """[draw, from, to] for `typical`, from the estimates' sampling distribution. None if there is none."""
        return None

    def draw_sojourn_years(self, draws: int, seed: int) -> Floats | None:
        """[draw, state], likewise."""
        return None

    def with_covariate_values(self, values: Mapping[str, float | str]) -> Self:
        """`typical` takes these values, and so does any bridge that has none of its own."""
        return self

    def for_component(self, name: str) -> Self | None:
        """The model of another component, where one fit serves several."""
        return None

    def with_warnings(self, warnings: Sequence[Notice]) -> Self:
        return replace(self, warnings=[*self.warnings, *warnings])


class ModelSpec(Input):
    """How a request asks for a model. Each method has a subclass, whose field `method` names it."""

    @property
    @abstractmethod
    def scale(self) -> RatingScale:
        """Quick once the request is bound."""

    @property
    def numbers_its_states(self) -> bool:
        """Whether `scale` is only 1, 2, 3… for want of `states`."""
        return False

    @property
    def required_columns(self) -> list[str]:
        """What a stock's inspections must hold for the model to predict."""
        return []

    @classmethod
    def columns_required_by(cls, summary: ModelSummary) -> list[str]:
        """The same, for a stored model of this method."""
        return [covariate.name for covariate in summary.covariates]

    @abstractmethod
    def fit(self, histories: Histories, progress: Progress = no_progress) -> Model:
        """A model that is given outright takes only the scale from `histories`."""

    @classmethod
    @abstractmethod
    def load(cls, summary: ModelSummary) -> Model:
        """The model that `fit` gave, from a stored result, without the warnings of that fit."""

    def histories(self) -> Histories:
        """The data that the request itself names."""
        return Histories(pl.DataFrame(), self.scale)

    def histories_for(self, stock: Stock, ratings: LatestRatings) -> Histories:
        """The data to fit, as the model of one of a stock's components."""
        return stock.histories(ratings)

    def build(self, progress: Progress = no_progress) -> Model:
        return self.fit(self.histories(), progress)

    def ratings_by_age(self) -> Sample | None:
        """To draw beside the model, where its data give ages."""
        return None


class Estimator(RatingsSource, ModelSpec):
    """A method that is fitted to ratings. It works in two steps, so that a sample can be split or drawn again."""

    fits_pairs: ClassVar[bool]
    source_fields: ClassVar[tuple[str, ...]] = ("inspections",)
    """Those of its fields that can hold the data."""

    @abstractmethod
    def sample(self, histories: Histories) -> Sample:
        """The moves that the method can use. What it leaves out is its own choice, and is counted."""

    @abstractmethod
    def estimate(self, sample: Sample, progress: Progress = no_progress) -> Model:
        """`sample` may be a part or a resample of the method's own."""

    def fit(self, histories: Histories, progress: Progress = no_progress) -> Model:
        sample = self.sample(histories)
        model = self.estimate(replace(sample, warnings=(*histories.warnings, *sample.warnings)), progress)
        return model.with_warnings(model.broken_assumptions(sample)) if sample.paired else model

    def for_refits(self, summary: ModelSummary) -> Self:
        """With the choices that the whole data made, so that every refit estimates the same thing."""
        return self

    def for_any_asset(self) -> Self:
        """Without the choice of one asset to report on, which a part of the data may not hold."""
        return self

    def histories_for(self, stock: Stock, ratings: LatestRatings) -> Histories:
        own = self.histories()
        # Equal hashes do not show this: two sheets of one workbook have them.
        if not (own.rows is stock.rows or own.rows.equals(stock.rows)):
            return own
        assumed = tuple(self.scale_and_warnings()[1])
        return replace(stock.histories(ratings), component=self.component or ratings.name, warnings=assumed)

    def ratings_by_age(self) -> Sample | None:
        rows = self.rows()
        return ages_in(rows, self.scale) if self.has_single_ratings and not holds_pairs(rows) else None
