"""A message: its ID in the catalogue, its parameters as JSON values, and its text in either language."""

import math
import re
from collections.abc import Iterable, Mapping
from string import Formatter
from typing import Any, Literal, Self, get_args

from spanlife.messages.entries import Lang, catalogue

Params = dict[str, Any]
Subject = Literal["component", "group", "element"]

MAX_LISTED = 60
"""A longer list is cut, and ends in {"more": count}."""
USUALLY_SHOWN = 10


class Message(str):
    """As a string, it is its English text. A parameter may be text, a number, a message, or a list of those."""

    id: str
    params: Params

    def __new__(cls, message_id: str, /, **params: object) -> Self:
        return cls.restore(message_id, {name: _as_json(value) for name, value in params.items()})

    @classmethod
    def restore(cls, message_id: str, params: Params) -> Self:
        """From parameters that are JSON values already."""
        message = super().__new__(cls, _render(message_id, params, "en"))
        message.id, message.params = message_id, params
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return self.restore, (self.id, self.params)

    def text(self, lang: Lang) -> str:
        return _render(self.id, self.params, lang)


def translated(english: str, message_id: str | None, params: Params, lang: Lang) -> str:
    """A stored message in `lang`. It stays in English if it has no ID, or if the catalogue no longer fits it."""
    if lang == "en" or message_id is None:
        return english
    try:
        return _render(message_id, params, lang)
    except (LookupError, TypeError, ValueError):
        return english


def subject_of(params: Params) -> Subject | None:
    """What a message is about, where its parameters are given for each of several, as `by_component` is."""
    return next((subject for subject in get_args(Subject) if f"by_{subject}" in params), None)


def _as_json(value: Any) -> Any:
    if isinstance(value, Message):
        return {"id": value.id, "params": value.params}
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return {"number": str(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Iterable):
        items = list(value)
        more = [{"more": len(items) - MAX_LISTED}] if len(items) > MAX_LISTED else []
        return [*map(_as_json, items[:MAX_LISTED]), *more]
    return str(value)


def _render(message_id: str, params: Params, lang: Lang) -> str:
    if subject := subject_of(params):
        each = {name: _render(message_id, own, lang) for name, own in params[f"by_{subject}"].items()}
        return _for_each(subject, each, lang)
    return _Template(lang).vformat(getattr(catalogue()[message_id], lang), (), params)


def _for_each(subject: Subject, texts: Mapping[str, str], lang: Lang) -> str:
    """Names each subject before its own sentences. Closing sentences that all of them share are said once."""
    names_by_text: dict[str, list[str]] = {}
    for name, text in texts.items():
        names_by_text.setdefault(text, []).append(name)
    sentences = [re.split(r"(?<=\. )|(?<=。)(?!$)", text) for text in names_by_text]
    shared = ""
    while all(len(own) > 1 and own[-1] == sentences[0][-1] for own in sentences):
        shared = sentences[0][-1] + shared
        sentences = [own[:-1] for own in sentences]
    parts = [
        _render(f"about.{subject}", {"names": names, "text": "".join(own).strip()}, lang)
        for names, own in zip(names_by_text.values(), sentences, strict=True)
    ]
    return (" " if lang == "en" else "").join(filter(None, [*parts, shared]))


class _Template(Formatter):
    """Python's format strings, with lists, plurals and inner messages.

    {names}              'a', 'b' and 12 more; {names:50} shows up to 50, and {names:plain} leaves the quotes off
    {names:or}           'a', 'b' or 'c'
    {messages:sentences} whole messages, one after another
    {count:pair|pairs}   the first word for 1, or for a list of one
    """

    def __init__(self, lang: Lang) -> None:
        self.lang: Lang = lang

    def format_field(self, value: Any, format_spec: str) -> str:
        if "|" in format_spec:
            return format_spec.split("|")[(len(value) if isinstance(value, list) else value) != 1]
        if isinstance(value, list):
            return self._listing(value, format_spec)
        if isinstance(value, dict) and "id" in value:
            return _render(value["id"], value["params"], self.lang)
        return format(float(value["number"]) if isinstance(value, dict) else value, format_spec)

    def _listing(self, items: list[Any], spec: str) -> str:
        cut = items[-1].get("more", 0) if items and isinstance(items[-1], dict) else 0
        items = items[:-1] if cut else items
        if spec == "sentences":
            shown = ("; " if self.lang == "en" else " ").join(self._item(item, "{}") for item in items)
            return self._cut_short(shown, cut)
        if spec == "or" and len(items) > 1 and not cut:
            others, last = self._listing(items[:-1], str(MAX_LISTED)), self._listing(items[-1:], "")
            return _render("list.either", {"others": others, "last": last}, self.lang)
        most = int(spec.removeprefix("plain").removeprefix("or") or USUALLY_SHOWN)
        quoted = "{}" if spec.startswith("plain") else "'{}'" if self.lang == "en" else "「{}」"
        texts = [self._item(item, quoted) for item in items[:most]]
        shown, more = (", " if self.lang == "en" else "、").join(texts), cut + len(items) - len(texts)
        return self._cut_short(shown, more)

    def _cut_short(self, shown: str, more: int) -> str:
        return _render("list.cut_short", {"shown": shown, "more": more}, self.lang) if more else shown

    def _item(self, item: Any, quoted: str) -> str:
        if isinstance(item, dict):
            return self.format_field(item, "")
        return quoted.format(f"{item:.15g}" if isinstance(item, float) else item)
