"""Runs sxfvault from a checkout, in a `.venv` that it makes and fills. It needs only the standard library.

python dev.py demo [DIR]      play the sample project
python dev.py run ARGS        run any sxfvault command
python dev.py test [ARGS]     run the tests
python dev.py lint            run ruff, mypy and import-linter
python dev.py bench [ARGS]    run the benchmarks
python dev.py install [git]   try a fresh wheel, or the last commit, in a clean environment
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
TOOLS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(TOOLS / "python")


def install(extras: str) -> None:
    """Installs again only when `pyproject.toml` or the checkout's place has changed."""
    stamp = VENV / f"installed{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing into .venv; this takes a minute the first time.", flush=True)
    if not TOOLS.exists():
        venv.create(VENV, with_pip=True)
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".{extras}"], cwd=ROOT):
        sys.exit("The installation failed; pip's message above says why.")
    stamp.write_text(wanted)


def try_installing(*, from_git: bool) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        folder, source = Path(scratch), f"git+{ROOT.as_uri()}"
        if not from_git:
            # By way of a source archive, so that nothing left in `build/` can slip in.
            subprocess.run([PYTHON, "-m", "build", "--outdir", folder, ROOT], check=True, stdout=subprocess.DEVNULL)
            source = str(next(folder.glob("*.whl")))
        venv.create(folder / "clean", with_pip=True)
        python = folder / "clean" / TOOLS.name / "python"
        subprocess.run([python, "-m", "pip", "install", "--quiet", "--no-compile", source], check=True)
        return subprocess.call([python, ROOT / ".ci" / "installed.py"], cwd=folder)


def main(command: str = "", *arguments: str) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - the first thing that an old Python must hear
        sys.exit("sxfvault needs Python 3.11 or newer.")
    if command in ("demo", "run"):
        install("")
        return subprocess.call([PYTHON, "-m", "sxfvault", *["demo"] * (command == "demo"), *arguments])
    if command == "install":
        install("[dev]")
        return try_installing(from_git="git" in arguments)
    steps = {
        "test": [[PYTHON, "-m", "pytest", "-n", "auto", *arguments]],
        "bench": [[PYTHON, "-m", "benchmarks", *arguments]],
        "lint": [
            [PYTHON, "-m", "ruff", "check"],
            [PYTHON, "-m", "ruff", "format", "--check"],
            [PYTHON, "-m", "mypy"],
            [str(TOOLS / "lint-imports")],
        ],
    }
    if command not in steps:
        print(__doc__)
        return 2
    install("[dev]")
    if command == "test":  # many tests start the program, which would otherwise compile itself each time
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    return max(abs(subprocess.call(step, cwd=ROOT)) for step in steps[command])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
