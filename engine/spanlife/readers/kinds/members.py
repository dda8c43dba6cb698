"""`members`: the steel members of one bridge, each with the loss of thickness that it can bear under each load."""

import re
import unicodedata
from dataclasses import replace

import polars as pl

from spanlife.core.datasets import Dataset, ReadOptions
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import warning
from spanlife.messages import Message
from spanlife.readers import limits
from spanlife.readers.cells import NOT_APPLICABLE, read_names
from spanlife.readers.dates import read_dates
from spanlife.readers.fields import AGE_YEARS
from spanlife.readers.header import Field, Layout, key_of, snake_case
from spanlife.readers.numbers import MILLIMETRES, read_ages, read_numbers
from spanlife.readers.spellings import lookalikes, respelt
from spanlife.readers.table import Table, read_table

_LIMIT = re.compile(r"(?:limits?[-_ .:(]+|(?:腐食)?限界値?[-_ .:(]*)(.+?)(?:[ _]*[(\[]?%[)\]]?)?", re.IGNORECASE)


def _load_of(heading: str) -> str | None:
    """`limit_L1` keeps its spelling. A heading in another style, such as `Limit Live Load`, becomes `live_load`."""
    parts = _LIMIT.fullmatch(unicodedata.normalize("NFKC", heading))
    if parts is None or not key_of(parts[1]):
        return None
    return parts[1] if heading.startswith(("limit_", "limits_")) else snake_case(parts[1])


MEMBER_ID = Field(
    "member_id",
    "member(no|number)|部材(id|番号|no)",
    "id|member|(member)?name|部材名?",
    "element(id|no|number)|(member|piece)mark",
)
RENEWED_ON = Field(
    "renewed_on", "(date)?(renewed|replaced)(on)?|(renewal|replacement)date|(更新|取替え?|交換)(年月日|日)"
)
LAYOUT = Layout(
    required=(
        MEMBER_ID,
        Field("group", "(member|corrosion)group|(部材)?グループ|部材(種別|種類|区分)"),
        Field("thickness_mm", "(plate|initial)?thickness(in)?mm|(初期)?板厚(mm)?|厚さmm"),
    ),
    optional=(AGE_YEARS, RENEWED_ON),
    series=_load_of,
    series_name=Message("reader.series.limits"),
)


def read(content: bytes, options: ReadOptions) -> Dataset:
    table = read_table(content, options, [LAYOUT])
    limits.MEMBERS.check(int(table.ledger.kept.sum()))
    limit_columns = _limit_columns(table)
    columns = {
        "member_id": read_names(table, "member_id"),
        "group": read_names(table, "group"),
        "thickness_mm": _thicknesses(table),
        "age_years": _ages(table),
        **({"renewed_on": read_dates(table, "renewed_on")} if "renewed_on" in table else {}),
        **{column: _limits(table, name) for column, name in limit_columns.items()},
    }
    _refuse_repeats(table, columns["member_id"])
    for column, name in limit_columns.items():
        _warn_of_empty_limits(table, name, columns[column])
    table.ignore(name for name in table.others if name not in limit_columns.values())
    rows = table.keep(columns)
    origins = table.origins(columns) | {column: table.headings[name] for column, name in limit_columns.items()}
    return Dataset(rows, table.report("members", rows.height, origins))


def append(previous: Dataset, added: Dataset) -> Dataset:
    """A member that comes again replaces its earlier row, in place."""
    new = added.rows.rename(respelt(pl.Series(previous.rows.columns), pl.Series(added.rows.columns)))
    both = pl.concat([previous.rows, new], how="diagonal")
    rows = both.group_by("member_id", maintain_order=True).last()
    limits.MEMBERS.check(rows.height)
    warnings = [*added.report.warnings, *lookalikes(previous.rows, new)]
    distinct = both.unique(maintain_order=True)["member_id"]
    if changed := distinct.filter(~distinct.is_first_distinct()).to_list():
        warnings.append(warning("values_replaced.members", members=changed))
    if uneven := sorted({*previous.rows.columns, "renewed_on"} ^ {*new.columns, "renewed_on"}):
        warnings.append(warning("limits_empty.columns", columns=uneven))
    return replace(added, rows=rows, report=added.report.model_copy(update={"rows": rows.height, "warnings": warnings}))


def _warn_of_empty_limits(table: Table, name: str, fractions: pl.Series) -> None:
    heading = table.headings[name]
    table.ledger.warn_of(fractions.is_null(), lambda rows: Message("limits_empty.cells", column=heading, rows=rows))


def _limit_columns(table: Table) -> dict[str, str]:
    """The table's column for each limit_<load>."""
    columns: dict[str, str] = {}
    for name in table.others:
        if (load := _load_of(name)) and columns.setdefault(f"limit_{load}", name) != name:
            raise InvalidInput(Message("members_file.load_twice", load=load), column=name)
    return columns


def _thicknesses(table: Table) -> pl.Series:
    thicknesses = read_numbers(table, "thickness_mm", units=MILLIMETRES)
    outside = ~thicknesses.is_between(0, 10_000, closed="right")
    table.reject(outside, "thickness_mm", lambda cell: Message("members_file.not_a_thickness", cell=cell))
    return thicknesses


def _ages(table: Table) -> pl.Series:
    if "age_years" not in table:
        return pl.zeros(len(table.ledger.lines), eager=True)
    ages = read_ages(table, required=False)
    table.ledger.warn_of(ages.is_null(), lambda rows: Message("ages_empty", rows=rows))
    return ages.fill_null(0.0)


def _limits(table: Table, name: str) -> pl.Series:
    if re.search(r"(^|_)(mm|cm|inch(es)?)$", snake_case(table.units.get(name, name))):
        raise InvalidInput(Message("members_file.limit_is_length"), column=table.headings[name])
    fractions = read_numbers(table, name, percent=True, required=False, empty_words=NOT_APPLICABLE)
    outside = ~fractions.is_between(0, 1, closed="right")
    table.reject(outside, name, lambda cell: Message("members_file.not_a_limit", cell=cell))
    return fractions


def _refuse_repeats(table: Table, ids: pl.Series) -> None:
    """Skipping cannot mend this, since nothing tells which of the two rows is right."""
    rows = table.ledger.kept.arg_true()
    kept = ids.gather(rows)
    if len(repeats := rows.filter(~kept.is_first_distinct())):
        member = ids[repeats[0]]
        first = table.ledger.place(table.ledger.lines[rows.filter(kept == member)[0]])
        message = Message("members_file.id_twice", member=member, first=first)
        raise table.ledger.refusal(repeats[0], message, table.headings["member_id"])
