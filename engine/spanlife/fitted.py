"""`spanlife.fit`: a deterioration model that a notebook can predict from."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any
from warnings import warn

from pydantic import Field

from spanlife.core.datasets import Dataset
from spanlife.core.deferred import np, pl
from spanlife.core.errors import InvalidInput
from spanlife.core.json_input import load_json
from spanlife.core.notices import Notice
from spanlife.core.schema import Input, Rating
from spanlife.core.validation import parse
from spanlife.execution import Outcome
from spanlife.library import File, read_dataset, request_json, run
from spanlife.messages import Message

if TYPE_CHECKING:
    from spanlife.deterioration.interface import Model

Ratings = Dataset | File | Sequence[File]


class _Question(Input):
    years: Annotated[list[Annotated[float, Field(ge=0, le=200)]], Field(min_length=1, max_length=500)]
    limit_state: Rating | None
    as_of: date | None


def fit(inspections: Ratings, method: str = "stock", *, prior: FittedModel | None = None, **model: Any) -> FittedModel:
    """Fits a deterioration model to a Dataset, a file, or files to append in turn.

    Other arguments are the method's fields in `deterioration-fit`, such as `states`. `prior` is a larger stock's model.
    """
    data = _dataset(inspections)
    request = {"method": method, "inspections": {"dataset": "inspections"}, **model}
    if prior is not None:
        request["prior"] = {"job_id": "prior"}
    jobs = {"prior": prior.outcome} if prior else None
    return FittedModel(run("deterioration-fit", {"model": request}, datasets={"inspections": data}, jobs=jobs), data)


@dataclass(frozen=True, repr=False)
class FittedModel:
    """What `fit` returns."""

    outcome: Outcome
    """Of `deterioration-fit`, with its tables and report. `run` takes it in `jobs`."""
    inspections: Dataset
    """That it was fitted to."""

    def __repr__(self) -> str:
        model = self.outcome.result["model"]
        return f"<FittedModel {model['method']}: states {', '.join(model['states'])}; warnings: {len(self.warnings)}>"

    @property
    def warnings(self) -> list[str]:
        return [warning["message"] for warning in self.outcome.result["warnings"]]

    @property
    def effects(self) -> pl.DataFrame:
        """Of the method `stock`: how many times as fast deterioration is with each covariate."""
        return self.outcome.tables["effects"]

    def predict(
        self,
        inspections: Ratings | None = None,
        *,
        years: float | Sequence[float] = (1, 2, 5),
        limit_state: str | int | None = None,
        as_of: date | str | None = None,
    ) -> pl.DataFrame:
        """Each bridge's chance of having a component at or past `limit_state` (the last by default), with no repair.

        There is a row for each bridge of `inspections` (those fitted, by default) and each of `years`, which count from
        its last inspection, or from `as_of` if that is given. `probability` is the estimate, beside its `upper_bound`.
        Warnings about these bridges are issued as Python's own.
        """
        from spanlife.deterioration.bridge_chances import bridge_chances

        given = {"years": [years] if np.ndim(years) == 0 else years, "limit_state": limit_state, "as_of": as_of}
        question = parse(_Question, load_json(request_json(given)))
        data = self.inspections if inspections is None else _dataset(inspections)
        component = self.outcome.request["model"].get("component")
        table, notices = bridge_chances(self._model, component, data, **dict(question))
        _issue(notices)
        return table

    @cached_property
    def _model(self) -> Model:
        from spanlife.deterioration.spec import FittedJobSpec
        from spanlife.deterioration.summary import ModelSummary

        stored: Mapping[str, Any] = self.outcome.result["model"]
        values = self.outcome.request["model"].get("covariate_values", {})
        return FittedJobSpec.load(parse(ModelSummary, stored)).with_covariate_values(values)


def _issue(notices: Sequence[Notice]) -> None:
    for notice in notices:
        warn(notice.message, stacklevel=3)


def _dataset(given: Ratings) -> Dataset:
    if isinstance(given, Dataset):
        return given
    data = None
    for file in [given] if isinstance(given, str | bytes | os.PathLike) else given:
        data = read_dataset(file, "inspections", append_to=data)
    if data is None:
        raise InvalidInput(Message("predict.no_files"), "inspections")
    return data
