"""A report as one HTML file, with no script and no outside reference."""

import importlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count
from typing import Any, get_args

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup, escape

from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, severity_in_words
from spanlife.messages import Lang, Message, Severity
from spanlife.reports import CONTENT_SECURITY_POLICY
from spanlife.reports.blocks import Chapter, Chart, Column, Overview, Report, Table
from spanlife.reports.formats import MISSING, aligned, printable
from spanlife.reports.language import Language, glossary, packaged_text
from spanlife.reports.plot import Plot, chart_style
from spanlife.reports.record import changes_of, provenance_of
from spanlife.reports.source import FinishedJob, Json

_MESSAGES_PER_CODE = 10
_CODE = re.compile("`([^`]+)`")


def build_report(job: FinishedJob, say: Language) -> Report:
    module = job.result["provenance"]["analysis"].replace("-", "_")
    report: Report = importlib.import_module(f"spanlife.reports.analyses.{module}").report(job, say)
    return report


def render_report(job: FinishedJob, lang: Lang = "en") -> str:
    if lang not in get_args(Lang):
        raise InvalidInput(Message("report.no_language", lang=lang), "lang")
    say = Language(lang, job.request.get("currency"))
    report, warnings = build_report(job, say), _warnings(job, say)
    doubts = [say.term("doubts", code) for code in glossary()["doubts"] if job.warns(code) and not report.overview]
    changes, changed = changes_of(job, say)
    return _template().render(
        say=say,
        policy=CONTENT_SECURITY_POLICY,
        style=Markup(packaged_text("page.css")),
        analysis=say.term("analyses", job.result["provenance"]["analysis"]),
        title=job.request.get("title"),
        report=report,
        doubts=list(dict.fromkeys(filter(None, [*report.doubts, *doubts]))),
        warnings=warnings,
        overview=report.overview and _overview(report.overview, job, say),
        chapters=list(_chapters(report, job, say)),
        changes=changes,
        changed=[_laid_out(table, job, say) for table in changed if table.rows],
        provenance=provenance_of(job, say),
    )


def _chapters(report: Report, job: FinishedJob, say: Language) -> Iterator[Json]:
    """Figures and tables are numbered through the whole report."""
    figure_numbers, table_numbers = count(1), count(1)
    for chapter in report.chapters or (
        Chapter("assumptions", say("Assumptions", "前提条件"), facts=report.assumptions),
        Chapter("charts", say("Charts", "図"), charts=report.charts),
        Chapter("tables", say("Tables", "表"), tables=report.tables),
    ):
        numbered = [(next(figure_numbers), chart) for chart in chapter.charts if chart]
        charts = [(n, chart, Markup(chart_svg(chart, f"c{n}"))) for n, chart in numbered]
        tables = [(next(table_numbers), _laid_out(table, job, say)) for table in chapter.tables if table.rows]
        if chapter.facts or charts or tables:
            yield {"id": chapter.id, "title": chapter.title, "facts": chapter.facts, "charts": charts, "tables": tables}


def _overview(overview: Overview, job: FinishedJob, say: Language) -> Json:
    actions = (_in_plain_words(notice.text(say.code)) for notice in job.warnings if notice.severity == "action")
    return {
        "definitions": overview.definitions,
        "table": _laid_out(overview.table, job, say) if overview.table.rows else None,
        "chart": overview.chart,
        "svg": Markup(chart_svg(overview.chart, "c0")),
        "actions": list(dict.fromkeys(actions))[:_MESSAGES_PER_CODE],
    }


def _in_plain_words(message: str) -> str:
    """Without the sentences that tell which field to set. The section of warnings has those."""
    first, *others = re.split(r"(?<=\. )|(?<=。)", re.sub(r" ?[(（]`[^`]*`[)）]", "", message))
    first = _CODE.sub(lambda field: field[1].replace("_", " "), first)
    return "".join([first, *(sentence for sentence in others if "`" not in sentence)]).strip()


def _with_code(message: str) -> Markup:
    return Markup(_CODE.sub(r"<code>\1</code>", str(escape(printable(message)))))


def chart_svg(chart: Chart, prefix: str) -> str:
    with chart_style():
        plot = Plot(chart.x_label, chart.y_label, chart.height_inches)
        chart.draw(plot)
        return plot.svg(prefix)


@cache
def _template() -> Template:
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    return environment.from_string(packaged_text("page.html.jinja"))


def _warnings(job: FinishedJob, say: Language) -> list[Json]:
    """One entry for each code and severity, since a stock can raise the same warning many times."""
    alike: dict[tuple[Severity, str], list[Notice]] = {}
    for notice in job.warnings:
        alike.setdefault((notice.severity, notice.code), []).append(notice)
    return [
        {
            "code": code,
            "severity": severity,
            "label": severity_in_words(severity).text(say.code),
            "messages": [_with_code(notice.text(say.code)) for notice in notices[:_MESSAGES_PER_CODE]],
            "more": len(notices[_MESSAGES_PER_CODE:]),
        }
        for (severity, code), notices in alike.items()
    ]


@dataclass(frozen=True)
class _Cells:
    heading: str
    texts: list[str]
    kind: str


def _laid_out(table: Table, job: FinishedJob, say: Language) -> Json:
    """A column that has nothing to say in any row is left out."""
    columns = [c for c in table.columns if c.missing or any(row[c.key] is not None for row in table.rows)]
    left_out = say.first_of(len(table.rows), job.size(table.part_of), table.part_of) if table.part_of else ""
    return {
        "title": table.title,
        "columns": [_cells(column, [row[column.key] for row in table.rows], say) for column in columns],
        "marked": [table.marked(row) for row in table.rows],
        "note": say.sentences(table.note, left_out),
    }


def _cells(column: Column, values: list[Any], say: Language) -> _Cells:
    numbers = [value for value in values if type(value) in (int, float)]
    show_number = aligned(numbers)

    def text(value: Any) -> str:
        if value is None:
            return column.missing or MISSING
        if column.show:
            return column.show(value)
        if isinstance(value, bool):
            return say.yes_no(value)
        return show_number(value) if isinstance(value, int | float) else str(value)

    texts = [text(value) for value in values]
    kind = "number" if numbers else "short" if max(map(len, texts)) <= 18 else "text"
    return _Cells(column.heading, texts, kind)
