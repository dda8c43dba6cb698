"""Runs a request for the method `stock`, from histories to a model with its warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress
from spanlife.deterioration.describing import NOT_CONVERGED
from spanlife.deterioration.pooled.attributes import AGES, DERIVED, Attributes
from spanlife.deterioration.pooled.choosing import COMPONENT
from spanlife.deterioration.pooled.fitting import Fit, fit_moves
from spanlife.deterioration.pooled.model import ALL_COMPONENTS, StockModel, Whole
from spanlife.deterioration.pooled.moves import ROW, StockSample, moves_in, thinned
from spanlife.deterioration.pooled.parameters import Parameters
from spanlife.deterioration.samples import FEW_EVENTS, NothingToFit, Sample
from spanlife.deterioration.summary import ModelSummary
from spanlife.messages import Message
from spanlife.records.histories import Histories

USUAL_HORIZON_YEARS = 4


@dataclass(frozen=True)
class Estimation:
    asked: Sequence[str] | None
    """The covariates that the request lists. None takes what the data offer."""
    ignored: Sequence[str]
    earlier: ModelSummary | None
    earlier_job_id: str | None

    def sample(self, histories: Histories) -> Sample:
        """With every move's attributes, for the studies that refit."""
        sample, attributes = self._moves(histories), Attributes(histories.rows, histories.scale)
        return sample.with_rows(self._described(sample.rows, attributes))

    def fit(self, histories: Histories, progress: Progress) -> StockModel:
        """As `estimate` of `sample`, but it looks up the attributes of only the moves that are fitted."""
        sample, attributes = self._moves(histories), Attributes(histories.rows, histories.scale)
        moves = self._described(thinned(sample.informative()), attributes)
        return self._model(replace(sample, warnings=histories.warnings), moves, histories.component, progress)

    def estimate(self, sample: Sample, component: str | None, progress: Progress) -> StockModel:
        assert isinstance(sample, StockSample)
        return self._model(sample, thinned(sample.informative()), component, progress)

    def _moves(self, histories: Histories) -> StockSample:
        # Ratings by age hide repairs. They would only make an earlier model that saw pairs look slower.
        saw_pairs = bool(self.earlier and self.earlier.data and self.earlier.data.pairs_used is not None)
        sample = moves_in(histories, only_pairs=saw_pairs)
        names, dated = Attributes(histories.rows, histories.scale).names, "date" in histories.rows.columns
        # One survey's ages are its intervals, and its other ratings are outcomes too.
        names = [name for name in names if sample.paired or not dated or name not in DERIVED]
        return replace(sample, offered=tuple(names))

    def _wanted(self, name: str) -> bool:
        names = {name, DERIVED.get(name, name)}
        return not names & set(self.ignored) and (self.asked is None or bool(names & set(self.asked)))

    def _described(self, moves: pl.DataFrame, attributes: Attributes) -> pl.DataFrame:
        inherited = self.earlier.stock.used if self.earlier and self.earlier.stock else ()
        names = dict.fromkeys([*filter(self._wanted, attributes.names), *inherited])
        found = attributes.at(moves[ROW].cast(pl.Int64).to_numpy(), (name for name in names if name != COMPONENT))
        # A bridge is older on average over a long interval than over a plan's, which starts from its age at the rating.
        older = (moves["interval_years"] - USUAL_HORIZON_YEARS) / 2
        aged = [(found[name] + older).clip(0) for name in AGES if attributes.dated and name in found.columns]
        return moves.hstack(found.with_columns(aged))

    def _model(self, sample: StockSample, moves: pl.DataFrame, component: str | None, progress: Progress) -> StockModel:
        stored = self.earlier.stock_parameters if self.earlier else None
        if stored is None:
            if not sample.size and sample.assets_seen_once and not any(sample.excluded.values()):
                raise NothingToFit(Message("fit.no_pairs_or_ages"))
            sample.require_data()
        fit = fit_moves(
            moves,
            sample.scale,
            list(sample.accounts),
            list(filter(self._wanted, sample.offered)),
            insisted=self.asked or (),
            earlier=Parameters.unpacked(stored) if stored else None,
            paired=sample.paired,
            progress=progress,
        )
        details, packed = fit.details, fit.parameters.packed()
        details.unused |= {
            name: "not_asked" for name in sample.offered if not self._wanted(name) and name not in details.used
        }
        if self.earlier and self.earlier.stock:
            details.prior_job_id = self.earlier_job_id
            if _moves_seen(sample) < 5 * FEW_EVENTS:
                details.dependence = self.earlier.stock.dependence
        accounts = {**sample.accounts, ALL_COMPONENTS: sample.account()}
        # From the packed form, so that a model loaded from its job predicts exactly the same.
        parameters = Parameters.unpacked(packed)
        whole = Whole(sample.scale, packed, parameters, details, accounts, fit.log_likelihood, sample.own_warnings)
        return StockModel.of(whole, component, {}, (*sample.warnings, *self._warnings(sample, fit)))

    def _warnings(self, sample: Sample, fit: Fit) -> Iterator[Notice]:
        if not fit.converged:
            yield NOT_CONVERGED
        if not sample.paired:
            yield warning("aggregate_fallback.stock")
        if leaked := [name for name, why in fit.details.unused.items() if why == "later_rating"]:
            yield warning("covariates_left_out", names=leaked)
        if self.earlier is not None:
            if not sample.informative().height:
                yield warning("prior_only")
            return
        if (seen := _moves_seen(sample)) < FEW_EVENTS:
            yield warning("few_data", count=seen)
        elif unseen := [state for state, n in zip(sample.scale.labels, sample.account().events, strict=False) if not n]:
            yield warning("not_identified.pooled", states=unseen)


def _moves_seen(sample: Sample) -> int:
    return round(sample.rows.filter(pl.col("to_state") > pl.col("from_state"))["count"].sum())
