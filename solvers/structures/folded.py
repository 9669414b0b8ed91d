"""A program with a structure, as one over its independent parts."""

from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from problems.arrays import Ints
from problems.program import ChoiceProgram
from solvers.deadline import Deadline
from solvers.outcome import Outcome
from solvers.series.objectives import Method, solve_series
from solvers.structures.folding import PartFolder, PartTable

MOST_WORK = 3e8


class Folded(NamedTuple):
    """`program` is None if some part has no candidate that fits the budgets."""

    program: ChoiceProgram | None
    tables: list[PartTable]

    @staticmethod
    def of(program: ChoiceProgram, tables: list[PartTable]) -> "Folded":
        if not all(len(table.loss) for table in tables):
            return Folded(None, tables)
        module = np.repeat(np.arange(len(tables)), [len(table.loss) for table in tables])
        loss = np.concatenate([table.loss for table in tables])
        usage = np.concatenate([table.usage for table in tables], axis=1)
        return Folded(
            replace(program, module=module, loss=loss, usage=usage, structure=None), tables
        )

    def unfolded(self, design: Ints) -> Ints:
        """Designs of the parts, in the last axis, as designs of the modules."""
        assert self.program is not None
        candidates = np.moveaxis(design - self.program.starts, -1, 0)
        by_part = [
            table.design[candidate]
            for table, candidate in zip(self.tables, candidates, strict=True)
        ]
        return np.sort(np.concatenate(by_part, axis=-1)).astype(int)

    def as_modules(self, outcome: Outcome) -> Outcome:
        if outcome.design is None:
            return outcome
        return outcome._replace(design=self.unfolded(outcome.design))


def as_tables(program: ChoiceProgram, part_tables: PartFolder) -> Folded | None:
    """None if any part is too large to fold."""
    assert program.structure is not None
    split, tables = program.structure.split, []
    by_part = chain(
        [part_tables.network(split.network)] if split.network.variables else [],
        map(part_tables.table, split.series),
        map(part_tables.idle, split.idle),
    )
    for table in by_part:
        if table is None:
            return None
        tables.append(table)
    return Folded.of(program, tables)


def solve_folded(folded: Folded, deadline: Deadline, method: Method) -> Outcome:
    if folded.program is None:
        return Outcome("infeasible")
    return folded.as_modules(solve_series(folded.program, deadline, method))
