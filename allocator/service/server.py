"""Start and stop the service."""

import math
import os
import socket
import sys
from types import FrameType

import uvicorn

from allocator.service.app import create_app
from allocator.service.guard import is_loopback
from allocator.service.settings import TOKEN_VARIABLE, Settings
from allocator.workers import WorkerPool
from problems.errors import ProblemError


def serve(host: str, port: int, settings: Settings) -> None:
    """Run until SIGTERM or Ctrl-C."""
    token = os.environ.get(TOKEN_VARIABLE, "").strip()
    if not is_loopback(host) and not token:
        raise ProblemError(
            f"--host: {host!r} is beyond loopback, so set {TOKEN_VARIABLE} to a secret that "
            "clients must send as a bearer token"
        )
    if not 0 < settings.deadline < math.inf:
        raise ProblemError("--deadline: must be a number of seconds above 0")
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise ProblemError(f"cannot listen on {host} port {port}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with listener, WorkerPool(settings.workers, settings.deadline, settings.memory) as pool:
        app = create_app(pool, settings, token, local=is_loopback(host))
        config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=3, ws="none")
        address = f"[{host}]" if ":" in host else host
        print(
            f"Serving on http://{address}:{listener.getsockname()[1]}", file=sys.stderr, flush=True
        )
        _Server(config, pool).run([listener])


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, pool: WorkerPool) -> None:
        super().__init__(config)
        self._pool = pool

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        # Unlike uvicorn's own, this does not raise the signal again before the pool is closed.
        self.should_exit = True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._pool.abort()  # so that requests in hand get their answer now
        await super().shutdown(sockets)
