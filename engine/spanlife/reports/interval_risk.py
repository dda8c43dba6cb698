"""The charts of where one bridge's risk lies: in which years, and in which members."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from spanlife.reports.blocks import Chart
from spanlife.reports.formats import percent
from spanlife.reports.language import Language
from spanlife.reports.plot import COLOURS, GREY, Plot, ramp
from spanlife.reports.source import FinishedJob, Json

_MOST_PERIODS = 25
_LEAST_YEARS_AHEAD = 15
_SHARE_CLASSES = ((0.1, 4.0), (0.03, 3.0), (0.01, 2.2), (0.001, 1.4))
"""The least share of each class, and the width of its line."""


def risk_label(say: Language) -> str:
    return say("Probability of failure (per year)", "年間リスク（1/年）")


def first_year(outcome: Json) -> int:
    """Release 0.1 stored none."""
    return int(outcome.get("first_inspection_years") or outcome["interval_years"])


def risk_ahead(job: FinishedJob, outcome: Json, say: Language) -> Chart:
    first, interval = first_year(outcome), outcome["interval_years"]
    rows = job.result["risk_over_time"][: max(first + interval + 3, _LEAST_YEARS_AHEAD)]
    years, risks = [row["year"] for row in rows], [row["annual_risk"] for row in rows]
    unattended = [row.get("unattended_risk") for row in rows]

    def draw(plot: Plot) -> None:
        for year in range(first, len(rows) + 1, interval):
            mark = plot.axes.axvline(year, color=COLOURS[3], linewidth=2.5, zorder=1)
            plot.name(mark, say("Inspection", "点検") if year == first else None)
        if None not in unattended:
            plot.line(years, unattended, say("With no inspection", "点検しない場合"), 2)
        plot.line(years, risks, say("As planned", "計画どおりの場合"), marker="o", markersize=3.5)
        _finish(plot, job, [*risks, *filter(None, unattended)], say)

    return Chart(
        say("Risk in the years ahead", "当面の年間リスク"),
        say("Time from now (years)", "現在からの年数（年）"),
        risk_label(say),
        draw,
        say("At the end of each year, before any inspection.", "各年末（点検の直前）の値。"),
        height_inches=2.7,
    )


def risk_over_time(job: FinishedJob, outcome: Json, say: Language) -> Chart | None:
    """By periods of whole intervals, because year by year the risk only saws up and down."""
    risks, interval = [row["annual_risk"] for row in job.result["risk_over_time"]], outcome["interval_years"]
    length = interval * math.ceil(len(risks) / _MOST_PERIODS / interval)
    edges = [0, *range((first_year(outcome) - 1) % length + 1, len(risks) - interval + 1, length), len(risks)]
    periods = [risks[start:end] for start, end in pairwise(edges)]
    if len(periods) < 3:
        return None
    lines = {
        say("Worst year of the period", "期間内の最大値"): [max(period) for period in periods],
        say("Mean of the period", "期間内の平均値"): [sum(period) / len(period) for period in periods],
    }

    def draw(plot: Plot) -> None:
        for series, (name, values) in enumerate(lines.items()):
            plot.line(edges, [values[0], *values], name, series, drawstyle="steps-pre")
        _finish(plot, job, [value for values in lines.values() for value in values], say)

    by_load = sorted(outcome["risk_cost_by_load"].items(), key=lambda item: -item[1])
    shares = say.listed(f"{load} {percent(cost / outcome['risk_cost'])}" for load, cost in by_load if cost > 0)
    every, each = say.years(interval), say.years(length)
    return Chart(
        say(f"Risk over time, at an interval of {every}", f"年間リスクの推移（点検間隔{every}）"),
        say("Time from now (years)", "現在からの年数（年）"),
        risk_label(say),
        draw,
        say.sentences(
            say(f"In periods of {each}.", f"{each}ごとに集計。"),
            say(f"The risk cost by load: {shares}.", f"リスク費用の荷重別内訳：{shares}。")
            if outcome["risk_cost"] > 0
            else "",
        ),
        height_inches=2.7,
    )


def _finish(plot: Plot, job: FinishedJob, risks: list[float], say: Language) -> None:
    limit = (job.request["risk_limit"] or {}).get("annual_risk")
    if limit:
        plot.level("y", limit, say("Risk limit", "リスクの上限"))
    plot.logarithmic("y", risks, limit)
    plot.whole_numbers("x")


def truss_views(job: FinishedJob, say: Language) -> Iterator[Chart]:
    """As in Kaito et al., Fig. 16. Nothing says which way is up, so the truss is seen along each shorter axis."""
    if not job.result["tables"].get("geometry"):
        return
    bars = job.table("geometry").join(job.table("members").select("member_id", "risk_share"), on="member_id")
    extents = {axis: float(np.ptp(bars.select(f"start_{axis}_m", f"end_{axis}_m").to_numpy())) for axis in "xyz"}
    along = max("xyz", key=extents.__getitem__) if all(extents.values()) else next(filter(extents.get, "xyz"), "x")
    for across in [axis for axis in "xyz" if axis != along and extents[axis]] or ["y" if along == "x" else "x"]:
        yield _truss_view(job, bars, along, across, extents[across] / (extents[along] or 1), say)


def _truss_view(job: FinishedJob, bars: pl.DataFrame, along: str, across: str, shape: float, say: Language) -> Chart:
    def add(plot: Plot, chosen: pl.DataFrame, label: str, **look: Any) -> None:
        if chosen.height:  # One broken line for each class keeps the file small.
            ends = (chosen.select(f"start_{axis}_m", f"end_{axis}_m", gap=math.nan) for axis in (along, across))
            x, y = (each.to_numpy().ravel() for each in ends)
            plot.line(x, y, label, solid_capstyle="round", **look)

    def draw(plot: Plot) -> None:
        rest = bars
        for (least, width), colour in zip(_SHARE_CLASSES, ramp(len(_SHARE_CLASSES), 0.85)[::-1], strict=True):
            label = say(f"{percent(least)} or more", f"{percent(least)}以上")
            add(
                plot, rest.filter(pl.col("risk_share") >= least), label, color=colour, linewidth=width, zorder=3 + width
            )
            rest = rest.filter(pl.col("risk_share") < least)
        add(plot, rest, say("Less", "それ未満"), color=GREY, linewidth=0.4)
        plot.axes.set_aspect("equal", adjustable="datalim")
        plot.axes.margins(0.03)
        plot.axes.grid(False)

    missing = job.size("members") - bars.height
    return Chart(
        say(f"Each member's share of the risk ({along}–{across})", f"部材別のリスクへの寄与率（{along}–{across}面）"),
        f"{along} (m)",
        f"{across} (m)",
        draw,
        say.sentences(
            say(
                "Darker and thicker members carry more, and are drawn on top.",
                "濃く太い部材ほど寄与率が大きく、手前に表示。",
            ),
            say(f"Members with no position: {missing:,}.", f"位置の指定がない{missing:,}部材は非表示。")
            if missing
            else "",
        ),
        min(1.3 + 6.4 * shape, 5),
    )
