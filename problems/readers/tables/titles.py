"""What a column's title means."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from problems.quantities import HOURS, PER_HOUR
from problems.spelling import tidy

_TITLES = {
    "name": "name, module, module name, component, component name, part, part name, item, "
    "subsystem, sub module, block, stage, element, equipment, 名称, 模块, 模块名称, 部件, 组件, "
    "名前, modul, baugruppe, nom, nombre",
    "option": "option, option name, alternative, variant, part type, 选项, 方案",
    "reliability": "reliability, r, r t, rel, unit reliability, mission reliability, "
    "可靠度, 可靠性, 信頼度, zuverlässigkeit, fiabilité",
    "unreliability": "unreliability, q, failure probability, probability of failure, 不可靠度",
    "failure_rate": "failure rate, λ, lambda, failure rate λ, hazard rate, rate, fr, fit, fits, "
    "fit rate, fpmh, 失效率, 故障率, ausfallrate",
    "mtbf": "mtbf, mttf, mean time between failures, mean time to failure, 平均故障间隔时间",
    "required": "required, units required, required units, k, needed, channels",
    "required.min": "required min, min required",
    "required.max": "required max, max required",
    "units": "units, n, units fitted, fitted, fitted units, installed, number of units",
    "units.min": "units min, min units, minimum units, min, n min",
    "units.max": "units max, max units, maximum units, max, n max, max n, 最大数量",
    "scheme": "scheme, standby, redundancy, redundancy type, spare type, standby type",
    "common_cause": "common cause, β, beta, beta factor, ccf",
    "repair_rate": "repair rate, μ, mu",
    "weibull.shape": "weibull shape, shape",
    "weibull.scale": "weibull scale, scale, η",
    **{
        field: re.sub("[._]", " ", field)
        for field in (
            *("dormant_ratio", "coverage", "uncovered", "switch", "voter", "duty_cycle", "groups"),
            *("reach", "tolerate", "mixing", "score", "erlang.shape", "erlang.rate"),
            *("fleet.active", "fleet.spare"),
        )
    },
}
_FIELDS = {
    title.replace(" ", ""): field
    for field, titles in _TITLES.items()
    for title in titles.split(", ")
}
_NOTES = {
    "",
    *[
        "id",
        "no",
        "nr",
        "number",
        "index",
        "row",
        "partno",
        "partnumber",
        "pn",
        "wbs",
        "rev",
        "序号",
        "编号",
    ],
}
# Titles that look like a field but could mean several, and words that no resource would have.
_UNCLEAR = {
    "qty",
    "quantity",
    "count",
    "copies",
    "spares",
    "spare",
    "数量",
    "mttr",
    "mission",
    "target",
}
_TELLING = {
    **dict.fromkeys(["units", "spares", "qty", "quantity", "copies", "maximum"], "units"),
    **dict.fromkeys(["failure", "failures", "fit", "fpmh", "λ", "lambda"], "failure_rate"),
    **{word: word for word in ("reliability", "unreliability", "mtbf", "coverage", "required")},
    "mttf": "mtbf",
    **dict.fromkeys(["req", "reqd"], "required"),
    **dict.fromkeys(["dormant", "dormancy"], "dormant_ratio"),
    "duty": "duty_cycle",
    "repair": "repair_rate",
    "cause": "common_cause",
}

_SPELLINGS = {
    "小时": "h",
    "年": "year",
    r"([a-z]+)\^?-1$": r"/\1",
    r"(?<![a-z])per": "/",
    r"10\^|^e(?=-)": "1e",
    "million": "1e6",
    "billion": "1e9",
    "^kh$": "1000h",
    "^%": "1e-2",
    "^f/": "/",
}

LIFE = ("reliability", "unreliability", "failure_rate", "mtbf", "weibull.scale", "erlang.rate")
WORDS = ("name", "option", "scheme", "uncovered", "mixing", "fleet.spare", "reach")
RATES = ("failure_rate", "repair_rate", "erlang.rate")
TIMES = ("mtbf", "weibull.scale")
SHARES = (
    *("reliability", "unreliability", "dormant_ratio", "coverage", "switch", "voter"),
    *("common_cause", "duty_cycle"),
)


class Title(NamedTuple):
    field: str | None  # a module's field; "note" if it surely is one
    words: str  # in lower case, without the unit
    unit: str


def read_title(text: str) -> Title:
    text = " ".join(tidy(text).casefold().split())
    if re.match(r"(notes?|unnamed) ?:", text):
        return Title("note", text, "")
    found = re.fullmatch(r"(.*?) ?(?:[(\[]([^()\[\]]*)[)\]]|(%)|, ?(.*))[ *:]*", text)
    words, unit = (found[1], found[2] or found[3] or found[4] or "") if found else (text, "")
    if _key(text) in _FIELDS and unit != "%":  # such as R(t), or Units (max)
        words, unit = text, ""
    elif words and _key(unit) in ("λ", "lambda"):
        unit = ""
    words = words.strip(" *:")
    if (field := _FIELDS.get(_key(words))) is not None:
        return Title(
            field,
            words,
            unit or {"fit": "fit", "fpm": "fpmh"}.get(words[:3], "") * (field in RATES),
        )
    for split in re.finditer(r"[ _]in[ _]|[ _]|(?=/)", words):  # such as mtbf_h, or MTBF in years
        field, unit_words = _FIELDS.get(_key(words[: split.start()])), words[split.end() :]
        if field in (*RATES, *TIMES) and not unit and scale_of(field, unit_words) is not None:
            return Title(field, words, unit_words)
    return Title("note" if _key(words) in _NOTES else None, words, unit)


def header_score(cells: Sequence[object]) -> int:
    """How many fields a row names, if it could be the header."""
    fields = {
        read_title(cell).field for cell in cells[:1000] if isinstance(cell, str) and len(cell) < 200
    }
    return (
        len(fields - {None, "note"}) + (len(cells) > 2)
        if len(cells) > 1 and fields - {None, "note"}
        else 0
    )


def scale_of(field: str, unit: str) -> Decimal | None:
    """What a title's unit multiplies the cells by; None if the unit is not one of that field."""
    unit = re.sub(r"[\s_]|failures?|^[x×*]|(?<=\d)[,'](?=\d{3})", "", unit)
    if unit == "%" and field in SHARES:
        return Decimal("0.01")
    if field not in (*RATES, *TIMES):
        return Decimal(1) if unit in ("", "-") else None
    if field in RATES and unit in PER_HOUR:
        return PER_HOUR[unit]
    for spelt, plain in _SPELLINGS.items():
        unit = re.sub(spelt, plain, unit)
    number = r"(1e-?\d\d?|10{0,12})?"
    form = f"{number}()([a-z]*)" if field in TIMES else f"{number}(?:/{number}([a-z]+))?"
    if not (found := re.fullmatch(form, unit)) or (hours := HOURS.get(found[3] or "")) is None:
        return None
    times = Decimal(found[1] or 1)
    return times * hours if field in TIMES else times / Decimal(found[2] or 1) / hours


def near_miss(words: str, numeric: bool) -> str | None:
    """What a title that is no field may have been meant as."""
    key = _key(words)
    if numeric and (key in _UNCLEAR or key.endswith(("数量", "sparecount"))):
        return "units, required or another field"
    for title, field in _FIELDS.items():
        allowed = 0 if len(title) < 4 else 1 if len(title) < 9 else 2
        if (
            field not in ("name", "option")
            and numeric != (field in WORDS)
            and _edits(key, title) <= allowed
        ):
            return field
    told = (_TELLING[word] for word in re.split(r"[\W_]+", words) if word in _TELLING)
    return next(told, None) if numeric else None


def _key(words: str) -> str:
    return re.sub(r"[\W_]", "", words)


def _edits(one: str, other: str) -> int:
    """The letters to add, drop, change or swap; past three, just a large number."""
    if abs(len(one) - len(other)) > 2:
        return 9
    rows = [list(range(len(other) + 1))]
    for i, letter in enumerate(one, start=1):
        row = [i]
        for j, match in enumerate(other, start=1):
            row.append(min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (letter != match)))
            if i > 1 and j > 1 and (letter, match) == (other[j - 2], one[i - 2]):
                row[-1] = min(row[-1], rows[-2][j - 2] + 1)
        rows.append(row)
    return rows[-1][-1]
