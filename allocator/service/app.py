"""The routes. This process only passes bytes along, so it stays responsive whatever is asked."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from starlette.requests import ClientDisconnect

from allocator.service.guard import Guard
from allocator.service.jobs import PAGE_ROUTES, handle
from allocator.service.openapi import document
from allocator.service.replies import Reply, refusal
from allocator.service.requests import ROUTES
from allocator.service.settings import BODY_SECONDS, MOST_BODY, Settings
from allocator.workers import WorkerError
from problems.readers.files import read

_HERE = Path(__file__).parent
_ASSETS = {
    "/": ("index.html", "text/html"),
    "/page/style.css": ("style.css", "text/css"),
    **{
        f"/page/{name}.js": (f"{name}.js", "text/javascript")
        for name in ("main", "dom", "editor", "results")
    },
}
_STATUS = {"deadline": 504, "memory": 422, "crash": 503, "shutdown": 503}


def create_app(pool: Executor, settings: Settings, token: str, local: bool) -> FastAPI:
    app = FastAPI(openapi_url=None)  # FastAPI's own pages load scripts from elsewhere
    app.add_middleware(Guard, token=token, local=local)
    in_hand = 0

    async def work(request: Request) -> Any:
        nonlocal in_hand
        if in_hand >= settings.workers + settings.queue:
            return refusal(429, "every worker is busy and the queue is full; try again").response()
        in_hand += 1
        try:
            return (await _answer(request, pool, settings)).response()
        finally:
            in_hand -= 1

    for route in ROUTES | PAGE_ROUTES:
        app.add_api_route(route, work, methods=["POST"])
    for route, reply in _fixed_replies(bool(token)).items():
        app.add_api_route(route, _always(reply), methods=["GET", "HEAD"])
    return app


async def _answer(request: Request, pool: Executor, settings: Settings) -> Reply:
    too_large = refusal(413, f"the body is over the limit of {MOST_BODY // 2**20} MB")
    if int(request.headers.get("content-length", 0)) > MOST_BODY:
        return too_large
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > MOST_BODY:
                    return too_large
    except (TimeoutError, ClientDisconnect):
        return refusal(408, f"the body did not arrive within {BODY_SECONDS} s")
    try:
        job = pool.submit(handle, request.scope["route"].path, bytes(body), settings.deadline)
        return await asyncio.wrap_future(job)
    except WorkerError as error:
        return refusal(_STATUS[error.cause], f"the request was stopped: {error}")


def _fixed_replies(with_token: bool) -> dict[str, Reply]:
    """Read once, at the start: no request opens a file."""
    # A wheel carries the examples in this package; a clone has them at its top.
    folder = _HERE / "examples" if (_HERE / "examples").exists() else _HERE.parents[1] / "examples"
    examples = [read(path) for path in sorted(folder.glob("*.yaml"))]
    data = {
        "/healthz": {"status": "ok"},
        "/openapi.json": document(with_token),
        "/page/examples": examples,
    }
    return {
        **{route: Reply(json.dumps(value).encode()) for route, value in data.items()},
        **{
            route: Reply((_HERE / "page" / name).read_bytes(), kind)
            for route, (name, kind) in _ASSETS.items()
        },
    }


def _always(reply: Reply) -> Callable[[], Awaitable[Response]]:
    async def endpoint() -> Response:
        response: Response = reply.response()
        return response

    return endpoint
