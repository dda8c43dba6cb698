"""A table of a new version, as the sandbox hands it to the API to be stored."""

from dataclasses import dataclass

import sqlalchemy as sa

from spanlife_service.store.parts import Part, insert_parts
from spanlife_service.store.tables import dataset_parts, dataset_tables


@dataclass(frozen=True)
class PackedTable:
    """The table `dataset_tables` describes the fields."""

    name: str
    below: list[int]
    runs: list[tuple[str, int]]
    pieces: list[tuple[int, str, str]]
    parts: list[Part]

    def insert(self, connection: sa.Connection, version_id: int) -> None:
        index = {"below": self.below, "runs": self.runs, "pieces": self.pieces}
        connection.execute(dataset_tables.insert().values(version_id=version_id, name=self.name, **index))
        insert_parts(connection, dataset_parts.c.version_id, version_id, self.parts)
