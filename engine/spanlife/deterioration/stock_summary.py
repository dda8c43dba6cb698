"""What the method `stock` reports, beyond what every model does."""

from typing import Literal

from spanlife.core.schema import Output

Unused = Literal["identifier", "constant", "duplicate", "later_rating", "schedule", "not_asked", "too_many"]


class Effect(Output):
    """How many times as fast a component deteriorates with one value as with another, all else being equal."""

    covariate: str
    """The column, or what is worked out from the records."""
    value: str
    """A category, or a high number: the 90th percentile."""
    against: str | None
    """A low number: the 10th percentile. Null for a category, which is set against the stock's average mix."""
    state: str | None
    """The state whose hazard it acts on. Null for the geometric mean over all states."""
    rate_ratio: float
    """The hazard with `value`, over that with `against`."""
    lower: float
    """Of the 95% interval."""
    upper: float
    """The upper end of that interval."""
    share: float | None
    """Of the data that are in the category."""


class DriftPeriod(Output):
    from_year: float
    """The period's start, as a calendar year with its fraction."""
    to_year: float
    """The period's end."""
    rate_ratio: float
    """Against the last period, whose rates the model predicts with. It is the geometric mean over the states."""
    lower: float
    """The lower end of the 95% interval."""
    upper: float
    """The upper end of that interval."""


class StockDetails(Output):
    component: str | None
    """Whose hazards are reported. Null for the average of all."""
    components: list[str]
    """That were fitted together."""
    used: list[str]
    """The covariates."""
    unused: dict[str, Unused]
    """The other columns, and why each was left out."""
    skip_chances: list[float]
    """For each state but the last two, the share of the moves out of it that skip the next state."""
    further_skip_chance: float
    """That such a move skips each further state too."""
    dependence: float
    """Kendall's τ between the times at which a bridge's components worsen: 0 if independent, 1 if always together."""
    design_effect: float
    """How many pairs tell as much as one independent pair would, since a bridge's pairs are alike."""
    rows_fitted: int
    """Fewer than the data hold where a large stock was sampled."""
    prior_job_id: str | None = None
    """The job that the fit started from, if any."""
    drift: list[DriftPeriod] = []
    """The pace of deterioration in each period, where the data span several years."""
    effects: list[Effect] = []
    """In a fit or a forecast."""


class Categories(Output):
    """A covariate with a term for each category: 1 or 0, less the category's share."""

    kind: Literal["categories"] = "categories"
    """Names the form of the covariate."""
    name: str
    """The column, or what is worked out from the records."""
    categories: list[str]
    """Any other counts as not known."""
    shares: list[float]
    """Of the data that were fitted, in the same order."""


class Quantity(Output):
    """A covariate with one term: its value, held within its range, perhaps logged, centred and scaled."""

    kind: Literal["quantity"] = "quantity"
    """Names the form of the covariate."""
    name: str
    """The column, or what is worked out from the records."""
    years_since: bool = False
    """Whether the column holds a year, and the value is the time since then."""
    minimum: float
    """A lower value counts as this."""
    maximum: float
    """A higher value counts as this."""
    log_offset: float | None
    """Added before the logarithm is taken. Null where none is."""
    centres: list[float]
    """By the state that the component is in. They differ only for what changes with it, such as age."""
    spread: float
    """The standard deviation that the term is divided by."""
    low: float
    """The 10th percentile."""
    high: float
    """With `low`, the values that its effect is reported for."""


class StockParameters(Output):
    """Each array is packed as Base64 of little-endian 32-bit floats."""

    covariates: list[Categories | Quantity]
    """In the order of their terms."""
    point: str
    """[state, term + 1]: the coefficients of ln hazard, the intercept first, and last the logits of the skips."""
    factors: str
    """For each state, the lower triangle of the Cholesky factor of its row's covariance."""
    correlation: str
    """[state, state], of the errors in a bridge's log hazards."""
    unknown_variances: str
    """[covariate, state]: what is added to the variance of ln hazard for a bridge whose value is not known."""
    typical_terms: str
    """[component + 1, state, term]: of a typical bridge in each state, by component and last for all of them."""
    typical_covariances: str
    """[component + 1, state, state], of the log hazards that those terms give."""
