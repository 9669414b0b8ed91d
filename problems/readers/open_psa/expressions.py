"""Expressions to numbers, and to a module's life where one is the same at every mission."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from problems.errors import shown, suggestion
from problems.readers.nesting import MOST_DEPTH
from problems.readers.open_psa import functions
from problems.readers.open_psa.definitions import Definition, Namespace, Scope
from problems.readers.open_psa.element import Element
from problems.readers.open_psa.functions import ANY, RATE, SPREAD, TIME, ArgumentKind, Function
from problems.readers.text import Note

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,9})?", re.ASCII)
_HOURLY = RATE.hourly | TIME.hourly
_PLAIN_UNITS = ("float", "int", "bool", "demands")


class Evaluated(NamedTuple):
    number: float  # at the mission; NaN if that is needed and not known
    unit: str = ""
    is_timed: bool = False
    is_mission: bool = False
    life: dict[str, Any] | None = None  # a module's fields, if some give exactly this probability

    def at_the_mission(self, place: Element) -> float:
        if math.isnan(self.number):
            raise place.fault(
                "depends on the mission, and must be worked out as the tree is read; give "
                "--mission, or mission in a problem file or to allocator.load"
            )
        return self.number


class Evaluator:
    def __init__(self, parameters: Namespace, mission: float | None, warn: Note) -> None:
        self._parameters, self._mission, self._warn = parameters, mission, warn
        self._known: dict[Definition, Evaluated] = {}
        self._inside: list[Definition] = []  # the parameters that are being worked out
        self._depth = 0

    def value(self, expression: Element, scope: Scope, kind: ArgumentKind = ANY) -> Evaluated:
        """Checked to be of that `kind`; a rate or a time is then in hours."""
        self._depth += 1
        if self._depth > MOST_DEPTH:
            raise expression.fault(f"nested deeper than the limit of {MOST_DEPTH} expressions")
        found = self._in_unit_of(kind, self._unchecked(expression, scope), expression)
        self._depth -= 1
        if not (math.isnan(found.number) or kind.admits(found.number)):
            raise expression.fault(f"must be {kind.wording}, not {found.number:.15g}")
        return found

    def _unchecked(self, expression: Element, scope: Scope) -> Evaluated:
        match expression.tag:
            case "float" | "int":
                return _literal(expression)
            case "bool":
                return Evaluated(float(expression.truth()))
            case "system-mission-time":
                return self._mission_time(expression)
            case "parameter":
                return _labelled(self._parameter(expression, scope), expression)
        expression.allow()
        match expression.tag:
            case "ite" | "switch":
                return self._chosen(expression, scope)
            case "histogram":
                return self._histogram(expression, scope)
        return self._applied(expression, scope)

    def _mission_time(self, mention: Element) -> Evaluated:
        if (unit := _unit_of(mention) or "hours") not in TIME.hourly:
            raise mention.fault(f"unit: must be hours or years, not {shown(unit)}")
        hours = self._mission or math.nan
        return Evaluated(hours / TIME.hourly[unit], unit, is_timed=True, is_mission=True)

    def _parameter(self, mention: Element, scope: Scope) -> Evaluated:
        name = mention["name"]
        if not (meanings := self._parameters.meanings(name, scope)):
            known = self._parameters.by_name.values()
            paths = (each.path if each.is_private else each.name for each in known)
            raise mention.fault(f"there is no parameter {name!r}{suggestion(name, paths)}")
        if (meant := meanings[0]) in self._inside:
            raise mention.fault("parameters refer to each other in a circle")
        if meant not in self._known:
            self._inside.append(meant)
            found = self.value(meant.element.only_child("value"), meant.scope)
            self._known[meant] = _labelled(found, meant.element)
            self._inside.pop()
        return self._known[meant]

    def _applied(self, call: Element, scope: Scope) -> Evaluated:
        kinds, function = _form_of(call)
        arguments = [
            self.value(each, scope, kind) for each, kind in zip(call.children, kinds, strict=True)
        ]
        life = _life(call.tag, arguments)
        if life and self._mission is None:
            return Evaluated(math.nan, is_timed=True, life=life)
        number = _computed(call, function, *self._numbers(call, arguments))
        return Evaluated(float(number), is_timed=_any_timed(arguments), life=life)

    def _chosen(self, choice: Element, scope: Scope) -> Evaluated:
        """Only the branch that is taken is worked out, as the others may be undefined."""
        cases, chosen = _cases_of(choice)
        conditions = []
        for condition, outcome in cases:
            conditions.append(self.value(condition, scope))
            if self._numbers(choice, conditions[-1:])[0]:
                chosen = outcome
                break
        found = self.value(chosen, scope)
        return (
            Evaluated(found.number, found.unit, is_timed=True) if _any_timed(conditions) else found
        )

    def _histogram(self, histogram: Element, scope: Scope) -> Evaluated:
        if len(histogram.children) < 2:
            raise histogram.fault("<histogram> takes a lower bound, and then each <bin>")
        lowest, bins = histogram.children[0], _pairs(histogram.children[1:], "bin")
        bounds = [self.value(each, scope) for each in (lowest, *(bound for bound, _ in bins))]
        heights = [self.value(height, scope, SPREAD) for _, height in bins]
        if (edges := self._numbers(histogram, bounds)) != sorted(set(edges)):
            raise histogram.fault("the bounds of a <histogram> must rise")
        mean, other = _computed(
            histogram, functions.histogram_means, edges, self._numbers(histogram, heights)
        )
        self._warn(
            histogram.placed(
                f"<histogram> was read as {mean:.6g}, with each bin as a bound and a weight, as "
                f"SCRAM reads it. The standard's own formula gives {other:.6g}; write the mean "
                "that is meant in its place"
            )
        )
        return Evaluated(mean, is_timed=_any_timed([*bounds, *heights]))

    def _numbers(self, call: Element, arguments: Sequence[Evaluated]) -> list[float]:
        """Arithmetic converts no units, as it may itself be the conversion."""
        units = {each.unit for each in arguments if each.unit}
        result_unit = self._inside[-1].element.attributes.get("unit") if self._inside else None
        if units != {result_unit}:
            for unit in sorted(units - {"hours", "hours-1"}):
                remark = f"<{call.tag}> took a number in {unit} as it stands; give it in hours"
                self._warn(call.placed(f"{remark} or hours-1, or without a unit if that is meant"))
        return [each.at_the_mission(call) for each in arguments]

    def _in_unit_of(self, kind: ArgumentKind, found: Evaluated, place: Element) -> Evaluated:
        if not found.unit or not (kind.hourly or kind is functions.CHANCE):
            return found
        if found.unit not in kind.hourly:
            raise place.fault(f"unit: must be that of {kind.wording}, not {shown(found.unit)}")
        if (factor := kind.hourly[found.unit]) == 1:
            return found
        hourly = next(iter(kind.hourly))
        self._warn(
            place.placed(
                f"a number in {found.unit} was converted to {hourly}, though SCRAM would take it "
                f"as it stands; give it in {hourly}"
            )
        )
        return found._replace(number=found.number * factor, unit=hourly)


def _literal(literal: Element) -> Evaluated:
    if not _NUMBER.fullmatch(text := literal["value"]) or math.isinf(float(text)):
        raise literal.fault(f"value: must be a number, not {shown(text)}")
    # As text, it keeps any nines that a float cannot hold.
    return Evaluated(float(text), life={"unreliability": text} if Decimal(text) < 1 else None)


def _unit_of(element: Element) -> str:
    unit = element.attributes.get("unit", "float")
    if unit not in (known := (*_HOURLY, *_PLAIN_UNITS)):
        raise element.fault(f"unit: there is no {shown(unit)}{suggestion(unit, known)}")
    return "" if unit in _PLAIN_UNITS else unit


def _labelled(found: Evaluated, parameter: Element) -> Evaluated:
    """With the unit that the definition or the mention of a parameter gives it."""
    unit = _unit_of(parameter) or found.unit
    if found.unit not in ("", unit):
        raise parameter.fault(f"unit: is {unit} here, but its value is in {found.unit}")
    return found._replace(unit=unit)


def _any_timed(arguments: Sequence[Evaluated]) -> bool:
    return any(each.is_timed for each in arguments)


def _form_of(call: Element) -> tuple[tuple[ArgumentKind, ...], Function]:
    count = len(call.children)
    if call.tag in functions.OF_ANY_COUNT:
        if not count:
            raise call.fault(f"<{call.tag}> has no arguments")
        return (ANY,) * count, functions.OF_ANY_COUNT[call.tag]
    if call.tag not in functions.OF_FIXED_COUNT:
        raise call.fault(f"<{call.tag}> is not read; write its value in its place")
    forms = {len(form[0]): form for form in functions.OF_FIXED_COUNT[call.tag]}
    if count not in forms:
        counts = " or ".join(map(str, forms))
        raise call.fault(f"<{call.tag}> is read with {counts} arguments, not {count}")
    return forms[count]


def _computed(call: Element, function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        result = function(*arguments)
    except (ArithmeticError, ValueError):
        result = math.nan
    if isinstance(result, float) and not math.isfinite(result):
        raise call.fault(f"<{call.tag}> has no finite value for {str(arguments)[:200]}")
    return result


def _cases_of(choice: Element) -> tuple[list[tuple[Element, Element]], Element]:
    """Each condition with its value, and the value for when none holds."""
    match choice.tag, choice.children:
        case "ite", [condition, then, otherwise]:
            return [(condition, then)], otherwise
        case "switch", [*cases, otherwise]:
            return _pairs(cases, "case"), otherwise
    raise choice.fault(f"<{choice.tag}> takes conditions with their values, and then one value")


def _pairs(elements: list[Element], tag: str) -> list[tuple[Element, Element]]:
    for each in elements:
        each.allow()
        if each.tag != tag or len(each.children) != 2:
            raise each.fault(f"expected a <{tag}> of two expressions")
    return [(each.children[0], each.children[1]) for each in elements]


def _life(law: str, arguments: list[Evaluated]) -> dict[str, Any] | None:
    """The fields of a module that follows this `law` at any mission, if there are such."""
    if not (arguments and arguments[-1].is_mission) or _any_timed(arguments[:-1]):
        return None
    match law, arguments[:-1]:
        case ("exponential", [rate]) | ("GLM", [Evaluated(0), rate, Evaluated(0)]):
            return {"failure_rate": f"{rate.number}/h" if rate.unit else rate.number}
        case "Weibull", [scale, shape, Evaluated(0)]:
            hours = f"{scale.number} h" if scale.unit else scale.number
            return {"weibull": {"shape": shape.number, "scale": hours}}
    return None
