"""The report of a ranking of seismic retrofits, and of their programme."""

from collections.abc import Iterator

import polars as pl

from spanlife.reports.blocks import TOP_ROWS, Chart, Column, Fact, Report, Table, bars_height
from spanlife.reports.formats import amount, given, number
from spanlife.reports.language import Language
from spanlife.reports.plot import Plot
from spanlife.reports.seismic import counts_every_event, fragility_chart, hazard_chart, source_table, stock_facts
from spanlife.reports.source import FinishedJob, Json

_PROGRAMME_ROWS = 30
_LABELLED_YEARS = 30


def report(job: FinishedJob, say: Language) -> Report:
    ranking = job.result["ranking"]
    return Report(
        answer=_answer(job, say),
        detail=_programme_sentence(job.result["programme"], say),
        doubts=list(_doubts(job, say)),
        assumptions=[*stock_facts(job, len(ranking), say), *_assumptions(job.request, say)],
        charts=[
            _ranking_chart(ranking[:TOP_ROWS], say),
            *_programme_charts(job, say),
            hazard_chart(job, say),
            fragility_chart(job, ranking[0]["bridge_id"], say),
        ],
        tables=[
            _ranking_table(job, ranking, say),
            _programme_table(job.result["programme"], say),
            _sensitivity_table(job, say),
            source_table(job, say),
        ],
    )


def _answer(job: FinishedJob, say: Language) -> str:
    first, worth = job.result["ranking"][0], job.result["key_figures"]["bridges_worth_retrofitting"]
    name, saving, total = first["bridge_id"], amount(first["dlcc"]), len(job.result["ranking"])
    if not worth:
        return say(
            "No retrofit pays if it is done now: none avoids more expected loss than it costs.",
            "現時点の補強で、期待損失の減少額が補強費用を上回る橋梁はありません。",
        )
    return say(
        f"Retrofitting now pays for {worth:,} of {say.count(total, 'bridge', '')}, "
        f"and most for bridge “{name}”, with a net saving of {saving}.",
        f"現時点の補強が有利なのは{total:,}橋のうち{worth:,}橋で、第1位の橋梁「{name}」では"
        f"ライフサイクル費用の削減額（DLCC）が{saving}です。",
    )


def _programme_sentence(programme: Json | None, say: Language) -> str:
    if programme is None:
        return ""
    if not programme["retrofits"]:
        return say(
            "The programme is empty: no retrofit both pays and fits.",
            "有利で、かつ制約内に収まる補強はなく、計画は空です。",
        )
    bridges, greedy = say.count(len(programme["retrofits"]), "bridge", "橋"), amount(programme["greedy"]["total_dlcc"])
    cost, saving = amount(programme["total_cost"]), amount(programme["total_dlcc"])
    return say(
        f"The programme retrofits {bridges} for {cost}, with a net saving of {saving}. "
        f"Taking the highest saving first each year would give {greedy}.",
        f"補強計画では{bridges}を総額{cost}で補強し、DLCCの合計は{saving}です。"
        f"毎年DLCCの大きい順に選んだ場合は{greedy}です。",
    )


def _doubts(job: FinishedJob, say: Language) -> Iterator[str]:
    programme, studies = job.result["programme"], job.result["sensitivity"]
    if programme and not programme["proven_optimal"]:
        yield say.unproven(programme["gap"])
    if largest := max((study["largest_move"] for study in studies), default=0):
        yield say(
            f"The ranking is sensitive: other assumptions move a bridge by up to {say.count(largest, 'place', '')}.",
            f"前提を変えると、順位が最大{largest:,}位入れ替わります。",
        )
    worth = job.result["key_figures"]["bridges_worth_retrofitting"]
    if len(counts := {worth, *(study["bridges_worth_retrofitting"] for study in studies)}) > 1:
        yield say(
            f"Under other assumptions, from {min(counts):,} to {max(counts):,} retrofits pay.",
            f"前提によって、補強が有利な橋梁は{min(counts):,}～{max(counts):,}橋と変わります。",
        )


def _assumptions(request: Json, say: Language) -> Iterator[Fact]:
    yield (
        say("Net saving (DLCC)", "DLCC"),
        say(
            "The expected loss that a retrofit avoids, less its cost",
            "補強しない場合と補強する場合のライフサイクル費用の差",
        ),
    )
    if limits := request["programme"]:
        count, years = limits["bridges_per_year"], say.years(limits["years"] or request["horizon_years"])
        most = say.count(count, "bridge", "橋") if count else given(limits["budget_per_year"])
        yield (
            say("Programme", "補強計画の制約"),
            say(f"At most {most} a year, for {years}", f"年間{most}まで、{years}間"),
        )
    if request["lcc_formula"] == "sato_eq23":
        yield (
            say("Cost of a later retrofit", "将来の補強のLCC"),
            say("By eq. 23 of Sato et al.", "佐藤らの式(23)による"),
        )


def _ranking_chart(first: list[Json], say: Language) -> Chart:
    names, savings = [row["bridge_id"] for row in first], [row["dlcc"] for row in first]
    return Chart(
        say("Bridges ranked by the net saving of a retrofit now", "耐震補強の優先順位（現時点で補強する場合）"),
        say.money("Net saving, DLCC", "DLCC"),
        say("Bridge", "橋梁"),
        lambda plot: plot.ranking(names, [(None, savings)], [amount(saving) for saving in savings]),
        say("A retrofit pays where this is above 0.", "DLCCが正であれば補強が有利。"),
        bars_height(len(first)),
    )


def _programme_charts(job: FinishedJob, say: Language) -> Iterator[Chart]:
    if not (job.result["programme"] and job.result["programme"]["retrofits"]):
        return
    last, budget = job.result["programme"]["retrofits"][-1]["year"], job.request["programme"]["budget_per_year"]
    years = job.table("programme_years").filter(order="best").head(last + 1)
    counted = years.filter(pl.col("bridges") > 0) if last < _LABELLED_YEARS else years.clear()

    def draw_costs(plot: Plot) -> None:
        plot.columns(years["year"], years["retrofit_cost"])
        for year, cost, bridges in counted.select("year", "retrofit_cost", "bridges").iter_rows():
            plot.note(year, cost, f"{bridges:,}", (0, 7))
        if budget is not None:
            plot.level("y", budget, say("Yearly budget", "年間予算"))
        plot.axes.margins(y=0.12)

    yield Chart(
        say("The programme by year: spending", "年度別の補強計画：補強費用"),
        time := say("Time from now (years; 0 is this year)", "現在からの年数（年、0は今年度）"),
        say.money("Cost", "補強費用"),
        draw_costs,
        say("Above each bar is the number of bridges.", "棒の上の数字は橋梁数。") if counted.height else "",
        height_inches=2.5,
    )
    yield Chart(
        say("The programme by year: net saving", "年度別の補強計画：DLCC"),
        time,
        say.money("DLCC", "DLCC"),
        lambda plot: plot.columns(years["year"], years["dlcc"], series=1),
        height_inches=2.5,
    )


def _ranking_table(job: FinishedJob, ranking: list[Json], say: Language) -> Table:
    in_full = [
        Column("dlcc_every_event", say("Net saving, every earthquake", "DLCC（全地震を計上）")),
        Column("rank_every_event", say("Rank by that", "順位（全地震を計上）")),
    ]
    return Table(
        say("The ranking, for a retrofit now", "優先順位（現時点で補強する場合）"),
        [
            Column("rank", say("Rank", "順位")),
            Column("bridge_id", say("Bridge", "橋梁")),
            Column("retrofit_cost", say("Retrofit cost", "補強費用")),
            Column("lcc_unretrofitted", say("Life-cycle cost without", "LCC（補強なし）")),
            Column("lcc_retrofitted", say("Life-cycle cost with", "LCC（補強あり）")),
            Column("dlcc", say("Net saving", "DLCC")),
            Column("benefit_cost_ratio", say("Benefit / cost", "費用便益比"), number, say("no cost", "費用0")),
            *(in_full if "dlcc_every_event" in ranking[0] and not counts_every_event(job) else []),
        ],
        ranking[:TOP_ROWS],
        "ranking",
    )


def _programme_table(programme: Json | None, say: Language) -> Table:
    retrofits = programme["retrofits"] if programme else []
    return Table(
        say("The programme", "補強計画"),
        [
            Column("year", say("Years from now", "実施時期（年後）")),
            Column("bridge_id", say("Bridge", "橋梁")),
            Column("retrofit_cost", say("Retrofit cost", "補強費用")),
            Column("dlcc", say("Net saving", "DLCC")),
        ],
        retrofits[:_PROGRAMME_ROWS],
        note=say.first_of(_PROGRAMME_ROWS, len(retrofits), "programme"),
    )


def _sensitivity_table(job: FinishedJob, say: Language) -> Table:
    return Table(
        say("The ranking with one assumption changed", "感度分析：前提を一つ変えたときの順位"),
        [
            Column("parameter", say("Assumption", "前提"), say.terms("varied")),
            Column("value", say("Set to", "値"), given),
            Column("bridges_moved", say("Bridges that move", "順位が変わる橋梁数")),
            Column("largest_move", say("Largest move (places)", "順位の最大変動")),
            Column("bridges_worth_retrofitting", say.term("figures", "bridges_worth_retrofitting")),
        ],
        job.result["sensitivity"],
    )
