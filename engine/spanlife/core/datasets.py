"""A dataset: a clean table, with the account of how its file was read."""

import datetime
import unicodedata
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import AfterValidator, Field, StringConstraints

from spanlife.core.notices import Notice
from spanlife.core.schema import Input, Output

if TYPE_CHECKING:
    import polars as pl

Kind = Literal["members", "counts", "inspections", "hazard_curves", "bridges", "fault_tree", "readings"]
# Punctuation, spaces and controls, in a form that the regular expressions of Python, Rust and JavaScript read alike.
_NOT_IN_A_NAME = r"\x00-\x2c\x2f\x3a-\x40\x5b-\x5e\x60\x7b-\xbf\u2000-\u206f\u3000\ufeff"
DatasetName = Annotated[
    str,
    StringConstraints(pattern=rf"^[^{_NOT_IN_A_NAME}._\x2d][^{_NOT_IN_A_NAME}]*$", max_length=100),
    AfterValidator(lambda name: unicodedata.normalize("NFC", name)),
]
"""Letters of any script and digits, then also dots, hyphens and underscores."""
Option = Annotated[str, StringConstraints(max_length=400)]

MAX_FILE_BYTES = 512 * 2**20
"""Also after decompression. A national inventory file is about half of it."""


class ReadOptions(Input):
    """Settles what a file leaves open. Most files need none of these."""

    column: Annotated[list[Option], Field(max_length=100)] = []
    """Which of the file's columns holds a field, as `asset_id:BridgeNo`. Repeatable; `asset_id` twice joins two."""
    encoding: Option | None = None
    """The text encoding, such as `cp932`."""
    sheet: Option | None = None
    """The sheet of a workbook, or the file inside a zip archive."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """How to read a date such as 01/02/2024."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, which settles a number such as 1,234."""
    missing: Annotated[list[Option], Field(max_length=100)] = []
    """A value that stands for "not rated". Repeatable."""
    on_error: Literal["refuse", "skip"] = "refuse"
    """Whether a damaged row refuses the whole file, or is skipped and counted."""
    date: datetime.date | None = None
    """The date of a survey whose rows have none."""
    row_ids: bool = False
    """Each row is a bridge of its own, where no column identifies one."""
    interval_unit: Literal["years", "months", "days"] | None = None
    """The unit of the interval between a pair's two ratings."""
    same_day: Literal["worst", "last", "lowest", "highest"] | None = None
    """Which of two ratings of one component on one day is kept. By default the worst, if the scale is known."""
    values: Literal["annual_rates", "probabilities"] | None = None
    """What a hazard file's numbers are."""
    unit: Literal["g", "gal"] | None = None
    """The unit of a hazard file's shaking levels."""


class Skipped(Output):
    """Rows that were not kept, for one reason."""

    reason: str
    """Such as `no_rating` or `damaged`."""
    count: int
    """How many rows, or records, were left out."""
    lines: list[int]
    """The first few, as line numbers of the file."""


class ReadReport(Output):
    """How a file was read, and what became of its rows."""

    kind: Kind
    """What the dataset holds."""
    format: str
    """The file's format, or the published layout that it has, such as `csv` or `nbi`."""
    rows: int
    """In the whole dataset, earlier uploads included."""
    assets: int | None = None
    """With a rating, in an `inspections` dataset of records."""
    skipped: list[Skipped] = []
    """The rows of this upload that were not kept, by reason."""
    warnings: list[Notice] = []
    """About this upload, and about data that earlier ones lost."""
    encoding: str | None = None
    """Of a text file."""
    separator: str | None = None
    """Between the fields of a delimited file."""
    sheet: str | None = None
    """The sheet of a workbook, or the file in an archive, that was read."""
    header_line: int | None = None
    """The line that holds the headings."""
    columns: dict[str, str] = {}
    """For each column of the dataset, the file's column that it came from."""


@dataclass(frozen=True)
class Dataset:
    rows: "pl.DataFrame"
    report: ReadReport
    sha256: str = ""
    """Of the file. After an append: of the previous hash, in hex, followed by the new file's hash, in hex."""
    assets: "pl.DataFrame | None" = None
    """For inspection records, every asset ever seen, rated or not: `asset_id`, `rated`, `in_latest_upload`.

    `spanlife.readers.assets` interprets its other columns, which release 0.1 did not store.
    """
    endings: "pl.DataFrame | None" = None
    """Each inspection that found a component not applicable (N): `asset_id`, `component`, `date`.

    The component no longer exists, unless it has a later rating.
    """
