"""The OpenAPI spec: FastAPI's, with the schemas of the bodies that routes parse or serve by themselves."""

import json
from collections.abc import Sequence
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from spanlife.analyses.registry import ANALYSES
from spanlife_service.rows.schemas import declared_tables
from spanlife_service.web.language import LANGUAGES
from spanlife_service.webhooks.outbox import JobEvent

_SCHEMAS = "#/components/schemas/{model}"
_LANG = {
    "name": "lang",
    "in": "query",
    "required": False,
    "description": "The language of warnings, errors and reports. Without it, `Accept-Language` decides.",
    "schema": {"type": "string", "enum": list(LANGUAGES)},
}

_JOB_ENDED = {
    "operationId": "job_ended",
    "summary": "A job has ended",
    "description": "Posted to each address that the operator has added with `spanlife webhooks add`.",
    "parameters": [
        {"name": name, "in": "header", "required": True, "description": about, "schema": {"type": "string"}}
        for name, about in {
            "webhook-id": "The same in every attempt to deliver one message.",
            "webhook-timestamp": "When this attempt was made, in seconds since 1970.",
            "webhook-signature": "`v1,` and an HMAC-SHA256, by the Standard Webhooks scheme.",
        }.items()
    ],
    "requestBody": {
        "required": True,
        "content": {"application/json": {"schema": {"$ref": _SCHEMAS.format(model=JobEvent.__name__)}}},
    },
    "responses": {"2XX": {"description": "The message is delivered. After any other reply it is sent again."}},
}


def schema_of(model: type[BaseModel]) -> dict[str, str]:
    return {"$ref": _SCHEMAS.format(model=model.__name__)}


def json_request(model: type[BaseModel], example: object) -> dict[str, Any]:
    """A route's `openapi_extra` for a body that it parses itself."""
    content = {"application/json": {"schema": schema_of(model), "example": example}}
    return {"requestBody": {"required": True, "content": content}}


def build_spec(app: FastAPI, models: Sequence[type[BaseModel]]) -> dict[str, Any]:
    spec = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    described: list[type[BaseModel]] = [*models, JobEvent]
    _, extra = models_json_schema([(model, "validation") for model in described], ref_template=_SCHEMAS)
    components = spec["components"]
    schemas = extra["$defs"] | components["schemas"]
    _add_row_schemas(schemas)
    for schema in schemas.values():
        _describe_defaults(schema)
    components["schemas"] = dict(sorted(schemas.items()))
    components["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    spec["webhooks"] = {"jobEnded": {"post": _JOB_ENDED}}
    for path, operations in spec["paths"].items():
        for operation in operations.values():
            _offer_one_body(operation.get("requestBody", {}))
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


def _add_row_schemas(schemas: dict[str, Any]) -> None:
    """Each result's `tables` names the schemas of its rows, and a page of a table may hold any of them."""
    # First a row of any form, or generators would read every row as the first schema whose keys it happens to have.
    forms: list[dict[str, Any]] = [{"type": "object", "additionalProperties": True}]
    for (analysis, name), table in declared_tables().items():
        row = table.schema_name(analysis)
        schemas[row] = table.schema(analysis, schemas)
        forms.append({"$ref": _SCHEMAS.format(model=row)})
        sizes = schemas[f"{ANALYSES[analysis].result.__name__}Document"]["properties"]["tables"]
        sizes["description"] += f"\n- The rows of `{name}` are `{row}`."
    schemas["TablePage"]["properties"]["items"]["items"] = {"anyOf": forms}


def _describe_defaults(schema: dict[str, Any]) -> None:
    """openapi-typescript makes a field with a `default` required, and other generators would always send it."""
    for field in schema.get("properties", {}).values():
        default = field.pop("default", None)
        if default not in (None, [], {}) and "description" in field:
            field["description"] += f" Default: `{json.dumps(default, ensure_ascii=False)}`."


def _offer_one_body(body: dict[str, Any]) -> None:
    """For a route that takes a file. Offered JSON rows as well, openapi-python-client writes code that cannot run."""
    content = body.get("content", {})
    if "application/octet-stream" in content and (rows := content.pop("application/json", None)):
        example = json.dumps(rows["example"])
        body["description"] = f"A file's bytes, with any content type. They may be JSON rows, such as `{example}`."


def _without_null(schema: dict[str, Any]) -> dict[str, Any]:
    """A parameter can be left out, but there is no way to send it as null."""
    match schema:
        case {"anyOf": [given, {"type": "null"}], **rest}:
            return {**given, **rest}
    return schema
