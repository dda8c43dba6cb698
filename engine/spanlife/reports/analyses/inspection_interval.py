"""The report of an inspection interval."""

import math
from collections.abc import Iterator

import polars as pl

from spanlife.messages import translated
from spanlife.reports.blocks import TOP_BARS, TOP_ROWS, Chart, Column, Fact, Report, Table, bars_height, discounting
from spanlife.reports.corrosion import group_table, member_facts
from spanlife.reports.formats import amount, given, number, percent, probability
from spanlife.reports.interval_risk import first_year, risk_ahead, risk_label, risk_over_time, truss_views
from spanlife.reports.language import Language
from spanlife.reports.plot import COLOURS, INK, Plot
from spanlife.reports.readings import group_check_table, has_readings, member_fan, update_table
from spanlife.reports.source import FinishedJob, Json

_COST_RANGE = 3
"""The cost chart ends at this multiple of the optimum's cost, or else its dip could not be seen."""
_LEAST_WORTH = 0.001
"""Of a reading that is listed, as a share of the most valuable one."""
_ROUND_INTERVALS = {*range(1, 11), 12, 15, 20, 25, 30, 40, 50, 75, 100}


def report(job: FinishedJob, say: Language) -> Report:
    (answer, detail), detailed = _answer(job, say), _detailed(job.result)
    return Report(
        answer=answer,
        detail=say.sentences(_wait(job, say), detail),
        assumptions=[*member_facts(job, say), *_assumptions(job.request, say), *discounting(job.request, say)],
        charts=[
            cost_chart(job, say),
            _risk_by_interval(job, say),
            risk_ahead(job, detailed, say),
            risk_over_time(job, detailed, say),
            *truss_views(job, say),
            _member_chart(job, say),
            *_fans(job, say),
        ],
        tables=[
            _interval_table(job, say),
            _sensitivity_table(job, say),
            _member_table(job, say),
            _measuring_table(job, say),
            update_table(job, job.rows("updates", TOP_ROWS) if has_readings(job) else [], say),
            group_check_table(job, say),
            group_table(job, say),
        ],
    )


def _detailed(result: Json) -> Json:
    rows: list[Json] = result["intervals"]
    return next(row for row in rows if row["interval_years"] == result["detailed_interval_years"])


def _answer(job: FinishedJob, say: Language) -> tuple[str, str]:
    row, limit = _detailed(job.result), job.request["risk_limit"]
    years, cost = say.years(row["interval_years"]), amount(row["total_cost"])
    mean, worst = probability(row["mean_annual_risk"]), probability(row["max_annual_risk"])
    risk = say(
        f"At {years}, the yearly probability of failure is {mean} on average, and {worst} in the worst year.",
        f"点検間隔{years}の年間リスク（落橋相当事象の発生確率）は平均{mean}、最大{worst}です。",
    )
    if job.result["optimal_interval_years"] is None:
        cap = given(limit["annual_risk"])
        return say(
            f"None of the intervals compared keeps the yearly risk within the limit of {cap}.",
            f"比較した点検間隔の中に、年間リスクの上限{cap}を満たすものはありません。",
        ), say.sentences(say(f"The least risky is {years}.", f"リスクが最小となる点検間隔は{years}です。"), risk)
    among = say(" among the intervals that meet the risk limit", "リスクの上限を満たす範囲で") if limit else ""
    every = "year" if row["interval_years"] == 1 else years
    others = [each for each in job.result["near_optimal_intervals_years"] if each != row["interval_years"]]
    near = say.listed(map(say.years, others))
    first, unit = first_year(row), f" {say.currency}" if say.currency else ""
    start = "" if first == row["interval_years"] else say(f"in year {first} and then ", f"（初回は{first}年目）")
    return say(
        f"Inspecting {start}every {every} has the least total cost{among}: {cost}{unit}.",
        f"{among}トータル費用が最小となる点検間隔は{years}{start}で、その費用は{cost}{unit}です。",
    ), say.sentences(
        say(f"Within 1% of that cost: {near}.", f"点検間隔{near}でも費用の差は1%以内です。") if others else "", risk
    )


def _wait(job: FinishedJob, say: Language) -> str:
    wait, day = job.result.get("next_inspection_years"), job.result.get("next_inspection_date")
    if not wait:  # At 0 a warning says it.
        return ""
    if wait == job.request["horizon_years"]:
        return say(
            "Even with no inspection, the yearly risk stays within the limit over the whole horizon.",
            "点検しなくても、評価期間を通じて年間リスクは上限以内です。",
        )
    until = say(f", until {day}", f"（{day}まで）") if day else ""
    return say(
        f"With no inspection, the yearly risk stays within the limit for {say.years(wait)}{until}.",
        f"点検しない場合に年間リスクが上限以内に収まるのは、{say.years(wait)}間{until}です。",
    )


def _assumptions(request: Json, say: Language) -> Iterator[Fact]:
    costs, limit = request["costs"], request["risk_limit"]
    loads = say.listed(f"{load} {given(chance)}" for load, chance in request["loads"].items())
    yield say("Yearly probability of loads", "荷重の年発生確率"), loads
    for load, cases in list(request.get("load_positions", {}).items())[:TOP_BARS]:
        yield say(f"Positions of “{load}”", f"荷重「{load}」の載荷位置"), say.listed(cases)
    yield (
        say("Failure of the bridge", "落橋相当事象"),
        say("By the fault tree given", "指定したフォルト・ツリーによる")
        if request["fault_tree"]
        else say("When any one member fails", "いずれか1部材の破壊"),
    )
    yield say("Repair model", "補修モデル"), _repair_model(request, say)
    prices = {
        "inspection": say("one inspection", "点検1回"),
        "repair": say("repair of a member", "補修1部材"),
        "preventive_repair": say("preventive repair", "予防保全1部材"),
        "reconstruction": say("reconstruction", "再構築"),
        "initial": say("initial", "初期費用"),
    }
    listed = [f"{name} {given(costs[key])}" for key, name in prices.items() if costs[key] is not None]
    yield say("Costs", "費用"), say("; ", "、").join(listed)
    if costs["periodic"]:
        every = [(item["name"], given(item["cost"]), say.years(item["every_years"])) for item in costs["periodic"]]
        listed = [say(f"{name} {cost} every {years}", f"{name} {cost}（{years}ごと）") for name, cost, years in every]
        yield say("Periodic costs", "定期的な費用"), say.listed(listed)
    if limit:
        bounded = say.term("figures", f"{limit['statistic']}_annual_risk")
        yield say("Risk limit", "リスクの上限"), f"{bounded} ≤ {given(limit['annual_risk'])}"


def _repair_model(request: Json, say: Language) -> str:
    if request["repair_model"] == "reset":
        threshold = given(request["reset_threshold"])
        return say(
            f"Reset: an inspection makes a member new once its probability of being past a limit is above {threshold}",
            f"リセット：腐食限界の超過確率が{threshold}を超えた部材を、点検時に新品の状態に戻す",
        )
    if request["trigger_fraction"] is None:
        return say("Renewal: a member found past its limit is renewed", "更新：腐食限界を超えた部材を点検時に更新する")
    loss = percent(request["trigger_fraction"])
    return say(
        f"Renewal: a member is renewed when it is found past its limit, or to have lost {loss} of its thickness",
        f"更新：板厚減少率が{loss}または腐食限界を超えた部材を、点検時に更新する",
    )


def _cost_items(say: Language) -> dict[str, str]:
    return {
        "inspection_cost": say("Inspection", "点検費用"),
        "repair_cost": say("Repair", "補修費用"),
        "risk_cost": say("Risk", "リスク費用"),
        "other_cost": say("Initial and periodic", "初期・定期費用"),
    }


def _intervals(result: Json) -> list[Json]:
    return [{**row, "other_cost": row["initial_cost"] + row["periodic_cost"]} for row in result["intervals"]]


def cost_chart(job: FinishedJob, say: Language) -> Chart:
    every, chosen = _intervals(job.result), _detailed(job.result)
    ceiling = _COST_RANGE * chosen["total_cost"]
    last = max(index for index, row in enumerate(every) if row["total_cost"] <= ceiling)
    rows = every[: max(last + 2, 10)]
    years, highest = [row["interval_years"] for row in rows], max(row["total_cost"] for row in rows)

    def draw(plot: Plot) -> None:
        plot.line(years, [row["total_cost"] for row in rows], say("Total", "トータル費用"), color=INK, linewidth=2.4)
        for series, (item, name) in enumerate(_cost_items(say).items()):
            plot.line(years, [row[item] for row in rows], name, (4, 1, 2, 3)[series])
        if job.result["optimal_interval_years"] is not None:
            optimum = say.years(chosen["interval_years"])
            plot.best(chosen["interval_years"], chosen["total_cost"], say(f"Optimum: {optimum}", f"最適：{optimum}"))
        for place, near in enumerate(job.result["near_optimal_intervals_years"]):
            band = plot.axes.axvspan(near - 0.5, near + 0.5, color=COLOURS[0], alpha=0.1, linewidth=0)
            plot.name(band, None if place else say("Within 1% of it", "最適値から1%以内"))
        if risky := {row["interval_years"]: row["total_cost"] for row in rows if not row["meets_risk_limit"]}:
            label = say("Over the risk limit", "リスク上限を超過")
            plot.points(risky.keys(), risky.values(), label, marker="X", color="white", markersize=6)
        plot.whole_numbers("x")
        plot.from_zero(min(ceiling, 1.05 * highest))

    cut = say(
        f"The chart stops at {_COST_RANGE} times the cost at an interval of {say.years(chosen['interval_years'])}. "
        "The table “intervals” has every cost.",
        f"点検間隔{chosen['interval_years']}年の費用の{_COST_RANGE}倍までを表示。全体は表「intervals」を参照。",
    )
    return Chart(
        say("Cost by item against the interval", "点検間隔と費用の内訳"),
        say("Inspection interval (years)", "点検間隔（年）"),
        say.money("Discounted cost", "費用の現在価値"),
        draw,
        cut if highest > ceiling else "",
        height_inches=3.6,
    )


def _risk_by_interval(job: FinishedJob, say: Language) -> Chart:
    rows, limit = job.result["intervals"], job.request["risk_limit"]
    risks = {name: [row[name] for row in rows] for name in ("mean_annual_risk", "max_annual_risk")}

    def draw(plot: Plot) -> None:
        for series, (name, values) in enumerate(risks.items()):
            plot.line([row["interval_years"] for row in rows], values, say.term("figures", name), series)
        if limit and limit["annual_risk"]:
            plot.level("y", limit["annual_risk"], say("Risk limit", "リスクの上限"))
        plot.logarithmic("y", list(risks.values()), limit and limit["annual_risk"])
        plot.whole_numbers("x")

    title = say("Risk against the interval", "点検間隔と年間リスク")
    return Chart(title, say("Inspection interval (years)", "点検間隔（年）"), risk_label(say), draw, height_inches=2.7)


def _member_chart(job: FinishedJob, say: Language) -> Chart | None:
    rows = [row for row in job.rows("members", TOP_BARS) if row["risk_share"] > 0]
    shares = [row["risk_share"] for row in rows]
    if not rows:
        return None

    def draw(plot: Plot) -> None:
        plot.ranking([row["member_id"] for row in rows], [(None, shares)], [percent(share) for share in shares])
        plot.percentages("x")

    held, total = percent(sum(shares)), job.size("members")
    return Chart(
        say("Members ranked by their share of the risk", "リスクへの寄与率が大きい部材"),
        say("Share of the risk (%)", "リスクへの寄与率（%）"),
        "",
        draw,
        say(
            f"Shown: {len(rows)} of {total:,}, with {held} of the risk.",
            f"全{total:,}部材のうち{len(rows)}部材で{held}。",
        ),
        bars_height(len(rows)),
    )


def _fans(job: FinishedJob, say: Language) -> Iterator[Chart]:
    if has_readings(job):
        charted = job.table("member_fans")["member_id"].unique().to_list()
        for update in job.table("updates", pl.col("member_id").is_in(charted)).iter_rows(named=True):
            yield member_fan(job, update, math.inf, say)


def _measuring_table(job: FinishedJob, say: Language) -> Table:
    rows = job.result.get("members_to_measure", [])
    return Table(
        say("Members to measure next", "次に測定すべき部材"),
        [
            Column("member_id", say("Member", "部材")),
            Column("benefit", say("Expected saving", "費用の期待削減額")),
            Column("risk_reduction", say("Expected fall in risk", "リスクの期待減少量"), probability),
            Column("renew_above_mm", say("Renew at a loss above (mm)", "更新する板厚減少量（mm）"), number),
            Column("renewal_probability", say("Chance of that", "その確率"), percent),
            Column("renew_if_unmeasured", say("Renew if not measured", "測定しない場合は更新")),
        ],
        [row for row in rows[:TOP_BARS] if row["benefit"] >= _LEAST_WORTH * rows[0]["benefit"]],
        "members_to_measure" if rows else None,
        say(
            "A reading taken now pays by showing whether to renew the member before the first inspection. "
            "Measure those whose saving is above the price of a reading.",
            "いま測定すれば、初回点検を待たずに更新すべきかを判断できる。期待削減額が測定費用を上回る部材を測定するとよい。",
        ),
    )


def _interval_table(job: FinishedJob, say: Language) -> Table:
    rows, result = _intervals(job.result), job.result
    if len(rows) > TOP_ROWS:
        around = range(result["detailed_interval_years"] - 2, result["detailed_interval_years"] + 3)
        shown = {*_ROUND_INTERVALS, *around, rows[0]["interval_years"], rows[-1]["interval_years"]}
        rows = [row for row in rows if row["interval_years"] in shown]
    meets = [Column("meets_risk_limit", say("Meets the limit", "上限以内"))] if job.request["risk_limit"] else []
    starts = [Column("first_inspection_years", say.term("figures", "first_inspection_years"))]
    return Table(
        say("Discounted cost and risk by interval", "点検間隔別の費用（現在価値）とリスク"),
        [
            Column("interval_years", say("Interval (years)", "点検間隔（年）")),
            *(starts if job.request.get("first_inspection") else []),
            *(Column(item, name) for item, name in _cost_items(say).items()),
            Column("total_cost", say("Total", "トータル費用")),
            *(Column(name, say.term("figures", name), probability) for name in ("mean_annual_risk", "max_annual_risk")),
            *meets,
        ],
        rows,
        "intervals",
        say("Risk is summed over the loads, so it can pass 1.", "年間リスクは荷重別の確率の和で、1を超えることがある。")
        if any(row["max_annual_risk"] > 1 for row in rows)
        else "",
        marked=lambda row: row["interval_years"] == result["optimal_interval_years"],
    )


def _sensitivity_table(job: FinishedJob, say: Language) -> Table:
    def outcome(row: Json) -> str:
        if row["optimal_interval_years"] is not None:
            return say.years(row["optimal_interval_years"])
        if "risk limit" in row["note"]:
            return say("None meets the risk limit", "リスクの上限を満たす間隔なし")
        if row.get("note_id") is None:  # stored by release 0.1, in English only
            return say(row["note"], f"この設定は適用できません（{row['note']}）")
        return translated(row["note"], row["note_id"], row["note_params"], say.code)

    return Table(
        say("The optimum under other modelling choices", "感度分析：モデルの設定と最適点検間隔"),
        [
            Column("choice", say("Choice", "設定"), say.terms("varied")),
            Column("value", say("Set to", "値"), say.terms("calibrations")),
            Column("trigger_fraction", say.term("varied", "trigger_fraction"), percent),
            Column("outcome", say("Optimal interval", "最適点検間隔")),
            Column("total_cost", say.term("figures", "total_cost")),
            Column("max_annual_risk", say.term("figures", "max_annual_risk"), probability),
        ],
        [
            {"trigger_fraction": None, "max_annual_risk": None, **row, "outcome": outcome(row)}
            for row in job.result["sensitivity"]
        ],
    )


def _member_table(job: FinishedJob, say: Language) -> Table:
    return Table(
        say("Members, by their share of the risk", "部材別のリスクへの寄与"),
        [
            Column("member_id", say("Member", "部材")),
            Column("group", say("Group", "グループ")),
            Column("governing_load", say("Governing load", "支配荷重")),
            Column("thickness_mm", say("Thickness (mm)", "板厚（mm）"), given),
            Column("age_years", say("Age (years)", "経過年数（年）"), number),
            Column("risk_share", say("Share of the risk", "寄与率"), percent),
            Column("monitoring_benefit", say("Benefit of monitoring", "モニタリングの便益")),
        ],
        job.rows("members", TOP_ROWS),
        "members",
        say(
            "The benefit is the fall in risk cost if the member could not fail.",
            "便益は、その部材が破壊しないとした場合のリスク費用の減少額。",
        ),
    )
