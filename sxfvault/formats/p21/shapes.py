"""Parse a skeleton (see `scanner`) into a tree that says where each attribute's numbers and strings lie."""

from __future__ import annotations

import re
from typing import Literal, NamedTuple

FIRST_REFERENCE = "#"

_TOKEN = re.compile(r"\((?:#0,)*+#0\)|#0|[A-Z_][A-Z_0]*\(|\.[A-Z_0]+\.|'+|[0$*(),]|.", re.DOTALL)
_DEEPEST = 16


class Node(NamedTuple):
    kind: Literal["number", "reference", "references", "string", "enum", "unset", "list"]
    slot: int = 0  # counted among the instance's numbers, or its strings
    size: int = 1  # how many references, or pieces of a string between doubled apostrophes
    name: str = ""  # of an enumeration value or a typed value
    items: tuple[Node, ...] = ()


class Shape:
    """`parts` is empty if the skeleton is malformed."""

    def __init__(self, skeleton: bytes) -> None:
        self.text = skeleton.decode("latin-1")
        self.numbers, self.strings = skeleton.count(b"0"), skeleton.count(b"'")
        self.has_id = skeleton.startswith(b"#0=")
        try:
            self.parts = _Parser(self.text[3:].upper()).instance() if self.has_id else {}
        except (ValueError, StopIteration):
            self.parts = {}

    def find(self, part: str, path: tuple[int | str, ...]) -> Node | None:
        """A step is a position, the name of a typed value, or FIRST_REFERENCE."""
        node = self.parts.get(part)
        for step in path:
            if node is None:
                break
            if node.kind == "references":
                position = 0 if step == FIRST_REFERENCE else step
                node = (
                    Node("reference", node.slot + position)
                    if isinstance(position, int) and position < node.size
                    else None
                )
            elif isinstance(step, int):
                node = node.items[step] if step < len(node.items) else None
            else:
                wanted = (
                    item
                    for item in node.items
                    if (step == FIRST_REFERENCE and item.kind == "reference") or item.name == step
                )
                node = next(wanted, None)
        while node is not None and node.kind == "list" and node.name and len(node.items) == 1 and path:
            node = node.items[0]
        return node


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = iter(_TOKEN.findall(text))
        self.number, self.string = 1, 0

    def instance(self) -> dict[str, Node]:
        token = next(self.tokens)
        parts = []
        if token == "(":
            while (token := next(self.tokens)) != ")":
                parts.append(self._value(token, 0))
        else:
            parts.append(self._value(token, 0))
        if next(self.tokens, None) or not all(part.kind == "list" and part.name for part in parts):
            raise ValueError(token)
        return {part.name: part for part in parts}

    def _take_numbers(self, count: int) -> int:
        self.number += count
        return self.number - count

    def _value(self, token: str, depth: int) -> Node:
        if token in ("0", "#0"):
            return Node("number" if token == "0" else "reference", self._take_numbers(1))
        slot = self._take_numbers(token.count("0"))
        if token.startswith("(#"):
            return Node("references", slot, token.count("0"))
        if token[0] == "'":
            self.string += len(token)
            return Node("string", self.string - len(token), len(token))
        if token in ("$", "*"):
            return Node("unset")
        if token[0] == "." and len(token) > 2:
            return Node("enum", name=token[1:-1])
        if token[-1] != "(" or depth > _DEEPEST:
            raise ValueError(token)
        # The only digits in SXF's entity names are the twos of AXIS2_PLACEMENT_2D.
        return Node("list", name=token[:-1].replace("0", "2"), items=self._items(depth + 1))

    def _items(self, depth: int) -> tuple[Node, ...]:
        items: list[Node] = []
        token = next(self.tokens)
        while token != ")":
            items.append(self._value(token, depth))
            token = next(self.tokens)
            if token == ",":
                token = next(self.tokens)
            elif token != ")":
                raise ValueError(token)
        return tuple(items)
