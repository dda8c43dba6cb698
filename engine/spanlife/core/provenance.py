"""What a result was computed from."""

from datetime import date

from spanlife.core.schema import Output


class DatasetUsed(Output):
    name: str
    """The dataset's name."""
    version: int
    """The version that was read."""
    sha256: str
    """Of the uploaded file. After an append, of the earlier version's hash followed by the new file's."""


class Provenance(Output):
    """What the numbers were computed from."""

    analysis: str
    """The analysis's name."""
    product_version: str
    """The release of Spanlife that computed the result."""
    datasets: list[DatasetUsed]
    """The datasets that the request named."""
    jobs: list[str]
    """Earlier jobs whose results this one took."""
    seed: int | None
    """Of the random numbers. Null if the request has no seed."""
    as_of: date | None
    """The date that counted as today. Null if the request has no such date."""
    compute_seconds: float
    """How long the computation took, without its wait in the queue."""
