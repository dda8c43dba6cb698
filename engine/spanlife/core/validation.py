"""JSON values to typed models, with errors that point at the caller's own fields."""

import difflib
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from spanlife.core.errors import Fault, InvalidInput, Path
from spanlife.core.fail_fast import fail_fast_validator, holds_more_than
from spanlife.messages import Message
from spanlife.messages.entries import catalogue

MAX_FAULTS = 20
DISCRIMINATORS = ("method", "type", "distribution")

_MOST_ITEMS_CHECKED_IN_FULL = 3000

ModelT = TypeVar("ModelT", bound=BaseModel)


def parse(model: type[ModelT], value: object) -> ModelT:
    """A large value is refused for the first bad item of each list. A small one has all its faults named."""
    parsed: ModelT
    try:
        if holds_more_than(_MOST_ITEMS_CHECKED_IN_FULL, value):
            parsed = fail_fast_validator(model).validate_python(value)
        else:
            parsed = model.model_validate(value)
    except ValidationError as error:
        details = error.errors(include_url=False, include_input=False)[:MAX_FAULTS]
        raise InvalidInput.of([fault for detail in details for fault in _faults(model, detail, value)]) from None
    _refuse_booleans_as_numbers(value, parsed, ())
    return parsed


def _faults(model: type[BaseModel], detail: Mapping[str, Any], value: object) -> Iterator[Fault]:
    field = _caller_path(detail["loc"], value, missing=detail["type"] == "missing")
    context = detail.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, InvalidInput):
        yield from (replace(fault, field=(*field, *fault.field)) for fault in cause.faults)
    elif detail["type"] == "extra_forbidden":
        yield Fault(_unknown_field(model, field, value), field)
    elif detail["type"] in ("union_tag_invalid", "union_tag_not_found"):
        key, choices = context["discriminator"].strip("'"), context.get("expected_tags")
        message = Message("request.choose_one", choices=_choices(choices)) if choices else Message("request.required")
        yield Fault(message, (*field, key))
    else:
        yield Fault(message_of(detail), field)


def message_of(detail: Mapping[str, Any]) -> Message:
    """One of Pydantic's errors, as a message of the catalogue."""
    kind, context = detail["type"], detail.get("ctx", {})
    if isinstance(cause := context.get("error"), ValueError):
        given = cause.args[0] if cause.args else None
        return given if isinstance(given, Message) else Message("verbatim", text=cause)
    if kind == "missing":
        return Message("request.required")
    if kind in catalogue():  # from `by_shape`
        return Message.restore(kind, {})
    if f"pydantic.{kind}" not in catalogue():
        return Message("pydantic.other", text=detail["msg"])
    params = {name: _without_point(value) for name, value in context.items()}
    if kind == "literal_error":
        params = {"choices": _choices(context["expected"])}
    message = Message(f"pydantic.{kind}", **params)
    is_fraction = context.get("le", context.get("lt")) == 1
    return Message("request.fraction", message=message) if is_fraction else message


def _without_point(value: object) -> object:
    """A bound on a float field reads "0", not "0.0"."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _choices(listed: str) -> list[str]:
    """Pydantic gives them only as English text, such as "'a', 'b' or 3"."""
    return [quoted or bare for quoted, bare in re.findall(r"(?:^|, | or )(?:'([^']*)'|([^, ]+))", listed)]


def _unknown_field(model: type[BaseModel], field: Path, value: Any) -> Message:
    """Suggests a field of whichever model best fits the unknown one's neighbours."""
    for step in field[:-1]:
        value = value[step]
    parts = _field_sets(model)[1:] if field[:-1] else _field_sets(model)[:1]
    known = max(parts, key=lambda names: len(names.intersection(value)), default=frozenset[str]())
    close = difflib.get_close_matches(str(field[-1]), sorted(known.difference(value)), n=1, cutoff=0.7)
    return Message("request.misspelt_field", suggestion=close[0]) if close else Message("request.unknown_field")


@cache
def _field_sets(model: type[BaseModel]) -> list[frozenset[str]]:
    """The model's own field names, then those of each model inside it."""
    schema = model.model_json_schema()
    return [frozenset(part.get("properties", ())) for part in (schema, *schema.get("$defs", {}).values())]


def _caller_path(location: Path, value: object, *, missing: bool) -> Path:
    """Drops the steps that Pydantic adds for the members of a union."""
    path: list[str | int] = []
    tag_passed = False
    for position, step in enumerate(location, 1):
        if isinstance(value, dict) and not tag_passed and any(value.get(key) == step for key in DISCRIMINATORS):
            tag_passed = True
        elif (isinstance(value, dict) and step in value) or (
            isinstance(value, list | tuple) and isinstance(step, int) and step < len(value)
        ):
            path.append(step)
            value, tag_passed = value[step], False  # type: ignore[index]
        elif missing and position == len(location):
            path.append(step)
    return tuple(path)


def _refuse_booleans_as_numbers(given: object, parsed: object, path: Path) -> None:
    """Pydantic reads `true` as 1, and its strict mode would refuse 300.0 as a number of years."""
    if isinstance(given, bool):
        if type(parsed) in (int, float):
            raise InvalidInput(Message("request.boolean_as_number"), *path)
    elif isinstance(given, dict) and isinstance(parsed, BaseModel | dict):
        fields = parsed if isinstance(parsed, dict) else vars(parsed)
        for key, item in given.items():
            _refuse_booleans_as_numbers(item, fields.get(key), (*path, key))
    elif isinstance(given, list | tuple) and isinstance(parsed, list | tuple):
        for index, (item, parsed_item) in enumerate(zip(given, parsed, strict=False)):
            _refuse_booleans_as_numbers(item, parsed_item, (*path, index))
