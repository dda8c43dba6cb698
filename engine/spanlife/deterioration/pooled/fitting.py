"""From a stock's moves to the parameters of its model."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.special import expit

from spanlife.core.arrays import Floats
from spanlife.core.progress import Progress
from spanlife.deterioration.numerics.drop_likelihood import DropLikelihood
from spanlife.deterioration.pooled.attributes import DERIVED, YEAR
from spanlife.deterioration.pooled.choosing import COMPONENT, choose
from spanlife.deterioration.pooled.couples import dependence_of
from spanlife.deterioration.pooled.drift import drift_terms, period_edges
from spanlife.deterioration.pooled.effects import drift_of, effects_of
from spanlife.deterioration.pooled.moves import BRIDGE, WEIGHT
from spanlife.deterioration.pooled.ordering import ordered
from spanlife.deterioration.pooled.parameters import Parameters
from spanlife.deterioration.pooled.posterior import Posterior, find_posterior
from spanlife.deterioration.pooled.prior import EarlierFit, Pooling, Prior, starting_spreads
from spanlife.deterioration.pooled.terms import Coded, Covariate, placed, term_names
from spanlife.deterioration.pooled.typical import typical_terms
from spanlife.deterioration.stock_summary import Categories, StockDetails
from spanlife.records.scales import RatingScale


@dataclass(frozen=True)
class Fit:
    parameters: Parameters
    details: StockDetails
    log_likelihood: float
    converged: bool


def fit_moves(
    moves: pl.DataFrame,
    scale: RatingScale,
    components: Sequence[str],
    names: Sequence[str],
    *,
    insisted: Collection[str],
    earlier: Parameters | None,
    paired: bool,
    progress: Progress,
) -> Fit:
    """`moves` are thinned, and have their attributes. Only pairs show drift and dependence."""
    choice = choose(moves, scale, components, names, insisted, earlier.covariates if earlier else ())
    covariates, count = choice.covariates, len(scale.states) - 1
    moves = moves.sort("from_state", "to_state", maintain_order=True)
    starts, ends, years, dates = (moves[name].to_numpy() for name in ("from_state", "to_state", "interval_years", YEAR))
    edges = period_edges(dates, years) if paired else np.empty(0)
    terms, steps = Coded.of(covariates, moves, starts).terms(), drift_terms(edges, dates, years)
    weights = (moves["count"] * moves[WEIGHT]).to_numpy()
    all_terms = np.empty((moves.height, terms.shape[1] + steps.shape[1]), dtype=terms.dtype)
    np.concatenate([terms, steps], axis=1, out=all_terms, casting="same_kind")
    likelihood = DropLikelihood(starts, ends, years, weights, all_terms)
    prior = _prior(covariates, count, edges, earlier)
    posterior = find_posterior(likelihood, prior, lambda at: _design_effect(moves, likelihood.by_row(at)[1]), progress)
    posterior = ordered(posterior, covariates, len(components))
    skips = expit(posterior.point[:, -1]).tolist()
    details = StockDetails(
        component=None,
        components=list(components),
        used=[covariate.name for covariate in covariates],
        unused=choice.unused,
        skip_chances=skips[:-1],
        further_skip_chance=skips[-1],
        dependence=dependence_of(moves, likelihood, posterior.point) if paired else 0.0,
        design_effect=posterior.design_effect,
        rows_fitted=moves.height,
        drift=list(drift_of(edges, posterior)),
        effects=list(effects_of(covariates, posterior, scale.labels[:-1])),
    )
    coefficients = posterior.point[:, : terms.shape[1]]
    typical = _typical_terms(covariates, components, moves[COMPONENT], likelihood, coefficients, earlier)
    parameters = _parameters(covariates, posterior, prior, terms, typical)
    return Fit(parameters, details, likelihood(posterior.point)[0], posterior.converged)


def _prior(covariates: list[Covariate], states: int, edges: Floats, earlier: Parameters | None) -> Prior:
    spreads, groups = starting_spreads(covariates, len(edges[1:-1]), edges[1] - edges[0] if len(edges) else 1)
    if earlier is None:
        return Pooling(states, spreads, groups)
    places = np.array([*_places(earlier, covariates), len(spreads) - 1])
    return EarlierFit.of(earlier.point, earlier.factors @ earlier.factors.transpose(0, 2, 1), places, spreads)


def _places(earlier: Parameters, covariates: list[Covariate]) -> list[int]:
    """Where the earlier model's terms are among these."""
    place_of = {name: place for place, name in enumerate(term_names(covariates))}
    return [place_of[name] for name in term_names(earlier.covariates)]


def _design_effect(moves: pl.DataFrame, scores: Floats) -> float:
    """How much more the sum of the scores varies than it would with every pair independent, and none left out."""
    counts, weights = moves["count"].to_numpy(), moves[WEIGHT].to_numpy()
    totals = counts * weights * scores
    extra = totals @ (scores * np.maximum(weights - 1, 0))
    if BRIDGE in moves.columns:
        extra += np.square(np.bincount(moves[BRIDGE].to_numpy(), totals)).sum() - totals @ totals
    # The 1 in the divisor keeps a handful of pairs from giving a wild ratio.
    return max(1.0, 1 + float(extra / (totals @ scores + 1)))


def _typical_terms(
    covariates: list[Covariate],
    components: Sequence[str],
    of_rows: pl.Series,
    likelihood: DropLikelihood,
    coefficients: Floats,
    earlier: Parameters | None,
) -> Floats:
    """[component + 1, state, term]. A component with no rows is like all the rest, or like the earlier model's."""
    typical = np.zeros((len(components) + 1, *coefficients.shape))
    if len(of_rows):
        typical[:] = typical_terms(likelihood, np.ones(len(of_rows), dtype=bool), coefficients)
    elif earlier is not None:
        typical[:, :, _places(earlier, covariates)] = earlier.typical_terms[-1]
    for index, name in enumerate(components):
        if (own := (of_rows == name).to_numpy()).any():
            typical[index] = typical_terms(likelihood, own, coefficients)
        for covariate, place in placed(covariates):
            if covariate.name == COMPONENT and isinstance(covariate, Categories):
                typical[index, :, place] = (np.array(covariate.categories) == name) - np.array(covariate.shares)
    return typical


def _parameters(
    covariates: list[Covariate], posterior: Posterior, prior: Prior, terms: Floats, typical: Floats
) -> Parameters:
    """Without the steps of the drift, which are 0 in the period that is predicted."""
    count, width = posterior.point.shape
    kept = np.append(np.arange(terms.shape[1]), width - 1)
    covariance = posterior.covariance.reshape(count, width, count, width)[:, kept][:, :, :, kept]
    of_terms = covariance[:, :-1, :, :-1]
    some = np.vstack([terms[:: len(terms) // 2000 + 1], typical[-1]])
    average = np.einsum("ktlu,tu->kl", of_terms, some.T @ some)
    unknown = np.zeros((len(covariates), count))
    for index, (covariate, place) in enumerate(placed(covariates)):
        if isinstance(covariate, Categories):
            unknown[index] = prior.variances[place].sum(axis=1).mean()
        elif DERIVED.get(covariate.name) != "other_components":  # a culvert has none, and that is no ignorance
            unknown[index] = posterior.point[:, place.start] ** 2
    return Parameters(
        covariates,
        posterior.point[:, kept],
        np.linalg.cholesky(np.einsum("ktku->ktu", covariance)),
        average / np.sqrt(np.outer(np.diag(average), np.diag(average))),
        unknown,
        typical,
        np.einsum("ckt,ktlu,clu->ckl", typical, of_terms, typical, optimize=True),
    )
