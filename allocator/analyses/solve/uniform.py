"""The designs that need no solver: one of the default options, wherever it is offered."""

import numpy as np

from allocator.analyses.study import Study
from allocator.results.design import totals
from allocator.results.result import UniformDesign
from problems.candidates.catalog import Candidates

MOST_OPTIONS = 6  # more are a catalogue of parts, and not a few ways to protect a module


def uniform_designs(study: Study, best: Candidates) -> list[UniformDesign]:
    """Modules that lack the option, or that mix their options, stay as they are in the `best`."""
    catalog, defaults = study.catalog, study.problem.defaults
    options = (defaults and defaults.options) or ()
    designs = []
    for name in [each.name for each in options] if 1 < len(options) <= MOST_OPTIONS else ():
        offers = np.array([each.option == name for each in catalog.variants]) & ~catalog.mixed
        if not len(numbers := np.flatnonzero(offers)):
            continue
        variants = [catalog.variants[number] for number in numbers.tolist()]
        fewest = np.array([(each.required[0], each.units[0]) for each in variants]).T
        rows = np.arange(len(best))
        rows[catalog.module[numbers]] = len(best) + np.arange(len(numbers))
        checked = study.recheck(Candidates.join([best, catalog.pure(numbers, *fewest)])[rows])
        designs.append(
            UniformDesign(
                option=name,
                modules=len(numbers),
                broken=[limit.name for limit in checked.broken],
                **totals(catalog, checked),
            )
        )
    return designs
