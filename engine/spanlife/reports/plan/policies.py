"""The policies that a plan is set beside."""

from spanlife.reports.blocks import spread_over
from spanlife.reports.language import Language
from spanlife.reports.source import Json

_UNIFORM_POLICIES = 8


def months_in_words(months: int, say: Language) -> str:
    return say.count(months, "month", "か月")


def present_policy(result: Json) -> Json | None:
    return next((policy for policy in result["comparisons"] if policy["policy"] == "present"), None)


def shown_policies(result: Json) -> list[Json]:
    """The comparisons, thinned out where many intervals are allowed."""
    uniform = [policy for policy in result["comparisons"] if policy["interval_months"]]
    present = present_policy(result)
    return [*([present] if present else []), *spread_over(uniform, _UNIFORM_POLICIES)]
