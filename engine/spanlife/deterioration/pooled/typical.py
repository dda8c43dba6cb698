"""A typical bridge of each rating: one that leaves it at the mean hazard of the bridges that were in it.

The mean of their terms would not do. It gives the geometric mean of their hazards, and so a life that is too long.
"""

import numpy as np

from spanlife.core.arrays import Flags, Floats
from spanlife.deterioration.numerics.drop_likelihood import DropLikelihood

BORROWED_ROWS = 10
"""A state's own rows are joined by so many of those in any state, for the states that few bridges were in."""


def typical_terms(likelihood: DropLikelihood, members: Flags, coefficients: Floats) -> Floats:
    """[state, term], among the rows of `members`. `coefficients` leave out the drift."""
    starts, ends, weights = likelihood.starts[members], likelihood.ends[members], likelihood.weights[members]
    terms, years = likelihood.terms[members, : coefficients.shape[1]], likelihood.years[members]
    states = np.arange(len(coefficients))[:, None]
    stays = weights * years / (ends - starts + 1) / np.average(years, weights=weights)
    shares = ((starts <= states) & (states <= ends)) * stays + BORROWED_ROWS * weights / weights.sum()
    shares /= shares.sum(axis=1, keepdims=True)
    hazards = shares * np.exp(np.clip(coefficients.astype(terms.dtype) @ terms.T, -30, 30))
    mean_hazards = hazards.sum(axis=1, keepdims=True)
    plain, weighted = (each.astype(terms.dtype) @ terms for each in (shares, hazards / mean_hazards))
    # The log of the mean hazard lies between those of these two mixes.
    low, high = ((coefficients * each).sum(axis=1, keepdims=True) for each in (plain, weighted))
    along = np.clip((np.log(mean_hazards) - low) / np.maximum(high - low, 1e-6), 0, 1)
    return np.asarray(plain + along * (weighted - plain))
