"""What a drawing holds."""

from __future__ import annotations

from typing import Any

from sxfvault.geometry.title_block import title_block
from sxfvault.identity.digest import logical_digest
from sxfvault.model.attribution import attributed_elements, attribution_of
from sxfvault.model.drawing import Drawing


def info(drawing: Drawing) -> dict[str, Any]:
    background = attribution_of(drawing).background
    return {
        "format": drawing.header.format,
        "version": drawing.header.version,
        "digest": logical_digest(drawing),
        "counts": drawing.counts(),
        "warnings": list(map(str, drawing.problems + drawing.warnings)),
        "problems": list(map(str, drawing.problems)),
        "title_block": title_block(drawing),
        "sheet": {"name": drawing.sheet.name, "width": drawing.sheet.width, "height": drawing.sheet.height},
        "background": background and list(background.rgb),
        "layers": [{"name": layer.name, "visible": layer.visible} for layer in drawing.layers.values()],
        "attributed_elements": len(attributed_elements(drawing)),
        "rasters": [raster.name for raster in drawing.rasters.values()],
        "header": drawing.header._asdict(),
    }
