"""An XML element that knows its place, for messages."""

from dataclasses import dataclass, field

from problems.errors import ProblemError, shown

_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


@dataclass(eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    file: str  # empty for the one that the caller names in its messages
    line: int
    owner: str  # the definition that it is in, as messages call it
    children: list["Element"] = field(default_factory=list)

    def placed(self, remark: str) -> str:
        return ": ".join(filter(None, (self.file, f"line {self.line}", self.owner, remark)))

    def fault(self, cause: str) -> ProblemError:
        return ProblemError(self.placed(cause))

    def __getitem__(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            raise self.fault(f"<{self.tag}> has no {attribute}")
        return value

    def allow(self, *attributes: str) -> None:
        for name in self.attributes:
            if name not in attributes and not name.startswith("xmlns"):
                raise self.fault(f"<{self.tag}> has the unknown attribute {name!r}")

    def only_child(self, what: str) -> "Element":
        if len(self.children) != 1:
            raise self.fault(f"must hold one {what}, not {len(self.children)}")
        return self.children[0]

    def truth(self) -> bool:
        if (value := self["value"]) not in _TRUTHS:
            raise self.fault(f"value: must be true or false, not {shown(value)}")
        return _TRUTHS[value]
