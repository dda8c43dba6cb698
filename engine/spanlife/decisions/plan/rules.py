"""Caps on the intervals of some bridges, and the rules by which a caller sets their own."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.core.datasets import Dataset
from spanlife.core.deferred import np, pl
from spanlife.core.errors import InvalidInput, located
from spanlife.core.notices import Notice, warning
from spanlife.core.schema import Input, Name, Rating
from spanlife.decisions.stock.columns import require_column
from spanlife.decisions.stock.scope import Scope, state_index
from spanlife.decisions.stock.spec import MAX_COMPONENTS
from spanlife.messages import Message
from spanlife.records.attributes import MAX_ATTRIBUTE_SIZE, usable
from spanlife.records.condition import severity_of
from spanlife.records.scales import RatingScale
from spanlife.records.stock import Stock

MAX_MONTHS = 600

Months = Annotated[int, Field(ge=1, le=MAX_MONTHS)]
_Values = Annotated[list[bool | Rating], Field(min_length=1, max_length=200)]
_Number = Annotated[float, Field(ge=-MAX_ATTRIBUTE_SIZE, le=MAX_ATTRIBUTE_SIZE)]
_COMPARISONS = {"below": operator.lt, "at_most": operator.le, "at_least": operator.ge, "above": operator.gt}


@dataclass(frozen=True)
class Cap:
    name: str
    months: int
    bridges: Flags
    """Those of the stock that it applies to."""


class IntervalRule(Input):
    """A cap on the interval of each bridge that meets all of the rule's tests."""

    max_months: Months
    """The longest interval that those bridges may have."""
    name: Annotated[str, StringConstraints(pattern=r"^[^,]+$", max_length=100)] | None = None
    """What `cap_reasons` calls it. `rule_1`, `rule_2` and so on by default."""
    state_or_worse: Rating | None = None
    """Tests for a component in this state, or a worse one. A rating stands for its whole state."""
    rating_or_worse: Rating | None = None
    """Tests for a component with this rating, or a worse one, telling apart the ratings within a state."""
    components: Annotated[list[Name], Field(min_length=1, max_length=MAX_COMPONENTS)] | None = None
    """The components that those two tests look at. All that are rated, by default."""
    column: Name | None = None
    """A column of the inspections, whose latest value the next six fields test."""
    one_of: _Values | None = None
    """The value is one of these."""
    not_one_of: _Values | None = None
    """The value is none of these."""
    below: _Number | None = None
    """The value is less than this."""
    at_most: _Number | None = None
    """The value is this or less."""
    at_least: _Number | None = None
    """The value is this or more."""
    above: _Number | None = None
    """The value is more than this."""
    caps_missing: bool = True
    """Whether a bridge with no usable value in `column` counts as meeting the test, which is the safe side."""

    @model_validator(mode="after")
    def _tests_something(self) -> Self:
        tests_column = any(getattr(self, test) is not None for test in ("one_of", "not_one_of", *_COMPARISONS))
        if tests_column != (self.column is not None):
            raise InvalidInput(Message("rule.column_and_test"), "column")
        if not self._tests_ratings and (self.components or not tests_column):
            raise InvalidInput(Message("rule.no_test"), "state_or_worse")
        return self

    @property
    def _tests_ratings(self) -> bool:
        return self.state_or_worse is not None or self.rating_or_worse is not None

    def looks_at(self, component: str) -> bool:
        return self._tests_ratings and component in (self.components or [component])

    def check_against(self, dataset: Dataset, scope: Scope, modelled: Sequence[str]) -> None:
        known = sorted({*(component.name for component in scope.components), *modelled})
        if unknown := [name for name in self.components or () if name not in known]:
            raise InvalidInput(Message("plan.rule_component", names=unknown, known=known), "components")
        for component in scope.components:
            if component.scale is not None and self.looks_at(component.name):
                self._least_severity(component.name, component.scale, scope.warnings)
        if self.column is not None:
            require_column(dataset, self.column, "column")
            self._check_values(dataset.rows[self.column].drop_nulls().unique(), scope.warnings)

    def _check_values(self, found: pl.Series, warnings: list[Notice]) -> None:
        if (
            any(getattr(self, test) is not None for test in _COMPARISONS)
            and usable(found, categorical=False, log=False).is_null().all()
        ):
            raise InvalidInput(Message("rule.not_numbers", column=self.column), "column")
        keys = set(_keys(found))
        if unseen := [value for value in (*(self.one_of or ()), *(self.not_one_of or ())) if _key(value) not in keys]:
            warnings.append(warning("rule_value_unseen", column=self.column, values=unseen, found=found.sort()))

    def _least_severity(self, component: str, scale: RatingScale, warnings: list[Notice]) -> float:
        least, remedy = 0.0, Message("plan.rule_remedy")
        if self.state_or_worse is not None:
            with located("state_or_worse"):
                least = state_index(self.state_or_worse, component, scale, remedy, warnings)
        if self.rating_or_worse is not None:
            with located("rating_or_worse"):
                state_index(self.rating_or_worse, component, scale, remedy, [])
            least = max(
                least,
                severity_of(self.rating_or_worse, scale)
                if scale.index_of(self.rating_or_worse) is not None
                else scale.labels.index(self.rating_or_worse),
            )
        return least

    def cap(self, stock: Stock, number: int) -> Cap:
        meets = np.full(stock.size, not self._tests_ratings)
        for ratings in stock.components:
            if ratings.scale is not None and self.looks_at(ratings.name):
                meets |= stock.severity(ratings) >= self._least_severity(ratings.name, ratings.scale, [])
        if self.column is not None:
            meets &= self._meets_column_tests(stock, self.column)
        return Cap(self.name or f"rule_{number}", self.max_months, meets)

    def _meets_column_tests(self, stock: Stock, column: str) -> Flags:
        keys, numbers = _keys(stock.latest(column)), stock.numbers(column)
        meets, missing = np.ones(stock.size, dtype=bool), keys.is_null().to_numpy()
        for values, wanted in ((self.one_of, True), (self.not_one_of, False)):
            if values is not None:
                meets &= keys.is_in([_key(value) for value in values]).fill_null(False).to_numpy() == wanted
        for test, compare in _COMPARISONS.items():
            if (bound := getattr(self, test)) is not None:
                meets, missing = meets & compare(numbers, bound), np.isnan(numbers)
        return np.where(missing, self.caps_missing, meets)


def _key(value: bool | str) -> str:
    return str(value).lower()


def _keys(values: pl.Series) -> pl.Series:
    return usable(values, categorical=True, log=False).str.normalize("NFKC").str.to_lowercase()


def tightest(caps: Sequence[Cap], bridges: Ints) -> tuple[Floats, pl.Series]:
    """For each of `bridges`: the months that it may have, infinite with no cap, and the names of the caps at that."""
    months = np.full(len(bridges), np.inf)
    for cap in caps:
        np.minimum(months, cap.months, out=months, where=cap.bridges[bridges])
    names = pl.repeat("", len(bridges), eager=True)
    for cap in caps:
        names += pl.Series(["", f", {cap.name}"]).gather((cap.bridges[bridges] & (months == cap.months)).astype(int))
    return months, names.str.strip_prefix(", ").replace("", None)
