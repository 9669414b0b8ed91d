"""What goes back to the client. Replies are plain tuples, as workers make them."""

import json
from typing import Any, NamedTuple

from pydantic import BaseModel, Field

_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; frame-ancestors 'none'",
}
_BY_STATUS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "1"},
    503: {"Retry-After": "1"},
}


class Refusal(BaseModel):
    detail: str = Field(description="A line for each fault: its place, and its cause")


class Reply(NamedTuple):
    body: bytes
    media_type: str = "application/json"
    status: int = 200

    def response(self) -> Any:
        from starlette.responses import Response

        headers = _HEADERS | _BY_STATUS.get(self.status, {})
        return Response(self.body, self.status, headers, self.media_type)


def data(**fields: Any) -> Reply:
    return Reply(json.dumps(fields, default=str).encode())


def refusal(status: int, detail: str) -> Reply:
    return Reply(json.dumps({"detail": detail}).encode(), status=status)
