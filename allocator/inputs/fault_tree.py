"""The part of a problem that fault trees give: its modules, its structure, or both."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from allocator.inputs.table import Reading
from problems.errors import ProblemError
from problems.readers.files import read
from problems.readers.open_psa import FaultTree, FixedAtMission, TreeModel
from problems.schema import quantities
from problems.schema.problem import Problem

_TREE_FIELDS = ("modules", "structure")


def trees_named(data: dict[str, Any], folder: Path, reading: Reading) -> dict[str, FaultTree]:
    """Those that `modules: data.xml` and `structure: logic.xml` stand for."""
    trees = {}
    for field in (field for field in _TREE_FIELDS if _is_xml_file(data.get(field), data)):
        path = folder / data[field]
        if isinstance(tree := read(path, reading.encoding), FaultTree):
            trees[field] = tree._replace(note=reading.note, label=os.fspath(path))
        elif field == "structure":  # the modules may yet be a table
            raise ProblemError(f"structure: {path} is not an Open-PSA fault tree")
    if trees and data.get("blocks"):
        raise ProblemError("blocks: cannot stand beside a fault tree, whose gates are the blocks")
    return trees


def model_of(data: dict[str, Any]) -> TreeModel | None:
    """Of the trees that stand in its fields. A file that stands in both is read once."""
    trees = (data.get(field) for field in _TREE_FIELDS)
    by_path = {
        each.path and each.path.resolve(): each for each in trees if isinstance(each, FaultTree)
    }
    return TreeModel(list(by_path.values())) if by_path else None


def with_model(data: dict[str, Any], model: TreeModel) -> dict[str, Any]:
    """With the model's fields in place of its trees."""
    own = {field: value for field, value in data.items() if not isinstance(value, FaultTree)}
    if isinstance(data.get("modules"), FaultTree):
        if quantities.word(data.get("measure")) == "availability":
            raise ProblemError(
                "measure: a fault tree's events give probabilities at the mission, not in the long "
                "run; for availability, define the modules yourself, with the tree as structure"
            )
        given = model.problem(_mission(data))
    else:
        given = model.logic(_module_names(data))
    if own.get("structure") is None:  # as in a Problem, which has every field
        own = {field: value for field, value in own.items() if value or field not in given}
    return given | own


def refuse_another_mission(problem: Problem, field: str) -> None:
    """If its tree's probabilities were worked out for the mission that it has."""
    if any(isinstance(line, FixedAtMission) for line in problem.origin.warnings):
        raise ProblemError(
            f"{field}: some basic events were fixed at their probabilities for one mission; "
            "read the fault tree again for each other, as with --mission"
        )


def _is_xml_file(name: Any, data: dict[str, Any]) -> bool:
    """Unless a module or a block has that name."""
    if not isinstance(name, str | os.PathLike) or Path(name).suffix.lower() != ".xml":
        return False
    blocks = data.get("blocks")
    return name not in _module_names(data) and not (isinstance(blocks, Mapping) and name in blocks)


def _module_names(data: dict[str, Any]) -> set[str]:
    modules = data.get("modules")
    names = (
        each.get("name") if isinstance(each, Mapping) else getattr(each, "name", None)
        for each in (modules if isinstance(modules, list | tuple) else ())
    )
    return {str(name).strip() for name in names}


def _mission(data: dict[str, Any]) -> float | None:
    try:
        return None if data.get("mission") is None else quantities.duration(data["mission"])
    except ValueError as error:
        raise ProblemError(f"mission: {error}") from None
