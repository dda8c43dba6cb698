"""The paper's real-coded genetic algorithm (Akaishizawa §7 and §8.6).

The paper gives the coding and the settings, but not its operators or the top of a gene's range. Those here are
common choices: tournaments of two, blend crossover (BLX-0.5) and uniform mutation.
"""

import time
from collections.abc import Sequence

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.core.progress import Progress, no_progress
from spanlife.decisions.maintenance.bounds import CostFloor
from spanlife.decisions.maintenance.problem import Generation, Plan, Problem, Solution
from spanlife.decisions.maintenance.spec import GeneticSettings

PAPER_MAX_INSPECTIONS = 15
GENE_TOP = 1.25
BLEND = 0.5


def decode(genes: Floats, horizon: int) -> list[Plan]:
    """Eq. 15: each gene is the share of the remaining life until the next inspection. One above 1 ends the plan."""
    years = np.rint(horizon * (1 - np.cumprod(1 - genes, axis=1))).astype(int)
    years[np.logical_or.accumulate(genes > 1, axis=1)] = 0
    return [tuple(sorted(set(row) - {0})) for row in years.tolist()]


def evolve(
    problem: Problem,
    known: Sequence[Plan],
    settings: GeneticSettings,
    seed: int,
    seconds: float,
    progress: Progress = no_progress,
) -> Solution:
    """The best plan of any generation, unless a `known` plan is better. Those take no part in the search."""
    deadline, random = time.monotonic() + seconds, np.random.default_rng(seed)
    length = PAPER_MAX_INSPECTIONS if problem.max_inspections is None else problem.max_inspections
    genes = random.uniform(0, GENE_TOP, (settings.population, length))
    winners: list[Plan] = []
    generations = []
    while not winners or (len(winners) < settings.generations and time.monotonic() <= deadline):
        plans = decode(genes, problem.horizon)
        costs, excess = problem.price(plans)
        order = np.lexsort((costs, excess))
        generations.append(
            Generation(np.where(excess > 0, np.inf, costs)[order], np.array(list(map(len, plans)))[order])
        )
        winners.append(plans[order[0]])
        genes = _next_generation(genes[order], settings, random)
        progress(len(winners) / settings.generations)
    plan, cost = problem.cheapest([(), *known, *dict.fromkeys(winners)])
    lower_bound = min(CostFloor(problem).at_start, cost)
    timed_out = len(winners) < settings.generations
    return Solution(plan, cost, lower_bound, proven=False, timed_out=timed_out, generations=generations)


def _next_generation(ranked: Floats, settings: GeneticSettings, random: np.random.Generator) -> Floats:
    mothers, fathers = ranked[random.integers(len(ranked), size=(2, 2, len(ranked) - settings.elites)).min(axis=0)]
    children = mothers + (fathers - mothers) * random.uniform(-BLEND, 1 + BLEND, mothers.shape)
    mutated = random.random(children.shape) < settings.mutation_rate
    children[mutated] = random.uniform(0, GENE_TOP, int(mutated.sum()))
    return np.vstack([ranked[: settings.elites], np.clip(children, 0, GENE_TOP)])
