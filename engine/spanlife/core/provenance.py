"""What a result was computed from."""

from datetime import date

from spanlife.core.schema import Output


class DatasetUsed(Output):
    name: str
    version: int
    sha256: str


class Provenance(Output):
    """What the numbers were computed from."""

    analysis: str
    product_version: str
    datasets: list[DatasetUsed]
    jobs: list[str]
    """Earlier jobs whose results this one took."""
    seed: int | None
    as_of: date | None
    compute_seconds: float
