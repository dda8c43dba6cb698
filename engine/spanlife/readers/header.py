"""Finds a table's header, and which of its columns holds each field."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from spanlife.core.datasets import ReadOptions
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import limits
from spanlife.readers.formats.delimited import Mend
from spanlife.readers.formats.grid import Grid

ID_IN_PARTS = "asset_id"
"""The field that may be named twice."""
_LONGEST_HEADING = 200
_ROWS_PAST_A_HEADER = 10
_CONVINCING_FIELDS = 3
_FIGURE = re.compile(r"[-+]?\d[\d.,/: -]*")
_YEAR_OR_DATE = re.compile(r"(1[89]|20)\d\d(\.0|[-/]\d\d?[-/]\d[\d: ]*)?")

Named = Mapping[str, list[str]]
"""The option `column`: the heading of each field. An ID in parts has several."""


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

    def also(self, *aliases: str) -> "Field":
        """With more aliases, which count only where none of the others is found."""
        return Field(self.name, *(pattern.pattern for pattern in self._patterns), *aliases, by_name=False)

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
    series_holds: Callable[[list[list[str]]], bool] | None = None
    """Whether the first cells of those columns are what the family should hold."""
    format: str | None = None
    """The name of a published layout, which is reported in place of the file's format."""
    reads_others: bool = True
    is_rare: bool = False
    """A refusal does not list it."""
    signature: bytes | None = None
    """How a published file starts whose fields are never quoted, and whose columns of interest are ASCII."""
    mend: Mend | None = None
    """For such a file's rows with too many fields."""
    streamed: Callable[[bytes, ReadOptions], Grid | None] | None = None
    """Reads a published file that is no flat table. None for any other file."""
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
    below: list[list[str]]
    """The first rows under it."""

    def sample(self, index: int) -> list[str]:
        """The first cells of a column that are not empty."""
        return [cell for row in self.below if index < len(row) and (cell := row[index].strip())]

    @property
    def others(self) -> list[int]:
        taken = {index for indices in self.found.values() for index in indices}
        return [index for index, heading in enumerate(self.headings) if heading and index not in taken]

    @property
    def lacking(self) -> list[str]:
        names = [field.name for field in self.layout.required if field.name not in self.found]
        if in_series := self.layout.series:
            series, holds = [index for index in self.others if in_series(self.names[index])], self.layout.series_holds
            if not series or (holds and not holds([self.sample(index) for index in series])):
                names.append(self.layout.series_name or "")
        return names


def named_columns(options: Sequence[str], layouts: Sequence[Layout]) -> Named:
    """The `column` options, as the heading of each field. A field that no layout knows renames another column."""
    named: dict[str, list[str]] = {}
    known = {key_of(field.name): field.name for layout in layouts for field in layout.fields}
    for option in options:
        name, _, heading = (part.strip() for part in option.partition(":"))
        name = known.get(key_of(name), name)
        if not name or not heading:
            raise InvalidInput(Message("reader.column_option_form", option=option), "column")
        if (name in named and name != ID_IN_PARTS) or any(heading in given for given in named.values()):
            raise InvalidInput(Message("reader.column_option_twice", option=option), "column")
        named.setdefault(name, []).append(heading)
    return named


def find_header(grid: Grid, layouts: Sequence[Layout], named: Named) -> Header | None:
    """The row that is most like a header, whether or not it completes a layout.

    The first row that completes one will not do: a title, or a row of data, can do so by chance.
    """
    layouts = _with_fields(layouts, named)
    rows = [[_tidy(cell) for cell in cells[: limits.COLUMNS.most + 1]] for cells in grid.head]
    candidates: list[Header] = []
    above: list[str] = []
    last_row, widest = len(rows) if grid.source.is_page else 0, 0
    for row, own in enumerate(rows):
        header = _header_at(rows, row, _under(above, own), layouts, named) if any(own) else None
        is_plain_header = header is not None and len(header.found) >= _CONVINCING_FIELDS
        if not is_plain_header and widest >= max(2, 0.6 * _width(own)) and _is_data(rows, row, layouts):
            above = []
            continue
        complete = header is not None and is_complete(header, named)
        candidates += [header] if header else []
        last_row = min(last_row, row + _ROWS_PAST_A_HEADER) if complete else last_row
        if row >= last_row or (header and header.layout.format):
            break
        above, widest = [] if complete else own, max(widest, _width(own))
    best = max(candidates, key=lambda header: closeness(header, named), default=None)
    if best is not None and not is_complete(best, named) and len(best.found) < 2:
        # Too little is recognised to go by: a single cell of data, such as "Bridge", would do as well.
        return next(header for header in candidates if _width(header.headings) >= 0.8 * widest)
    return best


def _width(cells: list[str]) -> int:
    return len(set(cells) - {""})


def _is_data(rows: list[list[str]], row: int, layouts: Sequence[Layout]) -> bool:
    """Whether a row has a figure that cannot be a heading, or a year or a date in a column of such."""
    neighbours = [*rows[max(row - 1, 0) : row], *rows[row + 1 : row + 2]]
    for index, cell in enumerate(rows[row]):
        if not _FIGURE.fullmatch(cell):
            continue
        beside = [other[index] for other in neighbours if index < len(other)]
        if _YEAR_OR_DATE.fullmatch(cell):
            if any(map(_YEAR_OR_DATE.fullmatch, beside)) and cell not in beside:
                return True
        elif not any(layout.series and layout.series(cell) for layout in layouts):
            return True
    return False


def closeness(header: Header, named: Named) -> tuple[int, bool, int]:
    complete = is_complete(header, named)
    return len(header.found) + (complete and header.layout.series is not None), complete, _width(header.headings)


def is_complete(header: Header, named: Named) -> bool:
    """A published layout is known by its own headings, and gives way if the caller names a field that it lacks."""
    required = {field.name for field in header.layout.required}
    overruled = header.layout.format is not None and (required <= set(named) or not set(named) <= set(header.found))
    return not header.lacking and not absent_columns(header, named) and not overruled


def check_unambiguous(header: Header, named: Named) -> None:
    limits.COLUMNS.check(len(header.headings))
    for name, indices in header.found.items():
        if len(indices) > len(named.get(name, [name])):
            headings = [header.headings[index] for index in indices]
            raise InvalidInput(Message("reader.ambiguous_columns", columns=headings, field=name))


def _with_fields(layouts: Sequence[Layout], named: Named) -> list[Layout]:
    """The layouts that have every field that the caller named."""
    names = [{field.name for field in layout.fields} for layout in layouts]
    wanted = {
        name
        for name in named
        if any(name in own for own, layout in zip(names, layouts, strict=True) if not layout.format)
    }
    return [layout for layout, own in zip(layouts, names, strict=True) if wanted <= own] or list(layouts)


def _header_at(
    rows: list[list[str]], row: int, headings: list[str], layouts: Sequence[Layout], named: Named
) -> Header | None:
    """The row as the header of the first layout that it completes, or else of the plain one that it is nearest."""
    chosen = {
        name: [index for heading in given for index in _columns_called(heading, headings)]
        for name, given in named.items()
    }
    renamed = {index: name for name, indices in chosen.items() for index in indices}
    names = [renamed.get(index, heading) for index, heading in enumerate(headings)]
    # Open-data portals number their rows in a column `_id`, which must not pass for an ID.
    free = {
        index: "rowid" if heading == "_id" else key_of(heading)
        for index, heading in enumerate(headings)
        if heading and index not in renamed
    }
    plain = []
    for layout in layouts:
        if layout.format and not all(field.name in chosen or field.find(free) for field in layout.required):
            continue
        header = Header(layout, row, headings, _assign(layout, free, chosen), names, rows[row + 1 :])
        if is_complete(header, named):
            return header
        plain += [] if layout.format or layout.is_rare else [header]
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


def absent_columns(header: Header, named: Named) -> list[str]:
    return [heading for given in named.values() for heading in given if not _columns_called(heading, header.headings)]
