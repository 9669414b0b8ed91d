"""Columns that give the same thing, or could: guesses, counts, and plain repeats."""

from itertools import combinations

from problems.readers.sheets import Row
from problems.readers.tables.account import Account
from problems.readers.tables.cells import is_number, number_of, text_of
from problems.readers.tables.columns.column import Column
from problems.readers.tables.vocabulary.redundancy import read_redundancy
from problems.readers.tables.vocabulary.titles import CONSTANT_LIVES, read_title
from problems.readers.tables.vocabulary.words import hints

_MAY_REPEAT = (*CONSTANT_LIVES, "redundancy", "note", "unit", "level", "outline")
_COUNTS = ("quantity", "installed", "required", "units")


def without_rivals(columns: list[Column], parts: list[Row], account: Account) -> list[Column]:
    columns = [_settled_guess(each, columns, account) if each.guessed else each for each in columns]
    columns = [
        _settled_installed(each, columns, parts, account) if each.meaning == "installed" else each
        for each in columns
    ]
    for place, column in enumerate(columns):
        if column.meaning == "quantity":
            columns[place] = _settled_quantity(column, columns, parts, account)
        elif column.meaning == "spares" and not column.settled:
            account.faults.add(
                f"{column}: could mean several things. If each module must have just these spares, "
                f"give {column.flag('spares')}; if at most these, {column.flag('spares.max')}; to "
                f"have the spares chosen freely, {column.flag('note')}"
            )
    columns = _without_estimates(columns, parts, account)
    used = [each for each in columns if each.meaning not in _MAY_REPEAT]
    for one, other in combinations(used, 2):
        paths = (each.said.replace("spares", "units").split(".") for each in (one, other))
        same = one.said == other.said if one.is_resource else all(map(str.__eq__, *paths))
        if same and not (one.is_resource and one.scope != other.scope):
            account.faults.add(
                f"columns {one.title!r} and {other.title!r} both give {one.said}; pass over one, "
                f"as in {other.flag('note')}"
            )
            columns[other.place] = other.as_note()
    return columns


def _without_estimates(columns: list[Column], parts: list[Row], account: Account) -> list[Column]:
    """A rate beside field data or a Weibull life may only have been worked out from that."""
    for other in (each for each in columns if each.meaning in ("observed.time", "weibull.scale")):
        for rate in (each for each in columns if each.meaning in CONSTANT_LIVES):
            if not any(
                is_number(row.at(rate.place)) and is_number(row.at(other.place)) for row in parts
            ):
                continue
            if other.meaning == "observed.time" or rate.meaning not in ("failure_rate", "mtbf"):
                account.warnings.add(
                    f"{rate}: was passed over for the life in {other}; confirm that with "
                    f"{rate.flag('note')}, or pass over that life's columns instead"
                )
                columns[rate.place] = rate.as_note()
            elif not rate.settled:
                account.warnings.add(
                    f"{rate}: was read as random failures, on top of the wear-out in {other}; "
                    f"confirm that with {rate.flag(rate.said)}, or if it is that life's mean give "
                    f"{rate.flag('note')}"
                )
    return columns


def _settled_guess(column: Column, columns: list[Column], account: Account) -> Column:
    """A meaning that was guessed from one word of a title is used only if nothing else gives it."""

    def kind(each: Column) -> str:
        return "life" if each.is_life else "count" if each.meaning in _COUNTS else each.meaning

    said = "required" if column.meaning == "quantity" else column.said
    if column.unit:
        said += f" ({column.unit})"
    if not any(kind(each) == kind(column) for each in columns if each.place != column.place):
        title = read_title(column.title)
        if title.conditional and title.unit == column.unit:
            return column
        account.warnings.add(
            f"{column}: was read as {said}; confirm that with {column.flag(said)}, or pass over it "
            f"with {column.flag('note')}"
        )
        return column
    account.warnings.add(
        f"{column}: was passed over; confirm that with {column.flag('note')}, or have it read with "
        f"{column.flag(said)}"
    )
    return column.as_note()


def _settled_quantity(
    column: Column, columns: list[Column], parts: list[Row], account: Account
) -> Column:
    others = [each for each in columns if each.place != column.place]
    says_fitted = "fitted" in hints(column.title) and not column.settled
    if says_fitted and {each.meaning for each in others} & set(_COUNTS) == {"required"}:
        return column._replace(meaning="units")
    for other in others:
        counts = _counts(other, parts)
        if counts and _counts(column, parts)[0] in counts:
            return column.as_note()  # it only repeats them
        if (
            counts
            and other.meaning not in ("quantity", "required", "redundancy")
            and not column.settled
        ):
            account.faults.add(
                f"{column}: stands beside another count, {other}. If it is the units that must "
                f"work, give {column.flag('required')}; else pass over it with "
                f"{column.flag('note')}"
            )
            return column.as_note()
        if counts and other.meaning in ("quantity", "required", "redundancy"):
            fitted = (
                f"if it is the units fitted, give {column.flag('units')}; if the most allowed, "
                f"{column.flag('units.max')}; else "
            )
            account.faults.add(
                f"{column}: stands beside another count, {other}; "
                f"{fitted * (other.meaning == 'required')}pass over one of them, as in "
                f"{column.flag('note')}"
            )
            return column.as_note()
    limits = [each for each in others if each.meaning.startswith(("units.", "required."))]
    if limits and not column.settled:
        account.warnings.add(
            f"{column}: was read as the units that must work, beside {limits[0]}; confirm that "
            f"with {column.flag('required')}, or pass over it with {column.flag('note')}"
        )
    return column


def _settled_installed(
    column: Column, columns: list[Column], parts: list[Row], account: Account
) -> Column:
    if any(each.meaning.startswith(("required", "quantity")) for each in columns):
        return column._replace(meaning="units")
    if any(each.meaning == "failure_rate" and each.scope == "total" for each in columns):
        return column._replace(meaning="quantity")  # as in N·λ, which adds up units in series
    if set(_counts(column, parts)[0]) - {"1", ""}:
        account.warnings.add(
            f"{column}: was read as the units fitted, of which one must work; confirm that with "
            f"{column.flag('units')}, or if all are needed give {column.flag('required')}"
        )
    return column._replace(meaning="units")


def _counts(column: Column, parts: list[Row]) -> list[list[str]]:
    """Each count that the column gives, row by row: two for k-of-n, and none for most columns."""
    if column.meaning in _COUNTS:
        return [[_count(row, column) for row in parts]]
    if column.meaning != "redundancy":
        return []
    read = [read_redundancy(text_of(row.at(column.place))) for row in parts]
    if not any(each and each.required for each in read):
        return []
    # Where a cell gives no counts, as "none" does not, it is taken for one of one.
    pairs = [(each.required, each.units) if each and each.required else (1, 1) for each in read]
    return [list(map(str, counts)) for counts in zip(*pairs, strict=True)]


def _count(row: Row, column: Column) -> str:
    try:
        return f"{number_of(row.at(column.place), '.')[0].normalize():f}"
    except ValueError:
        return text_of(row.at(column.place))
