"""A deterioration model as results report it. It holds all that is needed to rebuild the model."""

from collections.abc import Mapping

from spanlife.core.errors import InvalidInput, located
from spanlife.core.schema import Output, clean_rating
from spanlife.deterioration.stock_summary import StockDetails, StockParameters
from spanlife.messages import Message
from spanlife.records.scales import RatingScale, as_number

INTERCEPT = "intercept"


class HazardCoefficient(Output):
    """One term of the logarithm of a state's hazard, on the covariate's own scale."""

    state: str
    """The state's label."""
    term: str
    """`intercept`, a column such as `traffic` or `log(traffic)`, or a category such as `material=steel`."""
    estimate: float | None
    """Null for the intercept of a state that was never left, whose hazard is 0."""
    standard_error: float | None
    """Null where the data cannot fix the coefficient."""
    lower: float | None
    """Of the 95% Wald interval."""
    upper: float | None
    """The upper end of that interval."""


class FittedCovariate(Output):
    name: str
    """The column."""
    log: bool = False
    """Whether its logarithm is taken."""
    categories: list[str] | None = None
    """Of a categorical covariate. The first is the reference."""
    minimum: float | None = None
    """In the data that were fitted."""
    maximum: float | None = None
    """In the data that were fitted."""
    typical: float | str
    """The median, or the commonest category. In `stock` it is the mean, or `average` for the mix of categories."""
    value: float | str
    """The value for which the model's hazards, matrix and life are given."""
    assumed: bool = True
    """Whether `value` is the typical one for want of a given one."""

    @property
    def terms(self) -> list[str]:
        if self.categories is not None:
            return [f"{self.name}={category}" for category in self.categories[1:]]
        return [f"log({self.name})" if self.log else self.name]

    def given(self, value: float | str) -> "FittedCovariate":
        if self.categories is not None:
            value = value if value in self.categories else str(clean_rating(value))
            if value not in self.categories:
                raise InvalidInput(Message("covariate.unknown_category", value=value, known=self.categories))
        else:
            number = as_number(value) if isinstance(value, str) else value
            if self.log and (number is None or number <= 0):
                raise InvalidInput(Message("covariate.needs_positive", name=self.name))
            if number is None:
                raise InvalidInput(Message("covariate.needs_number", name=self.name))
            value = number
        return self.model_copy(update={"value": value, "assumed": False})


def with_values(covariates: list[FittedCovariate], values: Mapping[str, float | str]) -> list[FittedCovariate]:
    """The covariates, set to a request's `covariate_values`."""
    by_name = {covariate.name: covariate for covariate in covariates}
    for name, value in values.items():
        with located("covariate_values", name):
            if not by_name:
                raise InvalidInput(Message("covariate.none_in_model", name=name))
            if name not in by_name:
                raise InvalidInput(Message("covariate.not_in_model", name=name, known=list(by_name)))
            by_name[name] = by_name[name].given(value)
    return list(by_name.values())


class Gap(Output):
    """What the pairs cannot show of one state's hazard, which the covariance does not tell."""

    state: str
    """The state's label."""
    unseen: list[str]
    """The categories, such as `material=timber`, of which no asset was seen in or passing through it."""
    least_hazard: float | None
    """Where a number divides the assets that left from those that stayed: the upper limit of their common hazard."""


class FittedData(Output):
    """What a model was fitted to."""

    pairs_used: int | None = None
    """Pairs of successive inspections, those that start in the last state included."""
    ratings_used: int | None = None
    """Single ratings at a known age."""
    assets: int | None = None
    """That the fit drew on, where the data name them."""
    assets_seen_once: int | None = None
    """Assets with one inspection only, which make no pair."""
    excluded: dict[str, int] = {}
    """How many were left out, by reason."""
    events: list[int]
    """For each state but the last, how often it was seen to be left or passed."""


class ModelSummary(Output):
    """A Markov model of deterioration. Fields that do not apply to its method are null."""

    method: str
    """How the model was first made."""
    states: list[str]
    """From best to worst. The last one absorbs."""
    scale: RatingScale
    """The ratings that make up each state."""
    matrix: list[list[float]]
    """Transition probabilities over `step_years`, from the row's state to the column's."""
    step_years: float
    """The time that one step of the matrix takes."""
    expected_life_years: float | None
    """From new to the last state. Null if that may never be reached."""
    sojourn_years: list[float | None]
    """For each state but the last: the expected time from it to the last state, less that from the next."""
    hazards: list[float] | None = None
    """For a model in continuous time, the yearly rate at which each state but the last is left."""
    hazard_intervals: list[tuple[float, float] | None] | None = None
    """95% intervals. Null for a hazard that the data cannot bound."""
    coefficients: list[HazardCoefficient] | None = None
    """Of ln hazard, for `exponential_hazard` and `aggregate`."""
    covariance: list[list[float]] | None = None
    """Of `coefficients`, in their order. Zero for one with no standard error."""
    covariates: list[FittedCovariate] = []
    """Those that `covariate_values` can set, with the values for which the model is reported."""
    gaps: list[Gap] | None = None
    """Of `exponential_hazard` with covariates: one for each state but the last."""
    matrix_standard_errors: list[list[float | None]] | None = None
    """Of `uneven_intervals` and `simple_count`."""
    log_likelihood: float | None = None
    """Comparable only between fits to the same rows."""
    aic: float | None = None
    """Akaike's criterion. Lower is better, among fits to the same pairs."""
    data: FittedData | None = None
    """What the model was fitted to."""
    mean_ages_years: list[float | None] | None = None
    """Of `transition_years`: the mean age in each state, observed, assumed or extrapolated."""
    period_years: int | None = None
    """Of `moment_matching`: the length of each period."""
    period_matrices: list[list[list[float]]] | None = None
    """Of `moment_matching`: the yearly matrix of each period. The last one continues for ever."""
    objective: float | None = None
    """Of `moment_matching`: the squared errors in the mean and standard deviation, summed over all years."""
    stock: StockDetails | None = None
    """Of `stock`: what it took from the data, and what it found."""
    stock_parameters: StockParameters | None = None
    """Of `stock`, in a fit or a forecast: what a later job needs in order to predict. Its form may change."""
    data_by_component: dict[str, FittedData] | None = None
    """Of `stock`, in a fit or a forecast: `data` for each component, and under the empty name for all of them."""
