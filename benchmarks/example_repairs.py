"""Writes the generated data of the examples `state-repairs` and `town-repairs`.

python -m benchmarks.example_repairs
"""

import numpy as np
import polars as pl

import spanlife
from benchmarks.example_stocks import EXAMPLES, surveys
from benchmarks.inventory import inventory

STATE_BRIDGES, TOWN_BRIDGES = 400, 120


def state() -> pl.DataFrame:
    """The busiest bridges are put on the National Highway System, and the districts go by latitude."""
    rows = pl.concat(spanlife.read_dataset(inventory(STATE_BRIDGES, year), "inspections").rows for year in (2020, 2024))
    return rows.select(
        "asset_id",
        "component",
        "date",
        "rating",
        "year_built",
        pl.col("deck_area_m2").round().cast(pl.Int64),
        national_highway_system=pl.col("traffic") > 2000,
        district=pl.when(pl.col("latitude") > 37).then(pl.lit("north")).otherwise(pl.lit("south")),
    )


def town() -> pl.DataFrame:
    random = np.random.default_rng(3)
    lengths, widths = random.lognormal(2.2, 0.6, TOWN_BRIDGES).clip(min=2), random.uniform(3, 8, TOWN_BRIDGES)
    sizes = {"橋長": np.tile(lengths.round(1), 2), "幅員": np.tile(widths.round(1), 2)}
    return surveys("T", TOWN_BRIDGES, rounds=2, share_dated=1, seed=3).hstack(pl.DataFrame(sizes))


if __name__ == "__main__":
    state().write_csv(EXAMPLES / "state-repairs" / "stock.csv")
    town().write_csv(EXAMPLES / "town-repairs" / "town.csv")
