"""Plays the road job through a fresh vault."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import NamedTuple

from sxfvault.diff.compare import compare
from sxfvault.errors import SxfError
from sxfvault.files import write_new_files
from sxfvault.language import Phrase, tr
from sxfvault.reports.changes import write_change_report
from sxfvault.vault.opening import open_repository
from sxfvault.vault.repository import Repository
from sxfvault.vault.scan import scan

from .revisions import files_of


class Outcome(NamedTuple):
    repository: Repository
    drawing: str
    reports: list[Path]


def fresh_folder(parent: Path) -> Path:
    names = (f"sxfvault-demo-{number}" if number > 1 else "sxfvault-demo" for number in count(1))
    return next(parent / name for name in names if not (parent / name).exists())


def play(folder: Path, tell: Callable[[str], None]) -> Outcome:
    if folder.exists() and any(folder.iterdir()):
        cause = Phrase("The folder is not empty.", "フォルダが空ではありません。")
        raise SxfError(
            cause, Phrase("Name a new folder for the demo.", "デモ用に新しいフォルダを指定してください。"), str(folder)
        )
    folder.mkdir(parents=True, exist_ok=True)
    repository = open_repository(folder, create=True, person="受注者")
    for name, what in (
        ("D0SS0010.SFC", tr("the first draft", "設計の初稿")),
        (
            "D0SS0011.SFC",
            tr(
                "a thicker subbase, a weep hole, and another steel in an attribute",
                "路盤厚の変更、水抜きの追加、属性の材質変更",
            ),
        ),
        ("D0SS001Z.P21", tr("the same drawing, delivered as P21", "同じ図面を P21 で納品")),
        ("C0SS0010.SFC", tr("ordered for construction, with a layer renamed", "発注図としてレイヤ名を変更")),
    ):
        write_new_files(folder, files_of(name))
        scan(repository)
        tell(f"{name}: {what}")
    report = folder / "reports" / "changes.html"
    write_change_report(compare(repository.revision("D0SS0010@1"), repository.revision("D0SS0010@4")), report)
    return Outcome(repository, "D0SS0010", [report])
