"""Attribute trees, and the specially named groups that attach them to elements."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

OWN_TEXT = "$$$"
IMAGE = "画像"
TARGET = "ターゲット"
BACKGROUND = "背景色"


class Attribute(NamedTuple):
    """A node of an attribute tree: a set, a group, a value, or an element that is not in the specification."""

    tag: str
    name: str
    value: str = ""
    properties: tuple[tuple[str, str], ...] = ()  # further XML attributes, sorted
    children: tuple[Attribute, ...] = ()

    @property
    def is_image(self) -> bool:
        """The name is not relied on alone: its Japanese may have been damaged."""
        is_damaged = not self.name.strip("?\ufffd") and self.value.lower().endswith((".tif", ".tiff", ".jpg", ".jpeg"))
        return self.tag == "Attr" and bool(self.value.strip()) and (self.name == IMAGE or is_damaged)

    def walk(self, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Attribute]]:
        path = (*path, self.name or self.tag)
        yield path, self
        for child in self.children:
            yield from child.walk(path)

    def mapped(self, change: Callable[[Attribute], Attribute]) -> Attribute:
        """The tree with `change` applied to every node, children first."""
        if not self.children:
            return change(self)
        return change(self._replace(children=tuple(child.mapped(change) for child in self.children)))


@dataclass
class AttributeFile:
    """The content of a SAF file."""

    name: str
    version: str = "3.1"
    figures: dict[str, Attribute] = field(default_factory=dict)  # by figure id
    repeated: list[tuple[str, Attribute]] = field(default_factory=list)  # later entries under a taken id
    others: list[Attribute] = field(default_factory=list)  # unknown children of the root

    def add(self, figure_id: str, figure: Attribute) -> None:
        if figure_id in self.figures:
            self.repeated.append((figure_id, figure))
        else:
            self.figures[figure_id] = figure


class Wrapper(NamedTuple):
    """A decomposed `$$ATRF$$`, `$$ATRU$$`, `$$ATRS$$` or `$$RASTER$$` group name."""

    mechanism: str
    figure_id: str
    fields: tuple[str, ...]

    @classmethod
    def parse(cls, name: str) -> Wrapper | None:
        if name.startswith("$$RASTER$$"):
            return cls("RASTER", "", (name.removeprefix("$$RASTER$$"),))
        if not name.startswith(("$$ATRF$$", "$$ATRU$$", "$$ATRS$$")):
            return None
        # The value $$$ must be taken out before splitting on $$.
        marked = name[8:].rstrip(" ").replace("$$" + OWN_TEXT, "$$\0")
        figure_id, *fields = (part.replace("\0", OWN_TEXT) for part in marked.split("$$"))
        return cls(name[2:6], figure_id, tuple(fields))

    @property
    def group_name(self) -> str:
        parts = (self.mechanism, *([] if self.mechanism == "RASTER" else [self.figure_id]), *self.fields)
        return "$$" + "$$".join(parts)

    @property
    def file_name(self) -> str:
        """The SAF that an ATRF wrapper names; empty for the drawing's own."""
        return self.fields[0] if self.fields else ""

    def inline_figure(self) -> Attribute:
        """What the name itself says, shaped like a SAF figure."""
        if self.mechanism == "RASTER":
            return Attribute("Figure", "", children=(Attribute("Attr", IMAGE, self.fields[0]),))
        fields = self.fields
        if self.mechanism == "ATRS":
            fields = ("", fields[0] if fields else "", OWN_TEXT, *fields[1:])
        figure, name, value, value_type, *unit = fields + ("",) * (5 - len(fields))
        properties = tuple((key, text) for key, text in (("type", value_type), ("unit", "$$".join(unit))) if text)
        children = (Attribute("Attr", name, value, properties),) if name or value else ()
        return Attribute("Figure", figure, children=children)
