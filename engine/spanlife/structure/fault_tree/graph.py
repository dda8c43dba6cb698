"""A tree as a graph of numbered nodes, with its house events and needless gates worked out of it."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from spanlife.structure.fault_tree.logic import FaultTree, GateType

NEVER, ALWAYS = -1, -2


class Formula(NamedTuple):
    type: GateType
    inputs: tuple[int, ...]
    min: int = 0


Graph = dict[int, Formula]
"""Gates by number. A number with no formula is a leaf."""


def simplified(tree: FaultTree, events: Mapping[str, int], first_gate: int) -> tuple[Graph, int]:
    """The graph and its top, which is NEVER, ALWAYS or an event if no gate is left."""
    folder = _Folder(first_gate)
    nodes = {**events, **{name: ALWAYS if state else NEVER for name, state in tree.house_events.items()}}
    for name in tree.used_gates:
        gate = tree.gates[name]
        nodes[name] = folder.fold(gate.type, [nodes[below] for below in gate.inputs], gate.min or 0)
    graph = {node: formula for formula, node in folder.numbers.items()}
    return _flattened(graph, nodes[tree.top]), nodes[tree.top]


def inputs_first(graph: Graph, top: int, arrange: Callable[[Sequence[int]], Iterable[int]] = iter) -> list[int]:
    """The nodes from `top` down, depth first, each after its inputs. `arrange` orders the inputs of a gate."""
    ordered, seen = [], {top}
    stack = [(top, iter(arrange(graph[top].inputs) if top in graph else ()))]
    while stack:
        node, waiting = stack[-1]
        for below in waiting:
            if below not in seen:
                seen.add(below)
                if below in graph:
                    stack.append((below, iter(arrange(graph[below].inputs))))
                    break
                ordered.append(below)
        else:
            ordered.append(node)
            stack.pop()
    return ordered


class _Folder:
    """Numbers formulas, so that equal ones are one node and none has a constant input."""

    def __init__(self, first: int) -> None:
        self.first = first
        self.numbers: dict[Formula, int] = {}

    def fold(self, kind: GateType, inputs: list[int], least: int) -> int:
        uncertain, certain = [node for node in inputs if node >= 0], inputs.count(ALWAYS)
        if kind == "not":
            return self._negation(inputs[0])
        if kind == "xor":
            odd = self._number(Formula("xor", tuple(uncertain))) if uncertain else NEVER
            return self._negation(odd) if certain % 2 else odd
        needed = {"or": 1, "and": len(inputs), "atleast": least}[kind] - certain
        if not 0 < needed <= len(uncertain):
            return ALWAYS if needed <= 0 else NEVER
        if needed in (1, len(uncertain)):
            return self._number(Formula("or" if needed == 1 else "and", tuple(dict.fromkeys(uncertain))))
        return self._number(Formula("atleast", tuple(uncertain), needed))

    def _negation(self, node: int) -> int:
        return NEVER + ALWAYS - node if node < 0 else self._number(Formula("not", (node,)))

    def _number(self, formula: Formula) -> int:
        if len(formula.inputs) == 1 and formula.type != "not":
            return formula.inputs[0]
        return self.numbers.setdefault(formula, self.first + len(self.numbers))


def _flattened(graph: Graph, top: int) -> Graph:
    """Merges an OR into the OR that alone uses it, and likewise an AND."""
    uses = Counter(below for node in inputs_first(graph, top) if node in graph for below in graph[node].inputs)
    flat: Graph = {}
    waiting = [top]
    while waiting:
        node = waiting.pop()
        if node in flat or node not in graph:
            continue
        formula = graph[node]
        if formula.type in ("or", "and"):
            inputs, stack = {}, list(reversed(formula.inputs))
            while stack:
                below = stack.pop()
                if uses[below] == 1 and below in graph and graph[below].type == formula.type:
                    stack.extend(reversed(graph[below].inputs))
                else:
                    inputs[below] = True
            formula = Formula(formula.type, tuple(inputs))
        flat[node] = formula
        waiting.extend(formula.inputs)
    return flat
