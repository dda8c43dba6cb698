"""The tables of a repair programme, in the order of a town's plan: the stock, the policy, works, costs, the effect."""

from collections.abc import Iterator

from spanlife.reports.blocks import TOP_ROWS, Column, Table
from spanlife.reports.formats import number, percent
from spanlife.reports.repair.programme_charts import programme_names
from spanlife.reports.repair.words import Words

_WHOLE_LIST = 300
"""A town's plan names every project. A larger programme shows only its first ones."""
_FIRST_PROJECTS = 50


def stock_table(words: Words) -> Table:
    say, summary = words.say, words.job.result["summary"]
    kinds = {
        "unplanned": ("{:,} that could not be appraised", "評価できなかった{:,}橋"),
        "retired": ("{:,} retired", "対象外の{:,}橋"),
    }
    others = [say(*phrases).format(summary[kind]) for kind, phrases in kinds.items() if summary[kind]]
    return Table(
        say(
            "The stock, by each bridge's worst rating at its last inspection", "対象橋梁の現状（直近の点検の判定区分）"
        ),
        [
            Column("state", say("Rating", "判定区分")),
            Column("assets", say("Bridges", "橋梁数")),
            Column("share", say("Share", "割合"), percent),
            Column("deck_area_m2", say("Deck area (m²)", "橋面積（m²）"), lambda area: f"{area:,.0f}"),
        ],
        [row | {"share": row["assets"] / summary["assets"]} for row in summary["by_state"]],
        note=say(f"Not counted: {say.listed(others)}.", f"{say.listed(others)}は含まない。") if others else "",
        marked=lambda row: row["state"] in words.terms["poor_states"],
    )


def works_table(words: Words) -> Table:
    say, job = words.say, words.job
    starts = {year["year"]: year["starts"][:4] for year in job.result["years"]}
    return Table(
        say("Projects by year", "年次別の工事一覧"),
        [
            Column(
                "year", say("Year", "年次"), lambda year: say(f"{year} ({starts[year]})", f"{year}（{starts[year]}）")
            ),
            *words.bridge_columns(),
            Column("treatment", say("Treatment", "対策内容"), words.name),
            words.sum_column("cost", "Cost", "概算事業費"),
            Column("benefit_cost_ratio", _ratio(words), _two_places),
            Column("reason", say("Why", "選定理由"), words.reason),
        ],
        words.bridge_rows("projects", _WHOLE_LIST if job.size("projects") <= _WHOLE_LIST else _FIRST_PROJECTS),
        "projects",
        say(
            "“Best value” gives at least the year's cut-off for its cost: the benefit of one more unit of money, in "
            "the table of costs. “Fills the budget” gives less, but is the best use of what is left.",
            "「費用対効果が高い」は、費用あたりの便益が採択基準（年次別の事業費の表の追加便益）以上の工事。"
            "「残りの予算の活用」は、基準を下回るが残額で最も効果の大きい工事。",
        ),
    )


def exception_tables(words: Words) -> Iterator[Table]:
    say, bridge = words.say, words.bridge_columns()
    why, cost = Column("reason", say("Why", "理由"), words.reason), words.sum_column("best_cost", "Cost", "概算事業費")
    ratio = Column("best_benefit_cost_ratio", _ratio(words), _two_places)
    yield Table(
        say("Bridges that miss their deadline", "期限までに措置できない橋梁"),
        [
            *bridge,
            Column("due_year", say("Due by year", "期限（年次）")),
            why,
            Column("best_treatment", say("Cheapest way to meet it", "最も安い措置"), words.name),
            cost,
            Column("project_year", say("Treated in year", "計画上の実施年次"), missing=say("never", "なし")),
        ],
        words.bridge_rows("missed_deadlines", _FIRST_PROJECTS),
        "missed_deadlines",
    )
    yield Table(
        say("Poor bridges that get no project", "不良と判定されているが工事のない橋梁"),
        [
            *bridge,
            why,
            Column("best_treatment", say("Best option", "最良の案"), words.name),
            Column("best_year", say("Year", "年次")),
            cost,
            ratio,
            Column("cut_off_ratio", say("Cut-off", "採択基準"), _two_places),
        ],
        words.bridge_rows("left_out", _FIRST_PROJECTS),
        "left_out",
    )
    yield Table(
        say("Better projects that no year's budget can pay for", "単年度の予算を超える、より効果の大きい工事"),
        [
            *bridge,
            Column("best_treatment", say("Treatment", "対策内容"), words.name),
            cost,
            ratio,
            Column("treatment_instead", say("Planned instead", "計画上の対策"), words.name, say("nothing", "なし")),
        ],
        words.bridge_rows("over_budget", TOP_ROWS),
        "over_budget",
    )
    yield words.unplanned(TOP_ROWS)


def cost_tables(words: Words) -> Iterator[Table]:
    say, job = words.say, words.job
    money = [
        words.sum_column("budget", "Budget", "予算"),
        words.sum_column("cost", "Cost", "事業費"),
        Column("projects", say("Projects", "工事件数")),
        words.sum_column("benefit", "Benefit", "便益"),
        Column("marginal_benefit", say("Benefit of 1 more unit of money", "予算1単位の追加便益"), _two_places),
    ]
    yield Table(
        say("Costs by year", "年次別の事業費"),
        [Column("year", say("Year", "年次")), Column("starts", say("Starts", "開始日")), *money],
        job.result["years"],
        note=say(
            "The last column takes projects as divisible, and leaves out those that cost more than the year's budget.",
            "追加便益は工事を分割できるとした場合の値で、その年の予算を超える工事は含まない。",
        ),
    )
    if isinstance(split := job.request["budget_per_year"], dict):
        table = job.table("budgets").group_by("group", maintain_order=True)
        rows = table.sum().with_columns(table.mean()["marginal_benefit"]).to_dicts()
        yield Table(
            say("Costs by budget, over all years", "予算区分別の事業費（計画期間の合計）"),
            [Column("group", split["column"], missing=say("all others", "その他")), *money],
            rows,
            note=say("The last column is the mean of the years.", "追加便益は各年次の平均。"),
        )


def effect_tables(words: Words) -> Iterator[Table]:
    say, result, names = words.say, words.job.result, programme_names(words.say)
    outcome = [
        words.sum_column("benefit", "Benefit", "便益"),
        Column("poor_share", say("Poor bridges", "不良の割合（橋梁数）"), percent),
        Column("poor_deck_area_share", say("Poor deck area", "不良の割合（橋面積）"), percent),
        words.sum_column("backlog", "Backlog", "未対策額"),
        Column("deadlines_met", say("Deadlines met", "期限内の措置数")),
    ]
    no_work = [row for row in result["condition"] if row["programme"] == "no_work"][-1]
    yield Table(
        say("The effect, beside no work and two simple rankings", "計画の効果（対策なし・単純な優先順位付けとの比較）"),
        [
            Column("programme", say("Way of choosing", "選定方法"), names.__getitem__),
            words.sum_column("cost", "Cost", "事業費"),
            *outcome,
        ],
        [
            *result["comparisons"],
            no_work | {"cost": 0, "benefit": 0, "deadlines_met": 0 if result["deadlines"] else None},
        ],
        note=say(
            "Condition and backlog are at the end of the last year. The rankings have the same budgets and committed "
            "projects, and heed no deadline or target.",
            "健全度と未対策額は最終年末の値。順位付けによる案は予算と確定済み工事が本計画と同じで、措置期限と目標は考慮しない。",
        ),
        marked=lambda row: row["programme"] == "programme",
    )
    yield Table(
        say("What other budgets would give", "予算別の効果"),
        [
            words.sum_column("budget_per_year", "Yearly budget", "年間予算"),
            Column("projects", say("Projects", "工事件数")),
            *outcome,
            Column("target_met", say("Meets the target", "目標の達成")),
        ],
        result["budget_curve"],
        marked=lambda row: row["is_own"],
    )


def _ratio(words: Words) -> str:
    if words.job.request["objective"] == "total_cost":
        return words.say("Net benefit / cost", "純便益／費用")
    return words.say("Benefit / cost", "費用便益比")


def _two_places(value: float) -> str:
    return number(value, 2) if 0 < abs(value) < 0.005 else f"{value:,.2f}".replace("-", "−")
