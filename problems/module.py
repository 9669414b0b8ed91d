"""The schema of one module."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    Tag,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from problems.quantities import Amount, Count, Duration, Name, Probability, Rate
from problems.record import Record, first_repeat


class Range(Record):
    """The whole numbers that the solver may choose from."""

    min: Count | None = None
    max: Count | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min and self.max and self.min > self.max:
            raise ValueError(f"min ({self.min}) is above max ({self.max})")
        return self


def _number_or_range(value: Any) -> str:
    return "[range]" if isinstance(value, dict | Range) else "[number]"


def _keep_every_key(data: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    amounts = validate(data)
    if len(amounts) < len(data):  # names are trimmed, so two keys can become one
        raise ValueError(f"{first_repeat(str(key).strip() for key in data)!r} is given twice")
    return amounts


CountOrRange = Annotated[
    Annotated[Count, Tag("[number]")] | Annotated[Range, Tag("[range]")],
    Discriminator(_number_or_range),
]
Amounts = Annotated[dict[Name, Amount], WrapValidator(_keep_every_key)]


class Module(Record):
    """A function of the system, built from one or more units."""

    name: Name
    reliability: Probability | None = Field(None, description="Of one unit, over the mission")
    unreliability: Probability | None = Field(None, description="1 − reliability")
    failure_rate: Rate | None = Field(None, description="Per hour, or 1500 FIT, 0.02/year")
    mtbf: Duration | None = Field(None, description="Hours, or 12 years")
    uses: Amounts | None = Field(None, description="Resources per unit, spares included")
    required: Count = Field(1, description="Units that must work")
    units: CountOrRange | None = Field(None, description="Units fitted; by default no limit")
    scheme: Literal["hot", "cold"] = Field("hot", description="Whether spares can fail")
