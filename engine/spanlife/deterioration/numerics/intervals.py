"""95% intervals."""

from __future__ import annotations

from spanlife.core.arrays import Floats
from spanlife.core.deferred import np

Z_95 = 1.959963984540054


def percentile_band(values: Floats) -> Floats:
    """The 2.5% and 97.5% points down the first axis. They are values of the sample, which may hold infinities."""
    tail = max(int(0.025 * (len(values) + 1)) - 1, 0)
    return np.sort(values, axis=0)[[tail, -1 - tail]]
