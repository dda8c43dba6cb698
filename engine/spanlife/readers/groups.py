"""Merged cells that were saved as CSV, where only the first row of an asset has its ID."""

import polars as pl

from spanlife.messages import Message
from spanlife.readers.table import Table

_OWN_TO_A_ROW = ("date", "rating")


def fill_groups(table: Table) -> None:
    """Gives each row with no asset_id the cells of the row above, if the whole file shows that pattern.

    Merged cells become such when saved as CSV. The file shows it when no ID is ever repeated, and at least two assets
    and a third of the rows follow it. A few lost IDs do not, and those rows stay damaged.
    """
    ids, kept = table.cells["asset_id"], table.ledger.kept
    if not table.source.is_page or not (ids.is_null() & kept).any():
        return
    starts, continues = ids.is_not_null() & kept, ids.is_null() & kept
    groups = starts.cum_sum()
    continued = groups.filter(continues)
    is_pattern = continued.n_unique() >= 2 and continued[0] > 0 and 3 * len(continued) >= int(kept.sum())
    if not is_pattern or ids.filter(starts).is_duplicated().any():
        return
    for name, cells in table.cells.items():
        if name == "component" or (name not in _OWN_TO_A_ROW and cells.filter(continues).is_null().all()):
            frame = pl.DataFrame({"cell": cells, "group": groups})
            table.cells[name] = frame.select(pl.col("cell").forward_fill().over("group")).to_series()
    heading = table.headings["asset_id"]
    table.ledger.warn_of(continues, lambda rows: Message("merged_cells_assumed", column=heading, rows=rows))
