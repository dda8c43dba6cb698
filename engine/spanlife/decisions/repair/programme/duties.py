"""What the owner has settled beforehand: committed, barred and previous projects, and deadlines."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.decisions.repair.programme.prices import Prices
from spanlife.decisions.repair.programme.spec import BarredProject, CommittedProject, RepairProgrammeRequest
from spanlife.decisions.repair.roster import Roster
from spanlife.decisions.repair.terms import Terms
from spanlife.decisions.stock.naming import some_of
from spanlife.messages import Message
from spanlife.readers.assets import stored_ids
from spanlife.records.histories import DAYS_A_YEAR
from spanlife.records.stock import day_number

NONE = -1


class Duties:
    """Its arrays have an entry for each bridge of the stock. Years count from 0."""

    def __init__(self, request: RepairProgrammeRequest, roster: Roster, terms: Terms, prices: Prices) -> None:
        self._request, self._roster, self._terms, size = request, roster, terms, roster.stock.size
        self.committed_work: Ints = np.full(size, NONE)
        self.committed_year: Ints = np.full(size, NONE)
        self.agreed_cost: Floats = np.full(size, np.nan)
        self._dropped: list[int] = []
        for index, (bridge, project) in enumerate(zip(self._places(request.committed), request.committed, strict=True)):
            self._commit(bridge, project, prices, index)
        self.last_year: Ints = np.full(size, NONE)
        """In which a project meets the bridge's deadline. NONE where it has no deadline."""
        self._better_than: Ints = np.full(size, len(terms.labels))
        for deadline in request.deadlines:
            spans = [terms.span(state) for state in deadline.states]
            passed = day_number(roster.stock.as_of) - roster.last_day if deadline.counted_from == "inspection" else 0
            last = np.maximum(np.ceil(deadline.within_years - passed / DAYS_A_YEAR).astype(np.int64) - 1, 0)
            applies = np.any([(roster.worst == state) & (roster.severity >= least) for state, least in spans], axis=0)
            applies &= ~roster.retired & (deadline.include_closed or ~roster.closed)
            is_earlier = applies & ((self.last_year == NONE) | (last < self.last_year))
            self.last_year = np.where(is_earlier, last, self.last_year)
            self._better_than = np.where(applies, np.minimum(self._better_than, min(spans)[0]), self._better_than)
        self.state_after: Ints = np.array(
            [
                np.max(
                    [c.ratings.state.clip(max=work.restores.get(c.name, len(c.labels))) for c in roster.components],
                    axis=0,
                )
                for work in terms.works
            ]
        )
        """[treatment, bridge]: the worst state that it would leave of the last ratings."""

    @property
    def due(self) -> Flags:
        return np.asarray(self.last_year != NONE)

    def is_committed(self, bridges: Ints, years: Ints, works: Ints | int) -> Flags:
        return np.asarray((self.committed_work[bridges] == works) & (self.committed_year[bridges] == years))

    def meets_deadline(self, bridges: Ints, years: Ints, works: Ints | int) -> Flags:
        in_time = years <= self.last_year[bridges]
        return np.asarray(in_time & (self.state_after[works, bridges] < self._better_than[bridges]))

    def is_barred(self, bridges: Ints, years: Ints, works: Ints) -> Flags:
        request, barred = self._request, np.zeros(len(bridges), dtype=bool)
        if not request.barred:
            return barred
        places, rows = np.unique(self._places(request.barred), return_inverse=True)
        table = np.zeros((len(places), request.programme_years, len(self._terms.works)), dtype=bool)
        for row, bar in zip(rows, request.barred, strict=True):
            work = slice(None) if bar.treatment is None else self._terms.work_named(bar.treatment)
            table[row, slice(None) if bar.year is None else bar.year - 1, work] = True
        named = np.flatnonzero(np.isin(bridges, places))
        barred[named] = table[places.searchsorted(bridges[named]), years[named], works[named]]
        if len(both := np.flatnonzero(barred & self.is_committed(bridges, years, works))):
            names = self._roster.stock.ids.gather(bridges[both])
            raise InvalidInput(Message("repair.committed_and_barred", names=names), "barred")
        return barred

    def is_previous(self, bridges: Ints, years: Ints, works: Ints) -> Flags:
        stock, previous = self._roster.stock, self._request.previous or []
        ids = pl.Series(stored_ids(self._request.dataset, [project.asset_id for project in previous]), dtype=pl.String)
        places = ids.replace_strict(stock.ids, np.arange(stock.size), default=NONE).to_list()
        numbers = {work.name: index for index, work in enumerate(self._terms.works)}
        work_of, year_of = np.full((2, stock.size), NONE)
        for bridge, project in zip(places, previous, strict=True):
            if bridge != NONE:
                work_of[bridge] = numbers.get(project.treatment, NONE)
                year_of[bridge] = project.calendar_year - stock.as_of.year
        return np.asarray((work_of[bridges] == works) & (year_of[bridges] == years))

    def warnings(self) -> Iterator[Notice]:
        if self._dropped:
            yield warning("committed_retired", bridges=some_of(self._roster.stock.ids.gather(self._dropped)))

    def _commit(self, bridge: int, project: CommittedProject, prices: Prices, index: int) -> None:
        roster, work = self._roster, self._terms.work_named(project.treatment)
        if roster.retired[bridge]:
            self._dropped.append(bridge)
            return
        if roster.unplanned[bridge]:
            reason = roster.obstacles(np.array([bridge]))["reason"][0]
            raise InvalidInput(
                Message("repair.committed_unplanned", name=project.asset_id, reason=reason), "committed", index
            )
        restored = self._terms.works[work].restores
        if not any(c.ratings.row[bridge] >= 0 for c in roster.components if c.name in restored):
            message = Message("repair.committed_unsuited", name=project.asset_id, treatment=project.treatment)
            raise InvalidInput(message, "committed", index)
        if project.cost is None and np.isnan(prices.of(work, np.array([bridge]), 0)[0]):
            message = Message("repair.committed_unpriced", name=project.asset_id, treatment=project.treatment)
            raise InvalidInput(message, "committed", index)
        self.committed_work[bridge], self.committed_year[bridge] = work, project.year - 1
        self.agreed_cost[bridge] = np.nan if project.cost is None else project.cost

    def _places(self, projects: Sequence[CommittedProject | BarredProject]) -> list[int]:
        if not projects:
            return []
        ids = pl.Series(stored_ids(self._request.dataset, [project.asset_id for project in projects]))
        return ids.replace_strict(self._roster.stock.ids, np.arange(self._roster.stock.size)).to_list()
