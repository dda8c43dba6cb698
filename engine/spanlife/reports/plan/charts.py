"""The charts of an inspection plan."""

from spanlife.reports.blocks import TOP_BARS, Chart, bars_height
from spanlife.reports.formats import percent
from spanlife.reports.language import Language
from spanlife.reports.plan.policies import months_in_words, present_policy, shown_policies
from spanlife.reports.plot import Plot
from spanlife.reports.source import FinishedJob, Json


def workload_chart(job: FinishedJob, say: Language) -> Chart:
    calendar, present = job.result.get("calendar"), present_policy(job.result)
    if calendar:
        years, capacity = calendar["years"], job.request["calendar"]["inspections_per_year"]
        series = [
            (say("Levelled calendar", "平準化した点検カレンダー"), [row["inspections"] for row in years], 0),
            (say("Each on its due date", "期限どおりに点検する場合"), [row["unlevelled"] for row in years], 3),
        ]
    else:
        years, capacity = job.result["summary"]["workload"], job.request["objective"].get("inspections_per_year")
        series = [(say("This plan", "本計画"), [row["inspections"] for row in years], 0)]
        if present:
            series.append(
                (say("Present intervals", "現行の点検間隔"), [row["inspections"] for row in present["workload"]], 3)
            )

    def draw(plot: Plot) -> None:
        width = 0.8 / len(series)
        for place, (name, inspections, colour) in enumerate(series):
            plot.columns(
                [row["year"] - 0.4 + width * (place + 0.5) for row in years], inspections, name, colour, width=width
            )
        if capacity:
            plot.level("y", capacity, say("Capacity", "点検可能数"))
        plot.whole_numbers("y")

    as_of, fiscal = job.request["as_of"], (job.request.get("fiscal_year_start_month") or 1) > 1
    note = (
        say(f"The first year counts only from {as_of}.", f"初年は{as_of}以降の分のみ。")
        if calendar
        else say(
            f"The first year runs from {as_of}, and includes all that is overdue.",
            f"初年は{as_of}以降の分で、期限超過分を含む。",
        )
    )
    return Chart(
        say("Workload by year", "年別の点検数"),
        say("Fiscal year, by the year in which it begins", "年度") if fiscal else say("Calendar year", "年（暦年）"),
        say("Inspections (per year)", "点検数（件/年）"),
        draw,
        note,
        height_inches=2.4,
    )


def frontier_chart(job: FinishedJob, say: Language) -> Chart:
    def places(policies: list[Json]) -> tuple[list[float], list[float]]:
        return [each["inspections_per_year"] for each in policies], [
            each["unnoticed_years_per_year"] for each in policies
        ]

    def draw(plot: Plot) -> None:
        plot.line(*places(job.result["frontier"]), say("Least risk within the caps", "上限を守る場合の最小リスク"))
        uniform = [policy for policy in shown_policies(job.result) if policy["interval_months"]]
        if lawful := [policy for policy in uniform if policy["within_caps"]]:
            plot.points(*places(lawful), say("One interval for all", "一律の間隔"), 1)
        if unlawful := [policy for policy in uniform if not policy["within_caps"]]:
            plot.points(*places(unlawful), say("One for all, over a cap", "一律の間隔（上限超過）"), 1, color="white")
        for policy, x, y in zip(uniform, *places(uniform), strict=True):
            plot.note(x, y, months_in_words(policy["interval_months"], say), (-4, -8))
        if present := present_policy(job.result):
            plot.points(*places([present]), say("Present intervals", "現行の点検間隔"), 2, markersize=8, zorder=6)
        (x,), (y,) = places([job.result["summary"]])
        plot.best(x, y, say("This plan", "本計画"))
        plot.axes.margins(0.1)
        plot.axes.set_xlim(left=0)
        plot.from_zero()

    return Chart(
        say("Workload against risk", "点検数とリスクの関係"),
        say("Inspections (per year, in the long run)", "点検数（件/年、長期平均）"),
        say("Unnoticed (bridge-years per year)", "未発見期間（橋・年/年）"),
        draw,
        say(
            "Lower and further left is better. The line keeps bridges at the limit state on the shortest interval, "
            "which the other policies need not, so they can lie to its left.",
            "左下ほど望ましい。線は管理限界に達した橋梁を最短の間隔で点検する場合で、"
            "そうしない他の方針は線より左に来ることがある。",
        ),
    )


def interval_chart(job: FinishedJob, say: Language) -> Chart:
    rows = [row for row in job.result["summary"]["by_interval"] if row["assets"]]
    shown = sorted(sorted(rows, key=lambda row: -row["assets"])[:TOP_BARS], key=lambda row: row["interval_months"])
    names, counts = [months_in_words(row["interval_months"], say) for row in shown], [row["assets"] for row in shown]

    def draw(plot: Plot) -> None:
        plot.ranking(names, [(None, counts)], [f"{count:,}" for count in counts])
        plot.whole_numbers("x")

    title, note = say("Bridges by interval", "点検間隔別の橋梁数"), say.first_of(len(shown), len(rows), "intervals")
    return Chart(title, say("Bridges", "橋梁数（橋）"), "", draw, note, bars_height(len(shown)))


def urgent_chart(job: FinishedJob, say: Language) -> Chart | None:
    unnoticed = [row for row in job.result["urgent"] if row["status"] not in ("at_limit", "risk_unknown")]
    rows = sorted(unnoticed, key=lambda row: -row["probability_now"])[:TOP_BARS]
    chances = [row["probability_now"] for row in rows]

    def draw(plot: Plot) -> None:
        plot.ranking(
            [row.get("name") or row["asset_id"] for row in rows],
            [(None, chances)],
            [percent(chance) for chance in chances],
        )
        plot.percentages("x")

    if not any(chances):
        return None
    return Chart(
        say(
            "Bridges likeliest to have reached the limit state unnoticed",
            "未発見のまま管理限界に達している可能性が高い橋梁",
        ),
        say("Probability on the date of the plan (%)", "基準日における到達確率（%）"),
        "",
        draw,
        say(
            "Bridges that are known to be at the limit are left out.",
            "管理限界への到達が判明している橋梁は除く。",
        ),
        bars_height(len(rows)),
    )
