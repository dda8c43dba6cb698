"""Pydantic's own errors, as messages of the catalogue."""

from datetime import date
from typing import Annotated, Literal

import pytest
from pydantic import UUID4, Field, create_model

from spanlife.core.errors import InvalidInput
from spanlife.core.schema import Input, Name, Probability
from spanlife.core.validation import parse
from spanlife.structure.fault_tree.spec import FaultTreeInput

CASES = [
    (Annotated[float, Field(gt=0)], 0, "greater_than"),
    (Annotated[float, Field(ge=0)], -1, "greater_than_equal"),
    (Annotated[float, Field(lt=5)], 5, "less_than"),
    (Annotated[float, Field(le=5)], 6, "less_than_equal"),
    (Annotated[int, Field(multiple_of=2)], 3, "multiple_of"),
    (float, "inf", "finite_number"),
    (Literal["a", "b"], "c", "literal_error"),
    (Annotated[list[int], Field(min_length=1)], [], "too_short"),
    (tuple[int, int], [1, 2, 3], "too_long"),
    (str, [], "string_type"),
    (str, b"\xff", "string_unicode"),
    (Name, " ", "string_too_short"),
    (Name, "a" * 201, "string_too_long"),
    (Annotated[str, Field(pattern="^a{2}$")], "b", "string_pattern_mismatch"),
    (int, None, "int_type"),
    (int, "a", "int_parsing"),
    (int, "9" * 5000, "int_parsing_size"),
    (int, 1.5, "int_from_float"),
    (float, None, "float_type"),
    (float, "a", "float_parsing"),
    (bool, None, "bool_type"),
    (bool, "a", "bool_parsing"),
    (None, 1, "none_required"),
    (list[int], 1, "list_type"),
    (tuple[int, int], 1, "tuple_type"),
    (dict[str, int], 1, "dict_type"),
    (Input, 1, "model_type"),
    (Input, {1: 1}, "invalid_key"),
    (date, [], "date_type"),
    (date, "2024-13-01", "date_from_datetime_parsing"),
    (date, "2024-01-01T10:00", "date_from_datetime_inexact"),
    (UUID4, "a", "other"),
]


def refusal(kind, value):
    with pytest.raises(InvalidInput) as raised:
        parse(create_model("Trial", __base__=Input, x=(kind, ...)), {"x": value})
    return raised.value.faults[0].message


@pytest.mark.parametrize(("kind", "value", "name"), CASES, ids=[name for *_, name in CASES])
def test_each_kind_of_error_has_its_own_japanese(kind, value, name):
    message = refusal(kind, value)

    assert message.id == f"pydantic.{name}"
    assert not message.text("ja").isascii()


@pytest.mark.parametrize(
    ("kind", "value", "english", "japanese"),
    [
        (Literal["a, b", "c", "d"], "e", "be 'a, b', 'c' or 'd'", "「a, b」、「c」、「d」のいずれかを"),
        (Probability, 40, "equal to 1. It is a fraction", "1以下の値を指定してください。割合は"),
        (FaultTreeInput, 3, 'Give a tree as {"top"', 'フォルト・ツリーは {"top"'),
    ],
)
def test_choices_bounds_and_shapes_are_in_both_languages(kind, value, english, japanese):
    message = refusal(kind, value)

    assert english in message
    assert japanese in message.text("ja")
