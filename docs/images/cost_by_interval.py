"""Draws the manual's chart, as the demo's first report has it: python docs/images/cost_by_interval.py"""

from pathlib import Path

from spanlife.reports.analyses.inspection_interval import cost_chart
from spanlife.reports.language import Language
from spanlife.reports.page import chart_svg
from spanlife.reports.source import FinishedJob
from spanlife_service.cli.local import run_example
from spanlife_service.examples import find_example

_, outcome = next(run_example(find_example("long-span-truss")))
chart = cost_chart(FinishedJob.of(outcome), Language("en", outcome.request["currency"]))
svg = chart_svg(chart, "cost")
Path(__file__).with_name("cost-by-interval.svg").write_text(svg.strip() + "\n", encoding="utf-8")
