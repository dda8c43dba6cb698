"""Every analysis, by name. A module of this package joins by defining ANALYSIS, and has its name with underscores."""

import importlib
import pkgutil
from collections.abc import Iterator, Mapping
from typing import Any

import spanlife.analyses
from spanlife.core.analysis import Analysis
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message


class _Analyses(Mapping[str, Analysis[Any, Any]]):
    """Each is imported when it is first asked for, since a command or a worker may need only one."""

    def __init__(self) -> None:
        modules = [module.name for module in pkgutil.iter_modules(spanlife.analyses.__path__)]
        self._modules = {module.replace("_", "-"): module for module in modules if module != "registry"}

    def __getitem__(self, name: str) -> Analysis[Any, Any]:
        analysis: Analysis[Any, Any] = importlib.import_module(f"spanlife.analyses.{self._modules[name]}").ANALYSIS
        assert analysis.name == name, f"the module of '{analysis.name}' must have that name"
        return analysis

    def __iter__(self) -> Iterator[str]:
        return iter(self._modules)

    def __len__(self) -> int:
        return len(self._modules)


ANALYSES = _Analyses()


def find_analysis(name: str) -> Analysis[Any, Any]:
    if name not in ANALYSES:
        raise InvalidInput(Message("request.no_analysis", name=name, known=list(ANALYSES)))
    return ANALYSES[name]
