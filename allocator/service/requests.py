"""The API's requests: what each takes, and the work that it stands for."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

import allocator
from allocator.analyses.cut_sets import DEFAULT_ORDER, CutSets, cut_sets_answer
from allocator.analyses.simulate.simulate import DEFAULT_RUNS
from allocator.analyses.study import DEFAULT_TIME_LIMIT
from allocator.results.answer import Frozen
from allocator.service.replies import Reply
from problems.schema.problem import Problem
from problems.schema.quantities import Amount, Count, Name, Probability, Tally, whole
from problems.schema.record import Record
from problems.schema.warnings import doubts
from solvers.registry import BuiltIn

# Not `milp:ENGINE`, which would let a request start another program.
Solver = BuiltIn

_PUMP = {"name": "pump", "failure_rate": "20 FPMH", "units": {"max": 4}, "uses": {"mass": 2}}
_EXAMPLE = {"mission": "1 year", "minimize": "mass", "target": 0.9, "modules": [_PUMP]}


def _design(value: Any) -> Any:
    if value is not None and not isinstance(value, dict | list):  # text would be taken for a path
        raise ValueError("must be a result, a mapping of modules to units, or a list of units")
    return value


Design = Annotated[
    Any, PlainValidator(_design), WithJsonSchema({"type": ["object", "array", "null"]})
]
Large = Annotated[
    int, PlainValidator(whole(0, 10**15)), WithJsonSchema({"type": "integer", "minimum": 0})
]


class ProblemRequest(Record):
    returns: ClassVar[type[Frozen] | None] = None  # None for a page

    problem: Problem = Field(examples=[_EXAMPLE])
    strict: bool = Field(
        False,
        description="Refuse a problem that has warnings, but for one that a figure is cautious",
    )

    @model_validator(mode="after")
    def _refuse_warnings(self) -> Self:
        if not self.strict:
            return self
        if found := doubts(self.problem.warnings):
            raise ValueError("\n".join(found))
        origin = self.problem.origin._replace(strict=True)  # for warnings about a design
        return self.model_copy(update={"problem": self.problem.with_origin(origin)})

    def answer(self, most_seconds: float) -> Reply:
        raise NotImplementedError


class TimedRequest(ProblemRequest):
    time_limit: Amount | None = Field(
        DEFAULT_TIME_LIMIT,
        description="Seconds; it is lowered to stay inside the server's deadline",
    )

    def seconds(self, most: float) -> float:
        return most if self.time_limit is None else min(self.time_limit, most)


class BaselineRequest(TimedRequest):
    baseline: Design = Field(None, description="A design of your own, to set beside the best")
    resize: bool = Field(False, description="Make the fixed units that baseline, and free them")

    @property
    def own(self) -> dict[str, Any]:
        return {"baseline": self.baseline, "resize": self.resize}


def _json(report: Frozen) -> Reply:
    return Reply(report.model_dump_json().encode())


class SolveRequest(BaselineRequest):
    """Find the best design."""

    returns = allocator.Result

    solver: Solver = "auto"

    def answer(self, most_seconds: float) -> Reply:
        seconds = self.seconds(most_seconds)
        return _json(allocator.solve(self.problem, self.solver, seconds, **self.own))


class CompareRequest(BaselineRequest):
    """Run several solvers beside the greedy rule."""

    returns = allocator.Comparison

    solvers: list[Solver] | None = None

    def answer(self, most_seconds: float) -> Reply:
        each = most_seconds / len(set(self.solvers or ()) or range(3))
        return _json(allocator.compare(self.problem, self.solvers, self.seconds(each), **self.own))


class FrontierRequest(TimedRequest):
    """List the designs that no other beats in reliability and resources."""

    returns = allocator.Frontier

    resources: list[Name] | None = None
    tolerance: Amount = 0.0

    def answer(self, most_seconds: float) -> Reply:
        seconds = self.seconds(most_seconds)
        return _json(allocator.frontier(self.problem, self.resources, self.tolerance, seconds))


class EvaluateRequest(ProblemRequest):
    """Give the figures of a design."""

    returns = allocator.Evaluation

    design: Design = None
    points: Tally = 11

    def answer(self, most_seconds: float) -> Reply:
        return _json(allocator.evaluate(self.problem, self.design, self.points))


class SimulateRequest(TimedRequest):
    """Check a design, by default the best one, by simulation."""

    returns = allocator.Simulation

    design: Design = None
    runs: Large = DEFAULT_RUNS
    seed: Large = 0
    confidence: Probability = 0.99

    def answer(self, most_seconds: float) -> Reply:
        settings = self.runs, self.seed, float(self.confidence), self.seconds(most_seconds)
        return _json(allocator.simulate(self.problem, self.design, *settings))


class ExplainRequest(TimedRequest):
    """Say why the best design is what it is."""

    returns = allocator.Explanation

    solver: Solver = "auto"
    alternatives: Tally = 3

    def answer(self, most_seconds: float) -> Reply:
        seconds = self.seconds(most_seconds)
        return _json(allocator.explain(self.problem, self.alternatives, self.solver, seconds))


class CutSetsRequest(ProblemRequest):
    """List the smallest sets of modules whose failure brings the system down."""

    returns = CutSets

    order: Count = DEFAULT_ORDER

    def answer(self, most_seconds: float) -> Reply:
        return _json(cut_sets_answer(self.problem, self.order))


class ReportRequest(BaselineRequest):
    """Write the design review, as one HTML page."""

    solver: Solver = "auto"

    def answer(self, most_seconds: float) -> Reply:
        page = allocator.report(
            self.problem, self.solver, self.seconds(most_seconds / 2), **self.own
        )
        return Reply(page.encode(), "text/html; charset=utf-8")


ROUTES: dict[str, type[ProblemRequest]] = {
    "/v1/solve": SolveRequest,
    "/v1/evaluate": EvaluateRequest,
    "/v1/compare": CompareRequest,
    "/v1/frontier": FrontierRequest,
    "/v1/simulate": SimulateRequest,
    "/v1/explain": ExplainRequest,
    "/v1/cut-sets": CutSetsRequest,
    "/v1/report": ReportRequest,
}
