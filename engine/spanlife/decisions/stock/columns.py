"""A number for each bridge: the same for all, or taken from a column of the inspections."""

from __future__ import annotations

from typing import Annotated

from pydantic import Discriminator, Field, Tag

from spanlife.core.arrays import Flags, Floats
from spanlife.core.datasets import Dataset
from spanlife.core.deferred import np, pl
from spanlife.core.errors import InvalidInput
from spanlife.core.schema import Input, Money, Name, Probability, Rating
from spanlife.messages import Message
from spanlife.records.attributes import usable
from spanlife.records.histories import NOT_ATTRIBUTES

MAX_AMOUNT = 1e18


class ValueFromColumn(Input):
    """A number for each bridge: the latest that its inspections give in a column."""

    column: Name
    """Its name in the dataset, such as `traffic`."""
    values: Annotated[dict[Rating, Money], Field(min_length=1, max_length=1000)] | None = None
    """For a column of classes, the number that each class stands for."""
    factor: Annotated[float, Field(gt=0, le=MAX_AMOUNT)] = 1.0
    """Multiplies the bridge's number, as when a cost is so much for each vehicle."""
    default: Money | None = None
    """For a bridge with no value, or of a class not in `values`. Without it, such a bridge is unplanned."""


_NUMBER, _COLUMN = Tag("<number>"), Tag("<column>")
_BY_FORM = Discriminator(lambda value: _COLUMN.tag if isinstance(value, dict | ValueFromColumn) else _NUMBER.tag)
BridgeAmount = Annotated[Annotated[Money, _NUMBER] | Annotated[ValueFromColumn, _COLUMN], _BY_FORM]
BridgeProbability = Annotated[Annotated[Probability, _NUMBER] | Annotated[ValueFromColumn, _COLUMN], _BY_FORM]


def column_values(cells: pl.Series, given: ValueFromColumn, largest: float) -> tuple[Floats, Flags]:
    """The numbers, with NaN for those that cannot serve, and which bridges had none."""
    if given.values is not None:
        classes = usable(cells, categorical=True, log=False).str.normalize("NFKC")
        cells = classes.replace_strict(given.values, default=None, return_dtype=pl.Float64)
    missing = cells.is_null().to_numpy()
    numbers = usable(cells, categorical=False, log=False).to_numpy() * given.factor
    numbers[~((numbers >= 0) & (numbers <= largest))] = np.nan
    if given.default is not None:
        numbers[missing] = given.default
    return numbers, missing


def attribute_columns(dataset: Dataset) -> list[str]:
    return [name for name in dataset.rows.columns if name not in NOT_ATTRIBUTES]


def require_column(dataset: Dataset, column: str, *field: str | int) -> None:
    if column not in (known := attribute_columns(dataset)):
        raise InvalidInput(Message("stock.unknown_column", column=column, known=known), *field)
