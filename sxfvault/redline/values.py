"""Values as engineers write them: either width, with units and thousands separators."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from sxfvault.model.naming import folded

_MILLIMETRES = {"MM": 1, "CM": 10, "M": 1000, "KM": 1_000_000}
_TOKEN = re.compile(r"(\d{1,3}(?:,\d{3})+(?!\d)(?:\.\d+)?|\d+(?:\.\d+)?)(?:\s*(MM|CM|KM|M)(?![A-Z0-9]))?|(\S)")
_ALIKE = str.maketrans("×ΦØ⌀−―‐度", "XΦΦΦ---°")


class Number(NamedTuple):
    value: float
    unit: str = ""


Token = Number | str


def tokens(text: str) -> list[Token]:
    found = _TOKEN.findall(folded(text).translate(_ALIKE))
    return [Number(float(digits.replace(",", "")), unit) if digits else other for digits, unit, other in found]


def _is_same_token(one: Token, other: Token) -> bool:
    if not (isinstance(one, Number) and isinstance(other, Number)):
        return one == other
    if not one.unit and not other.unit:
        return one.value == other.value
    # A bare number on a drawing is in the other's unit, in millimetres, or in metres.
    units = [(one.unit or bare, other.unit or bare) for bare in (one.unit or other.unit, "MM", "M")]
    return any(math.isclose(one.value * _MILLIMETRES[a], other.value * _MILLIMETRES[b]) for a, b in units)


def is_same(one: list[Token], other: list[Token]) -> bool:
    return len(one) == len(other) and all(map(_is_same_token, one, other))


def _is_letter(token: Token) -> bool:
    return isinstance(token, str) and token.isascii() and token.isalpha() and token != "X"


def places_of(value: list[Token], text: list[Token]) -> Iterator[int]:
    """Where the value stands in the text, and not as the tail of a longer word: D13 is not in SD13."""
    for start in range(len(text) - len(value) + 1) if value else ():
        if is_same(value, text[start : start + len(value)]) and not (
            start and _is_letter(value[0]) and _is_letter(text[start - 1])
        ):
            yield start


def holds(text: str, value: str) -> bool:
    return any(True for _ in places_of(tokens(value), tokens(text)))


def is_replaced(before: str, after: str, old: str, new: str) -> bool:
    """`after` is `before` with the value replaced, in one place or in all, and nothing else touched."""
    text, result, gone, come = map(tokens, (before, after, old, new))
    starts = list(places_of(gone, text))
    everywhere = list(text)
    for start in reversed(starts):
        everywhere[start : start + len(gone)] = come
    # 「200→t=250」 and 「t=200→250」 name the prefix on one side only.
    prefixed = [
        [*text[:start], *gone[:-1], *come, *text[start + len(gone) :]]
        for start in starts
        if len(come) == 1 and _are_numbers(gone[-1], come[0])
    ]
    candidates = [
        everywhere,
        *([*text[:start], *come, *text[start + len(gone) :]] for start in starts),
        *prefixed,
        *[come] * is_same(come[-1:], result[-1:]) * (len(come) == len(text) > 1),
    ]
    return bool(starts) and any(is_same(result, candidate) for candidate in candidates)


def _are_numbers(*found: Token) -> bool:
    return all(isinstance(token, Number) for token in found)


def _shape(value: list[Token]) -> str:
    """D13@200 and SD16@250 are both A0@0."""
    classes = ("0" if isinstance(t, Number) else "A" if _is_letter(t) else "字" if t.isalpha() else t for t in value)
    return re.sub(r"([A字])\1+", r"\1", "".join(classes))


def is_shaped_like(text: str, value: str, *, wholly: bool) -> bool:
    shape, wanted = _shape(tokens(text)), _shape(tokens(value))
    return shape == wanted if wholly else wanted in shape


def _stands_in_for(come: list[Token], gone: list[Token]) -> bool:
    """D16 stands in for D13, but not for D13@200."""
    if not any(map(_are_numbers, gone)) or _shape(gone) == "A0":  # words, or one name such as b3
        return bool(gone)
    parts = iter(_shape(come))
    return bool(gone) and all(part in parts for part in _shape(gone))


def is_set_to(before: str, after: str, new: str) -> bool | None:
    """Whether the text now has this value in place of an old one. None if another could be meant, or more is gone."""
    text, result, come = map(tokens, (before, after, new))
    if is_same(result, come):
        return not text or _stands_in_for(come, text) or None
    for start in places_of(come, result):
        tail = len(result) - start - len(come)
        if (
            is_same(result[:start], text[:start])
            and is_same(result[len(result) - tail :], text[len(text) - tail :])
            and not is_same(text, result)
        ):
            is_one_of_several = len(come) == 1 and _are_numbers(*come) and sum(map(_are_numbers, text)) > 1
            return (not is_one_of_several and _stands_in_for(come, text[start : len(text) - tail])) or None
    return False


def slips_a_unit(before: str, after: str, new: str) -> bool:
    """The digits are those asked for but the size is not: 900mm to 950m for 950, or 900 to 95 for 95cm."""
    was, now, asked = ([t for t in tokens(text) if isinstance(t, Number)] for text in (before, after, new))
    units = {number.unit for number in asked} - {""}
    for old, value in zip(was, now, strict=False) if len(was) == len(now) else ():
        if old.unit != value.unit and not units:
            return True
        if units and not old.unit and not value.unit and old.value and value.value and old != value:
            readings = [n.value * _MILLIMETRES[n.unit] / per for n in asked if n.unit and n.value for per in (1, 1000)]
            leaps = [abs(math.log10(size / old.value)) for size in (value.value, *readings)]
            if leaps[0] > min(leaps) + 0.5 and min(leaps) < 0.5:
                return True
    return False


def single_number(text: str) -> Number | None:
    numbers = [token for token in tokens(text) if isinstance(token, Number)]
    return numbers[0] if len(numbers) == 1 else None


def measures(length: float, text: str) -> bool:
    """Whether a length in millimetres is what the text says."""
    number = single_number(text)
    return number is not None and math.isclose(length, number.value * _MILLIMETRES[number.unit or "MM"], abs_tol=0.01)
