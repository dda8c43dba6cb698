"""Trees for tests, and their probabilities by enumeration in exact fractions."""

import itertools
import math
from fractions import Fraction
from random import Random

from hypothesis import strategies as st

from spanlife.core.validation import parse
from spanlife.structure.fault_tree.spec import InlineFaultTree, fault_tree_of

MONOTONE = ("or", "and", "or", "and", "atleast")
ALL_TYPES = (*MONOTONE, "not", "xor")


def gate(kind, *inputs, **fields):
    return {"type": kind, "inputs": list(inputs), **fields}


def tree_of(gates, **fields):
    return fault_tree_of(parse(InlineFaultTree, {"gates": gates, **fields}))


@st.composite
def random_trees(draw, types):
    """Up to 8 events and 10 gates, which share inputs freely, and two house events."""
    random = Random(draw(st.integers(0, 2**32)))
    names = [f"e{i}" for i in range(random.randint(1, 8))] + ["on", "off"] * (random.random() < 0.3)
    unused, gates = list(names), {}
    for number in range(random.randint(1, 10)):
        kind = random.choice(types)
        pool = unused if len(unused) > 1 and random.random() < 0.6 else names
        inputs = random.sample(pool, 1 if kind == "not" else min(len(pool), random.choice([1, 2, 2, 2, 3, 3, 4])))
        gates[f"g{number}"] = gate(kind, *inputs, min=random.randint(1, len(inputs)) if kind == "atleast" else None)
        names.append(f"g{number}")
        unused = [name for name in unused if name not in inputs] + [f"g{number}"]
    gates["top"] = gate(random.choice(["or", "and"]), *unused)
    return tree_of(gates, house_events={name: name == "on" for name in ("on", "off") if name in names})


def occurs(tree, name, states):
    if name not in tree.gates:
        return {**states, **tree.house_events}[name]
    kind, inputs, least = tree.gates[name]
    count = sum(occurs(tree, below, states) for below in inputs)
    rules = {"or": count > 0, "and": count == len(inputs), "not": count == 0, "xor": count % 2 == 1}
    return count >= least if kind == "atleast" else rules[kind]


def enumerated(tree, p):
    """The top probability, and by event that probability with the event impossible and with it certain."""
    events, p = tree.basic_events, [Fraction(value) for value in p]
    top, given = Fraction(0), [[Fraction(0), Fraction(0)] for _ in events]
    for states in itertools.product([False, True], repeat=len(events)):
        if occurs(tree, tree.top, dict(zip(events, states, strict=True))):
            factors = [value if state else 1 - value for value, state in zip(p, states, strict=True)]
            top += math.prod(factors)
            for index, state in enumerate(states):
                given[index][state] += math.prod(factors[:index] + factors[index + 1 :])
    return top, given
