"""Rating scales: which of an owner's ratings make up each state, from best to worst."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.core.ratings import PUBLISHED_SCALES, US_FORMATS, evident_scale
from spanlife.core.ratings import ScaleName as ScaleName
from spanlife.core.schema import Input, Output, Rating
from spanlife.messages import Message

MAX_STATES = 30
NBI_FORMATS = US_FORMATS


class RatingGroup(Input):
    """A state that holds several ratings, or a band of a numeric index."""

    label: Rating
    """The state's name in the result."""
    ratings: Annotated[list[Rating], Field(min_length=1, max_length=200)] | None = None
    """The ratings that count as this state. Give these or `min`."""
    min: Annotated[float, Field(ge=-1e12, le=1e12)] | None = None
    """The band holds every value from this one up to the next band's `min`."""

    @model_validator(mode="after")
    def _one_definition(self) -> Self:
        if (self.ratings is None) == (self.min is None):
            raise InvalidInput(Message("scale.ratings_or_min"))
        return self


class ScaleState(Output):
    label: str
    """The state's name."""
    ratings: list[str] = []
    """The ratings that count as this state."""
    min: float | None = None
    """The lower end of a band of a numeric index."""


class RatingScale(Output):
    """How ratings are read as states."""

    states: list[ScaleState]
    """From the best to the worst."""
    not_rated: list[str] = []
    """Ratings that say nothing of the condition."""

    @property
    def labels(self) -> list[str]:
        return [state.label for state in self.states]

    def index_of(self, rating: str) -> int | None:
        """The state of a rating, from 0 for the best. None if it is on no state."""
        for index, state in enumerate(self.states):
            if rating in state.ratings:
                return index
        value = as_number(rating)
        if value is None:
            return self.labels.index(rating) if rating in self.labels else None
        bands = [(s.min, index) for index, s in enumerate(self.states) if s.min is not None and s.min <= value]
        return max(bands)[1] if bands else None

    def indices(self, ratings: Collection[str]) -> dict[str, int | None]:
        """The state of each rating, or None for "not rated". Refuses ratings that the scale does not know."""
        found = {rating: self.index_of(rating) for rating in ratings}
        unknown = sorted(rating for rating, index in found.items() if index is None and rating not in self.not_rated)
        if unknown:
            raise InvalidInput(
                Message("scale.unknown_rating", ratings=unknown, states=self.labels),
                "states",
            )
        return found


def as_number(text: str) -> float | None:
    return float(text) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", text) else None


NAMED_SCALES: dict[str, RatingScale] = {
    name: RatingScale(
        states=[ScaleState(label=state[0], ratings=list(state)) for state in scale.states],
        not_rated=list(scale.not_rated),
    )
    for name, scale in PUBLISHED_SCALES.items()
}


def scale_of(states: str | Sequence[str | RatingGroup]) -> RatingScale:
    if isinstance(states, str):
        return NAMED_SCALES[states]
    # These two scales' labels can only mean the scale itself, where `poor` and `A&S` each stand for several ratings.
    for named in (NAMED_SCALES["nbi"], NAMED_SCALES["hanshin"]):
        if list(states) == named.labels:
            return named
    return RatingScale(
        states=[
            ScaleState(label=state, ratings=[state])
            if isinstance(state, str)
            else ScaleState(label=state.label, ratings=state.ratings or [], min=state.min)
            for state in states
        ]
    )


def given_scale(states: str | Sequence[str | RatingGroup] | None, count: int, reason: Message) -> RatingScale:
    """Of a model that has `count` states for some `reason`. They are numbered from 1 by default."""
    scale = scale_of(states or [str(rank) for rank in range(1, count + 1)])
    if len(scale.states) != count:
        raise InvalidInput(Message("scale.state_count", given=len(scale.states), reason=reason, count=count), "states")
    return scale


def default_scale(
    ratings: Collection[str], file_format: str = "", heading: str = ""
) -> tuple[RatingScale, list[Notice]]:
    """The named scale that the ratings, the file's format or the heading of their column point to."""
    name = evident_scale(ratings, file_format, heading)
    if name is None:
        raise InvalidInput(
            Message("scale.not_evident", ratings=sorted(set(ratings)), scales=list(NAMED_SCALES)), "states"
        )
    if name == "nbi" and file_format not in US_FORMATS:
        return NAMED_SCALES[name], [warning("scale_assumed")]
    if name == "japan" and file_format != "xroad" and any(map(str.isdigit, ratings)):
        return NAMED_SCALES[name], [warning("scale_assumed.japan")]
    return NAMED_SCALES[name], []


def default_scores(labels: list[str]) -> list[float]:
    """The labels themselves where they are numbers in order, else the ranks from 1."""
    if labels == NAMED_SCALES["nbi"].labels:
        return [9, 8, 7, 6, 5, 4]
    numbers = [number for label in labels if (number := as_number(label)) is not None and abs(number) <= 1e9]
    return numbers if len(numbers) == len(labels) and in_order(numbers) else [*range(1, len(labels) + 1)]


def in_order(values: Sequence[float]) -> bool:
    """Whether the values rise all the way, or fall all the way."""
    return all(a < b for a, b in pairwise(values)) or all(a > b for a, b in pairwise(values))


def _distinct(states: list[str | RatingGroup]) -> list[str | RatingGroup]:
    scale = scale_of(states)
    owners: dict[str, int] = {}
    for index, state in enumerate(scale.states):
        if state.label in scale.labels[:index]:
            raise InvalidInput(Message("scale.state_twice", state=state.label), index)
        for rating in state.ratings:
            if owners.setdefault(rating, index) != index:
                raise InvalidInput(Message("scale.rating_twice", rating=rating), index)
    if not in_order([state.min for state in scale.states if state.min is not None]):
        raise InvalidInput(Message("scale.bands_unordered"))
    return states


_State = Annotated[
    Annotated[Rating, Tag("<rating>")] | Annotated[RatingGroup, Tag("<group>")],
    Discriminator(lambda value: "<group>" if isinstance(value, dict | RatingGroup) else "<rating>"),
]
_StateList = Annotated[list[_State], Field(min_length=2, max_length=MAX_STATES), AfterValidator(_distinct)]
States = Annotated[
    Annotated[ScaleName, Tag("<name>")] | Annotated[_StateList, Tag("<list>")],
    Discriminator(lambda value: "<name>" if isinstance(value, str) else "<list>"),
]
