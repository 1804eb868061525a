"""The library's messages, for someone who has menus in place of a command line."""

import re

_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z`'\"])")
_FOR_A_TERMINAL = re.compile(r"(?<!\S)--[a-z]|`epigauge [a-z]")
_SETTING = re.compile(r"\b(?:disease|fit|capacity)\.[a-z_.]+[a-z]|\[[a-z.]+\]")


def without_terminal(text: str) -> str:
    """Without the sentences that advise a flag or a command. The first, the cause, stays."""
    cause, *rest = _SENTENCE_END.split(text.removeprefix("Settings: "))
    return " ".join([cause, *(part for part in rest if not _FOR_A_TERMINAL.search(part))])


def without_settings(text: str) -> str:
    """For what-ifs, which have no menu for a model's settings."""
    cause, *rest = _SENTENCE_END.split(re.sub(rf" \((?:{_SETTING.pattern})\)", "", text))
    return without_terminal(
        " ".join([cause, *(part for part in rest if not _SETTING.search(part))])
    )
