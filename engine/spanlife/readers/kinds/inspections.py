"""`inspections`: ratings over time, as an owner's own records, as pairs, or as a national inventory."""

from dataclasses import replace

import polars as pl

from spanlife.core.datasets import Dataset, ReadOptions
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import limits, own_tables, pairs
from spanlife.readers.covariates import stack
from spanlife.readers.header import Layout
from spanlife.readers.inventories import infobridge, nbi, snbi, xroad
from spanlife.readers.records import WHOLE_BRIDGE, append_records, dataset_of
from spanlife.readers.table import read_table

_INVENTORIES = {module.LAYOUT: module.records_of for module in (nbi, snbi, infobridge, xroad)}


def layouts(options: ReadOptions) -> list[Layout]:
    return [*(() if options.row_ids else _INVENTORIES), *own_tables.layouts(options)]


def read(content: bytes, options: ReadOptions) -> Dataset:
    table = read_table(content, options, layouts(options))
    if table.layout is pairs.LAYOUT:
        return pairs.read_pairs(table)
    records = _INVENTORIES.get(table.layout, own_tables.records_of)(table)
    table.cells.clear()  # A national file's text is as large as the records that are about to be built.
    return dataset_of(table, records)


def append(previous: Dataset, added: Dataset) -> Dataset:
    if (previous.assets is None) != (added.assets is None):
        raise InvalidInput(
            Message("inspections_file.records_to_pairs")
            if previous.assets is None
            else Message("inspections_file.pairs_to_records")
        )
    if previous.assets is not None:
        return append_records(previous, added)
    rows, warnings = stack(previous.rows, added.rows)
    limits.DATASET_ROWS.check(rows.height)
    if "component" in rows:
        rows = rows.with_columns(pl.col("component").fill_null(WHOLE_BRIDGE))
    update = {"rows": rows.height, "warnings": [*added.report.warnings, *warnings]}
    return replace(added, rows=rows, report=added.report.model_copy(update=update))
