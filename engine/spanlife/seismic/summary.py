"""What the results of the seismic analyses share."""

from typing import TYPE_CHECKING

from pydantic import PrivateAttr

from spanlife.core.analysis import AnalysisResult
from spanlife.core.schema import Output
from spanlife.deterioration.summary import ModelSummary

if TYPE_CHECKING:
    import polars as pl

MAX_POINTS_IN_RESULT = 50_000


class SourceSummary(Output):
    """The chances of one source's earthquakes."""

    name: str
    """As in the request."""
    probability: float
    """Of at least one event within the horizon."""
    second_event_probability: float | None
    """Of a second event within the horizon, which only the loss from every event counts. Null for a Poisson source."""


class SeismicStockResult(AnalysisResult):
    sources: list[SourceSummary]
    """In the order of the request."""
    deterioration: ModelSummary | None
    """The model of the request's `deterioration`."""
    deterioration_models: dict[str, ModelSummary] = {}
    """The other models that elements use: by name, or under the first "bridge/element" that has each as its own."""

    _tables: "dict[str, pl.DataFrame]" = PrivateAttr(default_factory=dict)

    def tables(self) -> "dict[str, pl.DataFrame]":
        return self._tables
