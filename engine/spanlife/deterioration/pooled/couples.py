"""How much a stock's components worsen together, from the couples of them that were inspected on the same two days."""

from itertools import combinations

import numpy as np
import polars as pl
from scipy.special import expit

from spanlife.core.arrays import Floats
from spanlife.deterioration.numerics.dependence import fit_dependence
from spanlife.deterioration.numerics.drop_chains import OwnDrops, landing_of
from spanlife.deterioration.numerics.drop_likelihood import DropLikelihood
from spanlife.deterioration.pooled.attributes import YEAR
from spanlife.deterioration.pooled.choosing import COMPONENT
from spanlife.deterioration.pooled.moves import BRIDGE, WEIGHT
from spanlife.deterioration.pooled.prediction import hazards_of
from spanlife.records.histories import DAYS_A_YEAR

MOST_COUPLES = 30_000
SPREAD_AT_LAST_STATE = 0.07
"""How far τ for reaching the last state may lie from that for worsening at all."""


def dependence_of(moves: pl.DataFrame, likelihood: DropLikelihood, point: Floats) -> float:
    """Kendall's τ. Components reach the last state together less than they worsen together, and far more seldom.

    So τ is fitted to which of them worsened, and then lowered as far as those that reached the last state demand.
    """
    if BRIDGE not in moves.columns or moves[YEAR].is_nan().any() or moves[COMPONENT].n_unique() < 2:
        return 0.0
    visit = (BRIDGE, YEAR, "interval_years")
    parts = moves.select(*visit, COMPONENT).with_row_index().sort(COMPONENT).partition_by(COMPONENT)
    joined = [a.join(b, on=visit).select("index", "index_right") for a, b in combinations(parts, 2)]
    couples = pl.concat(joined).sort(pl.all()).to_numpy().T
    couples = couples[:, :: couples.shape[1] // MOST_COUPLES + 1]
    weights = moves[WEIGHT].to_numpy()[couples].prod(axis=0)
    starts, ends, years, last = likelihood.starts, likelihood.ends, likelihood.years, len(point)
    hazards = hazards_of((likelihood.terms @ point[:, :-1].T.astype(likelihood.terms.dtype)).astype(float))
    rows, days = np.arange(len(starts)), np.rint(years * DAYS_A_YEAR).astype(np.int64)
    leaving = -np.expm1(-hazards[rows, starts] * years)
    reaching = OwnDrops(hazards, landing_of(expit(point[:, -1])), last, starts).reached(rows, days, np.zeros(1))[:, 0]
    of_any = fit_dependence(leaving[couples], (ends > starts)[couples], weights)
    return min(
        of_any, fit_dependence(reaching[couples], (ends == last)[couples], weights, of_any, SPREAD_AT_LAST_STATE)
    )
