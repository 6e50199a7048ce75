"""Whether the changes at a mark do what its wording says."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import shapely

from sxfvault.diff.values import AttributeChange, Change, ParameterChange
from sxfvault.diff.wording import length_of, value_text
from sxfvault.language import Phrase, in_both_languages
from sxfvault.model.kinds import ELEMENT_KINDS, LENGTH_ROLES, Role
from sxfvault.model.naming import folded
from sxfvault.redline.instructions import Instruction
from sxfvault.redline.site import Site, distinct, role_of
from sxfvault.redline.targets import (
    Target,
    attribute_values,
    find_target,
    has_value,
    is_attribute_named,
    kinds_named,
    likeliest_values,
)
from sxfvault.redline.values import (
    holds,
    is_replaced,
    is_same,
    is_set_to,
    measures,
    single_number,
    slips_a_unit,
    tokens,
)
from sxfvault.redline.wording import Demand

Status = Literal["done", "wrong", "changed", "untouched"]

_POSITIONS = (Role.X, Role.Y, Role.XS, Role.YS)
# Words that say what a value is, without naming an attribute or the old value.
_VALUE_WORD = re.compile(
    r"寸法|値|文字|文言|表記|記載|注記|数量|.*(?:寸法|値|幅員?|[高厚長深]さ?|間隔|ピッチ|径|勾配|角度)|鉄筋|"
    r"DIM(?:ENSION)?|VALUE|TEXT|NOTE|QUANTITY|WIDTH|HEIGHT|THICKNESS|LENGTH|DEPTH|SPACING|ANGLE|REBAR"
)
_VISIBLE_MOVE = 0.1  # mm on paper
_UNCHECKED = Phrase(
    "The wording cannot be checked; a person must look.", "文言を機械的に確認できません。目視で確認してください。"
)
_PARTLY = Phrase(
    "Only some of the marked elements were changed as instructed.", "指示どおりに直されたのは対象の一部だけです。"
)
_OTHERWISE = Phrase(
    "The marked element changed, but not as instructed.", "対象は変更されていますが、指示と異なります。"
)
_BESIDE = Phrase(
    "The marked element is as it was, but something else changed at the mark.",
    "対象は元のままですが、その位置でほかの変更があります。",
)
_WHICH = Phrase(
    "The mark could mean more than one element; a person must look.",
    "指示の対象を一つに特定できません。目視で確認してください。",
)
_AS_TOLD = Phrase("As instructed.", "指示どおりです。")


class Verdict(NamedTuple):
    status: Status
    reason: Phrase
    changes: list[Change]
    # For a change that did more than it was told to: the rest of it.
    surplus: tuple[Change, ...] = ()


class _Outcome(NamedTuple):
    """Of one change against one demand. `is_right` is None where it cannot be told."""

    is_right: bool | None
    parameters: Callable[[ParameterChange], bool] = lambda _: True  # those that the demand accounts for
    attributes: Callable[[AttributeChange], bool] = lambda _: True


def judge(instruction: Instruction, site: Site) -> Verdict:
    verdicts = [_judge(instruction, demand, site) for demand in instruction.demands] or [
        _judge(instruction, None, site)
    ]
    if len(verdicts) == 1:
        return verdicts[0]
    statuses = {verdict.status for verdict in verdicts}
    changes = distinct([change for verdict in verdicts for change in verdict.changes])
    if statuses == {"done"} or statuses == {"untouched"}:
        return verdicts[0]._replace(
            changes=changes, surplus=tuple(extra for verdict in verdicts for extra in verdict.surplus)
        )
    is_wrong = bool(statuses & {"wrong", "untouched"})
    return Verdict("wrong" if is_wrong else "changed", _PARTLY if is_wrong else _UNCHECKED, changes)


def _judge(instruction: Instruction, demand: Demand | None, site: Site) -> Verdict:
    target = find_target(instruction, demand, site.base)
    changes = site.at(target)
    drawing = site.base.drawing
    holders = [
        spot
        for spot in target.marked
        if demand and demand.action != "add" and has_value(drawing, site.base.element(spot), demand)
    ]
    if holders:
        # The wording says which text is meant, so a neighbour in the same ring is not.
        meant = set(map(id, site.of_marked(replace(target, marked=holders))))
        changes = [change for change in changes if id(change) in meant or change.result == "added" or not change.text]
    if not changes:
        return Verdict("untouched", Phrase("Nothing changed at the mark.", "指示の位置に変更がありません。"), [])
    if demand is None:
        return Verdict("changed", _UNCHECKED, changes)
    if demand.action == "add":
        return _judge_addition(demand, changes, target)
    if demand.action == "replace" and not holders:
        target.is_either = True
        if not demand.old and _is_about_text(demand):
            holders = likeliest_values(target, demand.new, site.base)
    check = {"replace": _replacement, "delete": _deletion, "move": _move}[demand.action]
    verdict = _judge_each(
        replace(target, marked=holders or target.marked),
        changes,
        site,
        lambda change: check(demand, change, site),
        demand,
    )
    if verdict.status == "done" and target.is_either:
        are_several = (
            len({tuple(site.base.scene.boxes[spot].round(2)) for spot in holders or target.marked}) > 1
            if demand.action == "delete"
            else demand.action == "replace" and not demand.old and len(set(map(site.base.text, holders))) > 1
        )
        if are_several:
            return Verdict("changed", _WHICH, verdict.changes)
    # In 「適切に修正」 the word before に is no value, so nothing can be wrong by it.
    is_vague = demand.action == "replace" and not demand.old and not any(map(str.isdigit, demand.new))
    return Verdict("changed", _UNCHECKED, verdict.changes) if is_vague and verdict.status == "wrong" else verdict


def _judge_each(
    target: Target, changes: list[Change], site: Site, check: Callable[[Change], _Outcome], demand: Demand
) -> Verdict:
    own = site.of_marked(target)
    outcomes = {id(change): check(change) for change in own}
    right = [change for change in own if outcomes[id(change)].is_right]
    if not own or (not right and demand.action == "replace"):
        if retyped := _retyped(demand, own, changes, site):
            return retyped
        if not own:
            return Verdict(
                "wrong" if demand.action == "replace" and not _holds_new(demand, changes) else "changed",
                _BESIDE,
                changes,
            )
    is_met = [
        any(outcomes[id(change)].is_right for change in site.of_spot(spot, target.region)) for spot in target.marked
    ]
    if all(is_met) or (target.is_either and any(is_met)):
        surplus = (_surplus(change, outcomes[id(change)]) for change in right)
        places = max(len(change.new_places or change.old_places) for change in right)
        elsewhere = Phrase(
            f"As instructed; the part is placed {places} times, and all changed.",
            f"指示どおりです。この部品の配置 {places} か所すべてが変わっています。",
        )
        return Verdict("done", elsewhere if places > 1 else _AS_TOLD, right, tuple(filter(None, surplus)))
    if any(outcome.is_right is False for outcome in outcomes.values()):
        return Verdict("wrong", _OTHERWISE, own)
    return Verdict("changed", _PARTLY if right else _UNCHECKED, own)


def _is_about_text(demand: Demand) -> bool:
    return not demand.subject or bool(_VALUE_WORD.fullmatch(folded(demand.subject)))


def _holds_new(demand: Demand, changes: list[Change]) -> bool:
    return any(change.result == "added" and holds(change.text or "", demand.new) for change in changes)


def _retyped(demand: Demand, own: list[Change], changes: list[Change], site: Site) -> Verdict | None:
    """The old text was deleted and the new one drawn afresh, as another kind of element."""
    removed = [change for change in own if change.result == "removed" and change.text]
    added = [change for change in changes if change.result == "added" and change.text]
    if (
        demand.action == "replace"
        and len(removed) == len(own) == len(added) == 1
        and _is_text_right(demand, removed[0].text or "", added[0].text or "")
    ):
        return Verdict("done", _AS_TOLD, removed + added)
    return None


def _surplus(change: Change, outcome: _Outcome) -> Change | None:
    if change.result != "changed":
        return None
    parameters = tuple(parameter for parameter in change.parameters if not outcome.parameters(parameter))
    attributes = tuple(attribute for attribute in change.attributes if not outcome.attributes(attribute))
    is_moved = any(role_of(change, parameter.name) in _POSITIONS for parameter in parameters)
    return (
        replace(change, parameters=parameters, attributes=attributes, offset=change.offset if is_moved else None)
        if parameters or attributes
        else None
    )


def _is_text_right(demand: Demand, before: str, after: str) -> bool | None:
    is_right = _has_new_value(demand, before, after)
    if is_right and slips_a_unit(before, after, demand.new):
        return False
    # The word before 「900→950」 may be what the value is, or a reservation.
    is_known = _is_about_text(demand) or kinds_named(demand.subject) or holds(before, demand.subject)
    return None if is_right and not is_known else is_right


def _has_new_value(demand: Demand, before: str, after: str) -> bool | None:
    old = demand.old or (demand.subject if holds(before, demand.subject) else "")
    if old and holds(before, old):
        # In 「鉄筋をD16に」 the subject stays and the value beside it changes.
        return is_replaced(before, after, old, demand.new) or (
            not demand.old and holds(after, old) and is_set_to(before, after, demand.new)
        )
    is_set = is_set_to(before, after, demand.new)
    is_understood = not demand.old and _is_about_text(demand)
    return is_set if is_understood or (demand.old and not is_set) else None


def _replacement(demand: Demand, change: Change, site: Site) -> _Outcome:
    if change.result != "changed":
        return _Outcome(False)
    values = attribute_values(site.diff.old, change.old_elements[0])
    names_attribute = any(is_attribute_named(name, demand.subject) for name, _ in values) or any(
        is_attribute_named(a.path[-1], demand.subject) for a in change.attributes
    )
    text = change.parameter("text")

    asked = demand._replace(subject="") if names_attribute else demand

    def is_asked(attribute: AttributeChange) -> bool:
        if not (
            is_attribute_named(attribute.path[-1], demand.subject) if names_attribute else demand.old or demand.subject
        ):
            return False
        if names_attribute and not demand.old and is_same(tokens(attribute.new or ""), tokens(demand.new)):
            return True
        return bool(_is_text_right(asked, attribute.old or "", attribute.new or ""))

    if text and (not names_attribute or any(map(is_asked, change.attributes))):
        is_right, follows = _is_text_right(asked, text.old or "", text.new or ""), _follows_text(change, site)
        if is_right is not False:
            return _Outcome(
                is_right, lambda p: p.name == "text" or follows(p), lambda a: a[1:3] == text[2:] or is_asked(a)
            )
    if (
        not text
        and any(map(is_asked, change.attributes))
        and (names_attribute or not holds(change.text or "", demand.old or demand.subject))
    ):
        return _Outcome(True, lambda _: False, is_asked)
    if outcome := _parameter_replacement(demand, change, site):
        return outcome
    is_understood = text or names_attribute or demand.old or has_value(site.diff.old, change.old_elements[0], demand)
    return _Outcome(False if is_understood or (change.text and _is_about_text(demand)) else None)


def _is_drawn_to_value(change: Change, site: Site) -> bool:
    """Whether a linear dimension was stretched by as much as its value grew."""
    before, after = site.diff.old.element(change.old_elements[0]), site.diff.new.element(change.new_elements[0])
    old, new = (single_number(side["text"]) for side in (before, after))
    was, now = (math.hypot(side["x2"] - side["x1"], side["y2"] - side["y1"]) for side in (before, after))
    return bool(old and new and math.isclose(now * old.value, was * new.value, rel_tol=0.01))


def _follows_text(change: Change, site: Site) -> Callable[[ParameterChange], bool]:
    """A new value brings a new box. A dimension's points may go with it; a text may be centred again."""
    if change.kind.endswith("_dim") and (change.kind != "linear_dim" or _is_drawn_to_value(change, site)):
        return lambda p: p.name != "height" and role_of(change, p.name) in (*LENGTH_ROLES, Role.ANGLE)
    box = change.parameter("box_width")
    slack = abs(box.new - box.old) + 0.01 if box else 0
    return lambda p: (
        p.name in ("box_width", "gap")
        or (
            (p.name.startswith("text_") or change.kind != "linear_dim")
            and _is_nudged(p, role_of(change, p.name), slack)
        )
    )


def _is_nudged(parameter: ParameterChange, role: Role | None, slack: float) -> bool:
    return (
        role in _POSITIONS
        and np.shape(parameter.old) == np.shape(parameter.new)
        and bool(np.abs(np.subtract(parameter.new, parameter.old)).max() <= slack)
    )


def _parameter_replacement(demand: Demand, change: Change, site: Site) -> _Outcome | None:
    """「色を赤に」, 「半径を50に」, or 「900→950」 on a line that is 900 long."""
    kind = ELEMENT_KINDS.get(change.kind)
    if kind is None:
        return None
    subject = folded(demand.subject).replace("レイヤー", "レイヤ").replace("COLOR", "COLOUR")
    for parameter in kind.parameters:
        if subject in map(folded, parameter.label) and parameter.role is not Role.TEXT:
            changed = change.parameter(parameter.name)
            spellings = in_both_languages(lambda: value_text(parameter, changed.new)) if changed else ()  # noqa: B023
            is_right = any(
                is_set_to("", spelled, demand.new.removesuffix("色")) or is_set_to("", spelled, demand.new)
                for spelled in spellings
            )
            return _Outcome(is_right, lambda p, name=parameter.name: p.name == name, lambda _: False)  # type: ignore[misc]
    if "text" in kind.column:
        return None
    before, after = (
        drawing.element(elements[0]).values
        for drawing, elements in ((site.diff.old, change.old_elements), (site.diff.new, change.new_elements))
    )
    sizes = [(length_of(before), length_of(after))] if change.kind in ("line", "polyline") else []
    sizes += [(factor * before["radius"], factor * after["radius"]) for factor in (1, 2)] if "radius" in before else []
    named = demand.old or demand.subject
    for old, new in sizes:
        if measures(old, named):
            return _Outcome(
                measures(new, demand.new),
                lambda p: role_of(change, p.name) in (*_POSITIONS, Role.LENGTH),
                lambda _: False,
            )
    return None


def _deletion(demand: Demand, change: Change, site: Site) -> _Outcome:
    text = change.parameter("text")
    if text and demand.subject and holds(text.old or "", demand.subject):
        follows = _follows_text(change, site)
        return _Outcome(
            is_replaced(text.old, text.new or "", demand.subject, ""),
            lambda p: p.name == "text" or follows(p),
            lambda a: a[1:3] == text[2:],
        )
    if change.result != "removed":
        return _Outcome(False)
    # 「D13を削除」 asks for less than the whole of 「鉄筋 D13@200」, and 「寸法を削除」 is not met by deleting a line.
    kinds = kinds_named(demand.subject)
    if kinds:
        return _Outcome(change.kind in kinds or None)
    return _Outcome(not demand.subject or is_same(tokens(change.text or ""), tokens(demand.subject)) or None)


def _move(demand: Demand, change: Change, site: Site) -> _Outcome:
    if change.result == "removed":
        # Moved so far that the diff could not follow it?
        return _Outcome(
            None if any(other.result == "added" and other.kind == change.kind for other in site.changes) else False
        )
    if change.offset is None or not change.old_places or not change.new_places:
        is_shifted = any(role_of(change, p.name) in (*_POSITIONS, Role.OUTER) for p in change.parameters)
        return _Outcome(None if is_shifted and change.kind not in ("line", "polyline") else False)
    on_paper = np.subtract(change.new_places[0][:2], change.old_places[0][:2])
    is_right: bool | None = (
        not demand.subject or bool(kinds_named(demand.subject)) or holds(change.text or "", demand.subject) or None
    )
    if demand.direction and on_paper @ demand.direction < (0.999 if demand.distance else 0.8) * np.linalg.norm(
        on_paper
    ):
        is_right = False
    elif demand.distance and not measures(math.hypot(*change.offset), demand.distance):
        is_right = None if measures(float(np.linalg.norm(on_paper)), demand.distance) else False
    elif not demand.distance and np.linalg.norm(on_paper) < _VISIBLE_MOVE:
        is_right = None
    return _Outcome(is_right, lambda p: role_of(change, p.name) in _POSITIONS, lambda _: False)


def _adds_only(change: Change, words: str) -> bool:
    """A new text of just these words, or an old one that gained them and lost nothing."""
    if change.result == "added":
        return is_same(tokens(change.text or ""), tokens(words))
    text = change.parameter("text")
    return bool(text and is_replaced(text.new or "", text.old or "", words, ""))


def _judge_addition(demand: Demand, changes: list[Change], target: Target) -> Verdict:
    added = [change for change in changes if change.result == "added"]
    kinds, words = kinds_named(demand.subject), demand.subject
    if not kinds and (both := re.fullmatch(r"(\D+?)\s*(\d.*)", words)) and kinds_named(both[1]):
        words = both[2]  # 「寸法950を追加」
    if words and not kinds:
        if worded := [change for change in changes if _adds_only(change, words)]:
            around = target.region.envelope
            drawn = [c for c in added if not c.text and c.bbox and around.contains(shapely.box(*c.bbox).envelope)]
            return Verdict("done", _AS_TOLD, worded + drawn)
        return Verdict("changed", _UNCHECKED, added) if added else Verdict("wrong", _OTHERWISE, changes)
    if right := [change for change in added if not kinds or change.kind in kinds]:
        return Verdict("done", _AS_TOLD, right)
    is_extended = any(
        (text := change.parameter("text")) and holds(text.new or "", text.old or "") for change in changes
    )
    return Verdict("changed", _UNCHECKED, changes) if added or is_extended else Verdict("wrong", _OTHERWISE, changes)
