"""Opens a drawing in the real window, then pans and zooms with pauses, so that some frames meet a refinement."""

from __future__ import annotations

import json
import os
import statistics
import sys
import time
from pathlib import Path

from PySide6.QtCore import QEventLoop, QPointF, QTimer
from sxfvault.ui.app import Desktop, application


def _rest(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def main(file: Path) -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    program, desktop = application(), Desktop()
    desktop.window.resize(1920, 1080)
    desktop.open([file])
    canvas, frames = desktop.window.stage.canvas, []
    while not canvas.has_picture:
        _rest(5)
    first = time.time()
    for step in range(300):
        _rest(100 if step % 30 == 0 else 8)
        began = time.perf_counter()
        if step % 60 < 30:
            canvas.zoom(1.04 if step < 180 else 1 / 1.04)
        else:
            canvas.pan(QPointF(7, 3))
        program.processEvents()
        frames.append(1000 * (time.perf_counter() - began))
    desktop.window.quit()
    print(json.dumps({"first": first, "median": statistics.median(frames), "slowest": max(frames)}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
