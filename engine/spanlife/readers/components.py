"""The column that names each rating's component."""

import polars as pl

from spanlife.messages import Message
from spanlife.readers.cells import plain
from spanlife.readers.records import WHOLE_BRIDGE
from spanlife.readers.spellings import component_key
from spanlife.readers.table import Table


def read_components(table: Table) -> pl.Series:
    components = _one_spelling(table, plain(table.cells["component"]))
    if components.is_not_null().any():
        empty = components.is_null()
        table.ledger.warn_of(empty, lambda rows: Message("components_empty", component=WHOLE_BRIDGE, rows=rows))
    return components.fill_null(WHOLE_BRIDGE)


def _one_spelling(table: Table, components: pl.Series) -> pl.Series:
    """`deck.` and `Deck` take the spelling that the file has most often, or else first."""
    names = (
        components.filter(table.ledger.kept).drop_nulls().to_frame("name").group_by("name", maintain_order=True).len()
    )
    names = names.with_columns(key=component_key(names["name"])).sort("len", descending=True, maintain_order=True)
    odd = names.with_columns(usual=pl.col("name").first().over("key")).filter(pl.col("name") != pl.col("usual"))
    if odd.is_empty():
        return components
    table.ledger.warn(Message("components_respelt", names=odd["name"], usual=odd["usual"].unique(maintain_order=True)))
    return components.replace(odd["name"], odd["usual"])
