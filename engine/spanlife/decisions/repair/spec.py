"""The part of a request that the repair policy and the repair programme share."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Discriminator, Tag

from spanlife.core.schema import DiscountRate
from spanlife.decisions.repair.starters import StarterName
from spanlife.decisions.repair.treatments import MoneyByState, Treatment
from spanlife.decisions.stock.columns import BridgeAmount
from spanlife.decisions.stock.spec import StockRequest
from spanlife.records.condition import condition_thresholds
from spanlife.records.scales import RatingScale

DECK_AREA = "deck_area_m2"

NamedStarter = Annotated[StarterName, Tag("<name>")]
LISTED = Tag("<list>")
NAME_OR_LIST = Discriminator(lambda value: "<name>" if isinstance(value, str) else "<list>")


class RepairRequest(StockRequest):
    treatments: StarterName | Sequence[Treatment] | None = None
    """Each analysis narrows this."""
    condition_cost: MoneyByState | None = None
    """What a year in each worst state costs, for each unit of `size`. A state that is not listed costs 0.

    By default, that of the starter treatments if they are used, and otherwise nothing.
    """
    size: BridgeAmount | None = None
    """Of a bridge, in the unit that the costs are for. By default its deck area with starter treatments, and else 1."""
    discount_rate: DiscountRate = 0.04
    """A fraction a year, net of inflation: 0.04 is 4%."""

    def default_limit(self, component: str, scale: RatingScale) -> int:
        """The first poor state."""
        return condition_thresholds(scale, len(scale.states) - 1)[1]
