"""The files that a tree includes: which may be opened, and what is taken from them."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote

from problems.errors import shown
from problems.readers.open_psa.element import Element

MOST_INCLUDES = 1000
MOST_INCLUDED_BYTES = 32 * 2**20

_PATH_OF_TAGS = re.compile(r"xpointer\(((?:/(?:[\w-]+|\*))+)\)")


def is_include(element: Element) -> bool:
    """The format's own, or XInclude's under any prefix."""
    return element.tag.rpartition(":")[2] == "include"


class IncludedFiles:
    def __init__(self, tree: Path | None) -> None:
        """Without the path of the `tree`, no file is ever opened."""
        self._inside = [tree] if tree else []  # the tree, and the files that are being read
        self._bytes_left = MOST_INCLUDED_BYTES
        self.opened: list[Path] = []

    @contextmanager
    def reading(self, include: Element) -> Iterator[tuple[bytes, Path]]:
        path = self._path_of(include)
        content = self._content(include, path)
        self.opened.append(path)
        self._inside.append(path)
        yield content, path
        self._inside.pop()

    def _path_of(self, include: Element) -> Path:
        name = _file_named(include)
        said = f"<{include.tag}> of {shown(name)}"
        if not self._inside:
            raise include.fault(
                f"{said} is read only when allocator.load or the command line is given the tree's "
                "path; do that, or put the definitions in one file"
            )
        path = self._inside[-1].parent / name
        if "://" in name or not _real(path).is_relative_to(_real(self._inside[0].parent)):
            raise include.fault(f"{said} leads out of the tree's folder; move the file into it")
        if _real(path) in map(_real, self._inside):
            raise include.fault(f"{said} makes a circle: that file is already being read")
        if len(self.opened) == MOST_INCLUDES:
            raise include.fault(f"there are over the limit of {MOST_INCLUDES:,} includes")
        return path

    def _content(self, include: Element, path: Path) -> bytes:
        try:
            if not path.is_file():  # a pipe would never end
                raise include.fault(f"<{include.tag}>: there is no file {path}")
            with path.open("rb") as file:
                content = file.read(self._bytes_left + 1)
        except OSError as error:
            raise include.fault(f"{path} cannot be read: {error.strerror}") from None
        self._bytes_left -= len(content)
        if self._bytes_left < 0:
            most = MOST_INCLUDED_BYTES // 2**20
            raise include.fault(f"the included files are over the limit of {most} MB")
        return content


def taken_by(include: Element) -> list[Element]:
    """What stands in its place, once it holds the root of its file."""
    if "xpointer" not in include.attributes:
        root = include.children[0]
        return root.children if root.tag == "opsa-mef" else [root]
    if not (pointer := _PATH_OF_TAGS.fullmatch(include["xpointer"])):
        raise include.fault("xpointer: must be a path of tags, as in xpointer(/opsa-mef/*)")
    taken = [include]
    for tag in pointer[1].split("/")[1:]:
        taken = [child for each in taken for child in each.children if tag in ("*", child.tag)]
    if not taken:
        raise include.fault(f"xpointer: nothing matches {pointer[1]}")
    return taken


def _file_named(include: Element) -> str:
    for child in include.children:
        raise child.fault(f"<{include.tag}> cannot hold <{child.tag}>")
    if "href" not in include.attributes:
        include.allow("file")
        return include["file"]
    include.allow("href", "xpointer", "parse")
    if include.attributes.get("parse", "xml") != "xml":
        raise include.fault(f"parse: must be xml, not {shown(include['parse'])}")
    if "\0" in (name := unquote(include["href"])):
        raise include.fault(f"href: {shown(include['href'])} is not the name of a file")
    return name


def _real(path: Path) -> Path:
    """With links followed. `Path.resolve` would raise on a loop of them."""
    return Path(os.path.realpath(path))
