"""The studies that can be asked of a fit, and what they report."""

from typing import Annotated, Literal

from pydantic import Field

from spanlife.core.errors import LimitExceeded
from spanlife.core.schema import Input, Output
from spanlife.messages import Message

MAX_REFITS = 10_000
MAX_REFITTED_ROWS = 3 * 10**8

Replicates = Annotated[int, Field(ge=20, le=2000)]


def require_few_refits(refits: int, rows: int) -> None:
    if refits > MAX_REFITS or refits * rows > MAX_REFITTED_ROWS:
        raise LimitExceeded(
            Message("resample.too_many_refits", refits=refits, rows=rows, most=MAX_REFITS, most_rows=MAX_REFITTED_ROWS),
            "replicates",
        )


class BootstrapSettings(Input):
    replicates: Replicates = 200
    """How many resamples to fit."""

    @property
    def refits(self) -> int:
        return self.replicates


class SampleSizeSettings(Input):
    pairs: Annotated[list[Annotated[int, Field(ge=10, le=10**8)]], Field(min_length=1, max_length=20)] = [2000, 10000]
    """The sizes to try."""
    replicates: Replicates = 200
    """At each size."""
    with_replacement: bool = True
    """Sugisaki et al. draw without, which narrows the interval as the size nears that of the data."""

    @property
    def refits(self) -> int:
        return self.replicates * len(self.pairs)


class HoldoutSettings(Input):
    share: Annotated[float, Field(ge=0.05, le=0.5)] = 0.2
    """Of the assets, kept out of the fit."""


class LifeSpread(Output):
    """The expected life over refitted samples. A figure is null where it falls among lives with no end."""

    replicates: int
    """That could be fitted."""
    median_years: float | None
    """The median over the refits."""
    lower_years: float | None
    """Of the 95% percentile interval."""
    upper_years: float | None
    """The upper end of that interval."""
    width_years: float | None
    """From its lower end to its upper."""


class LifeBootstrap(LifeSpread):
    resampled: Literal["assets", "rows"]
    """Whole assets where the data name them, since one asset's pairs are alike."""
    standard_error_years: float | None
    """The standard deviation over the refits."""


class LifeAtSampleSize(LifeSpread):
    pairs: int
    """The size of each sample."""


Contender = Literal["fitted", "no_covariates", "simple_count"]


class HoldoutScore(Output):
    model: Contender
    """The model asked for; hazards with no covariates; or the simple count at the commonest interval."""
    log_loss: float
    """The mean of −ln(the probability given to the state that was found). Lower is better."""
    excess_log_loss: float
    """Over that of the fitted model, so above 0 where the fitted model predicts better."""
    excess_standard_error: float | None
    """Of `excess_log_loss`."""
    ruled_out: int
    """Pairs that the model gave under one chance in a million. They are scored at that chance."""


class CalibrationBin(Output):
    """Held-out pairs with a like predicted chance of being found in a worse state."""

    model: Contender
    """As in the scores."""
    pairs: int
    """How many are in the group."""
    predicted: float
    """Their mean predicted chance."""
    observed: float
    """The share of them that worsened."""


class HoldoutCheck(Output):
    pairs: int
    """Held out and scored. Those that start in the last state are not."""
    assets: int | None
    """How many were held out, where the data name them."""
    scores: list[HoldoutScore]
    """One for each model."""
    calibration: list[CalibrationBin]
    """For each model, by tenths of the predicted chance."""


class StateArrival(Output):
    """A point of the expected path."""

    state: str
    """The state's label."""
    years: float | None
    """The sum of the sojourns before this state."""
    lower_years: float | None
    """Of the 95% band: from the bootstrap if there is one, else from the covariance of fitted hazards."""
    upper_years: float | None
    """The upper end of that interval."""


class ObservedShare(Output):
    """The share of assets found in a state at some age, beside the model's."""

    age_years: float
    """The mean of a group of ages, where there are many."""
    state: str
    """The state's label."""
    count: int
    """How many assets were found in it."""
    observed: float
    """Their share of the assets of that age."""
    fitted: float
    """From new, with no repair."""


class ForecastYear(Output):
    year: int
    """Counted from the start of the forecast."""
    shares: list[float]
    """In the order of the model's states."""
    mean_score: float
    """The states' scores, weighted by their shares."""
    mean_score_lower: float | None = None
    """Of the 95% confidence band, in a `condition-forecast` of fitted hazards."""
    mean_score_upper: float | None = None
    """The upper end of that band."""
    shares_lower: list[float] | None = None
    """The lower end of the same band for each share."""
    shares_upper: list[float] | None = None
    """The upper end of the same band for each share."""
