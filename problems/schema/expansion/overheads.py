"""What whole modules use on top of their units, by their formulas."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from problems.arrays import Floats, Ints, ranges, rows_by_number
from problems.errors import ProblemError, shown, suggestion
from problems.schema.expansion.variants import Variant
from problems.schema.formulas import COUNT_NAMES, parsed
from problems.schema.quantities import LARGEST_NUMBER

MOST_VALUES = 3_000_000  # pairs of required and units, at each of which the formulas are checked


class Overheads:
    """The formulas of all the variants, each checked over the whole range of its counts."""

    def __init__(self, variants: Sequence[Variant], resources: Sequence[str]) -> None:
        self._variants, self._resources = variants, resources
        # For each resource that has an overhead, the number of each variant's formula, or -1.
        self._numbers: dict[str, Ints] = {}
        self._amounts: dict[str, Floats] = {}  # by a formula's name: one unit's, of each variant
        numbers: dict[str, int] = {}
        for place, variant in enumerate(variants):
            for resource, text in (variant.fields["overhead"] or {}).items():
                if resource not in self._numbers:
                    self._numbers[resource] = np.full(len(variants), -1)
                if text not in numbers:
                    numbers[text] = len(numbers)
                    self._look_up(variant, resource, text)
                self._numbers[resource][place] = numbers[text]
        self._texts = list(numbers)
        self._present = np.array([bool(each.fields["overhead"]) for each in variants])
        self._refuse_unequal_units_in_mixes()
        # Where one more unit may use less, no listed candidate makes the larger ones needless.
        self.may_fall = np.zeros(len(variants), dtype=bool)
        span, variant_of, required, units = self._whole_ranges()
        for _, amounts in self.at(variant_of, required, units):
            self.may_fall[variant_of[1:][(np.diff(amounts) < 0) & (np.diff(span) == 0)]] = True

    def at(self, variant: Ints, required: Ints, units: Ints) -> Iterator[tuple[int, Floats]]:
        """The number of each resource that has an overhead, with that of each candidate."""
        counts = dict(zip(COUNT_NAMES, (units, required, units - required), strict=True))
        for resource, of_variants in self._numbers.items():
            amounts = np.zeros(len(variant))
            for number, rows in rows_by_number(of_variants[variant]):
                formula = parsed(self._texts[number])
                values = {
                    name: counts[name][rows].astype(float)
                    if name in counts
                    else self._amounts[name][variant[rows]]
                    for name in formula.names
                }
                amounts[rows] = formula.value(values)
            for row in np.flatnonzero(~((amounts >= 0) & (amounts <= LARGEST_NUMBER)))[:1]:
                value = f"{amounts[row]:g}" if np.isfinite(amounts[row]) else "not finite"
                raise _refusal(
                    self._variants[variant[row]],
                    resource,
                    f"is {value} with units = {units[row]} and required = {required[row]}; it "
                    f"must be from 0 to {LARGEST_NUMBER:g} for every count that is allowed",
                )
            yield self._resources.index(resource), amounts

    def _look_up(self, variant: Variant, resource: str, text: str) -> None:
        for name in (name for name in parsed(text).names if name not in self._amounts):
            try:
                meant = _resource_named(name, self._resources)
            except ValueError as error:
                raise _refusal(variant, resource, str(error)) from None
            if meant is not None:
                uses = (each.fields["uses"] or {} for each in self._variants)
                self._amounts[name] = np.array([each.get(meant, 0.0) for each in uses])

    def _refuse_unequal_units_in_mixes(self) -> None:
        """A mix goes by its first variant, whose unit must then stand for all its kinds."""
        for place in (np.flatnonzero(self._present[1:]) + 1).tolist():
            variant = self._variants[place]
            if not variant.scheme.mixed or variant.module != self._variants[place - 1].module:
                continue
            for resource, text in variant.fields["overhead"].items():
                for name in self._amounts.keys() & parsed(text).names:
                    if self._amounts[name][place] != self._amounts[name][place - 1]:
                        cause = f"names {name}, of which the units of a mix have no one amount"
                        raise _refusal(variant, resource, f"{cause}; write a number in its place")

    def _whole_ranges(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The span, variant, required and units of all that has an overhead, by rising units."""
        places = np.flatnonzero(self._present)
        variants = [self._variants[place] for place in places.tolist()]
        counts = chain.from_iterable((*v.required, *v.units, v.scheme.groups) for v in variants)
        least_required, most_required, least, most, step = np.fromiter(counts, int).reshape(-1, 5).T
        choices = (most_required - least_required) // step + 1
        sizes = choices * ((most - least) // step + 1)
        if sizes.sum() > MOST_VALUES:
            raise ProblemError(
                f"{variants[sizes.argmax()].place}: overhead: the modules' ranges of units hold "
                f"over {MOST_VALUES:,} values to check it at; narrow them with min and max"
            )
        row, added = ranges(0 * choices, choices)
        required = least_required[row] + added * step[row]
        first = np.maximum(least[row], required)
        span, added = ranges(0 * first, (most[row] - first) // step[row] + 1)
        return span, places[row[span]], required[span], first[span] + added * step[row[span]]


def _resource_named(name: str, resources: Sequence[str]) -> str | None:
    """None for a count. Letter case matters only where it tells two resources apart."""
    spelt = {each: each.replace(" ", "_") for each in resources}
    exact = [each for each in resources if spelt[each] == name]
    if name in COUNT_NAMES and not exact:
        return None
    found = exact or [each for each in resources if spelt[each].casefold() == name.casefold()]
    if not found:
        known = [*COUNT_NAMES, *spelt.values()]
        raise ValueError(f"names {name!r}, which is no count or resource{suggestion(name, known)}")
    if len(found) > 1 or name in COUNT_NAMES:
        raise ValueError(f"names {name!r}, which could be two things; rename {found[-1]!r}")
    return found[0]


def _refusal(variant: Variant, resource: str, cause: str) -> ProblemError:
    text = shown(variant.fields["overhead"][resource])
    return ProblemError(f"{variant.place}: overhead.{resource}: the formula {text} {cause}")
