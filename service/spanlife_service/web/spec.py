"""The OpenAPI spec: FastAPI's, with the schemas of the bodies that routes parse or serve by themselves."""

from collections.abc import Sequence
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from spanlife_service.web.language import LANGUAGES

_SCHEMAS = "#/components/schemas/{model}"
_LANG = {
    "name": "lang",
    "in": "query",
    "required": False,
    "description": "The language of warnings, errors and reports. Without it, `Accept-Language` decides.",
    "schema": {"type": "string", "enum": list(LANGUAGES)},
}


def schema_of(model: type[BaseModel]) -> dict[str, str]:
    return {"$ref": _SCHEMAS.format(model=model.__name__)}


def json_request(model: type[BaseModel], example: object) -> dict[str, Any]:
    """A route's `openapi_extra` for a body that it parses itself."""
    content = {"application/json": {"schema": schema_of(model), "example": example}}
    return {"requestBody": {"required": True, "content": content}}


def build_spec(app: FastAPI, models: Sequence[type[BaseModel]]) -> dict[str, Any]:
    spec = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    _, extra = models_json_schema([(model, "validation") for model in models], ref_template=_SCHEMAS)
    components = spec["components"]
    components["schemas"] = dict(sorted((extra["$defs"] | components["schemas"]).items()))
    components["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    for path, operations in spec["paths"].items():
        for operation in operations.values():
            if "401" in operation["responses"]:
                # The empty alternative is the service that has no key yet.
                operation["security"] = [{"key": []}, {}]
            if path.startswith("/v1"):
                operation.setdefault("parameters", []).append(dict(_LANG))
            for parameter in operation.get("parameters", ()):
                parameter["schema"] = _without_null(parameter["schema"])
                # Swagger UI fills in a parameter's own example, not its schema's.
                for value in parameter["schema"].pop("examples", ()):
                    parameter["examples"] = {"example": {"value": value}}
    return spec


def _without_null(schema: dict[str, Any]) -> dict[str, Any]:
    """A parameter can be left out, but there is no way to send it as null."""
    match schema:
        case {"anyOf": [given, {"type": "null"}], **rest}:
            return {**given, **rest}
    return schema
