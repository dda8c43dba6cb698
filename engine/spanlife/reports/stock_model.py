"""What a report says and draws of the method `stock`: what it took from the data, and the effects that it found."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.ticker import FuncFormatter, NullLocator

from spanlife.reports.blocks import Chart, Column, Fact, Table, bars_height
from spanlife.reports.formats import given, number, percent
from spanlife.reports.language import Language
from spanlife.reports.plot import COLOURS, GREY, PALE, Plot
from spanlife.reports.source import Json

_EFFECTS = 14
_TICKS = (0.01, 0.03, 0.1, 0.2, 0.33, 0.5, 0.67, 1, 1.5, 2, 3, 5, 10, 30, 100)
_NAMES = {
    "years_since_built": ("Years since first built", "架設からの年数"),
    "reconstructed": ("Reconstructed", "改築の有無"),
    "other_components": ("Other components, states worse", "他部材との健全度差"),
    "worst_component": ("Worst component, states worse", "最も悪い部材との健全度差"),
    "component": ("Component", "部材"),
}


def covariate_name(name: str, say: Language) -> str:
    """An owner's own column keeps its heading."""
    return say(*_NAMES[name]) if name in _NAMES else say.term("attributes", name)


def stock_facts(stock: Json, say: Language) -> Iterator[Fact]:
    if len(stock["components"]) > 1:
        whose = stock["component"] or say("The average of all", "全部材の平均")
        yield say("Components fitted together", "同時に推定した部材"), say.listed(stock["components"])
        yield say("Component shown", "表示している部材"), whose
        yield (
            say("Worsening together", "部材間の劣化の連動"),
            say("{}, from 0 (independent) to 1 (always)", "{}（0は独立、1は完全に連動）").format(
                given(stock["dependence"])
            ),
        )
    used = (covariate_name(name, say) for name in stock["used"])
    yield say("Covariates", "説明変数"), say.listed(used, most=40)
    if skips := stock["skip_chances"]:
        shares = dict.fromkeys(percent(end(skips)) for end in (min, max))
        yield say("Moves that skip a state", "健全度が2段階以上低下する割合"), say(" to ", "～").join(shares)
    if stock["prior_job_id"]:
        yield say("Started from the job", "事前分布に用いたジョブ"), stock["prior_job_id"]


def _strongest(model: Json) -> list[Json]:
    """Over all states. Those that are furthest from 1 at the near end of their interval, from fastest to slowest."""
    effects = [each for each in (model.get("stock") or {}).get("effects", ()) if each["state"] is None]
    effects.sort(key=lambda each: -max(math.log(max(each["lower"], 1e-9)), -math.log(max(each["upper"], 1e-9))))
    return sorted(effects[:_EFFECTS], key=lambda each: -each["rate_ratio"])


def _compared(effect: Json, say: Language) -> str:
    if effect["against"] is None:
        return str(effect["value"])
    high, low = (number(float(effect[end])) for end in ("value", "against"))
    return say(f"{high} against {low}", f"{high}（対 {low}）")


def effects_chart(model: Json, say: Language) -> Chart | None:
    if not (effects := _strongest(model)):
        return None
    ratio, lower, upper = (np.array([each[key] for each in effects]) for key in ("rate_ratio", "lower", "upper"))

    def draw(plot: Plot) -> None:
        places = np.arange(len(effects))
        plot.axes.axvline(1, color=GREY, linewidth=1)
        plot.name(plot.axes.hlines(places, lower, upper, COLOURS[0]), say("95% interval", "95%区間"))
        plot.points(ratio, places, say("Estimate", "推定値"))
        names = [f"{covariate_name(each['covariate'], say)}: {_compared(each, say)}" for each in effects]
        plot.categories("y", names, most=52)
        low, high = max(min(lower.min(), 0.67), 1e-3) / 1.1, max(upper.max(), 1.5) * 1.1
        plot.axes.set(xscale="log", xlim=(low, high))
        ticks = [tick for tick in _TICKS if low <= tick <= high]
        plot.axes.set_xticks([tick for tick in ticks if len(ticks) < 10 or tick not in (0.33, 0.67, 1.5, 3)])
        plot.axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"×{given(value)}"))
        plot.axes.xaxis.set_minor_locator(NullLocator())

    return Chart(
        say("What goes with faster or slower deterioration", "劣化の速さに関係する要因"),
        say("Times as fast", "劣化速度の倍率"),
        "",
        draw,
        say(
            "The clearest effects, all else being equal. A category is set against the stock's average, and a high "
            "number against a low one. They are associations, and may reflect how bridges are rated as well as wear.",
            "他の条件が同じ場合の、明瞭な効果を表示。カテゴリは橋梁群の平均と、数値は大きい値を小さい値と比較。"
            "因果関係ではなく相関であり、判定の付け方の違いも含みうる。",
        ),
        bars_height(len(effects)) + 0.3,
    )


def drift_chart(model: Json, say: Language) -> Chart | None:
    """Two or three periods show nothing that a reader could use."""
    if len(periods := (model.get("stock") or {}).get("drift", ())) < 4:
        return None

    def draw(plot: Plot) -> None:
        years = [(each["from_year"] + each["to_year"]) / 2 for each in periods]
        ratio, lower, upper = ([each[key] for each in periods] for key in ("rate_ratio", "lower", "upper"))
        plot.line(years, ratio, say("Estimate", "推定値"))
        plot.band(years, lower, upper, say("95% interval", "95%区間"), PALE)
        plot.from_zero()
        plot.whole_numbers("x", grouped=False)

    return Chart(
        say("How the pace of deterioration has drifted", "劣化速度の経年的な変化"),
        say("Year", "年"),
        say("Times as fast as in the last period", "直近の期間に対する倍率"),
        draw,
        say("Predictions use the pace of the last period.", "予測には直近の期間の劣化速度を用いる。"),
        2.6,
    )


def effects_table(model: Json, say: Language) -> Table:
    last = model["states"][-2]
    effects = (model.get("stock") or {}).get("effects", ())
    at_last = {(each["covariate"], each["value"]): each["rate_ratio"] for each in effects if each["state"] == last}
    return Table(
        say("Effects on the pace of deterioration", "劣化速度に対する効果"),
        [
            Column("covariate", say("Covariate", "説明変数"), lambda name: covariate_name(name, say)),
            Column("compared", say("Value", "値")),
            Column("rate_ratio", say("Times as fast", "倍率"), number),
            Column("lower", say("95% lower", "95%下限"), number),
            Column("upper", say("95% upper", "95%上限"), number),
            Column("at_last", say(f"In state {last} alone", f"健全度{last}での倍率"), number),
        ],
        [
            {**each, "compared": _compared(each, say), "at_last": at_last[each["covariate"], each["value"]]}
            for each in _strongest(model)
        ],
        note=say(
            "Each is the geometric mean over the states. The table “effects” has every covariate and state.",
            "倍率は健全度ごとの値の幾何平均。すべての説明変数と健全度の値は表「effects」を参照。",
        ),
    )
