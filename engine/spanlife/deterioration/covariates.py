"""Covariates as the terms of a regression: numbers, logarithms, and indicators of categories."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

from spanlife.core.arrays import Floats
from spanlife.core.deferred import np, pl
from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.core.schema import Input, Name, Rating
from spanlife.deterioration.samples import Sample
from spanlife.deterioration.summary import FittedCovariate
from spanlife.messages import Message
from spanlife.records.attributes import MAX_ATTRIBUTE_SIZE, usable
from spanlife.records.scales import MAX_STATES

MAX_CATEGORIES = 60
MAX_COVARIATES = 30

CovariateValues = Annotated[
    dict[
        Name,
        Annotated[float, Field(ge=-MAX_ATTRIBUTE_SIZE, le=MAX_ATTRIBUTE_SIZE)]
        | Annotated[str, StringConstraints(max_length=400)],
    ],
    Field(max_length=MAX_COVARIATES),
]


class Covariate(Input):
    """A column of the inspections that acts on the logarithm of the hazards."""

    name: Name
    """The column."""
    states: Annotated[list[Rating], Field(min_length=1, max_length=MAX_STATES)] | None = None
    """The labels of the states whose hazards it acts on. All by default."""
    shared: bool = False
    """Whether those states share one coefficient."""
    log: bool = False
    """Whether to use its natural logarithm."""
    categorical: bool = False
    """Whether its numbers are codes of categories. A column of text is always categorical."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.log and self.categorical:
            raise InvalidInput(Message("covariate.log_of_category"))
        if self.name == "*" or (self.name.startswith("^") and self.name.endswith("$")):
            raise InvalidInput(Message("covariate.name_is_pattern"), "name")
        return self


def complete_pairs(sample: Sample, covariates: Sequence[Covariate]) -> Sample:
    """The pairs that have every covariate."""
    for index, covariate in enumerate(covariates):
        given = sample.rows[covariate.name]
        column = usable(given, categorical=covariate.categorical or not given.dtype.is_numeric(), log=covariate.log)
        value = Message("noun.positive_value") if covariate.log else Message("noun.value")
        if sample.size and column.is_null().all():
            raise InvalidInput(
                Message("covariate.always_missing", value=value, name=covariate.name), "covariates", index
            )
        sample = sample.with_rows(sample.rows.with_columns(column)).without(
            "missing_covariate",
            pl.selectors.by_name(covariate.name).is_null(),
            Message("excluded.missing_covariate", value=value, name=covariate.name),
        )
    return sample


def summarise(covariate: Covariate, rows: pl.DataFrame) -> FittedCovariate:
    """A covariate's range and typical value in `rows`. Refuses one that never varies."""
    name, column = covariate.name, rows[covariate.name]
    if (column == column[0]).all():
        raise InvalidInput(Message("covariate.constant", name=name, value=column[0]))
    if column.dtype == pl.String:
        totals = pl.DataFrame({"category": column, "count": rows["count"]}).group_by("category").sum()
        found = totals.sort("count", "category", descending=[True, False])["category"].to_list()
        if len(found) > MAX_CATEGORIES:
            raise LimitExceeded(
                Message("covariate.too_many_categories", name=name, count=len(found), found=found, limit=MAX_CATEGORIES)
            )
        return FittedCovariate(name=name, categories=[found[0], *sorted(found[1:])], typical=found[0], value=found[0])
    values = column.to_numpy()
    low, high, typical = values.min(), values.max(), median(values, rows["count"].to_numpy())
    return FittedCovariate(name=name, log=covariate.log, minimum=low, maximum=high, typical=typical, value=typical)


def median(values: Floats, counts: Floats) -> float:
    """Unlike the mean, it stays among ordinary assets when one value is wild."""
    return float(np.quantile(values, 0.5, weights=counts, method="inverted_cdf"))


def term_values(covariates: Sequence[FittedCovariate], rows: pl.DataFrame) -> Floats:
    """[term, row], the intercept's 1 first. Every row must have usable values."""
    terms = np.ones((1 + sum(len(covariate.terms) for covariate in covariates), rows.height))
    term = 1
    for covariate in covariates:
        column = rows[covariate.name]
        if covariate.categories is None:
            terms[term] = (column.log() if covariate.log else column).to_numpy()
        else:
            for offset, category in enumerate(covariate.categories[1:]):
                terms[term + offset] = (column == category).to_numpy()
        term += len(covariate.terms)
    return terms
