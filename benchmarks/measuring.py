"""Runs a command, and measures it together with the processes that it starts."""

from __future__ import annotations

import contextlib
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import psutil

SXFVAULT = (sys.executable, "-m", "sxfvault")

_SAMPLE_SECONDS = 0.005
_ENOUGH_SECONDS = 15


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s" + f", {self.megabytes:,.0f} MB" * (self.megabytes > 0)


def _sample(process: psutil.Process, peaks: list[int], stop: threading.Event) -> None:
    family = [process]
    while not stop.wait(_SAMPLE_SECONDS):
        with contextlib.suppress(psutil.Error):
            if len(peaks) % 10 == 0:
                family = [process, *process.children(recursive=True)]
            peaks.append(0)
            peaks[-1] = sum(member.memory_info().rss for member in family)


def run(command: Sequence[object], *, with_memory: bool = True, codes: Sequence[int] = (0, 1)) -> Measured:
    peaks, stop = [0], threading.Event()
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.STDOUT)
        if with_memory:
            threading.Thread(target=_sample, args=(psutil.Process(process.pid), peaks, stop), daemon=True).start()
        code = process.wait()
        seconds = time.perf_counter() - start
        stop.set()
        output.seek(0)
        text = output.read().decode(errors="replace")
    if code not in codes or "Traceback" in text:
        raise RuntimeError(f"{command} ended with {code}: {text[-500:]}")
    return Measured(seconds, max(peaks) / 1e6, text)


def measure(command: Sequence[object], prepare: Callable[[], object] = lambda: None) -> Measured:
    """Memory from a first run. Sampling it takes a core's time, so the time is the median of three more, if short."""
    prepare()
    first, times = run(command), []
    for _ in range(3 if first.seconds < _ENOUGH_SECONDS else 0):
        prepare()
        times.append(run(command, with_memory=False).seconds)
    return first._replace(seconds=statistics.median(times or [first.seconds]))
