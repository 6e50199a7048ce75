"""Prints a Markdown row for each measurement."""

from __future__ import annotations

import argparse
import compileall
import os
import tempfile
from pathlib import Path

from benchmarks.cases import CASES, Bench

parser = argparse.ArgumentParser(prog="python dev.py bench", description=__doc__)
parser.add_argument("cases", nargs="*", help=f"some of: {', '.join(CASES)}; all if none is named")
parser.add_argument("--scale", type=int, default=1, help="times the usual size")
parser.add_argument("--zumen", metavar="PYTHON", help="a Python 3.12 that has zumen installed")
parser.add_argument("--ezsxf", action="store_true", help="also time ezsxf reading the same files")
parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the inputs here for the next run")
options = parser.parse_args()
if unknown := set(options.cases) - CASES.keys():
    parser.error(f"no such case: {', '.join(unknown)}")

for package in ("sxfvault", "ui", "migrations"):  # as an installation does
    compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)

with tempfile.TemporaryDirectory() as scratch:
    (folder := Path(options.keep or scratch).resolve() / f"x{options.scale}").mkdir(parents=True, exist_ok=True)
    os.environ.update(SXFVAULT_HOME=str(folder / "home"), SXFVAULT_LANG="en")
    for name in options.cases or CASES:
        for row in CASES[name](Bench(folder, options.scale, options.zumen, options.ezsxf)):
            print("| " + " | ".join(map(str, (*row, "")[:3])) + " |", flush=True)
