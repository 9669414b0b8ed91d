"""Our exact search of a block diagram: the method that suits its shape.

Blocks that fold quickly into tables make a series, and so does a small network beside a long one.
A few modules in a network are branched on. Anything larger is priced.
"""

from collections.abc import Iterator

import numpy as np

from problems.clock import off_the_clock
from problems.program import ChoiceProgram
from problems.structure.tree import Node, children_of
from solvers.deadline import GRACE_SECONDS, Deadline
from solvers.heuristics import marginal
from solvers.outcome import Outcome
from solvers.series.objectives import Method
from solvers.structures.folded import Folded, as_tables, solve_folded
from solvers.structures.folding import PartFolder, PartTable
from solvers.structures.joins import Joins
from solvers.structures.small import search as small

FEW_MODULES = 12  # that have a choice
SHORT_SERIES = 8
QUICK_FOLDING = 3e6  # past this, branching on a few modules is quicker than folding them
PLAIN_FOLDING = 3e4  # and past this, pricing many
LEAF_FOLDING = 200  # for the blocks inside what is priced, whose tables every pass goes through
MOST_PRICED = 2e7  # pairs of nodes on one level, over all levels


def solve(program: ChoiceProgram, deadline: Deadline, method: Method) -> Outcome:
    """`method` searches a series."""
    assert program.structure is not None
    split, choices = program.structure.split, (np.bincount(program.module) > 1).sum()
    pairs = sum(len(failed) ** 2 for failed, _ in split.network.branches)
    is_priced = choices > FEW_MODULES and pairs <= MOST_PRICED
    tables = PartFolder(program, PLAIN_FOLDING if is_priced else QUICK_FOLDING, deadline.overdue)
    may_fold = not split.network.variables or len(split.series) > SHORT_SERIES
    if may_fold and (folded := as_tables(program, tables)):
        return solve_folded(folded, deadline, method)
    if not is_priced:
        return small.solve(program, tables, deadline)
    found = _priced(program, tables, deadline, method)
    if found.status == "unknown":
        design = marginal.solve(program, Deadline(GRACE_SECONDS)).design
        return found if design is None else found._replace(status="feasible", design=design)
    return found


def _priced(
    program: ChoiceProgram, tables: PartFolder, deadline: Deadline, method: Method
) -> Outcome:
    """Parts in series that fold are left to `method`. Only the others become joins."""
    with off_the_clock():
        from solvers.structures.priced import search as priced  # it loads HiGHS

    assert program.structure is not None
    split, quick = program.structure.split, PartFolder(program, LEAF_FOLDING, deadline.overdue)

    def leaves_of(part: Node) -> Iterator[tuple[Node, PartTable]]:
        if table := quick.table(part):
            yield part, table
        else:
            for child in children_of(part):
                yield from leaves_of(child)

    plain = {part: table for part in split.series if (table := tables.table(part))}
    large = [part for part in split.series if part not in plain]
    leaves = dict(leaf for part in (*split.network.variables, *large) for leaf in leaves_of(part))
    folded = Folded.of(program, [*leaves.values(), *plain.values(), *map(tables.idle, split.idle)])
    if folded.program is None:
        return Outcome("infeasible")
    joins = Joins(split.network, large, list(leaves))
    return folded.as_modules(priced.solve(folded.program, joins, deadline, method))
