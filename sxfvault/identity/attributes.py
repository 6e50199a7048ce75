"""Attribute trees in the form in which they are compared."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from sxfvault.model.attributes import IMAGE, TARGET, Attribute
from sxfvault.model.attribution import attributes_of, attribution_of
from sxfvault.model.drawing import Drawing
from sxfvault.model.kinds import kind_label

DescribeTarget = Callable[[list[int]], str]

_CONTAINER_TAGS = ("Figure", "AttributeSet", "AttrGroup")


class Node(NamedTuple):
    """`meaning` is compared; `shown` is what people read. They differ for links and images."""

    name: str
    meaning: str
    shown: str
    properties: tuple[tuple[str, str], ...] = ()
    children: tuple[Node, ...] = ()
    is_leaf: bool = True
    is_image: bool = False

    def form(self) -> tuple[Any, ...]:
        return self.name, self.meaning, self.properties, forms(self.children)


def forms(nodes: tuple[Node, ...]) -> tuple[Any, ...]:
    return tuple(sorted(node.form() for node in nodes))


def is_link(node: Attribute) -> bool:
    return node.tag == "Target" or (node.tag == "Attr" and node.name == TARGET)


def comparable(drawing: Drawing, element: int, describe: DescribeTarget) -> tuple[Node, ...]:
    """`describe` gives the identity of the elements that a link points at."""
    trees = attributes_of(drawing, element)
    if not drawing.rasters and not drawing.problems:
        return comparable_trees(drawing, trees, describe)
    # However an image is attached, it is one attribute, known by its pixels and not by its file name.
    images = [node for tree in trees for _, node in tree.walk() if node.is_image]
    if images:
        trees = tuple(_without_images(trees))
        trees = () if all(tree.tag == "FigureName" for tree in trees) else trees
    return (*comparable_trees(drawing, trees, describe), *(_image(drawing, element, node.value) for node in images))


def comparable_trees(drawing: Drawing, trees: tuple[Attribute, ...], describe: DescribeTarget) -> tuple[Node, ...]:
    return tuple(_node(drawing, tree, describe) for tree in trees)


def _without_images(trees: tuple[Attribute, ...]) -> Iterator[Attribute]:
    for tree in trees:
        children = tuple(_without_images(tree.children))
        if not tree.is_image and (children or not tree.children):
            yield tree._replace(children=children)


def _image(drawing: Drawing, element: int, reference: str) -> Node:
    raster, values = drawing.rasters.get(reference), drawing.element(element).values
    xs, ys = values.get("xs", ()), values.get("ys", ())
    # A polyline is the same from any corner, but the image on it is not.
    turn = round(math.atan2(ys[2] - ys[0], xs[2] - xs[0]) / (math.pi / 2) - 0.5) % 4 * 90 if len(xs) > 2 else 0
    meaning, shown = (raster.pixel_digest, reference) if raster else (f"missing {reference}", f"{reference} (?)")
    return Node(IMAGE, meaning, shown, (("rotation", str(turn)),), is_image=True)


def _node(drawing: Drawing, tree: Attribute, describe: DescribeTarget) -> Node:
    properties = tree.properties
    if ("type", "STR") in properties:  # the default
        properties = tuple(pair for pair in properties if pair != ("type", "STR"))
    meaning = shown = tree.value
    if is_link(tree):
        members = attribution_of(drawing).members
        for figure_id in (tree.value.strip(), *(value for key, value in properties if key.lower().endswith("id"))):
            if targets := members.get(figure_id):
                target = drawing.element(targets[0])
                meaning = "→" + describe(targets) + (tree.value if tree.value.strip() != figure_id else "")
                shown = f"{kind_label(target.kind)} #{target.id} {target.values.get('text') or ''}".strip()
                properties = tuple(
                    pair for pair in properties if pair[1] != figure_id or not pair[0].lower().endswith("id")
                )
                break
    children = comparable_trees(drawing, tree.children, describe) if tree.children else ()
    return Node(
        tree.name or tree.tag, meaning, shown, properties, children, not children and tree.tag not in _CONTAINER_TAGS
    )


class AttributeKeys:
    """Each attributed element's trees as one text, with links standing for the content of their targets."""

    def __init__(self, drawing: Drawing, content_of: Callable[[int], object]) -> None:
        self.drawing, self.content_of = drawing, content_of
        self._blind: dict[int, str] = {}

    def blind(self, element: int) -> str:
        """Links left out, since they may run in circles."""
        if element not in self._blind:
            self._blind[element] = repr(forms(comparable(self.drawing, element, lambda _: "")))
        return self._blind[element]

    def describe(self, targets: list[int]) -> str:
        return repr(sorted(f"{self.content_of(target)} {self.blind(target)}" for target in targets))

    def full(self, element: int) -> str:
        blind = self.blind(element)
        return repr(forms(comparable(self.drawing, element, self.describe))) if "'→" in blind else blind

    def of_file(self) -> tuple[Node, ...]:
        """Elements of the SAF that belong to no figure."""
        files = {file.name: file for file in self.drawing.attribute_files.values()}
        return comparable_trees(
            self.drawing, tuple(node for file in files.values() for node in file.others), self.describe
        )
