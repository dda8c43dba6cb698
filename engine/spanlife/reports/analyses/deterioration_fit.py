"""The report of a fitted deterioration model."""

import numpy as np

from spanlife.reports.blocks import Chart, Column, Report, Table
from spanlife.reports.deterioration import life_sentence, model_facts, model_tables, shares_chart
from spanlife.reports.formats import amount, number
from spanlife.reports.language import Language
from spanlife.reports.plot import GREY, PALE, Plot, floats
from spanlife.reports.source import FinishedJob
from spanlife.reports.stock_model import drift_chart, effects_chart


def report(job: FinishedJob, say: Language) -> Report:
    model = job.result["model"]
    return Report(
        answer=life_sentence(model, say),
        detail=_interval(job, say),
        assumptions=list(model_facts(model, say)),
        charts=[
            shares_chart(job, say, say("Age (years)", "経過年数（年）")),
            _path(job, say),
            effects_chart(model, say),
            drift_chart(model, say),
            _calibration(job, say),
        ],
        tables=[*model_tables(job, say), _holdout_table(job, say), _sample_size_table(job, say)],
    )


def _interval(job: FinishedJob, say: Language) -> str:
    end = job.result["expected_path"][-1]
    if end["years"] is None:
        return ""
    if end["lower_years"] is None:
        return say("No confidence interval was computed for it.", "信頼区間は求めていません。")
    lower = number(end["lower_years"])
    if end["upper_years"] is None:
        return say(
            f"Its 95% confidence interval starts at {lower} years, and has no upper end.",
            f"95%信頼区間の下限は{lower}年で、上限は定まりません。",
        )
    upper, resampled = number(end["upper_years"]), job.result["bootstrap"]
    how = say(", by the bootstrap,", "ブートストラップ法による") if resampled else ""
    return say(
        f"The 95% confidence interval of that mean{how} is {lower} to {upper} years. Single assets vary more.",
        f"{how}95%信頼区間は{lower}～{upper}年です。個々の構造物の寿命は、これより大きくばらつきます。",
    )


def _path(job: FinishedJob, say: Language) -> Chart:
    path = job.result["expected_path"]
    years, lower, upper = (floats(row[name] for row in path) for name in ("years", "lower_years", "upper_years"))
    endless = np.isnan(upper) & ~np.isnan(lower)

    def draw(plot: Plot) -> None:
        places, edge = np.arange(len(path)), 1.08 * np.nanmax([*years, *lower, *upper, 1])
        plot.line(years, places, say("Expected path", "期待劣化パス"), marker="o", clip_on=False)
        if not np.isnan(lower[1:]).all():
            band = plot.axes.fill_betweenx(places, lower, np.where(endless, edge, upper), color=PALE, linewidth=0)
            plot.name(band, say("95% confidence band", "95%信頼区間"))
        for place, year in enumerate(years[1:], 1):
            reached = not np.isnan(year)
            text = number(year) if reached else say("may never be reached", "到達しない場合がある")
            plot.note(year if reached else 0, place, text, (6, 7))
        plot.categories("y", [row["state"] for row in path])
        plot.axes.set_xlim(0, edge)

    return Chart(
        say("Expected path of deterioration", "期待劣化パス"),
        say("Mean age on reaching the state (years)", "各健全度に達する平均経過年数（年）"),
        say("State", "健全度"),
        draw,
        say("The band has no upper end where it meets the edge.", "右端に達している区間は上限が定まらない。")
        if endless.any()
        else "",
        max(2.7, 0.8 + 0.2 * len(path)),
    )


def _calibration(job: FinishedJob, say: Language) -> Chart | None:
    """On held-out pairs where there are some, or else on the shares by age."""
    series: dict[str, list[tuple[float, float]]] = {}
    if holdout := job.result["holdout"]:
        for row in holdout["calibration"]:
            series.setdefault(say.term("contenders", row["model"]), []).append((row["predicted"], row["observed"]))
        note = say(
            "The chance of being found in a worse state at the next inspection, for groups of held-out pairs.",
            "推定に用いていない点検ペアについて、次回点検で健全度が低下している確率を予測値の近い組ごとに比較。",
        )
    elif shares := job.result["observed_shares"]:
        series[say.term("contenders", "fitted")] = [(row["fitted"], row["observed"]) for row in shares]
        note = say(
            "The share in each state at each age, in the data that were fitted. This is no test of prediction.",
            "推定に用いたデータの、経過年数別・健全度別の構成比。予測精度の検証ではない。",
        )
    if not series:
        return None

    def draw(plot: Plot) -> None:
        top = 1.05 * max(max(point) for points in series.values() for point in points) or 1
        for index, (name, points) in enumerate(series.items()):
            plot.points([x for x, _ in points], [y for _, y in points], name, index, clip_on=False, zorder=9 - index)
        plot.line([0, top], [0, top], say("Perfect agreement", "完全に一致"), color=GREY, linewidth=1)
        plot.axes.set(xlim=(0, top), ylim=(0, top))
        plot.percentages("x")
        plot.percentages("y")

    title = say("Calibration: predicted against observed", "予測値と観測値の比較（キャリブレーション）")
    return Chart(title, say("Predicted (%)", "予測値（%）"), say("Observed (%)", "観測値（%）"), draw, note)


def _holdout_table(job: FinishedJob, say: Language) -> Table:
    return Table(
        say("Prediction of held-out data", "検証用データでの予測精度"),
        [
            Column("model", say("Model", "モデル"), say.terms("contenders")),
            Column("log_loss", say("Log-loss", "対数損失"), amount),
            Column("excess_log_loss", say("Excess over this model", "本モデルとの差"), number),
            Column("excess_standard_error", say("Its standard error", "差の標準誤差"), number),
        ],
        job.rows("holdout"),
        note=say("A lower log-loss is better.", "対数損失は小さいほど予測精度が高い。"),
    )


def _sample_size_table(job: FinishedJob, say: Language) -> Table:
    lives = {
        "median_years": say("Median (years)", "中央値（年）"),
        "lower_years": say("95% lower (years)", "95%下限（年）"),
        "upper_years": say("95% upper (years)", "95%上限（年）"),
        "width_years": say("Width (years)", "区間の幅（年）"),
    }
    return Table(
        say("The expected life with other amounts of data", "データ数と期待寿命の推定精度"),
        [
            Column("pairs", say("Pairs", "点検ペア数")),
            *(Column(key, heading, number, say("unbounded", "定まらない")) for key, heading in lives.items()),
        ],
        job.result["sample_size"],
    )
