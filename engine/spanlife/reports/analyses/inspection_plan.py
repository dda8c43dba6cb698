"""The report of a stock's inspection plan. It is drawn from the summary, and never loads the table of all bridges."""

from spanlife.reports.blocks import Report
from spanlife.reports.language import Language
from spanlife.reports.plan import charts, tables
from spanlife.reports.plan.assumptions import assumptions, doubts
from spanlife.reports.plan.overview import answer, counts_explained, gain, overview
from spanlife.reports.source import FinishedJob

_CHARTS = (charts.frontier_chart, charts.interval_chart, charts.urgent_chart)
_TABLES = (
    tables.urgent_table,
    tables.calendar_table,
    tables.cap_table,
    tables.policy_table,
    tables.skill_table,
    tables.component_table,
    tables.unplanned_table,
)


def report(job: FinishedJob, say: Language) -> Report:
    return Report(
        answer=answer(job, say),
        detail=say.sentences(*counts_explained(job, say), gain(job, say)),
        overview=overview(job, say),
        doubts=list(doubts(job, say)),
        assumptions=list(assumptions(job.request, say)),
        charts=[chart(job, say) for chart in _CHARTS if job.result["summary"]["assets"]],
        tables=[table(job, say) for table in _TABLES],
    )
