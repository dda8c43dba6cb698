"""The spec explains itself. A field's description is its docstring."""

from spanlife_service.web.app import create_app


def test_every_field_and_parameter_has_a_description():
    spec = create_app().openapi()
    fields = {
        f"{model}.{name}": field
        for model, schema in spec["components"]["schemas"].items()
        for name, field in schema.get("properties", {}).items()
    }
    parameters = {
        f"{operation['operationId']}?{parameter['name']}": parameter
        for operations in spec["paths"].values()
        for operation in operations.values()
        for parameter in operation.get("parameters", ())
    }

    assert [name for name, about in (fields | parameters).items() if not about.get("description")] == []


def test_every_reply_in_json_has_a_schema():
    untyped = [
        (operation["operationId"], status)
        for operations in create_app().openapi()["paths"].values()
        for operation in operations.values()
        for status, reply in operation["responses"].items()
        if reply.get("content", {}).get("application/json", {}).get("schema") == {}
    ]

    assert untyped == []
