"""The base of everything that users write: frozen, strict about names, clear about faults."""

from collections.abc import Callable, Iterable
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from problems.errors import explain, shown, suggestion


class Record(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        hide_input_in_errors=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_fields(cls, data: Any) -> Any:
        known = cls.__pydantic_fields__
        for key in data if isinstance(data, dict) else ():
            if key not in known:
                raise ValueError(f"unknown field {shown(key)}{suggestion(str(key), known)}")
        return data

    @classmethod
    def model_validate(cls, obj: Any, **options: Any) -> Self:
        """Validate `obj`, raising a ProblemError that names modules as the user did."""
        try:
            return super().model_validate(obj, **options)
        except ValidationError as error:
            raise explain(error, obj) from None


def at_most(limit: int) -> Callable[[Any], Any]:
    """A check of a list's length, for before the work of validating its entries."""

    def check(entries: Any) -> Any:
        if isinstance(entries, list | tuple) and len(entries) > limit:
            raise ValueError(f"there are {len(entries):,}, over the limit of {limit:,}")
        return entries

    return check


def first_repeat(names: Iterable[str]) -> str | None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            return name
        seen.add(name)
    return None
