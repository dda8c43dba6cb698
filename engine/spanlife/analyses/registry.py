"""Every analysis, by name. A module of this package joins by defining ANALYSIS."""

import importlib
import pkgutil
from typing import Any

import spanlife.analyses
from spanlife.core.analysis import Analysis
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message


def _discover() -> dict[str, Analysis[Any, Any]]:
    names = [module.name for module in pkgutil.iter_modules(spanlife.analyses.__path__) if module.name != "registry"]
    found = [importlib.import_module(f"spanlife.analyses.{name}").ANALYSIS for name in names]
    return {analysis.name: analysis for analysis in found}


ANALYSES = _discover()


def find_analysis(name: str) -> Analysis[Any, Any]:
    if name not in ANALYSES:
        raise InvalidInput(Message("request.no_analysis", name=name, known=list(ANALYSES)))
    return ANALYSES[name]
