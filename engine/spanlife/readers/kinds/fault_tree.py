"""A fault tree, from Open-PSA XML or from the JSON form that a request takes."""

import json

from spanlife.core.datasets import Dataset, ReadOptions, ReadReport
from spanlife.core.errors import InvalidInput, LimitExceeded, repeats
from spanlife.core.notices import warning
from spanlife.core.validation import parse
from spanlife.messages import Message
from spanlife.readers.decoding import read_text
from spanlife.readers.open_psa import read_open_psa
from spanlife.structure.fault_tree.rows import StoredTree
from spanlife.structure.fault_tree.spec import InlineFaultTree

MAX_CHARACTERS = 50_000_000


def read(content: bytes, options: ReadOptions) -> Dataset:
    decoded = read_text(content, options)
    if len(decoded.text) > MAX_CHARACTERS:
        raise LimitExceeded(Message("tree_file.too_long", most=MAX_CHARACTERS))
    opening = decoded.text.lstrip()[:1]
    if opening not in ("<", "{"):
        raise InvalidInput(Message("tree_file.unknown_form"))
    form, tree = ("open_psa", read_open_psa(decoded.text)) if opening == "<" else ("json", _read_json(decoded.text))
    warnings = []
    if len(tree.tops) > 1:
        warnings.append(warning("several_top_events.in_file", names=tree.tops))
    rows = tree.to_rows()
    report = ReadReport(kind="fault_tree", format=form, rows=rows.height, encoding=decoded.encoding, warnings=warnings)
    return Dataset(rows, report)


def append(previous: Dataset, added: Dataset) -> Dataset:
    raise InvalidInput(Message("tree_file.append"))


def _read_json(text: str) -> StoredTree:
    try:
        value = json.loads(text, object_pairs_hook=_without_repeats)
    except InvalidInput:
        raise
    except json.JSONDecodeError as error:
        raise InvalidInput(Message("tree_file.json_invalid", cause=error.msg), line=error.lineno) from None
    except (RecursionError, ValueError):
        raise InvalidInput(Message("tree_file.json_too_deep")) from None
    tree = parse(InlineFaultTree, value).tree()
    named = dict.fromkeys([tree.top, *(name for gate in tree.gates.values() for name in gate.inputs)])
    events = [name for name in named if name not in tree.gates and name not in tree.house_events]
    basic_events = {name: tree.probabilities.get(name) for name in events}
    return StoredTree([tree.top], tree.gates, tree.house_events, basic_events)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) < len(pairs):
        repeated = repeats(key for key, _ in pairs)
        raise InvalidInput(Message("tree_file.defined_twice", names=repeated))
    return members
