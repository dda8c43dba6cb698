"""Dates as offices write them. A month alone is its 15th, a year alone 1 July, and a fiscal year 1 October."""

import re
import unicodedata
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta

import polars as pl

from spanlife.messages import Message
from spanlife.readers.cells import by_distinct, each_distinct, reject_formulas, without
from spanlife.readers.header import key_of
from spanlife.readers.table import Table

ORDERS = ("dmy", "mdy", "ymd")
_YEARS = range(1000, 2201)
_FIRST_INSPECTION_YEAR = 1900
_EXCEL_EPOCH = date(1899, 12, 30)
_ERAS = {"明治": 1868, "大正": 1912, "昭和": 1926, "平成": 1989, "令和": 2019}
_ERA_STARTS = {
    name: start for (era, start), letter in zip(_ERAS.items(), "mtshr", strict=True) for name in (era, era[0], letter)
}
# Forms that were printed before an era ended go on counting in it for some years.
_ERA_LENGTHS = {1868: 45, 1912: 15, 1926: 70, 1989: 40, 2019: 99}
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905

_TIME = re.compile(r"[t ]\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d(:?\d\d)?)?$")
_WEEKDAY = re.compile(r" ?\([月火水木金土日]\)$")
_ERA = re.compile(rf"({'|'.join(_ERA_STARTS)})[. ]?(元|\d{{1,2}})(?!\d)")
_FISCAL = re.compile(r"(\d{4}) ?年度|fy ?(\d{4})")
_YEAR_FIRST = re.compile(r"(\d{4})(?: ?[-/.年] ?(\d{1,2})(?: ?[-/.月] ?(\d{1,2}) ?[日.]?| ?月)?| ?年)?")
_PACKED = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)?")
_MONTH_FIRST = re.compile(r"(\d{1,2})[-/.](\d{4})")
_THREE_NUMBERS = re.compile(r"(\d{1,2})[-/.] ?(\d{1,2})[-/.] ?(\d{4}|\d{1,2})")
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_NAMED_MONTH = [
    re.compile(pattern.replace("_", "[-/., ]{1,2}"))
    for pattern in (
        rf"(?:{_DAY}_)?(?P<month>[a-z]{{3,9}})_(?P<year>\d{{4}}|\d\d)",
        rf"(?P<month>[a-z]{{3,9}})_{_DAY}_(?P<year>\d{{4}}|\d\d)",
        rf"(?P<year>\d{{4}})_(?P<month>[a-z]{{3,9}})(?:_{_DAY})?",
        rf"(?:{_DAY})?(?P<month>[a-z]{{3,9}})(?: ?['’])?(?P<year>\d{{4}}|\d\d)",
    )
]
_MONTH_AND_YEAR = re.compile(r"(\d{1,2})[-/]?(\d\d)")
_MONTH_AND_FULL_YEAR = re.compile(r"(0?[1-9]|1[0-2])((?:19[5-9]|20[0-9])[0-9])")
_DAYS_TO_1904 = 1462
_SERIAL = re.compile(r"[1-6]\d{4}(\.\d+)?")
_MILLISECONDS = re.compile(r"-?\d{12,13}")


def parse_date(text: str, order: str | None = None, *, fiscal: bool = False) -> date | None:
    """None if `text` is no date, or is one only in an order that is not given. `fiscal`: a bare year is a 年度."""
    text = _tidy(text)
    try:
        parsed = _by_order(text, order) if _THREE_NUMBERS.fullmatch(text) else _self_evident(text, fiscal)
    except (ValueError, OverflowError):
        return None
    return parsed if parsed and parsed.year in _YEARS else None


def parse_month_year(text: str) -> date | None:
    """The inventory's MMYY, which often lacks its leading zero."""
    text = text.removesuffix(".0")
    if not re.fullmatch(r"(0?[1-9]|1[0-2])[0-9]{2}", text):
        return None
    return date(_full_year(text[-2:]), int(text[:-2]), 15)


def read_dates(table: Table, name: str, first: Callable[[str], date | None] = lambda _: None) -> pl.Series:
    """Inspection dates, null where the cell is empty. A row with anything else is damaged. `first` is tried first."""
    reject_formulas(table, name)
    cells = by_distinct(table.cells[name], lambda texts: _serials_from_1900(table, without(texts)))
    order = table.options.date_order or _evident_order(table, name, cells, first)
    fiscal = is_fiscal(table.headings[name])
    dates = each_distinct(cells, lambda text: first(text) or parse_date(text, order, fiscal=fiscal), pl.Date)
    unread = cells.is_not_null() & (dates.dt.year() < _FIRST_INSPECTION_YEAR).fill_null(True)
    if order:
        table.reject(unread, name, lambda cell: Message("reader.not_a_date_in_order", cell=cell, order=order))
    else:
        table.reject(unread, name, lambda cell: Message("reader.not_a_date", cell=cell))
    serial = cells.str.contains(f"^{_SERIAL.pattern}$")
    table.ledger.warn_of(serial, lambda rows: Message("excel_serial_dates", column=table.headings[name], rows=rows))
    tomorrow = datetime.now(UTC).date() + timedelta(days=1)
    table.ledger.warn_of(dates > tomorrow, lambda rows: Message("future_dates", rows=rows))
    return dates


def short_dates(table: Table, name: str) -> Callable[[str], date | None]:
    """How to read a column of a month and a two-digit year, such as 0718 or 07/18. For any other, it gives None."""
    cells = without(table.cells[name].filter(table.ledger.kept).unique(maintain_order=True)).drop_nulls()
    if packed := _packed_dates(table, name, cells):
        return packed.get
    parts = {
        text: (found[1], found[2])
        for text in cells
        if (found := _MONTH_AND_YEAR.fullmatch(_tidy(text).removesuffix(".0")))
    }
    heading, order = key_of(table.headings[name]), table.options.date_order
    year_first = "yymm" in heading or (order == "ymd" and "mmyy" not in heading)
    if year_first:
        parts = {text: (month, year.zfill(2)) for text, (year, month) in parts.items()}
    dates = {text: day for text, (month, year) in parts.items() if (day := parse_month_year(month + year))}
    is_stated = "yymm" in heading or "mmyy" in heading
    # A column of years, such as 2011, could also be taken for a year and a month.
    if (
        2 * len(dates) <= len(cells)
        or "mmdd" in heading
        or (not is_stated and all(re.fullmatch(r"(19|20)\d\d", _tidy(text)) for text in dates))
    ):
        return lambda _: None
    if not is_stated and not order:
        text = next(iter(dates))
        if all(1 <= int(year) <= 12 for _, year in parts.values()):
            message = Message("reader.date_ambiguous", cell=text, options=["`date_order=mdy`", "`date_order=ymd`"])
            raise table.ledger.refusal((table.cells[name] == text).arg_true()[0], message, table.headings[name])
        table.ledger.warn(Message("month_year_dates", column=table.headings[name], cell=text, date=dates[text]))
    return dates.get


def _packed_dates(table: Table, name: str, cells: pl.Series) -> dict[str, date]:
    """A column such as 072018, or such as 07182018 or 180718 if `date_order` or the heading tells the order."""
    if cells.is_empty() or not cells.str.contains(r"^[0-9]{5,8}(\.0)?$").all():
        return {}
    digits = {text: text.removesuffix(".0") for text in cells}
    months = {text: found for text, own in digits.items() if (found := _MONTH_AND_FULL_YEAR.fullmatch(own))}
    # 42018 alone is also one of Excel's dates.
    if len(months) == len(digits) and not all(re.fullmatch("[34][0-9]{4}", own) for own in digits.values()):
        return {text: date(int(found[2]), int(found[1]), 15) for text, found in months.items()}
    stated = re.search("mmddyy|ddmmyy|(?<!yy)yymmdd", key_of(table.headings[name]))
    order = stated[0][::2] if stated else table.options.date_order
    width = max(map(len, digits.values()))
    if order is None or width == 5 or (order == "ymd" and width > 6):
        return {}
    padded = {text: own.zfill(width + width % 2) for text, own in digits.items()}
    dates = {text: day for text, own in padded.items() if (day := parse_date(f"{own[:2]}/{own[2:4]}/{own[4:]}", order))}
    is_usual = not stated and all(parse_date(own) and own >= "1950" for own in digits.values())
    return dates if len(dates) == len(digits) and not is_usual else {}


def _serials_from_1900(table: Table, cells: pl.Series) -> pl.Series:
    """A date in a Japanese era's format reaches us as the workbook's own count of days."""
    if not table.source.counts_from_1904:
        return cells
    shifted = (cells.cast(pl.Float64, strict=False) + _DAYS_TO_1904).cast(pl.String)
    return shifted.zip_with(cells.str.contains(f"^{_SERIAL.pattern}$").fill_null(False), cells)


def join_date_parts(table: Table, name: str) -> None:
    """Where column `name` has a bare year, completes it from the table's columns of months and days."""
    month, day = (
        next((other for other in table.others if re.fullmatch(pattern, key_of(other))), None)
        for pattern in ("(insp(ection)?)?(month|mo)|(点検)?月", "(inspection)?day|日")
    )
    if month is None:
        return
    year, months = (_digits(table.cells[part]) for part in (name, month))
    if table.headings[name].isascii():  # Under a Japanese heading, two digits would be an era's year.
        year = each_distinct(year, lambda text: str(_full_year(text)) if re.fullmatch("[0-9]{1,2}", text) else text)
    if is_fiscal(table.headings[name]):
        # Japan's fiscal year starts in April, so its last three months lie in the next calendar year.
        year = (year.cast(pl.Int64, strict=False) + (months.cast(pl.Int64, strict=False) < 4)).cast(pl.String)
    joined = year + "-" + months
    joined = (joined + "-" + _digits(table.cells[day])).fill_null(joined) if day else joined
    usable = (year.str.contains("^[0-9]{4}$") & joined.is_not_null()).fill_null(False)
    table.cells[name] = joined.zip_with(usable, table.cells[name])


def _digits(cells: pl.Series) -> pl.Series:
    return without(cells).str.normalize("NFKC").str.replace(r"(\.0|年度?|月|日)$", "")


def read_years(table: Table, name: str) -> pl.Series:
    """Years, such as of building. One that is not known exactly is null."""
    cells = by_distinct(table.cells[name], lambda texts: _serials_from_1900(table, without(texts)))
    years = each_distinct(cells, _year, pl.Int64)
    unread = years.is_null() & ~cells.str.contains(r"^0+(\.0*)?$")
    table.ledger.warn_of(unread, lambda rows: Message("years_unread", column=table.headings[name], rows=rows))
    return years


def is_fiscal(heading: str) -> bool:
    return re.search(r"年度|nendo|fiscal|^fy$", heading, re.IGNORECASE) is not None


def _year(text: str) -> int | None:
    text = re.sub(r"^([12])[,. ](\d{3})$", r"\1\2", _tidy(text))
    years = {parsed.year for order in ("dmy", "mdy") if (parsed := parse_date(text, order))}
    # Two digits cannot tell a bridge of 1930 from one of 2030.
    return years.pop() if years and not re.fullmatch(r"(\d\d?[-/.]){2}\d\d|.*[a-z]{3}.*\D\d\d", text) else None


def _evident_order(table: Table, name: str, cells: pl.Series, first: Callable[[str], date | None]) -> str | None:
    """The order of day, month and year, if the column's dates leave only one reading."""
    texts = [
        text
        for text in cells.filter(table.ledger.kept).drop_nulls().unique(maintain_order=True)
        if _THREE_NUMBERS.fullmatch(_tidy(text)) and not first(text)
    ]
    readings = {text: {order: parse_date(text, order) for order in ORDERS} for text in texts}
    readings = {text: dates for text, dates in readings.items() if any(dates.values())}
    if not readings:
        return None
    orders = [order for order in ORDERS if all(dates[order] for dates in readings.values())]
    # A two-digit year in front may as well be a Japanese era's, so that order is never assumed.
    doubtful = [text for text, dates in readings.items() if len({dates[order] for order in orders}) != 1]
    if not doubtful and orders != ["ymd"]:
        return orders[0]
    text = (doubtful or list(readings))[0]
    choices = [f"`date_order={order}`" for order in orders]
    message = (
        Message("reader.date_ambiguous", cell=text, options=choices) if orders else Message("reader.date_orders_mixed")
    )
    row = table.ledger.among_kept(cells == text).arg_true()[0]
    raise table.ledger.refusal(row, message, table.headings[name])


def _tidy(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text[:100]).lower().split())
    text = re.sub("[‐‑–−]", "-", _WEEKDAY.sub("", _TIME.sub("", text)))
    return re.sub(r"^(\d{4,})\.0+$", r"\1", text)


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year > 50 else 2000)


def _by_order(text: str, order: str | None) -> date | None:
    if order is None:
        return None
    parts = dict(zip(order, re.findall(r"\d+", text), strict=True))
    return date(_full_year(parts["y"]), int(parts["m"]), int(parts["d"])) if len(parts["y"]) > 1 else None


def _self_evident(text: str, fiscal: bool) -> date | None:
    if era := _ERA.match(text):
        start, number = _ERA_STARTS[era[1]], 1 if era[2] == "元" else int(era[2])
        if not 1 <= number <= _ERA_LENGTHS[start]:
            return None
        text = f"{start + number - 1}{text[era.end() :]}"
    elif re.fullmatch(r"\d{4}\.\d+", text):
        return None  # 2019.1 may be January, October without its zero, or a fraction of a year.
    if year := _FISCAL.fullmatch(text):
        return date(int(year[1] or year[2]), 10, 1)
    if parts := _YEAR_FIRST.fullmatch(text) or _PACKED.fullmatch(text):
        if parts[2] is None:
            return date(int(parts[1]), 10 if fiscal else 7, 1)
        return date(int(parts[1]), int(parts[2]), int(parts[3] or 15))
    if parts := _MONTH_FIRST.fullmatch(text):
        return date(int(parts[2]), int(parts[1]), 15)
    if _SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(days=int(float(text)))
    if _MILLISECONDS.fullmatch(text):
        return date(1970, 1, 1) + timedelta(milliseconds=int(text))
    return _with_month_name(text)


def _with_month_name(text: str) -> date | None:
    for pattern in _NAMED_MONTH:
        if parts := pattern.fullmatch(text):
            for month, name in enumerate(_MONTHS, 1):
                if name.startswith(parts["month"]):
                    return date(_full_year(parts["year"]), month, int(parts["day"] or 15))
    return None
