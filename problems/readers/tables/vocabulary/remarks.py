"""What a title or remark beside the table says of the figures in it."""

import re
from collections.abc import Iterator

from problems.readers.tables.vocabulary.titles import RATES
from problems.readers.tables.vocabulary.units import hours_in, per_hour
from problems.readers.tables.vocabulary.words import IDEOGRAPH, key, meanings, translated
from problems.schema.spelling import tidy

_LONGEST = 500  # characters
_LONGEST_UNIT = 9  # tokens: failures per 1 × 10^6 operating hours
_TOKEN = re.compile(rf"\d(?:[.,]?\d)*(?:(?:\^|[eE])?-\d+|[\^eE]\d+)?|[^\W\d{IDEOGRAPH}]+|\S")
_NO_UNIT = re.compile(r"[\d,.-]+|[a-z]|fits?|10{0,2} \D+")
_PRODUCT = re.compile(r"\d ?[x×*@] ?\d")
_ANY_FIGURES = "figures"


def units_given(text: str, field: str) -> Iterator[str]:
    """For a rate or a time, as in "Failure rates are per 1000 h" or "Unit: kh"."""
    for clause, subjects in _clauses(text):
        if field in subjects or subjects == {_ANY_FIGURES} or (text[:1] == "*" and not subjects):
            yield from _units_in(clause, field in RATES)


def says_line_totals(text: str, subject: str) -> bool:
    """As in "All figures are line totals", or "Masses include the quantity"."""
    for clause, subjects in _clauses(text):
        said = set(translated(clause, "remarks"))
        says_so = "line_totals" in said or (bool(subjects) and {"count", "including"} <= said)
        says_so |= _is_times_the_count(clause, subject)
        if says_so and "denial" not in said and (subject in subjects or subjects <= {_ANY_FIGURES}):
            return True
    return False


def _is_times_the_count(clause: str, subject: str) -> bool:
    """As in "FIT = Qty × unit FIT", but not "System FIT = Σ Qty × FIT"."""
    result, _, formula = clause.partition("=")
    is_a_sum = not {"total", "whole"}.isdisjoint(translated(clause, "rows"))
    is_counted = "count" in translated(formula, "remarks")
    return is_counted and not is_a_sum and subject in translated(result, "subjects")


def speaks_of_each(text: str) -> bool:
    """As in "0.2 FIT each", or "40 × 0.2"."""
    return "each" in translated(text[:_LONGEST], "qualifiers") or bool(_PRODUCT.search(text))


def gives_a_total(text: str, subject: str) -> bool:
    """As in "Total FIT: 178" or "MTBF = 5,600 h", but not "Mission: 5 years"."""
    kinds, subjects = (set(translated(text[:_LONGEST], part)) for part in ("rows", "subjects"))
    own = {"resource"} if subject == "resource" else {"failure_rate", "mtbf"}
    if subjects & own:
        return not kinds.isdisjoint({"total", "whole", "setting"})
    names_another = subjects - {_ANY_FIGURES, ""} or "setting" in kinds
    return not names_another and not kinds.isdisjoint({"total", "whole"})


def _clauses(text: str) -> Iterator[tuple[str, set[str]]]:
    """Each with what it speaks of. One that names nothing goes on about the last."""
    for sentence in re.split(r"(?<!in[ck]l)\. (?=[A-ZА-Я])|。", tidy(text[:_LONGEST])):
        subjects: set[str] = set()
        for clause in re.split(r"[,;](?!\d)", sentence):
            subjects = set(filter(None, translated(clause, "subjects"))) or subjects
            yield clause, subjects


def _units_in(clause: str, of_rates: bool) -> Iterator[str]:
    """The longest that can be read at each place."""
    read = per_hour if of_rates else hours_in
    tokens, done = list(_TOKEN.finditer(clause)), 0
    for place, first in enumerate(tokens):
        if first.start() < done or not (first[0][0].isalnum() or first[0] in "/%"):
            continue
        for last in reversed(tokens[place : place + _LONGEST_UNIT]):
            unit = clause[first.start() : last.end()]
            if not of_rates and len(unit) > 3 and key(unit) in meanings("units.multiples"):
                unit += " h"  # "in thousands"
            if last[0][-1].isalnum() and not _NO_UNIT.fullmatch(unit) and read(unit):
                done = last.end()
                if _is_given_as_a_unit(unit, clause[: first.start()].rstrip(": "), of_rates):
                    yield unit
                break


def _is_given_as_a_unit(unit: str, before: str, of_rates: bool) -> bool:
    """As in "in years", but not in "for 5 years", "500 FIT" or "8760 hours per year"."""
    if re.search(r"\d(?: ?h\w*)?$", before):
        return False
    if of_rates or "unit" in translated(before, "remarks")[-1:]:
        return True
    return not unit[0].isdigit() and (
        before[-1:] in "*[(" or any(translated(before, "subjects")[-1:])
    )
