"""The fields that forms make from the schemas have their Japanese."""

import json
import re
from pathlib import Path

import pytest

from spanlife_service.console import routes
from spanlife_service.examples import all_examples
from spanlife_service.web.app import create_app

JAPANESE = json.loads((Path(routes.__file__).parent / "static/ja/schema/fields.json").read_bytes())


def english_words():
    """Of every request: its fields' names, their choices, and their descriptions less the stated default."""
    spec = create_app().openapi()
    words, seen = {"labels": {}, "choices": {}, "hints": {}}, set()

    def visit(schema):
        if (name := schema.get("$ref", "").rpartition("/")[2]) and name not in seen:
            seen.add(name)
            visit(spec["components"]["schemas"][name])
        for choice in schema.get("enum", [schema.get("const")]):
            if isinstance(choice, str):
                words["choices"][choice] = None
        for key, field in schema.get("properties", {}).items():
            words["labels"][key] = None
            hint = re.sub(r" ?Default: `.*`\.$", "", field.get("description", ""), flags=re.DOTALL)
            if hint and "const" not in field:
                words["hints"][hint] = None
            visit(field)
        inner = [schema.get("items"), schema.get("additionalProperties"), *schema.get("anyOf", schema.get("oneOf", []))]
        for part in inner:
            if isinstance(part, dict):
                visit(part)

    for path, operations in spec["paths"].items():
        if path.startswith("/v1/analyses/"):
            visit(operations["post"]["requestBody"]["content"]["application/json"]["schema"])
    return words | {"examples": dict.fromkeys(all_examples())}


@pytest.fixture(scope="module")
def english():
    return english_words()


@pytest.mark.parametrize("part", JAPANESE)
def test_each_has_a_translation_and_none_is_left_over(english, part):
    assert sorted(english[part].keys() ^ JAPANESE[part].keys()) == []
