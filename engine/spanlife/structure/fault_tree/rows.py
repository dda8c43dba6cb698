"""A fault tree as the flat rows of a dataset: one for each input of a gate, and one for each event."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from spanlife.structure.fault_tree.logic import Gate

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class StoredTree:
    """What a file defines. Unlike a FaultTree it may have several tops, of which a request picks one."""

    tops: Collection[str]
    gates: Mapping[str, Gate]
    house_events: Mapping[str, bool]
    basic_events: Mapping[str, float | None]

    def to_rows(self) -> "pl.DataFrame":
        import polars as pl

        links = [(name, gate, below) for name, gate in self.gates.items() for below in gate.inputs]
        rows = [
            *((name, gate.type, below, gate.min, None) for name, gate, below in links),
            *((name, "house_event", None, None, float(state)) for name, state in self.house_events.items()),
            *((name, "basic_event", None, None, chance) for name, chance in self.basic_events.items()),
        ]
        schema = {"name": pl.String, "type": pl.String, "input": pl.String, "min": pl.Int64, "probability": pl.Float64}
        return pl.DataFrame(rows, schema, orient="row").with_columns(top=pl.col("name").is_in(list(self.tops)))

    @classmethod
    def from_rows(cls, rows: "pl.DataFrame") -> Self:
        tops, shapes, house_events, basic_events = {}, {}, {}, {}
        inputs: dict[str, list[str]] = {}
        for name, kind, below, least, probability, is_top in rows.iter_rows():
            if is_top:
                tops[name] = True
            if kind == "basic_event":
                basic_events[name] = probability
            elif kind == "house_event":
                house_events[name] = bool(probability)
            else:
                shapes[name] = kind, least
                inputs.setdefault(name, []).append(below)
        gates = {name: Gate(kind, tuple(inputs[name]), least) for name, (kind, least) in shapes.items()}
        return cls(list(tops), gates, house_events, basic_events)
