"""Write api.md from the docstrings, with griffe2md. With --check, fail if it is out of date."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

import griffe
from griffe2md import render_object_docs
from pydantic import BaseModel

import allocator
from allocator.analyses.cut_sets import DEFAULT_ORDER
from allocator.analyses.simulate.simulate import DEFAULT_RUNS, Estimate
from allocator.analyses.study import DEFAULT_TIME_LIMIT
from allocator.results.answer import Answer
from allocator.results.measured import Measured
from problems.schema.module import OptionFields

PAGE = Path(__file__).with_name("api.md")
HEAD = """\
# Python reference

`make docs` writes this page from the docstrings. [Embedding](embedding.md) has examples, and
[Problem files](format.md) says how quantities are written.
A class also has the fields of its bases.
"""
STYLE = {
    "heading_level": 3,
    "show_root_full_path": False,
    "show_root_members_full_path": False,
    "show_object_full_path": False,
    "separate_signature": False,
    "merge_init_into_class": False,
    "show_if_no_docstring": False,
    "show_bases": False,
    "inherited_members": False,
    "summary": False,
    "filters": ["!^_", "!^(within|expanded|origin|with_origin|spelt_out|states)$"],
}


def classes_within(annotation: Any, found: dict[type, None]) -> dict[type, None]:
    """The models that a value of this type can hold, at any depth."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        if annotation not in found:
            found[annotation] = None
            annotation.model_rebuild()
            for field in annotation.model_fields.values():
                classes_within(field.annotation, found)
    else:
        for each in get_args(annotation):
            classes_within(each, found)
    return found


def sections() -> dict[str, list[Any]]:
    public = [getattr(allocator, name) for name in allocator.__all__ if name != "__version__"]
    classes = [each for each in public if isinstance(each, type)]
    inputs = [*classes_within(allocator.Problem, {}), OptionFields, allocator.ProblemError]
    results = [allocator.Result, Answer, Measured, Estimate]
    results += [each for each in classes if each not in inputs]
    parts: dict[type, None] = {}
    for result in results:
        classes_within(result, parts)
    return {
        "Functions": [each for each in public if each not in classes],
        "Problems": inputs,
        "Results": list(dict.fromkeys([*results, *parts])),
    }


def _plain(text: str) -> str:
    """Without links, as most lead to types that have no entry, and without pydantic's checks."""
    text = re.sub(r"\[([\w.*]+)\]\(#[^)]*\)", r"\1", text)
    text = text.replace("DEFAULT_TIME_LIMIT", f"{DEFAULT_TIME_LIMIT:g}")
    text = text.replace("DEFAULT_RUNS", str(DEFAULT_RUNS)).replace(
        "DEFAULT_ORDER", str(DEFAULT_ORDER)
    )
    return re.sub(r" \(<code>Annotated.*?</code>\)", "", text).rstrip() + "\n"


def lines() -> Iterator[str]:
    loader = griffe.GriffeLoader(search_paths=[PAGE.parent.parent], docstring_parser="google")
    for package in ("allocator", "problems"):
        loader.load(package)
    yield HEAD
    by_title = sections()
    everything = [each for members in by_title.values() for each in members]
    for title, members in by_title.items():
        yield f"## {title}\n"
        for member in members:
            found = loader.modules_collection[f"{member.__module__}.{member.__name__}"]
            text = _plain(render_object_docs(found, STYLE))
            heading, _, body = text.partition("\n")
            bases = [each for each in getattr(member, "__mro__", [])[1:] if each in everything]
            links = (f"[{each.__name__}](#{each.__name__.lower()})" for each in bases)
            yield "\n".join([heading, *[f"\nBases: {', '.join(links)}"] * bool(bases), body])


if __name__ == "__main__":
    text = "\n".join(lines())
    if "--check" not in sys.argv:
        PAGE.write_text(text, encoding="utf-8")
    elif PAGE.read_text(encoding="utf-8") != text:
        sys.exit("docs/api.md is out of date; run make docs")
