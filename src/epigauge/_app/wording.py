"""The library's messages, for someone who has menus in place of a command line."""

import re

_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z`'\"])")
_FOR_A_TERMINAL = re.compile(r"(?<!\S)--[a-z]|`epigauge [a-z]")
_SETTING = re.compile(r"\b(?:disease|fit|capacity)\.[a-z_.]+[a-z]|\[[a-z.]+\]")


def without_terminal(text: str) -> str:
    """Without the sentences that advise a flag or a command. The first, the cause, stays."""
    return _without_advice(text.removeprefix("Settings: "), _FOR_A_TERMINAL)


def without_settings(text: str) -> str:
    """For what-ifs, which have no menu for a model's settings."""
    text = re.sub(rf" \((?:{_SETTING.pattern})\)", "", text)
    return without_terminal(_without_advice(text, _SETTING))


def _without_advice(text: str, advice: re.Pattern[str]) -> str:
    cause, *rest = _SENTENCE_END.split(text)
    return " ".join([cause, *(part for part in rest if not advice.search(part))])
