"""The report of a condition forecast."""

import math
from collections.abc import Iterator

from spanlife.reports.blocks import Chart, Column, Fact, Report, Table
from spanlife.reports.deterioration import life_sentence, model_facts, model_tables, shares_chart
from spanlife.reports.formats import given, number, percent
from spanlife.reports.language import Language
from spanlife.reports.plot import Plot
from spanlife.reports.source import FinishedJob
from spanlife.reports.stock_model import effects_chart

_STATE_COLUMNS = 10


def report(job: FinishedJob, say: Language) -> Report:
    model, from_new = job.result["model"], not any((job.request["initial_shares"] or [1])[1:])
    time = say("Age (years)", "経過年数（年）") if from_new else say("Time from now (years)", "現在からの年数（年）")
    return Report(
        answer=_answer(job, say),
        detail=say.sentences(_band(job, say), life_sentence(model, say)),
        assumptions=[*model_facts(model, say), *_assumptions(job, say)],
        # Shares observed by age can be set only beside a forecast from new.
        charts=[
            _score_chart(job, say, time),
            shares_chart(job, say, time, with_observed=from_new),
            effects_chart(model, say),
        ],
        tables=[_forecast_table(job, say), *model_tables(job, say)],
    )


def _answer(job: FinishedJob, say: Language) -> str:
    score, due, end = job.request["repair_score"], job.result["repair_year"], job.result["forecast"][-1]
    horizon = say.years(end["year"])
    if score is None:
        share, last = percent(end["shares"][-1]), job.result["model"]["states"][-1]
        return say(
            f"Without repair, {share} will be in the last state, “{last}”, after {horizon}.",
            f"補修しない場合、{horizon}後には{share}が健全度「{last}」に達します。",
        )
    level = given(score)
    if due is None:
        return say(
            f"Repair does not fall due within {horizon}: the mean score never passes {level}.",
            f"{horizon}以内には平均健全度が補修水準{level}を越えず、補修時期に達しません。",
        )
    if due == 0:
        return say(
            f"Repair is due now: the mean score is already past {level}.",
            f"平均健全度はすでに補修水準{level}を越えており、補修時期に達しています。",
        )
    return say(
        f"Repair falls due after {say.years(due)}, when the mean score passes {level}.",
        f"平均健全度が補修水準{level}を越える補修時期は、{due}年後です。",
    )


def _band(job: FinishedJob, say: Language) -> str:
    earliest, latest = job.result["repair_year_earliest"], job.result["repair_year_latest"]
    if earliest is None or latest == 0:
        return ""
    if latest is None:
        return say(
            f"Within the 95% confidence band, it may fall due from year {earliest} to beyond the horizon.",
            f"95%信頼区間では、早ければ{earliest}年後、遅ければ予測期間より後です。",
        )
    return say(
        f"The 95% confidence band puts it between years {earliest} and {latest}.",
        f"95%信頼区間では{earliest}～{latest}年後です。",
    )


def _assumptions(job: FinishedJob, say: Language) -> Iterator[Fact]:
    states, start = job.result["model"]["states"], job.result["forecast"][0]["shares"]
    shares = (f"{state}: {percent(share)}" for state, share in zip(states, start, strict=True) if share)
    scores = (f"{state}: {given(score)}" for state, score in zip(states, job.result["scores"], strict=True))
    yield say("At year 0", "初期の健全度分布"), say.listed(shares, len(states))
    yield say("Score of each state", "各健全度の評点"), say.listed(scores, len(states))
    yield say("Horizon", "予測期間"), say.years(job.request["horizon_years"])


def _score_chart(job: FinishedJob, say: Language, time: str) -> Chart:
    rows, scores, due = job.result["forecast"], job.result["scores"], job.result["repair_year"]

    def draw(plot: Plot) -> None:
        years = [row["year"] for row in rows]
        plot.line(years, [row["mean_score"] for row in rows], say("Mean score", "平均健全度"))
        if rows[-1]["mean_score_lower"] is not None:
            lower, upper = ([row[edge] for row in rows] for edge in ("mean_score_lower", "mean_score_upper"))
            plot.band(years, lower, upper, say("95% confidence band", "95%信頼区間"))
        if job.request["repair_score"] is not None:
            plot.level("y", job.request["repair_score"], say("Repair level", "補修水準"))
        if due is not None:
            plot.best(due, rows[due]["mean_score"], say(f"Due: year {due}", f"補修時期：{due}年後"))
        plot.axes.update_datalim([(0, min(scores)), (0, max(scores))])
        plot.axes.autoscale_view()
        plot.axes.yaxis.set_inverted(scores[-1] > scores[0])
        plot.whole_numbers("x")

    y_label = say("Mean score (worse is lower down)", "平均健全度（下ほど悪い）")
    return Chart(say("Expected path of deterioration", "期待劣化パス"), time, y_label, draw)


def _forecast_table(job: FinishedJob, say: Language) -> Table:
    years, due = job.result["forecast"], job.result["repair_year"]
    step, states = math.ceil(years[-1]["year"] / 12), list(enumerate(job.result["model"]["states"]))
    step = step if step < 3 else 5 * math.ceil(step / 5)
    rows = [
        {**row, **{str(index): share for index, share in enumerate(row["shares"])}}
        for row in years
        if row["year"] % step == 0 or row["year"] in (due, years[-1]["year"])
    ]
    return Table(
        say("Mean score, and share in each state", "平均健全度と健全度別の構成比"),
        [
            Column("year", say("Year", "年数（年）")),
            Column("mean_score", say("Mean score", "平均健全度"), number),
            Column("mean_score_lower", say("95% lower", "95%下限"), number),
            Column("mean_score_upper", say("95% upper", "95%上限"), number),
            *(Column(str(index), state, percent) for index, state in states[-_STATE_COLUMNS:]),
        ],
        rows,
        note=say(
            "The tables “forecast” and “shares” have every year and state.",
            "すべての年と健全度の値は、表「forecast」と「shares」を参照。",
        ),
        marked=lambda row: row["year"] == due,
    )
