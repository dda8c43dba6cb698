"""The report of a truss's corrosion limits."""

import bisect
import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import polars as pl

from spanlife.reports.blocks import TOP_BARS, TOP_ROWS, Chart, Column, Fact, Report, Table, bars_height
from spanlife.reports.formats import number, percent
from spanlife.reports.language import Language
from spanlife.reports.plot import GREY, Plot, ramp
from spanlife.reports.source import FinishedJob, Json

_CLASS_WIDTHS = (3.2, 1.9, 1.4, 1.1, 0.9)


def report(job: FinishedJob, say: Language) -> Report:
    limits = job.table("limits").drop_nulls("limit_fraction").sort("limit_fraction", "member_id", "load")
    lowest = limits.unique("member_id", keep="first", maintain_order=True)
    used = percent(job.result["key_figures"]["highest_utilisation"])
    return Report(
        answer=_answer(lowest, say),
        detail=say(
            f"As built, the most loaded member uses {used} of its resistance.",
            f"建設時の応力比（部材力／耐力）は最大{used}です。",
        ),
        assumptions=list(_assumptions(job, say)),
        charts=[*_views(job, lowest, say), _ranking(lowest.head(TOP_BARS), say)],
        tables=[_limit_table(lowest, job.size("members"), say), *_joint_table(job, say)],
    )


def _answer(lowest: pl.DataFrame, say: Language) -> str:
    if lowest.is_empty():
        return say(
            "No member has a limit: under these loads, any one can lose 99% of its thickness.",
            "与えた荷重では、どの部材も板厚の99%を失うまで腐食限界に達しません。",
        )
    first = lowest.row(0, named=True)
    member, load, share, mm = first["member_id"], first["load"], percent(first["limit_fraction"]), first["limit_mm"]
    if name := first.get("governing_set"):
        return say(
            f"The set “{name}” has the lowest limit: a loss of {share} of each member's thickness "
            f"causes a failure under “{load}”.",
            f"腐食限界が最も小さいのは部材の組「{name}」で、各部材の板厚が{share}減少すると"
            f"荷重ケース「{load}」で破壊が生じます。",
        )
    return say(
        f"Member “{member}” has the lowest limit: a loss of {share} of its thickness ({number(mm)} mm) "
        f"causes a failure under “{load}”.",
        f"腐食限界が最も小さい部材は「{member}」で、板厚が{share}（{number(mm)} mm）減少すると"
        f"荷重ケース「{load}」で破壊が生じます。",
    )


def _assumptions(job: FinishedJob, say: Language) -> Iterator[Fact]:
    request = job.request
    kind = say("Plane truss", "平面トラス") if job.result["dimensions"] == 2 else say("Space truss", "立体トラス")
    sizes = [say.count(len(request["nodes"]), "node", "節点"), say.count(len(request["members"]), "member", "部材")]
    yield say("Structure", "構造"), say.listed([kind, *sizes])
    yield say("Model", "解析モデル"), say("Linear, with pinned joints", "線形、ピン結合")
    sets = say.listed(request.get("sets", {}), most=6)
    yield (
        say("Corrosion", "腐食"),
        say(
            f"One member or one set thins evenly; the rest stay as built. Sets: {sets}",
            f"1部材または1つの組のみ一様に減肉し、他の部材は建設時のまま。組：{sets}",
        )
        if request.get("sets")
        else say("One member thins evenly; the rest stay as built", "1部材のみ一様に減肉し、他の部材は建設時のまま"),
    )
    yield (
        say("Permanent load", "死荷重"),
        say("As given, in every load case; no own weight is added", "入力値を全ケースに載荷（自重の自動計算なし）")
        if request["permanent_load"]
        else say("None, and no own weight", "なし（自重も考慮しない）"),
    )
    yield say("Load cases", "荷重ケース"), say.listed(request["load_cases"])


def _views(job: FinishedJob, lowest: pl.DataFrame, say: Language) -> Iterator[Chart]:
    """A request does not say which way is up, so a space truss is seen along each of its two shorter axes."""
    if job.result["dimensions"] == 2:
        yield _view(job, lowest, "x", "y", say)
        return
    along = max("xyz", key=lambda axis: _extent(job.request, axis))
    for across in "xyz".replace(along, ""):
        yield _view(job, lowest, along, across, say)


def _extent(request: Json, axis: str) -> float:
    return float(np.ptp([node[f"{axis}_m"] for node in request["nodes"]]))


def _view(job: FinishedJob, lowest: pl.DataFrame, along: str, across: str, say: Language) -> Chart:
    places = {node["id"]: (node[f"{along}_m"], node[f"{across}_m"]) for node in job.request["nodes"]}
    limits = dict(lowest.select("member_id", "limit_fraction").iter_rows())
    bars: dict[tuple[tuple[float, float], ...], float] = {}
    for member in job.request["members"]:
        ends = tuple(sorted((places[member["start"]], places[member["end"]])))
        bars[ends] = min(bars.get(ends, math.inf), limits.get(member["member_id"], math.inf))
    supports = {places[node["id"]] for node in job.request["nodes"] if node["fixed"]}

    def draw(plot: Plot) -> None:
        _draw_bars(plot, bars, say)
        x, y = zip(*sorted(supports), strict=True)
        plot.points(x, y, say("Support", "支点"), marker="^", color="white", markersize=7, zorder=20)
        plot.axes.set_aspect("equal", adjustable="datalim")
        plot.axes.margins(0.03)
        plot.axes.grid(False)

    hidden = say("Where members overlap in this view, the lowest limit is drawn.", "重なる部材は最小の腐食限界で表示。")
    shape = _extent(job.request, across) / (_extent(job.request, along) or 1e-9)
    return Chart(
        say(f"The truss by each member's lowest limit ({along}–{across})", f"部材別の腐食限界（{along}–{across}面）"),
        f"{along} (m)",
        f"{across} (m)",
        draw,
        say.sentences(
            say(
                "Darker and thicker members can lose less of their thickness.",
                "濃く太い部材ほど腐食限界（板厚比）が小さい。",
            ),
            hidden if len(bars) < len(job.request["members"]) else "",
        ),
        min(1.3 + 6.4 * shape, 5),
    )


def _draw_bars(plot: Plot, bars: dict[tuple[tuple[float, float], ...], float], say: Language) -> None:
    """In classes of a tenth of the thickness, from that of the lowest limit. The last class takes the rest."""
    first = math.floor(10 * min(*bars.values(), 0.99))
    edges = [*(tenths / 10 for tenths in range(first, 10)[: len(_CLASS_WIDTHS)]), 1]
    classes: list[tuple[str, Json]] = [
        (f"{100 * low:.0f}–{high:.0%}", {"color": colour, "linewidth": width, "solid_capstyle": "round"})
        for (low, high), colour, width in zip(pairwise(edges), ramp(5, 0.85)[::-1], _CLASS_WIDTHS, strict=False)
    ]
    classes.append((say("No limit", "限界なし"), {"color": GREY, "linewidth": 0.6, "linestyle": ":"}))
    # One broken line for each class keeps the file small.
    lines: list[list[tuple[float, float]]] = [[] for _ in classes]
    for ends, limit in bars.items():
        lines[bisect.bisect(edges, limit, lo=1) - 1] += [*ends, (math.nan, math.nan)]
    for rank, ((name, look), line) in enumerate(zip(classes, lines, strict=True)):
        if line:
            plot.name(plot.axes.plot(*np.transpose(line), zorder=10 - rank, **look)[0], name)


def _ranking(first: pl.DataFrame, say: Language) -> Chart | None:
    shares = first["limit_fraction"].to_list()

    def draw(plot: Plot) -> None:
        plot.ranking(first["member_id"].to_list(), [(None, shares)], [percent(share) for share in shares])
        plot.percentages("x")

    title, x_label = (
        say("Members with the lowest limits", "腐食限界の小さい部材"),
        say("Limit (% of the thickness)", "腐食限界（板厚比、%）"),
    )
    return Chart(title, x_label, "", draw, height_inches=bars_height(len(shares))) if shares else None


def _limit_table(lowest: pl.DataFrame, members: int, say: Language) -> Table:
    rows, no_limit = lowest.head(TOP_ROWS).to_dicts(), say("none", "なし")
    beside = [Column("limit_with_group", say("With its group", "グループ全体の減肉"), percent, no_limit)]
    if any(row.get("governing_set") for row in rows):
        beside.insert(0, Column("limit_alone", say("Alone", "単独の減肉"), percent, no_limit))
    return Table(
        say("Each member's lowest limit", "部材別の最小の腐食限界"),
        [
            Column("member_id", say("Member", "部材")),
            Column("load", say("Load case", "荷重ケース")),
            Column("limit_fraction", say("Limit", "腐食限界"), percent),
            Column("limit_mm", say("Limit (mm)", "同（mm）")),
            *(beside if "limit_with_group" in lowest.columns else []),
            Column("force_kn", say("Force (kN)", "軸力（kN）")),
            Column("utilisation", say("Utilisation", "応力比"), percent),
            Column("failing_member", say("Member that fails", "破壊する部材")),
            Column("failure_mode", say("By", "破壊形態"), say.terms("failure_modes")),
        ],
        rows,
        note=say.sentences(
            say("Force and utilisation are as built; tension is positive.", "軸力（引張が正）と応力比は建設時の値。"),
            say.first_of(len(rows), members, "limits"),
        ),
    )


def _joint_table(job: FinishedJob, say: Language) -> Iterator[Table]:
    if "together" not in job.result["tables"]:
        return
    several = job.table("together", pl.col("members") > 1).drop_nulls("limit_fraction")
    lowest = several.sort("limit_fraction", maintain_order=True).unique(
        ["kind", "name"], keep="first", maintain_order=True
    )
    rows = lowest.sort("kind", maintain_order=True).head(TOP_ROWS).to_dicts()
    kinds = {"set": say("Set", "組"), "group": say("Group", "グループ")}
    yield Table(
        say("The lowest limit when members thin together", "複数の部材が同時に減肉する場合の最小の腐食限界"),
        [
            Column("kind", say("Kind", "種別"), kinds.__getitem__),
            Column("name", say("Name", "名称")),
            Column("members", say("Members", "部材数")),
            Column("load", say("Load case", "荷重ケース")),
            Column("limit_fraction", say("Limit", "腐食限界"), percent),
            Column("lowest_limit_alone", say("Lowest alone", "単独での最小値"), percent, say("none", "なし")),
            Column("failing_member", say("Member that fails", "破壊する部材")),
            Column("failure_mode", say("By", "破壊形態"), say.terms("failure_modes")),
        ],
        rows,
        note=say.first_of(len(rows), lowest.height, "together"),
    )
