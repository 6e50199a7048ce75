"""Find a text or attribute value in one drawing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sxfvault.formats.encoding import clean_text
from sxfvault.model.attribution import attributed_elements, attributes_of
from sxfvault.model.drawing import Drawing
from sxfvault.model.naming import folded


class Occurrence(NamedTuple):
    element: int | None  # None for the title block record
    id: int
    kind: str
    text: str
    attribute: tuple[str, ...] = ()


def occurrences(drawing: Drawing, query: str) -> Iterator[Occurrence]:
    """Full and half width, and letter case, do not matter."""
    wanted = folded(clean_text(query))
    matching = [
        index for index, symbol in enumerate(drawing.symbols) if isinstance(symbol, str) and wanted in folded(symbol)
    ]
    for name, table in drawing.tables.items():
        for row in np.flatnonzero(np.isin(table["text"], matching)).tolist() if "text" in table.kind.column else ():
            yield Occurrence(drawing.starts[name] + row, int(table.ids[row]), name, drawing.symbols[table["text"][row]])
    yield from (found for found in all_attributes(drawing) if wanted in folded(found.text))
    if record := drawing.title_record:
        yield from (
            Occurrence(None, record.id, "drawing_attribute", text)
            for text in record
            if isinstance(text, str) and wanted in folded(text)
        )


def all_attributes(drawing: Drawing) -> Iterator[Occurrence]:
    for element in attributed_elements(drawing):
        kind = drawing.locate(element)[0].kind.name
        for path, node in (
            pair for tree in attributes_of(drawing, element) for pair in tree.walk() if not pair[1].children
        ):
            yield Occurrence(element, int(drawing.ids[element]), kind, node.value, path)
