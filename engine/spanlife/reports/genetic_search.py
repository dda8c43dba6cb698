"""How the genetic search of a maintenance schedule converged (Akaishizawa et al., Figs. 11 and 12)."""

from collections.abc import Iterator

import polars as pl

from spanlife.reports.blocks import Chart
from spanlife.reports.language import Language
from spanlife.reports.plot import Plot, floats
from spanlife.reports.source import FinishedJob

_SPACING = 0.1
"""Between the generations' points at one number of inspections."""


def search_charts(job: FinishedJob, say: Language) -> Iterator[Chart]:
    generations, baseline = job.result.get("convergence", []), job.result["cost_without_inspections"]
    if not any(each["best_cost"] for each in generations):
        return
    population = job.table("population").unique(maintain_order=True)
    shown = population["generation"].unique().sort().to_list()
    y_label = say("Cost (% of that with no inspection)", "点検しない場合に対するLCCの比（%）")

    def draw_progress(plot: Plot) -> None:
        numbers = [each["generation"] for each in generations]
        names = {"best_cost": say("Best plan", "最良の個体"), "median_cost": say("Median plan", "中央値の個体")}
        for series, (field, name) in enumerate(names.items()):
            plot.line(numbers, floats(each[field] for each in generations) / baseline, name, series)
        plot.whole_numbers("x")
        plot.percentages("y")

    def draw_population(plot: Plot) -> None:
        for series, number in enumerate(shown):
            plans = population.filter(pl.col("generation") == number)
            x = plans["inspections"] + _SPACING * (series - (len(shown) - 1) / 2)
            label = say(f"Generation {number}", f"第{number}世代")
            plot.points(x, plans["life_cycle_cost"] / baseline, label, series, markersize=3.5, markeredgewidth=0.3)
        plot.whole_numbers("x")
        plot.percentages("y")

    note = say("Plans that break a cap are not drawn.", "制約を満たさない個体は表示しない。")
    note = note if job.request["max_annual_damage_probability"] is not None else ""
    yield Chart(
        say("Convergence of the genetic search", "遺伝的アルゴリズムの収束過程"),
        say("Generation", "世代数"),
        y_label,
        draw_progress,
        note,
        height_inches=2.9,
    )
    yield Chart(
        say("The plans of some generations", "いくつかの世代における解の分布"),
        say("Number of inspections", "点検回数"),
        y_label,
        draw_population,
        note,
    )
