"""The report of a stock's seismic risk."""

import polars as pl

from spanlife.reports.blocks import TOP_BARS, TOP_ROWS, Chart, Column, Report, Table, bars_height
from spanlife.reports.formats import amount, percent, probability
from spanlife.reports.language import Language
from spanlife.reports.plot import Plot
from spanlife.reports.seismic import (
    bridge_name,
    counts_every_event,
    fragility_chart,
    hazard_chart,
    source_table,
    stock_facts,
)
from spanlife.reports.source import FinishedJob

_CHARTED_BRIDGES = 5


def report(job: FinishedJob, say: Language) -> Report:
    bridges = _by_loss(job.table("bridges"))
    answer, detail = _answer(job, say)
    return Report(
        answer=answer,
        detail=detail,
        doubts=[] if job.result["key_figures"]["highest_probability"] else [_no_risk(say)],
        assumptions=list(stock_facts(job, bridges.height, say)),
        charts=[
            _ranking(bridges.head(TOP_BARS), say),
            _over_time(job, bridges["bridge_id"].head(_CHARTED_BRIDGES).to_list(), say),
            hazard_chart(job, say),
            fragility_chart(job, job.rows("fragility_curves", 1)[0]["bridge_id"], say),
        ],
        tables=[
            _bridge_table(job, bridges, say),
            _element_table(job, say),
            *([_state_table(job, say)] if job.result["tables"].get("damage_states") else []),
            source_table(job, say),
        ],
    )


def _answer(job: FinishedJob, say: Language) -> tuple[str, str]:
    figures, years = job.result["key_figures"], say.years(job.request["horizon_years"])
    stock, loss = say.count(job.size("bridges"), "bridge", "橋"), amount(figures["expected_loss"])
    likeliest, chance = figures["highest_probability_bridge"], percent(figures["highest_probability"])
    of_loss = say(
        f"The expected loss from earthquakes over {years} is {loss}, for {stock}.",
        f"今後{years}間の地震による期待損失は、{stock}で{loss}です。",
    )
    of_damage = say(
        f"The highest chance of earthquake damage within {years} is {chance}, for bridge “{likeliest}”.",
        f"今後{years}間の地震による損傷確率が最も高い橋梁は「{likeliest}」で、{chance}です。",
    )
    if not figures["highest_probability"]:
        return of_loss, ""
    if figures["expected_loss"]:
        return of_loss, of_damage
    return of_damage, say(
        "The expected loss is 0 only because that damage was given no cost.",
        "期待損失が0なのは、損傷時の損失が入力されていないためです。",
    )


def _no_risk(say: Language) -> str:
    return say(
        "No bridge has any chance of damage; check the hazard and its unit.",
        "すべての橋梁で損傷確率が0です。ハザードとその単位を確認してください。",
    )


def _by_loss(table: pl.DataFrame) -> pl.DataFrame:
    return table.sort("expected_loss", "probability", descending=True, maintain_order=True)


def _ranking(first: pl.DataFrame, say: Language) -> Chart | None:
    """By the chance of damage, where damage has no cost."""
    priced = first["expected_loss"][0] > 0
    names, values = first["bridge_id"].to_list(), first["expected_loss" if priced else "probability"].to_list()
    if len(names) < 2 or not any(values):
        return None
    if priced:
        title = say("Bridges ranked by expected loss", "期待損失の大きい橋梁")
        x_label = say.money("Expected discounted loss", "期待損失の現在価値")
    else:
        title = say("Bridges ranked by the chance of damage", "損傷確率の高い橋梁")
        x_label = say("Probability of damage within the horizon", "評価期間内の損傷確率")
    ends = [amount(value) if priced else probability(value) for value in values]
    return Chart(
        title,
        x_label,
        say("Bridge", "橋梁"),
        lambda plot: plot.ranking(names, [(None, values)], ends),
        height_inches=bars_height(len(names)),
    )


def _over_time(job: FinishedJob, bridges: list[str], say: Language) -> Chart:
    years = job.table("bridge_years", pl.col("bridge_id").is_in(bridges), len(bridges) * job.request["horizon_years"])

    def draw(plot: Plot) -> None:
        for series, bridge in enumerate(bridges):
            rows = years.filter(bridge_id=bridge)
            plot.line([0, *rows["year"]], [0, *rows["cumulative_probability"]], bridge_name(bridge, say), series)
        plot.percentages("y")
        plot.whole_numbers("x")
        plot.from_zero()

    return Chart(
        say("Chance of damage over time, for the leading bridges", "上位の橋梁の累積損傷確率"),
        say("Time from now (years)", "現在からの年数（年）"),
        say("Probability of damage so far (%)", "累積損傷確率（%）"),
        draw,
        height_inches=2.8,
    )


def _risk_columns(job: FinishedJob, say: Language) -> list[Column]:
    beside = "expected_loss_every_event" in job.result and not counts_every_event(job)
    in_full = Column("expected_loss_every_event", say("Counting every earthquake", "同・すべての地震を計上"))
    return [
        Column("expected_loss", say.term("figures", "expected_loss")),
        *([in_full] if beside else []),
        Column("probability", say("Probability within the horizon", "評価期間内の損傷確率"), probability),
        Column("first_year_probability", say("In the first year", "初年度の損傷確率"), probability),
    ]


def _bridge_table(job: FinishedJob, bridges: pl.DataFrame, say: Language) -> Table:
    site = Column("site", say("Hazard site", "ハザードの地点"))
    columns = [Column("bridge_id", say("Bridge", "橋梁")), *_risk_columns(job, say), site]
    title = say("Bridges, by expected loss", "橋梁別の地震リスク（期待損失の大きい順）")
    return Table(title, columns, bridges.head(TOP_ROWS).to_dicts(), "bridges")


def _element_table(job: FinishedJob, say: Language) -> Table:
    return Table(
        say("Elements, by expected loss", "部材別の地震リスク（期待損失の大きい順）"),
        [
            Column("bridge_id", say("Bridge", "橋梁")),
            Column("element", say("Element", "部材")),
            Column("damage_cost", say("Cost if damaged", "損傷時の損失")),
            *_risk_columns(job, say),
        ],
        _by_loss(job.table("elements")).head(TOP_ROWS).to_dicts(),
        "elements",
    )


def _state_table(job: FinishedJob, say: Language) -> Table:
    order = _by_loss(job.table("elements")).select("bridge_id", "element")
    states = order.join(job.table("damage_states"), on=order.columns, maintain_order="left_right")
    return Table(
        say(
            "Damage states, from the element with the highest loss", "損傷状態別の地震リスク（期待損失の大きい部材順）"
        ),
        [
            Column("bridge_id", say("Bridge", "橋梁")),
            Column("element", say("Element", "部材")),
            Column("damage_state", say("Damage state", "損傷状態")),
            Column("damage_cost", say("Cost", "損失")),
            Column("probability", say("Probability of this or worse", "この状態以上となる確率"), probability),
            Column("probability_as_worst", say("Of this as the worst", "最大の損傷となる確率"), probability),
        ],
        states.head(TOP_ROWS).to_dicts(),
        "damage_states",
    )
