"""What an analysis is made of. Its route, schema, command and exports all follow from this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from spanlife.core.notices import Notice
from spanlife.core.progress import Progress
from spanlife.core.schema import AnalysisRequest, Output

if TYPE_CHECKING:
    import polars as pl

Figure = float | int | str | bool | None


class AnalysisResult(Output):
    warnings: list[Notice]
    """What to know before trusting the numbers. Show them to your users."""

    def tables(self) -> "dict[str, pl.DataFrame]":
        """The result as flat tables, by lower-case name: what is paged, filtered and exported.

        A table too long for the result itself is kept in a private attribute and appears only here.
        """
        raise NotImplementedError

    def key_figures(self) -> dict[str, Figure]:
        """The few figures that are the answer. A scheduled run reports those that changed."""
        raise NotImplementedError


@dataclass(frozen=True)
class TrackedTable:
    """A table whose rows a scheduled run compares with those of the run before."""

    name: str
    key: str
    columns: tuple[str, ...]
    beside: tuple[str, ...] = ()
    """Columns that are shown for a row that changed, but are no change by themselves."""
    carried_in: str | None = None
    """A field of the request that takes the last run's `key` and `columns`, unless the schedule gives it."""
    subject: Literal["assets", "readings"] = "assets"
    """What a change is a change of: an asset, or a member's readings."""
    effect: str | None = None
    """A column that is shown but not compared. The rows in which it moved furthest come first, and are named."""

    @property
    def shown(self) -> tuple[str, ...]:
        return (*self.beside, *self.columns, *filter(None, [self.effect]))


RequestT = TypeVar("RequestT", bound=AnalysisRequest)
ResultT = TypeVar("ResultT", bound=AnalysisResult)


@dataclass(frozen=True)
class Analysis(Generic[RequestT, ResultT]):
    name: str
    summary: str
    request: type[RequestT]
    result: type[ResultT]
    run: Callable[[RequestT, Progress], ResultT]
    example: Mapping[str, Any]
    """A small request that runs as it stands, with no dataset. The OpenAPI spec shows it."""
    tracked: TrackedTable | None = None
