"""Where a fitted model's data come from: a dataset or inline rows, read on a rating scale."""

import re
from typing import TYPE_CHECKING, Annotated, ClassVar

from pydantic import Field, PrivateAttr, StringConstraints
from pydantic_core import to_json

from spanlife.core.datasets import Dataset, Kind, ReadOptions
from spanlife.core.errors import Fault, InvalidInput, listing, located
from spanlife.core.notices import Notice
from spanlife.core.references import DATASET, ROWS, DatasetRef, by_shape
from spanlife.core.schema import Input, Name
from spanlife.deterioration.scales import RatingScale, States, default_scale, scale_of
from spanlife.readers.reading import read_file

if TYPE_CHECKING:
    import polars as pl

MAX_INLINE_ROWS = 100_000
SEEN_ONCE = (
    "No asset was inspected twice, so there are no pairs. Append another year's inspections, or fit this one survey "
    "by `aggregate` or `transition_years`, which need `year_built`."
)


def holds_pairs(rows: "pl.DataFrame") -> bool:
    return {"from_rating", "to_rating"} <= set(rows.columns)


class CountsRef(DatasetRef):
    kind: ClassVar[Kind] = "counts"


class InspectionsRef(DatasetRef):
    kind: ClassVar[Kind] = "inspections"


_Text = Annotated[str, StringConstraints(max_length=400)]
_Row = Annotated[dict[_Text, _Text | bool | int | float | None], Field(min_length=1, max_length=200)]
_Rows = Annotated[list[_Row], Field(min_length=1, max_length=MAX_INLINE_ROWS), ROWS]
_EXPECTED = 'a list of rows, or {"dataset": name}.'
Counts = Annotated[_Rows | Annotated[CountsRef, DATASET], by_shape(_EXPECTED)]
Inspections = Annotated[_Rows | Annotated[InspectionsRef, DATASET], by_shape(_EXPECTED)]


def _read_rows(rows: _Rows, kind: Kind) -> Dataset:
    """As an upload would be read, but as strictly as the rest of a request, and with errors that point into it."""
    try:
        dataset = read_file(to_json(rows), kind, ReadOptions())
    except InvalidInput as error:
        at_rows = [
            Fault(numbered[2], (int(numbered[1]) - 1, *filter(None, [fault.column])))
            for fault in error.faults
            if (numbered := re.fullmatch(r"Row (\d+): (.*)", fault.message))
        ]
        raise type(error).of(at_rows or error.faults) from None
    for warning in dataset.report.warnings:
        if warning.code == "columns_ignored":
            raise InvalidInput(f"{warning.message} Remove them, or correct their names.")
    return dataset


class FittedSpec(Input):
    """What every model that is fitted to ratings takes."""

    states: States | None = None
    """From best to worst, or a scale's name. By default, the named scale that the ratings are on."""
    component: Name | None = None
    """Which component's ratings to fit, where the inspections hold several."""

    _inline: Dataset | None = PrivateAttr(None)

    @property
    def source(self) -> tuple[str, Kind, Counts | Inspections]:
        """The field that holds the data, their kind, and its value."""
        raise NotImplementedError

    @property
    def has_single_ratings(self) -> bool:
        """False where the data are only totals by rating, which can be neither resampled nor drawn by age."""
        return True

    @property
    def dataset(self) -> Dataset:
        field, kind, given = self.source
        if isinstance(given, DatasetRef):
            return given.data
        if self._inline is None:
            with located(field):
                self._inline = _read_rows(given, kind)
        return self._inline

    def rows(self) -> "pl.DataFrame":
        """Of the chosen component."""
        rows = self.dataset.rows
        found = rows["component"].drop_nulls().unique().sort().to_list() if "component" in rows.columns else []
        if self.component is None:
            if len(found) > 1:
                raise InvalidInput(f"The data rate several components; choose one of {listing(found)}.", "component")
            return rows
        if self.component not in found:
            remedy = f"choose one of {listing(found)}" if found else "they name none, so leave this field out"
            raise InvalidInput(f"The data have no component '{self.component}'; {remedy}.", "component")
        return rows.filter(component=self.component)

    def ratings(self) -> set[str]:
        rows = self.rows()
        columns = ("from_rating", "to_rating") if holds_pairs(rows) else ("rating",)
        return {rating for name in columns for rating in rows[name].unique()}

    def scale_and_warnings(self) -> tuple[RatingScale, list[Notice]]:
        if self.states is not None:
            return scale_of(self.states), []
        return default_scale(self.ratings(), self.dataset.report.format)

    @property
    def scale(self) -> RatingScale:
        return self.scale_and_warnings()[0]

    def check(self) -> None:
        self.scale.indices(self.ratings())
