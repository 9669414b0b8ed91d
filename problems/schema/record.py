"""The base of everything that users write: frozen, strict about names, clear about faults."""

import inspect
import re
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Self, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from problems.errors import explain, shown, suggestion
from problems.schema.quantities import FieldKind

MOST_SHOWN = 3  # entries of a list, in a repr


# An entry under "Attributes:" in a docstring, with the lines that continue it.
_ATTRIBUTE = re.compile(r"^    (\w+): (.*(?:\n {8}.*)*)", re.MULTILINE)


def _summary(doc: str) -> str:
    return doc.partition("\n\nAttributes:")[0]


def _describe_fields(schema: dict[str, Any], model: type[BaseModel]) -> None:
    """Move the text on each field from the description of a JSON Schema to its property."""
    doc = inspect.cleandoc(model.__doc__ or "")
    if "description" in schema:
        schema["description"] = _summary(doc)
    for name, text in _ATTRIBUTE.findall(doc):
        if name in schema["properties"]:
            schema["properties"][name]["description"] = " ".join(text.split())


class Brief(BaseModel):
    """A model whose repr stays short, however much it holds.

    Its fields are explained once, in its docstring. The JSON Schema and the page take that text.
    """

    model_config = ConfigDict(json_schema_extra=_describe_fields, defer_build=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        """Add the inherited fields to the docstring, so that it explains them all."""
        docs = [
            inspect.cleandoc(each.__doc__ or "") for each in cls.__mro__ if issubclass(each, Brief)
        ]
        texts = {name: text for doc in reversed(docs) for name, text in _ATTRIBUTE.findall(doc)}
        entries = [
            f"    {name}: {texts[name]}" for name in cls.__pydantic_fields__ if name in texts
        ]
        if entries:
            cls.__doc__ = "\n".join([_summary(docs[0]), "", "Attributes:", *entries])

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        for name, field in type(self).model_fields.items():
            value = getattr(self, name)
            if isinstance(value, list | tuple) and len(value) > MOST_SHOWN:
                yield name, _Count(len(value))
            elif value != field.default and value not in (None, [], {}):
                yield name, value


class _Count(int):
    def __repr__(self) -> str:
        return f"<{int(self):,} items>"


class Record(Brief):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        hide_input_in_errors=True,
        defer_build=True,
    )

    if not TYPE_CHECKING:

        def __init__(self, /, **fields: Any) -> None:
            try:
                super().__init__(**fields)
            except ValidationError as error:
                raise explain(error, fields) from None

        # Without this mark, pydantic would send nested records through it too.
        __init__.__pydantic_base_init__ = True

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


def kinds_of(record: type[Record]) -> dict[str, str]:
    """What each field holds, by dotted path: rate, time, probability, count, number or other."""

    def walk(path: str, annotation: Any) -> Iterator[tuple[str, str]]:
        if isinstance(annotation, FieldKind):
            yield path, annotation.name
        elif isinstance(annotation, type) and issubclass(annotation, Record):
            yield from ((f"{path}.{part}", kind) for part, kind in kinds_of(annotation).items())
        elif get_origin(annotation) not in (dict, list, tuple):
            for each in get_args(annotation):
                yield from walk(path, each)

    kinds: dict[str, str] = {}
    for name, field in record.model_fields.items():
        found = [pair for each in (field.annotation, *field.metadata) for pair in walk(name, each)]
        kinds |= found or [(name, "other")]
    return kinds


def at_most(limit: int) -> Callable[[Any], Any]:
    """A check of a list's length, for before the work of validating its entries."""

    def check(entries: Any) -> Any:
        if isinstance(entries, list | tuple) and len(entries) > limit:
            raise ValueError(f"there are {len(entries):,}, over the limit of {limit:,}")
        return entries

    return check


def _keep_every_key(data: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    mapping = validate(data)
    if len(mapping) < len(data):  # names are trimmed, so two keys can become one
        raise ValueError(f"{first_repeat(str(key).strip() for key in data)!r} is given twice")
    return mapping


EVERY_KEY_KEPT = WrapValidator(_keep_every_key)


def first_repeat(names: Iterable[str]) -> str | None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            return name
        seen.add(name)
    return None
