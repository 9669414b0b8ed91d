"""One point of a sweep, as a row."""

import json
from collections.abc import Iterable
from typing import Any

from allocator.analyses.solve.solve import answer
from allocator.analyses.study import Study
from allocator.results.measured import FIELDS_OF, Measured
from problems.errors import ProblemError
from problems.models.scheme import Measure
from problems.schema.problem import Problem

Row = dict[str, Any]

DIED = "the process that was solving it died"
_OF_THE_SEARCH = ("capacity", "bound", "gap")
FIGURES = (*Measured.model_fields, *_OF_THE_SEARCH)


def columns_of(measure: Measure, resources: list[str], modules: Iterable[str]) -> list[str]:
    used = (f"used.{name}" for name in resources)
    units = (f"units.{name}" for name in modules)
    return [
        "status",
        *FIELDS_OF[measure],
        *used,
        *_OF_THE_SEARCH,
        *units,
        "reason",
        "error",
    ]


def solved(problem_json: str, solver: str, time_limit: float | None) -> Row:
    """Runs on a worker. The problem goes as text, which no executor takes apart."""
    try:
        problem = Problem.model_validate(json.loads(problem_json))
        result = answer(Study.of(problem, time_limit), solver)
    except Exception as error:
        return failed(str(error) if isinstance(error, ProblemError) else repr(error))
    return {
        **result.model_dump(include={"status", "reason", *FIGURES}),
        **{f"used.{name}": amount for name, amount in result.used.items()},
        **{f"units.{m.name}": m.build if m.kind else m.units for m in result.modules},
    }


def failed(error: str) -> Row:
    return {"status": "error", "error": "; ".join(error.splitlines())}
