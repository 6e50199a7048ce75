"""Run by `dev.py install` in a clean environment: uses each thing that must be in the package besides code."""

import os
import subprocess
import sys
import time
from pathlib import Path

os.environ.update(QT_QPA_PLATFORM="offscreen", SXFVAULT_HOME=str(Path("home").resolve()))
tools = Path(sys.executable).parent
# As on a Japanese Windows console.
console = os.environ | {"PYTHONIOENCODING": "cp932", "SXFVAULT_LANG": "ja"}
for arguments in (["demo", "見本"], ["-C", "見本", "audit", "verify"], ["-C", "見本", "check", "C0SS0012@6"]):
    done = subprocess.run([tools / "sxfvault", *arguments], env=console, capture_output=True, encoding="cp932")
    assert done.returncode in (0, int("check" in arguments)) and not done.stdout.isascii(), done
assert Path("見本/reports/changes.html").exists() and list(tools.glob("sxfvault-gui*"))

from sxfvault.ui.app import Desktop, application  # noqa: E402 - after the environment is set

program, desktop, deadline = application(), Desktop(), time.monotonic() + 60
desktop.open([Path("見本").resolve()])
while not desktop.window.stage.canvas.has_picture:
    assert time.monotonic() < deadline, desktop.window.banner.message.text()
    program.processEvents()
    time.sleep(0.01)
desktop.window.quit()
print("The installed package plays the demo and opens the desktop program.")
