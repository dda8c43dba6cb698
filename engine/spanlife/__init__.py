"""Spanlife tells a bridge owner when to inspect, repair and retrofit.

The names exported here are the library's whole public interface. Submodules are internal, and may change.
"""

from spanlife.client import Client, ServiceError
from spanlife.core.datasets import Dataset
from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.core.job import Job
from spanlife.execution import Outcome
from spanlife.fitted import FittedModel, fit
from spanlife.library import read_dataset, run
from spanlife.version import __version__

__all__ = [
    "Client",
    "Dataset",
    "FittedModel",
    "InvalidInput",
    "Job",
    "LimitExceeded",
    "Outcome",
    "ServiceError",
    "__version__",
    "fit",
    "read_dataset",
    "run",
]
