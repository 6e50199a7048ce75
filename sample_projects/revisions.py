"""The sample's files. `python -m sxfvault.sample_projects.revisions` writes them into `road_job/`."""

from __future__ import annotations

from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path

from sxfvault.files import write_new_files
from sxfvault.formats.saving import encode_drawing

from .road import Design, draw

DRAFT = Design()
DESIGNED = replace(DRAFT, drawn_on=date(2026, 5, 22), subbase=250, has_weep_hole=True, post_steel="STK490")
ORDERED = replace(DESIGNED, party="C")

REVISIONS = {"D0SS0010.SFC": DRAFT, "D0SS0011.SFC": DESIGNED, "D0SS001Z.P21": DESIGNED, "C0SS0010.SFC": ORDERED}


def files_of(name: str) -> dict[str, bytes]:
    design = REVISIONS[name]
    return encode_drawing(draw(design), name, datetime.combine(design.drawn_on, time(10))).files


def all_files() -> dict[str, bytes]:
    return {file: data for name in REVISIONS for file, data in files_of(name).items()}


if __name__ == "__main__":
    write_new_files(Path(__file__).parent / "road_job", all_files(), overwrite=True)
