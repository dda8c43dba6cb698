"""How a request describes a treatment: what it restores, when it may be used, and what it costs."""

from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, model_validator

from spanlife.core.errors import InvalidInput
from spanlife.core.schema import Input, Money, Name, Rating
from spanlife.decisions.stock.columns import BridgeAmount, ValueFromColumn
from spanlife.decisions.stock.spec import MAX_COMPONENTS
from spanlife.messages import Message
from spanlife.records.scales import MAX_STATES

WORST, ALL = "worst", "all"
MAX_TREATMENTS = 20

StateList = Annotated[list[Rating], Field(min_length=1, max_length=MAX_STATES)]
MoneyByState = Annotated[dict[Rating, Money], Field(max_length=MAX_STATES)]


def _form_of_price(value: object) -> str:
    if isinstance(value, ValueFromColumn) or (isinstance(value, dict) and "column" in value):
        return "<column>"
    return _form_of_plain_price(value)


def _form_of_plain_price(value: object) -> str:
    return "<by state>" if isinstance(value, dict) else "<number>"


_Number = Annotated[Money, Tag("<number>")]
_ByState = Annotated[MoneyByState, Tag("<by state>")]


class _Treatment(Input):
    name: Name
    """As the tables are to show it."""
    restores: Annotated[dict[Name, Rating], Field(min_length=1, max_length=MAX_COMPONENTS)]
    """The state that each component is moved to, unless it is already better. `all` stands for every component."""
    when: Annotated[dict[Name, StateList], Field(max_length=MAX_COMPONENTS)] = {}
    """The states in which it may be used, of a component or of the `worst` one. Every entry must hold."""


class PolicyTreatment(_Treatment):
    """A repair or a replacement."""

    fixed_cost: Money = 0.0
    """For each bridge, whatever its size."""
    cost_per_unit: Annotated[_Number | _ByState, Discriminator(_form_of_plain_price)] = 0.0
    """For each unit of `size`: one number, or one for each worst state. A state that is not listed costs 0."""


class ValueRange(Input):
    """The numbers from `min` to `max`, both included."""

    min: float | None = None
    """No lower end by default."""
    max: float | None = None
    """No upper end by default."""

    @model_validator(mode="after")
    def _holds_a_number(self) -> Self:
        ends = [end for end in (self.min, self.max) if end is not None]
        if not ends or ends != sorted(ends):
            raise InvalidInput(Message("repair.empty_range"))
        return self


Values = Annotated[
    Annotated[Annotated[list[bool | Rating], Field(min_length=1, max_length=1000)], Tag("<values>")]
    | Annotated[ValueRange, Tag("<range>")],
    Discriminator(lambda value: "<range>" if isinstance(value, dict | ValueRange) else "<values>"),
]


class ProgrammeTreatment(_Treatment):
    """A repair or a replacement, which may be limited by a column of the inspections and priced from one."""

    fixed_cost: BridgeAmount = 0.0
    """For each bridge, whatever its size."""
    cost_per_unit: Annotated[
        _Number | _ByState | Annotated[ValueFromColumn, Tag("<column>")], Discriminator(_form_of_price)
    ] = 0.0
    """For each unit of `size`: one number, one for each worst state (0 if it is not listed), or one from a column."""
    where: Annotated[dict[Name, Values], Field(max_length=20)] = {}
    """By column, the values or the range that a bridge must have. A bridge with no value does not qualify."""


Treatment = PolicyTreatment | ProgrammeTreatment
