"""The neighbours of a design that differ from it in two modules. A move is a new candidate."""

import numpy as np

from problems.arrays import Ints


def pairs_of(moves: Ints, module: Ints) -> tuple[Ints, Ints]:
    """Every two of the moves that are in different modules, once."""
    one, other = (moves[places] for places in np.triu_indices(len(moves), 1))
    apart = module[one] != module[other]
    return one[apart], other[apart]


def after_moves(design: Ints, module: Ints, one: Ints, other: Ints) -> Ints:
    """A row for each pair: the design with both moves made."""
    designs = np.tile(design, (len(one), 1))
    for moves in (one, other):
        designs[np.arange(len(designs)), module[moves]] = moves
    return designs
