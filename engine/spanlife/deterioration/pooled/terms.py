"""Covariates as the terms of the stock's regression. A value that is not known counts as the average one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.deterioration.pooled.attributes import YEAR
from spanlife.deterioration.stock_summary import Categories, Quantity
from spanlife.records.attributes import MAX_ATTRIBUTE_SIZE, usable

Covariate = Categories | Quantity


def width_of(covariate: Covariate) -> int:
    return len(covariate.categories) if isinstance(covariate, Categories) else 1


def placed(covariates: Sequence[Covariate]) -> Iterator[tuple[Covariate, slice]]:
    """Each with the place of its terms. The intercept's is 0."""
    first = 1
    for covariate in covariates:
        yield covariate, slice(first, first + width_of(covariate))
        first += width_of(covariate)


def term_names(covariates: Sequence[Covariate]) -> list[tuple[str, str | None]]:
    categories = [c.categories if isinstance(c, Categories) else [None] for c in covariates]
    return [("", None), *((c.name, each) for c, own in zip(covariates, categories, strict=True) for each in own)]


def as_text(column: pl.Series) -> pl.Series:
    return usable(column, categorical=True, log=False)


def as_numbers(frame: pl.DataFrame, name: str, *, years_since: bool) -> Floats:
    """NaN where there is none."""
    values = frame.get_column(name).cast(pl.Float64, strict=False).to_numpy()
    values = np.where(np.abs(values) <= MAX_ATTRIBUTE_SIZE, values, np.nan)
    if not years_since:
        return values
    elapsed = frame[YEAR].to_numpy() - values
    return np.where(elapsed >= 0, elapsed, np.nan)


def transformed(quantity: Quantity, values: Floats) -> Floats:
    held = np.clip(values, quantity.minimum, quantity.maximum)
    return np.asarray(held if quantity.log_offset is None else np.log(held + quantity.log_offset))


@dataclass(frozen=True)
class Coded:
    """Some components' covariates. That takes far less memory than their terms."""

    covariates: Sequence[Covariate]
    values: list[Floats]
    """Of each covariate: the term of a quantity, or the index of a category. NaN where it is not known."""
    size: int

    @classmethod
    def of(cls, covariates: Sequence[Covariate], frame: pl.DataFrame, states: Ints) -> "Coded":
        values = []
        for covariate in covariates:
            if isinstance(covariate, Categories):
                text = as_text(frame.get_column(covariate.name)).cast(pl.Enum(covariate.categories), strict=False)
                values.append(text.to_physical().cast(pl.Float32).to_numpy())
            else:
                numbers = transformed(covariate, as_numbers(frame, covariate.name, years_since=covariate.years_since))
                values.append(((numbers - np.array(covariate.centres)[states]) / covariate.spread).astype(np.float32))
        return cls(covariates, values, len(states))

    def take(self, rows: Ints) -> "Coded":
        return Coded(self.covariates, [values[rows] for values in self.values], len(rows))

    def unknown(self) -> Flags:
        """[row, covariate]."""
        return np.isnan(np.reshape(self.values, (len(self.values), self.size))).T

    def terms(self) -> Floats:
        """[row, term], in single precision, which halves the time of all that follows."""
        terms = np.empty((1 + sum(map(width_of, self.covariates)), self.size), dtype=np.float32)
        terms[0] = 1
        for (covariate, place), values in zip(placed(self.covariates), self.values, strict=True):
            known = ~np.isnan(values)
            if isinstance(covariate, Categories):
                np.multiply(-np.array(covariate.shares, dtype=np.float32)[:, None], known, out=terms[place])
                rows = np.flatnonzero(known)
                terms[place.start + values[rows].astype(np.intp), rows] += 1
            else:
                terms[place] = np.where(known, values, 0)
        return terms.T  # type: ignore[return-value]
