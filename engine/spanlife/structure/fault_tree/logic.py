"""A fault tree's logic as plain values, however it was given, and the checks that hold for every tree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Literal, NamedTuple

from spanlife.core.errors import InvalidInput, LimitExceeded, repeats
from spanlife.core.notices import Notice, warning
from spanlife.messages import Message

GateType = Literal["or", "and", "atleast", "not", "xor"]

MAX_GATES = 100_000
MAX_EVENTS = 100_000
MAX_INPUTS = 500_000
"""Of all gates together."""


class Gate(NamedTuple):
    type: GateType
    inputs: tuple[str, ...]
    min: int | None = None


@dataclass(frozen=True)
class FaultTree:
    """Gates that passed `check_gates`. An input that is neither a gate nor a house event is a basic event."""

    top: str
    gates: Mapping[str, Gate]
    house_events: Mapping[str, bool] = field(default_factory=dict)
    probabilities: Mapping[str, float] = field(default_factory=dict)
    """Of those basic events that came with one."""

    @cached_property
    def _under_top(self) -> list[str]:
        """The top and every name below it, each after its inputs."""
        ordered, seen, stack = [], set(), [(self.top, False)]
        while stack:
            name, finished = stack.pop()
            if finished:
                ordered.append(name)
            elif name not in seen:
                seen.add(name)
                stack.append((name, True))
                if name in self.gates:
                    stack.extend((below, False) for below in reversed(self.gates[name].inputs))
        return ordered

    @cached_property
    def used_gates(self) -> list[str]:
        """The gates that lead to the top, each after its inputs."""
        return [name for name in self._under_top if name in self.gates]

    @cached_property
    def basic_events(self) -> list[str]:
        """The basic events that lead to the top, from left to right."""
        return [name for name in self._under_top if name not in self.gates and name not in self.house_events]

    @property
    def warnings(self) -> list[Notice]:
        used = set(self.used_gates)
        unused = [name for name in self.gates if name not in used]
        return [warning("unused_gates", top=self.top, gates=unused)] if unused else []


def check_gate(name: str, gate: Gate) -> None:
    count = len(gate.inputs)
    if count == 0:
        raise InvalidInput(Message("tree.no_inputs", name=name), "inputs")
    if gate.type == "not" and count != 1:
        raise InvalidInput(Message("tree.not_inputs", name=name, count=count), "inputs")
    if gate.type == "atleast" and not 1 <= (gate.min or 0) <= count:
        raise InvalidInput(Message("tree.min_out_of_range", name=name, count=count), "min")
    if gate.type != "atleast" and gate.min is not None:
        raise InvalidInput(Message("tree.min_not_used", name=name, type=gate.type), "min")
    if gate.type in ("atleast", "xor") and len(set(gate.inputs)) < count:
        repeated = repeats(gate.inputs)
        raise InvalidInput(Message("tree.repeated_input", name=name, repeated=repeated), "inputs")


def check_gates(gates: Mapping[str, Gate]) -> None:
    """Refuses gates that are too many, or that form a cycle."""
    inputs = [below for gate in gates.values() for below in gate.inputs]
    sizes = (
        (Message("tree.gates"), len(gates), MAX_GATES),
        (Message("tree.gate_inputs"), len(inputs), MAX_INPUTS),
        (Message("tree.events"), len(set(inputs) - gates.keys()), MAX_EVENTS),
    )
    for what, size, limit in sizes:
        if size > limit:
            raise LimitExceeded(Message("tree.too_large", size=size, what=what, limit=limit))
    graph = {name: [below for below in gate.inputs if below in gates] for name, gate in gates.items()}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        cycle = error.args[1][:0:-1]
        raise InvalidInput(Message("tree.cycle", cycle=cycle, first=cycle[0], last=cycle[-1])) from None


def top_candidates(gates: Mapping[str, Gate]) -> list[str]:
    """The gates that no other gate uses."""
    used = {below for gate in gates.values() for below in gate.inputs}
    return [name for name in gates if name not in used]


def only_top(candidates: Sequence[str]) -> str:
    if not candidates:
        raise InvalidInput(Message("tree.empty"), "top")
    if len(candidates) > 1:
        raise InvalidInput(Message("tree.top_unclear", candidates=candidates), "top")
    return candidates[0]
