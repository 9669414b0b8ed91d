"""What a worker does with a request's bytes. Even parsing is here, as it can take long."""

from typing import Any

from allocator.service.replies import Reply, refusal
from allocator.service.requests import ROUTES
from allocator.service.workbench.diagram import DiagramRequest
from allocator.service.workbench.overview import OverviewRequest, PointRequest
from allocator.service.workbench.report import PageReportRequest
from allocator.service.workbench.trade_off import TradeOffRequest
from allocator.service.workbench.upload import UploadRequest
from problems.errors import ProblemError
from problems.readers.formats import parse
from problems.schema.problem import Problem

SEARCH_SHARE = 0.75  # of the deadline; the rest is for compiling, checking and answering

# These serve the page alone, and are no part of the API.
PAGE_ROUTES: dict[str, Any] = {
    "/page/overview": OverviewRequest,
    "/page/trade-off": TradeOffRequest,
    "/page/point": PointRequest,
    "/page/diagram": DiagramRequest,
    "/page/report": PageReportRequest,
    "/page/read": UploadRequest,
}


def handle(route: str, body: bytes, deadline: float) -> Reply:
    try:
        data = parse(body.decode("utf-8-sig"), ".json")
        if not isinstance(data, dict):
            raise ProblemError("the body must be a JSON object")
        if "problem" in data:  # on its own, so that its faults read as they do everywhere else
            if not isinstance(data["problem"], dict):
                raise ProblemError("problem: must be a mapping of fields to values")
            data["problem"] = Problem.model_validate(data["problem"])
        request = (ROUTES | PAGE_ROUTES)[route].model_validate(data)
        reply: Reply = request.answer(SEARCH_SHARE * deadline)
    except UnicodeDecodeError:
        return refusal(422, "the body must be JSON in UTF-8")
    except ProblemError as error:
        return refusal(422, str(error))
    except MemoryError:
        return refusal(422, "the request was stopped: it ran out of memory")
    return reply
