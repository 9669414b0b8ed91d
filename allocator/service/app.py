"""The routes. This process only passes bytes along, so it stays responsive whatever is asked."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from starlette.requests import ClientDisconnect

from allocator.inputs.load import draft_of
from allocator.inputs.table import Reading
from allocator.service.guard import Guard
from allocator.service.jobs import PAGE_ROUTES, handle
from allocator.service.openapi import document
from allocator.service.replies import Reply, data, refusal
from allocator.service.requests import ROUTES
from allocator.service.settings import BODY_SECONDS, MOST_BODY, Settings
from allocator.service.workbench.form import form
from allocator.workers import WorkerError, WorkerPool

_HERE = Path(__file__).parent
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript"}
_STATUS = {"deadline": 504, "memory": 422, "crash": 503, "shutdown": 503}
# A job that ends this soon after its client has left costs less than a new worker would.
_GRACE_SECONDS = 0.5

Watched = dict[str, Future[Reply]]  # jobs in hand, by the name that their request gave in ?job=


def create_app(pool: WorkerPool, settings: Settings, token: str, local: bool) -> FastAPI:
    app = FastAPI(openapi_url=None)  # FastAPI's own pages load scripts from elsewhere
    app.add_middleware(Guard, token=token, local=local)
    in_hand = 0
    watched: Watched = {}

    async def work(request: Request) -> Any:
        nonlocal in_hand
        if in_hand >= settings.workers + settings.queue:
            return refusal(429, "every worker is busy and the queue is full; try again").response()
        in_hand += 1
        try:
            return (await _answer(request, pool, settings, watched)).response()
        finally:
            in_hand -= 1

    async def progress(request: Request) -> Any:
        job = watched.get(request.query_params.get("job", ""))
        waiting = job is not None and not job.running() and not job.done()
        text = "Waiting for a free worker" if waiting else pool.progress(job) if job else ""
        return data(progress=text).response()

    app.add_api_route("/page/progress", progress, methods=["POST"])
    for route in ROUTES | PAGE_ROUTES:
        app.add_api_route(route, work, methods=["POST"])
    for route, reply in _fixed_replies(bool(token)).items():
        app.add_api_route(route, _always(reply), methods=["GET", "HEAD"])
    return app


async def _answer(
    request: Request, pool: WorkerPool, settings: Settings, watched: Watched
) -> Reply:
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
    job = pool.submit(handle, request.scope["route"].path, bytes(body), settings.deadline)
    if name := request.query_params.get("job", ""):
        watched[name] = job
    try:
        return await _unless_abandoned(job, request, pool)
    except WorkerError as error:
        return refusal(_STATUS[error.cause], f"the request was stopped: {error}")
    finally:
        watched.pop(name, None)


async def _unless_abandoned(job: Future[Reply], request: Request, pool: WorkerPool) -> Reply:
    """A client cancels by closing its connection, which frees the worker."""
    answer = asyncio.wrap_future(job)
    departure = asyncio.ensure_future(request.receive())  # after the body, only that can come
    try:
        either: list[asyncio.Future[Any]] = [answer, departure]
        await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        if job.running():
            await asyncio.wait([answer], timeout=_GRACE_SECONDS)
        if answer.done():
            return answer.result()
        pool.cancel(job)
        return refusal(408, "the client closed its connection")
    finally:
        departure.cancel()
        answer.cancel()


def _fixed_replies(with_token: bool) -> dict[str, Reply]:
    """Read once, at the start: no request opens a file."""
    # A wheel carries the examples in this package; a clone has them at its top.
    folder = _HERE / "examples" if (_HERE / "examples").exists() else _HERE.parents[1] / "examples"
    examples = [draft_of(path, Reading(), {}).data for path in sorted(folder.glob("*.yaml"))]
    values = {
        "/healthz": {"status": "ok"},
        "/openapi.json": document(with_token),
        "/page/examples": examples,
        "/page/form": form(),
    }
    return {
        **{route: Reply(json.dumps(value).encode()) for route, value in values.items()},
        "/": Reply((_HERE / "page" / "index.html").read_bytes(), "text/html"),
        **{
            f"/{path.relative_to(_HERE).as_posix()}": Reply(path.read_bytes(), kind)
            for suffix, kind in _MEDIA_TYPES.items()
            for path in (_HERE / "page").rglob(f"*{suffix}")
        },
    }


def _always(reply: Reply) -> Callable[[], Awaitable[Response]]:
    async def endpoint() -> Response:
        response: Response = reply.response()
        return response

    return endpoint
