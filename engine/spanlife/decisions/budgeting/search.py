"""The programme with the highest total gain, and the proof of it."""

import time
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from spanlife.core.arrays import Floats, Indices
from spanlife.decisions.budgeting import branching
from spanlife.decisions.budgeting.knapsack import fill_year_by_year
from spanlife.decisions.budgeting.lagrangian import falling_bounds, net_gains
from spanlife.decisions.budgeting.problem import NOTHING, ROUNDING, Problem, Solution
from spanlife.decisions.budgeting.ranking import mended
from spanlife.decisions.budgeting.relaxation import relax

_MOST_ASSIGNMENT_STEPS = 1e9
_NARROW_GAP = 5e-4
_SOON_PROVEN_BRIDGES = 30
_FEW_PROJECTS_A_PURSE = 40
_MOST_PACKED_BRIDGES = 10_000
_MOST_BRANCHED_OPTIONS = 50_000
_CORES = (100, 300, 1000)


@dataclass(frozen=True)
class Effort:
    seconds: float
    """The relaxation and the first packing run even past this."""
    tolerance: float
    """The search may stop within this share of its bound."""
    packing_steps: int = 20_000_000
    enough: float | None = None
    """The search may stop once it is known whether a programme can gain this much."""


def best_programme(problem: Problem, effort: Effort, *starts: Indices) -> Solution:
    """Never worse than any of `starts` that is allowed, and never over a budget. One of them must meet any floors."""
    start = problem.best_of(*starts, NOTHING)
    useful = np.any([problem.gains > 0, *(floor.weights > 0 for floor in problem.floors)], axis=0) & problem.fits
    useful[start] = True
    if not len(options := np.flatnonzero(useful)):
        return Solution(NOTHING, 0.0, prices=np.zeros(len(problem.budgets)))
    part = problem if useful.all() else problem.part(options)
    found = _each_at_its_best(part) or _by_assignment(part) or _Search(part, effort, options.searchsorted(start)).run()
    chosen = np.sort(options[found.chosen])
    total = problem.total(chosen)
    bound = found.upper_bound if found.upper_bound > total + abs(total) * ROUNDING else total
    return replace(found, chosen=chosen, upper_bound=bound)


def _each_at_its_best(problem: Problem) -> Solution | None:
    chosen = problem.favourites(problem.gains)
    prices = np.zeros(len(problem.budgets))
    return Solution(chosen, problem.total(chosen), prices=prices) if problem.allows(chosen) else None


def _by_assignment(problem: Problem) -> Solution | None:
    """Where all cost the same, as under a count, each purse is so many places. None if not, or if that is slow."""
    if problem.floors or (problem.costs != problem.costs[0]).any():
        return None
    places = np.minimum(problem.budgets // problem.costs[0], problem.bridges).astype(np.intp)
    fewer, more = sorted((problem.bridges, int(places.sum())))
    if fewer**2 * more > _MOST_ASSIGNMENT_STEPS:
        return None
    offers = np.repeat(problem.best_offers(problem.gains), places, axis=1)
    gains = np.append(problem.gains, 0)[offers]
    cells = linear_sum_assignment(gains, maximize=True)
    chosen = offers[cells][gains[cells] > 0]
    return Solution(chosen, problem.total(chosen))


class _Search:
    """The linear relaxation prices each purse. The prices give a bound, guide the first programmes, and rule out every
    option that falls further below the bound than the best of those does. The MILP solver settles the rest."""

    def __init__(self, problem: Problem, effort: Effort, start: Indices) -> None:
        self._deadline = time.monotonic() + effort.seconds
        self._problem, self._effort, self._relaxed = problem, effort, relax(problem, start)
        self._best_net = problem.highest(self._relaxed.net)
        self._best, self._bound = start, np.inf
        self._bounded_by(self._relaxed.bound)

    def run(self) -> Solution:
        problem, relaxed = self._problem, self._relaxed
        self._consider(self._best)
        self._consider(relaxed.whole)
        if problem.bridges <= _MOST_PACKED_BRIDGES and not self._done():
            self._consider(self._packed(problem, relaxed.worth, relaxed.net))
        if problem.bridges > _SOON_PROVEN_BRIDGES:
            if len(relaxed.whole) <= _FEW_PROJECTS_A_PURSE * len(problem.budgets) and not problem.floors:
                self._tighten()
            for size in _CORES:
                if 2 * size < problem.bridges and not self._done():
                    self._search_core(size)
        timed_out = not self._done() and self._settle()
        return Solution(self._best, self._bound, timed_out, relaxed.prices)

    @property
    def _seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0)

    def _done(self, tolerance: float = ROUNDING) -> bool:
        reached, enough = self._problem.total(self._best), self._effort.enough
        if enough is not None and not reached < enough <= self._bound:
            return True
        return self._bound - reached <= abs(self._bound) * max(tolerance, self._effort.tolerance)

    def _consider(self, chosen: Indices) -> None:
        self._best = self._problem.best_of(self._best, mended(self._problem, chosen))

    def _bounded_by(self, bound: float) -> None:
        is_count = bool(np.isin(self._problem.gains, (0, 1)).all())
        self._bound = min(self._bound, float(np.floor(bound + 1e-6)) if is_count else bound)

    def _packed(self, problem: Problem, gains: Floats, net: Floats) -> Indices:
        return fill_year_by_year(problem, gains, net, self._effort.packing_steps)

    def _tighten(self) -> None:
        """Takes up to half the time, and only while the gap is wide. Its tolls then guide a second packing."""
        problem, reserve, tolls = self._problem, self._seconds_left / 2, self._best_net
        steps = falling_bounds(problem, tolls, problem.total(self._best))
        while not self._done(_NARROW_GAP) and self._seconds_left > reserve:
            if (step := next(steps, None)) is None:
                self._consider(self._packed(problem, problem.gains, net_gains(problem, tolls)))
                return
            self._bounded_by(step[0])
            tolls = step[1]

    def _search_core(self, size: int) -> None:
        """Decides again for the bridges that are nearest to choosing otherwise. The others stay as relaxed."""
        problem, relaxed = self._problem, self._relaxed
        regret = self._best_net[problem.bridge] - relaxed.net
        is_open = regret <= self._slack
        in_core = problem.taken(relaxed.partial)
        # To drop its option is also a change that a bridge can make.
        regret[relaxed.whole] = relaxed.net[relaxed.whole]
        for nearness in (regret, regret / np.maximum(np.abs(relaxed.worth), 1e-100)):
            in_core[np.argsort(np.minimum.reduceat(nearness, problem.firsts), kind="stable")[: size // 2]] = True
        fixed = relaxed.whole[~in_core[problem.bridge[relaxed.whole]]]
        options = np.flatnonzero(in_core[problem.bridge] & is_open)
        if not len(options) or (problem.room(fixed) < 0).any():
            return
        core = problem.part(options, fixed)
        self._consider(np.append(fixed, options[self._packed(core, relaxed.worth[options], relaxed.net[options])]))
        if not self._done():
            tolerance = self._effort.tolerance / 2 * abs(self._bound) / (abs(self._bound - problem.total(fixed)) or 1)
            found = branching.good(core, self._deadline - 0.75 * self._seconds_left, min(tolerance, 0.01), nodes=200)
            self._consider(np.append(fixed, options[found]))

    @property
    def _slack(self) -> float:
        """No better programme has an option whose net gain is further than this below its bridge's best."""
        return self._relaxed.bound + 1e-9 * abs(self._relaxed.bound) - self._problem.total(self._best)

    def _settle(self) -> bool:
        """Whether it stopped short."""
        problem, slack = self._problem, self._slack
        is_open = self._best_net[problem.bridge] - self._relaxed.net <= slack
        is_open[self._best] = True
        if len(options := np.flatnonzero(is_open)) > _MOST_BRANCHED_OPTIONS:
            return True
        needed = self._best_net[np.unique(problem.bridge[options])] > slack
        start = Solution(options.searchsorted(self._best), self._bound)
        found = branching.proven(problem.part(options), start, needed, self._deadline, self._effort.tolerance)
        self._consider(options[found.chosen])
        self._bounded_by(found.upper_bound)
        return found.timed_out
