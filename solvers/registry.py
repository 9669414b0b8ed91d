"""The solvers by name, each imported when it is asked for."""

from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Literal, get_args

from problems.clock import off_the_clock
from problems.errors import ProblemError, suggestion
from solvers.outcome import Solver

BuiltIn = Literal["auto", "dp", "cpsat", "milp", "greedy", "marginal"]
NAMES: tuple[str, ...] = get_args(BuiltIn)
HEURISTICS = ("greedy", "marginal")

_FOLDERS = dict.fromkeys(["cpsat", "milp"], "engines.") | dict.fromkeys(HEURISTICS, "heuristics.")


def installed(name: str) -> bool:
    """Whether this solver can run here. OR-Tools has no build for some platforms."""
    if name.startswith("milp:"):
        try:
            solver_named(name)
        except ProblemError:
            return False
        return True
    return name in NAMES and (name != "cpsat" or find_spec("ortools") is not None)


def solver_named(name: str) -> Solver:
    """One of NAMES, or `milp:` and the name of a PuLP engine."""
    if name.startswith("milp:"):
        with off_the_clock():
            from solvers.engines import milp

        return partial(milp.solve, engine=milp.installed_engine(name.removeprefix("milp:")))
    if name not in NAMES:
        raise ProblemError(f"solver: unknown solver {name!r}{suggestion(name, NAMES)}")
    if not installed(name):
        raise ProblemError(
            f"solver: {name} needs OR-Tools (the package ortools), which is not installed; "
            "auto, dp and milp are exact too"
        )
    with off_the_clock():
        solver: Solver = import_module(f"solvers.{_FOLDERS.get(name, '')}{name}").solve
    return solver
