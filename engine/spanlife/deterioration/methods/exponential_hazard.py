"""The multi-state exponential hazard model of Tsuda et al., by maximum likelihood.

It serves pairs of inspections, and the aggregate method of Kaito et al., whose moves all start from new.
What the data cannot fix is named in a warning. It is taken out of the fit where the data say nothing of it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from spanlife.core.arrays import Flags, Floats, Indices
from spanlife.core.deferred import np, pl
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, no_progress, part_of
from spanlife.deterioration.covariates import MAX_COVARIATES, Covariate, CovariateValues, complete_pairs
from spanlife.deterioration.describing import NOT_CONVERGED, few_events
from spanlife.deterioration.estimators import PairsSpec
from spanlife.deterioration.hazard_design import ABSENT, Design, incidence, redundant
from spanlife.deterioration.interface import Model
from spanlife.deterioration.numerics.chains import MAX_HAZARD
from spanlife.deterioration.numerics.hazard_likelihood import HazardLikelihood
from spanlife.deterioration.numerics.intervals import Z_95
from spanlife.deterioration.numerics.maximise import Maximum, maximise
from spanlife.deterioration.regression import NO_EVENT_BOUND, HazardRegression, caution_factor
from spanlife.deterioration.regression_model import RegressionModel
from spanlife.deterioration.samples import Sample, pairs_in
from spanlife.deterioration.summary import Gap, HazardCoefficient, ModelSummary, with_values
from spanlife.messages import Message
from spanlife.records.histories import NOT_ATTRIBUTES, Histories

LOG_NO_HAZARD = -60.0
"""A hazard of 0, in a form whose derivative still gives the time spent in the state."""
MAX_EFFECT_ERROR = 5.0
"""Past this standard error per standard deviation or category, an effect that may be 0 is no estimate at all."""
MAX_INTERCEPT_ERROR = 20.0
MAX_RESTARTED_ROWS = 5000


def _name_as_covariate(value: object) -> object:
    return {"name": value} if isinstance(value, str) else value


class ExponentialHazardSpec(PairsSpec):
    """Hazards by maximum likelihood on pairs, with covariates (Tsuda et al.)."""

    method: Literal["exponential_hazard"]
    """Names the method."""
    covariates: Annotated[
        list[Annotated[Covariate, BeforeValidator(_name_as_covariate, json_schema_input_type=Covariate | str)]],
        Field(max_length=MAX_COVARIATES),
    ] = []
    """Each is a column's name, or says more of how the column acts."""
    covariate_values: CovariateValues = {}
    """The asset to give hazards for, by column and before any logarithm. Typical values, with a warning, otherwise."""

    @model_validator(mode="after")
    def _known_names(self) -> Self:
        names = [covariate.name for covariate in self.covariates]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise InvalidInput(Message("covariate.listed_twice", name=name), "covariates", index)
        for name in self.covariate_values:
            if name not in names:
                raise InvalidInput(Message("covariate.not_listed", name=name), "covariate_values", name)
        return self

    def check(self) -> None:
        super().check()
        columns = {name: dtype for name, dtype in self.dataset.rows.schema.items() if name not in NOT_ATTRIBUTES}
        moving = self.scale.labels[:-1]
        for index, covariate in enumerate(self.covariates):
            if covariate.name not in columns:
                message = (
                    Message("covariate.not_in_data", name=covariate.name, known=list(columns))
                    if columns
                    else Message("covariate.none_in_data", name=covariate.name)
                )
                raise InvalidInput(message, "covariates", index)
            if covariate.log and not columns[covariate.name].is_numeric():
                message = Message("covariate.log_of_text", name=covariate.name)
                raise InvalidInput(message, "covariates", index, "log")
            if unknown := [state for state in covariate.states or () if state not in moving]:
                message = Message("covariate.state_without_hazard", states=unknown, known=moving)
                raise InvalidInput(message, "covariates", index, "states")

    @property
    def required_columns(self) -> list[str]:
        return [covariate.name for covariate in self.covariates if covariate.name not in self.covariate_values]

    def sample(self, histories: Histories) -> Sample:
        names = [covariate.name for covariate in self.covariates]
        return complete_pairs(pairs_in(histories.of_component(names), histories.scale, names), self.covariates)

    def estimate(self, sample: Sample, progress: Progress = no_progress) -> Model:
        return fit_hazards(self.method, sample, self.covariates, self.covariate_values, progress)

    @classmethod
    def load(cls, summary: ModelSummary) -> Model:
        return RegressionModel.load(summary)

    def for_refits(self, summary: ModelSummary) -> Self:
        return self.model_copy(update={"covariate_values": {c.name: c.value for c in summary.covariates}})

    def for_any_asset(self) -> Self:
        return self.model_copy(update={"covariate_values": {}})


def fit_hazards(
    method: str,
    sample: Sample,
    covariates: Sequence[Covariate],
    values: Mapping[str, float | str],
    progress: Progress,
) -> Model:
    moves = sample.merged([covariate.name for covariate in covariates])
    states, data = sample.scale.labels[:-1], sample.account()
    design = Design(covariates, moves, states)
    chosen = with_values(design.covariates, values)
    fit = _Fit(design, HazardLikelihood(moves, design.terms, len(states)), states, np.array(data.events))
    if not sample.paired and moves.height <= MAX_RESTARTED_ROWS:
        fit.find_highest_peak()
    maximum = fit.run(progress)
    coefficients, covariance = fit.report(maximum)
    gaps = fit.gaps(_unseen(covariates, design, moves, states)) if covariates else None
    regression = HazardRegression(sample.scale, coefficients, covariance, chosen, fit.no_event_bounds(), gaps)
    parameters = len(maximum.point) + int((fit.visited & (fit.slots[:, 0] == ABSENT)).sum())
    model = RegressionModel.of(
        method,
        regression,
        [*sample.warnings, *fit.warnings, *few_events(states, data), *([] if maximum.converged else [NOT_CONVERGED])],
        log_likelihood=maximum.value,
        aic=2 * parameters - 2 * maximum.value,
        data=data,
    )
    return replace(model, stand_ins=frozenset(values))


def _unseen(covariates: Sequence[Covariate], design: Design, moves: pl.DataFrame, states: list[str]) -> list[list[str]]:
    """For each state, the categories that have an effect on it, and no pair to show that effect."""
    starts, ends = moves["from_state"].to_numpy(), moves["to_state"].to_numpy()
    unseen: list[list[str]] = [[] for _ in states]
    for spec, fitted in zip(covariates, design.covariates, strict=True):
        acting = [index for index, state in enumerate(states) if state in (spec.states or states)]
        visiting = {state: (starts <= state) & (state <= ends) for state in acting}
        for state in acting if fitted.categories else ():
            rows = np.any(list(visiting.values()), axis=0) if spec.shared else visiting[state]
            seen = set(moves[spec.name].filter(rows).unique())
            unseen[state] += [f"{spec.name}={each}" for each in fitted.categories or () if each not in seen]
    return unseen


class _Fit:
    """The coefficients [state, term] on the design's terms, and which of them are still free."""

    def __init__(self, design: Design, likelihood: HazardLikelihood, states: list[str], events: Floats) -> None:
        self.design, self.likelihood, self.states = design, likelihood, states
        self.slots = design.slots.copy()
        self.warnings: list[Notice] = []
        years = likelihood.rough_years()
        self.visited = years > 0
        rates = np.where(self.visited, events / np.where(self.visited, years, 1), events.sum() / years.sum())
        self.no_hazard, self.rates, self.events = rates == 0, rates, events
        self.unfixed = np.zeros(self.slots.shape, dtype=bool)
        """The effects that stay in the fit though they have no bound, as when all assets of a kind left a state."""
        self.coefficients = np.zeros(self.slots.shape)
        self.coefficients[:, 0] = np.log(np.clip(rates, np.exp(LOG_NO_HAZARD), MAX_HAZARD))
        self.start = self.coefficients.copy()
        for state in np.flatnonzero(events == 0).tolist():
            self.slots[state] = ABSENT
            self.warnings.append(self._never_left(state) if self.visited[state] else self._never_seen(state))
        products = likelihood.mean_products()
        variances = np.diagonal(products, axis1=1, axis2=2) - products[:, 0] ** 2
        self.spreads = np.where(design.is_number, np.sqrt(np.maximum(variances, 0)), 1)
        self._drop(redundant(self.slots, products), Message("effect.redundant"))

    def find_highest_peak(self) -> None:
        """Ratings by age can have several maxima, one for each guess at which state is the quick one."""
        best, peak = self._maximise(no_progress).value, self.coefficients
        for state in np.flatnonzero(self.slots[:, 0] != ABSENT):
            self.coefficients = self.start.copy()
            self.coefficients[state, 0] += 2.5
            if (value := self._maximise(no_progress).value) > best + 1e-6:
                best, peak = value, self.coefficients
        self.coefficients = peak

    def run(self, progress: Progress) -> Maximum:
        """Fits, and fits again as long as the last fit shows a coefficient that the data do not fix."""
        remaining = 1.0
        while True:
            maximum = self._maximise(part_of(progress, 1 - remaining, 1 - remaining / 4))
            remaining /= 4
            errors = np.sqrt(incidence(self.slots) @ np.diag(maximum.covariance)).reshape(self.slots.shape)
            vague = (errors * self.spreads > MAX_EFFECT_ERROR) & (np.abs(self.coefficients) < Z_95 * errors)
            vague[:, 0] = False
            # With covariates, an intercept may be unsure merely because the state's assets are far from typical.
            excused = (self.slots[:, 1:] != ABSENT).any(axis=1) & (self.coefficients[:, 0] < np.log(MAX_HAZARD))
            unbounded = (errors[:, 0] > MAX_INTERCEPT_ERROR) & ~excused
            # Where no asset at all was seen to stay, no kind of asset differs from another.
            if (idle := vague & ~self.likelihood.seen_in()[:, None] & (errors[:, :1] > MAX_INTERCEPT_ERROR)).any():
                self._drop(idle, Message("effect.too_few_events"))
            elif unbounded.any():
                self._hold(np.flatnonzero(unbounded))
            else:
                self.unfixed = vague
                for term, states in self._by_term(vague):
                    self.warnings.append(warning("not_identified.separated", term=term, states=states))
                return maximum

    def _by_term(self, coefficients: Flags) -> Iterator[tuple[str, list[str]]]:
        for term in np.flatnonzero(coefficients.any(axis=0)):
            yield self.design.names[term], [self.states[state] for state in np.flatnonzero(coefficients[:, term])]

    def gaps(self, unseen: list[list[str]]) -> list[Gap]:
        # A number with two values is a category in all but name, and its covariance gives its bound.
        unfixed = np.flatnonzero(self.unfixed.any(axis=0) & self.design.is_number)
        divided = self.unfixed[:, [term for term in unfixed if len(np.unique(self.design.terms[term])) > 2]]
        bounds = self.rates * caution_factor(1 / np.sqrt(np.maximum(self.events, 1)))
        return [
            Gap(state=state, unseen=unseen[index], least_hazard=bounds[index] if divided[index].any() else None)
            for index, state in enumerate(self.states)
        ]

    def _maximise(self, progress: Progress) -> Maximum:
        free = incidence(self.slots)
        held = np.where(self.slots == ABSENT, self.coefficients, 0)

        def objective(point: Floats) -> tuple[float, Floats, Floats]:
            value, gradient, hessian = self.likelihood(held + (free @ point).reshape(held.shape))
            return value, gradient.ravel() @ free, free.T @ hessian.reshape(held.size, -1) @ free

        maximum = maximise(objective, self.coefficients.ravel() @ free / free.sum(axis=0), progress)
        self.coefficients = held + (free @ maximum.point).reshape(held.shape)
        return maximum

    def _drop(self, unfixed: Flags, why: Message) -> None:
        unfixed = np.isin(self.slots, self.slots[unfixed]) & (self.slots != ABSENT)
        for term, states in self._by_term(unfixed):
            self.warnings.append(warning("not_identified.effect", term=term, states=states, why=why))
        self.slots[unfixed] = ABSENT
        self.coefficients = np.where(self.slots == ABSENT, self.coefficients * ~unfixed, self.start)

    def _hold(self, states: Indices) -> None:
        for state in states:
            log_hazard = min(self.coefficients[state, 0], np.log(MAX_HAZARD))
            self.slots[state], self.coefficients[state] = ABSENT, 0
            self.coefficients[state, 0] = log_hazard
            self.warnings.append(warning("not_identified.hazard", state=self.states[state], hazard=np.exp(log_hazard)))

    def _never_left(self, state: int) -> Notice:
        return warning("not_identified.never_left", state=self.states[state])

    def _never_seen(self, state: int) -> Notice:
        rate = 0 if self.no_hazard[state] else np.exp(self.coefficients[state, 0])
        return warning("not_identified.never_seen", state=self.states[state], hazard=rate)

    def no_event_bounds(self) -> dict[int, float]:
        """For each state that was never left, the upper limit of its hazard, from the time spent in it."""
        states = np.flatnonzero(self.no_hazard & self.visited)
        if not len(states):
            return {}
        years = -self.likelihood(self.coefficients)[1][:, 0] / np.exp(LOG_NO_HAZARD)
        return {int(state): NO_EVENT_BOUND / max(years[state], NO_EVENT_BOUND / MAX_HAZARD) for state in states}

    def report(self, maximum: Maximum) -> tuple[list[HazardCoefficient], Floats]:
        """The coefficients that were asked for, on the caller's scale, and their covariance."""
        asked = self.design.slots != ABSENT
        back = np.kron(np.eye(len(self.states)), self.design.to_own_scale)[asked.ravel()]
        jacobian = back @ incidence(self.slots)
        covariance = jacobian @ maximum.covariance @ jacobian.T
        estimates, errors = back @ self.coefficients.ravel(), np.sqrt(np.diag(covariance))
        coefficients = []
        for (state, term), estimate, error in zip(np.argwhere(asked), estimates, errors, strict=True):
            free = self.slots[state, term] != ABSENT and not self.unfixed[state, term]
            coefficients.append(
                HazardCoefficient(
                    state=self.states[state],
                    term=self.design.names[term],
                    estimate=None if term == 0 and self.no_hazard[state] else estimate,
                    standard_error=error if free else None,
                    lower=estimate - Z_95 * error if free else None,
                    upper=estimate + Z_95 * error if free else None,
                )
            )
        return coefficients, covariance
