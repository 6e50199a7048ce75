"""Understand an instruction's wording. What is not matched whole is not understood, and a person must judge."""

from __future__ import annotations

import re
import unicodedata
from typing import Literal, NamedTuple

from sxfvault.redline.values import single_number

Action = Literal["replace", "delete", "add", "move"]


class Demand(NamedTuple):
    action: Action
    subject: str = ""  # what is meant: a kind of element, an attribute, a parameter, or the old value itself
    old: str = ""
    new: str = ""
    direction: tuple[int, int] | None = None
    distance: str = ""
    everywhere: bool = False


_HEDGED = re.compile(
    r"ない|なく|ず[に、]|ぬ|不要|不可|禁止|ません|無用|無し|なし|場合|なら|たら|れば|とき|時は|際は|必要|可能|次第|検討|確認|協議|保留|予定|済|"
    r"かも|でしょう|ですか|[?？]|か$|以外|または|又は|もしくは|程度|以上|以下|約|前後|未満|"
    r"撤回|取り?消|取り?下|却下|参考|次回|後日|(?:^|\()案|(?:承認|完了|確定)後|"
    r"\b(not|no(?!\.)|never|cancel|ignore|approx|dont|if|unless|when|once|after|only|except|or|consider|check|confirm|maybe|may|might|could|whether|keep|about|least|tbd)\b|n['’]t\b",
    re.IGNORECASE,
)
_NUMBERING = re.compile(r"^\s*(?:[①-⑳※・*]|[(（]\d{1,2}[)）]|\d{1,2}[)）]|\d{1,2}[.．:：]\s)\s*")
_POLITE_END = re.compile(
    r"(?:(?:して(?:ください|下さい)?|する(?:こと)?|します|せよ|のこと|を?お願い(?:いた|致)?します|願います)|[\s。.!,]|\bplease)+$",
    re.IGNORECASE,
)
_ARROW = re.compile(r"\s*(?:[-=ー]{1,2}>|[→⇒⇨➡➔⟶])\s*")
_CLAUSE_BREAK = re.compile(r"[、;\n。]|,(?!\d{3})|\band\b", re.IGNORECASE)

# A heading, or a reason before or after, asks for nothing itself.
_ASIDES = re.compile(
    r"^[【\[](?:修正|訂正|変更|指示)[】\]]\s*|^\S{1,20}?(?:のため|につき)、?\s*|"
    r"\s*\((?:設計変更|誤記|(?:打合せ?簿|指示書)[^()]*)\)$"
)
_REMARK = re.compile(r"\([^()]*[ぁ-ん一-龥][^()]*\)")
_EVERYWHERE = re.compile(r"(?:全て|すべて|全箇所|全[かヶ]所|全数)の?\s*|\ball\s+|\s+everywhere\b", re.IGNORECASE)

_CORRECT = "(?:要?(?:変更|修正|訂正)|改める?|直す?|書き?換える?|差し?替える?)"
_VALUE = r"(?:[^→をにへ、:]|(?<=\d):(?=\d))+?"  # a colon only within a ratio
_WORD = r"(?:[^→をにへ、:\s]|(?<=\d):(?=\d))+?"
_THE = r"(?:(?:the|this|these|that|an?)\s+)?"
_DIRECTIONS = {
    "右": (1, 0),
    "左": (-1, 0),
    "上": (0, 1),
    "下": (0, -1),
    "right": (1, 0),
    "left": (-1, 0),
    "up": (0, 1),
    "down": (0, -1),
}
_LENGTH = r"[\d,.]+\s*(?:mm|cm|m)?"
_PATTERNS: tuple[tuple[Action, str], ...] = (
    ("delete", rf"(?:(?P<subject>{_WORD})\s*[をは]?\s*)??要?(?:削除|消去|抹消|消す?|トル)"),
    ("add", rf"(?:ここに)?(?:(?P<subject>{_VALUE})\s*[をの]?\s*)?(?:追加|追記|記入)"),
    (
        "move",
        rf"(?:(?P<subject>{_WORD})を)?(?:(?P<far>{_LENGTH})\s*)?(?:(?P<way>[右左上下])(?:側|方向?)?[へに]?)?\s*(?P<distance>{_LENGTH})?\s*(?:移動|ずらす?)",
    ),
    ("delete", rf"(?:delete|remove|erase)(?:\s+{_THE}(?P<subject>.+))?"),
    ("add", rf"(?:add|insert)(?:\s+{_THE}(?P<subject>.+?))??(?:\s+here)?"),
    (
        "move",
        rf"(?:move|shift)(?:\s+{_THE}(?P<subject>[a-z]+))??(?:\s+(?:by\s+)?(?P<far>{_LENGTH}))?(?:\s+(?:to "
        rf"the\s+)?(?P<way>right|left|up|down))?(?:\s+(?:by\s+)?(?P<distance>{_LENGTH}))?",
    ),
    ("replace", rf"\(?誤[\s:)]*(?P<old>{_WORD})[\s→(]*正[\s:)]*(?P<new>{_VALUE})"),
    ("replace", rf"(?P<subject>\w*?){_CORRECT}\s*[:\s]\s*(?:(?P<old>{_VALUE})→)?(?P<new>[^→\s]*\d[^→\sぁ-ん]*)"),
    ("replace", r"(?:正しくは\s*|make\s+(?:it\s+|this\s+)?)(?P<new>\S*\d[^\sぁ-ん]*)"),
    (
        "replace",
        rf"(?:(?:change|correct)\s+)?(?:(?P<subject>[^\d→\s:]+?)\s*(?:[:をは]|\s)\s*)?(?P<old>{_VALUE})(?:→|から)(?P<new>{_VALUE})(?:\s*[にへ]?\s*{_CORRECT}|\s*[にへ])?",
    ),
    (
        "replace",
        rf"(?:(?P<subject>{_VALUE})\s*[をは]\s*)?→?(?P<new>{_VALUE})\s*(?:[にへ]\s*{_CORRECT}?|(?<![ぁ-ん])と)",
    ),
    ("replace", rf"(?:→|正\s*:)\s*(?P<new>{_VALUE})"),
    (
        "replace",
        rf"(?:change|correct|revise|update)\s+(?:{_THE}(?P<subject>.+?)\s+)?from\s+(?P<old>.+?)\s+to\s+(?P<new>.+)",
    ),
    (
        "replace",
        rf"(?:change|correct|revise|update|set|replace)\s+(?:{_THE}(?P<subject>.+?)\s+)??(?:to|with|by)\s+(?P<new>.+)",
    ),
    ("replace", rf"(?:{_THE}(?P<subject>.+?)\s+)?(?:should|must|shall)\s+(?:be|read)\s+(?P<new>.+)"),
    ("replace", r"(?P<old>\S*\d\S*)\s+to\s+(?P<new>\S*\d\S*)"),
)
_COMPILED = [(action, re.compile(pattern, re.IGNORECASE)) for action, pattern in _PATTERNS]
_POINTING = re.compile(r"^(?:この|これら?の?|その|当該)|^(?:this|these|it|here)$", re.IGNORECASE)
_QUOTES = "「」『』\"“”' "
_LONGEST = 200
_DATE = re.compile(r"(?:20\d\d|(?:R|令和)\d{1,2})[./年-]\d{1,2}[./月-]\d{1,2}日?")


def without_numbering(wording: str) -> str:
    return _NUMBERING.sub("", wording)


def understand(wording: str, *, struck: bool = False) -> list[Demand]:
    """Nothing for a wording that cannot be checked. With `struck`, a bare value replaces the struck-out one."""
    text = _ARROW.sub("→", unicodedata.normalize("NFKC", without_numbering(wording))).strip()
    if len(text) > _LONGEST:
        return []
    text, everywhere = _EVERYWHERE.subn("", _ASIDES.sub("", re.sub(r"^please\s+", "", text, flags=re.IGNORECASE)))
    if not text or _HEDGED.search(_POLITE_END.sub("", text)) or _REMARK.search(re.sub(r"\([誤正]\)|「.*?」", "", text)):
        return []
    clauses = [clause for clause in map(str.strip, _CLAUSE_BREAK.split(text)) if _POLITE_END.sub("", clause)]
    demands = list(map(_clause, clauses))
    if not all(demands):
        demands = (
            [_clause(text.replace("\n", ""))]
            if not _CLAUSE_BREAK.search(_POLITE_END.sub("", text).replace("\n", ""))
            else []
        )
    if struck and demands == [None] and _is_bare_value(text):
        return [Demand("replace", new=text.strip(_QUOTES))]
    return [demand._replace(everywhere=bool(everywhere)) for demand in demands if demand]


def _is_bare_value(text: str) -> bool:
    """Not a remark such as 要修正 or 誤り."""
    return (
        len(text) <= 30
        and "\n" not in text
        and not re.search("[ぁ-ん]|修正|変更|訂正|見直|再考|^(?i:wrong|fix|ng)$", text)
    )


def _clause(clause: str) -> Demand | None:
    clause = _POLITE_END.sub("", clause)
    for action, pattern in _COMPILED:
        if match := pattern.fullmatch(clause):
            found = {name: (value or "").strip(_QUOTES) for name, value in match.groupdict().items()}
            subject, distance = (
                _POINTING.sub("", found.get("subject", "")),
                found.get("distance") or found.get("far", ""),
            )
            if (distance and not single_number(distance)) or re.search(r"\d[はがで]", found.get("new", "")):
                return None
            return Demand(
                action,
                subject,
                found.get("old", ""),
                found.get("new", ""),
                _DIRECTIONS.get(found.get("way", "").lower()),
                distance,
            )
    return None


def is_signature(text: str) -> bool:
    """Such as 「2026/12/1 監督員」: it says who marked the drawing, and asks for nothing."""
    rest, dates = _DATE.subn("", unicodedata.normalize("NFKC", text))
    return (
        dates == 1
        and len(rest) <= 20
        and not re.search(rf"[ぁ-ん\d→]|{_CORRECT}|削除|追加|追記|移動|確認|迄|期限|[a-z] [a-z]", rest)
    )
