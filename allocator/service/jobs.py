"""What a worker does with a request's bytes. Even parsing is here, as it can take long."""

import base64
import json
from pathlib import PurePath
from typing import Any

from allocator.analyses.review import Review
from allocator.figures import amount_text, downtime_text, duration_text
from allocator.service.replies import Reply, refusal
from allocator.service.requests import ROUTES, Search
from allocator.views.content.designs import against_greedy, goal_text, verdict_text
from allocator.views.content.measures import up_text
from problems.errors import ProblemError
from problems.readers.files import Workbook, read_content
from problems.readers.formats import parse
from problems.readers.open_psa import FaultTree
from problems.readers.tables import Request, read_table
from problems.schema.problem import Problem
from problems.schema.record import Record

SEARCH_SHARE = 0.75  # of the deadline; the rest is for compiling, checking and answering


class Overview(Search):
    """All that the page shows of a problem, in words that are ready to print."""

    def answer(self, most_seconds: float) -> Reply:
        review = Review(self.problem, "auto", self.seconds(most_seconds / 2), alternatives=0)
        problem, result, frontier = self.problem, review.result, review.frontier
        mission = problem.mission if problem.measure == "reliability" else None
        return _data(
            status=result.status,
            measure=problem.measure,
            goal=goal_text(problem) + (f", over {duration_text(mission)}" if mission else ""),
            warnings=problem.warnings,
            verdict=verdict_text(result),
            saving=against_greedy(problem, review.greedy, result) if result.acceptable else "",
            modules=[module.name for module in problem.modules],
            budgets={name: amount_text(most) for name, most in problem.budgets.items()},
            target=problem.target_unreliability,
            best=_shown(result),
            greedy=_shown(review.greedy),
            resource=frontier and frontier.resources[0],
            points=list(map(_shown, frontier.points if frontier else ())),
        )


class Upload(Record):
    name: str
    content: str  # base64
    sheet: str | None = None

    def answer(self, most_seconds: float) -> Reply:
        """The file as data to edit. It need not be a whole problem yet: a table has no goal."""
        notes: list[str] = []
        try:
            content = base64.b64decode(self.content, validate=True)
        except ValueError:
            raise ProblemError("content: must be base64") from None
        data = read_content(content, PurePath(self.name).suffix, None, notes.append)
        if isinstance(data, FaultTree):
            data = data.problem()
        if is_table := isinstance(data, Workbook):
            table = read_table(data.sheets, Request(self.sheet))
            if faults := table.account.faults.lines:
                raise ProblemError("\n".join(faults))
            notes += [
                *table.account.notes.lines,
                *(f"Warning: {each}" for each in table.account.warnings.lines),
            ]
            data = {"modules": table.modules}
        modules = data.get("modules") if isinstance(data, dict) else None
        if not isinstance(modules, list) or not all(isinstance(each, dict) for each in modules):
            raise ProblemError("expected a table, or a problem with a list of modules")
        return _data(problem=data, notes=notes, is_table=is_table)


# These serve the page alone, and are no part of the API.
PAGE_ROUTES: dict[str, Any] = {"/page/overview": Overview, "/page/read": Upload}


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


def _shown(design: Any) -> dict[str, Any] | None:
    if not design.modules:
        return None
    return {
        "builds": [module.build for module in design.modules],
        "used": design.used,
        "amounts": {name: amount_text(amount) for name, amount in design.used.items()},
        "down": design.down,
        "up": up_text(design),
        "downtime": None if design.downtime is None else downtime_text(design.downtime),
    }


def _data(**fields: Any) -> Reply:
    return Reply(json.dumps(fields, default=str).encode())
