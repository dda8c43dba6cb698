"""A fault tree in a request: spelt out, or a dataset."""

from typing import Annotated, Self, get_args

from pydantic import BeforeValidator, Field, PrivateAttr, field_validator, model_validator

from spanlife.core.errors import InvalidInput, located, repeats
from spanlife.core.references import DATASET, INLINE, DatasetRef, by_shape
from spanlife.core.schema import Input, Name, Probability
from spanlife.messages import Message
from spanlife.structure.fault_tree.logic import (
    MAX_EVENTS,
    MAX_GATES,
    MAX_INPUTS,
    FaultTree,
    Gate,
    GateType,
    check_gate,
    check_gates,
    only_top,
    top_candidates,
)
from spanlife.structure.fault_tree.rows import StoredTree


def _distinct_names(value: object) -> object:
    """Names are trimmed, after which one of 'a' and 'a ' would silently replace the other."""
    if isinstance(value, dict) and (repeated := repeats(str(name).strip() for name in value)):
        raise InvalidInput(Message("tree.repeated_names", repeated=repeated))
    return value


_DISTINCT = BeforeValidator(_distinct_names)
EventProbabilities = Annotated[dict[Name, Probability], Field(max_length=MAX_EVENTS), _DISTINCT]
HouseEvents = Annotated[dict[Name, bool], Field(max_length=MAX_EVENTS), _DISTINCT]


class FaultTreeGate(Input):
    type: GateType
    """`xor` occurs when an odd number of its inputs do."""
    inputs: Annotated[list[Name], Field(max_length=MAX_INPUTS)]
    """Gates, house events and basic events, by name."""
    min: Annotated[int, Field(ge=1, le=MAX_INPUTS)] | None = None
    """How many inputs of an `atleast` gate must occur."""

    @field_validator("type", mode="before")
    @classmethod
    def _is_supported(cls, kind: object) -> object:
        if isinstance(kind, str) and kind not in get_args(GateType):
            raise InvalidInput(Message("tree.unsupported_gate", type=kind[:40], supported=get_args(GateType)))
        return kind


class InlineFaultTree(Input):
    """A fault tree spelt out. An input that is neither a gate nor a house event is a basic event."""

    top: Name | None = None
    """The top event. By default, the gate that no other uses."""
    gates: Annotated[dict[Name, FaultTreeGate], Field(max_length=MAX_GATES), _DISTINCT] = {}
    """By name. A tree of one event has none."""
    house_events: HouseEvents = {}
    """Switches: events that are known to have occurred (true) or not (false)."""
    probabilities: EventProbabilities = {}
    """Of basic events. An analysis that has its own for an event uses that."""

    @model_validator(mode="after")
    def _is_a_tree(self) -> Self:
        tree = self.tree()
        for name, gate in tree.gates.items():
            with located("gates", name):
                check_gate(name, gate)
        if self.gates and tree.top not in self.gates:
            raise InvalidInput(Message("tree.no_gate", top=tree.top, gates=list(self.gates)), "top")
        named = {tree.top}.union(*(gate.inputs for gate in self.gates.values())) - self.gates.keys()
        if strays := [name for name in self.house_events if name not in named]:
            raise InvalidInput(Message("tree.stray_house_events", names=strays), "house_events")
        if strays := [name for name in self.probabilities if name not in named or name in self.house_events]:
            raise InvalidInput(Message("tree.stray_probabilities", names=strays), "probabilities")
        return self

    def tree(self) -> FaultTree:
        gates = {name: Gate(gate.type, tuple(gate.inputs), gate.min) for name, gate in self.gates.items()}
        with located("gates"):
            check_gates(gates)
        return FaultTree(self.top or only_top(top_candidates(gates)), gates, self.house_events, self.probabilities)


class FaultTreeRef(DatasetRef):
    """A dataset of kind `fault_tree`."""

    kind = "fault_tree"

    top: Name | None = None
    """The gate to analyse. By default, the file's top event."""
    house_events: HouseEvents = {}
    """States that replace the file's."""

    _tree: FaultTree | None = PrivateAttr(None)

    def check(self) -> None:
        self.tree()

    def tree(self) -> FaultTree:
        if self._tree is None:
            self._tree = self._choose_from(StoredTree.from_rows(self.data.rows))
        return self._tree

    def _choose_from(self, stored: StoredTree) -> FaultTree:
        tops = list(stored.tops)
        if self.top is not None and self.top not in stored.gates and self.top not in tops:
            raise InvalidInput(Message("tree.no_stored_gate", top=self.top, tops=tops), "top")
        if strays := [name for name in self.house_events if name not in stored.house_events]:
            raise InvalidInput(Message("tree.no_stored_house_events", names=strays), "house_events")
        known = {name: chance for name, chance in stored.basic_events.items() if chance is not None}
        return FaultTree(self.top or only_top(tops), stored.gates, {**stored.house_events, **self.house_events}, known)


FaultTreeInput = Annotated[
    Annotated[InlineFaultTree, INLINE] | Annotated[FaultTreeRef, DATASET],
    by_shape(Message("shape.fault_tree")),
]


def fault_tree_of(value: InlineFaultTree | FaultTreeRef) -> FaultTree:
    return value.tree()
