"""Bytes to text. The encoding is taken from the option, a byte-order mark or the bytes, or else asked for."""

import codecs
import re
from dataclasses import dataclass
from itertools import islice

from spanlife.core.datasets import ReadOptions
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers.unpacking import unpack

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_CHARSETS = {"idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined", "utf-7"}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,200}encoding=["']([\w.-]{1,40})["']""")
_NON_ASCII = re.compile(r"[^\x00-\x7f]{1,200}")
_WESTERN = re.compile(r"[À-ÿŒœŠšŽž\xa0€£¥§©®«»°±²³´µ·ªº¼½¾¿¡–—‘’“”„…•™]{1,3}")
_KANA_AND_COMMON_KANJI = range(0x81, 0x99)
"""Lead bytes in CP932. Text in other code pages lands almost wholly outside them."""
_SAMPLED_RUNS = 2_000


@dataclass(frozen=True)
class Text:
    text: str
    encoding: str


def read_text(content: bytes, options: ReadOptions) -> Text:
    """The text of a file that is not a table, such as XML, unpacked and decoded."""
    unpacked = unpack(content, options.sheet)
    if unpacked.is_workbook:
        raise InvalidInput(Message("reader.workbook_for_text"))
    return decode(unpacked.content, options.encoding)


def decode(content: bytes, encoding: str | None = None) -> Text:
    if chosen := stated_encoding(content, encoding):
        return _decode_as(content, chosen)
    try:
        return Text(content.decode(), "utf-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    if declared := _DECLARED.match(content):
        return _decode_as(content, _known(declared[1].decode()))
    return _legacy(content, line)


def decode_or_latin1(content: bytes) -> Text:
    """For a file whose stray bytes can only be in names, where they do no harm."""
    try:
        return Text(content.decode(), "utf-8")
    except UnicodeDecodeError:
        return Text(content.decode("latin-1"), "latin-1")


def stated_encoding(start: bytes, encoding: str | None) -> str | None:
    """A byte-order mark wins over `encoding`, since it cannot be there by chance."""
    named = _known(encoding) if encoding else None
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    return marked or named or _unmarked_utf16(start)


def _known(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding.lower().replace("windows-31j", "cp932")).name
        "".encode(name)
    except (LookupError, ValueError):
        name = "undefined"
    if name in _NOT_CHARSETS:
        raise InvalidInput(Message("reader.unknown_encoding", encoding=encoding), "encoding")
    # Files called Shift_JIS come from Windows, whose Ⅰ to Ⅳ and ① are not in the strict standard.
    return "cp932" if name == "shift_jis" else name


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 10 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_as(content: bytes, encoding: str) -> Text:
    try:
        return Text(content.decode(encoding).removeprefix("\ufeff"), encoding)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InvalidInput(Message("reader.wrong_encoding", encoding=encoding), line=line) from None


def _legacy(content: bytes, line: int) -> Text:
    """Most bytes decode in either code page, so the one is taken whose text looks like its language."""
    readings = []
    for encoding, is_plausible in (("cp932", _looks_japanese), ("cp1252", _looks_western)):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if is_plausible(text):
            readings.append(Text(text, encoding))
    if len(readings) != 1:
        raise InvalidInput(Message("reader.encoding_untold"), line=line)
    return readings[0]


def _looks_japanese(text: str) -> bool:
    common = other = 0
    for run in islice(_NON_ASCII.finditer(text), _SAMPLED_RUNS):
        neighbours = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        in_latin_word = len(run[0]) == 1 and any(letter.islower() for letter in neighbours)
        for character in run[0]:
            code = character.encode("cp932", "replace")
            if len(code) == 2 and code[0] in _KANA_AND_COMMON_KANJI and not in_latin_word:
                common += 2
            else:
                other += len(code)
    return common >= other


def _looks_western(text: str) -> bool:
    runs = [run[0] for run in islice(_NON_ASCII.finditer(text), _SAMPLED_RUNS)]
    return all(_WESTERN.fullmatch(run) and not _is_utf8(run.encode("cp1252")) for run in runs)


def _is_utf8(content: bytes) -> bool:
    return "\ufffd" not in content.decode(errors="replace")
