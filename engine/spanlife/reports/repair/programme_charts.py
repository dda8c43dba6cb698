"""The charts of a repair programme."""

import polars as pl

from spanlife.decisions.repair.programme.result import NHS_LINE
from spanlife.reports.blocks import Chart
from spanlife.reports.language import Language
from spanlife.reports.plot import Plot, ramp
from spanlife.reports.repair.words import Words

SHARE_OF_MEASURE = {"count": "poor_share", "deck_area": "poor_deck_area_share", "nhs_deck_area": "nhs_poor_share"}


def programme_names(say: Language) -> dict[str, str]:
    return {
        "programme": say("This programme", "本計画"),
        "no_work": say("No work", "対策なし"),
        "worst_first": say("Worst first", "健全度の悪い順"),
        "benefit_cost": say("Benefit-cost ranking", "費用便益比の高い順"),
    }


def measure_names(say: Language) -> dict[str, str]:
    return {
        "count": say("bridges", "橋梁数"),
        "deck_area": say("deck area", "橋面積"),
        "nhs_deck_area": say("deck area on the National Highway System", "全米幹線道路網（NHS）の橋面積"),
    }


def poor_chart(words: Words, measure: str) -> Chart | None:
    say, key, result = words.say, SHARE_OF_MEASURE[measure], words.job.result
    target, what = words.job.request["target"], measure_names(say)[measure]
    if result["condition"][0][key] is None:
        return None

    def draw(plot: Plot) -> None:
        _by_year(plot, words, key)
        if measure == "nhs_deck_area":
            plot.level("y", NHS_LINE, say("The federal line of 10%", "連邦基準の10%"))
        if target and target["measure"] == measure:
            plot.best(result["target"]["year"], target["poor_share"], say("Target", "目標"))
        plot.percentages("y")
        plot.from_zero()

    title = say(f"The share of {what} expected to be {words.poor}", f"{words.poor}の割合の推移（{what}）")
    return Chart(title, _years_label(say), say("Share", "割合"), draw, height_inches=2.5)


def backlog_chart(words: Words) -> Chart:
    say = words.say

    def draw(plot: Plot) -> None:
        _by_year(plot, words, "backlog")
        plot.from_zero()

    note = say(
        "The expected cost of the cheapest treatments that would leave no bridge poor, at the prices of year 1.",
        "不良な橋梁をなくすのに必要な、最も安い対策の費用の期待値（1年目の価格）。",
    )
    return Chart(
        say("The backlog", "未対策額の推移"), _years_label(say), say.money("Backlog", "未対策額"), draw, note, 2.5
    )


def states_chart(words: Words) -> Chart:
    say, states = words.say, words.terms["states"]
    table = words.job.table("condition_by_state", pl.col("programme") == "programme")
    shares = table["share"].to_numpy().reshape(-1, len(states))[:, ::-1]

    def draw(plot: Plot) -> None:
        tops = shares.cumsum(axis=1)
        for state, colour, top, share in zip(states[::-1], ramp(len(states))[::-1], tops.T, shares.T, strict=True):
            plot.band(range(len(shares)), top - share, top, state, colour)
        plot.whole_numbers("x")
        plot.percentages("y")
        plot.from_zero(1)

    title = say("Bridges by their worst rating, under the programme", "本計画による健全度の構成の推移")
    return Chart(title, _years_label(say), say("Share of bridges", "橋梁数の割合"), draw, height_inches=2.5)


def spending_chart(words: Words) -> Chart:
    say, years = words.say, pl.DataFrame(words.job.result["years"])

    def draw(plot: Plot) -> None:
        plot.columns(years["year"], years["cost"], say("Projects", "工事費"), series=1)
        plot.points(
            years["year"], years["budget"], say("Budget", "予算"), marker="_", markersize=24, markeredgewidth=1.5
        )
        for year, cost, projects in years.filter(pl.col("projects") > 0).select("year", "cost", "projects").iter_rows():
            plot.note(year, cost, f"{projects:,}", (0, -9))
        plot.from_zero()

    note = say("In each bar is the number of projects.", "棒の中の数字は工事件数。")
    return Chart(
        say("Spending by year", "年次別の事業費"), say("Year", "年次"), say.money("Cost", "事業費"), draw, note, 2.5
    )


def curve_chart(words: Words) -> Chart | None:
    say, points = words.say, words.job.result["budget_curve"]
    if not points:
        return None

    def draw(plot: Plot) -> None:
        budgets, names = [point["budget_per_year"] for point in points], measure_names(say)
        names["nhs_deck_area"] = say("NHS deck area", "NHSの橋面積")
        for series, (measure, key) in enumerate(SHARE_OF_MEASURE.items()):
            if points[0][key] is not None:
                label = say(f"By {names[measure]}", names[measure])
                plot.line(budgets, [point[key] for point in points], label, series, marker="o", markersize=4)
        own = next(point for point in points if point["is_own"])
        plot.level("x", own["budget_per_year"], say("This programme's budget", "本計画の予算"))
        plot.axes.locator_params(axis="x", nbins=5)
        plot.percentages("y")
        plot.from_zero()

    return Chart(
        say("Money against condition, at the end of the last year", "予算と最終年の健全度"),
        say.money("Yearly budget", "年間予算"),
        say(f"Share that is {words.poor}", f"{words.poor}の割合"),
        draw,
        say(
            "Each point has the most benefit for its budget, which is not always the lowest final poor share.",
            "各点はその予算で便益が最大の計画であり、最終年の不良の割合が最小とは限らない。",
        ),
        2.8,
    )


def _years_label(say: Language) -> str:
    return say("Years from the start", "計画開始からの年数")


def _by_year(plot: Plot, words: Words, key: str) -> None:
    for series, (name, label) in enumerate(programme_names(words.say).items()):
        rows = [row for row in words.job.result["condition"] if row["programme"] == name]
        plot.line([row["year"] for row in rows], [row[key] for row in rows], label, (0, 2, 1, 4)[series])
    plot.whole_numbers("x")
