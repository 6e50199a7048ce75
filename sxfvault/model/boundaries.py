"""Between tables of curves and the segments of hatch boundaries."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from sxfvault.model.kinds import KINDS, STYLE
from sxfvault.model.symbols import Segment
from sxfvault.model.table import Table


def segments_of(table: Table) -> Iterator[Segment]:
    offsets, points = table.offsets.tolist(), [(x, y) for x, y in table.points.tolist()]
    for row, values in enumerate(table.values[:, len(STYLE) :].tolist()):
        yield Segment(table.kind.name, tuple(values), tuple(points[offsets[row] : offsets[row + 1]]))


def table_of(segments: Sequence[Segment]) -> Table:
    """The segments must be of one kind."""
    table = Table.blank(KINDS[segments[0].kind], len(segments))
    table.values[:, len(STYLE) :] = [segment.values for segment in segments]
    table.points = np.array([point for segment in segments for point in segment.points], float).reshape(-1, 2)
    return table
