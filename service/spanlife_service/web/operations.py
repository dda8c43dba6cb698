from typing import Literal

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from spanlife.core.schema import Output
from spanlife.messages import Message
from spanlife.version import __version__
from spanlife_service.problems import Unauthorized, Unavailable
from spanlife_service.store.migration import is_current
from spanlife_service.web.errors import documented
from spanlife_service.web.metrics import render_metrics
from spanlife_service.web.service import ServiceDep

router = APIRouter(tags=["operations"])


class Health(Output):
    status: Literal["ok"] = "ok"
    """Always `ok`: a check that fails gives a problem document."""
    version: str = __version__
    """The release of Spanlife that is answering."""


@router.get("/healthz")
async def check_health() -> Health:
    """The process is alive."""
    return Health()


@router.get("/readyz", responses=documented(Unavailable))
def check_readiness(service: ServiceDep) -> Health:
    """The database has this release's schema and takes writes. The broker is not asked: jobs run without it."""
    if not is_current(service.database):
        raise Unavailable(Message("database.wrong_schema"))
    service.database.check_writable()
    return Health()


@router.get(
    "/metrics",
    response_class=Response,
    responses=documented(Unauthorized, Unavailable) | {200: {"content": {"text/plain": {}}}},
)
def get_metrics(service: ServiceDep) -> Response:
    """Prometheus metrics."""
    return Response(render_metrics(service.database), media_type=CONTENT_TYPE_PLAIN_0_0_4)
