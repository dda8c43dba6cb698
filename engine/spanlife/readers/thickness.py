"""Columns of measured loss or of the thickness that is left, which a survey sheet may give at several points."""

import re
import unicodedata

import polars as pl

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers.cells import NO_VALUE
from spanlife.readers.header import Field, key_of
from spanlife.readers.numbers import MILLIMETRES, read_numbers
from spanlife.readers.table import Table

THICKEST_MM = 10_000
_POINT = "(point|pt|no|測点)?"
_PLACE = re.compile(
    r"(?<![a-z])([a-h]|top|bottom|upper|lower|left|right|middle|centre|center|north|south|east|west)(?![a-z])"
    "|[上下左右][側部端]?|中央部?"
)
_OF_THICKNESS = re.compile("loss|thick|remaining|residual|pit(ting|depth)|減[肉厚少]|板厚|腐食[量深]")
_NO_MEASUREMENT = re.compile(
    "(point|pt|location|position|row|測点|測定位置)?(no|number|id|番号)?"
    "|.*(original|nominal|design|asbuilt|drawing|initial|設計|公称|当初|元板厚).*"
)


def _at_points(name: str, heading: str) -> Field:
    """A single column, or else the first of several that are numbered, lettered or named by their place."""
    firsts = (
        f"({heading})(mm)?{_POINT}({first})(mm)?" for first in ("0?1", "a", "top|upper|上[側部端]?", "left|左[側部端]?")
    )
    return Field(name, f"({heading})(in)?(mm)?", *firsts)


LOSS = _at_points(
    "loss_mm",
    "(measured|max(imum)?)?(thickness|section|corrosion|metal)?loss(ofthickness)?"
    "|(最大)?(板厚減少量?|減肉量|減厚量|腐食量|腐食深さ)",
)
REMAINING = _at_points(
    "remaining_mm",
    "(min(imum)?)?(remaining|residual|measured)thickness|thickness(left|remaining|measured)|remaining"
    "|(最小)?(残存|測定|実測|計測)(板厚|厚さ?)",
)
BARE_THICKNESS = _at_points("remaining_mm", "(plate)?thickness|板厚|厚さ")
"""It may be that of the drawings, which would read as no loss at all."""


def read_worst_points(table: Table) -> dict[str, pl.Series]:
    """`loss_mm` and `remaining_mm`, where the table has them. Their further points leave `table.others`."""
    columns = {}
    for name, least, worst in (("loss_mm", -THICKEST_MM, pl.max_horizontal), ("remaining_mm", 0, pl.min_horizontal)):
        if name in table:
            points = [name, *(other for other in table.others if _is_further_point(table, other, name))]
            columns[name] = pl.DataFrame({each: _millimetres(table, each, least) for each in points}).select(
                worst(pl.all())
            )[:, 0]
            table.others = [other for other in table.others if other not in points]
            table.headings[name] = ", ".join(table.headings[each] for each in points)
    if BARE_THICKNESS in table.layout.required and (
        rivals := [each for each in table.others if _may_be_one(table, each)]
    ):
        others, heading = [table.headings[each] for each in rivals], table.headings["remaining_mm"]
        raise InvalidInput(Message("readings_file.which_thickness", heading=heading, others=others))
    if unread := [table.headings[each] for each in table.others if _is_of_thickness(table, each)]:
        table.ledger.warn(Message("measurements_not_read", columns=unread))
    return columns


def _is_further_point(table: Table, other: str, name: str) -> bool:
    def stem(heading: str) -> str:
        return re.sub(rf"{_POINT}(?<!\d)\d\d?(?!\d)|point|mm", "", key_of(heading))

    heading, first = (unicodedata.normalize("NFKC", table.headings[each]).lower() for each in (other, name))
    if "mm2" in heading:
        return False
    if re.search(r"\d", heading) and stem(heading) == stem(first):
        return True
    shared = stem(_PLACE.sub("", first))
    return bool(shared and _PLACE.search(heading)) and stem(_PLACE.sub("", heading)) == shared


def _is_of_thickness(table: Table, other: str) -> bool:
    """Whether a column that was not read says that it holds a loss or a measured thickness."""
    heading = unicodedata.normalize("NFKC", table.headings[other]).lower()
    if BARE_THICKNESS.find({0: key_of(heading)}) or re.search("%|mm2|率|rate|required|allow|limit|許容", heading):
        return False
    return _OF_THICKNESS.search(key_of(heading)) is not None and _may_be_one(table, other)


def _may_be_one(table: Table, other: str) -> bool:
    """Whether a column that was not read may hold measurements."""
    figures = table.cells[other].drop_nulls().str.normalize("NFKC").str.contains(r"^[-+]?[0-9.,]+ ?(mm)?$")
    return 2 * figures.sum() > len(figures) and not _NO_MEASUREMENT.fullmatch(key_of(table.headings[other]))


def _millimetres(table: Table, name: str, least: float) -> pl.Series:
    # A heading is matched without its punctuation, so a per cent or inch sign would pass for millimetres.
    heading = unicodedata.normalize("NFKC", f"{table.headings[name]} {table.units.get(name, '')}").lower()
    if re.search(r'[%"′μ]|(?<![a-z])(um|microns?|mils?)(?![a-z])', heading):
        raise InvalidInput(Message("readings_file.other_unit"), column=table.headings[name])
    absent = (*NO_VALUE, *(word.lower() for word in table.options.missing))
    figures = read_numbers(table, name, units=MILLIMETRES, required=False, empty_words=absent)
    outside = ~figures.is_between(least, THICKEST_MM)
    table.reject(outside, name, lambda cell: Message("readings_file.not_millimetres", cell=cell))
    return figures
