"""Which deterioration models a request's elements use."""

from collections.abc import Mapping

from spanlife.deterioration.interface import ModelSpec
from spanlife.seismic.bridge_spec import SeismicBridge
from spanlife.seismic.element_spec import CapacityAgeing


class AgeingUses:
    """Models that are written alike count as one."""

    def __init__(
        self, common: CapacityAgeing | None, by_name: Mapping[str, CapacityAgeing], bridges: list[SeismicBridge]
    ) -> None:
        self.models: list[ModelSpec] = []
        self.named: dict[str, int] = {}
        """The index of each of `by_name` that an element names."""
        self._by_text: dict[str, int] = {}
        self._by_identity: dict[int, int] = {}
        if common:
            self.index_of(common)
        first_users: dict[int, str] = {}
        for bridge in bridges:
            for element in bridge.elements:
                if name := element.deterioration_model:
                    self.named[name] = self.index_of(by_name[name])
                elif element.deterioration:
                    first_users.setdefault(self.index_of(element.deterioration), f"{bridge.bridge_id}/{element.name}")
        self.own = {name: index for index, name in first_users.items()}
        """The same for elements' own models, under the "bridge/element" that first has each."""

    def index_of(self, ageing: CapacityAgeing) -> int:
        if id(ageing) not in self._by_identity:
            index = self._by_text.setdefault(ageing.model.model_dump_json(), len(self.models))
            if index == len(self.models):
                self.models.append(ageing.model)
            self._by_identity[id(ageing)] = index
        return self._by_identity[id(ageing)]
