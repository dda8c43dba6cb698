"""Models that the caller states outright: rates in continuous time, or a transition matrix."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spanlife.core.errors import InvalidInput
from spanlife.core.progress import Progress, no_progress
from spanlife.core.schema import Probability
from spanlife.deterioration.chain_model import ChainModel
from spanlife.deterioration.estimators import StepYears
from spanlife.deterioration.interface import Model, ModelSpec
from spanlife.deterioration.numerics.chains import MAX_HAZARD, HazardModel, MatrixModel
from spanlife.deterioration.summary import ModelSummary
from spanlife.messages import Message
from spanlife.records.histories import Histories
from spanlife.records.scales import MAX_STATES, RatingScale, States, given_scale

ROW_SUM_TOLERANCE = 0.005

Shares = Annotated[list[Probability], Field(min_length=2, max_length=MAX_STATES)]


def sums_to_one(shares: list[float]) -> bool:
    return abs(sum(shares) - 1) <= ROW_SUM_TOLERANCE + 1e-12


class HazardsSpec(ModelSpec):
    """Known rates, in continuous time."""

    method: Literal["hazards"]
    """Names the method."""
    hazards: Annotated[
        list[Annotated[float, Field(ge=0, le=MAX_HAZARD)]], Field(min_length=1, max_length=MAX_STATES - 1)
    ]
    """The yearly rate at which each state but the last is left for the next."""
    states: States | None = None
    """From best to worst, or a scale's name. Numbered from 1 by default."""

    @property
    def scale(self) -> RatingScale:
        return given_scale(self.states, len(self.hazards) + 1, Message("scale.one_hazard_each"))

    @property
    def numbers_its_states(self) -> bool:
        return self.states is None

    def fit(self, histories: Histories, progress: Progress = no_progress) -> Model:
        chain = HazardModel(histories.scale.labels, self.hazards)
        return replace(ChainModel.of(self.method, histories.scale, chain), given=True)

    @classmethod
    def load(cls, summary: ModelSummary) -> Model:
        return ChainModel(HazardModel(summary.states, summary.hazards or ()), summary, [], given=True)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _ = self.scale
        return self


class MatrixSpec(ModelSpec):
    """A known transition matrix."""

    method: Literal["matrix"]
    """Names the method."""
    matrix: Annotated[list[Shares], Field(min_length=2, max_length=MAX_STATES)]
    """From the row's state to the column's, in one step. A row within 0.005 of 1 is rescaled."""
    step_years: StepYears = 1.0
    """The time that one step of the matrix takes."""
    states: States | None = None
    """From best to worst, or a scale's name. Numbered from 1 by default."""

    @property
    def scale(self) -> RatingScale:
        return given_scale(self.states, len(self.matrix), Message("scale.matrix_rows", rows=len(self.matrix)))

    @property
    def numbers_its_states(self) -> bool:
        return self.states is None

    def fit(self, histories: Histories, progress: Progress = no_progress) -> Model:
        chain = MatrixModel(histories.scale.labels, self.matrix, self.step_years)
        return replace(ChainModel.of(self.method, histories.scale, chain), given=True)

    @classmethod
    def load(cls, summary: ModelSummary) -> Model:
        return replace(ChainModel.of_matrices(summary), given=True)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for index, row in enumerate(self.matrix):
            if len(row) != len(self.matrix):
                raise InvalidInput(Message("matrix.not_square", size=len(self.matrix)), "matrix", index)
            if not sums_to_one(row):
                raise InvalidInput(Message("matrix.row_sum", total=sum(row)), "matrix", index)
            if any(row[:index]):
                message = Message("matrix.improves")
                raise InvalidInput(message, "matrix", index)
        _ = self.scale
        return self
