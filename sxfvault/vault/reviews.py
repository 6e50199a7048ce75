"""Keep each red-line's links and verdicts up to date, whatever order the files arrive in."""

from __future__ import annotations

import posixpath

from sqlalchemy import Connection, select

from sxfvault.language import Phrase
from sxfvault.model.naming import stem_of
from sxfvault.model.redline_names import marked_drawing
from sxfvault.vault import journal
from sxfvault.vault.approvals import approvals_of
from sxfvault.vault.history import History, drawings_named, find_revisions, history_of
from sxfvault.vault.originals import sha256
from sxfvault.vault.redlines import RedlineVersion, redline_versions
from sxfvault.vault.repository import Repository
from sxfvault.vault.schema import reviews, revisions


def _marked_history(db: Connection, version: RedlineVersion) -> History | None:
    if stated := find_revisions(db, revisions.c.content == version.facts.get("base", "")):
        return history_of(db, stated[-1].id)
    name = marked_drawing(version.path) or ""
    found = drawings_named(db, posixpath.join(posixpath.dirname(version.path), name)) if name else []
    return found[0] if len(found) == 1 else None


def _inputs(db: Connection, history: History | None, marks: list[list[RedlineVersion]]) -> str:
    """All that the results for one drawing depend on."""
    known = (
        [(r.id, r.content, r.parent, r.superseded) for r in history.revisions]
        + sorted({name[:2] for name in history.paths})
        if history
        else None
    )
    approved = [revision.id for revision in approvals_of(db, history).approved] if history else None
    return sha256(repr((known, approved, [versions[-1].id for versions in marks])).encode())


def stale_reviews(db: Connection) -> list[tuple[History | None, list[list[RedlineVersion]], str]]:
    by_drawing: dict[str, tuple[History | None, list[list[RedlineVersion]]]] = {}
    for name, versions in redline_versions(db).items():
        history = _marked_history(db, versions[-1])
        by_drawing.setdefault(history.id if history else name, (history, []))[1].append(versions)
    noted = {row.name: row.inputs for row in db.execute(select(reviews.c.name, reviews.c.inputs))}
    with_inputs = ((history, marks, _inputs(db, history, marks)) for history, marks in by_drawing.values())
    return [group for group in with_inputs if any(noted.get(versions[-1].name) != group[2] for versions in group[1])]


def refresh_reviews(repository: Repository) -> None:
    with repository.reading() as db:
        head = journal.head(db)[1]
        if head == repository.reviewed_at or not stale_reviews(db):
            repository.reviewed_at = head
            return
    from sxfvault.vault.reviewing import review_drawing

    with repository.writing() as db:
        for history, marks, inputs in stale_reviews(db):
            results = review_drawing(repository, db, history, marks) if history else [_without_drawing(marks[0][-1])]
            for versions, result in zip(marks, results, strict=True):
                repository.record(
                    db, "review", name=versions[-1].name, inputs=inputs, result=result | {"path": versions[-1].path}
                )


def _without_drawing(version: RedlineVersion) -> dict[str, object]:
    name = stem_of(marked_drawing(version.path) or "")
    problem = Phrase(
        f"This red-line has no drawing: none, or more than one, is named {name}. Put the drawing in the same folder.",
        f"この朱書きの対象図面 {name} がないか、複数あります。図面を同じフォルダに置いてください。",
    )
    return {"base": None, "problem": problem}
