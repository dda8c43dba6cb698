"""A model that is one Markov chain for every bridge."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.core.deferred import np, pl
from spanlife.core.notices import Notice, warning
from spanlife.deterioration.describing import endless_life, must_pass, sparse_states, sparse_warning, summary_of
from spanlife.deterioration.interface import Model, Prediction
from spanlife.deterioration.numerics.chains import MarkovModel, MatrixModel
from spanlife.deterioration.numerics.curves import SharedChain
from spanlife.deterioration.samples import Sample
from spanlife.deterioration.summary import ModelSummary
from spanlife.deterioration.validation.assumptions import alike_pairs
from spanlife.records.scales import RatingScale
from spanlife.records.stock import LatestRatings, Stock

OLDEST_YEARS = 1000


@dataclass(frozen=True)
class ChainModel(Model):
    given: bool = False
    """Whether the caller stated it outright. Such a model is believed even where it never reaches the limit."""

    @classmethod
    def of(
        cls, method: str, scale: RatingScale, chain: MarkovModel, warnings: Iterable[Notice] = (), **details: Any
    ) -> Self:
        """`details` are the summary's fields that belong to the method."""
        summary = summary_of(method, scale, chain, **details)
        return cls(chain, summary, [*warnings, *endless_life(summary)])

    @classmethod
    def of_matrices(cls, summary: ModelSummary) -> Self:
        matrices = summary.period_matrices or [summary.matrix]
        return cls(MatrixModel(summary.states, matrices, summary.step_years, summary.period_years or 1), summary, [])

    def predict(self, stock: Stock, ratings: LatestRatings, limit: int) -> Prediction:
        chain, data, below_limit = self.typical, self.summary.data, ratings.rated & (ratings.state < limit)
        sparse = [state for state in sparse_states(self.summary) if state < limit]
        ages, lacking = np.zeros(stock.size, dtype=np.int64), {}
        if isinstance(chain, MatrixModel) and len(chain.matrices) > 1:
            years = stock.at(ratings.row, "date").dt.year() - stock.latest("year_built", ratings)
            ages = years.fill_null(0).clip(0, OLDEST_YEARS).to_numpy()
            lacking = {"year_built": below_limit & years.is_null().to_numpy()}
        elif isinstance(chain, MatrixModel) and data:
            chain = _at_upper_limits(chain, {state: data.events[state] for state in sparse})
        cut_off = below_limit & ~_can_reach(chain, limit)[ratings.state]
        curves = SharedChain(chain, limit, ratings.state, ages)
        return Prediction(
            estimate=curves,
            upper_bound=curves,
            unknown=cut_off & (not self.given),
            uncertain=cut_off | must_pass(ratings, sparse),
            lacking=lacking,
            cautious_states=sparse,
            warnings=[
                *self._unreachable(ratings.state[cut_off], limit),
                *sparse_warning(ratings, sparse, chain.states),
            ],
        )

    def chances_of(self, pairs: pl.DataFrame) -> tuple[Floats, Floats]:
        starts, ends, years = (pairs[name].to_numpy() for name in ("from_state", "to_state", "interval_years"))
        found, worse = np.zeros((2, pairs.height))
        for start, initial in enumerate(np.eye(len(self.typical.states))):
            rows = starts == start
            shares = self.typical.shares(years[rows], initial)
            found[rows], worse[rows] = shares[np.arange(len(shares)), ends[rows]], 1 - shares[:, start]
        return found, worse

    def broken_assumptions(self, sample: Sample) -> list[Notice]:
        pairs = sample.informative()
        steps = pairs["interval_years"].to_numpy() / self.summary.step_years
        staying = np.diag(self.typical.matrix)[pairs["from_state"].to_numpy()] ** steps
        return list(alike_pairs(pairs, self.summary.states, staying))

    def _unreachable(self, starts: Ints, limit: int) -> Iterator[Notice]:
        labels = self.summary.states
        states = [labels[state] for state in np.unique(starts)]
        if states and self.given:
            yield warning("limit_unreachable.given", limit=labels[limit], states=states, count=len(starts))
        elif states:
            yield warning("limit_unreachable.fitted", limit=labels[limit], states=states, count=len(starts))


def _at_upper_limits(model: MatrixModel, events: Mapping[int, int]) -> MatrixModel:
    """Raises each state's rate of leaving to the upper 95% limit for a Poisson count of its events (1 at least)."""
    from scipy.special import gammaincinv

    matrix = model.matrix.copy()
    for state, seen in events.items():
        stay = matrix[state, state]
        if stay < 1:
            least_stay = stay ** (gammaincinv(max(seen, 1) + 1, 0.975) / max(seen, 1))
            matrix[state] *= (1 - least_stay) / (1 - stay)
            matrix[state, state] = least_stay
    return MatrixModel(model.states, matrix, model.step_years)


def _can_reach(model: MarkovModel, limit: int) -> Flags:
    """For each state, whether any way leads from it to the limit."""
    moves: Floats = model.matrices[-1] if isinstance(model, MatrixModel) else np.diag(1 / model.sojourn_years, 1)
    reaches = np.arange(len(moves)) >= limit
    for state in reversed(range(limit)):
        reaches[state] = (moves[state, reaches] > 0).any()
    return reaches
