"""The list of commands."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from sxfvault import __version__
from sxfvault.cli import (
    approvals,
    audit,
    baselines,
    checking,
    comparing,
    corrections,
    demo,
    exchange,
    files,
    gui,
    history,
    ingesting,
    redlines,
    upkeep,
)
from sxfvault.cli.context import Context
from sxfvault.language import tr

app = typer.Typer(
    help=tr("Version and identity management for SXF drawings.", "SXF 図面の版と同一性を管理します。"),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)


class Language(StrEnum):
    en = "en"
    ja = "ja"


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"sxfvault {__version__}")
        raise typer.Exit


@app.callback()
def _global_options(
    invocation: typer.Context,
    project: Annotated[
        Path | None, typer.Option("-C", metavar="DIR", help=tr("The project folder.", "プロジェクトフォルダ。"))
    ] = None,
    vault: Annotated[
        Path | None, typer.Option(metavar="DIR", help=tr("Keep the vault here instead.", "保管庫の場所を指定します。"))
    ] = None,
    by: Annotated[str | None, typer.Option(metavar="NAME", help=tr("The person to record.", "記録する氏名。"))] = None,
    lang: Annotated[
        Language | None, typer.Option(case_sensitive=False, help=tr("Language of messages.", "表示する言語。"))
    ] = None,
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_print_version,
            is_eager=True,
            help=tr("Print the version.", "バージョンを表示します。"),
        ),
    ] = False,
) -> None:
    invocation.obj = Context(project, vault, by, lang is not None)


for module in (demo, gui, ingesting, history, comparing, checking, files, corrections, approvals, exchange, upkeep):
    app.add_typer(module.commands)
app.add_typer(redlines.commands, name="redline")
app.add_typer(baselines.commands, name="baseline")
app.add_typer(audit.commands, name="audit")
