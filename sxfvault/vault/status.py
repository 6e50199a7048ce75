"""Every drawing, and what needs attention."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sqlalchemy import select

from sxfvault.language import Phrase, tr
from sxfvault.vault.history import History, histories
from sxfvault.vault.repository import Repository
from sxfvault.vault.schema import suggestions
from sxfvault.vault.seen import Problem, stored_problems


class Suggestion(NamedTuple):
    drawing: History
    other: History
    reason: Phrase

    def to_json(self) -> dict[str, str]:
        names = {
            "drawing": self.drawing.name,
            "other": self.other.name,
            "drawing_id": self.drawing.id,
            "other_id": self.other.id,
        }
        return names | {"reason": str(self.reason)}

    def __str__(self) -> str:
        names = (
            (self.drawing.name, self.other.name)
            if self.drawing.name != self.other.name
            else (self.drawing.current.path, self.other.current.path)
        )
        return tr("{} may be the same drawing as {} ({}).", "{} は {} と同じ図面かもしれません（{}）。").format(
            *names, self.reason
        )


@dataclass
class DrawingStatus:
    history: History
    title: dict[str, str]

    @property
    def attention(self) -> list[str]:
        tips = ", ".join(f"@{tip.number}" for tip in self.history.tips)
        return [
            *[tr(f"forked: {tips}", f"分岐あり: {tips}")] * self.history.is_forked,
            *[tr("no file in the folder", "フォルダにファイルなし")] * (not self.history.present_paths),
        ]

    def to_json(self) -> dict[str, Any]:
        history = self.history
        return {
            "id": history.id,
            "name": history.name,
            "names": history.names,
            "revisions": len(history.revisions),
            "current": history.current.number,
            "fork": [tip.number for tip in history.tips] if history.is_forked else [],
            "paths": history.present_paths,
            "deleted": not history.present_paths,
            "title_block": self.title,
        }


@dataclass
class Status:
    drawings: list[DrawingStatus]
    problems: list[Problem]
    suggestions: list[Suggestion] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        return {name: [item.to_json() for item in items] for name, items in vars(self).items()}


def status(repository: Repository) -> Status:
    with repository.reading() as db:
        drawings = sorted(histories(db), key=lambda history: history.name)
        result = Status(
            [DrawingStatus(history, history.current.facts["title"]) for history in drawings], stored_problems(db)
        )
        if suggested := db.execute(select(suggestions)).all():
            owners = {revision.id: history for history in drawings for revision in history.revisions}
            pairs = {(owners[row.revision], owners[row.other]): Phrase(*row.reason) for row in suggested}
            result.suggestions = [Suggestion(*pair, reason) for pair, reason in pairs.items() if pair[0] is not pair[1]]
    return result
