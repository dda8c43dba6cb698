"""Errors that name their place in the input and say what to do about it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from spanlife.messages import Lang, Message

Path = tuple[str | int, ...]


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong: at a field of a request, or at a line and column of a file."""

    message: Message
    field: Path = ()
    line: int | None = None
    column: str | None = None

    @property
    def pointer(self) -> str | None:
        """The field as an RFC 6901 JSON pointer."""
        return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in self.field) or None

    @property
    def placed(self) -> Message:
        """The message, after its place."""
        places = [
            ".".join(map(str, self.field)),
            Message("place.line", line=self.line) if self.line is not None else "",
            Message("place.column", column=self.column) if self.column is not None else "",
        ]
        if not any(places):
            return self.message
        return Message("place.message", places=filter(None, places), message=self.message)

    def __str__(self) -> str:
        return str(self.placed)


class InvalidInput(ValueError):
    """The input cannot be used as it is. The message names the cause and the remedy."""

    code: ClassVar[str] = "invalid_input"

    def __init__(self, message: Message, *field: str | int, line: int | None = None, column: str | None = None) -> None:
        super().__init__(message)
        if not isinstance(message, Message):  # a caller's own program may raise this with plain text
            message = Message("verbatim", text=message)
        self.faults = [Fault(message, field, line, column)]
        self.spelling: Callable[[str], str] = str
        """Writes the reading options in the text as the caller types them."""

    @classmethod
    def of(cls, faults: Sequence[Fault]) -> Self:
        error = cls(faults[0].message)
        error.faults = list(faults)
        return error

    @property
    def message(self) -> Message:
        """All the faults, each after its place."""
        return joined([fault.placed for fault in self.faults])

    def text(self, lang: Lang) -> str:
        return self.spelling(self.message.text(lang))

    def __str__(self) -> str:
        return self.spelling("; ".join(map(str, self.faults)))


class LimitExceeded(InvalidInput):
    """The input is valid, but larger than a stated limit."""

    code = "limit_exceeded"


def joined(messages: Sequence[Message]) -> Message:
    if len(messages) == 1:
        return messages[0]
    return Message("request.several_faults", messages=messages)


@contextmanager
def located(*field: str | int) -> Iterator[None]:
    """Places errors raised inside under `field`, so that shared code need not know where it is used."""
    try:
        yield
    except InvalidInput as error:
        error.faults = [replace(fault, field=(*field, *fault.field)) for fault in error.faults]
        raise


def refuse_above(limit: int, size: int, what: Message, *field: str, remedy: Message | None = None) -> None:
    """For a limit on a product of sizes, which `what` spells out."""
    if size > limit:
        remedy = remedy or Message("limit.reduce_one")
        raise LimitExceeded(Message("limit.product", what=what, size=size, limit=limit, remedy=remedy), *field)


def repeats(names: Iterable[str]) -> list[str]:
    """The names that come more than once, in the order in which they first come."""
    return [name for name, count in Counter(names).items() if count > 1]
