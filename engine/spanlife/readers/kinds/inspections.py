"""`inspections`: ratings over time, as an owner's own records, as pairs, or as a national inventory."""

from spanlife.core.datasets import Dataset, ReadOptions
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import own_tables, pairs
from spanlife.readers.appending import append_pairs, append_records
from spanlife.readers.header import Layout
from spanlife.readers.inventories import infobridge, nbi, snbi, xroad
from spanlife.readers.layered import LayeredDataset
from spanlife.readers.records import dataset_of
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


def append_layer(previous: LayeredDataset, added: Dataset) -> LayeredDataset:
    has_records = "assets" in previous.tables
    if has_records != (added.assets is not None):
        raise InvalidInput(
            Message("inspections_file.pairs_to_records")
            if has_records
            else Message("inspections_file.records_to_pairs")
        )
    return append_records(previous, added) if has_records else append_pairs(previous, added)
