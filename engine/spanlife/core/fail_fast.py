"""Validation whose cost does not grow with the number of faults.

Pydantic builds every error before any can be read, at a few kB each. So a large value is validated with a copy of its
model's schema that gives up on each list or mapping at its first bad item.
"""

from functools import cache, partial
from itertools import islice
from typing import Any

from pydantic import BaseModel
from pydantic_core import SchemaValidator, core_schema

_COLLECTIONS = ("list", "tuple", "set", "frozenset", "dict")
_NOT_SCHEMAS = ("default", "metadata", "serialization", "expected")
_MOST_UNKNOWN_FIELDS = 20


def holds_more_than(limit: int, value: object) -> bool:
    """Whether a JSON value has more than `limit` items, at any depth. It never looks at more than that."""
    waiting = [value]
    while waiting:
        outer = waiting.pop()
        if isinstance(outer, dict | list | tuple):
            limit -= len(outer)
            if limit < 0:
                return True
            waiting.extend(outer.values() if isinstance(outer, dict) else outer)
    return False


@cache
def fail_fast_validator(model: type[BaseModel]) -> SchemaValidator:
    # Pydantic would otherwise reuse each inner model's own validator, and ignore the changes.
    return SchemaValidator(_failing_fast(model.__pydantic_core_schema__), _use_prebuilt=False)


def _failing_fast(schema: Any) -> Any:
    if isinstance(schema, list | tuple):
        return type(schema)(map(_failing_fast, schema))
    if not isinstance(schema, dict):
        return schema
    kind = schema.get("type")
    if not isinstance(kind, str):  # The fields of a model, or the choices of a union, by name.
        return {name: _failing_fast(part) for name, part in schema.items()}
    copy = {key: part if key in _NOT_SCHEMAS else _failing_fast(part) for key, part in schema.items()}
    if kind == "model-fields":
        return core_schema.no_info_before_validator_function(partial(_few_unknown, frozenset(copy["fields"])), copy)
    return copy | {"fail_fast": True} if kind in _COLLECTIONS else copy


def _few_unknown(known: frozenset[str], value: object) -> object:
    if not isinstance(value, dict) or len(value) <= len(known) + _MOST_UNKNOWN_FIELDS:
        return value
    unknown = islice((name for name in value if name not in known), _MOST_UNKNOWN_FIELDS)
    return {name: value[name] for name in (*known.intersection(value), *unknown)}
