"""The files of a fault tree, to the fields of a problem."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from problems.errors import ProblemError
from problems.readers.open_psa.definitions import Definitions
from problems.readers.open_psa.document import DocumentParser
from problems.readers.open_psa.events import (
    CERTAIN,
    events_of,
    fixed_at,
    module_of,
    probability_of,
)
from problems.readers.open_psa.expressions import Evaluator
from problems.readers.open_psa.gates import TreeLogic, common_event, listed
from problems.readers.open_psa.includes import IncludedFiles
from problems.readers.text import Note
from problems.schema.warnings import first_few


def is_fault_tree(content: bytes) -> bool:
    plain = content.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")  # any Unicode form
    return plain.startswith(b"<") and b"<opsa-mef" in plain


class FaultTree(NamedTuple):
    """One file, which may hold only the logic or only the data. It is not yet parsed."""

    content: bytes
    encoding: str | None
    note: Note
    path: Path | None = None  # without it, the tree can include nothing
    label: str = ""  # for messages, unless the caller names the file

    def problem(self) -> dict[str, Any]:
        """For a caller that has no mission, and shows warnings among its notes."""
        model = TreeModel([self])
        fields = model.problem(None)
        for line in model.warnings:
            self.note(line)
        return fields


class TreeModel:
    """The definitions of one or more files, read as one tree."""

    def __init__(self, trees: Sequence[FaultTree]) -> None:
        self.warnings: list[str] = []
        self.files: list[Path] = []  # all that were read
        self._note = trees[0].note
        roots = []
        for content, encoding, note, path, label in trees:
            included = IncludedFiles(path)
            roots.append(DocumentParser(encoding, note, included).root(content, label))
            self.files += [path, *included.opened] if path else []
        self._definitions = Definitions(roots)
        self._logic = TreeLogic(self._definitions.events)

    def problem(self, mission: float | None) -> dict[str, Any]:
        """With a module of one unit for each basic event."""
        logic = self._logic
        if logic.constant is None:
            modules = self._modules(mission)
            return {"modules": modules, "structure": logic.top, "blocks": logic.blocks}
        self.warnings.append(f"{self._constant_top()}, so it was read as the only module")
        life = CERTAIN if logic.constant else {"unreliability": 0}
        return {"modules": [{"name": logic.top, **life, "units": 1}]}

    def logic(self, modules: Collection[str]) -> dict[str, Any]:
        """The structure alone, over a problem's own `modules`."""
        logic = self._logic
        if logic.constant is not None:
            raise ProblemError(f"{self._constant_top()}, so no module has any effect on it")
        for group in self._definitions.groups.by_name.values():
            if (name := common_event(group)) in logic.events and name not in modules:
                raise group.element.fault(
                    f"add a module named {name!r} for the failure of all its members at once, and "
                    "leave that out of their own figures"
                )
        structure: Any = logic.top
        if idle := [name for name in logic.switched_off if name in modules]:
            self._note(f"Without effect, as house events switch them off: {listed(idle)}.")
            # Left out, they would be in series with the rest. This is the same as the top alone.
            structure = {"parallel": [logic.top, {"series": [logic.top, *idle]}]}
        return {"structure": structure, "blocks": logic.blocks}

    def _modules(self, mission: float | None) -> list[dict[str, Any]]:
        events, used = events_of(self._definitions), self._logic.events
        for name in (name for name in used if name not in events):
            raise used[name].fault(
                f"basic event {name!r} is not defined. If another file defines it, add <include "
                'file="..."/> to this one, or name both in a problem file, as modules and structure'
            )
        self._note_left_out([name for name in events if name not in used])
        doubts: list[str] = []
        evaluator = Evaluator(self._definitions.parameters, mission, doubts.append)
        chances = {n: probability_of(each, evaluator) for n, each in events.items() if n in used}
        modules = [module_of(name, each, events[name].element) for name, each in chances.items()]
        self.warnings += [*first_few(dict.fromkeys(doubts)), *fixed_at(mission, chances)]
        return modules

    def _note_left_out(self, names: list[str]) -> None:
        if off := self._logic.switched_off:
            self._note(f"Left out, as house events switch them off: {listed(off)}.")
        if unused := sorted(set(names).difference(off)):
            self._note(f"Left out, as no gate uses them: the basic events {listed(unused)}.")

    def _constant_top(self) -> str:
        state = "certain" if self._logic.constant else "impossible"
        return f"gate {self._logic.top!r}: house events or constants make this top event {state}"
