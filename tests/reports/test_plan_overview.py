"""The plan's first page, and any report's title and currency."""

import re

import pytest

from spanlife.analyses.registry import ANALYSES
from tests.plan.stocks import NBI, plan, record
from tests.reports.pages import Page, run


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_the_first_page_has_only_warnings_that_need_action_and_names_no_field(lang):
    rows = [record(f"b{n}", "III", "2019-01-15", deck_area_m2=100, inspection_frequency_months=60) for n in range(5)]

    outcome = plan([*rows, record("unrated", None)])

    text = Page(outcome.report(lang)).text
    severities = [each["severity"] for each in outcome.result["warnings"]]
    assert (
        text["header"].count({"en": "Needs action", "ja": "要対応"}[lang])
        == severities.count("action")
        < len(severities)
    )
    assert not re.search(r"`|[a-z]_[a-z]", text["header"])
    assert "as_of" in text["warnings"]
    assert "500" in text["header"]


def test_the_gain_over_present_practice_and_the_limit_are_in_plain_words():
    rows = [
        record(name, rating, inspection_frequency_months=24) for name, rating in (("a", "5"), ("b", "9"), ("c", "9"))
    ]
    objective = {"type": "capacity", "inspections_per_year": 1.5}

    outcome = plan(rows, components={"bridge": NBI}, allowed_months=[12, 24, 48], objective=objective)

    # Nearly all the risk is in the bridge rated 5, and half its interval halves its unnoticed time.
    header = Page(outcome.report()).text["header"]
    assert "50% less time in poor condition before anyone knows, for the same number of inspections" in header
    assert "rated 4 or worse" in header


@pytest.mark.parametrize("analysis", ANALYSES)
def test_any_report_takes_a_title_and_a_currency(analysis):
    # Starter treatments are priced in their own currency, and refuse another.
    currency = "yen" if ANALYSES[analysis].example.get("treatments") == "japan" else "£k"

    text = Page(run(analysis, title="Kent <County>", currency=currency).report()).text

    assert "Kent <County>" in text["head"]
    assert "Kent <County>" in text["header"]
    assert "In the unit in which the costs were entered" not in text["assumptions"]


def test_the_first_page_tells_gone_bridges_and_the_plans_own_due_dates_from_breaches_of_the_law():
    sound = [record(f"b{n}", "I") for n in range(8)]
    first = [record("gone", "III", "2015-01-15"), *(each | {"date": "2019-01-15"} for each in sound)]
    later = [*sound, record("early", "II", "2021-01-15"), record("late", "I", "2018-01-15")]

    outcome = plan(first, later, regulation={"name": "japan"})

    header = Page(outcome.report()).text["header"]
    assert "1 bridge already at the limit and 3 overdue" in header
    assert "make up 1 of those at the limit and 1 of the overdue" in header
    assert "1 bridge still within the legal interval" in header
