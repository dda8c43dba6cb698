"""What the reports on earthquakes say and draw alike."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from spanlife.reports.blocks import TOP_ROWS, Chart, Column, Fact, Table, discounting
from spanlife.reports.formats import given, number, percent, probability
from spanlife.reports.language import Language
from spanlife.reports.plot import DASHES, MARKERS, MAX_SERIES, Plot
from spanlife.reports.source import FinishedJob, Json

_CHARTED_BRIDGES = 5
_CHARTED_ELEMENTS = 3


def bridge_name(bridge_id: str, say: Language) -> str:
    """A number alone would not be read as a bridge."""
    return say(f"Bridge {bridge_id}", f"橋梁{bridge_id}") if bridge_id.isdigit() else bridge_id


def curve_source(curve: Json, unit: str, say: Language) -> str:
    if "dataset" in curve:
        return say(f"From the dataset “{curve['dataset']}”", f"データセット「{curve['dataset']}」")
    low, high, unit = given(min(curve["levels"])), given(max(curve["levels"])), curve["unit"] or unit
    return say(f"As given, from {low} to {high} {unit}", f"入力値（{low}～{high} {unit}）")


def stock_facts(job: FinishedJob, bridges: int, say: Language) -> Iterator[Fact]:
    request = job.request
    yield say("Bridges", "対象橋梁"), say(f"{bridges:,}", f"{bridges:,}橋")
    yield say("Horizon", "評価期間"), say.years(request["horizon_years"])
    yield say("Earthquake sources", "想定地震"), say.listed(source["name"] for source in request["sources"])
    if request["hazard_curve"]:
        source = curve_source(request["hazard_curve"], request["intensity_unit"], say)
        yield (
            say("Hazard curve", "ハザード曲線"),
            source + say(", unless a bridge has its own", "（橋梁ごとの指定を優先）"),
        )
    yield say("Ageing", "経年劣化"), _ageing(job, say)
    yield (
        say("Losses", "損失"),
        say("Every damaging earthquake counts; damage is restored at once", "損傷は直ちに復旧し、すべての地震を計上")
        if counts_every_event(job)
        else say("Each element's first damage counts", "各部材の最初の損傷のみ計上"),
    )
    yield say.term("varied", "social_factor"), given(request["social_factor"])
    yield from discounting(request, say)


def counts_every_event(job: FinishedJob) -> bool:
    return job.request.get("lcc_formula") == "every_event"


def _ageing(job: FinishedJob, say: Language) -> str:
    common, others = job.request["deterioration"], job.result.get("deterioration_models")
    parts = []
    if common:
        kept = percent(common["worst_capacity_ratio"])
        parts.append(say(f"Capacity falls to {kept} in the last state", f"最も悪い健全度で耐力が{kept}に低下"))
    if others:
        parts.append(say(f"Models by element: {say.listed(others)}", f"部材別のモデル：{say.listed(others)}"))
    return say(". ", "。").join(parts) or say("Not counted", "考慮しない")


def hazard_chart(job: FinishedJob, say: Language) -> Chart:
    """The result holds curves for its leading bridges only, in their order."""
    curves, unit = job.table("hazard_curves"), job.request["intensity_unit"]
    bridges = curves["bridge_id"].unique(maintain_order=True).head(_CHARTED_BRIDGES).to_list()
    curves = curves.filter(pl.col("bridge_id").is_in(bridges))
    first, last = curves.filter(year=1), curves.filter(year=job.request["horizon_years"], bridge_id=bridges[0])
    changes = not last["annual_probability"].equals(first.filter(bridge_id=bridges[0])["annual_probability"])

    def draw(plot: Plot) -> None:
        for series, bridge in enumerate(bridges):
            curve = first.filter(bridge_id=bridge)
            plot.line(curve["level"], curve["annual_probability"], bridge_name(bridge, say), series, zorder=9 - series)
        if changes:
            label = bridge_name(bridges[0], say) + say(", last year", "（最終年）")
            plot.line(last["level"], last["annual_probability"], label, linewidth=0.7)
        plot.logarithmic("x", curves["level"].to_numpy())
        plot.logarithmic("y", curves["annual_probability"].to_numpy())

    return Chart(
        say("Hazard curves of the leading bridges", "上位の橋梁のハザード曲線"),
        say(f"Shaking ({unit})", f"地震動強さ（{unit}）"),
        say("Probability of exceedance (per year)", "年超過確率（1/年）"),
        draw,
        say(
            "All earthquakes together; in the first year unless marked.",
            "すべての地震を合わせた値。特記のないものは初年度。",
        ),
    )


def fragility_chart(job: FinishedJob, bridge: str, say: Language) -> Chart:
    curves, unit = job.table("fragility_curves", pl.col("bridge_id") == bridge), job.request["intensity_unit"]
    if "damage_state" in curves.columns:
        named = pl.concat_str("element", "damage_state", separator=say(": ", "："), ignore_nulls=True)
        curves = curves.with_columns(element=named)
    weakest = curves.filter(condition="new").group_by("element", maintain_order=True).agg(pl.sum("probability"))
    elements = weakest.sort("probability", descending=True, maintain_order=True)["element"].to_list()
    shown = elements[: _CHARTED_ELEMENTS if curves["condition"].n_unique() > 1 else MAX_SERIES]

    def draw(plot: Plot) -> None:
        dashes = dict(zip(("new", "retrofitted", "last_year", "first_year"), DASHES, strict=False))
        for series, element in enumerate(shown):
            for (condition,), curve in curves.filter(element=element).group_by("condition", maintain_order=True):
                label = f"{element}{say(', ', '・')}{say.term('conditions', str(condition))}"
                look: dict[str, Any] = {"linestyle": dashes[str(condition)], "marker": MARKERS[series], "markersize": 4}
                look["markevery"] = (2 * series, 7)  # Staggered, so that equal curves both show.
                plot.line(curve["level"], curve["probability"], label, series, **look)
        plot.logarithmic("x", curves["level"].to_numpy())
        plot.percentages("y")

    return Chart(
        say("Fragility curves: ", "フラジリティ曲線：") + bridge_name(bridge, say),
        say(f"Shaking ({unit})", f"地震動強さ（{unit}）"),
        say("Probability of damage (%)", "損傷確率（%）"),
        draw,
        say.first_of(len(shown), len(elements), "fragility_curves"),
    )


def source_table(job: FinishedJob, say: Language) -> Table:
    def occurrence(law: Json) -> str:
        if law["type"] == "poisson":
            years = say.years(law["return_period_years"])
            return say(f"Poisson, every {years}", f"ポアソン過程、再現期間{years}")
        mean, elapsed = say.years(law["mean_years"]), say.years(law["elapsed_years"])
        return say(f"BPT, every {mean}; {elapsed} have passed", f"BPT分布、平均活動間隔{mean}、経過{elapsed}")

    rows = [{**asked, **found} for asked, found in zip(job.request["sources"], job.result["sources"], strict=True)]
    return Table(
        say("Earthquake sources", "想定地震"),
        [
            Column("name", say("Source", "震源")),
            Column("magnitude", say("Magnitude", "マグニチュード"), number),
            Column("occurrence", say("Occurrence", "発生モデル"), occurrence),
            Column("probability", say("Probability within the horizon", "評価期間内の発生確率"), probability),
        ],
        sorted(rows, key=lambda row: -row["probability"])[:TOP_ROWS],
        "sources",
    )
