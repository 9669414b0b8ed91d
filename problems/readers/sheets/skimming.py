"""A book's sheets, of which a long one is read only if it is chosen."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial

from problems.errors import ProblemError
from problems.readers.sheets import grid
from problems.readers.sheets.grid import Grid, TooLargeError
from problems.readers.sheets.sheet import Sheet

SheetReader = Callable[[Grid], Sheet]
NamedReader = tuple[str | None, SheetReader | None]  # a hidden sheet has no reader


def skimmed(readers: Sequence[NamedReader]) -> list[Sheet]:
    is_alone = sum(read is not None for _, read in readers) == 1
    sheets, spent = [], 0
    for name, read in readers:
        if read is None:
            sheets.append(Sheet(name, [], hidden=True))
        elif is_alone:
            sheets.append(_whole(name, read))
        else:
            top = Grid(is_skimming=True)
            sheets.append(_whole_or_top(name, read, top))
            if (spent := spent + top.spent) > grid.MOST_CELLS:
                raise ProblemError(
                    f"its sheets together are over the limit of {grid.MOST_CELLS:,} cells; "
                    "save the table in a file of its own"
                )
    return sheets


def distinct(names: Iterable[str]) -> list[str]:
    """Names by which each table of a page can be chosen, from its caption or heading, if any."""
    given: dict[str, str] = {}
    for number, name in enumerate(names, start=1):
        name = name or f"table {number}"
        while name.casefold() in given:
            name += f" (table {number})"
        given[name.casefold()] = name
    return list(given.values())


def _whole(name: str | None, read: SheetReader) -> Sheet:
    return read(Grid())._replace(name=name)


def _whole_or_top(name: str | None, read: SheetReader, top: Grid) -> Sheet:
    try:
        return read(top)._replace(name=name)
    except TooLargeError:
        return Sheet(name, [], top=top.finish(), read=cache(partial(_chosen, name, read)))


def _chosen(name: str | None, read: SheetReader) -> Sheet:
    try:
        return _whole(name, read)
    except TooLargeError as error:
        raise error.within(f"sheet {name!r}") from None
