"""The SNBI's JSON, streamed into a flat table: one row for each bridge, with its lists reduced to single items."""

import re
from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from itertools import islice
from typing import Any

import polars as pl

from spanlife.core.datasets import ReadOptions
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import limits
from spanlife.readers.cells import NO_VALUE
from spanlife.readers.dates import parse_date
from spanlife.readers.decoding import stated_encoding
from spanlife.readers.formats.grid import Grid, Source, frame_grid
from spanlife.readers.formats.json_stream import ObjectStream
from spanlife.readers.header import key_of
from spanlife.readers.unpacking import opened

Item = dict[str, Any]

ROUTINE, INITIAL = "2", "1"
MAJOR_WORK = re.compile(r"(?i)\b(BR1|IP1|(DK|SP|SB)[12]|CU2)\b")
"""B.W.03: replaced, widened, or a component replaced or given a major rehabilitation."""

_OF_BRIDGE = """BID01 BID02 BID03 BL01 BL02 BL04 BL05 BL06 BL11 BCL01 BG02 BG03 BG05 BG09 BG15 BG16 BLR05 BLR08 BIR01
BIR02 BC01 BC02 BC03 BC04 BC09 BC10 BC11 BAP03 BW01""".split()  # noqa: SIM905
_FROM_LISTS = [
    *"BIE02 BIE05 BF03 BH03 BH09 BH10 BH13 BSP01 BSP02 BSP04 BSP05 BSP06 BSP09 BPS01 BW02".split(),  # noqa: SIM905
    "BF03 below",
    "BSP04 of all spans",
    "BSP06 of all spans",
]
_HEADINGS = [*_OF_BRIDGE, *_FROM_LISTS]
_LISTS = ("Inspections", "Features", "SpanSets", "PostingStatuses", "Works")
_LIST_NAMES = {key_of(name).removesuffix("es" if name.endswith("ses") else "s"): name for name in _LISTS}
_READ = {*_HEADINGS, *_LISTS, "BIE01", "BIE03", "BF01", "BF02", "BPS02", "BW03"}
_START_BYTES = 2**16
_ROWS_PER_BLOCK = 10_000
_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[][{}]')
_BRIDGE_NUMBER = re.compile(r'(?i)"B[._]?ID[._]?01"\s*:\s*["\d]')


def snbi_grid(content: bytes, options: ReadOptions) -> Grid | None:
    """None unless the file is SNBI JSON: a list of bridges, an object around one, or one bridge after another."""
    with opened(content, options.sheet) as stream:
        start = stream.read(_START_BYTES)
        encoding = stated_encoding(start, options.encoding) or "utf-8"
        text = start.decode(encoding, errors="ignore")
        if (opening := _first_bridge(text)) is None:
            return None
        stream.seek(0)
        skip, in_list = opening
        bridges = ObjectStream(stream, encoding, skip, _BRIDGE_NUMBER, in_list=in_list)
        blocks = [
            pl.DataFrame([_HEADINGS], dict.fromkeys(_HEADINGS, pl.String), orient="row"),
            *_blocks(_flat(bridge, options.date_order) for bridge in bridges),
        ]
    frame = pl.concat(blocks, rechunk=True)
    # Items that no bridge has are left out, as they would be from a table.
    cells = [column for column in frame if column.count() > 1]
    return frame_grid(Source("json", encoding, has_lines=False), cells, range(frame.height))


def _first_bridge(text: str) -> tuple[int, bool] | None:
    """Where the bridges start, and whether they are in a list. GeoJSON, whose rows are flat, has them elsewhere."""
    number = _BRIDGE_NUMBER.search(text)
    if number is None or not text.lstrip("\ufeff \t\r\n").startswith(("[", "{")):
        return None
    unclosed: list[re.Match[str]] = []
    for token in _TOKEN.finditer(text, 0, number.start()):
        if token[0] in "[{":
            unclosed.append(token)
        elif token[0] in "]}":
            del unclosed[-1:]
    nesting = "".join(token[0] for token in unclosed)
    if nesting == "{":
        return unclosed[0].start(), False
    return (unclosed[-2].end(), True) if nesting.lstrip("{") == "[{" else None


def _blocks(rows: Iterator[list[str | None]]) -> Iterator[pl.DataFrame]:
    height = 0
    while block := list(islice(rows, _ROWS_PER_BLOCK)):
        height += len(block)
        limits.check_table(height, len(_HEADINGS))
        try:
            yield pl.DataFrame(
                [
                    pl.Series(name, cells, pl.String)
                    for name, cells in zip(_HEADINGS, zip(*block, strict=True), strict=True)
                ]
            )
        except (UnicodeError, TypeError):
            raise InvalidInput(Message("reader.json_half_character")) from None


def _flat(given: Item, order: str | None) -> list[str | None]:
    bridge = _respelt(given)
    lists = {name: _entries(bridge.get(name)) for name in _LISTS}
    # A flat record has its lists' items beside the others.
    reduced = (
        _inspection(lists["Inspections"] or [bridge], order)
        | _features(lists["Features"] or [bridge])
        | _spans(lists["SpanSets"] or [bridge])
    )
    statuses = sorted(lists["PostingStatuses"] or [bridge], key=lambda status: _day(status.get("BPS02"), order))
    reduced["BPS01"] = statuses[-1].get("BPS01")
    years = [_text(work.get("BW02")) for work in lists["Works"] or [bridge] if MAJOR_WORK.search(str(work.get("BW03")))]
    reduced["BW02"] = max(filter(None, years), default=None)
    values = [*map(bridge.get, _OF_BRIDGE), *map(reduced.get, _FROM_LISTS)]
    return [value if value is None or type(value) is str else _text(value) for value in values]


def _inspection(inspections: list[Item], order: str | None) -> Item:
    """The ratings date from the latest routine or initial inspection. Other kinds look at a part of the bridge."""
    general = [
        each for each in inspections if inspection_type(_text(each.get("BIE01")) or ROUTINE) in (ROUTINE, INITIAL)
    ]
    # A date that cannot be read comes last, so that it is reported, and an older one does not take its place.
    general.sort(key=lambda each: _day(each.get("BIE02") or each.get("BIE03"), order, unread=date.max))
    intervals = [each["BIE05"] for each in general if _number(each.get("BIE05"))]
    day = general[-1].get("BIE02") or general[-1].get("BIE03") if general else None
    return {"BIE02": day, "BIE05": intervals[-1] if intervals else None}


@lru_cache(maxsize=100)
def inspection_type(text: str) -> str:
    word = text.strip().lower().removesuffix(".0").lstrip("0")
    if word[:1].isdigit():
        return re.split(r"\D", word)[0]
    return ROUTINE if re.match("r$|routine", word) else INITIAL if word.startswith("initial") else word


def _features(features: list[Item]) -> Item:
    """Traffic is that of the highways on the bridge. Clearance is the least of any highway."""
    carried, below = [], []
    for feature in features:
        place = (_text(feature.get("BF02")) or "C")[:1].upper()
        if place == "B":
            below.append(feature)
        elif place != "A" and (_text(feature.get("BF01")) or "H")[:1].upper() == "H":
            carried.append(feature)
    clearances = [number for feature in features if (number := _number(feature.get("BH13"))) is not None]
    systems = [_text(feature.get("BH03")) or "" for feature in carried]
    return {
        "BF03": _names(carried),
        "BF03 below": _names(below),
        "BH03": max(systems, key=lambda flag: flag[:1].upper() in ("Y", "1", "T"), default=None),
        "BH09": _total(carried, "BH09"),
        "BH10": _total(carried, "BH10"),
        "BH13": min(clearances, default=None),
    }


def _spans(spans: list[Item]) -> Item:
    """The main set with the most spans gives the bridge its material and design."""
    main = [each for each in spans if (_text(each.get("BSP01")) or "M")[:1].upper() in ("M", "C")] or spans
    return max(main, key=lambda each: _number(each.get("BSP02")) or 0) | {
        "BSP02": _total(main, "BSP02"),
        "BSP04 of all spans": _joined(spans, "BSP04", "|"),
        "BSP06 of all spans": _joined(spans, "BSP06", "|"),
    }


def _names(features: list[Item]) -> str | None:
    return _joined(features, "BF03", ", ")


def _joined(entries: list[Item], item: str, separator: str) -> str | None:
    return separator.join(dict.fromkeys(text for each in entries if (text := _text(each.get(item))))) or None


def _total(entries: list[Item], item: str) -> float | None:
    numbers = [number for each in entries if (number := _number(each.get(item))) is not None]
    return sum(numbers) if numbers else None


def _entries(value: Any) -> list[Item]:
    return [_respelt(each) for each in (value if isinstance(value, list) else [value]) if isinstance(each, dict)]


def _respelt(entry: Item) -> Item:
    if _are_usual(tuple(entry)):
        return entry
    given = {key: value for key, value in entry.items() if value is not None}
    return {_usual_name(key): value for key, value in given.items()} | given  # FeatureCount must not hide Features.


@lru_cache(maxsize=1000)
def _are_usual(keys: tuple[str, ...]) -> bool:
    return all(_usual_name(key) == key or _usual_name(key) not in _READ for key in keys)


@lru_cache(maxsize=1000)
def _usual_name(key: str) -> str:
    """BC01 for B.C.01, and SpanSets for span_set."""
    plain = key_of(key)
    return next((name for stem, name in _LIST_NAMES.items() if plain.startswith(stem)), plain.upper())


def _text(value: Any) -> str | None:
    if isinstance(value, list):
        return "|".join(filter(None, map(_text, value)))
    return None if value is None else str(value).strip()


def _number(value: Any) -> float | None:
    try:
        return float(value.replace(",", ""))
    except (AttributeError, ValueError):
        return None


def _day(value: Any, order: str | None, unread: date = date.min) -> date:
    if not isinstance(value, str) or not value.strip(" 0") or value.strip().lower() in NO_VALUE:
        return date.min
    return _parsed(value, order) or unread


@lru_cache(maxsize=50_000)
def _parsed(text: str, order: str | None) -> date | None:
    return parse_date(text, order or "mdy") or parse_date(text, "dmy")
