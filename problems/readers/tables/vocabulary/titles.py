"""What a column's title says, before its cells are looked at."""

import re
from collections.abc import Iterator
from decimal import Decimal
from enum import StrEnum
from functools import cache, lru_cache
from typing import NamedTuple

from problems.readers.tables.vocabulary import units
from problems.readers.tables.vocabulary import words as vocabulary
from problems.readers.tables.vocabulary.words import hints, key, meanings, translated, words_of
from problems.schema.module import Module
from problems.schema.record import kinds_of
from problems.schema.spelling import tidy

_KINDS = kinds_of(Module) | {"spares": "count", "spares.max": "count"}
_NO_COLUMNS = ("uses", "overhead", "failure_rate_per", "options", "markov", "model")

# The module fields that a column can give, by what their cells hold.
RATES, TIMES, SHARES, COUNTS, NUMBERS, WORDS = (
    tuple(field for field in _KINDS if _KINDS[field] == kind and not field.startswith(_NO_COLUMNS))
    for kind in ("rate", "time", "probability", "count", "number", "other")
)
WORDS += ("option",)
FIELDS = (*RATES, *TIMES, *SHARES, *COUNTS, *NUMBERS, *WORDS)

# Each of these says all there is to say of a constant failure rate.
CONSTANT_LIVES = ("failure_rate", "mtbf", "unreliability", "reliability")
LIVES = (*CONSTANT_LIVES, "weibull.scale", "erlang.rate", "observed.time", "availability")
NAMES = ("name", "part", "description")
ASIDES = ("note", "model", "number", "type")
LABELS = (*NAMES, *ASIDES, "subsystem", "parent", "option", "part_type", "failure_mode")
# Titles that have another's meaning, with a proviso.
ALIASES: dict[str | None, str] = {
    "parent": "subsystem",
    "population": "quantity",
    "installed": "units",
}

_QUALIFIED = (*RATES, *TIMES, *SHARES, "yearly_rate", "quantity", "resource")
_NAMED_RATE = re.compile("fit|failuresintime|(fp[mb]h)")
_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_SCALES = re.compile(r"(?i)10|\de|thousand|million|^[kM]$")
# λ·10⁶ and λ×10⁻⁶ both head a column of millionths.
_TIMES_A_POWER = re.compile(r"(?i)(λ\w?|lambda|rate|отказов) ?[·x×*] ?10\^[-+]?(\d+)")
_TIMES_THE_COUNT = re.compile(r"(?i)\bn ?(?:[·x×*]? ?(?=λ|lambda)|[·x×*] ?(?=FIT|FPMH))")
_FACTOR = re.compile(r"(?i)[x×] ?[\d.,^e-]+|(?:1?e|10\^)[-+]?\d+|1(?:,?000)+")
_FORMULA = re.compile(r"([^(\[=]+?|[^=]+[)\]]) ?[(\[]?=(.+)")
_NUMBERED = re.compile(r"(?i)(.+?)(?:[ _]?(\d\d?)|[ _]([a-h]))( ?[(\[].*)?")
_LONGEST_TITLE = 200


class Scope(StrEnum):
    """Whether a figure is for one unit, or for all those of its line."""

    UNSAID = ""
    EACH = "each"
    TOTAL = "total"


class Title(NamedTuple):
    meaning: str | None  # a field, or another entry of the vocabulary's titles
    words: str  # in lower case, without the unit
    stem: str  # the same, without qualifiers
    unit: str = ""
    scope: Scope = Scope.UNSAID
    guessed: bool = False  # from one word of it, or despite a condition
    conditional: bool = False  # a life that holds at 40 °C, say, or by some handbook


@lru_cache(maxsize=4096)
def read_title(text: str) -> Title:
    text = " ".join(tidy(text).split())[:_LONGEST_TITLE].strip("*: ")
    if re.match(r"(?i)(notes?|unnamed) ?:", text):
        return Title("note", text.casefold(), "")
    if forced := re.fullmatch(r"(?i)uses ?[.:] ?(.+)", text):
        return read_title(forced[1])._replace(meaning="uses", guessed=False)
    if (formula := _FORMULA.fullmatch(text)) and (title := _of_a_formula(*formula.groups())):
        return title
    if _TIMES_THE_COUNT.search(text):
        text = f"total {_TIMES_THE_COUNT.sub('', text)}"
    if power := _TIMES_A_POWER.search(text):
        title = read_title(text[: power.end(1)] + text[power.end() :])
        return title._replace(unit=f"1e-{power[2]} {title.unit.removeprefix('1') or '/h'}")
    if "%" not in text and (key(text) in _titles() or _is_all_words(text)):  # such as R(t)
        words, unit, scope = text, "", Scope.UNSAID
    else:
        words, unit, scope = _without_brackets(text)
    title = _known(words, unit) or _with_bare_unit(words, unit) or _unknown(words, unit)
    if title.guessed:
        title = _under_a_condition(text, words) or title
    return title._replace(scope=scope or title.scope)


def unnumbered(text: str) -> tuple[str, str]:
    """r2 as r and 2, if that is what it is."""
    found = _NUMBERED.fullmatch(text)
    title = read_title(text)
    if not found or not (title.meaning in (None, "resource") or title.guessed):
        return text, ""
    return found[1] + (found[4] or ""), found[2] or found[3]


def _of_a_formula(result: str, formula: str) -> Title | None:
    """In "λ = Qty × λb × πE", the rate is the whole line's."""
    title, unit = read_title(result), _without_brackets(formula)[1]
    if title.meaning not in (*CONSTANT_LIVES, "resource"):
        return None
    counted = {"quantity", "installed"}.intersection(translated(formula, "titles"))
    unit = title.unit or (unit if units.is_unit(unit) else "")
    return title._replace(unit=unit, scope=Scope.TOTAL if counted else title.scope)


def scale_of(field: str, unit: str) -> Decimal | None:
    """What a unit multiplies a field's cells by; None if it is no unit of that field."""
    if unit in ("", "-"):
        return Decimal(1)
    if field in RATES or is_a_parts_rate(field, unit):
        return units.per_hour(unit)
    if field in TIMES:
        return units.hours_in(unit)
    if field in (*SHARES, "rate_factor"):
        return Decimal("0.01") if unit == "%" else None
    return Decimal(1) if field in WORDS or units.is_pieces(unit) else None


def is_a_parts_rate(field: str, unit: str) -> bool:
    """A voter or a switch has a probability, unless its unit is that of a rate."""
    return field in ("voter", "switch") and unit not in ("", "%") and bool(units.per_hour(unit))


def is_a_grade(title: str) -> bool:
    """Its numbers sort or place the parts: "SIL level" and "Bay", but not "Fans per bay"."""
    said = {*hints(title), *translated(title, "titles")}
    could_count = said & {"within", "quantity", "resource"}
    return bool(said & {"grade", "place", "note", "model", "level"}) and not could_count


def misspelt(words: str, numeric: bool) -> str | None:
    """The field whose English title is a slip of the finger away."""
    from rapidfuzz.distance import OSA

    for field in FIELDS:
        english = vocabulary.section("titles").get(field, {}).get("en", field)
        for title in map(key, [field, *vocabulary.phrases(english)]):
            allowed = 0 if len(title) < 5 else 1 if len(title) < 9 else 2
            fits = field not in ("name", "option", "subsystem") and numeric != (field in WORDS)
            if fits and OSA.distance(key(words), title) <= allowed:
                return field
    return None


@cache
def _titles() -> dict[str, str]:
    return {key(field): field for field in FIELDS} | meanings("titles")


def _without_brackets(text: str) -> tuple[str, str, Scope]:
    """The words, and the unit and scope that stand in brackets or after a comma."""
    asides = _BRACKETS.findall(text)
    words, *after_comma = re.split(r",(?!\d{3})|(?=%$)", _BRACKETS.sub(" ", text), maxsplit=1)
    found, scope = [], Scope.UNSAID
    for aside in re.split(r"[,;](?!\d{3})", ";".join([*asides, *after_comma])):
        rest, its_scope = _unqualified(re.sub("^(?:in|en|в) ", "", aside.strip()))
        scope = scope or its_scope
        if rest and (units.is_unit(rest) or _titles().get(key(rest)) != "failure_rate"):
            found.append(rest)
    factors = list(filter(_is_a_factor, found))
    found = [each for each in found if each not in factors]
    unit = next(filter(units.is_unit, found), found[0] if found else "")
    if factors and not (
        units.per_hour(unit) and units.per_hour(unit) == units.per_hour(factors[0])
    ):
        unit = " ".join([*factors, unit]).strip() if units.is_unit(unit) else factors[0]
    return " ".join(words.split()).strip("*: "), unit, scope


def _is_a_factor(aside: str) -> bool:
    """Such as the second in (h, thousands) and in (1/h) (×1e-6)."""
    is_a_word = len(aside) > 3 and key(aside) in meanings("units.multiples")
    return is_a_word or bool(_FACTOR.fullmatch(aside))


def _unqualified(text: str) -> tuple[str, Scope]:
    """Without whole words that are qualifiers at either end, and the scope that those give."""
    qualifiers = meanings("qualifiers")
    if kind := qualifiers.get(key(text)):
        return "", _wider(kind, Scope.UNSAID)
    cuts = [(m.start(), m.end()) for m in re.finditer(r"[\s_/]+|$", text)]
    for start, end in cuts:
        for rest, qualifier in (text[:start], text[end:]), (text[end:], text[:start]):
            if kind := qualifiers.get(key(qualifier)):
                rest, scope = _unqualified(rest)
                return rest, _wider(kind, scope)
    return text, Scope.UNSAID


def _stems(word: str, scope: Scope = Scope.UNSAID, depth: int = 3) -> Iterator[tuple[str, Scope]]:
    """A key with ever more qualifiers cut off, which need not be whole words: Gesamtmasse."""
    yield word, scope
    for qualifier, kind in meanings("qualifiers").items() if depth else ():
        if qualifier in word:
            for rest in {word.removeprefix(qualifier), word.removesuffix(qualifier)} - {word, ""}:
                yield from _stems(rest, _wider(kind, scope), depth - 1)


def _wider(kind: str, scope: Scope) -> Scope:
    return next((each for each in (Scope.TOTAL, Scope.EACH) if each in (kind, scope)), Scope.UNSAID)


def _known(words: str, unit: str) -> Title | None:
    title = _qualified(words, unit) or _composed(words, unit)
    if title is None:
        return None
    if title.meaning == "yearly_rate":
        return title._replace(meaning="failure_rate", unit=f"{unit}/year" if unit in "%" else unit)
    if title.meaning == "observed.failures" and not unit.isdigit() and units.per_hour(unit):
        return title._replace(meaning="failure_rate")
    if title.meaning == "observed.time":  # a sum over units, whose title may say in what
        own = (word for word in words_of(words) if len(word) > 2 and units.hours_in(word))
        return title._replace(unit=unit or next(own, ""))
    named = _NAMED_RATE.search(title.stem) if title.meaning in RATES else None
    if named and not units.per_hour(unit) and not _SCALES.search(unit):
        doubtful = bool(unit) and "°" not in unit  # FIT (40 °C) is plain enough
        return title._replace(unit=(named[1] or "FIT").upper(), guessed=doubtful)
    return title


def _composed(words: str, unit: str) -> Title | None:
    """A title with its symbol, or with words that add nothing: Ausfallrate λ, Qty per ship."""
    stem, scope = _unqualified(words)
    whole, bare = words_of(words), words_of(stem)
    for meaning, (own, allowed) in _phrases_by_meaning().items() if len(whole) > 1 else ():
        if not own.isdisjoint(vocabulary.made_of(whole, allowed)):
            return Title(meaning, words.casefold(), key(words), unit)
        if (
            bare != whole
            and meaning in _QUALIFIED
            and own.intersection(vocabulary.made_of(bare, allowed))
        ):
            return Title(meaning, words.casefold(), key(stem), unit, scope)
    return None


@cache
def _phrases_by_meaning() -> dict[str, tuple[set[str], set[str]]]:
    """Its titles, and those together with the words that may stand beside them."""
    found = {}
    for meaning, beside in vocabulary.section("beside").items():
        own = {title for title, its in _titles().items() if its == meaning}
        found[meaning] = own, own | set(map(key, vocabulary.phrases(beside)))
    return found


def _is_all_words(text: str) -> bool:
    """Whether its brackets hold more of the title, and no unit: Shape (β), Quantity (N)."""
    asides = _BRACKETS.findall(text)
    return bool(asides) and not any(map(_is_unit_or_scope, asides)) and bool(_composed(text, ""))


def _is_unit_or_scope(aside: str) -> bool:
    return bool(_unqualified(aside)[1]) or (units.is_unit(aside) and aside != "t")


def _under_a_condition(text: str, words: str) -> Title | None:
    """Such as Demonstrated MTBF, FIT @ 55 °C, or Failure rate per MIL-HDBK-217F."""
    plain = _conditions().sub(" ", text)
    title = read_title(plain) if plain != text else None
    if not title or title.guessed or title.meaning not in CONSTANT_LIVES:
        return None
    return title._replace(words=words.casefold(), guessed=True, conditional=True)


@cache
def _conditions() -> re.Pattern[str]:
    before, after, linking = (
        vocabulary.any_of(f"conditions.{name}") for name in ("before", "after", "linking")
    )
    measure = r"[-+]?\d+ ?(?:°|deg ?)?C|\d+ ?% (?:CL|UCL|confidence)"
    return re.compile(
        rf"(?i)(?<!\w)(?:{before}|(?:(?:{linking}) ?)?(?:{after}|{measure}))(?![\w'-])"
    )


def _qualified(words: str, unit: str) -> Title | None:
    whole_words, whole = key(_unqualified(words)[0]), key(words)
    for stem, scope in sorted(_stems(whole), key=lambda each: -len(each[0])):
        meaning = _titles().get(stem)
        # Only figures take qualifiers, and a letter is not cut out of a word: "baser" is no R.
        takes_them = meaning in _QUALIFIED
        stands_alone = (
            len(stem) > 3 or not stem.isascii() or stem in (whole_words, *words_of(words))
        )
        if meaning and (stem == whole or (takes_them and stands_alone)):
            if meaning == "resource" and stem == whole_words:
                stem = _unqualified(words)[0].casefold()
            return Title(meaning, words.casefold(), stem, unit, scope)
    return None


def _with_bare_unit(words: str, unit: str) -> Title | None:
    """Such as mtbf_h, MTBF in years, Mass kg, or failures per million hours."""
    for cut in re.finditer(r"[ _](?:in|en)[ _]|[ _]|(?=/)", "" if unit else words):
        title, rest = _known(words[: cut.start()], ""), words[cut.end() :]
        rest, scope = _unqualified(rest)
        if title and title.meaning == "observed.failures" and not rest.isdigit():
            title = title._replace(meaning="failure_rate")
        meaning = title.meaning if title else None
        rest = rest if meaning in RATES else rest.lstrip("/")
        is_a_time = meaning in (*RATES, *TIMES) and rest and scale_of(str(meaning), rest)
        if title and (is_a_time or (meaning == "resource" and units.resource_unit(rest))):
            return title._replace(words=words.casefold(), unit=rest, scope=title.scope or scope)
    rate = f"{words} {unit}".strip()
    if re.match(r"(?i)failures", rate) and units.per_hour(rate):
        return Title("failure_rate", words.casefold(), "failures", rate[len("failures") :].strip())
    return None


def _unknown(words: str, unit: str) -> Title:
    stem, scope = _unqualified(words.casefold())
    title = Title(None, words.casefold(), stem, unit, scope)
    if key(unit) in meanings("units.rates") or (scope and not stem and _is_a_rate(unit)):
        return title._replace(meaning="failure_rate", guessed=bool(stem))
    if "resource" in translated(words, "titles"):
        return title._replace(meaning="resource")
    told = [meaning for meaning in translated(words, "telling") if meaning]
    if not told or (units.resource_unit(unit) and not units.hours_in(unit)):
        return title
    named = [each for each in re.split(r"[\W_]+", words) if key(each) in meanings("units.rates")]
    meaning = "unmodelled" if "unmodelled" in told else told[0]
    return title._replace(meaning=meaning, unit=unit or "".join(named[:1]), guessed=True)


def _is_a_rate(unit: str) -> bool:
    """Per some time, and not a bare power of ten."""
    return bool(units.per_hour(unit)) and not _FACTOR.fullmatch(unit)


def resource_in(words: str) -> tuple[str, str]:
    """The field and the resource's name: "mass per spare" is a mass in uses_per_spare."""
    per = re.fullmatch(r"(.+?)[ _]per[ _](active|spare|crosspoint)", words)
    return (f"uses_per_{per[2]}", per[1]) if per else ("uses", words)
