"""A table's rows as the XML of a worksheet (ECMA-376, part 1, 18.3), made a column at a time."""

import re
from datetime import date

import polars as pl
from xlsxwriter.utility import xl_col_to_name

MAX_CELL_CHARACTERS = 32_767

_FIRST_EXCEL_DATE = date(1900, 3, 1)
_EXCEL_DAY_OF_1970 = 25_569
_MOST_EXACT_WHOLE_NUMBER = 10**15 - 1
_NOT_IN_XML = [*range(9), *range(11, 32), 0xFFFE, 0xFFFF]
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"} | {chr(code): f"_x{code:04X}_" for code in _NOT_IN_XML}
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4})")
_ROW = pl.col("row")


def rows_xml(frame: pl.DataFrame, first_number: int, date_style: int) -> bytes:
    numbers = pl.int_range(first_number, first_number + frame.height, eager=True).cast(pl.String)
    columns = [column.alias(xl_col_to_name(position)) for position, column in enumerate(frame.get_columns())]
    cells = [_cells(column, date_style) for column in columns]
    rows = pl.concat_str(pl.lit('<row r="'), _ROW, pl.lit('">'), *cells, pl.lit("</row>"), ignore_nulls=True)
    return "".join(pl.DataFrame([numbers.alias("row"), *columns]).select(rows).to_series().to_list()).encode()


def _cells(column: pl.Series, date_style: int) -> pl.Expr:
    """Null for an empty cell. What Excel cannot hold exactly as a number or a date is written as text."""
    values = pl.col(column.name)

    def cell(opening: str, content: pl.Expr, closing: str = "</v>") -> pl.Expr:
        start = pl.lit(f'<c r="{column.name}')
        return pl.concat_str(start, _ROW, pl.lit(f'"{opening}'), content.cast(pl.String), pl.lit(f"{closing}</c>"))

    def text() -> pl.Expr:
        return cell(' t="inlineStr"><is><t xml:space="preserve">', pl.lit(_escaped(column)), "</t></is>")

    if column.dtype == pl.Boolean:
        return cell(' t="b"><v>', values.cast(pl.UInt8))
    if column.dtype == pl.Date:
        fits, typed = (
            column >= _FIRST_EXCEL_DATE,
            cell(f' s="{date_style}"><v>', values.cast(pl.Int32) + _EXCEL_DAY_OF_1970),
        )
    elif column.dtype.is_integer():
        fits, typed = column.cast(pl.Float64).abs() <= _MOST_EXACT_WHOLE_NUMBER, cell("><v>", values)
    elif column.dtype.is_float():
        fits, typed = column.is_finite(), cell("><v>", values)
    else:
        return text()
    return typed if fits.all() else pl.when(pl.lit(fits)).then(typed).otherwise(text())


def _escaped(column: pl.Series) -> pl.Series:
    if column.dtype.is_nested():
        column = pl.Series([None if value is None else str(value) for value in column.to_list()], dtype=pl.String)
    texts = column.cast(pl.String)
    if (texts.str.len_bytes() > MAX_CELL_CHARACTERS).any():
        texts = pl.Series([text and fitted(text) for text in texts], dtype=pl.String)
    # Excel reads _x0041_ as "A", unless the underscore is itself escaped.
    if texts.str.contains("_x", literal=True).any():
        texts = pl.Series([text and _LIKE_AN_ESCAPE.sub("_x005F_", text) for text in texts], dtype=pl.String)
    return texts.str.replace_many(_ESCAPES)


def fitted(text: str) -> str:
    """Excel counts UTF-16 units."""
    units = text.encode("utf-16-le")
    if len(units) <= 2 * MAX_CELL_CHARACTERS:
        return text
    mark = f"… [cut to fit the cell; the CSV or the JSON result has all {len(text):,} characters]"
    return units[: 2 * (MAX_CELL_CHARACTERS - 200)].decode("utf-16-le", "ignore") + mark
