"""An OpenAPI document's operations, each with a flat list of fields. No component's name is left in them."""

import re


def operations(document):
    return {
        f"{method.upper()} {re.sub(r'{[^}]*}', '{}', path)}": {
            "inputs": dict(_inputs(operation, document)),
            "outputs": dict(_outputs(operation, document)),
        }
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }


def _inputs(operation, document):
    position = 0
    for parameter in operation.get("parameters", []):
        # Nobody sends the name of a part of the path, so it may change.
        position += parameter["in"] == "path"
        name = f"{parameter['in']} {position if parameter['in'] == 'path' else parameter['name']}"
        yield from _fields(name, parameter["schema"], document, parameter.get("required"))
    body = operation.get("requestBody", {})
    if body:
        yield "body", {"required": True} if body.get("required") else {}
    for media_type, content in body.get("content", {}).items():
        yield from _fields(media_type, content["schema"], document)


def _outputs(operation, document):
    for status, response in operation["responses"].items():
        # Every error has the shape of the default answer.
        if status.startswith("2") or status == "default":
            yield status, {}
            for media_type, content in response.get("content", {}).items():
                name = status if media_type == "application/json" else f"{status} {media_type}"
                yield from _fields(name, content.get("schema", {}), document)


def _fields(name, schema, document, required=False):
    schema = _resolved(schema, document)
    facts = {"types": schema.get("type"), "choices": schema.get("enum"), "format": schema.get("format")}
    yield name, {key: value for key, value in (facts | {"required": required}).items() if value}
    for field, its_schema in schema.get("properties", {}).items():
        yield from _fields(f"{name}.{field}", its_schema, document, field in schema.get("required", []))
    for key, mark in ("items", "[]"), ("additionalProperties", ".*"):
        if isinstance(schema.get(key), dict):
            yield from _fields(name + mark, schema[key], document)


def _resolved(schema, document):
    """With references followed and alternatives merged, so that "a card or null" is one schema of two types."""
    parts = [part for key in ("allOf", "anyOf", "oneOf") for part in schema.get(key, [])]
    if "$ref" in schema:
        parts.append(document["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
    own = schema.get("type", [])
    merged = schema | {"type": [own] if isinstance(own, str) else own}
    for part in (_resolved(part, document) for part in parts):
        lists = {key: merged.get(key, []) + part.get(key, []) for key in ("type", "enum", "required")}
        merged = (
            merged | part | lists | {"properties": merged.get("properties", {}) | part.get("properties", {})}
        )
    return merged | {"type": sorted(set(merged["type"]))}
