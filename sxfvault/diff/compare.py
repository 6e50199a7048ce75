"""Compare two drawings."""

from __future__ import annotations

from fnmatch import fnmatchcase

import numpy as np

from sxfvault import progress
from sxfvault.diff.attributes import AttributeComparison
from sxfvault.diff.elements import PairChanges, one_sided
from sxfvault.diff.figures import FigurePairing
from sxfvault.diff.layers import layer_changes, pair_renamed_layers
from sxfvault.diff.matching import match_exactly, match_rest
from sxfvault.diff.notes import notes_on
from sxfvault.diff.places import locate
from sxfvault.diff.sheet import sheet_changes, unknown_record_changes
from sxfvault.diff.side import Rows, Side
from sxfvault.diff.values import Change, Diff, DiffOptions, Note
from sxfvault.language import Phrase, tr
from sxfvault.model.drawing import Drawing
from sxfvault.model.kinds import ELEMENT_KINDS


def compare(old: Drawing, new: Drawing, options: DiffOptions | None = None) -> Diff:
    options = options or DiffOptions()
    before, after = Side(old, options), Side(new, options)
    renamed = {} if options.ignore_layers else pair_renamed_layers(before, after)
    attributes = AttributeComparison(before, after, ignore_layers=options.ignore_layers)
    figures = FigurePairing(before, after)

    partners = np.full(len(new), -1)
    suspects: list[tuple[Rows, Rows]] = []
    changes: list[Change] = []
    for number, kind in enumerate(ELEMENT_KINDS):
        progress.report(tr("Comparing", "比較中"), number / len(ELEMENT_KINDS))
        olds, news = (side.rows(kind) if kind in side.drawing.tables else None for side in (before, after))
        if olds and news:
            for is_exact in (True, False):
                i, j = match_exactly(olds, news) if is_exact else match_rest(olds, news, options)
                partners[news.elements[j]] = olds.elements[i]
                open_pairs = olds.attributes[i] != news.attributes[j] if is_exact else np.ones(len(i), bool)
                if open_pairs.any():
                    suspects.append((olds.take(i[open_pairs]), news.take(j[open_pairs])))
                olds, news = (
                    olds.take(np.delete(np.arange(len(olds)), i)),
                    news.take(np.delete(np.arange(len(news)), j)),
                )
        changes += one_sided(olds, attributes, added=False) if olds else ()
        changes += one_sided(news, attributes, added=True) if news else ()

    # Links between figures can be judged only once everything is paired.
    attributes.partners = partners
    pairs = PairChanges(attributes, options)
    changes += (change for rows in suspects for change in pairs.of(*rows))
    changes += pairs.outlines.values()
    whole = [
        *sheet_changes(old, new),
        *(() if options.ignore_layers else layer_changes(before, after, renamed)),
        *figures.changes(),
    ]
    whole += [*attributes.file_changes(), *unknown_record_changes(before, after)]

    notes = [*notes_on(old, new, partners), *figures.notes()]
    if count := pairs.within_tolerance:
        notes.append(
            Note(
                "within-tolerance",
                Phrase(
                    f"{count} elements matched only within the tolerance of {options.tolerance:g} mm.",
                    f"{count} 個の要素は許容差 {options.tolerance:g} mm の範囲で一致しました。",
                ),
            )
        )
    total = len(whole) + len(changes)
    whole, changes = ([change for change in found if not _is_excluded(change, options)] for found in (whole, changes))
    if count := total - len(whole) - len(changes):
        notes.append(
            Note(
                "excluded",
                Phrase(
                    f"{count} changes on excluded layers are left out.",
                    f"除外したレイヤの変更 {count} 件は表示していません。",
                ),
            )
        )
    locate(whole + changes, old, new)
    return Diff(old, new, options, whole + sorted(changes, key=_reading_order), notes, partners)


def _is_excluded(change: Change, options: DiffOptions) -> bool:
    """An element that came from a layer that counts, or went to one, still counts."""
    if not options.exclude_layers or change.layer is None:
        return False
    moved = change.parameter("name" if change.kind == "layer" else "layer")
    layers = (moved.old, moved.new) if moved else (change.layer,)
    return all(
        any(fnmatchcase(layer.casefold(), p.casefold()) or layer == p for p in options.exclude_layers)
        for layer in layers
    )


def _reading_order(change: Change) -> tuple[float, float, str, int, int]:
    left, _, _, top = change.bbox or (0, 0, 0, np.inf)
    return -top, left, change.kind, change.old_id or 0, change.new_id or 0
