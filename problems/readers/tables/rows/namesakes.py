"""Rows such as "Avionics total" and "Capteur de débit total", whose words a part could have too."""

import math
import re

from problems.readers.tables.account import Account
from problems.readers.tables.layout import Layout
from problems.readers.tables.rows.line import MOST_ROUNDING, Line, Sums
from problems.readers.tables.rows.sums import LEAST_SHARE
from problems.readers.tables.vocabulary.labels import kind_of_label

NEAR = 50  # rows that are searched either way, for parts whose start nothing shows


def is_too_small(lines: list[Line], place: int, section: list[Line], sums: Sums) -> bool:
    """To be a total: of the `section` above it, or where there is none, of the rows below."""
    line = lines[place]
    run = section or list(filter(_is_a_part, lines[place + 1 : place + NEAR]))
    return (
        max(sums.ratios(line, run), default=1) < LEAST_SHARE
        and any(min(sums.ratios(line, [each]), default=1) < 1 for each in run)
        and not _sums_its_neighbours(lines, place, sums)
    )


def warn_of_namesakes(
    layout: Layout, lines: list[Line], places: list[int], sums: Sums, account: Account
) -> None:
    """Of those that were passed over, where neither their figures nor their place bear it out."""
    parts = [line for line in lines if not line.role] if places else []
    for place in places:
        line = lines[place]
        if place and lines[place - 1].role in ("total", "subtotal", "margin"):
            continue
        runs = _section(lines, place), parts
        if line.role == "margin":
            is_sure = any(_is_its_share(line, run, sums) for run in runs)
        else:
            matches = (sums.match(line, run) for run in runs)
            is_sure = any(each.columns > each.misses for each in matches)
            is_sure = is_sure or _sums_its_neighbours(lines, place, sums)
        if not is_sure:
            account.warnings.add(
                f"{layout.place(line.row)}: {line.label!r} was passed over as a {line.role} for "
                "its name; clear its figures to confirm that, or if it is a module, rename it",
                "rows passed over for their names",
            )


def _is_its_share(margin: Line, run: list[Line], sums: Sums) -> bool:
    """Whether every figure is the percentage in its name of their sum, or that much more."""
    shares = [float(each) / 100 for each in re.findall(r"(\d+(?:\.\d+)?) ?%", margin.name)]
    ratios = sums.ratios(margin, run, math.inf)
    return bool(ratios) and any(
        all(math.isclose(ratio, each, rel_tol=MOST_ROUNDING) for ratio in ratios)
        for share in shares
        for each in (share, 1 + share)
    )


def _sums_its_neighbours(lines: list[Line], place: int, sums: Sums) -> bool:
    line, risk = lines[place], sums.risk(lines[place])
    for side in (lines[max(place - NEAR, 0) : place][::-1], lines[place + 1 : place + NEAR]):
        run, plain, counted = [], 0.0, 0.0
        for part in filter(_is_a_part, side):
            run.append(part)
            plain, counted = plain + sums.risk(part), counted + sums.risk(part) * part.count
            if plain > (1 + MOST_ROUNDING) * risk:
                break
            if counted >= (1 - MOST_ROUNDING) * risk and sums.match(line, run).adds_up:
                return True
    return False


def _section(lines: list[Line], place: int) -> list[Line]:
    start = next((p for p in reversed(range(place)) if lines[p].role), -1)
    return lines[start + 1 : place]


def _is_a_part(line: Line) -> bool:
    return line.has_life and not line.role and not kind_of_label(line.label).endswith("total")
