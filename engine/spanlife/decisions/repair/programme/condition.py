"""The stock's condition and its backlog year by year, with no work or under a programme."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spanlife.core.arrays import Flags, Floats, Indices
from spanlife.decisions.repair.programme.appraisal import Options
from spanlife.decisions.repair.programme.outlook import Outlook, outlooks, shares_of
from spanlife.decisions.repair.programme.prices import Prices
from spanlife.decisions.repair.programme.spec import NHS, Measure
from spanlife.decisions.repair.roster import Roster
from spanlife.decisions.repair.terms import Terms

MEASURES: tuple[Measure, ...] = ("count", "deck_area", "nhs_deck_area")


@dataclass(frozen=True)
class Condition:
    """By year, from 0 for `as_of`. Expected values."""

    amounts: Floats
    """[year, worst state, measure]."""
    backlog: Floats


class Forecaster:
    def __init__(self, roster: Roster, terms: Terms, prices: Prices, years: int) -> None:
        self._roster, self._terms, self._prices, self._years = roster, terms, prices, years
        on_nhs = roster.stock.texts(NHS).str.to_lowercase().is_in(["true", "1", "y", "yes"]).fill_null(False).to_numpy()
        measures = [np.ones(roster.stock.size), roster.deck_area, roster.deck_area * on_nhs]
        self.weights: Floats = np.column_stack(measures) * roster.planned[:, None]
        """[bridge of the stock, measure]."""
        self.totals: Floats = self.weights.sum(axis=0)
        self.beyond_repair: Flags = np.zeros(roster.stock.size, dtype=bool)
        """Bridges that may become poor in a way that no treatment mends, which the backlog cannot count."""

    @cached_property
    def no_work(self) -> Condition:
        amounts, backlog = (
            np.zeros((self._years + 1, len(self._terms.labels), len(MEASURES))),
            np.zeros(self._years + 1),
        )
        for _, outlook in outlooks(self._roster, np.flatnonzero(self._roster.planned), self._years):
            own = self._summed(outlook, outlook.chances)
            amounts, backlog = amounts + own.amounts, backlog + own.backlog
        return Condition(amounts, backlog)

    def under(self, options: Options, chosen: Indices) -> Condition:
        amounts, backlog = self.no_work.amounts, self.no_work.backlog
        chosen = chosen[np.argsort(options.year[chosen], kind="stable")]
        for part, outlook in outlooks(self._roster, options.bridge[chosen], self._years):
            treated = [own.copy() for own in outlook.chances]
            projects = np.arange(len(part)), options.year[chosen[part]], options.work[chosen[part]]
            for year, chances in enumerate(outlook.after(*projects, self._terms.works), 1):
                for own, done in zip(treated, chances, strict=True):
                    own[year, :, : done.shape[1]] = done
            before, after = self._summed(outlook, outlook.chances), self._summed(outlook, treated)
            amounts, backlog = amounts + (after.amounts - before.amounts), backlog + (after.backlog - before.backlog)
        return Condition(amounts.clip(min=0), backlog.clip(min=0))

    def poor_shares(self, amounts: Floats) -> list[float | None]:
        """By measure, from [state, measure]. None where the stock has none of a measure."""
        poor = amounts[self._terms.poor :].sum(axis=0)
        return [min(float(own / total), 1) if total else None for own, total in zip(poor, self.totals, strict=True)]

    @property
    def as_rated(self) -> Floats:
        """[state, measure]."""
        return np.array([(self._roster.worst == state) @ self.weights for state in range(len(self._terms.labels))])

    def _summed(self, outlook: Outlook, chances: list[Floats]) -> Condition:
        worst, poor = outlook.all_states(chances), self._terms.poor
        shares, backlog = shares_of(worst), np.zeros(len(worst))
        # Of a poor bridge, the chance that each component is poor.
        blamed = [np.minimum(own[:, poor] / np.maximum(worst[:, poor], 1e-300), 1) for own in chances]
        for state in range(poor, len(self._terms.labels)):
            parts = [self._cheapest(outlook, [name], state) for name in outlook.names]
            by_parts = sum(share * np.where(share > 0, price, 0) for share, price in zip(blamed, parts, strict=True))
            price = np.minimum(self._cheapest(outlook, outlook.names, state), by_parts)
            self.beyond_repair[outlook.bridges] |= (np.isinf(price) & (shares[:, state] > 0)).any(axis=0)
            backlog += (shares[:, state] * np.where(np.isinf(price), 0, price)).sum(axis=1)
        return Condition(shares @ self.weights[outlook.bridges], backlog)

    def _cheapest(self, outlook: Outlook, components: list[str], state: int) -> Floats:
        """For each bridge, the price of making these components better than poor, from a poor state. Or infinity."""
        prices, bridges = self._prices, outlook.bridges
        cheapest = np.full(len(bridges), np.inf)
        for index, work in enumerate(self._terms.works):
            mends = all(work.restores.get(name, state) < self._terms.poor for name in components)
            if mends and work.suits(outlook.names) and all(state in listed for listed in work.when.values()):
                price = prices.of(index, bridges, prices.by_state[index, state])
                cheapest = np.minimum(cheapest, np.where(prices.available[index, bridges], price, np.inf))
        return cheapest
