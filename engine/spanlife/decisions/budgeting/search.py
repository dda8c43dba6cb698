"""The programme with the highest total gain, and the proof of it."""

import time
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from spanlife.core.arrays import Floats, Indices
from spanlife.decisions.budgeting import branching
from spanlife.decisions.budgeting.knapsack import fill_year_by_year
from spanlife.decisions.budgeting.lagrangian import falling_bounds, net_gains
from spanlife.decisions.budgeting.problem import NOTHING, ROUNDING, Problem, Solution, blockwise, positions
from spanlife.decisions.budgeting.ranking import mended
from spanlife.decisions.budgeting.relaxation import relax

_MOST_ASSIGNMENT_STEPS = 1e9
_NARROW_GAP = 5e-4
_SOON_PROVEN_BRIDGES = 30
_FEW_PROJECTS_A_PURSE = 40
_MOST_PACKED_BRIDGES = 10_000
_MOST_BRANCHED_OPTIONS = 50_000
_PACKED_CORE = 1000
_CORES = (100, 300)
_LARGE_SHARE = 0.1
_FLOOR_PREMIUMS = (0, 0.1, 1)
"""Added in turn to the floors' prices, until a packing meets the floors."""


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
    if not useful.any():
        return Solution(NOTHING, 0.0, prices=np.zeros(len(problem.budgets)))
    part = problem if useful.all() else problem.part(positions(useful))
    start = np.flatnonzero(useful).searchsorted(start)
    found = _each_at_its_best(part) or _by_assignment(part) or _Search(part, effort, start).run()
    chosen = np.sort(np.flatnonzero(useful)[found.chosen])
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
        problem, is_small = self._problem, self._problem.bridges <= _SOON_PROVEN_BRIDGES
        self._consider(self._best)
        self._pack()
        if problem.floors or len(self._relaxed.whole) > _FEW_PROJECTS_A_PURSE * len(problem.budgets):
            if not is_small and not self._done():
                self._place_large_projects()
            self._search_cores()
        elif not is_small:
            self._tighten()
        timed_out = not self._done() and self._settle()
        return Solution(self._best, self._bound, timed_out, self._relaxed.prices)

    @property
    def _seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0)

    def _done(self, tolerance: float = ROUNDING) -> bool:
        reached, enough = self._reached, self._effort.enough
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

    def _pack(self) -> None:
        """Rounds the relaxation, then packs the years: with all bridges, or with a core of them if they are many."""
        problem, relaxed = self._problem, self._relaxed
        self._consider(relaxed.whole)
        if self._done():
            return
        is_whole = problem.bridges <= _MOST_PACKED_BRIDGES
        options, fixed = (np.arange(len(problem.gains)), NOTHING) if is_whole else self._core(_PACKED_CORE)
        core, for_floors = problem.part(options, fixed), relaxed.worth[options] - problem.gains[options]
        for extra in _FLOOR_PREMIUMS if len(options) else ():
            worth, net = (own[options] + extra * for_floors for own in (relaxed.worth, relaxed.net))
            self._consider(chosen := np.append(fixed, options[self._packed(core, worth, net)]))
            if problem.allows(chosen):
                return

    def _place_large_projects(self) -> None:
        """Where a few projects take much of a purse, the MILP solver places those, and the rest pack round them."""
        problem, tolerance = self._problem, max(self._effort.tolerance, _NARROW_GAP) / 2
        is_large = problem.costs > _LARGE_SHARE * problem.budgets[problem.purse]
        options, fixed = self._core(_PACKED_CORE, np.flatnonzero(is_large & (self._regret <= self._slack)))
        if not 0 < is_large[options].sum() < len(options) or not self._seconds_left:
            return
        core = problem.part(options, fixed)
        placed = options[branching.good(core, is_large[options], self._deadline - self._seconds_left / 2, tolerance)]
        if not len(small := np.flatnonzero(~is_large & ~problem.taken(placed)[problem.bridge])):
            return
        effort = replace(self._effort, seconds=self._seconds_left / 2, enough=None)
        rest = _Search(problem.part(small, placed), effort, NOTHING)
        rest._pack()
        rest._search_cores()
        self._consider(np.append(placed, small[rest._best]))

    def _search_cores(self) -> None:
        problem = self._problem
        for size in _CORES:
            if 2 * size < problem.bridges and self._seconds_left and not self._done():
                options, fixed = self._core(size)
                share = abs(self._bound) / (abs(self._bound - problem.total(fixed)) or 1)
                tolerance, until = (
                    min(share * self._effort.tolerance / 2, 0.01),
                    self._deadline - 0.75 * self._seconds_left,
                )
                found = branching.good(
                    problem.part(options, fixed), np.ones(len(options), dtype=bool), until, tolerance
                )
                self._consider(np.append(fixed, options[found]))

    def _core(self, size: int, besides: Indices = NOTHING) -> tuple[Indices, Indices]:
        """The options of the bridges that are nearest to choosing otherwise, and what the relaxation gives the rest."""
        problem, relaxed, regret = self._problem, self._relaxed, self._regret
        is_open, in_core = regret <= self._slack, problem.taken(np.append(relaxed.partial, besides))
        # To drop its option is also a change that a bridge can make.
        regret[relaxed.whole] = relaxed.net[relaxed.whole]
        outright = np.minimum.reduceat(regret, problem.firsts)
        regret = blockwise(len(regret), lambda at: regret[at] / np.maximum(np.abs(relaxed.worth[at]), 1e-100))
        for nearness in (outright, np.minimum.reduceat(regret, problem.firsts)):
            in_core[np.argsort(nearness, kind="stable")[: size // 2]] = True
        fixed = relaxed.whole[~in_core[problem.bridge[relaxed.whole]]]
        return np.flatnonzero(in_core[problem.bridge] & is_open), fixed

    @property
    def _regret(self) -> Floats:
        """How far each option's net gain is below its bridge's best."""
        bridge, net = self._problem.bridge, self._relaxed.net
        return blockwise(len(net), lambda at: self._best_net[bridge[at]] - net[at])

    @property
    def _reached(self) -> float:
        return self._problem.total(self._best) if self._problem.allows(self._best) else -np.inf

    @property
    def _slack(self) -> float:
        """No better programme has an option of a higher regret."""
        return self._relaxed.bound + 1e-9 * abs(self._relaxed.bound) - self._reached

    def _settle(self) -> bool:
        """Whether it stopped short."""
        problem, slack = self._problem, self._slack
        is_open = self._regret <= slack
        is_open[self._best] = True
        if len(options := np.flatnonzero(is_open)) > _MOST_BRANCHED_OPTIONS:
            return True
        needed = self._best_net[np.unique(problem.bridge[options])] > slack
        start = Solution(options.searchsorted(self._best), self._bound)
        found = branching.proven(problem.part(options), start, needed, self._deadline, self._effort.tolerance)
        self._consider(options[found.chosen])
        self._bounded_by(found.upper_bound)
        return found.timed_out
