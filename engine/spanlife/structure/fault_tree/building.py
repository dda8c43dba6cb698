"""Builds a module's decision diagram with oxidd, under a cap on nodes."""

import operator
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from spanlife.core.errors import LimitExceeded
from spanlife.messages import Message
from spanlife.structure.fault_tree.diagram import Diagram
from spanlife.structure.fault_tree.graph import Formula, Graph, inputs_first
from spanlife.structure.fault_tree.orders import leaf_orders

MAX_NODES = 4_000_000
"""Made while building one module in one order, those of its lower gates included."""

_BUDGETS = (8_000, 64_000, 500_000)
_LEAVES_FOR_ANY_STACK = 500
_STACK_BYTES = 255 * 2**20  # Windows refuses 256 MiB and more.
_STACK_SIZE_LOCK = threading.Lock()
_OPERATORS = {"or": operator.or_, "and": operator.and_, "xor": operator.xor}


def build_diagram(
    graph: Graph, top: int, max_nodes: int, alive: Callable[[], None], *, smallest: bool
) -> tuple[list[int], Diagram]:
    """The diagram, with its leaves by level: the first that fits a budget, or the `smallest` that fits that budget."""
    gates = [node for node in inputs_first(graph, top) if node in graph]
    orders = leaf_orders(graph, top)

    def attempt(order: list[int], budget: int) -> Diagram | None:
        alive()
        build = partial(_attempt, graph, gates, order, budget)
        return build() if len(order) <= _LEAVES_FOR_ANY_STACK else _on_a_deep_stack(build)

    for order, budget in _turns(orders, max_nodes):
        if diagram := attempt(order, budget):
            rivals = [other for other in orders if other != order] if smallest else []
            best = order, diagram
            for other in rivals:
                if best[1].nodes > 2 * len(order) and (rival := attempt(other, budget)) and rival.nodes < best[1].nodes:
                    best = other, rival
            return best
    raise too_many_nodes(max_nodes)


def _turns(orders: list[list[int]], max_nodes: int) -> Iterator[tuple[list[int], int]]:
    """Each order on growing budgets, the first one a round ahead of the others, so that a bad order wastes little."""
    budgets = [*(budget for budget in _BUDGETS if budget < max_nodes), max_nodes]
    for budget, next_budget in pairwise([None, *budgets, None]):
        if next_budget:
            yield orders[0], next_budget
        if budget:
            yield from ((order, budget) for order in orders[1:])


def too_many_nodes(max_nodes: int) -> LimitExceeded:
    return LimitExceeded(Message("tree.too_many_nodes", limit=max_nodes))


def _on_a_deep_stack(attempt: Callable[[], Diagram | None]) -> Diagram | None:
    """oxidd recurses once for each level, on the caller's stack, and an overflow would end the process."""
    with ThreadPoolExecutor(1) as pool:
        with _STACK_SIZE_LOCK:
            usual = threading.stack_size(_STACK_BYTES)
            try:
                future = pool.submit(attempt)
            finally:
                threading.stack_size(usual)
        return future.result()


def _attempt(graph: Graph, gates: Sequence[int], order: Sequence[int], budget: int) -> Diagram | None:
    """None if it takes more nodes than `budget`. The manager's memory is released on return.

    A manager that is 95% full collects garbage in the background, with timing that varies. An attempt that got so
    far counts as failed, so that the same tree always gets the same order, and so the same rounding.
    """
    manager = BDDManager(budget + budget // 8 + 100, max(budget // 4, 1024), 1)
    manager.add_vars(len(order))
    try:
        functions = {leaf: manager.var(level) for level, leaf in enumerate(order)}
        for node in gates:
            functions[node] = _apply(manager, graph[node], [functions[below] for below in graph[node].inputs])
            if manager.gc_count():
                return None
    except DDMemoryError:
        return None
    if manager.num_inner_nodes() > budget or manager.gc_count():
        return None
    return _as_arrays(manager, functions[gates[-1]])


def _apply(manager: BDDManager, formula: Formula, inputs: list[BDDFunction]) -> BDDFunction:
    if formula.type == "not":
        return ~inputs[0]
    # From the lowest level up, each step adds to the top of the diagram instead of copying it.
    inputs.sort(key=lambda function: function.node_level() or 0, reverse=True)
    if formula.type == "atleast":
        return _at_least(manager, formula.min, inputs)
    result = inputs[0]
    for function in inputs[1:]:
        result = _OPERATORS[formula.type](result, function)
    return result


def _at_least(manager: BDDManager, least: int, inputs: list[BDDFunction]) -> BDDFunction:
    reached = [manager.true(), *[manager.false()] * least]
    for seen, function in enumerate(inputs, 1):
        too_few = max(0, least - (len(inputs) - seen) - 1)
        for count in range(min(seen, least), too_few, -1):
            reached[count] = function.ite(reached[count - 1], reached[count])
    return reached[least]


def _as_arrays(manager: BDDManager, root: BDDFunction) -> Diagram:
    """Reads the nodes from oxidd's DDDMP export, which is several times faster than visiting each from Python.

    After a header, each line is `number variable high low`. Numbers count from 1, the terminals F and T come first,
    and a variable is a position in the header's `.ids`.
    """
    bottom = manager.num_vars()
    if root.node_level() is None:
        return Diagram(np.array([bottom, bottom]), np.zeros((2, 2), dtype=np.intp), int(root.valid()))
    with TemporaryDirectory() as folder:
        path = Path(folder) / "diagram"
        manager.export_dddmp(path, [root], ascii=True)
        head, _, body = path.read_text(encoding="ascii").partition(".nodes\n")
    header = {key: values for key, *values in map(str.split, head.splitlines())}
    first, _, inner = body.partition(".end")[0].split("\n", 2)
    nodes = np.fromstring(inner, dtype=np.intp, sep=" ").reshape(-1, 4)
    numbers = np.arange(-1, len(nodes) + 2)
    if "T" in first:
        numbers[1:3] = 1, 0
    levels = np.concatenate([[bottom, bottom], np.array(header[".ids"], dtype=np.intp)[nodes[:, 1]]])
    children = np.concatenate([[[0, 0], [1, 1]], numbers[nodes[:, 2:]]])
    return Diagram(levels, children, int(numbers[int(header[".rootids"][0])]))
