"""What the SFC and P21 writers share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from sxfvault.language import Phrase
from sxfvault.model.drawing import Drawing, Element
from sxfvault.model.kinds import CODED_ROLES, KINDS, STYLE, Role
from sxfvault.model.styles import LineType, Rgb, UserLineType, rgb_of
from sxfvault.model.symbols import Segment

STRING_BYTES = 256

T = TypeVar("T")


class Losses:
    """What the target format cannot hold, each said once."""

    def __init__(self) -> None:
        self.said: dict[Phrase, None] = {}

    def say(self, en: str, ja: str) -> None:
        self.said[Phrase(en, ja)] = None

    def check_length(self, text: str) -> None:
        if len(text) * 2 > STRING_BYTES and len(text.encode("cp932", "replace")) > STRING_BYTES:
            self.say(
                f"The text '{text[:20]}…' is longer than SXF's {STRING_BYTES} bytes; CAD programs may cut it.",
                f"文字列「{text[:20]}…」は SXF の上限 {STRING_BYTES} バイトを超えるため、"
                f"CAD で切り詰められることがあります。",
            )

    def rgb(self, colour: str) -> Rgb:
        return rgb_of(colour) or self._substitute(colour, (1, 1, 1))

    def user_line_type(self, line_type: LineType) -> UserLineType:
        if isinstance(line_type, UserLineType):
            return line_type
        return self._substitute(line_type, UserLineType(line_type, (1.0, 1.0)))

    def _substitute(self, style: str, substitute: T) -> T:
        self.say(f"The style {style} is written with a made-up value.", f"スタイル {style} は仮の値で出力します。")
        return substitute

    def record_dropped(self, keyword: str, instance: int) -> None:
        self.say(
            f"The record #{instance} {keyword} was not understood and is not written.",
            f"レコード #{instance} {keyword} は解釈できないため出力しません。",
        )


def ratio(value: float) -> str:
    """Fifteen digits in all, as SXF writes angles and scales."""
    return f"{value:.{max(1, 15 - len(str(int(abs(value)))))}f}"


def styles_to_declare(drawing: Drawing) -> dict[Role, list[Any]]:
    """Everything declared, in its order, then whatever else is used."""
    declared = drawing.declarations
    found: dict[Role, list[Any]] = {
        Role.LAYER: list(drawing.layers),
        Role.COLOUR: list(declared.colours),
        Role.LINE_TYPE: list(declared.line_types),
        Role.WIDTH: list(declared.widths),
        Role.FONT: list(declared.fonts),
    }
    pens: list[Any] = [boundary for _, boundary in drawing.boundaries]
    for table in drawing.tables.values():
        for column in table.kind.columns(*CODED_ROLES, Role.PATTERNS):
            parameter = table.kind.parameters[column]
            values = [drawing.value(parameter, number) for number in np.unique(table.values[:, column]).tolist()]
            if parameter.role is Role.PATTERNS:
                pens += [pattern for patterns in values for pattern in patterns]
            else:
                found[parameter.role] += values
    for pen in pens:
        found[Role.COLOUR].append(pen.colour)
        found[Role.LINE_TYPE].append(pen.line_type)
        found[Role.WIDTH].append(pen.width)
    return {role: [value for value in dict.fromkeys(values) if value] for role, values in found.items()}


def members_by_container(drawing: Drawing) -> dict[int, Iterator[Element]]:
    indexes: dict[int, list[int]] = defaultdict(list)
    order = np.argsort(drawing.gather(lambda table: table.order), kind="stable")
    for index, container in zip(order.tolist(), drawing.containers[order].tolist(), strict=True):
        indexes[container].append(index)
    return {container: map(drawing.element, indexes[container]) for container in range(len(drawing.figures))}


def segment_element(segment: Segment) -> Element:
    """A boundary's curve as a feature with no style."""
    names = [parameter.name for parameter in KINDS[segment.kind].parameters]
    values: dict[str, Any] = dict(zip(names, (*[None] * len(STYLE), *segment.values), strict=True))
    if segment.points:
        values["xs"], values["ys"] = zip(*segment.points, strict=True)
    return Element(segment.kind, 0, 0, 0, values)
