"""The part of a request that describes a stock and its models."""

from datetime import date
from typing import Annotated, Any

from pydantic import Discriminator, Field, PrivateAttr, Tag, model_validator

from spanlife.core.datasets import Dataset
from spanlife.core.errors import LimitExceeded, located
from spanlife.core.references import DatasetRef
from spanlife.core.schema import AnalysisRequest, Name, Rating
from spanlife.deterioration.spec import ComponentSpec, with_stock_defaults
from spanlife.messages import Message
from spanlife.records.scales import RatingScale, ScaleName, States
from spanlife.records.sources import MAX_INLINE_ROWS, Inspections, read_rows

MAX_COMPONENTS = 50

_LimitState = Annotated[
    Annotated[Rating, Tag("<one>")]
    | Annotated[Annotated[dict[Name, Rating], Field(max_length=MAX_COMPONENTS)], Tag("<each>")],
    Discriminator(lambda value: "<each>" if isinstance(value, dict) else "<one>"),
]


class StockRequest(AnalysisRequest):
    inspections: Inspections
    """Dated records of the stock."""
    components: Annotated[dict[Name, ComponentSpec], Field(min_length=1, max_length=MAX_COMPONENTS)] | None = None
    """The model of each component to plan for. By default, one is fitted to each component in the data.

    A model that is to be fitted takes the plan's `inspections` and its own component, unless it names others.
    """
    states: States | None = None
    """The rating scale, for every model that gives none. By default, the named scale that the ratings are on."""
    limit_state: _LimitState | None = None
    """The state that must not go unnoticed, for all components or by component. The last state by default."""
    retired: Annotated[list[Name], Field(max_length=100_000)] = []
    """The IDs of bridges that need no plan. Their past inspections still inform the models."""
    retire_missing: bool = False
    """Whether to retire, as well, every bridge that a later inventory of its state or owner lacks."""
    as_of: date | None = None
    """The date of the plan. Today by default. Later inspections are left out."""

    _inline: Dataset | None = PrivateAttr(None)

    @model_validator(mode="before")
    @classmethod
    def _models_inherit(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(given.get("components"), dict):
            return given
        models = {
            name: with_stock_defaults(model, name, given.get("states"), given.get("inspections"))
            for name, model in given["components"].items()
        }
        inline = [model.get("inspections") for model in models.values() if isinstance(model, dict)]
        if sum(len(rows) for rows in inline if isinstance(rows, list)) > MAX_INLINE_ROWS:
            message = Message("stock.too_many_inline_rows", limit=MAX_INLINE_ROWS)
            raise LimitExceeded(message, "components")
        return {**given, "components": models}

    @property
    def usual_scale(self) -> ScaleName | None:
        """The scale to take, where `states` gives none and it can read every rating."""
        return None

    def default_limit(self, component: str, scale: RatingScale) -> int:
        """The index of the limit state, where `limit_state` gives none."""
        return len(scale.states) - 1

    @property
    def dataset(self) -> Dataset:
        if isinstance(self.inspections, DatasetRef):
            return self.inspections.data
        if self._inline is None:
            with located("inspections"):
                self._inline = read_rows(self.inspections, "inspections")
        return self._inline
