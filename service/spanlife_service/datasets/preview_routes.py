from typing import Annotated

from fastapi import APIRouter, Query, Request

from spanlife.core.datasets import MAX_FILE_BYTES, ReadOptions
from spanlife_service.datasets.preview import Preview, preview
from spanlife_service.problems import StorageFull, TooLarge
from spanlife_service.web.bodies import spooled_body
from spanlife_service.web.errors import documented
from spanlife_service.web.language import reply_language
from spanlife_service.web.routing import StrictRoute
from spanlife_service.web.service import ServiceDep

router = APIRouter(prefix="/v1/previews", tags=["datasets"], route_class=StrictRoute)

_BODY = {
    "text/csv": {"schema": {"type": "string"}, "example": "Bridge ID,Date,Rating\nB1,2020-05-26,7\n"},
    "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
}


@router.post(
    "", responses=documented(TooLarge, StorageFull), openapi_extra={"requestBody": {"required": True, "content": _BODY}}
)
async def preview_file(options: Annotated[ReadOptions, Query()], request: Request, service: ServiceDep) -> Preview:
    """Reads the bytes of a file of inspections, and stores nothing. A file that would be refused gives `errors`."""
    async with spooled_body(request, MAX_FILE_BYTES) as (file, _):
        found: Preview = await service.readers.use(lambda sandbox: sandbox.call(preview, file, options))
    return found.in_language(reply_language.get())
