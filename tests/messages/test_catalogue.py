"""The catalogue against the code that uses it."""

import ast
import re
from pathlib import Path
from string import Formatter
from typing import get_args

import pytest

from spanlife.messages import Severity
from spanlife.messages.entries import catalogue

ROOT = Path(__file__).parents[2]
JAPANESE = re.compile("[\u3000-\u30ff\u4e00-\u9fff（）：]")
CHOSEN_AT_RUN_TIME = ("about.", "list.", "pydantic.")


def fields(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


def uses():
    """Each call of Message() or warning() with a literal ID: its place, function, ID and keywords."""
    for path in (path for package in ("engine", "service", "worker") for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            match node:
                case ast.Call(func=ast.Name(id="Message" | "warning" as function), args=[ast.Constant(message_id)]):
                    place = f"{path.relative_to(ROOT)}:{node.lineno}"
                    yield place, function, message_id, {keyword.arg for keyword in node.keywords}


@pytest.fixture(scope="module")
def calls():
    return list(uses())


def test_every_message_has_both_languages_with_the_same_parameters():
    def has_words(template):
        return any(re.search("[A-Za-z]{2}", text) for text, *_ in Formatter().parse(template))

    entries = catalogue()

    assert [name for name, entry in entries.items() if fields(entry.en) != fields(entry.ja)] == []
    assert [name for name, entry in entries.items() if has_words(entry.en) and not JAPANESE.search(entry.ja)] == []
    assert {entry.severity for entry in entries.values()} <= {None, *get_args(Severity)}


def test_every_use_names_a_message_and_gives_exactly_its_parameters(calls):
    entries = catalogue()

    assert [(place, name) for place, _, name, _ in calls if name not in entries] == []
    assert [
        (place, name)
        for place, _, name, given in calls
        # None stands for **params, whose names only a run can check.
        if (not given - {None} <= fields(entries[name].en) if None in given else given != fields(entries[name].en))
    ] == []
    assert [place for place, function, name, _ in calls if function == "warning" and not entries[name].severity] == []


def test_no_message_is_unused(calls):
    used = {name for _, _, name, _ in calls}

    assert [name for name in catalogue() if name not in used and not name.startswith(CHOSEN_AT_RUN_TIME)] == []
