"""The first page, for a director: the answer, the stock's condition, and the gain over present practice."""

from spanlife.decisions.plan.spec import REGULATIONS
from spanlife.reports.blocks import Column, Overview, Table
from spanlife.reports.formats import given, number, percent
from spanlife.reports.language import Language
from spanlife.reports.plan.charts import workload_chart
from spanlife.reports.plan.policies import present_policy
from spanlife.reports.source import FinishedJob, Json

_ALIKE = 0.01
"""Figures within this share of each other are called the same."""


def answer(job: FinishedJob, say: Language) -> str:
    summary, capacity = job.result["summary"], job.result["capacity"]
    bridges, workload = say.count(summary["assets"], "bridge", "橋"), number(summary["inspections_per_year"])
    if not summary["assets"]:
        return say("No bridge could be given a plan.", "計画を立てられる橋梁がありません。")
    if capacity and not capacity["feasible"]:
        most = given(job.request["objective"]["inspections_per_year"])
        return say(
            f"No plan fits {most} inspections a year: the lightest that the caps allow for {bridges} takes {workload}.",
            f"年間{most}件に収まる計画はなく、{bridges}の点検には最少でも年間{workload}件が必要です。",
        )
    at_limit, overdue = summary["at_limit"], summary["overdue"]
    return say(
        f"The plan for {bridges} takes {workload} inspections a year, with "
        f"{say.count(at_limit, 'bridge', '')} already at the limit and {overdue:,} overdue.",
        f"{bridges}の計画に必要な点検は年間{workload}件で、管理限界に達している橋梁は{at_limit:,}橋、"
        f"点検期限を過ぎた橋梁は{overdue:,}橋です。",
    )


def counts_explained(job: FinishedJob, say: Language) -> list[str]:
    """The answer's counts must not read as more poor bridges, or more breaches of the law, than there are."""
    summary, sentences = job.result["summary"], []
    at_limit, overdue = (summary.get(f"left_inventory_{name}", 0) for name in ("at_limit", "overdue"))
    if at_limit or overdue:
        sentences.append(
            say(
                f"Bridges that are no longer in the inventory make up {at_limit:,} of those at the limit and "
                f"{overdue:,} of the overdue.",
                f"このうち、台帳からなくなった橋梁は、管理限界の{at_limit:,}橋と期限超過の{overdue:,}橋です。",
            )
        )
    if job.request.get("regulation") and (early := summary.get("overdue_within_caps")):
        sentences.append(
            say(
                f"The overdue include {say.count(early, 'bridge', '')} still within the legal interval, for which "
                "the plan sets a shorter one.",
                f"期限超過のうち{early:,}橋は法定の点検間隔内にあり、本計画がそれより短い間隔を定めたものです。",
            )
        )
    return sentences


def gain(job: FinishedJob, say: Language) -> str:
    """Over the present intervals, or else over the regulation's usual one."""
    plan, baseline = job.result["summary"], present_policy(job.result)
    practice = say("the present intervals", "現行の点検間隔")
    if baseline is None and (regulation := job.request.get("regulation")):
        usual = REGULATIONS[regulation["name"]].usual_months
        baseline = next((each for each in job.result["comparisons"] if each["interval_months"] == usual), None)
        practice = say(f"inspecting every bridge every {usual} months", f"全橋梁を{usual}か月ごとに点検する場合")
    if not plan["assets"] or baseline is None or not baseline["unnoticed_years_per_year"]:
        return ""
    risk = baseline["unnoticed_years_per_year"]
    time = _time_unnoticed(plan["unnoticed_years_per_year"] / risk - 1, say)
    work = _workload(plan["inspections_per_year"] / baseline["inspections_per_year"] - 1, say)
    said = say(
        f"Compared with {practice}, the plan gives {time}, {work}.", f"{practice}と比べて、本計画では{work}、{time}。"
    )
    least = baseline["least_unnoticed_years_per_year"]
    if (
        least is None
        or least > (1 - _ALIKE) * risk
        or abs(plan["inspections_per_year"] / baseline["inspections_per_year"] - 1) < _ALIKE
    ):
        return said
    share = f"{1 - least / risk:.0%}"
    return say.sentences(
        said,
        say(
            f"With the same number of inspections as now, the best intervals would cut today's figure by {share}.",
            f"点検数を変えずに間隔を最適に配分すれば、この期間は現状より{share}短くなります。",
        ),
    )


def _time_unnoticed(change: float, say: Language) -> str:
    share, subject = f"{abs(change):.0%}", "不良な状態のまま気づかれない期間は"
    if abs(change) < _ALIKE:
        return say("as much time in poor condition before anyone knows", f"{subject}変わりません")
    if change < 0:
        return say(f"{share} less time in poor condition before anyone knows", f"{subject}{share}短くなります")
    return say(f"{share} more time in poor condition before anyone knows", f"{subject}{share}長くなります")


def _workload(change: float, say: Language) -> str:
    share = f"{abs(change):.0%}"
    if abs(change) < _ALIKE:
        return say("for the same number of inspections", "点検数は同じで")
    if change < 0:
        return say(f"for {share} fewer inspections", f"点検数は{share}減り")
    return say(f"for {share} more inspections", f"点検数は{share}増え")


def overview(job: FinishedJob, say: Language) -> Overview | None:
    if not job.result["summary"]["assets"]:
        return None
    return Overview(_limit_defined(job.result, say), _condition_table(job.result, say), workload_chart(job, say))


def _limit_defined(result: Json, say: Language) -> str:
    limits = {each["component"]: _limit_in_words(each, say) for each in result["components"]}
    if len(set(limits.values())) == 1:
        (limit,) = set(limits.values())
        rated = say(f"any part of it is rated {limit} or worse", f"いずれかの部材の判定が{limit}かそれより悪い")
    else:
        each = say.listed(f"{name} {limit}" for name, limit in limits.items())
        rated = say(f"a part of it has this rating or worse: {each}", f"部材の判定が次の値かそれより悪い（{each}）")
    return say(
        f"A bridge is at the limit when {rated}. That is the poor condition which must not go unnoticed between "
        "inspections. It does not mean that the bridge is about to fail.",
        f"{rated}状態を「管理限界」と呼びます。点検の合間に見逃してはならない不良な状態のことで、"
        "ただちに落橋することを意味するものではありません。",
    )


def _limit_in_words(component: Json, say: Language) -> str:
    """The NBI's `poor` is better known by its best rating, 4."""
    limit, states = component["limit_state"], component["model"]["scale"]["states"] if component["model"] else []
    if limit == "poor" and any(state["ratings"][:2] == ["poor", "4"] for state in states):
        limit = "4"
    return say(limit, f"「{limit}」")


def _condition_table(result: Json, say: Language) -> Table:
    names = {"good": say("Good", "良好"), "fair": say("Fair", "普通"), "poor": say("Poor", "不良")}
    gone = result["summary"].get("left_inventory")
    return Table(
        say("The condition of the stock, by each bridge's worst part", "橋梁の健全度（最も悪い部材による）"),
        [
            Column("condition", say("Condition", "区分"), names.__getitem__),
            Column("assets", say("Bridges", "橋梁数")),
            Column("share", say("Share of bridges", "橋梁数の割合"), percent),
            Column("deck_area_m2", say("Deck area (m²)", "橋面積（m²）"), lambda area: f"{area:,.0f}"),
            Column("deck_area_share", say("Share of deck area", "橋面積の割合"), percent),
        ],
        result.get("condition", []),
        note=say(
            f"This table leaves out {gone:,} bridges that are no longer in the inventory. The totals above count them.",
            f"台帳からなくなった{gone:,}橋は、この表に含まない（上の合計には含む）。",
        )
        if gone
        else "",
    )
