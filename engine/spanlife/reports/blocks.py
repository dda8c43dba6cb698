"""What a report is made of. Each analysis fills a Report; page.py lays them all out alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from spanlife.reports.formats import given
from spanlife.reports.language import Language
from spanlife.reports.plot import Plot
from spanlife.reports.source import Json

TOP_ROWS = 20
TOP_BARS = 15

Fact = tuple[str, str]


@dataclass(frozen=True)
class Column:
    key: str
    heading: str
    show: Callable[[Any], str] | None = None
    """By default, by the type of its values."""
    missing: str | None = None
    """What null means here, where a dash would not say it."""


@dataclass(frozen=True)
class Table:
    """One with no rows is left out."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Json]
    part_of: str | None = None
    """The result's table that holds these rows and the rest. The page says how many are left out."""
    note: str = ""
    marked: Callable[[Json], bool] = lambda _: False


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    draw: Callable[[Plot], None]
    note: str = ""
    height_inches: float = 3.2


def bars_height(bars: int) -> float:
    return 1.0 + 0.22 * bars


@dataclass(frozen=True)
class Overview:
    """Makes the first page stand alone, for a reader who reads no further. It shows only warnings that need action."""

    definitions: str
    table: Table
    chart: Chart


@dataclass(frozen=True)
class Chapter:
    """One with nothing in it is left out."""

    id: str
    title: str
    facts: Sequence[Fact] = ()
    charts: Sequence[Chart | None] = ()
    tables: Sequence[Table] = ()


@dataclass(frozen=True)
class Report:
    answer: str
    """One sentence."""
    assumptions: Sequence[Fact]
    charts: Sequence[Chart | None]
    tables: Sequence[Table]
    detail: str = ""
    """The figures behind the answer."""
    doubts: Sequence[str] = field(default_factory=list)
    """Reasons not to take the answer as it stands, besides those that its warnings give."""
    overview: Overview | None = None
    chapters: Sequence[Chapter] = ()
    """By default the assumptions, the charts and the tables are a chapter each."""

    @classmethod
    def in_chapters(cls, answer: str, chapters: Sequence[Chapter], **others: Any) -> "Report":
        facts = [fact for chapter in chapters for fact in chapter.facts]
        charts = [chart for chapter in chapters for chart in chapter.charts]
        tables = [table for chapter in chapters for table in chapter.tables]
        return cls(answer, facts, charts, tables, chapters=chapters, **others)


def discounting(request: Json, say: Language) -> list[Fact]:
    rate = f"{given(100 * request['discount_rate'])}%"
    return [
        (say("Discount rate", "割引率"), say(f"{rate} a year", f"年{rate}")),
        (
            say("Money", "金額の単位"),
            say.currency or say("In the unit in which the costs were entered", "入力した費用と同じ単位"),
        ),
    ]


def spread_over(rows: list[Json], most: int) -> list[Json]:
    """Up to `most` rows at even steps, with the first and the last."""
    return rows if len(rows) <= most else [rows[round(n * (len(rows) - 1) / (most - 1))] for n in range(most)]
