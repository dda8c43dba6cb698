"""The report of a repair policy, beside the owner's own rules."""

from collections.abc import Iterator

import polars as pl

from spanlife.decisions.repair.policy.spec import OPTIMAL
from spanlife.reports.blocks import TOP_ROWS, Chart, Column, Fact, Report, Table, bars_height
from spanlife.reports.formats import given, number, percent
from spanlife.reports.language import Language
from spanlife.reports.plot import Plot
from spanlife.reports.repair.words import Words
from spanlife.reports.source import FinishedJob, Json

_STATE_ROWS = 25
_PERIODS = 5


def report(job: FinishedJob, say: Language) -> Report:
    words = Words.of(job, say)
    return Report(
        answer=_answer(words),
        detail=_detail(words),
        doubts=list(words.doubts()),
        assumptions=[*_assumptions(words), *words.facts()],
        charts=[_cost_chart(words), *_yearly_charts(words)],
        tables=[
            _policy_summary(words),
            *_policy_tables(words),
            _comparison(words),
            _spending(words),
            words.treatments(),
            words.unplanned(TOP_ROWS),
        ],
    )


def _name(words: Words, name: str) -> str:
    return words.say("best policy", "最適方針") if name == OPTIMAL else words.name(name)


def _subject(words: Words) -> str:
    if words.job.request["inspections"] is None:
        return words.say("a new bridge", "新設橋1橋")
    return words.say.count(sum(each["assets"] for each in words.job.result["component_sets"]), "bridge", "橋")


def _answer(words: Words) -> str:
    say, (best, *rules) = words.say, words.job.result["policies"]
    cost, subject = words.money(best["life_cycle_cost"]), _subject(words)

    def against(rule: Json) -> str:
        share, name = rule["saving_share"] or 0, _name(words, rule["name"])
        if abs(share) < 0.0005:
            return say(f"the same as “{name}”", f"「{name}」と同じ")
        less, lower = ("less", "減") if share > 0 else ("more", "増")
        return say(f"{percent(abs(share))} {less} than “{name}”", f"「{name}」の{percent(abs(share))}{lower}")

    if not rules:
        return say(
            f"The best policy has a life-cycle cost of {cost} for {subject}.",
            f"最適方針による{subject}のライフサイクル費用は{cost}です。",
        )
    compared = say(" and ", "、").join(map(against, rules))
    return say(
        f"The best policy has a life-cycle cost of {cost} for {subject}, which is {compared}.",
        f"最適方針による{subject}のライフサイクル費用は{cost}で、{compared}です。",
    )


def _between_rules(words: Words) -> str:
    """A town's plan states what preventive maintenance saves over corrective."""
    rules = sorted(words.job.result["policies"][1:], key=lambda rule: rule["life_cycle_cost"])
    if not rules or not (saving := rules[-1]["life_cycle_cost"] - rules[0]["life_cycle_cost"]):
        return ""
    cheap, dear = (_name(words, rules[end]["name"]) for end in (0, -1))
    amount, share = words.money(saving), percent(saving / rules[-1]["life_cycle_cost"])
    return words.say(
        f"Of the rules, “{cheap}” saves {amount} ({share}) over “{dear}”.",
        f"「{dear}」から「{cheap}」に転換すると、{amount}（{share}）の縮減になります。",
    )


def _detail(words: Words) -> str:
    say, policies, years = words.say, words.job.result["policies"], words.say.years(words.job.request["horizon_years"])
    each = [(_name(words, p["name"]), words.money(p["spending"]), percent(p["mean_poor_share"])) for p in policies]
    return say.sentences(
        _between_rules(words),
        say(
            "A life-cycle cost adds works, inspections and the cost of bad condition, discounted.",
            "ライフサイクル費用は、工事費、点検費および健全度の悪化による損失の現在価値の合計です。",
        ),
        say(
            f"Spending over {years}, and the mean share that is {words.poor}: "
            + "; ".join(f"{name} {spent}, {poor}" for name, spent, poor in each)
            + ".",
            f"{years}間の支出と{words.poor}の平均割合は、" + "、".join(f"{n}が{s}・{p}" for n, s, p in each) + "です。",
        ),
        say(
            "A rule can cost less only by breaking a limit that the best policy keeps.",
            "最適方針より安い方針は、最適方針が守る制約を満たしていません。",
        )
        if any((policy["saving_share"] or 0) <= -0.0005 for policy in policies)
        else "",
    )


def _assumptions(words: Words) -> Iterator[Fact]:
    say, result = words.say, words.job.result
    yield say("Solved for", "対象"), _subject(words)
    yield say("Size", "規模"), say("; ", "／").join(_size(words, each) for each in result["component_sets"])
    yield say("Cost of an inspection", "点検費（1回）"), given(result["inspection_cost"])
    yield say("Intervals allowed (years)", "点検間隔の候補（年）"), say.listed(result["allowed_years"])
    yield say("Must be treated at", "対策が必須の健全度"), say.listed(result["must_treat"])
    for rule in result["policies"][1:]:
        treat = say.listed(f"{state} → {words.name(name)}" for state, name in rule["treat"].items())
        name, every = _name(words, rule["name"]), say.years(rule["interval_years"])
        yield (
            say(f"The rule “{name}”", f"方針「{name}」"),
            say(f"Inspect every {every}; {treat}", f"{every}ごとに点検。{treat}"),
        )


def _size(words: Words, group: Json) -> str:
    size, names = number(group["mean_size"]), words.say.listed(map(words.component, group["components"]))
    return (
        words.say(f"a mean of {size} ({names})", f"平均{size}（{names}）") if words.job.request["inspections"] else size
    )


def _cost_chart(words: Words) -> Chart:
    say, policies = words.say, words.job.result["policies"]
    labels = {
        "works_cost": say("Works", "工事費"),
        "inspection_cost": say("Inspections", "点検費"),
        "condition_cost": say("Bad condition", "健全度の悪化による損失"),
    }
    names, ends = [_name(words, p["name"]) for p in policies], [words.money(p["life_cycle_cost"]) for p in policies]

    def draw(plot: Plot) -> None:
        plot.ranking(names, [(label, [policy[key] for policy in policies]) for key, label in labels.items()], ends)
        plot.axes.set_xlim(0, 1.3 * max(policy["life_cycle_cost"] for policy in policies) or 1)
        plot.axes.locator_params(axis="x", nbins=4)

    title = say("The life-cycle cost of each policy", "方針別のライフサイクル費用")
    return Chart(
        title,
        say.money("Present value", "現在価値"),
        say("Policy", "方針"),
        draw,
        height_inches=bars_height(len(names) + 1),
    )


def _yearly_charts(words: Words) -> Iterator[Chart]:
    say, by_policy = words.say, words.job.table("by_year").partition_by("policy")

    def lines(plot: Plot, values: pl.Expr) -> None:
        for series, own in enumerate(by_policy):
            plot.line(
                own["year"], own.select(values).to_series(), _name(words, own["policy"][0]), (0, 2, 1, 4, 3, 5)[series]
            )
        plot.whole_numbers("x")
        plot.from_zero()

    def draw_poor(plot: Plot) -> None:
        lines(plot, pl.col("poor_share"))
        plot.percentages("y")

    note = say(
        "Every bridge starts as if it had just been inspected, so the work comes in steps.",
        "全橋梁が点検直後から始まるとしているため、工事は点検の年に集中する。",
    )
    year, title = say("Year", "年次"), say("Spending on works and inspections, added up", "工事費と点検費の累計")
    yield Chart(
        title, year, say.money("Spending", "累計支出"), lambda plot: lines(plot, pl.col("spending").cum_sum()), note
    )
    title = say(f"The share of bridges expected to be {words.poor}", f"{words.poor}の橋梁の割合の推移")
    yield Chart(
        title,
        year,
        say("Share", "割合"),
        draw_poor,
        say(
            "It rises between inspections, and falls with the work that each calls for.",
            "点検の間は増加し、点検後の対策で減少する。",
        ),
        2.6,
    )


def _policy_summary(words: Words) -> Table:
    """Where a bridge has several components, and so many states."""
    say, states, table = words.say, words.terms["states"], words.job.table("policy")
    counts = pl.col("assets").sum() if words.job.request["inspections"] else pl.lit(None).alias("assets")
    rows = table.group_by("worst", "treatment", "interval_years", maintain_order=True).agg(counts, pl.len()).to_dicts()
    return Table(
        say("The best policy, by a bridge's worst rating", "最適方針の概要（最も悪い部材の健全度別）"),
        [
            Column("worst", say("Worst rating", "最も悪い健全度")),
            Column("treatment", say("Treatment", "対策"), words.name, say("none", "なし")),
            Column("interval_years", say("Next inspection (years)", "次回点検（年後）")),
            Column("len", say("Combinations of ratings", "健全度の組合せ数")),
            Column("assets", say("Bridges now", "該当する橋梁数")),
        ],
        sorted(rows, key=lambda row: states.index(row["worst"])) if table.height > len(states) else [],
    )


def _policy_tables(words: Words) -> Iterator[Table]:
    """Every state if there are few. Otherwise those that call for work, and that the most bridges are in."""
    say, job = words.say, words.job
    for group in job.result["component_sets"]:
        components, own = group["components"], pl.col("components") == ", ".join(group["components"])
        table, note = job.table("policy", own), ""
        if (total := table.height) > _STATE_ROWS:
            treated = table.filter(pl.col("treatment").is_not_null(), pl.col("assets").fill_null(1) > 0)
            table = treated.sort("assets", descending=True, maintain_order=True).head(_STATE_ROWS)
            note = say.sentences(
                say("These call for work.", "対策を行う状態を示す。"), say.first_of(table.height, total, "policy")
            )
        title = say("The best policy: what to do at each rating", "最適方針：健全度別の対策と次回点検")
        if len(job.result["component_sets"]) > 1:
            names = say.listed(map(words.component, components))
            title += say(f" ({names})", f"（{names}）")
        yield Table(
            title,
            [
                *(Column(name, words.component(name)) for name in components),
                Column("assets", say("Bridges", "橋梁数")),
                Column("treatment", say("Treatment", "対策"), words.name, say("none", "なし")),
                Column("interval_years", say("Next inspection (years)", "次回点検（年後）")),
                words.sum_column("life_cycle_cost", "Life-cycle cost", "ライフサイクル費用"),
            ],
            table.to_dicts(),
            note=note,
        )


def _comparison(words: Words) -> Table:
    say, years = words.say, words.say.years(words.job.request["horizon_years"])
    return Table(
        say("The policies compared", "方針の比較"),
        [
            Column("name", say("Policy", "方針"), lambda name: _name(words, name)),
            words.sum_column("life_cycle_cost", "Life-cycle cost", "ライフサイクル費用"),
            words.sum_column("saving", "Saved by the best policy", "最適方針による縮減額"),
            words.sum_column("spending", f"Spending in {years}", f"{years}間の支出"),
            Column("mean_poor_share", say("Poor on average", "不良の平均割合"), percent),
            Column("within_limits", say("Keeps the limits", "制約を満たす")),
        ],
        words.job.result["policies"],
        note=say(
            "The limits are the allowed intervals, the ratings that must be treated, "
            "and those at which each treatment is used.",
            "制約とは、点検間隔の候補、対策が必須の健全度、および各対策を適用する健全度をいう。",
        ),
    )


def _spending(words: Words) -> Table:
    say, by_policy = words.say, words.job.table("by_year").partition_by("policy")
    years = by_policy[0].height
    rows = []
    for first in range(0, years, step := -(-years // _PERIODS)):
        means = {str(index): own["spending"].slice(first, step).mean() for index, own in enumerate(by_policy)}
        rows.append({"years": f"{first + 1}{say('–', '～')}{min(first + step, years)}", **means})
    columns = [Column(str(index), _name(words, own["policy"][0])) for index, own in enumerate(by_policy)]
    return Table(
        say.money("Mean yearly spending", "年平均の支出"), [Column("years", say("Years", "年次")), *columns], rows
    )
