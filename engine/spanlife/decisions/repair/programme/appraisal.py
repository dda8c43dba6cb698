"""Every project that could be done, with its cost and its benefit."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.core.progress import Progress
from spanlife.decisions.repair.programme.duties import NONE, Duties
from spanlife.decisions.repair.programme.outlook import Outlook, median_of, outlooks, shares_of
from spanlife.decisions.repair.programme.prices import Prices
from spanlife.decisions.repair.programme.spec import RepairProgrammeRequest
from spanlife.decisions.repair.roster import Roster
from spanlife.decisions.repair.terms import Terms
from spanlife.decisions.repair.treatments import WORST

_NOISE = 1e-12
_NARROW = {"bridge": np.int32, "year": np.int16, "work": np.int16}


@dataclass(frozen=True)
class Options:
    """In order of bridge. It leaves out what `when` or `where` forbids, and what would do no good.

    A national stock has some ten million, so whole numbers are held in fewer bytes than their annotations say.
    """

    bridge: Ints
    """Its place in the stock."""
    year: Ints
    """From 0."""
    work: Ints
    cost: Floats
    """In the money of its year."""
    benefit: Floats
    poor_avoided: Floats
    """The fall in the bridge's chance of being poor at the end of the target's year."""
    chance_poor: NDArray[np.float32]
    """When the work starts."""
    mean_state: NDArray[np.float32]
    """Of the worst component, when the work starts."""
    committed: Flags
    meets_deadline: Flags


@dataclass(frozen=True)
class Appraisal:
    options: Options
    barred: Flags
    no_work_cost: float
    treatable: Flags
    """For each bridge of the stock, whether `when` and `where` ever allow it a treatment."""
    helpful: set[int]
    """The treatments that improve some bridge, whether or not they pay."""


class Appraiser:
    def __init__(
        self, request: RepairProgrammeRequest, roster: Roster, terms: Terms, prices: Prices, duties: Duties
    ) -> None:
        self._request, self._roster, self._terms, self._prices, self._duties = request, roster, terms, prices, duties
        self._discount = (1 + request.discount_rate) ** -np.arange(request.appraisal_years + 1.0)
        self._weight = roster.size * roster.values["importance"]
        # The condition costs what the best state does, and so much more for each state that is reached.
        rises = np.diff(terms.condition_cost, prepend=terms.condition_cost[0])
        self._dearer_states = np.flatnonzero(rises)
        self._rises = rises[self._dearer_states]
        self._target_year = (request.target.year or request.programme_years) if request.target else None

    def appraise(self, progress: Progress) -> Appraisal:
        bridges, done, no_work_cost = np.flatnonzero(self._roster.planned), 0, 0.0
        treatable, helpful = np.zeros(self._roster.stock.size, dtype=bool), set()
        most, count = len(bridges) * len(self._terms.works) * self._request.programme_years, 0
        columns: dict[str, NDArray[Any]] = {}
        for rows, outlook in outlooks(self._roster, bridges, self._request.appraisal_years):
            progress(done / len(bridges))
            done += len(rows)
            yearly = self._rises @ outlook.worst([own[:, self._dearer_states] for own in outlook.chances])
            by_bridge = self._discount[1:] @ (yearly[1:] + self._terms.condition_cost[0])
            no_work_cost += float(self._weight[outlook.bridges] @ by_bridge)
            options, saves = self._options(outlook, yearly)
            is_wanted = (options.poor_avoided > 0) | options.committed | options.meets_deadline
            is_useful = is_wanted | (options.benefit > 0)
            helpful.update(np.unique(options.work[saves | is_wanted]).tolist())
            treatable[options.bridge] = True
            # Room that is never written to takes no memory, whereas many small parts would not give theirs back.
            columns = columns or {
                name: np.empty(most, _NARROW.get(name, own.dtype)) for name, own in vars(options).items()
            }
            first, count = count, count + int(is_useful.sum())
            for name, own in vars(options).items():
                columns[name][first:count] = own[is_useful]
        order = np.argsort(columns["bridge"][:count], kind="stable")
        if not self._target_year:
            columns["poor_avoided"] = np.broadcast_to(np.float32(0), count)
        options = Options(**{name: columns.pop(name)[order] for name in [*columns]})
        barred = self._duties.is_barred(options.bridge, options.year, options.work)
        return Appraisal(options, barred, no_work_cost, treatable, helpful)

    def _options(self, outlook: Outlook, yearly: Floats) -> tuple[Options, Flags]:
        """`yearly` is the condition cost with no work, [year, bridge]. Also tells which options lower that cost."""
        request, duties, poor = self._request, self._duties, self._terms.poor
        worst = outlook.all_states([own[: request.programme_years + 1] for own in outlook.chances])
        years, works, rows = np.nonzero(np.stack(list(self._allowed(outlook, worst[:-1])), axis=1))
        bridges, at_start = outlook.bridges[rows], worst[years, :, rows]
        price = self._prices.of(works, bridges, (shares_of(at_start.T).T * self._prices.by_state[works]).sum(axis=1))
        inflation, agreed = (1 + request.inflation_rate) ** years, duties.agreed_cost[bridges]
        cost = np.where(np.isnan(agreed), tidied(price * inflation), agreed)
        saved, poor_avoided = np.zeros((2, len(rows)))
        for year, chances in enumerate(outlook.after(rows, years, works, self._terms.works), 1):
            done = rows[: chances[0].shape[1]]
            treated = self._rises @ outlook.worst([own[self._dearer_states] for own in chances])
            saved[: len(done)] += self._discount[year] * (yearly[year, done] - treated)
            if year == self._target_year:
                poor_avoided[: len(done)] = worst[year, poor, done] - outlook.worst([own[poor] for own in chances])
        saved[np.abs(saved) <= _NOISE * np.abs(self._rises).sum()] = 0
        poor_avoided[poor_avoided <= _NOISE] = 0
        benefit = self._weight[bridges] * saved
        options = Options(
            bridge=bridges,
            year=years,
            work=works,
            cost=cost,
            benefit=benefit - (cost / inflation * self._discount[years] if request.objective == "total_cost" else 0),
            poor_avoided=poor_avoided,
            chance_poor=at_start[:, poor].astype(np.float32),
            mean_state=at_start[:, 1:].sum(axis=1).astype(np.float32),
            committed=duties.is_committed(bridges, years, works),
            meets_deadline=duties.meets_deadline(bridges, years, works),
        )
        return options, benefit > 0

    def _allowed(self, outlook: Outlook, worst: Floats) -> Iterator[Flags]:
        """For each treatment, [year, bridge]. A bridge with a committed project has no other."""
        bridges, years = outlook.bridges, np.arange(len(worst))[:, None]
        medians = {name: median_of(own[: len(worst)]) for name, own in zip(outlook.names, outlook.chances, strict=True)}
        medians[WORST], is_free = median_of(worst), self._duties.committed_work[bridges] == NONE
        for index, work in enumerate(self._terms.works):
            allowed = np.tile(
                is_free & self._prices.available[index, bridges] & work.suits(outlook.names), (len(worst), 1)
            )
            for name in work.when.keys() & medians.keys():
                allowed &= np.isin(medians[name], work.when[name])
            yield allowed | self._duties.is_committed(bridges, years, index)


def tidied(money: Floats) -> Floats:
    """To 12 significant figures, so that a sum's last bits do not put a cost over a budget that it equals."""
    scale = 10.0 ** (11 - np.floor(np.log10(np.where(np.abs(money) > 1e-200, np.abs(money), 1))))
    return np.asarray(np.where(scale >= 1, np.round(money * scale) / scale, money))
