"""A fault tree, from Open-PSA XML or from the JSON form that a request takes."""

import json

from spanlife.core.datasets import Dataset, ReadOptions, ReadReport
from spanlife.core.errors import InvalidInput, LimitExceeded, listing, repeats
from spanlife.core.notices import Notice
from spanlife.core.validation import parse
from spanlife.readers.decoding import read_text
from spanlife.readers.open_psa import read_open_psa
from spanlife.structure.fault_tree_rows import StoredTree
from spanlife.structure.fault_tree_spec import InlineFaultTree

MAX_CHARACTERS = 50_000_000


def read(content: bytes, options: ReadOptions) -> Dataset:
    decoded = read_text(content, options)
    if len(decoded.text) > MAX_CHARACTERS:
        raise LimitExceeded(f"The file is over the limit of {MAX_CHARACTERS:,} characters for a fault tree; split it.")
    opening = decoded.text.lstrip()[:1]
    if opening not in ("<", "{"):
        raise InvalidInput('The file is not a fault tree; give Open-PSA XML, or JSON as {"top": ..., "gates": {...}}.')
    form, tree = ("open_psa", read_open_psa(decoded.text)) if opening == "<" else ("json", _read_json(decoded.text))
    warnings = []
    if len(tree.tops) > 1:
        message = f"No gate uses {listing(list(tree.tops))}, so a request must name the top event, with `top`."
        warnings.append(Notice(code="several_top_events", message=message))
    rows = tree.to_rows()
    report = ReadReport(kind="fault_tree", format=form, rows=rows.height, encoding=decoded.encoding, warnings=warnings)
    return Dataset(rows, report)


def append(previous: Dataset, added: Dataset) -> Dataset:
    raise InvalidInput("A fault tree cannot be appended to; upload the whole tree as a new version.")


def _read_json(text: str) -> StoredTree:
    try:
        value = json.loads(text, object_pairs_hook=_without_repeats)
    except InvalidInput:
        raise
    except json.JSONDecodeError as error:
        raise InvalidInput(f"The JSON is not valid ({error.msg}); mend it.", line=error.lineno) from None
    except (RecursionError, ValueError):
        raise InvalidInput("The JSON is nested too deeply, or holds too long a number; mend it.") from None
    tree = parse(InlineFaultTree, value).tree()
    named = dict.fromkeys([tree.top, *(name for gate in tree.gates.values() for name in gate.inputs)])
    events = [name for name in named if name not in tree.gates and name not in tree.house_events]
    basic_events = {name: tree.probabilities.get(name) for name in events}
    return StoredTree([tree.top], tree.gates, tree.house_events, basic_events)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) < len(pairs):
        repeated = repeats(key for key, _ in pairs)
        raise InvalidInput(f"The JSON defines {listing(repeated)} twice; remove or rename one of them.")
    return members
