"""Murai's method for a single survey: half of the members leave a state within the rise in mean age that it brings."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from spanlife.core.arrays import Floats
from spanlife.core.datasets import Kind
from spanlife.core.deferred import np
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, no_progress
from spanlife.core.references import DATASET, ROWS, by_shape
from spanlife.core.schema import Input, Rating
from spanlife.deterioration.chain_model import ChainModel
from spanlife.deterioration.estimators import Headcount, SurveySpec, only_source
from spanlife.deterioration.interface import Model
from spanlife.deterioration.numerics.chains import MatrixModel
from spanlife.deterioration.samples import Sample
from spanlife.deterioration.summary import ModelSummary
from spanlife.messages import Message
from spanlife.records.scales import MAX_STATES
from spanlife.records.sources import Counts, CountsRef, Inspections

AgeYears = Annotated[float, Field(gt=0, le=2000)]


class AgesInRating(Input):
    rating: Rating
    """As the owner writes it."""
    count: Headcount
    """Of the members that have this rating."""
    total_age_years: Annotated[float, Field(ge=0, le=1e13)]
    """The sum of their ages."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.total_age_years > 1000 * self.count:
            raise InvalidInput(Message("ages.total_too_large"), "total_age_years")
        return self


_AgeRows = Annotated[list[AgesInRating], Field(min_length=1, max_length=10_000), ROWS]


class TransitionYearsSpec(SurveySpec):
    """A yearly matrix from the mean age in each state at one survey (Murai)."""

    source_fields: ClassVar[tuple[str, ...]] = ("ages", "inspections")

    method: Literal["transition_years"]
    """Names the method."""
    ages: Annotated[_AgeRows | Annotated[CountsRef, DATASET], by_shape(Message("shape.rows_or_dataset"))] | None = None
    """The members' ages by rating, or a `counts` dataset."""
    inspections: Inspections | None = None
    """In place of `ages`: records with a year built, of which each asset's latest is used."""
    assumed_ages_years: Annotated[dict[Rating, AgeYears], Field(max_length=MAX_STATES)] = {}
    """The mean age of states with no data, by label."""
    extrapolate: bool = False
    """Whether other states with no data take their mean age from a line on the logarithm of the state's rank."""

    @property
    def source(self) -> tuple[str, Kind, Counts | Inspections]:
        if not isinstance(self.ages, list):
            return only_source("ages", self.ages, self.inspections)
        counts: Counts = [
            {"age_years": row.total_age_years / max(row.count, 1), "rating": row.rating, "count": row.count}
            for row in self.ages
        ]
        return only_source("ages", counts, self.inspections)

    @property
    def has_single_ratings(self) -> bool:
        return not isinstance(self.ages, list)

    def check(self) -> None:
        super().check()
        labels = self.scale.labels
        for label in self.assumed_ages_years:
            if label not in labels:
                message = Message("ages.unknown_state", state=label, known=labels)
                raise InvalidInput(message, "assumed_ages_years", label)
        if self.ages is not None:
            self.build()  # a few means: quick enough to refuse ages that do not rise at once

    def estimate(self, sample: Sample, progress: Progress = no_progress) -> Model:
        return _fit(self, sample)

    @classmethod
    def load(cls, summary: ModelSummary) -> Model:
        return ChainModel.of_matrices(summary)


def _fit(spec: TransitionYearsSpec, sample: Sample) -> Model:
    states = sample.scale.labels
    observed = _observed_ages(sample)
    ages = _completed(spec, states, observed)
    _require_rising(states, ages)
    stays = np.diff(ages, prepend=0)[:-1]
    leaving = np.nan_to_num(-np.expm1(np.log(0.5) / np.maximum(stays, 1e-9)))
    return ChainModel.of(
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
            raise InvalidInput(Message("ages.already_known", state=label), "assumed_ages_years", label)
        ages[states.index(label)] = age
    missing = np.flatnonzero(np.isnan(ages[:-1]))
    if spec.extrapolate and len(missing):
        if seen.sum() < 2:
            raise InvalidInput(Message("ages.cannot_extrapolate"), "extrapolate")
        log_ranks = np.log(np.arange(1, len(states) + 1))
        ages[missing] = np.polyval(np.polyfit(log_ranks[seen], observed[seen], 1), log_ranks[missing])
    return ages


def _require_rising(states: list[str], ages: Floats) -> None:
    known = [
        (Message("noun.state", state=state), age) for state, age in zip(states, ages, strict=True) if not np.isnan(age)
    ]
    for (better, younger), (worse, age) in pairwise([(Message("noun.new_member"), 0.0), *known]):
        if age <= younger:
            raise InvalidInput(Message("ages.not_rising", age=age, worse=worse, younger=younger, better=better))


def _warnings(states: list[str], observed: Floats, ages: Floats, stays: Floats) -> Iterator[Notice]:
    yield warning("mean_ages_only")
    if absorbing := [states[state] for state in np.flatnonzero(np.isnan(stays))]:
        yield warning("not_identified.no_mean_age", states=absorbing)
    filled = [
        Message("noun.state_with_age", state=states[i], age=ages[i])
        for i in np.flatnonzero(np.isnan(observed) & ~np.isnan(ages))
    ]
    if filled:
        yield warning("ages_assumed", states=filled)
