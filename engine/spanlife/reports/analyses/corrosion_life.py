"""The report of members' corrosion lives."""

from collections.abc import Iterator, Sequence

import polars as pl

from spanlife.reports.blocks import TOP_BARS, TOP_ROWS, Chart, Column, Report, Table, bars_height
from spanlife.reports.corrosion import group_table, member_facts
from spanlife.reports.formats import number, percent
from spanlife.reports.language import Language
from spanlife.reports.plot import INK, MAX_SERIES, Plot
from spanlife.reports.readings import group_check_table, has_readings, member_fan, update_table
from spanlife.reports.source import FinishedJob, Json

_CHARTED_GROUPS = 3
_CHARTED_READINGS = 4
_YEARS_AHEAD = 40


def report(job: FinishedJob, say: Language) -> Report:
    lives = job.table("lives").sort("median_life_years", "limit_fraction", nulls_last=True, maintain_order=True)
    governing = lives.unique("member_id", keep="first", maintain_order=True)
    repair = (say("Repair", "補修"), say("None; lives count from new", "考慮しない（寿命は新設時から数える）"))
    updates = (
        job.table("updates").sort("early_life_years", nulls_last=True).head(TOP_ROWS).to_dicts()
        if has_readings(job)
        else []
    )
    return Report(
        answer=_answer(lives, say),
        detail=say("That is a median: half of such members pass it sooner.", "これは中央値で、半数はより早く達します。")
        if lives["median_life_years"].count()
        else "",
        assumptions=[*member_facts(job, say), repair],
        charts=[*_member_charts(job, governing, say), *_fans(job, updates, say), _ranking(governing, say)],
        tables=[
            _life_table(lives, say),
            update_table(job, updates, say),
            group_check_table(job, say),
            group_table(job, say),
        ],
    )


def _answer(lives: pl.DataFrame, say: Language) -> str:
    if lives.is_empty():
        return say(
            "No member has a limit, so none has a life to predict.", "腐食限界をもつ部材がなく、寿命は求まりません。"
        )
    first = lives.row(0, named=True)
    if first["median_life_years"] is None:
        return say(
            "No member's median life lies in the range that is searched, 0.01 to 100,000 years; see the life curves.",
            "寿命の中央値が探索範囲（0.01～100,000年）に入る部材はありません。寿命曲線を確認してください。",
        )
    member, load, years = first["member_id"], first["load"], say.years(first["median_life_years"])
    return say(
        f"The shortest life is that of member “{member}”, which passes its limit under “{load}” at {years}.",
        f"寿命が最も短い部材は「{member}」で、{years}で荷重「{load}」に対する腐食限界に達します。",
    )


def _member_charts(job: FinishedJob, governing: pl.DataFrame, say: Language) -> Iterator[Chart]:
    """Of the shortest-lived member of each of the first few groups."""
    members = {member["member_id"]: member for member in job.result["members"]}
    by_group: dict[str, Json] = {}
    for member_id in [*governing["member_id"], *members]:
        by_group.setdefault(members[member_id]["group"], members[member_id])
    for member in list(by_group.values())[:_CHARTED_GROUPS]:
        # Loads with the same limit have the same curve, so they share a line.
        by_limit: dict[float, list[str]] = {}
        for load, life in member["loads"].items():
            by_limit.setdefault(life["limit_mm"], []).append(load)
        loads = dict(sorted(by_limit.items())[:MAX_SERIES])
        if not member.get("readings"):  # Its group's fan is not its own.
            yield _fan(job, member, loads, say)
        if loads:
            yield _life_curves(job, member, loads, say)


def _fans(job: FinishedJob, updates: Sequence[Json], say: Language) -> Iterator[Chart]:
    """Of the members with readings that come to their limits soonest."""
    ages = {member["member_id"]: member["age_years"] for member in job.result["members"]}
    for update in updates[:_CHARTED_READINGS]:
        yield member_fan(job, update, ages[update["member_id"]] + _YEARS_AHEAD, say)


def _fan(job: FinishedJob, member: Json, loads: dict[float, list[str]], say: Language) -> Chart:
    name, group, thickness = member["member_id"], member["group"], member["thickness_mm"]
    plate = (pl.col("group") == group) & (pl.col("thickness_mm") == thickness)
    fan = job.table("loss_fan", plate, most=job.request["horizon_years"] + 1)

    def draw(plot: Plot) -> None:
        ages = fan["age_years"]
        plot.band(ages, fan["p05_mm"], fan["p95_mm"], say("5% to 95%", "5～95%"), "#ececec")
        plot.band(ages, fan["p25_mm"], fan["p75_mm"], say("25% to 75%", "25～75%"), "#cfcfcf")
        plot.line(ages, fan["median_mm"], say("Median", "中央値"), color=INK)
        for series, (limit, names) in enumerate(loads.items()):
            plot.level("y", limit, say("Limit: ", "腐食限界：") + say.listed(names, most=3), series)
        plot.from_zero(min(1.1 * max(fan["p95_mm"][-1], *loads, 0), 1.02 * thickness))

    which = say("The shortest-lived member of its group.", "グループ内で寿命が最も短い部材。") if loads else ""
    return Chart(
        say(f"Loss of thickness against the limits: {name}", f"腐食量の予測と腐食限界：{name}"),
        say("Age (years)", "経過年数（年）"),
        say("Loss of thickness (mm)", "板厚減少量（mm）"),
        draw,
        say.sentences(
            say(
                f"Group “{group}”, {number(thickness)} mm thick.", f"グループ「{group}」、板厚{number(thickness)} mm。"
            ),
            which,
            say.first_of(sum(map(len, loads.values())), len(member["loads"]), "lives"),
        ),
        height_inches=2.8,
    )


def _life_curves(job: FinishedJob, member: Json, loads: dict[float, list[str]], say: Language) -> Chart:
    name, points = member["member_id"], len(member["loads"]) * (job.request["horizon_years"] + 1)
    curves = job.table("life_curves", pl.col("member_id") == name, most=points)

    def draw(plot: Plot) -> None:
        for series, names in enumerate(loads.values()):
            curve = curves.filter(load=names[0])
            plot.line(curve["age_years"], curve["probability"], say.listed(names, most=3), series)
        plot.percentages("y")
        plot.from_zero()

    return Chart(
        say(f"Life curves by load: {name}", f"荷重別の寿命曲線：{name}"),
        say("Age (years)", "経過年数（年）"),
        say("Probability past the limit (%)", "腐食限界の超過確率（%）"),
        draw,
        height_inches=2.6,
    )


def _ranking(governing: pl.DataFrame, say: Language) -> Chart | None:
    first = governing.drop_nulls("median_life_years").head(TOP_BARS)
    if first.height < 2:
        return None
    names, years = first["member_id"].to_list(), first["median_life_years"].to_list()
    return Chart(
        say("Members with the shortest lives", "寿命の短い部材"),
        say("Median life under the governing load (years)", "支配荷重に対する寿命の中央値（年）"),
        "",
        lambda plot: plot.ranking(names, [(None, years)], [number(life) for life in years]),
        height_inches=bars_height(first.height),
    )


def _life_table(lives: pl.DataFrame, say: Language) -> Table:
    return Table(
        say("Median lives, the shortest first", "寿命の中央値（短い順）"),
        [
            Column("member_id", say("Member", "部材")),
            Column("load", say("Load", "荷重")),
            Column("limit_fraction", say("Limit (of the thickness)", "腐食限界（板厚比）"), percent),
            Column("limit_mm", say("Limit (mm)", "腐食限界（mm）"), number),
            Column(
                "median_life_years",
                say("Median life (years)", "寿命の中央値（年）"),
                number,
                say("out of range", "範囲外"),
            ),
        ],
        lives.head(TOP_ROWS).to_dicts(),
        "lives",
    )
