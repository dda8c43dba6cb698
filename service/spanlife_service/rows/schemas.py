"""The schema of each result table's rows, for the OpenAPI spec. A test compares them with the tables themselves.

They are declared in `columns/*.toml`, with one `[[table]]` each:

    name     the table's name
    of       the analyses that give it
    about    what a row is
    keys     the columns that every release gives, and that are never null
    like     models of the result, or tables that sort before this one. A column with no description takes theirs.
    columns  `name = "type"` or `name = "type: description"`. A name that ends in `*` stands for one column per load.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

from spanlife.analyses.registry import ANALYSES
from spanlife.core.analysis import TrackedTable

Schema = dict[str, Any]


@dataclass(frozen=True)
class DeclaredTable:
    name: str
    of: list[str]
    about: str
    keys: list[str]
    columns: dict[str, str]
    like: list[str] = field(default_factory=list)

    def type_of(self, column: str) -> str | None:
        return self.columns[column].partition(":")[0] if column in self.columns else None

    def schema_name(self, analysis: str) -> str:
        """Such as `InspectionPlanAssetsRow`."""
        return f"{analysis}-{self.name}-row".title().replace("-", "").replace("_", "")

    def schema(self, analysis: str, models: Mapping[str, Schema]) -> Schema:
        """`models` are the spec's other schemas, by name."""
        columns = {name: self._column(name, models) for name in self.columns}
        schema: Schema = {
            "title": self.schema_name(analysis),
            "description": f"A row of the table `{self.name}` of `{analysis}`. {self.about}",
            "type": "object",
            "properties": {name: column for name, column in columns.items() if not name.endswith("*")},
            "required": self.keys,
        }
        for name in (name for name in columns if name.endswith("*")):
            schema["additionalProperties"] = True
            schema["description"] += f" It also has `{name}`: {columns[name]['description']}"
        return schema

    def _column(self, name: str, models: Mapping[str, Schema]) -> Schema:
        kind, _, about = self.columns[name].partition(": ")
        for model in self.like:
            about = about or models.get(model, {}).get("properties", {}).get(name, {}).get("description", "")
        typed = {"type": "string", "format": "date"} if kind == "date" else {"type": kind}
        return (typed if name in self.keys else {"anyOf": [typed, {"type": "null"}]}) | {"description": about}


@cache
def declared_tables() -> dict[tuple[str, str], DeclaredTable]:
    """By analysis and name."""
    texts = [file.read_text(encoding="utf-8") for file in (files(__package__) / "columns").iterdir()]
    tables = [DeclaredTable(**entry) for text in texts for entry in tomllib.loads(text)["table"]]
    declared = {(analysis, table.name): table for table in tables for analysis in table.of}
    for name, analysis in ANALYSES.items():
        if analysis.tracked and (followed := declared.get((name, analysis.tracked.name))):
            declared[name, "changes"] = _changes(name, analysis.tracked, followed)
    return dict(sorted(declared.items()))


def _changes(analysis: str, tracked: TrackedTable, followed: DeclaredTable) -> DeclaredTable:
    """The table that `core.changes.changed_rows` makes."""
    columns = {
        tracked.key: f"{followed.type_of(tracked.key)}: As in the table `{tracked.name}`.",
        "change": "string: `added`, `removed` or `changed`.",
    }
    for name in tracked.shown:
        columns[f"{name}_before"] = f"{followed.type_of(name)}: Its `{name}` in the last successful run."
        columns[f"{name}_after"] = f"{followed.type_of(name)}: Its `{name}` in this run."
    about = f"Only a scheduled run has it. There is one for each row of `{tracked.name}` that came, went or changed."
    return DeclaredTable("changes", [analysis], about, [tracked.key, "change"], columns)
