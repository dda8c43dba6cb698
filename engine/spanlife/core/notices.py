"""Warnings, as results and read reports carry them."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, Self

from pydantic import model_validator

from spanlife.core.schema import Output
from spanlife.messages import Lang, Message, Params, Severity, Subject, translated
from spanlife.messages.entries import SEVERITIES, catalogue, japanese_by_code, severity_by_code
from spanlife.messages.message import subject_of


class Notice(Output):
    """A warning: something that the reader should know before trusting the numbers."""

    code: str
    """The kind of warning. It stays the same from release to release."""
    message: str
    """The cause and the remedy, in words."""
    severity: Severity = "caution"
    """`action`: the answer may be wrong or unsafe until you act. `caution`: weigh it. `note`: for the record."""
    message_id: str | None = None
    """Which of the code's messages this is. Null in what release 0.1 stored."""
    params: Params = {}
    """The names and figures in the message. A warning about components gives them under `by_component`."""

    @classmethod
    def of(cls, message: Message) -> Self:
        """The code is the message's ID, up to any dot."""
        severity = catalogue()[message.id].severity
        assert severity is not None, f"'{message.id}' is no warning"
        code = message.id.partition(".")[0]
        return cls(code=code, message=message, severity=severity, message_id=message.id, params=message.params)

    @model_validator(mode="before")
    @classmethod
    def _graded(cls, given: Any) -> Any:
        """Release 0.1 stored no severity. Such a warning takes the highest that its code has now."""
        if isinstance(given, dict) and "severity" not in given:
            return {**given, "severity": severity_by_code().get(str(given.get("code")), "caution")}
        return given

    def text(self, lang: Lang) -> str:
        if lang == "ja" and self.message_id is None and self.code in japanese_by_code():
            # Its names and figures are only in the English.
            return Message("stored.original", meaning=japanese_by_code()[self.code], english=self.message).text(lang)
        return translated(self.message, self.message_id, self.params, lang)

    def in_language(self, lang: Lang) -> Self:
        return self.model_copy(update={"message": self.text(lang)})

    def with_params(self, params: Params) -> Self:
        """It keeps its code and severity, which a message that only wraps another does not have."""
        message = Message.restore(self.message_id or "", params)
        return self.model_copy(update={"message": str(message), "params": message.params})

    def about(self, subject: Subject, name: str) -> "Notice":
        """The same warning, as one about a named part of the request. `merged` joins those of several parts."""
        with suppress(KeyError, TypeError, ValueError):
            return self.with_params({f"by_{subject}": {name: self.params}})
        # It was borrowed from a job that another release ran, and the catalogue does not fit it.
        message = Message.restore(f"about.{subject}", {"names": [name], "text": self.message})
        return self.model_copy(update={"message": str(message), "message_id": None, "params": {}})


def warning(message_id: str, /, **params: object) -> Notice:
    return Notice.of(Message(message_id, **params))


def severity_in_words(severity: Severity) -> Message:
    return {
        "action": Message("severity.action"),
        "caution": Message("severity.caution"),
        "note": Message("severity.note"),
    }[severity]


def by_severity(stored: Iterable[Mapping[str, Any]]) -> list[Notice]:
    """The warnings of a result or a read report, the most severe first."""
    return sorted(map(Notice.model_validate, stored), key=lambda notice: SEVERITIES.index(notice.severity))


def merged(warnings: Iterable[Notice]) -> list[Notice]:
    """Without repeats, and with the same warning about several components or groups as one."""
    kept: list[Notice] = []
    for new in {(each.code, each.message): each for each in warnings}.values():
        for index, old in enumerate(kept if subject_of(new.params) else ()):
            if joined := _joined(old, new):
                kept[index] = joined
                break
        else:
            kept.append(new)
    return kept


def _joined(first: Notice, second: Notice) -> Notice | None:
    if second.message_id is None or (first.code, first.message_id) != (second.code, second.message_id):
        return None
    key = f"by_{subject_of(second.params)}"
    if key not in first.params or first.params[key].keys() & second.params[key].keys():
        return None
    return second.with_params({key: first.params[key] | second.params[key]})
