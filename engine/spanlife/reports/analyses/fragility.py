"""The report of fragility curves."""

import math
from collections.abc import Iterator

import numpy as np

from spanlife.reports.blocks import Chart, Column, Fact, Report, Table, spread_over
from spanlife.reports.formats import given, number, shortened
from spanlife.reports.language import Language
from spanlife.reports.plot import MAX_SERIES, Plot
from spanlife.reports.source import FinishedJob, Json

_CHARTED_MODES = 4
_CHARTED_POINTS = 40
_TABLE_ROWS = 40


def report(job: FinishedJob, say: Language) -> Report:
    unit = job.result["intensity_unit"] or say("as entered", "入力の単位")
    modes = dict(sorted(job.result["fragility"].items(), key=lambda item: min(row["median"] for row in item[1])))
    answer, detail = _answer(modes, job.result["intensity_unit"], say)
    return Report(
        answer=answer,
        detail=detail,
        assumptions=list(_assumptions(job.request, say)),
        charts=[
            *(_curves(mode, modes[mode], unit, say) for mode in list(modes)[:_CHARTED_MODES]),
            _capacity_chart(modes, unit, say),
        ],
        tables=[_curve_table(job, unit, say)],
    )


def _answer(modes: Json, unit: str | None, say: Language) -> tuple[str, str]:
    def shaking(row: Json) -> str:
        return f"{number(row['median'])} {unit or ''}".strip()

    def stage(row: Json) -> str:
        years = say.years(row["corroded_years"])
        return (
            say(f"after {years} of corrosion", f"腐食年数{years}で")
            if row["corroded_years"]
            else say("with no corrosion", "健全時に")
        )

    mode, rows = next(iter(modes.items()))
    weakest = min(rows, key=lambda row: row["median"])
    return say(
        f"The lowest capacity is in mode “{mode}” {stage(weakest)}: shaking of {shaking(weakest)} "
        "then causes damage half the time.",
        f"耐力が最も低い損傷モードは「{mode}」で、{stage(weakest)}損傷確率が50%となる地震動強さは{shaking(weakest)}です。",
    ), "" if weakest is rows[0] else say(
        f"In that mode it takes {shaking(rows[0])} {stage(rows[0])}.",
        f"同じモードで、{stage(rows[0])}は{shaking(rows[0])}です。",
    )


def _assumptions(request: Json, say: Language) -> Iterator[Fact]:
    yield say("Curves", "フラジリティ曲線"), say("Lognormal in the shaking", "地震動強さの対数正規分布")
    if rate := request.get("rate_mm_per_year"):
        yield say.term("varied", "rate_mm_per_year"), given(rate)
    if request["results"]:
        yield say("Fitted to your analyses", "解析結果から推定したモード"), say.listed(request["results"])
    if not request["modes"]:
        return
    yield say("Samples", "標本数"), say(f"{request['samples']:,} at each stage", f"各腐食段階で{request['samples']:,}")
    for mode, expression in request["modes"].items():
        yield say(f"Damage in “{mode}”", f"「{mode}」の損傷条件"), f"{shortened(expression, 300)} < 0"
    variables = (_variable(name, law, say) for name, law in request["variables"].items())
    yield say("Independent variables", "確率変数（互いに独立）"), say.listed(variables, most=20)


def _variable(name: str, law: Json, say: Language) -> str:
    kind = say(law["distribution"], "正規" if law["distribution"] == "normal" else "対数正規")
    spread = (
        say("sd ", "標準偏差") + given(law["sd"]) if law["cov"] is None else say("cov ", "変動係数") + given(law["cov"])
    )
    return say(
        f"{name} ({kind}, mean {given(law['mean'])}, {spread})", f"{name}（{kind}、平均{given(law['mean'])}、{spread}）"
    )


def _lognormal(shaking: float, row: Json) -> float:
    if row["sigma_ln"] == 0:
        return float(shaking >= row["median"])
    return math.erfc(-math.log(shaking / row["median"]) / row["sigma_ln"] / math.sqrt(2)) / 2


def _curves(mode: str, rows: list[Json], unit: str, say: Language) -> Chart:
    stages = spread_over(rows, MAX_SERIES)

    def draw(plot: Plot) -> None:
        reach = max(row["median"] * math.exp(min(max(2.5 * row["sigma_ln"], 0.2), 2)) for row in stages)
        reach = max([reach, *(1.03 * point["shaking"] for row in stages for point in row["points"])])
        levels = np.linspace(0, reach, 201)[1:]
        for series, row in enumerate(stages):
            years = say.years(row["corroded_years"])
            plot.line(levels, [_lognormal(a, row) for a in levels], say(f"Corroded {years}", f"腐食{years}"), series)
            points = spread_over(row["points"], _CHARTED_POINTS)
            x, y = ([point[name] for point in points] for name in ("shaking", "observed_probability"))
            plot.points(x, y, None, series, markersize=3.5, markeredgewidth=0.3)
        plot.axes.set(xlim=(0, reach), ylim=(-0.02, 1.02))
        plot.percentages("y")

    return Chart(
        say(f"Fragility curves: {mode}", f"フラジリティ曲線：{mode}"),
        say(f"Shaking ({unit})", f"地震動強さ（{unit}）"),
        say("Probability of damage (%)", "損傷確率（%）"),
        draw,
        say.sentences(
            say(
                "Lines are the fitted curves; points are the shares that failed.",
                "線は推定した曲線、点は損傷した割合。",
            ),
            say.first_of(len(stages), len(rows), "fragility"),
        ),
        height_inches=2.9,
    )


def _capacity_chart(modes: Json, unit: str, say: Language) -> Chart | None:
    shown = list(modes.items())[:MAX_SERIES]

    def draw(plot: Plot) -> None:
        for series, (mode, rows) in enumerate(shown):
            plot.line(
                [row["corroded_years"] for row in rows], [row["median"] for row in rows], mode, series, marker="o"
            )
        plot.from_zero()

    if all(len(rows) == 1 for _, rows in shown):
        return None
    return Chart(
        say("Capacity against corrosion", "腐食による耐力の低下"),
        say("Time since corrosion began (years)", "腐食開始からの年数（年）"),
        say(f"Median capacity ({unit})", f"耐力の中央値（{unit}）"),
        draw,
        say.first_of(len(shown), len(modes), "fragility"),
        height_inches=2.7,
    )


def _curve_table(job: FinishedJob, unit: str, say: Language) -> Table:
    return Table(
        say(f"The shaking that causes damage ({unit})", f"損傷が生じる地震動強さ（{unit}）"),
        [
            Column("mode", say("Mode", "損傷モード")),
            Column("corroded_years", say("Corroded (years)", "腐食年数（年）")),
            Column("source", say("From", "推定方法"), say.terms("fragility_sources")),
            Column("median", say("Median", "中央値")),
            Column("mean", say("Mean", "平均値")),
            Column("mean_standard_error", say("Its standard error", "同標準誤差"), lambda error: number(error, 2)),
            Column("cov", say("Coefficient of variation", "変動係数"), number),
            Column("ks_distance", say("KS distance", "KS距離"), lambda distance: number(distance, 2)),
            Column("p_value", say("p of the fit", "適合度のp値"), lambda p: number(p, 2)),
        ],
        job.rows("fragility", _TABLE_ROWS),
        "fragility",
    )
