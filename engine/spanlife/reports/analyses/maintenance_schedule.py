"""The report of a pier's maintenance schedule."""

from collections.abc import Iterator
from itertools import accumulate

from spanlife.reports.blocks import Chart, Column, Fact, Report, Table, bars_height, discounting
from spanlife.reports.formats import amount, given, number, percent, probability
from spanlife.reports.genetic_search import search_charts
from spanlife.reports.language import Language
from spanlife.reports.plot import MAX_SERIES, Plot
from spanlife.reports.seismic import curve_source
from spanlife.reports.source import FinishedJob, Json


def report(job: FinishedJob, say: Language) -> Report:
    best = job.result["optimum"]
    plans = list(job.result["plans"])
    if best:
        name = say("Optimum", "最適計画") if best["proven_optimal"] else say("Best found", "最良の計画")
        plans.insert(0, {**best, "name": name})
    charts = [_risk_chart(job, plans, say), _cost_chart(plans, say), _spending_chart(plans, say)] if plans else []
    return Report(
        answer=_answer(best, _is_capped(job.request), say) if best else _no_answer(job, say),
        detail=_detail(best, say) if best else "",
        doubts=list(_doubts(job, say)),
        assumptions=[*_assumptions(job.request, say), *discounting(job.request, say)],
        charts=[*charts, *search_charts(job, say)],
        tables=[_plan_table(job, plans, say), _sensitivity_table(job, say)],
    )


def _is_capped(request: Json) -> bool:
    return any(request[cap] is not None for cap in ("max_inspections", "max_annual_damage_probability"))


def _answer(best: Json, capped: bool, say: Language) -> str:
    cost, years = amount(best["life_cycle_cost"]), say.listed(best["years"])
    least = say("the least life-cycle cost", "ライフサイクル費用が最小となるのは")
    if not best["proven_optimal"]:
        least = say("the least life-cycle cost that was found", "探索した範囲でライフサイクル費用が最小となるのは")
    if capped:
        least = say(f"{least} within the caps", f"制約のもとで、{least}")
    if not best["years"]:
        return say(f"Making no inspection has {least}: {cost}.", f"{least}点検を行わない場合で、その費用は{cost}です。")
    return say(
        f"Inspecting in year{'s' if len(best['years']) > 1 else ''} {years} has {least}: {cost}.",
        f"{least}建設後{years}年目に点検する計画で、その費用は{cost}です。",
    )


def _no_answer(job: FinishedJob, say: Language) -> str:
    cap = given(job.request["max_annual_damage_probability"])
    if job.warns("no_plan_meets_caps"):
        return say(
            f"No plan that is allowed keeps the yearly probability of damage at or below {cap}.",
            f"与えた制約のもとで、年損傷確率を{cap}以下に保てる計画は存在しません。",
        )
    return say(
        f"No plan was found that keeps the yearly probability of damage at or below {cap}, though one may exist.",
        f"年損傷確率を{cap}以下に保てる計画は見つかりませんでしたが、存在する可能性は残ります。",
    )


def _detail(best: Json, say: Language) -> str:
    share, worst = percent(abs(best["saving"])), probability(best["max_annual_damage_probability"])
    side = say("less", "低く") if best["saving"] >= 0 else say("more", "高く")
    saving = say(f"That is {share} {side} than with no inspection.", f"点検しない場合より{share}{side}なります。")
    risk = say(f"The yearly probability of damage peaks at {worst}.", f"年損傷確率は最大{worst}です。")
    return say.sentences(saving if best["years"] else "", risk)


def _doubts(job: FinishedJob, say: Language) -> Iterator[str]:
    best, studies = job.result["optimum"], job.result["sensitivity"]
    if best and not best["proven_optimal"]:
        yield say.unproven(best["gap"])
    if best and (moved := sum(row["years"] != best["years"] for row in studies)):
        yield say(
            f"The plan is sensitive: it changes in {moved} of the {len(studies)} variations of the inputs.",
            f"入力を変えた{len(studies)}ケースのうち{moved}ケースで、計画が変わります。",
        )


def _assumptions(request: Json, say: Language) -> Iterator[Fact]:
    bars, costs, found = request["corrosion"], request["costs"], percent(request["detection"]["median"])
    size, rate, start = given(bars["bar_diameter_mm"]), given(bars["rate_mm_per_year"]), given(bars["start_year"])
    yield say("Service life", "供用期間"), say.years(request["horizon_years"])
    yield (
        say("Corrosion of the bars", "鉄筋の腐食"),
        say(
            f"{size} mm bars lose {rate} mm a year at each face, from about year {start}",
            f"鉄筋径{size} mm、平均して{start}年目から片側{rate} mm/年で進行",
        ),
    )
    yield (
        say("Inspection and repair", "点検と補修"),
        say(
            f"A loss of {found} of the diameter is found half the time; what is found is repaired",
            f"鉄筋径の{found}の減少を確率50%で発見し、発見した場合は補修する",
        ),
    )
    yield say("Hazard curve", "ハザード曲線"), curve_source(request["hazard_curve"], request["intensity_unit"], say)
    earlier = request["fragility"].get("job_id")
    yield (
        say("Fragility", "フラジリティ"),
        say(f"From job {earlier}", f"ジョブ {earlier} の結果")
        if isinstance(earlier, str)
        else say.listed(request["fragility"]),
    )
    if basis := request.get("fragility_rate_mm_per_year"):
        yield (
            say("Fragility computed for", "フラジリティの前提"),
            say(f"Corrosion of {given(basis)} mm a year", f"腐食速度 {given(basis)} mm/年"),
        )
    initial, failure = given(costs["initial"]), given(costs["failure"])
    yield (
        say("Costs", "費用"),
        say(f"construction {initial}; damage {failure}", f"初期建設費 {initial}、損傷時の損失 {failure}"),
    )
    if request["max_inspections"] is not None:
        yield say("Most inspections", "点検回数の上限"), str(request["max_inspections"])
    if request["max_annual_damage_probability"] is not None:
        yield say("Cap on yearly probability", "年損傷確率の上限"), given(request["max_annual_damage_probability"])
    is_exact = request["optimiser"] == "exact"
    yield (
        say("Search", "最適化手法"),
        say("Exact", "厳密解法") if is_exact else say("Genetic algorithm", "遺伝的アルゴリズム"),
    )


def _risk_chart(job: FinishedJob, plans: list[Json], say: Language) -> Chart:
    cap, shown = job.request["max_annual_damage_probability"], plans[:MAX_SERIES]

    def draw(plot: Plot) -> None:
        for series, plan in enumerate(shown):
            years, risks = ([row[name] for row in plan["yearly"]] for name in ("year", "damage_probability"))
            plot.line(years, risks, plan["name"], series, zorder=3 - series / 10)
        if inspected := {row["year"]: row["damage_probability"] for row in shown[0]["yearly"] if row["inspected"]}:
            name = shown[0]["name"]
            plot.points(inspected.keys(), inspected.values(), say(f"Inspections: {name}", f"点検：{name}"))
        if cap is not None:
            plot.level("y", cap, say("Cap", "上限"))
        plot.whole_numbers("x")
        plot.from_zero()

    return Chart(
        say("Yearly risk by plan", "計画別の年損傷確率"),
        say("Time since construction (years)", "建設後の年数（年）"),
        say("Probability of damage (per year)", "年損傷確率（1/年）"),
        draw,
        say.first_of(len(shown), len(plans), "yearly"),
    )


def _cost_items(say: Language) -> dict[str, str]:
    return {
        "initial_cost": say("Construction", "初期建設費"),
        "inspection_cost": say("Inspection", "点検費用"),
        "repair_cost": say("Repair", "補修費用"),
        "risk_cost": say("Earthquake risk", "地震リスク"),
    }


def _cost_chart(plans: list[Json], say: Language) -> Chart:
    parts = [(name, [plan[item] for plan in plans]) for item, name in _cost_items(say).items()]
    names, totals = [plan["name"] for plan in plans], [amount(plan["life_cycle_cost"]) for plan in plans]
    return Chart(
        say("Life-cycle cost by plan", "計画別のライフサイクル費用"),
        say.money("Expected discounted cost", "期待費用の現在価値"),
        "",
        lambda plot: plot.ranking(names, parts, totals),
        height_inches=bars_height(len(plans) + 1),
    )


def _spending_chart(plans: list[Json], say: Language) -> Chart:
    def draw(plot: Plot) -> None:
        for series, plan in enumerate(plans[:MAX_SERIES]):
            spent = accumulate((row["total_cost"] for row in plan["yearly"]), initial=plan["initial_cost"])
            plot.line(range(len(plan["yearly"]) + 1), spent, plan["name"], series, zorder=3 - series / 10)
        plot.whole_numbers("x")
        plot.from_zero()

    return Chart(
        say("Cumulative expected cost by plan", "計画別の累積期待費用"),
        say("Time since construction (years)", "建設後の年数（年）"),
        say.money("Discounted cost", "現在価値"),
        draw,
        height_inches=2.9,
    )


def _plan_table(job: FinishedJob, plans: list[Json], say: Language) -> Table:
    return Table(
        say("The plans, with their expected discounted costs", "各計画の期待費用（現在価値）"),
        [
            Column("name", say("Plan", "計画")),
            Column("years", say.term("figures", "inspection_years"), lambda years: say.listed(years, most=200)),
            *(Column(item, name) for item, name in _cost_items(say).items() if item != "initial_cost"),
            Column("life_cycle_cost", say("Life-cycle cost", "LCC")),
            Column("saving", say("Saving", "削減率"), percent),
            Column("max_annual_damage_probability", say("Peak yearly risk", "最大年損傷確率"), probability),
            *([Column("meets_caps", say("Meets the caps", "制約内"))] if _is_capped(job.request) else []),
        ],
        plans,
        note=say(
            "The life-cycle cost includes construction. Savings are against making no inspection.",
            "LCC（ライフサイクル費用）は初期建設費を含む。削減率は点検しない場合との比較。",
        ),
        marked=lambda plan: "proven_optimal" in plan,
    )


def _sensitivity_table(job: FinishedJob, say: Language) -> Table:
    def value(varied: float | list[float]) -> str:
        return say.listed(map(number, varied)) if isinstance(varied, list) else given(varied)

    rows = [{**row, "value": value(row["value"])} for row in job.result["sensitivity"]]
    broken = any(row["unchanged_plan_meets_caps"] is False for row in rows)
    return Table(
        say("The best plan with one input changed", "感度分析：入力を一つ変えたときの最良の計画"),
        [
            Column("input", say("Input", "入力"), say.terms("varied")),
            Column("value", say("Set to", "値")),
            Column("years", say.term("figures", "inspection_years"), say.listed, say("no plan found", "計画なし")),
            Column("life_cycle_cost", say("Life-cycle cost", "LCC")),
            Column("proven_optimal", say("Proven", "最適性の証明")),
            Column("unchanged_plan_cost", say("Cost if the plan is kept", "計画を変えない場合のLCC")),
            *([Column("unchanged_plan_meets_caps", say("It still meets the caps", "同・制約内"))] if broken else []),
        ],
        rows,
    )
