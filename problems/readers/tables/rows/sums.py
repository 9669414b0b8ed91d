"""Totals and parents that nothing marks, which are told by their figures adding up."""

import math
from typing import NamedTuple

from problems.readers.tables.account import Account
from problems.readers.tables.layout import Layout
from problems.readers.tables.rows.line import MOST_ROUNDING, Line, Match, Sums
from problems.readers.tables.vocabulary.labels import (
    is_all_summary,
    kind_of_label,
    starts_with_total,
)

SEARCHED_ROWS = 2_000  # in a longer table, only the rows at its ends are tried
TELLING_DIGITS = 4  # for a table of 30 rows to hold such a sum by chance is one in 300
LEAST_SHARE = 0.85  # of the other rows' sum, that a total which is out of date still has


class Found(NamedTuple):
    total: Line
    parts: list[Line]
    match: Match


def mark_sums(layout: Layout, lines: list[Line], sums: Sums, account: Account) -> None:
    """A sum that could hardly be chance is passed over, and a weaker one is read. Both warn."""

    def warn(line: Line, relation: str) -> None:
        outcome = (
            "passed over; clear its figures to confirm that, or if it is a module, move it"
            if line.role
            else "read as a module; if it is none, clear its figures or delete it"
        )
        account.warnings.add(
            f"{layout.place(line.row)}: {line.label!r} {relation}, and was {outcome}",
            "rows that are sums",
        )

    count = sum(not line.role for line in lines)
    telling = TELLING_DIGITS + max(0, math.ceil(math.log10(max(count, 1) / 30)))
    # Where headings or parents show the structure, a weak sum besides them is chance.
    is_flat = not any(line.role in ("heading", "parent") for line in lines)
    doubted = set()
    for role, ordered in (("subtotal", lines), ("parent", lines[::-1])):
        ordered = [line for line in ordered if not line.role and line.has_life]
        found = (
            _sums_of_earlier(ordered, sums)
            if count <= SEARCHED_ROWS
            else _sum_of_all(ordered, sums)
        )
        # Sums that between them cover most of the table are its pattern, and no chance.
        tiling = (
            len(found) > 1
            and 3 * len({e for each in found for e in (each.total, *each.parts)}) > 2 * count
        )
        for total, parts, match in found:
            of_all = len(parts) + 1 == len(ordered)
            # In the midst of a table, one such row alone is never enough to lose a module by.
            stands_apart = len(found) > 1 or total is ordered[-1]
            needed = 2 if kind_of_label(total.label) or not total.name else telling - of_all
            needed = min(needed, telling - 3) if tiling and count < 30 else needed
            if stands_apart and match.digits >= needed:
                total.role = "total" if of_all else role
                for part in () if of_all else parts:
                    part.subsystem = total.label
            # Round rates often add up by chance, and then a mass is often near its sum too.
            is_chance = match.padded and not stands_apart and match.digits < telling - 1
            suggestive = not (match.is_loose or is_chance) and (
                match.digits >= telling - 2 * is_flat or (is_flat and count < 10)
            )
            if not (total.role and is_all_summary(total.label)) and (total.role or suggestive):
                rows = sorted((part.row for part in parts), key=lambda row: row.number)
                doubted.add(total)
                warn(total, f"is the sum of {layout.places(rows)}")
    parts = [line for line in lines if not line.role and line.has_life]
    ends = {*parts[:1], *parts[-1:], *[each for each in parts if starts_with_total(each.label)][:5]}
    for line in sorted(ends - doubted, key=lambda line: line.row.number) if len(parts) > 2 else ():
        ratios = sums.ratios(line, [each for each in parts if each is not line])
        if min(ratios, default=0) < LEAST_SHARE:
            continue
        if is_all_summary(line.label):
            line.role = "total"
        elif line is parts[-1] and lines[lines.index(line) - 1].role in ("total", "margin"):
            line.role = "margin" if 1 <= min(ratios) <= max(ratios) <= 2 else ""
        most = 2 if line is parts[-1] else 1 / LEAST_SHARE
        if (
            line.role
            or starts_with_total(line.label)
            or (len(parts) > 3 and min(ratios) > 0.97 and max(ratios) <= most)
        ):
            warn(line, "has figures as large as all the other rows together")


def _sum_of_all(lines: list[Line], sums: Sums) -> list[Found]:
    match = sums.match(lines[-1], lines[:-1]) if lines else None
    return [Found(lines[-1], lines[:-1], match)] if match and match.adds_up else []


def _sums_of_earlier(lines: list[Line], sums: Sums) -> list[Found]:
    """Each row that is the sum of the few before it, other such sums aside."""
    found: list[Found] = []
    passed: list[tuple[Line, float]] = []
    for line in lines:
        risk, plain, counted, before = sums.risk(line), 0.0, 0.0, len(found)
        for size, (part, its_risk) in enumerate(reversed(passed), start=1):
            plain, counted = plain + its_risk, counted + its_risk * part.count
            if plain > (1 + MOST_ROUNDING) * risk:
                break
            if size > 1 and any(
                math.isclose(each, risk, rel_tol=MOST_ROUNDING) for each in (plain, counted)
            ):
                parts = [each for each, _ in passed[-size:]]
                if (match := sums.match(line, parts)).adds_up and (
                    not match.misses or match.digits > 2
                ):
                    found.append(Found(line, parts, match))
                    break
        if len(found) == before:
            passed.append((line, risk))
    return found
