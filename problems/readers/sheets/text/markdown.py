"""The marks within a cell or a line of Markdown."""

import re
from collections.abc import Iterator
from html import unescape

from problems.readers.sheets.runs import LOWERED, RAISED, Run, Styled, styled_text
from problems.readers.sheets.text.tex import without_tex

_ANY_MARK = re.compile(r"[`\[*_~<&$\\]")
_LINK = re.compile(r"\[([^\[\]]+)\]\((?:https?:|\.|#)[^()]*\)")
_FOOTNOTE = re.compile(r"\[\^[^\[\]\s]+\](?!:)")
_EMPHASIS = re.compile(r"(?<![\w\\*])(\*{1,3}|_{1,3})(?=[^\s*_])([^*]{1,500}?)(?<=\S)\1(?![\w*])")
_TILDES = re.compile(r"(?<!\\)~~(.{1,500}?)~~")
_TAG = re.compile(
    r"<(/?)(br|p|div|li|ul|s|del|strike|sup|sub|ins|b|strong|i|em|u|code|small)\s*/?>", re.I
)
_ESCAPED = re.compile(r"\\([-|*_`~#\[\]$()<>+.&!])")


def unmarked(cell: str) -> Styled:
    text = cell.lstrip(" ")
    indent = len(cell) - len(text)
    if not _ANY_MARK.search(text):
        return Styled(text, indent)
    text = re.sub(r"`([^`]*)`", r"\1", text)
    text = _LINK.sub(r"\1", _FOOTNOTE.sub("", text))
    text = _TILDES.sub(r"<s>\1</s>", _EMPHASIS.sub(r"\2", text))
    runs = (run for tagged in _runs(text) for run in without_tex(tagged))
    return styled_text((run._replace(text=_ESCAPED.sub(r"\1", run.text)) for run in runs), indent)


def _runs(text: str) -> Iterator[Run]:
    first, *rest = _TAG.split(text)
    font = Run(unescape(first))
    yield font
    for closes, tag, after in zip(rest[::3], map(str.lower, rest[1::3]), rest[2::3], strict=True):
        if tag in ("s", "del", "strike"):
            font = font._replace(struck=not closes)
        elif tag in ("sup", "sub"):
            font = font._replace(shift=0 if closes else RAISED if tag == "sup" else LOWERED)
        elif tag in ("br", "p", "div", "li"):
            yield Run("\n")
        yield font._replace(text=unescape(after))
