"""The page's report, with what its tables had to say, for which a problem has no place."""

from allocator.service.replies import Reply
from allocator.service.requests import ReportRequest
from problems.schema.expansion.variants import place_of
from problems.schema.problem import Origin
from problems.schema.quantities import Name
from problems.schema.record import Record


class Notes(Record):
    module: Name
    option: Name | None = None
    cells: dict[str, str]  # by title


class PageReportRequest(ReportRequest):
    warnings: tuple[str, ...] = ()
    notes: tuple[Notes, ...] = ()
    from_report: bool = False

    def answer(self, most_seconds: float) -> Reply:
        notes = {place_of(each.module, each.option): each.cells for each in self.notes}
        origin = Origin(self.warnings, notes=notes, from_report=self.from_report)
        problem = self.problem.with_origin(origin)
        return ReportRequest.answer(self.model_copy(update={"problem": problem}), most_seconds)
