"""A diff as an SFC drawing with a SAF, to open in any CAD program."""

from __future__ import annotations

from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from sxfvault.diff.values import Change, Diff
from sxfvault.diff.wording import RESULT_WORDS, describe, details, verdict_text
from sxfvault.files import already_exists, write_new_files
from sxfvault.formats.saving import encode_drawing
from sxfvault.language import tr
from sxfvault.model.attributes import Attribute
from sxfvault.model.attribution import logical_elements
from sxfvault.model.builder import DrawingBuilder
from sxfvault.model.drawing import REPORT_AUTHOR, Drawing, Element, FigureKind
from sxfvault.model.structure import structure_of
from sxfvault.render.clouds import scallops
from sxfvault.render.svg import printable
from sxfvault.reports.change_view import change_view
from sxfvault.reports.changes import option_facts

_COLOURS = {
    "UNCHANGED": "darkgray",
    "ADDED": "lightblue",
    "REMOVED": "red",
    "CHANGED": "orange",
    "BEFORE": "brown",
    "CLOUD": "magenta",
}
_LIST_HEIGHT = 3.5
_LIST_CHARACTERS = 120


def write_change_drawing(diff: Diff, path: Path) -> None:
    is_ours = path.is_file() and REPORT_AUTHOR.encode() in path.read_bytes()[:1000]
    if path.exists() and not is_ours:
        raise already_exists(path)
    write_new_files(path.parent, encode_drawing(change_drawing(diff), path.name).files, overwrite=is_ours)


def change_drawing(diff: Diff) -> Drawing:
    builder = DrawingBuilder(sheet=diff.new.sheet, title_record=diff.new.title_record)
    builder.drawing.header = builder.drawing.header._replace(author=REPORT_AUTHOR, version="3.0")
    for role in _COLOURS:
        builder.layer(f"DIFF-{role}")
    _copy_side(
        builder,
        diff,
        diff.new,
        {e: change for change in diff.changes if change.kind != "layer" for e in change.new_elements},
        is_new=True,
    )
    _copy_side(
        builder,
        diff,
        diff.old,
        {e: change for change in diff.changes if change.kind != "layer" for e in change.old_elements},
        is_new=False,
    )
    style = {"layer": "DIFF-CLOUD", "colour": _COLOURS["CLOUD"]}
    for cloud in change_view(diff)[0].clouds:
        builder.add(
            "polyline",
            points=[
                *dict.fromkeys(map(tuple, scallops(cloud.box, 4).round(3).tolist())),
                tuple(np.round(cloud.box[:2], 3)),
            ],
            **style,
        )
        builder.text(cloud.label, (cloud.box[0], cloud.box[3] + 1), 5, anchor=3, **style)
    # What has no shape of its own is listed under the sheet.
    shapeless = (change for change in diff.changes if change.kind in ("layer", "sfig_locate") or not change.bbox)
    lines = [verdict_text(diff), *option_facts(diff.options)[0][1].split(" / "), *map(str, diff.problems)]
    for index, line in enumerate(
        [*lines, *(f"{RESULT_WORDS[change.result]} {describe(change, diff)}" for change in shapeless)]
    ):
        builder.text(line[:_LIST_CHARACTERS], (0, -2 * _LIST_HEIGHT * (index + 1)), _LIST_HEIGHT, **style)
    return builder.build()


def _copy_side(
    builder: DrawingBuilder, diff: Diff, drawing: Drawing, changes: dict[int, Change], *, is_new: bool
) -> None:
    """All of the new drawing; of the old one, what was removed or changed, and the figures that hold it."""
    structure = structure_of(drawing)
    elements = np.flatnonzero(logical_elements(drawing))
    members: dict[int, list[int]] = {}
    for index, home in zip(elements.tolist(), structure.homes[drawing.containers[elements]].tolist(), strict=True):
        members.setdefault(home, []).append(index)
    written: dict[str, tuple[str, int]] = {}
    for home in [*filter(None, structure.inner_first), 0]:
        figure = drawing.figures[home]
        kept = [
            drawing.element(e)
            for e in members.get(home, ())
            if is_new or e in changes or drawing.locate(e)[0].kind.name == "sfig_locate"
        ]
        kept = [element for element in kept if element.kind != "sfig_locate" or element["name"] in written]
        if not kept or not structure.occurrences[home]:
            continue
        name = f"{'NEW' if is_new else 'OLD'}{home}-{figure.name}"[:100]
        with (
            builder.figure(name, FigureKind.PART if figure.kind == FigureKind.GROUP else figure.kind)
            if home
            else nullcontext()
        ):
            for element in kept:
                _copy_element(builder, diff, element, changes.get(element.index), written, is_new=is_new)
        if home:
            written[figure.name] = name, figure.kind


def _copy_element(
    builder: DrawingBuilder,
    diff: Diff,
    element: Element,
    change: Change | None,
    figures: dict[str, tuple[str, int]],
    *,
    is_new: bool,
) -> None:
    role = (
        "UNCHANGED" if not change else "BEFORE" if change.result == "changed" and not is_new else change.result.upper()
    )
    colour = _COLOURS[role]
    values: dict[str, Any] = {"layer": f"DIFF-{role}", "colour": colour, "colour_flag": 1}
    values["patterns"] = tuple(pattern._replace(colour=colour) for pattern in element.values.get("patterns", ()))
    if element.kind == "sfig_locate":
        values |= {"name": figures[element["name"]][0], "layer": values["layer"] if change else ""}
    can_be_tagged = element.kind != "sfig_locate" or figures[element["name"]][1] == FigureKind.PART
    with (
        builder.tagged("ATRF", figure=_attributes(change, diff, element)) if change and can_be_tagged else nullcontext()
    ):
        builder.copy(element, **{name: value for name, value in values.items() if name in element.values})


def _attributes(change: Change, diff: Diff, element: Element) -> Attribute:
    said = [
        (tr("result", "区分"), str(RESULT_WORDS[change.result])),
        (tr("what", "内容"), describe(change, diff)),
        (tr("layer", "レイヤ"), element["layer"]),
    ]
    said += [(tr("detail", "詳細"), line) for line in details(change)]
    values = tuple(Attribute("Attr", name, printable(value), (("type", "STR"),)) for name, value in said)
    about = (("designedBy", "sxfvault"), ("version", "1.0"))
    return Attribute(
        "Figure", tr("change", "変更"), children=(Attribute("AttributeSet", tr("change", "変更"), "", about, values),)
    )
