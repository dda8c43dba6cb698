"""The tables of an inspection plan's report."""

from spanlife.reports.blocks import TOP_ROWS, Column, Table
from spanlife.reports.formats import number, percent
from spanlife.reports.language import Language
from spanlife.reports.plan.policies import months_in_words, shown_policies
from spanlife.reports.source import FinishedJob, Json


def urgent_table(job: FinishedJob, say: Language) -> Table:
    def described(row: Json) -> Json:
        words = [row.get("name"), row.get("place"), say("closed", "通行止め") if row.get("closed") else None]
        if row.get("route") and row["route"] not in (row.get("name") or ""):
            words.insert(1, row["route"])
        point = (
            None
            if row.get("latitude") is None or row.get("longitude") is None
            else f"{row['latitude']:.4f}, {row['longitude']:.4f}"
        )
        about = say("; ", "、").join(filter(None, [*words, point]))
        return {"repair_due": None, **row, "bridge": say(": ", "：").join(filter(None, [row["asset_id"], about]))}

    return Table(
        say("The most urgent bridges", "緊急度の高い橋梁"),
        [
            Column("bridge", say("Bridge", "橋梁")),
            Column("governing_component", say("Component", "支配部材")),
            Column("rating", say("Rating", "判定")),
            Column("probability_now", say("At the limit now", "到達確率"), percent),
            Column("interval_months", say("Months", "間隔（月）")),
            Column("due_date", say("Due", "点検期限")),
            Column("repair_due", say("Repair due", "措置期限")),
            Column("overdue", say.term("figures", "overdue")),
        ],
        [described(row) for row in job.result["urgent"]],
        "assets",
        say(
            "The worst bridges at the limit or of unknown risk, and the likeliest to have reached it unnoticed.",
            "管理限界またはリスク不明の橋梁のうち判定の悪いものと、未発見のまま到達している確率の高い橋梁を示す。",
        ),
    )


def calendar_table(job: FinishedJob, say: Language) -> Table:
    calendar = job.result.get("calendar") or {"years": [], "waste": 0}
    priced = any(row["inspection_cost"] is not None for row in calendar["years"])
    waste = number(calendar["waste"], 3)
    return Table(
        say("The calendar by year", "年別の点検カレンダー"),
        [
            Column("starts", say("Year from", "年（開始日）")),
            Column("inspections", say("Inspections", "点検数")),
            Column("catching_up", say("Of those, past their due date", "うち期限超過分")),
            Column("unlevelled", say("Without levelling", "平準化しない場合")),
            Column("inspection_cost", say.money("Spent on inspections", "点検費（実支出）")),
            Column("risk_cost", say.money("Notional cost of risk", "リスク費用（計算上）")),
        ],
        calendar["years"],
        note=say(f"Inspecting early wastes {waste} of that spending.", f"前倒しによる点検費の損失は{waste}。")
        if priced
        else say(f"Inspecting early wastes the worth of {waste} inspections.", f"前倒しによる損失は点検{waste}回分。"),
    )


def cap_table(job: FinishedJob, say: Language) -> Table:
    return Table(
        say("What stops a longer interval", "点検間隔を制限する要件"),
        [
            Column("cap", say("Criterion", "要件"), say.terms("caps")),
            Column("max_months", say("Months at most", "上限（か月）")),
            Column("assets", say("Bridges", "該当する橋梁数")),
            Column("only_cap_of", say("Held by this alone", "この要件だけで決まる橋梁数")),
        ],
        [cap for cap in job.result.get("caps", ()) if cap["assets"]],
    )


def skill_table(job: FinishedJob, say: Language) -> Table:
    skill = job.result.get("skill") or {"bands": [], "scores": [], "known_until": None}
    plan, published = (
        [row for row in (*skill["bands"], *skill["scores"]) if row["model"] == model] for model in ("plan", "published")
    )
    rows = [
        {
            "band": f"{own['from_probability']:.0%} – {own['to_probability']:.0%}"
            if "to_probability" in own
            else say("All", "合計"),
            **own,
            **{f"published_{name}": value for name, value in other.items()},
        }
        for own, other in zip(plan, published, strict=True)
    ]
    until = skill["known_until"]
    return Table(
        say("How well the models predicted your own data", "このデータでの予測精度"),
        [
            Column("band", say("Probability given", "予測確率")),
            Column("bridges", say("Bridges", "橋梁数")),
            Column("expected", say("Expected at the limit", "到達数の予測"), "{:,.1f}".format),
            Column("found", say("Found", "実際の到達数")),
            Column("published_bridges", say("Published model: bridges", "論文のモデル：橋梁数")),
            Column("published_expected", say("Expected", "予測"), "{:,.1f}".format),
            Column("published_found", say("Found", "実際")),
        ],
        rows,
        note=say(
            f"The models saw nothing after {until}, and predicted the inspections since.",
            f"{until}までのデータで推定し、その後の点検結果を予測した。",
        )
        if until
        else say(
            "Each bridge's last inspection was predicted by models that had not seen it.",
            "各橋梁の最新の点検結果を、それを含めずに推定したモデルで予測した。",
        ),
        marked=lambda row: "to_probability" not in row,
    )


def policy_table(job: FinishedJob, say: Language) -> Table:
    def name(policy: Json) -> str:
        if not policy["interval_months"]:
            return say("Present intervals", "現行の点検間隔")
        return say("All at ", "一律") + months_in_words(policy["interval_months"], say)

    unpriced = {"inspection_cost_per_year": None}
    plan = {**unpriced, **job.result["summary"], "name": say("This plan", "本計画")}
    return Table(
        say("The plan beside other policies", "本計画と他の方針の比較"),
        [
            Column("name", say("Policy", "方針")),
            *(
                Column(key, say.term("figures", key), number)
                for key in ("inspections_per_year", "unnoticed_years_per_year")
            ),
            Column("inspection_cost_per_year", say.money("Spent a year", "年間の点検費")),
            Column("cost_per_year", say.money("With the notional cost of risk", "リスク費用を含む合計")),
            *(Column(key, say.term("figures", key)) for key in ("overdue", "over_risk_limit")),
            Column("over_cap", say("Over a cap", "間隔の上限を超過")),
        ],
        [plan, *({**unpriced, **policy, "name": name(policy)} for policy in shown_policies(job.result))]
        if plan["assets"]
        else [],
        "comparison",
        marked=lambda row: row is plan,
    )


def component_table(job: FinishedJob, say: Language) -> Table:
    return Table(
        say("The model of each component", "部材別の劣化モデル"),
        [
            Column("component", say("Component", "部材")),
            Column(
                "method", say("Model", "劣化モデル"), say.terms("methods"), say("none could be fitted", "推定できず")
            ),
            Column("assets", say("Bridges", "橋梁数")),
            Column("limit_state", say("Limit state", "管理限界")),
            Column("at_limit", say.term("figures", "at_limit")),
        ],
        job.rows("components"),
    )


def unplanned_table(job: FinishedJob, say: Language) -> Table:
    return Table(
        say("Bridges with no plan", "計画できなかった橋梁"),
        [
            Column("asset_id", say("Bridge", "橋梁")),
            Column("name", say("Name", "名称")),
            Column("reason", say("Reason", "理由"), say.terms("unplanned")),
            Column("column", say("Column", "該当する列")),
        ],
        [{"name": None, **row} for row in job.rows("unplanned", TOP_ROWS)],
        "unplanned",
    )
