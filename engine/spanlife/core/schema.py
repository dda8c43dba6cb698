"""The base of every request and result model, and the field types that they share."""

import inspect
import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

# Before Python 3.13, Pydantic finds a model's docstrings by asking `inspect` for the module of each frame on the stack.
# For the import system's own frames, `inspect` searches every module each time, which took a second of every start.
for _module in ("importlib._bootstrap", "importlib._bootstrap_external", "runpy"):
    with suppress(OSError):  # The working folder may be gone.
        inspect.modulesbyfile.setdefault(str(Path(f"<frozen {_module}>").absolute()), _module)


class Input(BaseModel):
    """Part of a request. Unknown fields and numbers that are not finite are refused."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    def check(self) -> None:
        """Raises InvalidInput for a fault that shows only once datasets and earlier jobs are at hand.

        Called on every part of a request, inner parts first, at submit and before a run. Keep it quick.
        """


class AnalysisRequest(Input):
    """What the request of every analysis may say of its report. Neither field changes a number."""

    title: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)] | None = None
    """The report's heading, such as the name of the stock or the bridge."""
    currency: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=20)] | None = None
    """The unit in which the request gives money, such as `USD` or `百万円`."""


class Output(BaseModel):
    """Part of a result."""

    model_config = ConfigDict(use_attribute_docstrings=True)


def _whole_number_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def clean_rating(value: object) -> object:
    """A rating as it is stored: trimmed, NFKC-normalised text, so that Ⅱ is II and 7.0 is 7."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return value
    text = unicodedata.normalize("NFKC", str(value)).strip()
    whole = re.fullmatch(r"(-?\d+)\.0*", text)
    return whole[1] if whole else text


Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200), BeforeValidator(_whole_number_as_text)
]
Rating = Annotated[str, StringConstraints(min_length=1, max_length=200), BeforeValidator(clean_rating)]
Probability = Annotated[float, Field(ge=0, le=1)]
Money = Annotated[float, Field(ge=0, le=1e18)]
DiscountRate = Annotated[float, Field(ge=0, le=1, description="A fraction a year: 0.04 is 4%.")]
Seed = Annotated[int, Field(ge=0, lt=2**53, description="The same seed gives the same numbers.")]
