"""What the reports on a deterioration model say and draw alike."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from spanlife.reports.blocks import Chart, Column, Fact, Table
from spanlife.reports.formats import given, number, probability
from spanlife.reports.language import Language
from spanlife.reports.plot import MARKERS, Plot, ramp
from spanlife.reports.source import FinishedJob, Json
from spanlife.reports.stock_model import effects_table, stock_facts

_MATRIX_STATES = 10
_COEFFICIENTS = 40


def model_facts(model: Json, say: Language) -> Iterator[Fact]:
    yield say("Model", "劣化モデル"), say.term("methods", model["method"])
    yield say("States, from best to worst", "健全度（良い順）"), " → ".join(model["states"])
    yield say("Repair", "補修"), say("None: an asset never improves", "考慮しない（健全度は回復しない）")
    if data := model["data"]:
        counts = [
            (data["pairs_used"], say("{:,} pairs of inspections", "点検ペア{:,}組")),
            (data["ratings_used"], say("{:,} ratings at a known age", "経過年数が既知の判定{:,}件")),
            (data["assets"], say("{:,} assets", "構造物{:,}件")),
        ]
        yield say("Fitted to", "推定に用いたデータ"), say.listed(text.format(count) for count, text in counts if count)
        if excluded := {reason: count for reason, count in data["excluded"].items() if count}:
            reasons = (f"{say.term('exclusions', reason)} {count:,}" for reason, count in excluded.items())
            yield say("Left out", "除外したデータ"), say.listed(reasons)
    covariates = model["covariates"]
    if stock := model.get("stock"):
        yield from stock_facts(stock, say)
        covariates = [each for each in covariates if not each["assumed"] and each["name"] != "component"]
    if covariates:
        values = (_covariate(covariate, say) for covariate in covariates)
        yield say("For an asset with", "説明変数の値"), say.listed(values, most=30)


def _covariate(covariate: Json, say: Language) -> str:
    value = covariate["value"]
    typical = say(" (typical)", "（代表値）") if covariate["assumed"] else ""
    return f"{covariate['name']} = {value if isinstance(value, str) else given(value)}{typical}"


def shares_chart(job: FinishedJob, say: Language, x_label: str, *, with_observed: bool = True) -> Chart:
    states, years = job.result["model"]["states"], job.result["forecast"]
    horizon = years[-1]["year"]
    observed = [row for row in job.result["observed_shares"] if with_observed and row["age_years"] <= horizon]

    def draw(plot: Plot) -> None:
        colours, shares = ramp(len(states)), np.array([year["shares"] for year in years]).T
        areas = plot.axes.stackplot([year["year"] for year in years], shares, colors=colours, ec="white", lw=0.6)
        for area, state in zip(areas, states, strict=True):
            plot.name(area, state)
        if observed:
            _draw_observed(plot, observed, states, say)
        plot.axes.set(xlim=(0, horizon), ylim=(0, 1))
        plot.percentages("y")
        plot.whole_numbers("x")

    note = say(
        "Observed shares are summed from the best state, so where the model fits they lie on the areas' edges.",
        "観測値は最も良い健全度からの累積割合で、モデルが適合していれば各領域の境界に乗る。",
    )
    if job.result["model"]["covariates"]:
        note += say(
            " But the areas are for the asset in the assumptions, and the points are for all assets.",
            "ただし、領域は前提条件の説明変数に対する予測、点は全構造物の値。",
        )
    title, y_label = say("Share in each state over time", "健全度分布の推移"), say("Share (%)", "構成比（%）")
    return Chart(title, x_label, y_label, draw, note if observed else "")


def _draw_observed(plot: Plot, observed: list[Json], states: list[str], say: Language) -> None:
    shares = {(row["age_years"], row["state"]): row["observed"] for row in observed}
    ages = sorted({age for age, _ in shares})
    reached = np.zeros(len(ages))
    for state, marker in zip(states[:-1], cycle(MARKERS)):
        reached = reached + [shares.get((age, state), 0) for age in ages]
        label = say(f"Observed: {state} or better", f"観測：{state}まで")
        plot.points(ages, reached, label, marker=marker, color="white", markeredgewidth=0.9, clip_on=False)


def model_tables(job: FinishedJob, say: Language) -> list[Table]:
    state = Column("state", say("State", "健全度"))
    lower, upper = say("95% lower", "95%下限"), say("95% upper", "95%上限")
    states = Table(
        say("Time spent in each state", "健全度別の滞在年数"),
        [
            state,
            Column(
                "sojourn_years", say("Mean stay (years)", "平均滞在年数（年）"), number, say("undefined", "求まらない")
            ),
            Column("hazard", say("Hazard (per year)", "ハザード率（1/年）"), number),
            Column("hazard_lower", lower, number),
            Column("hazard_upper", upper, number),
            Column("events", say("Seen to leave it", "推移の観測数")),
        ],
        job.rows("states"),
    )
    coefficients = Table(
        say("Coefficients of the logarithm of each hazard", "対数ハザード率の係数"),
        [
            state,
            Column("term", say("Term", "項"), lambda term: say(term, "定数項") if term == "intercept" else term),
            Column("estimate", say("Estimate", "推定値"), number),
            Column("standard_error", say("Standard error", "標準誤差"), number),
            Column("lower", lower, number),
            Column("upper", upper, number),
        ],
        job.rows("coefficients", _COEFFICIENTS) if job.result["model"]["covariates"] else [],
        "coefficients",
    )
    return [states, _matrix(job.result["model"], say), coefficients, effects_table(job.result["model"], say)]


def _matrix(model: Json, say: Language) -> Table:
    states, step = model["states"][:_MATRIX_STATES], say.years(model["step_years"])
    rows = [
        {"from": state, **{str(to): chance if to >= start else None for to, chance in enumerate(row)}}
        for start, (state, row) in enumerate(zip(states, model["matrix"], strict=False))
    ]
    partial = len(states) < len(model["states"]) or len(model["period_matrices"] or []) > 1
    return Table(
        say(f"Transition probabilities over {step}", f"推移確率行列（{step}あたり）"),
        [
            Column("from", say("From \\ to", "推移前＼推移後")),
            *(Column(str(to), state, probability) for to, state in enumerate(states)),
        ],
        rows,
        note=say(
            "This is only a part: the table “matrix” has every state, and every period of age.",
            "一部のみを表示。すべての健全度と期間の値は表「matrix」を参照。",
        )
        if partial
        else "",
    )


def life_sentence(model: Json, say: Language) -> str:
    last, life = model["states"][-1], model["expected_life_years"]
    if life is None:
        return say(
            f"This model gives no expected life, since the last state, “{last}”, may never be reached.",
            f"このモデルでは健全度「{last}」に達しない場合があるため、期待寿命は求まりません。",
        )
    if len((model.get("stock") or {}).get("components", ())) > 1:
        return say(
            f"Without repair, a new component reaches the last state, “{last}”, after {say.years(life)} on average. "
            "The first of a bridge's components gets there sooner.",
            f"補修しない場合、1つの部材が新設から健全度「{last}」に達するまでの期待寿命は{say.years(life)}です。"
            "橋梁のいずれかの部材が達する時期は、これより早くなります。",
        )
    return say(
        f"Without repair, a new asset reaches the last state, “{last}”, after {say.years(life)} on average.",
        f"補修しない場合、新設から健全度「{last}」に達するまでの期待寿命は{say.years(life)}です。",
    )
