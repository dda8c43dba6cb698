"""What a plan was asked to do, and what it could not."""

from collections.abc import Iterator

from spanlife.reports.blocks import (
    Fact,
)
from spanlife.reports.formats import given
from spanlife.reports.language import Language
from spanlife.reports.plan.policies import months_in_words
from spanlife.reports.source import FinishedJob, Json


def doubts(job: FinishedJob, say: Language) -> Iterator[str]:
    counted = {
        "unplanned": say(
            "Bridges with no plan, and in no total: {:,}.", "計画できず、集計に含まれない橋梁が{:,}橋あります。"
        ),
        "risk_unknown": say("Bridges whose risk is unknown: {:,}.", "リスクを評価できない橋梁が{:,}橋あります。"),
        "over_risk_limit": say(
            "Bridges over the risk limit even at the shortest interval: {:,}.",
            "最短の点検間隔でもリスクの上限を超える橋梁が{:,}橋あります。",
        ),
    }
    yield from (text.format(count) for key, text in counted.items() if (count := job.result["summary"][key]))
    if gap := (job.result["capacity"] or {}).get("gap"):
        yield say.unproven(gap)


def assumptions(request: Json, say: Language) -> Iterator[Fact]:
    yield say("Date of the plan", "計画の基準日"), request["as_of"]
    if regulation := request.get("regulation"):
        aid = say(
            "This preset is an aid: the owner's approved policy governs.",
            "この設定は補助であり、管理者が承認した方針が優先します。",
        )
        yield say("Regulation", "法令"), say.sentences(say.term("regulations", regulation["name"]), aid)
    yield say("Objective", "点検間隔の決め方"), _objective(request["objective"], say)
    yield say("Intervals allowed (months)", "選べる点検間隔（か月）"), say.listed(request["allowed_months"], most=24)
    if request["max_months"]:
        yield say("Cap for every bridge", "全橋梁の点検間隔の上限"), months_in_words(request["max_months"], say)
    for rule in request["rules"]:
        tests, months = say(" and ", "、かつ").join(_tests(rule, say)), months_in_words(rule["max_months"], say)
        yield (
            rule.get("name") or say("Rule", "個別の上限"),
            say(f"At most {months} with {tests}", f"{tests}の場合は{months}以内"),
        )
    if calendar := request.get("calendar"):
        yield say("Months for inspections", "点検できる月"), say.listed(sorted(set(calendar["months"])))
    if say.currency:
        yield say("Money", "金額の単位"), say.currency
    yield say("At the limit, or of unknown risk", "管理限界・リスク不明の橋梁"), _at_limit(request, say)


def _at_limit(request: Json, say: Language) -> str:
    if request["objective"]["type"] == "legal_minimum":
        return say("The longest lawful interval, like any other bridge", "他の橋梁と同じく、法令上最長の点検間隔とする")
    if (request.get("regulation") or {}).get("name") == "japan":
        return say(
            "A bridge at III takes its interval from its risk of reaching IV; the others get the shortest interval",
            "IIIの橋梁はIVに達するリスクから点検間隔を決め、その他は最短の点検間隔とする",
        )
    return say("The shortest interval; they add no unnoticed years", "最短の点検間隔とし、未発見期間には計上しない")


def _tests(rule: Json, say: Language) -> Iterator[str]:
    parts = say.listed(rule["components"]) if rule["components"] else say("any component", "いずれかの部材")
    for rating in filter(None, (rule["state_or_worse"], rule.get("rating_or_worse"))):
        yield say(f"{parts} at “{rating}” or worse", f"{parts}が「{rating}」かそれより悪い状態")
    wordings = {
        "one_of": say("“{}” one of {}", "列「{}」が{}のいずれか"),
        "not_one_of": say("“{}” none of {}", "列「{}」が{}以外"),
        "below": say("“{}” below {}", "列「{}」が{}未満"),
        "at_most": say("“{}” at most {}", "列「{}」が{}以下"),
        "at_least": say("“{}” at least {}", "列「{}」が{}以上"),
        "above": say("“{}” above {}", "列「{}」が{}超"),
    }
    for test, wording in wordings.items():
        if (value := rule.get(test)) is not None:
            yield wording.format(rule["column"], say.listed(value) if isinstance(value, list) else given(value))


def _objective(objective: Json, say: Language) -> str:
    def value(name: str) -> str:
        each = objective[name]
        if isinstance(each, dict):
            return say(f"each bridge's own (by “{each['column']}”)", f"橋梁別の値（列「{each['column']}」による）")
        return given(each)

    if objective["type"] == "legal_minimum":
        return say("The fewest inspections that the law allows", "法令上必要な最小限の点検")
    if objective["type"] == "risk_limit":
        limit = say(
            f"The longest interval whose probability of reaching the limit state is at most {value('max_probability')}",
            f"次回点検までに管理限界に達する確率が{value('max_probability')}以下となる最長の間隔",
        )
        by_bound = say(", going by its upper bound", "（確率の上限値で判定）")
        return limit + by_bound * (objective.get("applies_to") == "upper_bound")
    if objective["type"] == "total_cost":
        inspection, unnoticed = value("inspection_cost"), value("undetected_cost_per_year")
        return say(
            f"The least yearly cost, at {inspection} for an inspection and {unnoticed} for an unnoticed year",
            f"年間費用が最小となる間隔（点検1回 {inspection}、未発見期間1年あたり {unnoticed}）",
        )
    most, weighted = value("inspections_per_year"), isinstance(objective["importance"], dict)
    weights = say(f"; the weight is {value('importance')}", f"。重みは{value('importance')}") if weighted else ""
    return (
        say(f"The fewest unnoticed years within {most} inspections a year", f"年間{most}件以内で未発見期間を最小化")
        + weights
    )
