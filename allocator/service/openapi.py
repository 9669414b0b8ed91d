"""The OpenAPI document, from the models that validate requests and make results."""

from typing import Any

from pydantic.json_schema import models_json_schema

from allocator.service.replies import Refusal
from allocator.service.requests import ROUTES
from allocator.version import __version__

_REFUSALS = {
    401: "The token is missing or wrong",
    403: "A foreign Host or Origin",
    408: "The body came too slowly",
    413: "The body is too large",
    422: "Bad input, or a problem that passed the memory cap",
    429: "The queue is full; see Retry-After",
    503: "The worker died, or the server is shutting down; see Retry-After",
    504: "The deadline passed",
}


def document(with_token: bool) -> dict[str, Any]:
    answers = [Refusal, *(request.returns for request in ROUTES.values() if request.returns)]
    models: list[Any] = [(each, "validation") for each in ROUTES.values()]
    models += [(each, "serialization") for each in answers]
    references, schemas = models_json_schema(models, ref_template="#/components/schemas/{model}")
    content = {
        model: {"application/json": {"schema": each}} for (model, _), each in references.items()
    }
    page = {"text/html": {"schema": {"type": "string"}}}
    refusals = {
        str(code): {"description": why, "content": content[Refusal]}
        for code, why in _REFUSALS.items()
    }
    paths: dict[str, Any] = {
        route: {
            "post": {
                "operationId": route.rpartition("/")[2],
                "summary": request.__doc__,
                "requestBody": {"required": True, "content": content[request]},
                "responses": {
                    "200": {
                        "description": "The answer, even if it is that no design exists",
                        "content": content[request.returns] if request.returns else page,
                    },
                    **refusals,
                },
                "security": [{"token": []}] * with_token,
            }
        }
        for route, request in ROUTES.items()
    }
    paths["/healthz"] = {
        "get": {"operationId": "health", "responses": {"200": {"description": "Up"}}}
    }
    schemes = {"token": {"type": "http", "scheme": "bearer"}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "allocator", "version": __version__},
        "paths": paths,
        "components": {"schemas": schemas["$defs"], "securitySchemes": schemes},
    }
