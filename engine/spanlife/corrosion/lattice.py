"""Even sets of points in the plane of two normal scores. They serve where samples would, with far less error."""

from functools import cache

import numpy as np
from scipy import special

from spanlife.core.arrays import Floats

_POINTS, _STRIDE = 4181, 2584  # Successive Fibonacci numbers.
_WIDENING = 1.8


@cache
def lattice_scores() -> tuple[Floats, Floats]:
    """Points of equal probability."""
    ranks = np.arange(_POINTS)
    return special.ndtri((ranks + 0.5) / _POINTS), special.ndtri((ranks * _STRIDE % _POINTS + 0.5) / _POINTS)


@cache
def wide_lattice() -> tuple[Floats, Floats, Floats]:
    """The probability and the two scores of points that reach six standard deviations out."""
    first, second = lattice_scores()
    masses = np.exp((first**2 + second**2) * (1 - _WIDENING**2) / 2)
    return masses / masses.sum(), _WIDENING * first, _WIDENING * second
