"""What the results of the repair policy and the repair programme share."""

from typing import TYPE_CHECKING, Self

from pydantic import PrivateAttr

from spanlife.core.analysis import AnalysisResult
from spanlife.core.schema import Output
from spanlife.decisions.repair.starters import StarterName
from spanlife.decisions.repair.terms import Terms, Work
from spanlife.deterioration.interface import ModelSummary

if TYPE_CHECKING:
    import polars as pl


class TreatmentUsed(Output):
    """A treatment as the analysis read it."""

    name: str
    """As in the tables."""
    restores: dict[str, str]
    """The state that each component is moved to."""
    when: dict[str, list[str]]
    """The states in which it may be used."""
    fixed_cost: float | None
    """Null where it comes from a column."""
    cost_per_unit: dict[str, float] | None
    """By worst state. Null where it comes from a column."""
    where_columns: list[str]
    """The columns that limit it."""


class RepairTerms(Output):
    """The states, treatments and costs that were used, whether given or assumed."""

    states: list[str]
    """From best to worst."""
    poor_states: list[str]
    """A bridge is poor when any component is in one of these."""
    starter: StarterName | None
    """The starter treatments that were used, if any. Their costs are assumed."""
    currency: str | None
    """Of the starter treatments."""
    treatments: list[TreatmentUsed]
    """In the order of the request."""
    condition_cost: dict[str, float]
    """By worst state, for a unit of size and a year."""

    @classmethod
    def of(cls, terms: Terms) -> Self:
        return cls(
            states=terms.labels,
            poor_states=terms.labels[terms.poor :],
            starter=terms.starter.name if terms.starter else None,
            currency=terms.starter.currency if terms.starter else None,
            treatments=[_used(work, terms) for work in terms.works],
            condition_cost=dict(zip(terms.labels, terms.condition_cost, strict=True)),
        )


def _used(work: Work, terms: Terms) -> TreatmentUsed:
    labels, price = terms.labels, work.cost_per_unit
    return TreatmentUsed(
        name=work.name,
        restores={name: labels[state] for name, state in work.restores.items()},
        when={name: [labels[state] for state in states] for name, states in work.when.items()},
        fixed_cost=work.fixed_cost if isinstance(work.fixed_cost, int | float) else None,
        cost_per_unit=dict(zip(labels, price, strict=True)) if isinstance(price, list) else None,
        where_columns=list(work.where),
    )


class RepairResult(AnalysisResult):
    terms: RepairTerms
    """The states, treatments and costs that were used."""
    models: dict[str, ModelSummary]
    """Of each component that has one."""

    _tables: "dict[str, pl.DataFrame]" = PrivateAttr()

    def with_tables(self, tables: "dict[str, pl.DataFrame]") -> Self:
        self._tables = tables
        return self

    def tables(self) -> "dict[str, pl.DataFrame]":
        return self._tables
