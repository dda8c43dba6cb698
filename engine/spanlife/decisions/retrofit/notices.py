"""Retrofits that cannot do what their owner is likely to expect."""

from collections.abc import Callable, Iterator

from spanlife.core.notices import Notice, warning
from spanlife.decisions.retrofit.spec import RetrofitPriorityRequest
from spanlife.seismic.bridge_spec import SeismicBridge
from spanlife.seismic.element_spec import SeismicElement


def about_retrofits(request: RetrofitPriorityRequest) -> Iterator[Notice]:
    def where(holds: Callable[[SeismicBridge], bool]) -> list[str]:
        return [bridge.bridge_id for bridge in request.stock.bridges if holds(bridge)]

    if names := where(_costs_nothing):
        yield warning("no_damage_cost", names=names)
    if names := where(lambda bridge: not any(element.renewed_by_retrofit for element in bridge.elements)):
        yield warning("nothing_strengthened", names=names)
    if names := where(lambda bridge: any(request.ageing_of(e) and not e.renewed_by_retrofit for e in bridge.elements)):
        yield warning("not_renewed", names=names)
    if names := where(lambda bridge: any(map(_is_weakened, bridge.elements))):
        yield warning("retrofit_weakens", names=names)


def _costs_nothing(bridge: SeismicBridge) -> bool:
    damages = (damage for element in bridge.elements for damage in element.damages)
    return not any(each.restoration_cost or each.closure_months * bridge.toll_loss_per_month for each in damages)


def _is_weakened(element: SeismicElement) -> bool:
    return any(
        damage.limit_state(retrofitted=True).median < damage.limit_state(retrofitted=False).median
        for damage in element.damages
    )
