"""Which rows of a table belong to one asset, where its column of IDs leaves that in doubt."""

import re
from collections.abc import Mapping

import polars as pl

from spanlife.messages import Message
from spanlife.readers.header import key_of
from spanlife.readers.table import Table

_OWN_TO_A_ROW = ("date", "rating")
_NAME = re.compile(r".*(name|名称?)|bridge|structure")
_FIXED_FOR_AN_ASSET = re.compile(r"yearbuilt|(route|road|highway)(name|no|number)?|路線名?|所在地")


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


def warn_of_namesakes(table: Table, asset_ids: pl.Series, attributes: Mapping[str, pl.Series]) -> None:
    """Many small bridges share a name, such as 無名橋. Keyed by it, their ratings would pass for one history."""
    fixed = [column for name, column in attributes.items() if _FIXED_FOR_AN_ASSET.fullmatch(key_of(name))]
    heading = table.headings["asset_id"]
    if not fixed or not _NAME.fullmatch(key_of(heading)):
        return
    shared: set[str] = set()
    for column in fixed:
        names = (
            pl.DataFrame({"name": asset_ids, "fixed": column}).filter(table.ledger.kept).drop_nulls().unique()["name"]
        )
        shared.update(names.filter(names.is_duplicated()))
    if shared:
        table.ledger.warn(Message("names_shared", column=heading, names=sorted(shared)))
