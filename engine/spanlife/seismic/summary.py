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
    name: str
    probability: float
    """Of at least one event within the horizon."""
    second_event_probability: float | None
    """Of a second event within the horizon, which is not counted. Null for a Poisson source, whose events all are."""


class SeismicStockResult(AnalysisResult):
    sources: list[SourceSummary]
    deterioration: ModelSummary | None

    _tables: "dict[str, pl.DataFrame]" = PrivateAttr(default_factory=dict)

    def tables(self) -> "dict[str, pl.DataFrame]":
        return self._tables
