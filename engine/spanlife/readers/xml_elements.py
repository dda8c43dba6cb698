"""XML text as elements that know their lines. Entities are refused, and nothing outside the text is opened."""

from dataclasses import dataclass, field
from xml.parsers.expat import ErrorString

from defusedxml import EntitiesForbidden
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.messages import Message

MAX_ELEMENTS = 2_000_000


@dataclass(slots=True)
class Element:
    tag: str
    """Without its namespace."""
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    has_text: bool = False

    def attribute(self, name: str) -> str:
        if value := self.attributes.get(name, "").strip():
            return value
        raise InvalidInput(Message("xml.no_attribute", tag=self.tag, name=name), line=self.line)


def parse_xml(text: str) -> Element:
    start = len(text) - len(text.lstrip())  # Pasted text often has blank lines, where XML allows none.
    builder = _Builder(text.count("\n", 0, start))
    try:
        builder.parser.feed(text[start:])
        builder.parser.close()
    except EntitiesForbidden as error:
        message = Message("xml.entity", name=error.name)
        raise InvalidInput(message, line=builder.line) from None
    except ParseError as error:
        message = Message("xml.malformed", cause=ErrorString(error.code))
        raise InvalidInput(message, line=builder.line) from None
    return builder.open[0].children[0]


class _Builder:
    def __init__(self, lines_before: int) -> None:
        self.open, self.count, self.lines_before = [Element("", {}, 0)], 0, lines_before
        self.parser = DefusedXMLParser(target=self)
        self.expat = self.parser.parser

    @property
    def line(self) -> int:
        return self.lines_before + self.expat.CurrentLineNumber

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.count += 1
        if self.count > MAX_ELEMENTS:
            raise LimitExceeded(Message("xml.too_many_elements", most=MAX_ELEMENTS))
        element = Element(tag.rpartition("}")[2], attributes, self.line)
        self.open[-1].children.append(element)
        self.open.append(element)

    def end(self, tag: str) -> None:
        self.open.pop()

    def data(self, text: str) -> None:
        if not text.isspace():
            self.open[-1].has_text = True
