"""Chooses among the options: first as many deadlines as can be met, then the target, then the most benefit."""

import time
from dataclasses import dataclass, replace

import numpy as np

from spanlife.core.arrays import Flags, Floats, Indices
from spanlife.decisions.budgeting.least import LeastBudget, Trial, least_budget
from spanlife.decisions.budgeting.problem import NOTHING, Floor, Problem, Solution, positions, renumbered
from spanlife.decisions.budgeting.ranking import gain_for_cost, ranked
from spanlife.decisions.budgeting.relaxation import relax
from spanlife.decisions.budgeting.search import Effort, best_programme
from spanlife.decisions.budgeting.steady import steadied
from spanlife.decisions.repair.programme.appraisal import Appraisal
from spanlife.decisions.repair.programme.budgets import Budgets

RANKINGS = ("worst_first", "benefit_cost")


@dataclass(frozen=True)
class Choice:
    chosen: Indices
    """With the committed projects."""
    upper_bound: float
    """Of the benefit of any programme that meets as many deadlines, and the target if this one does."""
    most_deadlines: int
    """No programme meets more."""
    prices: Floats
    """[group, year]: the benefit of one more unit of money."""
    timed_out: bool


@dataclass(frozen=True)
class Previous:
    """A programme to keep close to."""

    options: Flags
    most_gap: float


class Chooser:
    def __init__(self, appraisal: Appraisal, budgets: Budgets, target: Floor | None) -> None:
        """`target` has a weight for each option."""
        self._options, self._budgets = appraisal.options, budgets
        self._committed = np.flatnonzero(self._options.committed)
        self._open = positions(~self._options.committed & ~appraisal.barred)
        self._target = target and replace(target, least=target.least - target.weights[self._committed].sum())
        self._witnesses: list[Indices] = []
        """Programmes that the searches for a least budget found, so that the same budget never does worse later."""

    def best(self, amounts: Floats, effort: Effort, *starts: Indices, previous: Previous | None = None) -> Choice:
        """Groups are solved one by one, unless a target ties them together."""
        options, deadline = self._options, time.monotonic() + effort.seconds
        parts = self._parts()
        chosen, prices, timed_out = [self._committed], np.zeros(amounts.size), False
        bound, most = options.benefit[self._committed].sum(), options.meets_deadline[self._committed].sum()
        for done, part in enumerate(parts):
            seconds = max(deadline - time.monotonic(), 0) / (len(parts) - done)
            problem, purses = self._problem(part, amounts)
            own_starts = [_places(start, part) for start in (*starts, *self._witnesses)]
            own_effort = replace(effort, seconds=seconds)
            found, floors, most_met = self._best_of_part(part, problem, own_effort, own_starts)
            own, own_prices = found.chosen, _prices(problem) if found.prices is None else found.prices
            if previous and (earlier := previous.options[part]).any():
                own = steadied(
                    replace(problem, floors=floors), found, earlier, own_prices, previous.most_gap, own_effort
                )
            chosen.append(part[own])
            prices[purses] = own_prices / problem.units
            bound, most, timed_out = bound + found.upper_bound, most + most_met, timed_out or found.timed_out
        return Choice(
            np.sort(np.concatenate(chosen)), float(bound), int(most), prices.reshape(amounts.shape), timed_out
        )

    def rankings(self, amounts: Floats) -> dict[str, Indices]:
        """Each year takes from the top of a list until its money is gone. Neither heeds deadlines or the target."""
        problem = self._problem(self._open, amounts)[0]
        badness = self._options.mean_state[self._open].astype(float).round(4)
        ratio = gain_for_cost(problem)
        found = ranked(problem, badness, ratio), ranked(problem, ratio)
        return {name: np.append(self._committed, self._open[own]) for name, own in zip(RANKINGS, found, strict=True)}

    def least_budget(self, effort: Effort, *, for_target: bool) -> LeastBudget | None:
        """The constant one that meets every deadline that money can, and perhaps the target too."""
        options, budgets, target = self._options, self._budgets, self._target if for_target else None
        is_useful = options.meets_deadline | (target.weights > 0 if target else False)
        part = self._open[is_useful[self._open] & (budgets.shares[budgets.group[options.bridge[self._open]]] > 0)]
        marked = options.meets_deadline[part].astype(float)
        due = len(np.unique(options.bridge[part[marked > 0]]))

        def attempt(total: float) -> Trial:
            problem = self._problem(part, budgets.constant(total))[0]
            found = best_programme(replace(problem, gains=marked), replace(effort, enough=due))
            if (met := len(found.chosen)) < due or target is None:
                return Trial(part[found.chosen] if met == due else None, found.upper_bound < due)
            floors = (Floor(marked, due),) if due else ()
            aimed = replace(problem, gains=np.asarray(target.weights[part], dtype=float), floors=floors)
            found = _within_floors(aimed, replace(effort, enough=target.least), found.chosen)
            is_met = aimed.total(found.chosen) >= target.least
            return Trial(part[found.chosen] if is_met else None, found.upper_bound < target.least)

        least = least_budget(attempt, budgets.total_for(budgets.committed), self._ample(part))
        self._witnesses += [least.chosen] if least else []
        return least

    def _parts(self) -> list[Indices]:
        """The open options of each group, the fewest first."""
        if self._target is not None or len(self._budgets.shares) == 1:
            return [self._open] if len(self._open) else []
        groups = self._budgets.group[self._options.bridge[self._open]]
        return sorted((self._open[groups == group] for group in np.unique(groups)), key=len)

    def _ample(self, part: Indices) -> float:
        """A constant budget that pays for any programme."""
        dearest = np.zeros(self._budgets.group.shape)
        np.maximum.at(dearest, self._options.bridge[part], self._options.cost[part])
        by_group = np.bincount(self._budgets.group, dearest, len(self._budgets.shares))
        return self._budgets.total_for(self._budgets.committed + by_group[:, None])

    def _problem(self, part: Indices, amounts: Floats) -> tuple[Problem, Indices]:
        """Of some options, and the purses that they draw on."""
        options = self._options
        own = slice(None) if len(part) == len(options.cost) else part  # A slice copies nothing.
        purse = self._budgets.purse[own]
        is_used = np.bincount(purse, minlength=amounts.size) > 0
        is_used[0] |= not len(part)
        bridge, purse = renumbered(options.bridge[own]), (np.cumsum(is_used) - 1).astype(purse.dtype)[purse]
        free = self._budgets.free(amounts).ravel()[is_used]
        problem = Problem.of(bridge, purse, options.cost[own], options.benefit[own], free)
        return problem, np.flatnonzero(is_used)

    def _best_of_part(
        self, part: Indices, problem: Problem, effort: Effort, starts: list[Indices]
    ) -> tuple[Solution, tuple[Floor, ...], int]:
        """Also the floors that it keeps, and a bound on the deadlines that can be met."""
        deadline, early = time.monotonic() + effort.seconds, replace(effort, seconds=effort.seconds / 3, tolerance=0)
        start, most_met = NOTHING, 0
        if (meets := self._options.meets_deadline[part]).any():
            found = best_programme(replace(problem, gains=meets.astype(float)), early, *starts)
            start, most_met = found.chosen[meets[found.chosen]], int(found.upper_bound + 1e-6)
            problem = replace(problem, floors=(Floor(meets, len(start)),) if len(start) else ())
        if self._target and self._target.least > 0:
            target = Floor(self._target.weights[part], self._target.least)
            aimed = replace(problem, gains=np.asarray(target.weights, dtype=float))
            found = _within_floors(aimed, replace(early, enough=target.least), start, *starts)
            if aimed.total(found.chosen) >= target.least:
                start, problem = found.chosen, replace(problem, floors=(*problem.floors, target))
        effort = replace(effort, seconds=max(deadline - time.monotonic(), 0))
        return _within_floors(problem, effort, start, *starts), problem.floors, most_met


def _within_floors(problem: Problem, effort: Effort, start: Indices, *others: Indices) -> Solution:
    """`start` meets the floors, but may be poor otherwise. Two quick searches without floors give better starts."""
    if problem.floors:
        quick = replace(effort, seconds=0, enough=None)
        others = (*others, _completed(problem, quick, start), best_programme(_rewarding_floors(problem), quick).chosen)
    return best_programme(problem, effort, start, *others)


def _completed(problem: Problem, effort: Effort, start: Indices) -> Indices:
    """`start`, and the best use of the money that it leaves."""
    is_left = ~problem.taken(start)[problem.bridge] & (problem.gains > 0) & problem.within(problem.room(start))
    found = best_programme(replace(problem, floors=()).part(positions(is_left), start), effort)
    return np.append(start, np.flatnonzero(is_left)[found.chosen])


def _rewarding_floors(problem: Problem) -> Problem:
    bonus = 10 * np.abs(problem.gains).max() * sum(floor.weights / floor.weights.max() for floor in problem.floors)
    return replace(problem, gains=problem.gains + bonus, floors=())


def _places(programme: Indices, part: Indices) -> Indices:
    """In `part`, which is sorted, of the programme's options that it has."""
    places = part.searchsorted(programme.astype(part.dtype)).clip(max=len(part) - 1)
    return np.sort(places[part[places] == programme])


def _prices(problem: Problem) -> Floats:
    return relax(problem.part(positions(problem.fits))).prices
