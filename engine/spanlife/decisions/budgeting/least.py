"""The smallest budget with which something can be done."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from spanlife.core.arrays import Indices

_STEPS_A_DECADE = 900
"""Budgets are tried to three significant figures."""
_DECADES = 6


@dataclass(frozen=True)
class Trial:
    chosen: Indices | None
    """A programme that does it, if one was found."""
    impossible: bool = False
    """Whether it is proven that there is none."""


@dataclass(frozen=True)
class LeastBudget:
    budget: float
    lower_bound: float
    """No smaller budget can do it."""
    chosen: Indices


def least_budget(attempt: Callable[[float], Trial], low: float, high: float) -> LeastBudget | None:
    """By bisection, between a budget that is needed in any case and an ample one. None if even that fails."""
    if (chosen := attempt(low).chosen) is not None:
        return LeastBudget(low, low, chosen)
    if high <= low:
        return None
    above = _step_below(high) + 1
    if (chosen := attempt(_amount(above)).chosen) is None:
        return None
    below, bound = max(_step_below(low) if low else -math.inf, above - _DECADES * _STEPS_A_DECADE), low
    while above - below > 1:
        trial = attempt(_amount(middle := int(below + above) // 2))
        if trial.chosen is None:
            below, bound = middle, _amount(middle) if trial.impossible else bound
        else:
            above, chosen = middle, trial.chosen
    return LeastBudget(_amount(above), bound, chosen)


def _amount(step: int) -> float:
    decade, digits = divmod(step, _STEPS_A_DECADE)
    return float(f"{100 + digits}e{decade - 2}")


def _step_below(amount: float) -> int:
    mantissa, decade = f"{amount:.15e}".split("e")
    return int(decade) * _STEPS_A_DECADE + int(mantissa[:4].replace(".", "")) - 100
