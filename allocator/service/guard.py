"""Who may ask."""

import hmac
import ipaddress
import re

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from allocator.service.replies import refusal


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.casefold() == "localhost"


class Guard:
    """With a token, all work needs it. On loopback, a page from another site cannot reach us:
    neither by a name of its own that resolves here (Host), nor from the user's browser (Origin).
    """

    def __init__(self, app: ASGIApp, token: str, local: bool) -> None:
        self._app, self._token, self._local = app, token, local

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        fault = (
            self._fault(Headers(scope=scope), scope["method"]) if scope["type"] == "http" else None
        )
        await (refusal(*fault).response() if fault else self._app)(scope, receive, send)

    def _fault(self, headers: Headers, method: str) -> tuple[int, str] | None:
        host = headers.get("host", "")
        if self._local:
            name = re.fullmatch(r"(?:\[(.*)\]|([^:]*))(?::\d+)?", host)
            if not name or not is_loopback(name[1] or name[2] or ""):
                return 403, "Host: this server answers only to a loopback name"
            if headers.get("origin", f"http://{host}") != f"http://{host}":
                return 403, "Origin: this server answers only its own page"
        if self._token and method not in ("GET", "HEAD"):
            scheme, _, given = headers.get("authorization", "").partition(" ")
            matches = hmac.compare_digest(given.strip().encode("latin-1"), self._token.encode())
            if scheme.casefold() != "bearer" or not matches:
                return 401, "Authorization: send the server's token, as Bearer TOKEN"
        return None
