"""Rules on columns whose titles name a module's field or a resource."""

import re

from problems.readers.tables.cells import is_text, text_of, unit_of, values_of
from problems.readers.tables.state import Column, Meaning, Table
from problems.readers.tables.vocabulary import titles
from problems.readers.tables.vocabulary.redundancy import count_in
from problems.readers.tables.vocabulary.titles import LIVES, Scope, resource_in
from problems.readers.tables.vocabulary.words import hints, key, meanings

_NEEDS = {
    "output": ["demand"],
    "demand": ["output"],
    "age": ["weibull.scale", "erlang.rate"],
    "crews": ["mttr", "repair_rate"],
    "observed.failures": ["observed.time"],
    "observed.time": ["observed.failures"],
}


def everyday_words(table: Table) -> None:
    """Output, Age, Hours and the like are a module's fields only beside their partners."""
    alone = [word for word, partners in _NEEDS.items() if not table.has_title(*partners)]
    for column in table.undecided(*_NEEDS):
        if (word := column.title.meaning) in alone:
            meaning = "resource" if word in ("output", "demand") else "unmodelled"
            column.title = column.title._replace(meaning=meaning)


def population_of_field_data(table: Table) -> None:
    """Beside a count of failures, a population is the units that were watched."""
    for column in table.undecided("population") if table.has_title("observed.failures") else ():
        column.meaning = Meaning.NOTE
        doubt = "was taken for the units that were watched, and passed over"
        table.warn(column, doubt, {"they are all needed": column.flag("required")})


def worked_out_availability(table: Table) -> None:
    """An availability beside another life was worked out from that."""
    if table.has_title(*(life for life in LIVES if life != "availability")):
        for column in table.undecided("availability"):
            column.meaning = Meaning.NOTE


def beta_as_weibull_shape(table: Table) -> None:
    """A plain β is the common-cause factor, unless it stands beside an η or is over 1."""
    for column in table.undecided("common_cause"):
        is_bare = not column.unit and not any(map(unit_of, column.cells))
        is_over_one = is_bare and any(not v.is_integer() and v > 1 for v in values_of(column.cells))
        is_a_shape = table.has_title("weibull.scale") or is_over_one
        if is_a_shape and len(column.title.stem) < 5 and not table.has_title("weibull.shape"):
            column.meaning = "weibull.shape"


def limited_resources(table: Table) -> None:
    """A column that a budget or the objective names is that resource, whatever else it could be."""
    limited = {key(name): name for name in table.request.limited}
    has_totals = any(c.scope is Scope.TOTAL for c in table.undecided("failure_rate"))
    barred = (*LIVES, *titles.NAMES, *["units"] * has_totals)  # a line's total needs its count
    for column in table.undecided():
        title = column.title
        if title.meaning in barred and not title.guessed:
            continue
        if name := limited.get(key(title.words)):  # even if that ends in "per spare"
            column.meaning, column.resource = "uses", name
        elif name := limited.get(key(resource_in(title.words)[1])) or limited.get(key(title.stem)):
            column.meaning, column.resource = resource_in(title.words)[0], name
        if column.resource in ("units", "spares"):
            ways = {"they are those fitted": column.resource, "they are all needed": "required"}
            table.warn(column, "was read as a resource, and not as a count", column.flags(ways))


def rates_by_their_cells(table: Table) -> None:
    """Cells in FIT or FPMH are failure rates, however vague their title."""
    for column in table.undecided(None, "reliability"):
        units = {key(unit_of(cell)) for cell in column.cells}
        if units and units <= meanings("units.rates").keys():
            column.meaning, column.unit = "failure_rate", ""


def titled_resources(table: Table) -> None:
    """Mass, cost and the like are resources, unless their cells are words."""
    for column in table.undecided("uses", "resource"):
        column.is_settled = column.title.meaning == "uses"
        if column.is_settled or _holds_no_words(column):
            column.meaning, column.resource = resource_in(column.title.words)
        else:
            column.meaning = Meaning.NOTE


def _holds_no_words(column: Column) -> bool:
    """Errors count as figures, so that they are refused and not passed over."""
    return column.is_numeric or (bool(column.cells) and not any(map(is_text, column.cells)))


def levels(table: Table) -> None:
    """Small numbers or letters under Level are depths in a product tree."""
    for column in table.undecided("level"):
        if all(re.fullmatch(r"\D{0,6}\d\d?|[A-H]", text_of(cell)) for cell in column.cells):
            column.meaning = Meaning.LEVEL if column.cells else Meaning.NOTE


def titled_fields(table: Table) -> None:
    """A title that names a field gives it, if the column is not empty."""
    for column in table.undecided(*titles.FIELDS, "quantity", "population", "installed"):
        title = column.title
        meaning = titles.ALIASES.get(title.meaning, title.meaning) or ""
        is_words = all(is_text(cell) and not count_in(str(cell)) for cell in column.cells)
        if meaning in titles.LABELS:
            continue
        if not column.cells and meaning not in LIVES:
            column.meaning = Meaning.NOTE
        elif meaning == Meaning.QUANTITY and is_words:  # Nombre is a count in French, not Spanish
            column.title = title._replace(meaning=None if title.guessed else "description")
        elif title.guessed and not _holds_no_words(column):
            column.title = title._replace(meaning=None)
        else:
            column.meaning, column.is_guessed = meaning, title.guessed


def resupply_times(table: Table) -> None:
    """Replacements are on their way side by side, so a resupply time waits for no crew."""
    for column in table.read_as("mttr"):
        column.is_resupply |= not column.is_settled and "resupply" in hints(column.title.words)


def single_letters(table: Table) -> None:
    """R, Q and K stand for many things. They are guesses, unless their cells bear them out."""
    for column in table.read_as("reliability", "unreliability", "required"):
        values = values_of(column.cells)
        if len(column.label) > 1 or column.is_settled or not values:
            continue
        if column.meaning == "required":  # K is a factor too
            column.is_guessed = column.label == "K" and not table.first("units")
        elif column.meaning == "reliability":
            column.is_guessed = max(values) < 0.5 or min(values) > 1
        elif min(values) > 0.5:
            column.is_guessed = True
            if all(value.is_integer() for value in values):
                column.meaning = Meaning.QUANTITY


def misspelt_titles(table: Table) -> None:
    """A title that is a slip of the finger from a field is neither read nor passed over."""
    for column in table.undecided(None, "unmodelled"):
        words = column.title.words
        if column.cells and words and (field := titles.misspelt(words, column.is_numeric)):
            other = column.flag(f"uses:{words}" if column.is_numeric else "note")
            advice = {"so": table.flag(column, field), "not": other}
            table.refuse(column, f"did you mean {field}?", advice)
            column.meaning, column.is_settled = field, True


def hours_of_field_data(table: Table) -> None:
    """Observed hours are those of all the units together."""
    has_sample = any("sample" in hints(title) for title in table.titles)
    for column in table.read_as("observed.time"):
        is_for_each, column.scope = column.scope is Scope.EACH, Scope.UNSAID
        if is_for_each or (has_sample and "pooled" not in hints(column.title.words)):
            doubt = "was read as the time of all the units together; multiply a time for each"
            table.warn(column, f"{doubt} by their number")


def shape_without_scale(table: Table) -> None:
    """Beside a Weibull shape that has no scale, an MTBF is that life's mean."""
    shape, mean = table.first("weibull.shape"), table.first(*titles.CONSTANT_LIVES[:2])
    if shape and mean and not table.first("weibull.scale"):
        doubt = f"was read as the shape of a Weibull life, whose mean is given by {mean}"
        table.warn(shape, doubt, {"the failure rates are constant": shape.flag("note")})
