"""What each member adds to the risk under one timetable. The bridge's risk is linear in any one member's."""

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.corrosion.law import Timetable
from spanlife.decisions.interval.costs import Pricing

LONGEST_WAIT_YEARS = 50
_TINY = 1e-150


class MemberImportance:
    def __init__(self, pricing: Pricing, timetable: Timetable, unseen: Pricing | None) -> None:
        """`unseen` is the same bridge with no readings."""
        request, members = pricing.request, len(pricing.request.member_rows)
        upkeep, blind = pricing.repairs.under(timetable), unseen and unseen.repairs.under(timetable)
        prices = request.costs.reconstruction * pricing.discounts
        wait = min(timetable.first, request.horizon_years, LONGEST_WAIT_YEARS)
        self.monitoring_benefits: Floats = np.zeros(members)
        """The fall in risk cost if the member could not fail."""
        self.risk_cost_changes: Floats = np.zeros(members)
        """The risk cost, less what it would be without this member's readings."""
        self.early_slopes: Floats = np.empty((members, len(request.loads), wait))
        """[member, load, year], up to the first inspection: what its being past the limit adds to the yearly risk."""
        for load, chance in enumerate(pricing.load_chances):
            past = upkeep.past_limit(load)
            slopes = chance * _slopes(pricing, past)
            self.monitoring_benefits += (slopes * past) @ prices
            self.early_slopes[:, load] = slopes[:, :wait]
            if blind:
                self.risk_cost_changes += (slopes * (past - blind.past_limit(load))) @ prices


def _slopes(pricing: Pricing, past: Floats) -> Floats:
    """The derivative of the top event's probability by each member's, also where that is 0."""
    if pricing.request.fault_tree is None:
        # That none of the others is past its limit.
        sound = np.maximum(1 - past, _TINY)
        slopes = np.asarray(sound.prod(axis=0) / sound)
    else:
        possible = np.maximum(past, _TINY)
        slopes = pricing.tree.reductions(possible) / possible
    slopes[np.abs(slopes) < _TINY * 1e10] = 0
    return slopes
