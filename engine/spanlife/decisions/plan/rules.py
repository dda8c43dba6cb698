"""The caller's own caps on the intervals of some bridges."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from spanlife.core.arrays import Floats
from spanlife.core.deferred import np
from spanlife.core.errors import InvalidInput, located
from spanlife.core.schema import Input, Name, Rating
from spanlife.decisions.stock.scope import Scope, state_index
from spanlife.decisions.stock.spec import MAX_COMPONENTS
from spanlife.messages import Message
from spanlife.records.stock import Stock

MAX_MONTHS = 600

Months = Annotated[int, Field(ge=1, le=MAX_MONTHS)]


class IntervalRule(Input):
    """A cap on the interval of a bridge that has a component in a poor state."""

    state_or_worse: Rating
    """A state's label, or a rating."""
    max_months: Months
    components: Annotated[list[Name], Field(min_length=1, max_length=MAX_COMPONENTS)] | None = None
    """The components that it looks at. All that are rated, by default."""

    def looks_at(self, component: str) -> bool:
        return component in (self.components or [component])


@dataclass(frozen=True)
class Cap:
    component: str
    state: int
    months: int


def caps_of(rules: Sequence[IntervalRule], scope: Scope, modelled: Sequence[str]) -> list[Cap]:
    known, caps = sorted({*(component.name for component in scope.components), *modelled}), []
    remedy = Message("plan.rule_remedy")
    for index, rule in enumerate(rules):
        if unknown := [name for name in rule.components or () if name not in known]:
            message = Message("plan.rule_component", names=unknown, known=known)
            raise InvalidInput(message, "rules", index, "components")
        for component in scope.components:
            if component.scale is not None and rule.looks_at(component.name):
                with located("rules", index, "state_or_worse"):
                    state = state_index(rule.state_or_worse, component.name, component.scale, remedy, scope.warnings)
                caps.append(Cap(component.name, state, rule.max_months))
    return caps


def months_allowed_by(caps: Sequence[Cap], stock: Stock) -> Floats:
    """For each bridge of the stock. Infinite where no cap applies."""
    months, states = np.full(stock.size, np.inf), {ratings.name: ratings.state for ratings in stock.components}
    for cap in caps:
        np.minimum(months, cap.months, out=months, where=states[cap.component] >= cap.state)
    return months
