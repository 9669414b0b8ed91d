"""The one route from a question to its best design: list, solve, and widen what was picked.

A listing has a stand-in for each run of candidates that it leaves out, which is no worse than any
of them. So a bound that is proven with the stand-ins holds for every design, and a best design that
holds none is the best of all, in ties too.
"""

from typing import NamedTuple

import numpy as np

from problems.arrays import Ints
from problems.candidates.catalog import Candidates, Catalog
from problems.candidates.compiler import program_of
from problems.candidates.listing import Listing, list_candidates
from problems.errors import ProblemError
from problems.models.assembly import gains_linger, most_spares
from problems.program import ChoiceProgram
from problems.question import Question
from problems.schema.expansion.variants import OPEN
from problems.tolerances import UNSEEN_GAIN
from solvers.capacity import solve_for_capacity
from solvers.deadline import Deadline
from solvers.outcome import Outcome, Status
from solvers.registry import HEURISTICS, solver_named

FEW_SPARES = 11
WIDENING = 3


class Finding(NamedTuple):
    outcome: Outcome  # its design holds no stand-in
    candidates: Candidates  # that the outcome's numbers stand for
    size_limit: ProblemError | None = None  # past which a better design may lie

    @property
    def design(self) -> Candidates | None:
        return None if self.outcome.design is None else self.candidates[self.outcome.design]


def solve(catalog: Catalog, question: Question, solver: str, deadline: Deadline) -> Finding:
    """Raises a ProblemError where only a design past a size limit could meet the limits."""
    # A heuristic proves nothing, so it gets a full listing and no stand-in.
    is_exact = solver not in HEURISTICS
    spares = _few_spares(catalog) if is_exact else None
    while True:
        listing = list_candidates(catalog, question, deadline.overdue, spares)
        current = _Round(catalog, question, listing, solver, deadline)
        if listing.incomplete or not is_exact:
            return Finding(current.without_proof(), listing.candidates)
        best = current.best_of(np.arange(len(listing.loss)))
        if not (picked := current.stand_ins_in(best)):
            return Finding(best, listing.candidates)
        if spares is None:
            return current.within_size_limits(best)
        if best.status != "optimal":  # it was stopped, so there is no time for another round
            return Finding(current.without_proof()._replace(bound=best.bound), listing.candidates)
        spares = _widened(catalog, spares, listing.candidates.variant[picked])


def _few_spares(catalog: Catalog) -> Ints | None:
    """How many to list of each variant at first. None stands for a full listing.

    Where every further spare gains a little, a full listing would run to the model's size limit.
    """
    lingering = np.array(list(map(gains_linger, catalog.schemes)))[catalog.scheme]
    return np.where(lingering, FEW_SPARES * catalog.groups, OPEN) if lingering.any() else None


def _widened(catalog: Catalog, spares: Ints, variants: Ints) -> Ints | None:
    """With more of these variants; or a full listing, if they are all at their size limits."""
    limits = np.array(list(map(most_spares, catalog.schemes)))[catalog.scheme[variants]]
    if (spares[variants] >= limits).all():
        return None
    wider = spares.copy()
    wider[variants] = np.minimum(spares[variants] * WIDENING, OPEN)
    return wider


class _Round:
    """One listing, and the searches of it."""

    def __init__(
        self,
        catalog: Catalog,
        question: Question,
        listing: Listing,
        solver: str,
        deadline: Deadline,
    ) -> None:
        self._catalog, self._listing, self._deadline = catalog, listing, deadline
        self._solver, self._is_exact = solver_named(solver), solver not in HEURISTICS
        self._program = program_of(catalog, question, listing)
        self._capacity = catalog.capacity(listing.candidates) if question.for_capacity else None

    def best_of(self, allowed: Ints) -> Outcome:
        """The solver's outcome with only these candidates."""
        is_all = len(allowed) == len(self._listing.loss)
        program = self._program if is_all else self._program.only(allowed)
        if self._capacity is not None:
            capacity = self._capacity[allowed]
            found = solve_for_capacity(self._solver, program, capacity, self._deadline)
        elif self._is_exact and program.structure and len(allowed) == program.modules:
            found = _the_only_design(program)
        else:
            found = self._solver(program, self._deadline)
        return found if is_all else found.among(allowed)

    def stand_ins_in(self, outcome: Outcome) -> list[int]:
        if outcome.design is None or not self._listing.stand_ins:
            return []
        return [each for each in outcome.design.tolist() if each in self._listing.stand_ins]

    def without_proof(self) -> Outcome:
        """The best design of real candidates, with no claim about any other design."""
        found = self.best_of(self._listing.real)
        status: Status = "unknown" if found.design is None else "feasible"
        return found._replace(status=status, bound=None)

    def within_size_limits(self, best: Outcome) -> Finding:
        """The best design of real candidates, where the `best` of a full listing holds stand-ins.

        If that one is no better, the size limits have cost nothing. Ties in capacity or in the
        minimised resource then go to the most reliable design within them.
        """
        candidates, picked = self._listing.candidates, self.stand_ins_in(best)
        real, size_limit = self.best_of(self._listing.real), self._listing.stand_ins[picked[0]]
        if real.status == "infeasible":
            raise size_limit
        real = real._replace(bound=best.bound)
        if real.design is None or self._is_as_good(real, best):
            return Finding(real, candidates)
        if self._catalog.mixed[candidates.variant[picked]].any():
            raise size_limit  # the mixes that were listed may be far from the best
        return Finding(real._replace(status="feasible"), candidates, size_limit)

    def _is_as_good(self, real: Outcome, best: Outcome) -> bool:
        are_proven = real.status == best.status == "optimal"
        return are_proven and self._cost(best) >= self._cost(real) * (1 - UNSEEN_GAIN)

    def _cost(self, outcome: Outcome) -> float:
        """The objective, in a form in which less is better."""
        program, design = self._program, outcome.design
        assert design is not None
        if self._capacity is not None:
            return 1 / float(self._capacity[design].min())
        if program.minimize is not None:
            return float(program.usage[program.minimize, design].sum())
        return float(program.system_loss(design))


def _the_only_design(program: ChoiceProgram) -> Outcome:
    """With nothing to choose, as in a fault tree, no structure is too wide to be solved."""
    design = np.arange(program.modules)
    loss, used = float(program.system_loss(design)), program.usage.sum(axis=1)
    if loss > program.loss_limit or (used > program.budgets).any():
        return Outcome("infeasible")
    return Outcome("optimal", design, loss if program.minimize is None else used[program.minimize])
