"""What all results share."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar, TypedDict

from pydantic import BaseModel, ConfigDict, Field

from allocator.version import __version__
from problems.models.scheme import Measure
from problems.schema.problem import Problem
from problems.schema.record import Brief

FlatRecord = dict[str, Any]

# Of the fields that only the other measure fills.
_FOREIGN_ENDINGS = {"reliability": ("availability", "downtime"), "availability": ("reliability",)}


class Frozen(Brief):
    """A result or a part of one: the same as JSON as in Python."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    @property
    def acceptable(self) -> bool:
        """Whether it holds a design that meets the requirements, if it is one that can."""
        return True

    def __str__(self) -> str:
        return repr(self)


class Answer(Frozen):
    """What every whole result has. It prints as a table, and shows as HTML in a notebook.

    Attributes:
        measure: `reliability` or `availability`.
        mission: The mission time in hours, as it was read.
        resource_units: The unit of each resource that has one.
        warnings: Input that was read one way and may mean another, and figures that are cautious.
        allocator_version: The release that made it. None in a result that 0.1.0 saved.
    """

    # By format, "text" or "html". The views put themselves here, so that results need know none.
    views: ClassVar[dict[str, Callable[["Answer"], str]]] = {}

    measure: Measure = "reliability"
    mission: float | None = None
    resource_units: dict[str, str] = Field(default_factory=dict)
    warnings: list[str] = Field(default_factory=list)
    allocator_version: str | None = None

    def to_records(self) -> list[FlatRecord]:
        """Give its main table as flat dicts, such as for `pandas.DataFrame`.

        Returns:
            A dict for each row. Nested fields have dotted keys, such as `used.mass`.
        """
        foreign = _FOREIGN_ENDINGS[self.measure]
        return [
            {
                key: value
                for key, value in _flattened(each)
                if value is not None or not key.endswith(foreign)
            }
            for each in self._records()
        ]

    def _records(self) -> Sequence[Frozen | FlatRecord]:
        raise NotImplementedError

    def __str__(self) -> str:
        return self.views["text"](self)

    def _repr_html_(self) -> str:
        return self.views["html"](self)


class About(TypedDict):
    measure: Measure
    mission: float | None
    resource_units: dict[str, str]
    warnings: list[str]
    allocator_version: str


def about(problem: Problem) -> About:
    """The fields of an Answer."""
    return About(
        measure=problem.measure,
        mission=problem.mission,
        resource_units=problem.resource_units,
        warnings=problem.warnings,
        allocator_version=__version__,
    )


def _flattened(fields: BaseModel | FlatRecord, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in dict(fields).items():
        if isinstance(value, BaseModel | dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif isinstance(value, tuple):
            yield from zip((f"{prefix}{name}.low", f"{prefix}{name}.high"), value, strict=True)
        elif not isinstance(value, list):
            yield f"{prefix}{name}", value
