"""An element of a bridge: its fragility or its nested damage states, what its damage costs, and how it ages."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from spanlife.core.errors import InvalidInput, repeats
from spanlife.core.schema import Input, Money, Name
from spanlife.deterioration.spec import DeteriorationSpec
from spanlife.messages import Message
from spanlife.seismic.hazard_spec import Shaking

MAX_COV = 5.0
MAX_SIGMA_LN = 1.8
MAX_CLOSURE_MONTHS = 1200.0
MAX_DAMAGE_STATES = 10

Cov = Annotated[float, Field(ge=0, le=MAX_COV)]
SigmaLn = Annotated[float, Field(ge=0, le=MAX_SIGMA_LN)]
Months = Annotated[float, Field(ge=0, le=MAX_CLOSURE_MONTHS)]


def refuse_repeats(names: Iterable[str], what: Message, *field: str) -> None:
    if repeated := repeats(names):
        raise InvalidInput(Message("seismic.duplicate", what=what, names=repeated), *field)


class CapacityAgeing(Input):
    """How an element loses capacity with age."""

    model: DeteriorationSpec
    """How it moves through its condition states."""
    worst_capacity_ratio: Annotated[float, Field(ge=0.001, le=1)]
    """The median in the last state over that in the first. It falls in equal steps between them."""


class LimitState(NamedTuple):
    """One fragility curve, with the whole cost of the damage that it stands for."""

    median: float
    cov: float
    restoration_cost: float
    closure_months: float


class _Damage(Input):
    """What an element with one fragility and a damage state share."""

    name: Name
    """It must differ from the others in its list."""
    median: Shaking | None = None
    """The shaking that causes this damage one time in two when the element is new, in `intensity_unit`."""
    cov: Cov | None = None
    """The coefficient of variation of the capacity, whose logarithm has the variance ln(1 + cov²)."""
    sigma_ln: SigmaLn | None = None
    """In place of `cov`: the standard deviation of the capacity's natural logarithm, which Hazus calls β."""
    restoration_cost: Money = 0.0
    """The whole cost of restoring the element from this damage."""
    closure_months: Months = 0.0
    """How long this damage closes the bridge."""
    median_retrofitted: Shaking | None = None
    """After a retrofit, which also makes the element new. Without this it keeps its median, and goes on ageing."""
    cov_retrofitted: Cov | None = None
    """As before the retrofit by default."""
    sigma_ln_retrofitted: SigmaLn | None = None
    """In place of `cov_retrofitted`."""
    restoration_cost_retrofitted: Money | None = None
    """As before the retrofit by default."""
    closure_months_retrofitted: Months | None = None
    """As before the retrofit by default."""

    def _check_fragility(self) -> None:
        if self.median is None:
            raise InvalidInput(Message("seismic.no_median"), "median")
        if (self.cov is None) == (self.sigma_ln is None):
            raise InvalidInput(Message("seismic.cov_or_sigma"), "cov")
        if self.cov_retrofitted is not None and self.sigma_ln_retrofitted is not None:
            raise InvalidInput(Message("seismic.cov_or_sigma"), "cov_retrofitted")

    def limit_state(self, *, retrofitted: bool) -> LimitState:
        cov = _cov(self.cov, self.sigma_ln)
        assert self.median is not None
        assert cov is not None
        before = LimitState(self.median, cov, self.restoration_cost, self.closure_months)
        if not retrofitted:
            return before
        cov = _cov(self.cov_retrofitted, self.sigma_ln_retrofitted)
        after = self.median_retrofitted, cov, self.restoration_cost_retrofitted, self.closure_months_retrofitted
        return LimitState(*(old if new is None else new for old, new in zip(before, after, strict=True)))


def _cov(cov: float | None, sigma_ln: float | None) -> float | None:
    return cov if sigma_ln is None else math.sqrt(math.expm1(sigma_ln**2))


class DamageState(_Damage):
    """One degree of damage. Its fragility is the chance of reaching it or a worse one, as in Hazus and OpenQuake."""

    median: Shaking
    """The shaking that causes this damage or worse one time in two when the element is new, in `intensity_unit`."""

    @model_validator(mode="after")
    def _has_a_fragility(self) -> Self:
        self._check_fragility()
        return self


class SeismicElement(_Damage):
    """A part that an earthquake can damage. Give it one lognormal fragility and its costs, or `damage_states`."""

    damage_states: Annotated[list[DamageState], Field(max_length=MAX_DAMAGE_STATES)] = []
    """From the slightest to the worst, each with its own fragility and costs."""
    deteriorates: bool = False
    """Whether its medians fall with age, by the request's `deterioration`. Either of the next two implies it."""
    deterioration: CapacityAgeing | None = None
    """Its own ageing, in place of the request's."""
    deterioration_model: Name | None = None
    """The same, as a name in the request's `deterioration_models`."""

    @property
    def damages(self) -> list[DamageState] | list[Self]:
        """Its damage states, or else itself."""
        return self.damage_states or [self]

    @property
    def renewed_by_retrofit(self) -> bool:
        return any(damage.median_retrofitted is not None for damage in self.damages)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.deterioration and self.deterioration_model:
            raise InvalidInput(Message("seismic.two_deteriorations"), "deterioration_model")
        if self.deterioration or self.deterioration_model:
            self.deteriorates = True
        if self.damage_states:
            self._check_states()
        else:
            self._check_fragility()
        return self

    def _check_states(self) -> None:
        for name, field in _Damage.model_fields.items():
            if name != "name" and getattr(self, name) != field.default:
                raise InvalidInput(Message("seismic.beside_damage_states"), name)
        names = [state.name for state in self.damage_states]
        refuse_repeats(names, Message("seismic.duplicate.damage_state"), "damage_states")
        for suffix in ("", "_retrofitted"):
            states = [state.limit_state(retrofitted=bool(suffix)) for state in self.damage_states]
            for index, (milder, worse) in enumerate(pairwise(states), 1):
                for name in ("median", "restoration_cost", "closure_months"):
                    if getattr(worse, name) < getattr(milder, name):
                        message = Message(
                            "seismic.states_out_of_order", state=names[index], milder=names[index - 1], field=name
                        )
                        raise InvalidInput(message, "damage_states", index, name + suffix)
