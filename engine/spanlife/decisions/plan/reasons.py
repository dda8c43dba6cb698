"""Why a bridge's risk differs from that of a typical bridge with its rating."""

import numpy as np
import polars as pl

from spanlife.decisions.plan.roster import Roster
from spanlife.records.attributes import usable

MOST_REASONS = 3
LEAST_RATIO = 1.05
"""A thing that changes the rate by less than this, either way, is no reason."""
_SCHEMA = {"asset_id": pl.String, "rank": pl.Int64, "factor": pl.String, "value": pl.String, "rate_ratio": pl.Float64}


def reasons_table(roster: Roster, assets: pl.DataFrame) -> pl.DataFrame:
    """The strongest few for each bridge's governing component, the strongest first."""
    parts = [pl.DataFrame(schema=_SCHEMA)]
    for component in roster.components:
        governed = (assets["governing_component"] == component.name).to_numpy() & roster.optimised
        bridges = roster.bridges[governed]
        factors = component.prediction.risk_factors(bridges) if component.prediction and len(bridges) else ()
        if not factors:
            continue
        strengths = np.abs(np.log([factor.rate_ratios for factor in factors]))
        ranks = np.argsort(np.argsort(-strengths, axis=0, kind="stable"), axis=0) + 1
        for factor, rank, strength in zip(factors, ranks, strengths, strict=True):
            kept = np.flatnonzero((rank <= MOST_REASONS) & (strength >= np.log(LEAST_RATIO)))
            values = factor.values.gather(kept)
            columns = {
                "asset_id": roster.stock.ids.gather(bridges[kept]),
                "rank": rank[kept],
                "factor": pl.repeat(factor.name, len(kept), eager=True),
                "value": usable(values.round(1) if values.dtype.is_float() else values, categorical=True, log=False),
                "rate_ratio": factor.rate_ratios[kept],
            }
            parts.append(pl.DataFrame(columns, schema=_SCHEMA))
    return pl.concat(parts).sort("asset_id", "rank")


def with_reasons(assets: pl.DataFrame, reasons: pl.DataFrame) -> pl.DataFrame:
    """Adds the column `reasons`, which reads as "age 71 (×1.8); traffic 200 (×0.7)"."""
    said = pl.format("{} {} (×{})", "factor", pl.col("value").fill_null("unknown"), pl.col("rate_ratio").round(2))
    joined = reasons.group_by("asset_id").agg(reasons=said.str.join("; "))
    return assets.join(joined, on="asset_id", how="left", maintain_order="left")
