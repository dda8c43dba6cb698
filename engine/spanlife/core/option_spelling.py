"""Reading options, as they are typed where the user is.

The catalogue writes one as in a query, `on_error=skip`. These functions rewrite a finished message for the command line
or for Python.
"""

import json
import re
from collections.abc import Callable

from spanlife.core.datasets import ReadOptions

Spelling = Callable[[str], str]
REPEATABLE = tuple(name for name, field in ReadOptions.model_fields.items() if field.default == [])

_NAMES = "|".join(ReadOptions.model_fields)
_WITH_VALUE = re.compile(rf"`({_NAMES})=([^`]*)`")
_RUN = re.compile(rf"{_WITH_VALUE.pattern}(?:(?:, |、)`\1=[^`]*`)*")
# Alone, most of the names could as well be a request's fields.
_ALONE = re.compile(rf"`(sheet|encoding|missing)`|(?:(?<=option )|(?<=オプション ))`({_NAMES})`")


def names_an_option(text: str) -> bool:
    return bool(_WITH_VALUE.search(text) or _ALONE.search(text))


def as_keywords(text: str) -> str:
    """`on_error="skip"`."""

    def written(name: str, values: list[str]) -> list[str]:
        if name == "row_ids":
            return ["row_ids=True"]
        together = [values] if name in REPEATABLE and len(values) > 1 else values
        return [f"{name}={json.dumps(value, ensure_ascii=False)}" for value in together]

    return _rewritten(text, written, lambda name: name)


def as_flags(text: str, dataset: str | None = None) -> str:
    """`--on-error skip`; for one dataset among several, `--option stock:on_error=skip`."""

    def flag(name: str, value: str | None = None) -> str:
        if dataset is not None:
            return "--option " + _quoted(f"{dataset}:{name}={'VALUE' if value is None else value}")
        return f"--{name.replace('_', '-')}" + ("" if value is None or name == "row_ids" else f" {_quoted(value)}")

    def written(name: str, values: list[str]) -> list[str]:
        flags = [flag(name, value) for value in values]
        return [" ".join(flags)] if name in REPEATABLE else flags

    return _rewritten(text, written, flag)


def _rewritten(text: str, written: Callable[[str, list[str]], list[str]], alone: Callable[[str], str]) -> str:
    def run(found: re.Match[str]) -> str:
        values = [value for _, given in _WITH_VALUE.findall(found[0]) for value in _values(given)]
        return ", ".join(f"`{option}`" for option in written(found[1], values))

    return _RUN.sub(run, _ALONE.sub(lambda found: f"`{alone(found[1] or found[2])}`", text))


def _values(given: str) -> list[str]:
    """The command line also gets messages from the Python client, which has written them as keywords."""
    try:
        value = json.loads(given) if given.startswith(('"', '["')) else given
    except ValueError:
        value = given
    return list(value) if isinstance(value, list) else [value]


def _quoted(value: str) -> str:
    """Double quotes serve in every shell."""
    return value if re.fullmatch(r"[\w.:=/+-]+", value) else f'"{value}"'
