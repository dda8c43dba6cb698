"""Where a fitted model's data come from: a dataset or inline rows, read on a rating scale."""

from __future__ import annotations

from typing import Annotated, ClassVar

from pydantic import Field, PrivateAttr, StringConstraints
from pydantic_core import to_json

from spanlife.core.datasets import Dataset, Kind, ReadOptions
from spanlife.core.deferred import pl
from spanlife.core.errors import Fault, InvalidInput, located
from spanlife.core.notices import Notice
from spanlife.core.references import DATASET, ROWS, DatasetRef, by_shape
from spanlife.core.schema import Input, Name
from spanlife.messages import Message
from spanlife.readers.reading import read_file
from spanlife.records.histories import Histories, holds_pairs
from spanlife.records.scales import RatingScale, States, default_scale, scale_of

MAX_INLINE_ROWS = 100_000


class CountsRef(DatasetRef):
    kind: ClassVar[Kind] = "counts"


class InspectionsRef(DatasetRef):
    kind: ClassVar[Kind] = "inspections"


_Text = Annotated[str, StringConstraints(max_length=400)]
_Row = Annotated[dict[_Text, _Text | bool | int | float | None], Field(min_length=1, max_length=200)]
_Rows = Annotated[list[_Row], Field(min_length=1, max_length=MAX_INLINE_ROWS), ROWS]
_EXPECTED = Message("shape.rows_or_dataset")
Counts = Annotated[_Rows | Annotated[CountsRef, DATASET], by_shape(_EXPECTED)]
Inspections = Annotated[_Rows | Annotated[InspectionsRef, DATASET], by_shape(_EXPECTED)]


def read_rows(rows: _Rows, kind: Kind) -> Dataset:
    """As an upload would be read, but as strictly as the rest of a request, and with errors that point into it."""
    try:
        dataset = read_file(to_json(rows), kind, ReadOptions())
    except InvalidInput as error:
        at_rows = [
            Fault(Message.restore(inner["id"], inner["params"]), (row - 1, *filter(None, [fault.column])))
            for fault in error.faults
            if fault.message.id == "reader.in_row"
            for row, inner in [(fault.message.params["row"], fault.message.params["message"])]
        ]
        raise type(error).of(at_rows or error.faults) from None
    for notice in dataset.report.warnings:
        if notice.code == "columns_ignored" and notice.message_id:
            ignored = Message.restore(notice.message_id, notice.params)
            raise InvalidInput(Message("rows.unknown_fields", ignored=ignored))
    return dataset


class RatingsSource(Input):
    """The part of a request that names the ratings to fit a model to."""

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
                self._inline = read_rows(given, kind)
        return self._inline

    def rows(self) -> pl.DataFrame:
        """Of the chosen component."""
        rows = self.dataset.rows
        found = rows["component"].drop_nulls().unique().sort().to_list() if "component" in rows.columns else []
        if self.component is None:
            if len(found) > 1:
                raise InvalidInput(Message("rows.several_components", found=found), "component")
            return rows
        if not found:
            raise InvalidInput(Message("rows.no_components", name=self.component), "component")
        if self.component not in found:
            raise InvalidInput(Message("rows.unknown_component", name=self.component, found=found), "component")
        return rows.filter(component=self.component)

    def ratings(self) -> set[str]:
        rows = self.rows()
        columns = ("from_rating", "to_rating") if holds_pairs(rows) else ("rating",)
        return {rating for name in columns for rating in rows[name].unique()}

    def scale_and_warnings(self) -> tuple[RatingScale, list[Notice]]:
        if self.states is not None:
            return scale_of(self.states), []
        return default_scale(self.ratings(), self.dataset.report.format, self.dataset.report.columns.get("rating", ""))

    @property
    def scale(self) -> RatingScale:
        return self.scale_and_warnings()[0]

    def histories(self) -> Histories:
        scale, assumed = self.scale_and_warnings()
        return Histories(self.dataset.rows, scale, self.component, (*self.dataset.report.warnings, *assumed))

    def check(self) -> None:
        self.scale.indices(self.ratings())
