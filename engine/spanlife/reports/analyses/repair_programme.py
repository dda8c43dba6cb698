"""The report of a repair programme. It follows a town's plan: the stock, the policy, works, costs, and the effect."""

from collections.abc import Iterator

from spanlife.reports.blocks import Chapter, Fact, Overview, Report
from spanlife.reports.formats import given, number, percent
from spanlife.reports.language import Language
from spanlife.reports.repair import programme_charts as charts
from spanlife.reports.repair import programme_tables as tables
from spanlife.reports.repair.words import Words
from spanlife.reports.source import FinishedJob

_ALIKE = 0.0005


def report(job: FinishedJob, say: Language) -> Report:
    words = Words.of(job, say)
    by_count = charts.poor_chart(words, "count")
    assert by_count is not None
    return Report.in_chapters(
        _answer(words),
        list(_chapters(words)),
        detail=say.sentences(_against_rankings(words), _deadlines(words), _target(words)),
        doubts=[
            *words.doubts(),
            *([say.unproven(job.result["gap"])] if job.warns("time_limit") and job.result["gap"] else []),
        ],
        overview=Overview(_definitions(words), tables.stock_table(words), by_count),
    )


def _chapters(words: Words) -> Iterator[Chapter]:
    say = words.say
    yield Chapter(
        "assumptions",
        say("Policy and assumptions", "長寿命化の基本方針"),
        facts=[*_policy(words), *words.facts()],
        tables=[words.treatments()],
    )
    yield Chapter(
        "works",
        say("Works and years by bridge", "対象橋梁ごとの修繕内容と実施時期"),
        tables=[tables.works_table(words), *tables.exception_tables(words)],
    )
    yield Chapter(
        "costs", say("Costs", "対策費用"), charts=[charts.spending_chart(words)], tables=[*tables.cost_tables(words)]
    )
    yield Chapter(
        "effect",
        say("The effect", "計画による効果"),
        charts=[
            charts.states_chart(words),
            charts.poor_chart(words, "deck_area"),
            charts.poor_chart(words, "nhs_deck_area"),
            charts.backlog_chart(words),
            charts.curve_chart(words),
        ],
        tables=[*tables.effect_tables(words)],
    )


def _answer(words: Words) -> str:
    say, result = words.say, words.job.result
    projects, bridges, years = (
        result["summary"]["projects"],
        result["summary"]["assets"],
        say.years(len(result["years"])),
    )
    no_work = percent([row for row in result["condition"] if row["programme"] == "no_work"][-1]["poor_share"])
    if not projects:
        return say(
            f"No project both pays and fits the budget, and {no_work} of the bridges will be {words.poor} in {years}.",
            f"効果があり予算に収まる工事はなく、{years}後には橋梁の{no_work}が{words.poor}になります。",
        )
    cost, poor = words.money(result["cost"]), percent(result["comparisons"][0]["poor_share"])
    return say(
        f"The programme treats {projects:,} of {say.count(bridges, 'bridge', '')} in {years} for {cost}, "
        f"and leaves {poor} of them {words.poor}, against {no_work} with no work.",
        f"{years}間で{bridges:,}橋のうち{projects:,}橋を総額{cost}で修繕・更新し、"
        f"{words.poor}の橋梁の割合を、対策をしない場合の{no_work}に対して{poor}とする計画です。",
    )


def _against_rankings(words: Words) -> str:
    say, (_, worst_first, by_ratio) = words.say, words.job.result["comparisons"]
    if worst_first["gain"] is None or by_ratio["gain"] is None:
        return ""

    def against(gain: float, english: str, japanese: str) -> str:
        if abs(gain) < _ALIKE:
            return say(f"as much benefit as {english}", f"{japanese}と同じ")
        share, (more, larger) = percent(abs(gain)), ("more", "増") if gain > 0 else ("less", "減")
        return say(f"{share} {more} benefit than {english}", f"{japanese}の{share}{larger}")

    first = against(worst_first["gain"], "taking the worst bridges first", "健全度の悪い順に選ぶ場合")
    second = against(by_ratio["gain"], "ranking each year by benefit over cost", "毎年費用便益比の高い順に選ぶ場合")
    return say.sentences(
        say(f"With the same budgets it gives {first}, and {second}.", f"同じ予算での便益は、{first}、{second}です。"),
        say("That is the price of its deadlines or target.", "便益が下回るのは、措置期限や目標を優先するためです。")
        if min(worst_first["gain"], by_ratio["gain"]) <= -_ALIKE
        else "",
    )


def _deadlines(words: Words) -> str:
    say, outcome = words.say, words.job.result["deadlines"]
    if not outcome or not outcome["due"]:
        return ""
    met, due, most = outcome["met"], outcome["due"], outcome["due"] - outcome["beyond_money"]
    said = say(
        f"It meets {met:,} of {say.count(due, 'deadline', '')}.",
        f"措置期限のある{due:,}橋のうち{met:,}橋を期限内に措置します。",
    )
    if not outcome["budget_per_year"] or not most:
        return said
    budget = words.money(outcome["budget_per_year"])
    return say.sentences(
        said,
        say(
            f"Meeting {most:,} takes {budget} a year.",
            f"{most:,}橋を期限内に措置するのに必要な予算は年間{budget}です。",
        ),
    )


def _target(words: Words) -> str:
    say, outcome = words.say, words.job.result["target"]
    if not outcome:
        return ""
    if outcome["budget_per_year"] is None:
        return say("No budget meets the target.", "目標は、どの予算でも達成できません。")
    budget = words.money(outcome["budget_per_year"])
    verdict = (
        say("It meets the target.", "目標を達成します。")
        if outcome["met"]
        else say("It misses the target.", "目標は達成できません。")
    )
    aim = (
        say("the target and the deadlines together", "目標と措置期限の両方")
        if words.job.result["deadlines"]
        else say("the target", "目標")
    )
    return say.sentences(
        verdict, say(f"The least budget for {aim} is {budget} a year.", f"{aim}を満たす最小の予算は年間{budget}です。")
    )


def _definitions(words: Words) -> str:
    say, years, states = words.say, words.job.request["appraisal_years"], words.terms["poor_states"]
    rated = say("4 or less", "4以下") if states == ["poor"] and "5" in words.terms["states"] else say.listed(states)
    net = (
        say(", less the project's own cost", "から工事費を引いた額")
        if words.job.request["objective"] == "total_cost"
        else ""
    )
    return say(
        f"A bridge is poor when any part of it is rated {rated}. A project's benefit is the cost of bad condition that "
        f"it avoids over {say.years(years)}, discounted{net}.",
        f"いずれかの部材の判定が{rated}の橋梁を「不良」と呼びます。"
        f"工事の「便益」は、健全度の悪化による損失のうち{years}年間に回避できる額（現在価値）{net}です。",
    )


def _ratings(words: Words, rating: str) -> str:
    """A number that is no state lies inside one, and stands for the worse ratings there too."""
    is_inside = rating.isdigit() and rating not in words.terms["states"] and "poor" in words.terms["states"]
    return words.say(f"{rating} or less", f"{rating}以下") if is_inside else rating


def _policy(words: Words) -> Iterator[Fact]:
    say, request, result = words.say, words.job.request, words.job.result
    years, start = say.years(request["programme_years"]), result["years"][0]["starts"]
    yield (
        say("Programme", "計画期間"),
        say(
            f"{years} from {start}, with at most one project for each bridge",
            f"{start}から{years}間（工事は1橋につき1件まで）",
        ),
    )
    yield (
        say("Aim", "基本方針"),
        say("The best condition that the budgets buy", "予算の範囲内で、健全度の悪化による損失を最小にする")
        if request["objective"] == "condition"
        else say(
            "The least total cost of works and condition",
            "予算の範囲内で、工事費と健全度の悪化による損失の合計を最小にする",
        ),
    )
    for deadline in result["deadlines"]["rules"] if result["deadlines"] else ():
        states, within = (
            say.listed(_ratings(words, state) for state in deadline["states"]),
            say.years(deadline["within_years"]),
        )
        bridge = say("A bridge", "橋梁") if deadline["include_closed"] else say("An open bridge", "供用中の橋梁")
        since = say("the start", "計画開始") if deadline["counted_from"] == "as_of" else say("its inspection", "点検")
        yield (
            say("Deadline", "措置期限") if request["deadlines"] else say("Deadline (assumed)", "措置期限（仮定）"),
            say(
                f"{bridge} rated {states}, within {within} of {since}",
                f"判定{states}の{bridge}は{since}から{within}以内に措置する",
            ),
        )
    if target := request["target"]:
        share, year, what = (
            percent(target["poor_share"]),
            result["target"]["year"],
            charts.measure_names(say)[target["measure"]],
        )
        yield (
            say("Target", "管理目標"),
            say(
                f"At most {share} of {what} poor at the end of year {year}",
                f"{year}年目末の不良の割合（{what}）を{share}以下とする",
            ),
        )
    if request["committed"] or request["barred"]:
        committed, barred = len(request["committed"]), len(request["barred"])
        yield (
            say("Decided beforehand", "事前の指定"),
            say(f"{committed:,} committed, {barred:,} barred", f"確定済み{committed:,}件、禁止{barred:,}件"),
        )
    if (kept := result["summary"]["kept"]) is not None:
        yield (
            say("Previous programme", "前回の計画"),
            say(
                f"Changed only where that matters; {say.count(kept, 'project', '')} kept",
                f"必要な箇所だけを変更（{kept:,}件は前回のとおり）",
            ),
        )
    if request["inflation_rate"]:
        rate = f"{given(100 * request['inflation_rate'])}%"
        yield say("Rise in costs", "工事費の上昇率"), say(f"{rate} a year", f"年{rate}")
    gap = f"{number(100 * result['gap'], 2)}%"
    yield (
        say("Proof", "最適性"),
        say("No programme has more benefit", "これより便益の大きい計画はない")
        if result["proven_optimal"]
        else say(f"The benefit is within {gap} of the most possible", f"便益と最適解との差は最大{gap}"),
    )
