"""A stock's bridges: given as a list, or as a dataset with one row per element or damage state."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, model_validator

from spanlife.core.errors import InvalidInput, located
from spanlife.core.notices import Notice, warning
from spanlife.core.references import DATASET, ROWS, DatasetRef, by_shape
from spanlife.core.schema import Input, Money, Name
from spanlife.core.validation import parse
from spanlife.messages import Message
from spanlife.seismic.element_spec import DamageState, SeismicElement, refuse_repeats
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
MAX_DISTANCE_KM = 20_000.0
MAX_FACTOR = 1e6
BY_SOURCE = {"distances_km": "distance_km_", "ground_motion": "ground_motion_"}
"""The fields of a bridge that hold a figure for each source, and how their columns start in a dataset."""

Factor = Annotated[float, Field(ge=0, le=MAX_FACTOR)]
Distance = Annotated[float, Field(ge=0, le=MAX_DISTANCE_KM)]


class SeismicBridge(Input):
    """A bridge, with the hazard that is its own."""

    bridge_id: Name
    """It must differ from the others."""
    elements: Annotated[list[SeismicElement], Field(min_length=1, max_length=MAX_ELEMENTS)]
    """Parts whose capacities are independent. Degrees of damage to one part go in its `damage_states`."""
    age_years: Annotated[float, Field(ge=0, le=1000)] = 0.0
    """At the start of the horizon."""
    toll_loss_per_month: Money = 0.0
    """What each month of closure costs."""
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
    """In degrees north."""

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
            _add_element(found[row["bridge_id"]]["elements"], given)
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
_STATE_FIELDS = set(DamageState.model_fields)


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


def _add_element(elements: list[dict[str, Any]], row: dict[str, Any]) -> None:
    """A row with a `damage_state` is one state of its element. The states may come in any order."""
    fields = {name: value for name, value in row.items() if name in _ELEMENT_FIELDS}
    if "damage_state" not in row:
        elements.append({"name": row["element"], **fields})
        return
    element = next((each for each in elements if each["name"] == row["element"]), None)
    if element is None:
        elements.append(element := {"name": row["element"], "damage_states": []})
    state = {name: value for name, value in fields.items() if name in _STATE_FIELDS}
    element |= {name: value for name, value in fields.items() if name not in state and value}
    element["damage_states"].append({"name": row["damage_state"], **state})
    element["damage_states"].sort(key=lambda each: each["median"])


def _parsed(fields: dict[str, Any]) -> SeismicBridge:
    with suppress(ValidationError):  # `parse` words the fault, but is slower on a large stock
        return SeismicBridge.model_validate(fields)
    try:
        return parse(SeismicBridge, fields)
    except InvalidInput as error:
        message = Message("seismic.bridge_unusable", bridge=fields["bridge_id"], cause=error.message)
        raise InvalidInput(message) from None
