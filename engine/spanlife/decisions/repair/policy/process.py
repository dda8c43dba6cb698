"""One bridge's inspections and repairs as a Markov decision process, solved by Howard's policy iteration.

With γ = 1 / (1 + discount rate), a treatment that moves the state x to x′, and an interval of z years:

    V(x) = treatment cost + Σₖ₌₁…z γᵏ E condition cost(Xₖ) + γᶻ (inspection cost + E V(X_z)), from X₀ = x′.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import linalg

from spanlife.core.arrays import Flags, Floats, Indices
from spanlife.core.errors import InvalidInput
from spanlife.decisions.repair.policy.spec import PolicyTerms, Rule
from spanlife.decisions.repair.terms import Work
from spanlife.decisions.repair.treatments import WORST
from spanlife.messages import Message

_TIE = 1e-11
_WARM_UP_YEARS = 600
"""Steps of value iteration are cheap, and leave few of the exact steps, each of which solves for every state."""


@dataclass(frozen=True)
class Policy:
    """By state."""

    action: Indices
    """0 for no treatment, and otherwise 1 more than the treatment's index."""
    years: Indices


@dataclass(frozen=True)
class Costs:
    """By state, discounted and without end. They are kept apart so that they can be given for any size."""

    works: Floats
    works_per_unit: Floats
    inspections: Floats
    condition_per_unit: Floats

    def total(self, size: float) -> Floats:
        return self.works + self.inspections + size * (self.works_per_unit + self.condition_per_unit)


class Process:
    """A state is one state of each component. State 0 is a new bridge."""

    def __init__(self, matrices: Mapping[str, Floats], given: PolicyTerms, discount_rate: float) -> None:
        """`matrices` are each component's over one year. Components deteriorate independently."""
        terms = given.terms
        self.given, self.components, self._matrices = given, list(matrices), list(matrices.values())
        self._discount, self.shape = 1 / (1 + discount_rate), (len(terms.labels),) * len(matrices)
        self.parts: Indices = np.indices(self.shape).reshape(len(matrices), -1)
        """[component, state]."""
        self.worst: Indices = self.parts.max(axis=0)
        self.yearly: Floats = reduce(lambda joint, own: np.kron(joint, own).astype(float, copy=False), self._matrices)
        self.states: Indices = np.arange(len(self.worst))
        self.after: Indices = np.array([self.states, *map(self._after, terms.works)])
        """[action, state]."""
        self.allowed: Flags = np.array([~np.isin(self.worst, given.must_treat), *map(self._allowed, terms.works)])
        self.fixed_cost: Floats = np.array([0.0, *(work.fixed_cost for work in terms.works)])
        by_worst = [np.zeros(len(terms.labels)), *(np.array(work.cost_per_unit) for work in terms.works)]
        self.cost_per_unit: Floats = np.array(by_worst)[:, self.worst]
        longest = max([*given.allowed_years, *(rule.interval_years for rule in given.rules)])
        self._condition: Floats = np.cumsum(self._ahead(np.array(terms.condition_cost)[self.worst], longest), axis=0)
        """[interval − 1, state]: the cost of the condition until the next inspection, for a unit of size."""

    def following(self, rule: Rule) -> Policy:
        """A treatment that restores nothing that the bridge has is not done."""
        works, actions = self.given.terms.works, np.zeros(self.shape[0], dtype=np.intp)
        for state, index in rule.works.items():
            actions[state] = index + 1 if works[index].restores.keys() & self.components else 0
        return Policy(actions[self.worst], np.full(len(self.states), rule.interval_years))

    def costs(self, policy: Policy) -> Costs:
        after, discount = self.after[policy.action, self.states], self._discount**policy.years
        onward, (intervals, interval_of) = discount[:, None], np.unique(policy.years, return_inverse=True)
        for matrix, parts in zip(self._matrices, self.parts, strict=True):
            rows = np.array([np.linalg.matrix_power(matrix, years) for years in intervals])[interval_of, parts[after]]
            onward = (onward[:, :, None] * rows[:, None, :]).reshape(len(after), -1)
        until_next = [
            self.fixed_cost[policy.action],
            self.cost_per_unit[policy.action, self.states],
            discount * self.given.inspection_cost,
            self._condition[policy.years - 1, after],
        ]
        solved = linalg.lu_solve(linalg.lu_factor(np.eye(len(after)) - onward), np.transpose(until_next))
        return Costs(*solved.T.clip(min=0))

    def best(self, size: float) -> Policy:
        """Of choices that cost the same, it takes no treatment, or the first listed, and then the longest interval."""
        self._refuse_dead_ends()
        years = np.array(self.given.allowed_years[::-1])
        now = np.where(self.allowed, self.fixed_cost[:, None] + size * self.cost_per_unit, np.inf)
        waiting = size * self._condition[years - 1] + self._discount ** years[:, None] * self.given.inspection_cost

        def by_choice_given(values: Floats) -> Floats:
            later = waiting + self._ahead(values, years[0])[years - 1]
            return np.reshape(now[:, None] + later[:, self.after].transpose(1, 0, 2), (-1, len(values)))

        values, choice = np.zeros(len(self.states)), None
        for _ in range(_WARM_UP_YEARS // years[0]):
            values = by_choice_given(values).min(axis=0)
        while True:
            by_choice = by_choice_given(values)
            is_best = by_choice <= by_choice.min(axis=0) + _TIE * values.max()
            # A choice is changed only for a better one, so that the search ends.
            kept = np.zeros(len(values), dtype=bool) if choice is None else is_best[choice, self.states]
            first = is_best.argmax(axis=0)
            choice = first if choice is None or kept.all() else np.where(kept, choice, first)
            policy = Policy(choice // len(years), years[choice % len(years)])
            if kept.all():
                return policy
            values = self.costs(policy).total(size)

    def _ahead(self, values: Floats, years: int) -> Floats:
        """[k − 1, state]: the expectation of `values` after k years, discounted."""
        ahead = []
        for _ in range(years):
            for matrix in self._matrices:  # Each turn takes the first component, and leaves it last.
                values = (matrix @ values.reshape(len(matrix), -1)).T
            ahead.append(values := self._discount * values.ravel())
        return np.array(ahead)

    def _after(self, work: Work) -> Indices:
        caps = [[work.restores.get(name, self.shape[0])] for name in self.components]
        return np.asarray(np.ravel_multi_index(tuple(np.minimum(self.parts, caps)), self.shape))

    def _allowed(self, work: Work) -> Flags:
        if not work.suits(self.components):
            return np.zeros(len(self.states), dtype=bool)
        states = {**dict(zip(self.components, self.parts, strict=True)), WORST: self.worst}
        holds = [np.isin(states[name], listed) for name, listed in work.when.items()]
        return np.asarray(np.all([np.ones(len(self.states), dtype=bool), *holds], axis=0))

    def _refuse_dead_ends(self) -> None:
        if len(stuck := np.flatnonzero(~self.allowed.any(axis=0))):
            labels = self.given.terms.labels
            state = [
                f"{name} {labels[part]}" for name, part in zip(self.components, self.parts[:, stuck[0]], strict=True)
            ]
            raise InvalidInput(Message("repair.nothing_to_treat_with", state=state), "must_treat")
