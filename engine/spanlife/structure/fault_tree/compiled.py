"""A tree made ready for evaluation: its modules in order, each feeding the one above."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spanlife.core.arrays import Floats
from spanlife.core.errors import InvalidInput
from spanlife.core.progress import Progress, no_progress
from spanlife.messages import Message
from spanlife.structure.fault_tree.building import MAX_NODES, build_diagram, too_many_nodes
from spanlife.structure.fault_tree.closed_form import TRIGGERS, any_occurs
from spanlife.structure.fault_tree.graph import ALWAYS, simplified
from spanlife.structure.fault_tree.logic import FaultTree
from spanlife.structure.fault_tree.modules import split
from spanlife.structure.fault_tree.part import Part

_MEMORY_CELLS = 2**22
_CACHE_CELLS = 2**17
_FEW_COLUMNS = 1024


class Step(NamedTuple):
    part: Part
    inputs: NDArray[np.intp]
    """Rows of the working array, which holds the events and then the result of each step."""


@dataclass(frozen=True)
class Importance:
    """The top probability and, by event, what every importance measure is made from."""

    top: float
    birnbaum: Floats
    top_if_certain: Floats
    top_if_impossible: Floats


@dataclass(frozen=True)
class CompiledTree:
    """Takes arrays whose first axis runs over the events. The last step is the top event."""

    events: int
    steps: Sequence[Step]
    negates: bool = False
    """Whether a `not` or `xor` gate is left, through which an event may make the top less likely."""

    @property
    def diagram_nodes(self) -> int:
        return sum(step.part.nodes for step in self.steps)

    def probability(self, p: Floats) -> Floats:
        """The exact probability of the top event."""
        columns = self._as_columns(p)
        top = np.empty(columns.shape[1])
        plain_or = len(self.steps) == 1 and self.steps[0].part == TRIGGERS["or"]
        for block in self._blocks(len(top)):
            if plain_or:
                inputs = self.steps[0].inputs
                top[block] = any_occurs(columns[:, block] if len(inputs) == self.events else columns[inputs, block])
            else:
                top[block] = self._upwards(columns[:, block], both_tails=self.negates)[0][-1]
        return np.minimum(top, 1, out=top).reshape(np.shape(p)[1:])

    def reductions(self, p: Floats) -> Floats:
        """For each event, the top probability less the top probability with that event impossible."""
        columns = self._as_columns(p)
        reductions = np.empty_like(columns)
        for block in self._blocks(columns.shape[1]):
            reductions[:, block] = columns[:, block] * self._slopes(*self._upwards(columns[:, block]))
        return reductions.reshape(np.shape(p))

    def importance(self, p: Floats) -> Importance:
        """For one probability of each event."""
        occurs, stays = self._upwards(self._as_columns(p))
        top = min(float(occurs[-1, 0]), 1.0)
        top_given = np.full((len(occurs), 2), top)
        top_given[-1] = 0, 1
        for row, (part, inputs) in self._downwards():
            top_given[inputs] = part.conditionals(occurs[inputs, 0], stays[inputs, 0]) @ top_given[row]
        impossible, certain = np.minimum(top_given[: self.events], 1).T
        return Importance(top, self._slopes(occurs, stays)[:, 0], certain, impossible)

    def _as_columns(self, p: Floats) -> Floats:
        return np.asarray(p, dtype=float).reshape(self.events, math.prod(np.shape(p)[1:]))

    def _blocks(self, columns: int) -> Iterator[slice]:
        """Blocks that fit the processor's cache where that leaves enough columns, and that bound memory always."""
        rows = self.events + len(self.steps) + max(step.part.nodes for step in self.steps)
        width = max(1, _CACHE_CELLS // rows, min(_FEW_COLUMNS, _MEMORY_CELLS // rows))
        return (slice(start, start + width) for start in range(0, columns, width))

    def _upwards(self, p: Floats, *, both_tails: bool = True) -> tuple[Floats, Floats]:
        """The probabilities that each event and step occurs, and that it does not."""
        occurs, stays = np.empty((2, self.events + len(self.steps), p.shape[1]))
        occurs[: self.events], stays[: self.events] = p, 1 - p
        for row, (part, inputs) in enumerate(self.steps, self.events):
            below = occurs.take(inputs, axis=0), stays.take(inputs, axis=0)
            occurs[row] = np.minimum(part.chance(*below, True), 1)
            stays[row] = part.chance(*below, False) if both_tails else 1 - occurs[row]
        return occurs, stays

    def _downwards(self) -> Iterator[tuple[int, Step]]:
        return reversed(list(enumerate(self.steps, self.events)))

    def _slopes(self, occurs: Floats, stays: Floats) -> Floats:
        """The derivative of the top probability by each event's, by the chain rule: a row feeds one step only."""
        slopes = np.zeros_like(occurs)
        slopes[-1] = 1
        for row, (part, inputs) in self._downwards():
            slopes[inputs] = part.slopes(occurs[inputs], stays[inputs]) * slopes[row]
        return slopes[: self.events]


def compile_tree(
    tree: FaultTree | None,
    events: Sequence[str],
    progress: Progress = no_progress,
    *,
    many_evaluations: bool = True,
    max_nodes: int = MAX_NODES,
) -> CompiledTree:
    """`events` names the rows of the arrays to come; the tree need not use them all. None is an OR over them all.

    With `many_evaluations`, it pays to go on looking for a smaller diagram after one has been found.
    """
    if tree is None:
        return CompiledTree(len(events), [Step(TRIGGERS["or"], np.arange(len(events)))])
    numbers = {name: row for row, name in enumerate(events)}
    if unknown := [name for name in tree.basic_events if name not in numbers]:
        raise InvalidInput(Message("tree.undefined_events", names=unknown))
    graph, top = simplified(tree, numbers, len(events))
    if top not in graph:  # An AND of nothing always occurs, and an OR of nothing never does.
        inputs = np.array([top] if top >= 0 else [], dtype=np.intp)
        return CompiledTree(len(events), [Step(TRIGGERS["and" if top == ALWAYS else "or"], inputs)])
    modules, steps, nodes = split(graph, top), [], 0
    rows = {node: row for row, (node, _) in enumerate(modules, len(events))}
    for done, (node, own) in enumerate(modules):
        part: Part
        if len(own) == 1 and own[node].type in TRIGGERS:
            leaves, part = list(own[node].inputs), TRIGGERS[own[node].type]
        else:
            alive = partial(progress, done / len(modules))
            leaves, part = build_diagram(own, node, max_nodes, alive, smallest=many_evaluations)
        nodes += part.nodes
        if nodes > max_nodes:
            raise too_many_nodes(max_nodes)
        steps.append(Step(part, np.array([rows.get(leaf, leaf) for leaf in leaves], dtype=np.intp)))
    return CompiledTree(len(events), steps, any(formula.type in ("not", "xor") for formula in graph.values()))
