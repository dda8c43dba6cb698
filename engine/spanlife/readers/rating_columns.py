"""Ratings that are spread over several columns: one for each year, for each grade, or for each component."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from datetime import UTC, date, datetime

import polars as pl

from spanlife.core.errors import InvalidInput
from spanlife.core.ratings import PUBLISHED_SCALES, US_COMPONENTS, evident_scale
from spanlife.messages import Message
from spanlife.readers.cells import DASHES, blank_where, rating_of, read_ratings, without
from spanlife.readers.dates import parse_date
from spanlife.readers.fields import RATING_HEADINGS
from spanlife.readers.header import key_of
from spanlife.readers.inventories.fhwa import bare_code
from spanlife.readers.table import Table

_YEAR = re.compile(r"(?:fy ?)?(?:19|20)\d\d(?:\.0)?(?: ?年度?)?|(?:昭和|平成|令和|[shr])(?:元|\d\d?)(?:年度?)?")
_MARKS = ("○", "◯", "〇", "●", "◎", "✓", "✔", "レ", "☑", "■")
_VISITS = (*_MARKS, "予定", "点検", "点検予定", "定期点検", "実施", "planned", "scheduled", "due")
_WORKS = "(点検|設計|調査|(補修|修繕|補強|更新|撤去|架け?替え?)(工事|設計)?|工事|予定|[・、/ ])+"
_PLAN_MARKS = ("x", "△", "▲", "□", "◇", "◆", "☆", "★", "→", "inspect", "inspection", "repair", "design")
"""In a column for a year, these are of planned work too."""
_GRADE_MARKS = (*_MARKS, "x", "1", "1.0", "*", "yes", "y", "true")
_NO_MARK = (*DASHES, "0", "0.0", "no", "n", "false", "□")
_GRADE = re.compile(
    f"(?:{RATING_HEADINGS})?(?P<grade>i{{1,3}}|iv|good|fair|poor)|(?:{RATING_HEADINGS})(?P<digit>[1-9])"
)
_COMPONENT = re.compile(
    r"(?:item\d\d)?(?:(deck)|(super)(?:structure)?|(sub)(?:structure)?|(culv)(?:ert)?)(?:cond(?:ition)?)?(?:rating)?\d*"
)
_FEWEST_GRADES = 3


def date_of_column(heading: str) -> date | None:
    """A column for a year to come holds a plan or a forecast, and no ratings."""
    day = _date_in(heading)
    return day if day and day.year <= datetime.now(UTC).year else None


def _date_in(heading: str) -> date | None:
    """The date of a column headed 2019, H28年度, 2019-10-21 or `rating 2019`."""
    text = unicodedata.normalize("NFKC", heading).lower()
    if re.fullmatch(r"(19|20)\d\d[-/年]\d[\d\-/月日 :]*", text):
        return parse_date(text)
    year = _YEAR.search(text)
    rest = key_of(text.replace(year[0], "", 1)) if year else ""
    return parse_date(year[0]) if year and (not rest or re.fullmatch(f"{RATING_HEADINGS}|点検(結果)?", rest)) else None


def holds_ratings(columns: list[list[str]]) -> bool:
    """Columns of years may hold nothing but the marks of planned visits."""
    cells = {cell.lower() for column in columns for cell in column} - set(DASHES)
    return not cells or not all(cell in (*_VISITS, *_PLAN_MARKS) or re.fullmatch(_WORKS, cell) for cell in cells)


def read_rated(table: Table, name: str, not_rated: tuple[str, ...] = ()) -> pl.Series:
    """A column's ratings. The mark of a visit is none."""
    cells = table.cells[name].str.to_lowercase()
    is_visit = cells.is_in([visit for visit in _VISITS if visit not in _MARKS or name != "rating"])
    if date_of_column(name):
        is_visit |= cells.is_in(_PLAN_MARKS) | cells.str.contains(f"^{_WORKS}$")
        if (cells == "×").any() and cells.is_in(_MARKS).any():
            raise InvalidInput(Message("inspections_file.marks_as_ratings"), column=table.headings[name])
    table.ledger.count(table.ledger.lines.filter(table.ledger.among_kept(is_visit)), "planned_visit")
    return blank_where(read_ratings(table, name, not_rated), is_visit)


def year_columns(table: Table) -> dict[str, date]:
    """Those with something other than the marks of visits in them, or with nothing."""
    years = {name: day for name in table.others if (day := date_of_column(name))}
    return {
        name: day for name, day in years.items() if holds_ratings([table.cells[name].drop_nulls().unique().to_list()])
    }


def check_years(table: Table, years: dict[str, date]) -> None:
    if not years:
        raise InvalidInput(Message("inspections_file.only_visits"))
    if len(set(years.values())) < len(years):
        raise InvalidInput(Message("inspections_file.year_twice", columns=years))
    if not set(spans := list(filter(_is_span_of_years, table.others))) <= set(years):
        # Otherwise 2011/12 would pass for a December, and 2012/13 for a covariate.
        raise InvalidInput(Message("inspections_file.two_years", columns=spans))


def _is_span_of_years(heading: str) -> bool:
    parts = re.fullmatch(r"(\d{4}) ?[-/–] ?(?:\d\d)?(\d\d)", heading)
    return parts is not None and (int(parts[1]) + 1) % 100 == int(parts[2])


def warn_of_unread_years(table: Table, years: Collection[str], ratings: Sequence[pl.Series]) -> None:
    """Of columns such as `2019 (special)`, which have a year in the heading and the other years' ratings below it."""
    known = set(pl.concat(column.drop_nulls().unique() for column in ratings))

    def has_their_ratings(name: str) -> bool:
        values = set(map(rating_of, table.cells[name].drop_nulls().unique()))
        return 2 * len(values & known) > len(values)

    unread = [
        name
        for name in table.others
        if name not in years and _YEAR.search(unicodedata.normalize("NFKC", name).lower()) and has_their_ratings(name)
    ]
    if unread:
        table.ledger.warn(Message("year_columns_unused.other_words", columns=unread))


def grade_of_column(heading: str) -> str | None:
    """`III` for a column headed Ⅲ or 健全度Ⅲ."""
    found = _GRADE.fullmatch(key_of(heading))
    grade = found and (found["grade"] or found["digit"])
    return (grade.upper() if grade[0] == "i" else grade.title()) if grade else None


def holds_marks(columns: list[list[str]]) -> bool:
    cells = [cell.lower() for column in columns for cell in column if cell.lower() not in _NO_MARK]
    return len(columns) >= _FEWEST_GRADES and 2 * sum(cell in _GRADE_MARKS for cell in cells) > len(cells)


def marked_grades(table: Table, names: Sequence[str]) -> pl.Series:
    """The grade whose column has the row's mark."""
    grades = []
    for name in names:
        cells = without(table.cells[name], _NO_MARK)
        is_mark = cells.str.to_lowercase().is_in(_GRADE_MARKS)
        table.reject(~is_mark, name, lambda cell: Message("inspections_file.not_a_mark", cell=cell))
        grades.append(pl.when(is_mark).then(pl.lit(grade_of_column(name))))
    several = pl.select(pl.sum_horizontal(grade.is_not_null() for grade in grades) > 1).to_series()
    table.ledger.reject(several, Message("inspections_file.several_marks", columns=names))
    return pl.select(pl.coalesce(grades)).to_series()


def component_of_column(heading: str) -> str | None:
    """`superstructure` for a column headed `Superstructure Rating` or `SUPER_COND`."""
    found = _COMPONENT.fullmatch(key_of(heading))
    return US_COMPONENTS[(found.lastindex or 0) - 1] if found else None


def holds_components(columns: list[list[str]]) -> bool:
    """A column headed `Deck` may as well give its material."""
    cells = {rating_of(bare_code(cell)) for column in columns for cell in column} - set(DASHES)
    known = PUBLISHED_SCALES["nbi"].ranks().keys()
    return (
        len(columns) > 1 and bool(cells) and (2 * len(cells & known) > len(cells) or evident_scale(cells) is not None)
    )
