"""A stock's bridges and their elements: given as a list, or as a dataset with one row per element."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, model_validator

from spanlife.core.errors import InvalidInput, located, repeats
from spanlife.core.notices import Notice, warning
from spanlife.core.references import DATASET, ROWS, DatasetRef, by_shape
from spanlife.core.schema import Input, Money, Name
from spanlife.core.validation import parse
from spanlife.messages import Message
from spanlife.seismic.hazard_spec import (
    HazardCurveDataset,
    HazardCurveInput,
    IntensityUnit,
    Latitude,
    Longitude,
    Shaking,
    check_coordinates,
    check_unit,
)
from spanlife.seismic.source_spec import MAX_SOURCES

MAX_BRIDGES = 20_000
MAX_ELEMENTS = 50
MAX_COV = 5.0
MAX_CLOSURE_MONTHS = 1200.0
MAX_DISTANCE_KM = 20_000.0
MAX_FACTOR = 1e6
BY_SOURCE = {"distances_km": "distance_km_", "ground_motion": "ground_motion_"}
"""The fields of a bridge that hold a figure for each source, and how their columns start in a dataset."""

Cov = Annotated[float, Field(ge=0, le=MAX_COV)]
Months = Annotated[float, Field(ge=0, le=MAX_CLOSURE_MONTHS)]
Factor = Annotated[float, Field(ge=0, le=MAX_FACTOR)]
Distance = Annotated[float, Field(ge=0, le=MAX_DISTANCE_KM)]


def refuse_repeats(names: Iterable[str], what: Message, *field: str) -> None:
    if repeated := repeats(names):
        raise InvalidInput(Message("seismic.duplicate", what=what, names=repeated), *field)


class SeismicElement(Input):
    """A part that an earthquake can damage, with a lognormal fragility."""

    name: Name
    median: Shaking
    """The shaking that damages it one time in two when it is new, in `intensity_unit`."""
    cov: Cov
    """The coefficient of variation of its capacity, whose logarithm has the variance ln(1 + cov²)."""
    restoration_cost: Money = 0.0
    closure_months: Months = 0.0
    """How long its damage closes the bridge."""
    deteriorates: bool = False
    """Whether its median falls with age, by the request's `deterioration`."""
    median_retrofitted: Shaking | None = None
    """After a retrofit, which also makes it new. Without this it keeps its median, and goes on ageing."""
    cov_retrofitted: Cov | None = None
    """As before the retrofit by default, like the next two."""
    restoration_cost_retrofitted: Money | None = None
    closure_months_retrofitted: Months | None = None


class SeismicBridge(Input):
    bridge_id: Name
    elements: Annotated[list[SeismicElement], Field(min_length=1, max_length=MAX_ELEMENTS)]
    age_years: Annotated[float, Field(ge=0, le=1000)] = 0.0
    """At the start of the horizon."""
    toll_loss_per_month: Money = 0.0
    importance: Factor = 1.0
    """Multiplies the cost of its damage, such as its traffic over the mean."""
    retrofit_cost: Money | None = None
    """Required by `retrofit-priority`."""
    distances_km: Annotated[dict[Name, Distance], Field(max_length=MAX_SOURCES)] = {}
    """By source, the shortest distance to the fault."""
    ground_motion: Annotated[dict[Name, Shaking], Field(max_length=MAX_SOURCES)] = {}
    """By source, the median shaking here, in place of a distance."""
    hazard_curve: HazardCurveInput | None = None
    """In place of the request's."""
    site: Name | None = None
    """Its site in the request's hazard dataset."""
    longitude: Longitude | None = None
    """With `latitude`: for the distance to fault planes, and the nearest site of a hazard dataset."""
    latitude: Latitude | None = None

    @property
    def position(self) -> tuple[float, float] | None:
        return None if self.longitude is None or self.latitude is None else (self.longitude, self.latitude)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_coordinates(self.longitude, self.latitude)
        refuse_repeats((element.name for element in self.elements), Message("seismic.duplicate.element"), "elements")
        if both := sorted(self.distances_km.keys() & self.ground_motion.keys()):
            raise InvalidInput(Message("seismic.distance_and_motion", source=both[0]), "ground_motion", both[0])
        own = self.hazard_curve
        if self.site is not None and isinstance(own, HazardCurveDataset) and (own.site or own.longitude is not None):
            raise InvalidInput(Message("seismic.site_chosen_twice"), "site")
        return self


class BridgesDataset(DatasetRef):
    """A dataset of kind `bridges`."""

    kind = "bridges"

    def bridges(self, unit: IntensityUnit, sources: list[str]) -> tuple[list[SeismicBridge], list[Notice]]:
        """One dataset serves requests with different sources, so a column for another source is only warned of."""
        by_source, unused = _source_columns(self.data.rows.columns, sources)
        check_unit(next(iter(self.data.rows["unit"].drop_nulls()), None), unit, dataset=self.dataset)
        found: dict[str, dict[str, Any]] = {}
        for row in self.data.rows.iter_rows(named=True):
            given = {name: value for name, value in row.items() if value is not None}
            if row["bridge_id"] not in found:
                found[row["bridge_id"]] = _bridge_fields(given, by_source)
            element = {name: value for name, value in given.items() if name in _ELEMENT_FIELDS}
            found[row["bridge_id"]]["elements"].append({"name": row["element"], **element})
        warnings = list(self.data.report.warnings)
        if unused:
            warnings.append(warning("columns_ignored.no_such_source", dataset=self.dataset, names=unused))
        return [_parsed(fields) for fields in found.values()], warnings


BridgesInput = Annotated[
    Annotated[list[SeismicBridge], Field(min_length=1, max_length=MAX_BRIDGES), ROWS]
    | Annotated[BridgesDataset, DATASET],
    by_shape(Message("seismic.bridges_shape")),
]

_ELEMENT_FIELDS, _BRIDGE_FIELDS = set(SeismicElement.model_fields), set(SeismicBridge.model_fields)


@contextmanager
def at_bridge(given: BridgesInput, index: int, bridge_id: str) -> Iterator[None]:
    """Places an error at a bridge of the list, or names the bridge of a dataset."""
    if isinstance(given, list):
        with located("bridges", index):
            yield
        return
    try:
        yield
    except InvalidInput as error:
        message = Message("seismic.at_bridge", bridge=bridge_id, cause=error.message)
        raise InvalidInput(message, "bridges", "dataset") from None


def _source_columns(columns: list[str], sources: list[str]) -> tuple[dict[str, tuple[str, str]], list[str]]:
    """The field and the source of each column that has one, in any letter case, and the columns that have none."""
    spellings = {name.casefold(): name for name in sources}
    matched = {}
    for field, prefix in BY_SOURCE.items():
        for name in (column.removeprefix(prefix) for column in columns if column.startswith(prefix)):
            if source := name if name in sources else spellings.get(name.casefold()):
                matched[prefix + name] = field, source
    refuse_repeats(
        (BY_SOURCE[field] + source for field, source in matched.values()), Message("seismic.duplicate.column")
    )
    return matched, [name for name in columns if name.startswith(tuple(BY_SOURCE.values())) and name not in matched]


def _bridge_fields(row: dict[str, Any], by_source: dict[str, tuple[str, str]]) -> dict[str, Any]:
    fields = {name: value for name, value in row.items() if name in _BRIDGE_FIELDS}
    for column, (field, source) in by_source.items():
        if column in row:
            fields.setdefault(field, {})[source] = row[column]
    return {**fields, "elements": []}


def _parsed(fields: dict[str, Any]) -> SeismicBridge:
    with suppress(ValidationError):  # `parse` words the fault, but is slower on a large stock
        return SeismicBridge.model_validate(fields)
    try:
        return parse(SeismicBridge, fields)
    except InvalidInput as error:
        message = Message("seismic.bridge_unusable", bridge=fields["bridge_id"], cause=error.message)
        raise InvalidInput(message) from None
