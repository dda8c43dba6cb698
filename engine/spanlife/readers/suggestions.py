"""Why a table's columns do not serve, and which of them are the likeliest to be the missing fields."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from difflib import SequenceMatcher
from functools import reduce

from spanlife.core.errors import InvalidInput
from spanlife.core.ratings import evident_scale
from spanlife.messages import Message
from spanlife.readers.header import Header, Layout, Named, absent_columns, key_of, snake_case

_DATE = re.compile(
    r"\d{1,4}[-/.年]\d{1,2}[-/.月]\d.*|(19|20)\d\d([-/]?\d\d){0,2}(年度?)?|\d\d?/\d{4}|(平成|令和|[HR])[\d元].*"
)
_NUMBER = re.compile(r"-?\d[\d.,]*%?")
_LEAST_SCORE = 0.7


def _share(pattern: re.Pattern[str], cells: list[str]) -> float:
    return sum(pattern.fullmatch(cell) is not None for cell in cells) / len(cells)


def _like_ids(cells: list[str]) -> float:
    is_measure = any(re.fullmatch(r"-?\d+\.\d+", cell) for cell in cells) or _share(_DATE, cells) > 0.8
    return 0 if is_measure else len(set(cells)) / len(cells) * (0.7 if any(" " in cell for cell in cells) else 0.8)


def _like_dates(cells: list[str]) -> float:
    """Bare years may as well be years built, above all early ones."""
    if all(re.fullmatch(r"\d{4}", cell) for cell in cells):
        return 0.7 * _share(_DATE, cells) * (min(cells) >= "1990")
    return 0.8 * _share(_DATE, cells)


def _like_ratings(cells: list[str]) -> float:
    if not all(map(_NUMBER.fullmatch, cells)):
        return 1 if evident_scale(cells) else 0.4 * (len(set(cells)) <= 6 and max(map(len, cells)) <= 12)
    return 0.75 if evident_scale(cells) else 0.4 * all(re.fullmatch(r"(\d\d?|100)([.,]\d+)?", cell) for cell in cells)


_RATING = (
    r"cond|rat(e|ing)|grade|state(?!_?(code|name|fips))|status|score|index|suff|(^|_)(sr|ci|bhi)($|_)|判定|健全|評価|ランク",
    _like_ratings,
)
_CLUES: dict[str, tuple[str, Callable[[list[str]], float]]] = {
    "asset_id": (r"(id|no|nbr|num|number|key|code|ref)($|_)|struc|bridge|番号|コード|名", _like_ids),
    "date": (r"insp|survey|date|点検|調査", _like_dates),
    "rating": _RATING,
    "from_rating": (r"from|prev|before|old|first|前", _like_ratings),
    "to_rating": (r"(^|_)to|next|after|new|second|今|後", _like_ratings),
    "member_id": (r"(id|no|number|mark|name)($|_)|member|部材", _like_ids),
    "bridge_id": (r"bridge|struc|橋", _like_ids),
}
"""For a field, words of its heading, and how well a column's cells suit it, from 0 to 1."""
_NOT_AN_INSPECTION = re.compile(r"buil|constr|rehab|next|due|架設|建設|竣工|供用|次回")


def refusal(header: Header | None, layouts: Sequence[Layout], named: Named) -> InvalidInput:
    """Why `header`, the closest that there is, does not serve."""
    if header is None:
        return InvalidInput(Message("reader.empty_file"))
    shown = [heading[:40] for heading in header.headings if heading]
    figures = [heading for heading in shown if _NUMBER.fullmatch(heading) or _DATE.fullmatch(heading)]
    if not named and any(_is_a_value(header, index) for index, each in enumerate(header.headings) if each in figures):
        return InvalidInput(Message("reader.no_header", needs=_needs(layouts)))
    if absent := absent_columns(header, named):
        return InvalidInput(Message("reader.no_such_column", absent=absent, columns=shown), "column")
    remedy = reduce(lambda first, second: Message("reader.both", first=first, second=second), _remedies(header))
    return InvalidInput(
        Message("reader.lacks_columns", lacking=header.lacking, columns=shown, needs=_needs(layouts), remedy=remedy)
    )


def _needs(layouts: Sequence[Layout]) -> Message:
    needs = dict.fromkeys(layout.needs for layout in layouts if not layout.format and not layout.is_rare)
    return reduce(lambda first, second: Message("reader.either_layout", first=first, second=second), needs)


def _is_a_value(header: Header, index: int) -> bool:
    """A date over dates, or a measure over numbers, heads nothing. A year or a rating may."""
    heading, cells = header.headings[index], header.sample(index)
    if _DATE.fullmatch(heading):
        return bool(cells) and _share(_DATE, cells) > 0.8
    return re.fullmatch(r"\d+\.\d*[1-9]\d*", heading) is not None and bool(cells) and _share(_NUMBER, cells) > 0.8


def _remedies(header: Header) -> list[Message]:
    lacking = [field.name for field in header.layout.required if field.name in header.lacking]
    likeliest = likeliest_columns(header, lacking)
    remedies = []
    if likeliest:
        options = [f"`column={name}:{likeliest[name]}`" for name in lacking if name in likeliest]
        remedies.append(Message("reader.likeliest_columns", options=options))
    if unknown := [name for name in lacking if name not in likeliest]:
        remedies.append(Message("reader.name_the_column", field=unknown[0]))
    if "asset_id" in lacking:
        remedies.append(Message("reader.or_row_ids"))
    if "date" in lacking:
        remedies.append(Message("reader.or_one_date"))
    return remedies or [Message("reader.add_columns")]


def likeliest_columns(header: Header, fields: Sequence[str]) -> dict[str, str]:
    """The best matches are taken first, and a column serves one field at most."""
    matches = [
        (_score(name, header, index), name, header.headings[index]) for name in fields for index in header.others
    ]
    chosen: dict[str, str] = {}
    for score, name, heading in sorted(matches, key=lambda match: -match[0]):
        if score >= _LEAST_SCORE and name not in chosen and heading not in chosen.values():
            chosen[name] = heading
    return chosen


def _score(name: str, header: Header, index: int) -> float:
    heading = header.headings[index]
    cells = [unicodedata.normalize("NFKC", cell[:100]) for cell in header.sample(index)]
    if not cells or (name == "date" and _NOT_AN_INSPECTION.search(heading.lower())):
        return 0
    if name in _CLUES:
        words, suits = _CLUES[name]
        return suits(cells) + 0.4 * (re.search(words, snake_case(heading)) is not None)
    stem, key = name.partition("_")[0], key_of(heading)
    return (
        0.9
        if stem in key or (len(key) > 2 and stem.startswith(key))
        else SequenceMatcher(None, key_of(name), key).ratio()
    )
