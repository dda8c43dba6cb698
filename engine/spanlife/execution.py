"""Runs a bound request, and gives its result the form in which it is stored and served."""

import math
import time
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from spanlife.core.analysis import Analysis, Figure
from spanlife.core.binding import Pins
from spanlife.core.notices import merged, warning
from spanlife.core.progress import Progress
from spanlife.core.provenance import DatasetUsed, Provenance
from spanlife.core.schema import Input
from spanlife.messages import Lang, Message
from spanlife.version import __version__

if TYPE_CHECKING:
    import polars as pl

_PLAIN = frozenset({str, int, bool, type(None)})


@dataclass(frozen=True)
class Outcome:
    """A finished analysis."""

    request: dict[str, Any]
    """As it ran: with its defaults, dataset versions and date filled in."""
    result: dict[str, Any]
    """As the service returns it, with `warnings`, `key_figures`, `tables` (rows by name) and `provenance`."""
    tables: "dict[str, pl.DataFrame]"

    def report(self, lang: Lang = "en") -> str:
        """The report, as one self-contained HTML page in English (`en`) or Japanese (`ja`). Save it as UTF-8."""
        from spanlife.reports.page import render_report
        from spanlife.reports.source import FinishedJob

        return render_report(FinishedJob.of(self), lang)

    def workbook(self, lang: Lang = "en") -> bytes:
        """The key figures, warnings, provenance and tables, as an .xlsx file's bytes, headed in `en` or `ja`."""
        from spanlife.reports.source import FinishedJob
        from spanlife.reports.workbook import workbook_bytes

        return workbook_bytes(FinishedJob.of(self), lang)


def execute(analysis: Analysis[Any, Any], request: Input, pins: Pins, progress: Progress) -> Outcome:
    started = time.perf_counter()
    computed = analysis.run(request, progress)
    not_finite: list[str] = []
    tables = {name: _finite_table(name, table, not_finite) for name, table in computed.tables().items()}
    figures: dict[str, Figure] = computed.key_figures()
    result = _finite({**computed.model_dump(), "key_figures": figures}, "", not_finite)
    nulled = [warning("not_finite", figures=not_finite)] if not_finite else []
    result["warnings"] = [notice.model_dump(mode="json") for notice in merged([*computed.warnings, *nulled])]
    result["tables"] = {name: table.height for name, table in tables.items()}
    result["provenance"] = Provenance(
        analysis=analysis.name,
        product_version=__version__,
        datasets=[DatasetUsed(name=d.name, version=d.version, sha256=d.sha256) for d in pins.datasets.values()],
        jobs=list(pins.borrowed),
        seed=pins.seed,
        as_of=pins.as_of,
        compute_seconds=time.perf_counter() - started,
    ).model_dump(mode="json")
    progress(1.0)
    return Outcome(request.model_dump(mode="json"), result, tables)


def _finite(value: Any, path: str, not_finite: list[str]) -> Any:
    """`value` as plain JSON values, with null for each number that JSON cannot hold."""
    if isinstance(value, float):
        if math.isfinite(value):
            return float(value)
        not_finite.append(path.lstrip("."))
        return None
    if isinstance(value, dict):
        # Most of a result is plain already, and a call for each of its values would cost a fifth of a short job.
        return {
            str(key): item
            if type(item) in _PLAIN or (type(item) is float and math.isfinite(item))
            else _finite(item, f"{path}.{key}", not_finite)
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        if all(type(item) is float for item in value) and math.isfinite(sum(value)):
            return list(value)
        return [_finite(item, f"{path}[{index}]", not_finite) for index, item in enumerate(value)]
    return value.isoformat() if isinstance(value, date) else value


def _finite_table(name: str, table: "pl.DataFrame", not_finite: list[str]) -> "pl.DataFrame":
    for column in table.get_columns():
        # A sum is far quicker to ask for, and is finite only if every value is.
        if column.dtype.is_float() and not math.isfinite(column.sum()) and not column.is_finite().all():
            not_finite.append(Message("place.table_column", table=name, column=column.name))
            table = table.with_columns(column.clone().set(~column.is_finite().fill_null(True), None))
    return table
