"""The changes of a diff, found by place and by element."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from sxfvault.diff.values import Change, Diff
from sxfvault.geometry.placements import placements_of
from sxfvault.geometry.scene import touching
from sxfvault.geometry.shapes import Shapes, shapes_of
from sxfvault.model.drawing import FigureKind
from sxfvault.model.kinds import ELEMENT_KINDS, MEASURE_ROLES, Role
from sxfvault.model.structure import structure_of
from sxfvault.redline.targets import Target

_SAME_LINE = 0.02  # mm
_TEXT_PARAMETERS = {"text", "box_width", "height", "font", "gap", "slant", "anchor", "text_x", "text_y"}


class Site:
    def __init__(self, diff: Diff) -> None:
        self.diff, self.base, self.revised = diff, shapes_of(diff.old), shapes_of(diff.new)
        self.changes = [change for change in diff.changes if change.kind in (*ELEMENT_KINDS, "composite_curve_org")]
        self._by_old: dict[int, list[Change]] = defaultdict(list)
        for change in self.changes:
            for element in change.old_elements:
                self._by_old[element].append(change)
        self._boxes = np.array([change.bbox or [np.nan] * 4 for change in self.changes], float).reshape(-1, 4)

    def of_spot(self, spot: int, region: BaseGeometry) -> list[Change]:
        """Its own changes, and those of the part, or wholly marked partial drawing, that takes it along."""
        placements, drawing = placements_of(self.base.drawing), self.base.drawing
        found, row = list(self._by_old.get(self.base.element(spot), ())), int(self.base.scene.placements[spot])
        while row:
            is_part = drawing.figures[int(structure_of(drawing).homes[placements.figures[row]])].kind == FigureKind.PART
            for change in self._by_old.get(int(placements.elements[row]), ()):
                boxes = [shapely.box(*box) for box in change.old_places]
                if (
                    is_part
                    or change.result == "removed"
                    or any(region.intersection(box).area > 0.5 * box.area for box in boxes)
                ):
                    found.append(change)
            row = int(placements.parents[row])
        return found

    def of_marked(self, target: Target) -> list[Change]:
        return distinct([change for spot in target.marked for change in self.of_spot(spot, target.region)])

    def at(self, target: Target) -> list[Change]:
        """Changes to the marked elements, additions there, and edits there of crossing elements."""
        touched = {self.base.element(spot) for spot in target.touched}
        near = (self.changes[index] for index in np.flatnonzero(touching(self._boxes, target.region.bounds)).tolist())
        others = [
            c
            for c in near
            if (c.result == "added" or touched.intersection(c.old_elements)) and self._lies_in(c, target.region)
        ]
        return distinct(self.of_marked(target) + others)

    def _lies_in(self, change: Change, region: BaseGeometry) -> bool:
        if change.kind == "sfig_locate":
            return any(region.intersects(shapely.box(*box).centroid) for box in change.new_places)
        sides = ((self.base, change.old_elements), (self.revised, change.new_elements))
        names = {parameter.name for parameter in change.parameters}
        if names and names <= _TEXT_PARAMETERS:
            return any(
                shapes.text_box(spot).intersects(region)
                for shapes, elements in sides
                for spot in _spots(shapes, elements)
            )
        old, new = (
            shapely.union_all(
                [
                    piece.intersection(region).buffer(_SAME_LINE / 10)
                    for spot in _spots(shapes, elements)
                    for piece in shapes.pieces(spot)
                ]
            )
            for shapes, elements in sides
        )
        if change.result == "changed" and is_reshaped(change):
            return not (old.buffer(_SAME_LINE).contains(new) and new.buffer(_SAME_LINE).contains(old))
        if change.result == "added" and new.is_empty and ELEMENT_KINDS[change.kind].is_hatch:
            return any(
                self.revised.lines(spot).convex_hull.intersects(region)
                for spot in _spots(self.revised, change.new_elements)
            )
        return not (old.is_empty and new.is_empty)


def _spots(shapes: Shapes, elements: tuple[int, ...]) -> list[int]:
    return [spot for element in elements for spot in shapes.spots_of(element)]


def role_of(change: Change, name: str) -> Role | None:
    kind = ELEMENT_KINDS.get(change.kind)
    return kind.parameters[kind.column[name]].role if kind else None


def is_reshaped(change: Change) -> bool:
    return any(
        role_of(change, p.name) in (*MEASURE_ROLES, Role.XS, Role.YS, Role.OUTER, Role.HOLES) for p in change.parameters
    )


def distinct(changes: list[Change]) -> list[Change]:
    return list({id(change): change for change in changes}.values())
