"""What each journal entry does to the tables. Nothing else writes them, so replaying the journal checks them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sqlalchemy import Connection, delete, func, insert, or_, select, update

from sxfvault.formats.encoding import name_key
from sxfvault.model.naming import name_family, stem_of
from sxfvault.vault.journal import Entry
from sxfvault.vault.schema import names, revisions, suggestions, unreadable

Fields = dict[str, Any]

# Entries whose files are in the feature store.
WITH_SNAPSHOT = ("ingest", "complete")


def stem_key(name: str) -> str:
    return name_key(stem_of(name))


def apply(db: Connection, entry: Entry) -> None:
    if effect := _EFFECTS.get(entry.action):
        effect(db, entry, entry.fields)


def _split_fields(fields: Fields) -> tuple[Fields, Fields]:
    """Those that have a column in `revisions`, and the rest."""
    return {k: v for k, v in fields.items() if k in revisions.c}, {
        k: v for k, v in fields.items() if k not in revisions.c
    }


def _revision(db: Connection, entry: Entry, fields: Fields) -> None:
    """A received revision brings the time, person and party of its first ingest."""
    columns, facts = _split_fields(fields)
    for other, reason in facts.pop("suggestions", ()):
        db.execute(insert(suggestions).values(revision=fields["id"], other=other, reason=reason))
    number = db.scalar(select(func.count()).where(revisions.c.drawing == fields["drawing"])) or 0
    db.execute(
        insert(revisions).values(
            {"superseded": False} | entry.signed_by | columns | {"seq": entry.seq, "number": number + 1, "facts": facts}
        )
    )
    # A copy that has become a drawing of its own is no longer a name of its source.
    sources = select(revisions.c.id).where(
        revisions.c.id == names.c.revision, revisions.c.drawing != fields["drawing"], revisions.c.path != names.c.path
    )
    if entry.action == "ingest":
        db.execute(delete(names).where(names.c.path == fields["path"], sources.exists()))
    _name(db, entry, {"revision": fields["id"], "path": fields["path"]}, is_here=entry.action == "ingest")


def _name(db: Connection, entry: Entry, fields: Fields, *, is_here: bool = True) -> None:
    if is_here:
        _gone(db, entry, {"paths": [fields["path"]]})
    db.execute(
        insert(names).values(
            seq=entry.seq,
            revision=fields["revision"],
            path=fields["path"],
            stem=stem_key(fields["path"]),
            family=name_family(fields["path"]),
            present=is_here,
        )
    )


def _gone(db: Connection, entry: Entry, fields: Fields) -> None:
    for path in fields["paths"]:
        db.execute(update(names).where(names.c.path == path).values(present=False))


def _amend(db: Connection, entry: Entry, fields: Fields) -> None:
    columns, facts = _split_fields(fields)
    which = revisions.c.id == fields["id"]
    db.execute(
        update(revisions)
        .where(which)
        .values(columns | {"facts": db.execute(select(revisions.c.facts).where(which)).scalar_one() | facts})
    )


def _reassign(db: Connection, entry: Entry, fields: Fields) -> None:
    for assignment in fields["revisions"]:
        _amend(db, entry, assignment)
    if settled := fields.get("settled"):
        db.execute(
            delete(suggestions).where(
                or_(*((suggestions.c.revision == one) & (suggestions.c.other == other) for one, other in settled))
            )
        )


def _keep(db: Connection, entry: Entry, fields: Fields) -> None:
    kept = {name: fields[name] for name in ("path", "sha256", "companions")}
    db.execute(insert(unreadable).values(seq=entry.seq, stem=stem_key(fields["path"]), **kept))


_EFFECTS: dict[str, Callable[[Connection, Entry, Fields], None]] = {
    "ingest": _revision,
    "name": _name,
    "gone": _gone,
    "complete": _amend,
    "keep": _keep,
    "link": _reassign,
    "split": _reassign,
    "apart": _reassign,
    "choose": _reassign,
}
