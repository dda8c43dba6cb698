"""Rates that drift over the years, as a random walk from period to period. The last period is the one that counts."""

import numpy as np

from spanlife.core.arrays import Floats

MAX_PERIODS = 16


def period_edges(starts: Floats, years: Floats) -> Floats:
    """In calendar years, about one apart. Empty where the moves have no dates, or span no two periods."""
    if not len(starts) or np.isnan(starts).any():
        return np.empty(0)
    # A few very old or misdated records must not stretch the periods.
    first, last = np.quantile(starts, 0.005), np.quantile(starts + years, 0.995)
    periods = min(round(last - first), MAX_PERIODS)
    return np.linspace(first, last, periods + 1) if periods > 1 else np.empty(0)


def drift_terms(edges: Floats, starts: Floats, years: Floats) -> Floats:
    """[move, step]: the share of each interval that lies before each step of the walk."""
    return np.asarray(np.clip((edges[1:-1] - starts[:, None]) / years[:, None], 0, 1))
