"""NumPy and Polars, loaded on first use.

A file that holds both a request and its mathematics takes `np` and `pl` from here, so that the API starts without them.
Such a file needs `from __future__ import annotations`, and must not use either at module level.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["np", "pl"]


class _DeferredModule:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        value = getattr(import_module(self._name), attribute)
        setattr(self, attribute, value)
        return value


if TYPE_CHECKING:
    import numpy as np
    import polars as pl
else:
    np, pl = _DeferredModule("numpy"), _DeferredModule("polars")
