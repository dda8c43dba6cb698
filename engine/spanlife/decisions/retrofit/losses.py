"""Each bridge's expected loss with no retrofit, and with one in any year (Sato et al., eqs. 3, 21 and 23)."""

from dataclasses import dataclass, replace

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.core.progress import Progress
from spanlife.decisions.retrofit.spec import RetrofitPriorityRequest
from spanlife.seismic.damage import Batch, DamageModel, Parts, cumulative_probability, first_damage, mixed
from spanlife.seismic.hazard_integral import beta_of
from spanlife.seismic.notices import Notices


@dataclass(frozen=True)
class Assumptions:
    """What a study may change. The social factor is left out, since it only scales the losses."""

    cov: float | None = None
    ageing: bool = True
    every_event: bool = False
    """Whether to count every event, whatever the request's formula."""

    def applied_to(self, parts: Parts) -> Parts:
        medians = parts.medians if self.ageing else parts.medians[..., :1]
        betas = parts.betas if self.cov is None else beta_of(np.full_like(parts.betas, self.cov))
        return replace(parts, medians=medians, betas=betas)


AS_GIVEN = Assumptions()
EVERY_EVENT = Assumptions(every_event=True)


@dataclass(frozen=True)
class Losses:
    """Discounted, before the social factor."""

    unretrofitted: Floats
    """[bridge]"""
    retrofitted: Floats
    """[bridge, whole years before the retrofit]"""


def expected_losses(
    request: RetrofitPriorityRequest,
    model: DamageModel,
    studies: set[Assumptions],
    notices: Notices,
    progress: Progress,
) -> dict[Assumptions, Losses]:
    """For the request as given in every year of its programme, and for each study now."""
    count = len(model.stock.bridges)
    years = dict.fromkeys(studies, 1) | {AS_GIVEN: request.programme_years}
    found = {assumed: Losses(np.zeros(count), np.zeros((count, years[assumed]))) for assumed in years}
    for batch in model.batches(progress):
        notices.check_curves(batch, batch.as_built)
        notices.check_curves(batch, batch.retrofitted)
        for assumed, losses in found.items():
            histories = _Histories(batch, assumed)
            formulas = {
                "first_damage": histories.by_first_damage,
                "sato_eq23": histories.by_equation_23,
                "every_event": histories.by_every_event,
            }
            loss = formulas["every_event" if assumed.every_event else request.lcc_formula]
            losses.unretrofitted[batch.rows] = loss(request.horizon_years)
            losses.retrofitted[batch.rows] = np.column_stack([loss(delay) for delay in range(years[assumed])])
    return found


class _Histories:
    """A batch's yearly channels before and after a retrofit, to be joined at any year."""

    def __init__(self, batch: Batch, assumed: Assumptions) -> None:
        self._model, self._renewed = batch.model, batch.renewed[..., None, None]
        self._before, self._after = assumed.applied_to(batch.as_built), assumed.applied_to(batch.retrofitted)
        states = slice(self._before.medians.shape[-1])
        retrofitted = batch.by_state(self._after)
        self._as_built = mixed(batch.by_state(self._before), batch.shares[..., states])
        self._still_ageing = mixed(retrofitted, batch.shares[..., states])
        self._from_new = mixed(retrofitted, batch.shares_from_new[..., states])

    def by_first_damage(self, delay: int) -> Floats:
        """The first damage sets the cost, whichever side of the retrofit it falls on."""
        yearly = self._joined(delay) * self._model.channel_weights
        return self._priced(first_damage(cumulative_probability(yearly)), delay)

    def by_every_event(self, delay: int) -> Floats:
        """A damaged element is restored at once to what it was, and can be damaged again."""
        return self._priced(self._model.damaging_events(self._joined(delay)), delay)

    def by_equation_23(self, delay: int) -> Floats:
        """Only damage on exactly one side of the retrofit counts."""
        yearly, early = self._joined(delay) * self._model.channel_weights, self._model.years <= delay
        before, after = (cumulative_probability(yearly * side[:, None]) for side in (early, ~early))
        losses = first_damage(before) * (1 - after[..., -1:]) * self._before.costs[..., None]
        losses += first_damage(after) * (1 - before[..., -1:]) * self._after.costs[..., None]
        return np.asarray((losses * self._model.discount).sum(axis=(1, 2)))

    def _priced(self, damage: Floats, delay: int) -> Floats:
        costs = np.where(self._model.years <= delay, self._before.costs[..., None], self._after.costs[..., None])
        return np.asarray((damage * costs * self._model.discount).sum(axis=(1, 2)))

    def _joined(self, delay: int) -> Floats:
        left = len(self._model.years) - delay
        after = np.where(self._renewed, self._from_new[:, :, :left], self._still_ageing[:, :, delay:])
        return np.concatenate([self._as_built[:, :, :delay], after], axis=2)
