"""Rows of text alone: headings and footers, or else modules whose figures are missing."""

from problems.readers.tables.account import Account
from problems.readers.tables.cells import is_text
from problems.readers.tables.layout import Layout
from problems.readers.tables.rows.line import Line
from problems.readers.tables.vocabulary.labels import could_be_title, is_sentence, subsystem_named


def mark_headings(layout: Layout, lines: list[Line], account: Account) -> None:
    """One that could as well be a module is left as one, to be refused, or gets a warning."""
    parts = [place for place, line in enumerate(lines) if line.has_figures and not line.role]
    bare = [place for place, line in enumerate(lines) if not line.has_figures and not line.role]
    if not parts or not bare:
        return
    shouted = all(lines[place].label.isupper() for place in parts)
    after_end = False
    for place in (place for place in bare if place > parts[-1]):
        line = lines[place]
        after_end |= _is_set_off(lines, place) or bool(lines[place - 1].role)
        if not line.name or is_sentence(line.label) or after_end:
            line.role = "footer"
            if line.name and not is_sentence(line.label) and line.label[-1] not in ":：":
                _warn(layout, line, account)

    def stands_out(place: int) -> bool:
        line = lines[place]
        styled = (line.label.isupper() and not shouted) or line.label.endswith(
            (":", "：", "-", "=", "*")
        )
        return styled or not line.name

    within = [place for place in bare if place < parts[-1]]
    lone = [p for p in within if not lines[p].name or sum(map(is_text, lines[p].row.cells)) == 1]
    # Sections are told by their pattern too: the first part has a heading, as do some others.
    has_headings = len(lone) > 1 and lone[0] < parts[0]
    sectioned = has_headings and len(parts) >= 2 * len(lone)
    if any(map(stands_out, lone)) and not all(map(stands_out, lone)):
        sectioned = False
    for place in lone:
        line, below = lines[place], lines[place + 1]
        if is_sentence(line.label) and line.label[-1] not in ":：":
            # Where the first part has a heading, a long title over later ones is a heading too.
            is_title = has_headings and below.has_figures and could_be_title(line.label)
            line.role = "heading" if is_title or subsystem_named(line.label) else "remark"
            continue
        after_total = place > 0 and lines[place - 1].role in ("total", "subtotal")
        opens = after_total or (
            place < parts[0] and any(each.role.endswith("total") for each in lines[:-1])
        )
        sure = (
            stands_out(place)
            or is_sentence(line.label)
            or ((sectioned or opens or _is_set_off(lines, place)) and below.has_figures)
        )
        if sure or place < parts[0] or len(lone) > 1:
            line.role = "heading"
            if not sure:
                _warn(layout, line, account)


def _is_set_off(lines: list[Line], place: int) -> bool:
    return place > 0 and lines[place].row.number > lines[place - 1].row.number + 1


def _warn(layout: Layout, line: Line, account: Account) -> None:
    account.warnings.add(
        f"{layout.place(line.row)}: {line.label!r} has no figures, and was passed over as a "
        f"{line.role}; if it is a module, fill them in, and if not, end it with a colon",
        "rows with no figures",
    )
