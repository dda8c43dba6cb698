"""The cost of refusing a request does not grow with the number of its faults."""

import json

import pytest
from pydantic import ValidationError

from spanlife import InvalidInput, LimitExceeded
from spanlife.analyses.registry import ANALYSES
from spanlife.core import json_input
from spanlife.core.fail_fast import fail_fast_validator
from spanlife.core.json_input import load_json
from spanlife.core.validation import parse

PLAN = ANALYSES["inspection-plan"]


def flooded(value):
    """Copies of a request, each with hundreds of wrong items in one of its lists or objects."""
    if isinstance(value, dict):
        yield value | {f"k{n}": [[]] for n in range(500)}
        yield from (value | {key: copy} for key, item in value.items() for copy in flooded(item))
    elif isinstance(value, list) and value:
        yield [[[]]] * 500
        yield from ([copy] * 15 for copy in flooded(value[0]))


@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_the_fail_fast_validator_takes_what_the_model_takes_and_builds_few_errors(analysis):
    validator, example = fail_fast_validator(analysis.request), json.loads(json.dumps(analysis.example))

    assert validator.validate_python(example) == analysis.request.model_validate(example)
    for request in flooded(example):
        with pytest.raises(ValidationError) as refusal:
            validator.validate_python(request)
        assert refusal.value.error_count() < 50


def test_a_large_request_is_refused_at_its_first_bad_row_and_a_small_one_at_each():
    def faulty_rows(count):
        rows = [{"asset_id": "a", "date": "2020-01-01", "rating": [] if n in (7, 9) else "I"} for n in range(count)]
        with pytest.raises(InvalidInput) as refusal:
            parse(PLAN.request, {**PLAN.example, "inspections": rows})
        return {fault.pointer for fault in refusal.value.faults}

    assert faulty_rows(10) == {"/inspections/7/rating", "/inspections/9/rating"}
    assert faulty_rows(2000) == {"/inspections/7/rating"}


def test_values_and_containers_are_counted_before_parsing_but_not_inside_text(monkeypatch):
    monkeypatch.setattr(json_input, "MAX_JSON_VALUES", 5)
    monkeypatch.setattr(json_input, "MAX_JSON_CONTAINERS", 3)
    fitting = ['"[[[[,,,,,,\\', [], {"{{{{": ",,,,,,"}]

    assert load_json(json.dumps(fitting).encode()) == fitting
    with pytest.raises(LimitExceeded, match="3 lists and objects"):
        load_json(json.dumps([*fitting, []]).encode())
    with pytest.raises(LimitExceeded, match="5 values"):
        load_json(json.dumps([*fitting, 1, 2, 3, 4]).encode())


def test_a_very_long_name_is_not_repeated_in_the_error():
    with pytest.raises(LimitExceeded, match="1,000 characters") as refusal:
        load_json(json.dumps({"\ud800" * 1001: 1}).encode())

    assert len(str(refusal.value).encode()) < 400
