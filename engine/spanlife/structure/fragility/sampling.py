"""Fragility from limit states, by Monte Carlo sampling (Akaishizawa §5 and §8.4)."""

import math

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.core.errors import InvalidInput
from spanlife.core.progress import Progress
from spanlife.messages import Message
from spanlife.structure.fragility.capacity import GRID, Capacities, find_capacities
from spanlife.structure.fragility.evaluation import Values, of_shaking
from spanlife.structure.fragility.expression import Node, names_in
from spanlife.structure.fragility.result import SamplesLeftOut
from spanlife.structure.fragility.spec import CorrosionCondition, FragilityRequest, RandomVariable

BATCH = 16_384
MAX_LEFT_OUT = 0.01


def _draw(variable: RandomVariable, normal: Floats) -> Floats:
    if variable.distribution == "normal":
        return variable.mean + variable.spread * normal
    variance = math.log1p((variable.spread / variable.mean) ** 2)
    return variable.mean * np.exp(math.sqrt(variance) * normal - variance / 2)


def sample_capacities(
    request: FragilityRequest, tree: Node, condition: CorrosionCondition, progress: Progress
) -> Capacities:
    """Each variable's draws depend on the seed and its name alone.

    So every mode and stage sees the same structures, and the steps between stages are not sampling noise.
    """
    used = request.variables.keys() & set(names_in(tree))
    streams = {name: np.random.default_rng([request.seed, *map(ord, name)]) for name in used}
    batches = []
    for start in range(0, request.samples, BATCH):
        size = min(BATCH, request.samples - start)
        values: dict[str, Values] = {**condition.values()}
        values |= {name: _draw(request.variables[name], streams[name].standard_normal(size)) for name in used}
        batches.append(find_capacities(of_shaking(tree, values), size))
        progress((start + size) / request.samples)
    return Capacities(
        np.concatenate([batch.shaking for batch in batches]), np.concatenate([batch.not_monotone for batch in batches])
    )


def count_left_out(capacities: Capacities) -> SamplesLeftOut:
    """Refuses when there are too many for a curve through the rest to mean anything."""
    shaking, not_monotone = capacities.shaking, int(capacities.not_monotone.sum())
    left_out = SamplesLeftOut(
        fail_without_shaking=int((shaking == 0).sum()),
        never_fail=int(np.isinf(shaking).sum()),
        undefined=int(np.isnan(shaking).sum()) - not_monotone,
        not_monotone=not_monotone,
    )
    if sum(vars(left_out).values()) > MAX_LEFT_OUT * len(shaking):
        raise InvalidInput(
            Message("fragility.too_many_left_out", samples=len(shaking), faults=describe(left_out), limit=MAX_LEFT_OUT)
        )
    return left_out


def describe(left_out: SamplesLeftOut) -> list[Message]:
    """What the samples that are left out do, and the remedies."""
    faults = [
        Message("samples.fail_without_shaking", count=left_out.fail_without_shaking),
        Message("samples.never_fail", count=left_out.never_fail, strongest=GRID[-1]),
        Message("samples.undefined", count=left_out.undefined),
        Message("samples.not_monotone", count=left_out.not_monotone),
    ]
    return [fault for fault in faults if fault.params["count"]]
