"""How a message becomes text, and how warnings are merged, stored and read back."""

import json
import pickle

import numpy as np
import pytest

from spanlife.core.errors import Fault, InvalidInput, LimitExceeded, located
from spanlife.core.job import JobError
from spanlife.core.notices import Notice, by_severity, merged, warning
from spanlife.messages import Message, translated
from spanlife.messages.entries import Entry, catalogue, japanese_by_code


@pytest.fixture
def define(monkeypatch):
    def add(en, ja="", severity="caution", name="trial"):
        monkeypatch.setitem(catalogue(), name, Entry(en, ja or en, severity))

    return add


@pytest.mark.parametrize(
    ("template", "value", "english", "japanese"),
    [
        ("{x}", ["a", "b"], "'a', 'b'", "「a」、「b」"),
        ("{x}", [], "", ""),
        ("{x:2}", ["a", "b", "c", "d", "e"], "'a', 'b' and 3 more", "「a」、「b」、ほか3件"),
        ("{x:plain2}", range(2000), "0, 1 and 1,998 more", "0、1、ほか1,998件"),
        ("{x:plain}", np.array([10.0, 0.1 + 0.2, np.inf]), "10, 0.3, inf", "10、0.3、inf"),
        ("{x:or}", ["a"], "'a'", "「a」"),
        ("{x:or}", ["a", "b", "c"], "'a', 'b' or 'c'", "「a」、「b」、「c」のいずれか"),
        ("{x} {x:pair|pairs}", np.int64(1), "1 pair", "1 pair"),
        ("{x} {x:pair|pairs}", 0, "0 pairs", "0 pairs"),
        ("{x:is|are}", ["a"], "is", "is"),
        ("{x:is|are}", ["a", "b"], "are", "are"),
        ("{x:.2f}", float("nan"), "nan", "nan"),
        ("{{{x}}}", "{x.__class__}", "{{x.__class__}}", "{{x.__class__}}"),
        ("at {x}", Message("place.line", line=3), "at line 3", "at 3行目"),
        ("{x}", [Message("place.line", line=n) for n in (3, 4)], "line 3, line 4", "3行目、4行目"),
    ],
)
def test_a_parameter_reads_the_same_before_and_after_it_is_stored(define, template, value, english, japanese):
    define(template)

    message = Message("trial", x=value)
    stored = Message.restore("trial", json.loads(json.dumps(message.params, allow_nan=False)))

    assert (message, message.text("ja")) == (stored, stored.text("ja")) == (english, japanese)


def test_a_long_list_is_stored_cut_short(define):
    define("{x}")

    assert Message("trial", x=range(100_000)).params["x"] == [*range(60), {"more": 99_940}]


def test_an_error_keeps_its_kind_places_and_japanese_between_processes():
    faults = [Fault(Message("request.required"), ("a",)), Fault(Message("json.too_deep", limit=32), line=7)]
    with pytest.raises(LimitExceeded) as raised, located("outer"):
        raise LimitExceeded.of(faults)

    error = pickle.loads(pickle.dumps(raised.value))

    assert (type(error), error.faults) == (LimitExceeded, raised.value.faults)
    assert error.message == str(error)
    assert "outer.a：この項目は必須です。" in error.text("ja")
    assert "outer、7行目：JSONの入れ子が上限の32" in error.text("ja")


def test_a_stored_job_error_is_read_in_either_language():
    stored = JobError.of(InvalidInput(Message("json.too_deep", limit=32), "a")).model_dump_json()

    error = JobError.model_validate_json(stored).in_language("ja")

    assert error.message == f"a：{error.errors[0].message}"
    assert "上限の32階層" in error.message


@pytest.mark.parametrize("words", [{}, {"message_id": "gone"}, {"message_id": "json.too_deep", "params": {"old": 1}}])
def test_a_job_error_of_another_release_stays_in_english(words):
    error = JobError(code="internal", message="It broke.", **words)

    assert error.in_language("ja").message == error.restored().text("ja") == "It broke."


def test_a_caller_may_raise_an_error_in_plain_text():
    assert InvalidInput("Not {this}.", "a").text("ja") == "a：Not {this}."


def test_the_same_warning_about_several_components_becomes_one(define):
    define("Only {count} pairs. Add records.", "ペアは{count}組です。記録を追加してください。")
    counts = {"deck": 3, "pier": 5, "girder": 3}

    (one,) = merged(warning("trial", count=count).about("component", name) for name, count in counts.items())

    assert one.message == "Components 'deck', 'girder': Only 3 pairs. Component 'pier': Only 5 pairs. Add records."
    assert (
        one.text("ja")
        == "部材「deck」、「girder」：ペアは3組です。部材「pier」：ペアは5組です。記録を追加してください。"
    )
    assert one.params == {"by_component": {name: {"count": count} for name, count in counts.items()}}
    assert merged([one, one]) == [one]


def test_merging_loses_nothing(define):
    define("Only {count} pairs.")
    define("Other.", name="trial.other")
    different = [
        warning("trial", count=1),
        warning("trial", count=1).about("component", "deck"),
        warning("trial", count=2).about("component", "deck"),
        warning("trial", count=1).about("group", "steel"),
        warning("trial.other").about("component", "pier"),
    ]

    assert merged([*different, *different]) == different


def test_a_warning_about_many_groups_names_ten_and_keeps_all(define):
    define("About {share:.0%}.")
    parts = [warning("trial", share=0.5).about("group", name) for name in "abcdefghijklmnopqrstuvwxyz"]

    (one,) = merged(parts)

    assert one.message.endswith("'j' and 16 more: About 50%.")
    assert len(one.params["by_group"]) == 26


def test_a_warning_about_a_group_of_a_component_names_both(define):
    define("Few pairs.", "ペアが少数です。")

    notice = warning("trial").about("group", "steel").about("component", "deck")

    assert notice.message == "Component 'deck': Group 'steel': Few pairs."
    assert notice.text("ja") == "部材「deck」：グループ「steel」：ペアが少数です。"


def test_a_warning_stored_without_an_id_keeps_its_names_and_gains_its_codes_severity():
    stored = [
        {"code": "unbounded_risk_reduction", "message": "It needs 'pin'."},
        {"code": "unheard_of", "message": "Mind the gap."},
        {"code": "samples_left_out", "message": "It leaves out 12."},
    ]

    action, caution, note = by_severity(stored)

    assert [each.severity for each in (action, caution, note)] == ["action", "caution", "note"]
    assert note.text("en") == "It needs 'pin'."
    assert note.text("ja") == f"{japanese_by_code()[note.code]}（原文：It needs 'pin'.）"
    assert caution.text("ja") == "Mind the gap."


@pytest.mark.parametrize("words", [{}, {"message_id": "unused_gates", "params": {"renamed": 1}}])
def test_a_warning_borrowed_from_another_release_can_be_about_a_component(words):
    borrowed = Notice(code="unused_gates", message="Gate 'g' is idle.", **words)

    notices = merged(borrowed.about("component", name) for name in ("deck", "pier"))

    assert [each.message for each in notices] == [f"Component '{name}': Gate 'g' is idle." for name in ("deck", "pier")]
    assert "Component 'deck': Gate 'g' is idle." in notices[0].text("ja")


def test_a_stored_message_that_the_catalogue_no_longer_fits_stays_in_english():
    assert translated("As stored.", "limit.product", {"what": "a", "size": "b"}, "ja") == "As stored."
