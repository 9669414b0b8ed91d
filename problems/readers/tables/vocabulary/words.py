"""Look words up in vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Collection, Mapping
from decimal import Decimal
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

IDEOGRAPH = "\u3040-\u30ff\u4e00-\u9fff"
_WORD = re.compile(rf"[{IDEOGRAPH}]|[^\W_{IDEOGRAPH}]+|#")
_ASCII_WORD = re.compile("[a-z0-9]+")
_LONGEST_PHRASE = 8  # words


@cache
def section(path: str) -> Any:
    """Such as `units.hours`."""
    parent, _, name = path.rpartition(".")
    if not name:
        text = files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8")
        return tomllib.loads(text, parse_float=Decimal)
    return section(parent)[name]


def phrases(entry: str | Mapping[str, str]) -> list[str]:
    """Of one line, or of all the languages of an entry."""
    lines = [entry] if isinstance(entry, str) else entry.values()
    return [phrase for line in lines for phrase in line.split(", ")]


def any_of(path: str) -> str:
    """A pattern for any of an entry's phrases, as they are written."""
    return "|".join(map(re.escape, phrases(section(path))))


@cache
def meanings(path: str) -> dict[str, str]:
    """For each phrase of a section, by its key, the entry that lists it."""
    return {key(each): name for name, entry in section(path).items() for each in phrases(entry)}


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """What is left without letter case, accents, spaces and punctuation."""
    if text.isascii() and text.isalnum():
        return text.lower()
    return re.sub(
        r"[\W_]",
        "",
        unicodedata.normalize("NFKD", text).replace("#", "no").replace("°", "o").casefold(),
    )


def words_of(text: str) -> list[str]:
    """As keys. In scripts that have no spaces, each character is a word."""
    if text.isascii():  # the same, in a fraction of the time
        return _ASCII_WORD.findall(text.lower().replace("#", " no "))
    return [word for word in map(key, _WORD.findall(unicodedata.normalize("NFC", text))) if word]


def translated(text: str, path: str) -> list[str | None]:
    """The meaning of each phrase of `text`, longest first; None for a word that has none."""
    known, beginnings, words = meanings(path), _beginnings(path), words_of(text)
    found: list[str | None] = []
    while words:
        phrase, meaning, size = "", None, 1
        for count, word in enumerate(words[:_LONGEST_PHRASE], start=1):
            phrase += word
            if phrase not in beginnings:
                break
            if phrase in known:
                meaning, size = known[phrase], count
        if meaning or not words[0].isdigit():
            found.append(meaning)
        del words[:size]
    return found


def hints(title: str) -> set[str | None]:
    return set(translated(title, "hints"))


def made_of(words: list[str], known: Collection[str]) -> list[str]:
    """The keys in `known` that the words make up, longest first; none if a word is left over."""
    found = []
    while words:
        sizes = range(min(len(words), _LONGEST_PHRASE), 0, -1)
        size = next((size for size in sizes if "".join(words[:size]) in known), 0)
        if not size:
            return []
        found.append("".join(words[:size]))
        words = words[size:]
    return found


def could_hold(text: str, path: str) -> bool:
    """False for most text in which `translated` would find no meaning, and far quicker."""
    words = words_of(text)
    return not (_beginnings(path).isdisjoint(words) or _endings(path).isdisjoint(words))


@cache
def _beginnings(path: str) -> set[str]:
    return {phrase[: end + 1] for phrase in meanings(path) for end in range(len(phrase))}


@cache
def _endings(path: str) -> set[str]:
    return {phrase[start:] for phrase in meanings(path) for start in range(len(phrase))}
