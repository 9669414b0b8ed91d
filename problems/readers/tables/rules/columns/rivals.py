"""Rules on columns that give the same thing, or could."""

from problems.readers.tables.cells import is_number
from problems.readers.tables.rules.columns.redundancy import COUNTING
from problems.readers.tables.state import Column, Meaning, Table
from problems.readers.tables.vocabulary.titles import CONSTANT_LIVES, TIMES

_MAY_REPEAT = (
    *CONSTANT_LIVES,
    *(Meaning.REDUNDANCY, Meaning.NOTE, Meaning.UNIT, Meaning.LEVEL, Meaning.OUTLINE),
)


def guesses(table: Table) -> None:
    """A meaning that was guessed is used only if no other column gives it."""

    def kind(column: Column) -> str:
        return "life" if column.is_life else "count" if column.meaning in COUNTING else column.said

    for column in (each for each in table.columns if each.is_guessed):
        alike = (each for each in table.columns if kind(each) == kind(column))
        rivals = [each for each in alike if each is not column and not each.is_base_rate]
        if rivals:
            give_way(table, column, rivals)
        elif not (column.title.conditional and column.title.unit == column.unit):
            doubt = f"was read as {column.said}" + f" ({column.unit})" * bool(column.unit)
            table.warn(column, doubt, {"it plays no part": column.flag("note")})


def give_way(table: Table, column: Column, rivals: list[Column]) -> None:
    """Pass over `column`, with a warning that says how to have it read instead."""
    flags = [*(each.flag("note") for each in rivals), table.flag(column, column.said, column.unit)]
    column.meaning, column.is_guessed = Meaning.NOTE, False
    if not all(each.is_settled for each in rivals):
        advice = {"it is the one to read": " ".join(flags)}
        table.warn(column, f"was passed over for {rivals[0]}", advice)


def rates_beside_other_lives(table: Table) -> None:
    """A rate beside field data or a Weibull life may only have been worked out from that."""
    for other in table.read_as("observed.time", "weibull.scale"):
        for rate in table.read_as(*CONSTANT_LIVES):
            cells = ((row.at(rate.place), row.at(other.place)) for row in table.likely_parts)
            if not any(is_number(one) and is_number(two) for one, two in cells):
                continue
            if other.meaning == "weibull.scale" and rate.meaning in CONSTANT_LIVES[:2]:
                doubt = f"was read as random failures, on top of the wear-out in {other}"
                table.warn(rate, doubt, {"it is that life's mean": rate.flag("note")})
                continue
            life = other.meaning.partition(".")[0]
            rivals = [each for each in table.columns if each.meaning.startswith(life)]
            if rate.is_settled:
                flags = " ".join(each.flag("note") for each in rivals)
                table.refuse(rate, f"gives a life, as does {other}", {"it is the one": flags})
            give_way(table, rate, rivals)


def repeated_fields(table: Table) -> None:
    """Of two columns for one time, that with the field's own name is read. Others are refused."""
    seen: list[Column] = []
    used = [column for column in table.columns if column.meaning not in _MAY_REPEAT]
    for column in sorted(used, key=lambda each: not _has_own_name(each)):
        rival = next((each for each in seen if _give_the_same(each, column)), None)
        if rival is None:
            seen.append(column)
        elif column.meaning in TIMES and _has_own_name(rival) and not _has_own_name(column):
            give_way(table, column, [rival])
        else:
            one, other = sorted((rival, column), key=lambda each: each.place)
            cause = f"columns {one.label!r} and {other.label!r} both give {one.said}"
            advice = {"the first is meant": other.flag("note"), "the second": one.flag("note")}
            table.account.faults.add(cause, advice)
            column.meaning = Meaning.NOTE


def _has_own_name(column: Column) -> bool:
    return column.is_settled or column.title.stem == column.meaning


def _give_the_same(one: Column, other: Column) -> bool:
    """As units does what units.max and spares do."""
    if one.is_resource or other.is_resource:
        return (one.said, one.scope) == (other.said, other.scope)
    paths = (each.meaning.replace("spares", "units").split(".") for each in (one, other))
    return all(map(str.__eq__, *paths))


def hidden_columns(table: Table) -> None:
    """A column that is hidden may be out of date."""
    for column in () if table.across else table.columns:
        is_read = column.meaning not in (Meaning.NOTE, Meaning.UNIT)
        if is_read and column.place in table.sheet.hidden_columns:
            doubt = f"is hidden, and was read as {column.said}"
            table.warn(column, doubt, {"not": column.flag("note")})


def no_life(table: Table) -> None:
    """Without a life there is nothing to read, unless the problem gives one."""
    if not table.request.inherits_life and not any(column.is_life for column in table.columns):
        numeric = [each for each in table.columns if each.is_numeric and not each.is_settled]
        advice = {}
        if numeric:
            column = min(numeric, key=lambda each: each.title.meaning not in (None, "unmodelled"))
            advice[f"{column} is in FIT, for example"] = table.flag(column, "failure_rate", "FIT")
        table.account.faults.add("no column gives a reliability, a failure rate or an MTBF", advice)
        table.keep([])
