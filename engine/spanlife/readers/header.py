"""Finds a table's header, and which of its columns holds each field."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import limits
from spanlife.readers.formats.grid import Grid

_LONGEST_HEADING = 200
_ROWS_PAST_A_HEADER = 10


def key_of(heading: str) -> str:
    """A heading without its letter case, width, spaces and punctuation: `Year Built` is `yearbuilt`."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading).casefold())


def snake_case(heading: str) -> str:
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", heading).lower()).strip("_")


class Field:
    """A column that a kind knows by its name, or by `aliases`: regular expressions for a heading's key.

    The name wins over an alias, and an earlier alias over a later one. Two columns of one rank are refused.
    """

    def __init__(self, name: str, *aliases: str, by_name: bool = True) -> None:
        self.name = name
        self._patterns = [re.compile(pattern) for pattern in ((key_of(name), *aliases) if by_name else aliases)]

    def find(self, keys: Mapping[int, str]) -> list[int]:
        ranks = ([index for index, key in keys.items() if pattern.fullmatch(key)] for pattern in self._patterns)
        return next(filter(None, ranks), [])


@dataclass(frozen=True)
class Layout:
    """One arrangement of columns in which a kind may come."""

    required: tuple[Field, ...]
    optional: tuple[Field, ...] = ()
    series: Callable[[str], object] | None = None
    """Tells by its heading a column of a family, such as one per year. The layout needs at least one."""
    series_name: Message | None = None
    format: str | None = None
    """The name of a published layout, which is reported in place of the file's format."""
    reads_others: bool = True
    signature: bytes | None = None
    """How a published file starts whose fields are never quoted, and whose columns of interest are ASCII."""
    apostrophe_quotes: str | None = None
    """A heading that marks a published file whose text may stand between apostrophes."""

    @property
    def fields(self) -> tuple[Field, ...]:
        return self.required + self.optional

    @property
    def needs(self) -> Message:
        names = [*(field.name for field in self.required), self.series_name]
        return Message("reader.layout", fields=filter(None, names))


@dataclass(frozen=True)
class Header:
    layout: Layout
    row: int
    """Its index in the grid."""
    headings: list[str]
    found: dict[str, list[int]]
    """The columns that each field may be in."""
    names: list[str]
    """The headings, as the option `column` renames them."""

    @property
    def others(self) -> list[int]:
        taken = {index for indices in self.found.values() for index in indices}
        return [index for index, heading in enumerate(self.headings) if heading and index not in taken]

    @property
    def lacking(self) -> list[str]:
        names = [field.name for field in self.layout.required if field.name not in self.found]
        in_series = self.layout.series
        if in_series and not any(in_series(self.names[index]) for index in self.others):
            names.append(self.layout.series_name or "")
        return names


def named_columns(options: Sequence[str], layouts: Sequence[Layout]) -> dict[str, str]:
    """The `column` options, as the heading of each field. A field that no layout knows renames another column."""
    named: dict[str, str] = {}
    known = {key_of(field.name): field.name for layout in layouts for field in layout.fields}
    for option in options:
        name, _, heading = (part.strip() for part in option.partition(":"))
        name = known.get(key_of(name), name)
        if not name or not heading:
            raise InvalidInput(Message("reader.column_option_form", option=option), "column")
        if name in named or heading in named.values():
            raise InvalidInput(Message("reader.column_option_twice", option=option), "column")
        named[name] = heading
    return named


def find_header(grid: Grid, layouts: Sequence[Layout], named: Mapping[str, str]) -> Header | None:
    """The row that is most like a header, whether or not it completes a layout.

    The first row that completes one will not do: a title, or a row of data, can do so by chance.
    """
    layouts = _with_fields(layouts, named)
    candidates: list[Header] = []
    above: list[str] = []
    last_row = len(grid.head)
    for row, cells in enumerate(grid.head):
        own = [_tidy(cell) for cell in cells[: limits.COLUMNS.most + 1]]
        header = _header_at(row, _under(above, own), layouts, named) if any(own) else None
        complete = header is not None and is_complete(header, named)
        candidates += [header] if header else []
        last_row = min(last_row, row + _ROWS_PAST_A_HEADER) if complete else last_row
        if row == last_row or (header and header.layout.format):
            break
        above = [] if complete else own
    return max(candidates, key=lambda header: closeness(header, named), default=None)


def closeness(header: Header, named: Mapping[str, str]) -> tuple[int, bool, int]:
    complete = is_complete(header, named)
    return (
        len(header.found) + (complete and header.layout.series is not None),
        complete,
        len(set(header.headings) - {""}),
    )


def is_complete(header: Header, named: Mapping[str, str]) -> bool:
    """A published layout is known by its own headings, and gives way if the caller names a field that it lacks."""
    required = {field.name for field in header.layout.required}
    overruled = header.layout.format is not None and (required <= set(named) or not set(named) <= set(header.found))
    return not header.lacking and not _absent(header, named) and not overruled


def refusal(header: Header | None, layouts: Sequence[Layout], named: Mapping[str, str]) -> InvalidInput:
    """Why `header`, the closest that there is, does not serve."""
    if header is None:
        return InvalidInput(Message("reader.empty_file"))
    shown = [heading[:40] for heading in header.headings if heading]
    if absent := _absent(header, named):
        return InvalidInput(Message("reader.no_such_column", absent=absent, columns=shown), "column")
    example = next((field.name for field in header.layout.required if field.name in header.lacking), None)
    remedy = Message("reader.name_the_column", field=example) if example else ""
    needs = [layout.needs for layout in layouts if layout.format is None]
    expected = reduce(lambda first, second: Message("reader.either_layout", first=first, second=second), needs)
    return InvalidInput(
        Message("reader.lacks_columns", lacking=header.lacking, columns=shown, needs=expected, remedy=remedy)
    )


def check_unambiguous(header: Header) -> None:
    limits.COLUMNS.check(len(header.headings))
    for name, indices in header.found.items():
        if len(indices) > 1:
            headings = [header.headings[index] for index in indices]
            raise InvalidInput(Message("reader.ambiguous_columns", columns=headings, field=name))


def _with_fields(layouts: Sequence[Layout], named: Mapping[str, str]) -> list[Layout]:
    """The layouts that have every field that the caller named."""
    names = [{field.name for field in layout.fields} for layout in layouts]
    wanted = {
        name
        for name in named
        if any(name in own for own, layout in zip(names, layouts, strict=True) if not layout.format)
    }
    return [layout for layout, own in zip(layouts, names, strict=True) if wanted <= own] or list(layouts)


def _header_at(row: int, headings: list[str], layouts: Sequence[Layout], named: Mapping[str, str]) -> Header | None:
    """The row as the header of the first layout that it completes, or else of the plain one that it is nearest."""
    chosen = {name: _columns_called(heading, headings) for name, heading in named.items()}
    renamed = {index: name for name, indices in chosen.items() for index in indices}
    names = [renamed.get(index, heading) for index, heading in enumerate(headings)]
    free = {index: key_of(heading) for index, heading in enumerate(headings) if heading and index not in renamed}
    plain = []
    for layout in layouts:
        header = Header(layout, row, headings, _assign(layout, free, chosen), names)
        if is_complete(header, named):
            return header
        plain += [] if layout.format else [header]
    return max(plain, key=lambda header: len(header.found), default=None)


def _tidy(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFC", cell[:_LONGEST_HEADING]).strip("\ufeff\u200b\0").split())


def _under(above: list[str], own: list[str]) -> list[str]:
    """In a header of two rows, a column with no heading of its own takes the one above it."""
    if len(set(above) - {""}) < 2 or above[0].startswith("#"):
        return own
    return [heading or (above[index] if index < len(above) else "") for index, heading in enumerate(own)]


def _assign(layout: Layout, free: dict[int, str], chosen: Mapping[str, list[int]]) -> dict[str, list[int]]:
    found = {}
    for field in layout.fields:
        if indices := chosen[field.name] if field.name in chosen else field.find(free):
            found[field.name] = indices
            free = {index: key for index, key in free.items() if index not in indices}
    return found


def _columns_called(name: str, headings: Sequence[str]) -> list[int]:
    exact = [index for index, heading in enumerate(headings) if heading == name]
    return exact or [index for index, heading in enumerate(headings) if heading and key_of(heading) == key_of(name)]


def _absent(header: Header, named: Mapping[str, str]) -> list[str]:
    return [heading for heading in named.values() if not _columns_called(heading, header.headings)]
