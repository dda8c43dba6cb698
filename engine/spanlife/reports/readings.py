"""What the reports on corroding members say of their readings. A result of release 0.1 has none of these tables."""

from collections.abc import Sequence

import polars as pl

from spanlife.reports.blocks import TOP_ROWS, Chart, Column, Fact, Table
from spanlife.reports.formats import given, number, percent
from spanlife.reports.language import Language
from spanlife.reports.plot import COLOURS, GREY, PALE, Plot
from spanlife.reports.source import FinishedJob, Json


def has_readings(job: FinishedJob) -> bool:
    return bool(job.result["tables"].get("updates"))


def reading_facts(job: FinishedJob, say: Language) -> list[Fact]:
    if not has_readings(job):
        return []
    readings, members = job.size("readings"), job.size("updates")
    said = say(f"{readings:,}, of {say.count(members, 'member', '')}", f"{members:,}部材、{readings:,}件")
    return [(say("Readings", "測定値・判定"), said)]


def member_fan(job: FinishedJob, update: Json, last_age: float, say: Language) -> Chart:
    """`update` is the member's row of the table `updates`."""
    name, limit = update["member_id"], update["limit_mm"]
    member = next(each for each in job.result["members"] if each["member_id"] == name)
    seen = job.table("readings", pl.col("member_id") == name, most=update["readings"])
    fan = job.table("member_fans", (pl.col("member_id") == name) & (pl.col("age_years") <= last_age))
    group = job.request["groups"][member["group"]]
    measured, rated = seen.drop_nulls("loss_mm"), seen.drop_nulls("rating")
    visual_loss = group["visual_limit_fraction"] * member["thickness_mm"]

    def draw(plot: Plot) -> None:
        ages = fan["age_years"]
        plot.band(ages, fan["group_p05_mm"], fan["group_p95_mm"], say("Before: 5% to 95%", "測定前：5～95%"), "#ececec")
        plot.line(ages, fan["group_median_mm"], say("Before: median", "測定前：中央値"), 1, color=GREY)
        plot.band(ages, fan["p05_mm"], fan["p95_mm"], say("After: 5% to 95%", "測定後：5～95%"), PALE)
        plot.line(ages, fan["median_mm"], say("After: median", "測定後：中央値"))
        if measured.height:
            losses, label = measured["loss_mm"].clip(0), say("Measured", "測定値")
            plot.points(measured["age_years"], losses, label, color=COLOURS[3], markersize=7, clip_on=False)
        if rated.height:
            label = say("Rating, at the visual limit", "目視判定（最終区分の位置に表示）")
            plot.points(rated["age_years"], [visual_loss] * rated.height, label, 3, color="white", markersize=6)
            for age, rating in rated.select("age_years", "rating").tail(8).iter_rows():
                plot.note(age, visual_loss, rating, (-6, 8))
        if limit:
            plot.level("y", limit, say("Lowest limit", "最小の腐食限界"), 2)
        highest = max(*fan["p95_mm"].tail(1), *fan["group_p95_mm"].tail(1), *measured["loss_mm"], limit or 0)
        plot.from_zero(min(1.1 * highest, 1.02 * member["thickness_mm"]))

    before, after = update["group_early_life_years"], update["early_life_years"]
    return Chart(
        say(f"Loss of thickness before and after its readings: {name}", f"測定値による腐食量予測の更新：{name}"),
        say("Age (years)", "経過年数（年）"),
        say("Loss of thickness (mm)", "板厚減少量（mm）"),
        draw,
        say(
            f"The age at which it has a 1% chance of being past its limit moves from {number(before)} to "
            f"{say.years(after)}.",
            f"腐食限界の超過確率が1%となる経過年数は、{say.years(before)}から{say.years(after)}に変わります。",
        )
        if before and after and number(before) != number(after)
        else "",
        height_inches=2.8,
    )


def update_table(job: FinishedJob, rows: Sequence[Json], say: Language) -> Table:
    effect = [Column("risk_cost_change", say.term("figures", "risk_cost_change"))]
    return Table(
        say("What the readings changed", "測定値による予測の変化"),
        [
            Column("member_id", say("Member", "部材")),
            Column("readings", say.term("figures", "readings")),
            Column("latest_loss_mm", say.term("figures", "latest_loss_mm"), number),
            Column("latest_rating", say.term("figures", "latest_rating")),
            Column("limit_mm", say("Lowest limit (mm)", "最小の腐食限界（mm）"), number),
            Column("group_early_life_years", say("1% life before (years)", "1%寿命：測定前（年）"), number),
            Column("early_life_years", say("1% life after (years)", "1%寿命：測定後（年）"), number),
            *(effect if rows and "risk_cost_change" in rows[0] else []),
        ],
        rows,
        "updates" if rows else None,
        say(
            "The 1% life is the age at which the member has a 1% chance of being past its lowest limit.",
            "1%寿命は、最小の腐食限界の超過確率が1%となる経過年数。",
        ),
    )


def group_check_table(job: FinishedJob, say: Language) -> Table:
    def row(name: str, check: Json) -> Json:
        ends = [check[f"pace_factor_{end}"] for end in ("lower", "upper")]
        found = f"{check['in_last_state']:,} / {number(check['expected_in_last_state'])}"
        return {
            **check,
            "group": name,
            "interval": check["pace_factor"] and say(" to ", "～").join(map(number, ends)),
            "assumed": check["implied_visual_limit_fraction"] and job.request["groups"][name]["visual_limit_fraction"],
            "worn": found if check["rated_members"] else None,
        }

    checks = [(name, group.get("readings_check")) for name, group in job.result["groups"].items()]
    return Table(
        say("Each group's model against its readings", "グループ別：モデルと測定値の比較"),
        [
            Column("group", say("Group", "グループ")),
            Column("measured_members", say("Members measured", "測定部材数"), given),
            Column("pace_factor", say("Measured over predicted", "測定値／予測値"), number),
            Column("interval", say("99% interval", "99%信頼区間")),
            Column("assumed", say("Loss at the last state: assumed", "最終区分の板厚減少率：仮定"), percent),
            Column("implied_visual_limit_fraction", say("From the readings", "測定値による値"), percent),
            Column("worn", say("In the last state: found / expected", "最終区分の部材数：実際／予測")),
        ],
        [row(name, check) for name, check in checks if check][:TOP_ROWS],
    )
