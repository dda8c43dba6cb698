"""The examples that ship with the product. Each is a folder with an example.json."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from spanlife.core.datasets import Kind
from spanlife.core.errors import InvalidInput
from spanlife.core.json_input import load_json
from spanlife.messages import Message
from spanlife_service.resources import resource_folder


class ExampleDataset(BaseModel):
    name: str
    """A name that comes twice is appended to."""
    file: str
    kind: Kind
    options: dict[str, Any] = {}


class ExampleStep(BaseModel):
    name: str
    """Later steps use it as a `job_id`."""
    analysis: str
    request: str


class Example(BaseModel):
    name: str
    title: str
    about: str
    datasets: list[ExampleDataset] = []
    steps: list[ExampleStep]

    @property
    def folder(self) -> Path:
        return resource_folder("examples") / self.name

    def request(self, step: ExampleStep) -> Mapping[str, Any]:
        return dict(load_json((self.folder / step.request).read_bytes()))


def all_examples() -> dict[str, Example]:
    files = sorted(resource_folder("examples").glob("*/example.json"))
    return {file.parent.name: Example(name=file.parent.name, **load_json(file.read_bytes())) for file in files}


def find_example(name: str) -> Example:
    examples = all_examples()
    if name not in examples:
        raise InvalidInput(Message("example.not_found", name=name, known=list(examples)))
    return examples[name]
