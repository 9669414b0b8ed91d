"""XML that can be parsed from any one of its main elements on, without those before it."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, Literal
from xml.etree.ElementTree import Element, XMLPullParser

Events = Iterator[tuple[str, Element]]

_CHUNK = 2**14


class XmlIndex:
    """Searching for the tags of one name is some fifty times as fast as parsing."""

    def __init__(self, content: bytes, name: str) -> None:
        self._content = content
        first = re.search(rb"(<(?:[\w.-]+:)?%b)[\s/>]" % name.encode(), content)
        tags = re.finditer(re.escape(first[1]) + rb"[\s/>]", content) if first else ()
        self.starts = [tag.start() for tag in tags]
        root = re.search(rb"<[^?!][^>]*>", content)
        self._root_end = root.end() if root else 0  # its tag declares the namespaces

    def events(
        self, start: int, kinds: Sequence[Literal["start", "end"]] = ("start", "end")
    ) -> Events:
        """The starts and ends of elements, from that place in the content."""
        content = self._content
        parser: Any = XMLPullParser(kinds)
        parser.feed(content[: min(start, self._root_end)])
        list(parser.read_events())
        for place in range(start, len(content), _CHUNK):
            parser.feed(content[place : place + _CHUNK])
            yield from parser.read_events()
        parser.close()
        yield from parser.read_events()
