"""Routes that ignore no query parameter."""

from collections.abc import Callable, Coroutine
from typing import Any, get_origin

from fastapi import Request, Response
from fastapi.routing import APIRoute
from pydantic import BaseModel

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife_service.problems import BadParameters


class StrictRoute(APIRoute):
    """FastAPI alone would drop `?version=1` from a DELETE, and all but the last of `?status=queued&status=running`."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, repeatable = super().get_route_handler(), self._parameters()

        async def handle_strictly(request: Request) -> Response:
            query = request.query_params
            for name in query:
                if name not in repeatable:
                    raise BadParameters(Message("http.unknown_parameter"), name)
                if not repeatable[name] and len(query.getlist(name)) > 1:
                    raise BadParameters(Message("http.repeated_parameter"), name)
            try:
                return await handle(request)
            except InvalidInput as error:
                # Code below the routes names a field, and cannot know that it came in the query.
                if type(error) is InvalidInput and all(
                    fault.field and fault.field[0] in repeatable and fault.line is None and fault.column is None
                    for fault in error.faults
                ):
                    raise BadParameters.of(error.faults) from None
                raise

        return handle_strictly

    def _parameters(self) -> dict[str, bool]:
        """Each query parameter's name, and whether it takes a list."""
        kinds: dict[str, Any] = {}
        for parameter in self.dependant.query_params:
            kind = parameter.field_info.annotation
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                kinds |= {name: field.annotation for name, field in kind.model_fields.items()}
            else:
                kinds[parameter.alias] = kind
        return {name: get_origin(kind) is list for name, kind in kinds.items()}
