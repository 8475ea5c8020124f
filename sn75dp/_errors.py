"""The one error that users see."""

import difflib
import re
from collections.abc import Iterable


class UsageError(Exception):
    """A bad call, a bad file, a missing tool or nothing to judge: one message, exit status 2."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a sentence about an unknown name."""
    names = list(choices)
    nearest = difflib.get_close_matches(word.lower(), names, n=1, cutoff=0.7)
    nearest += [name for name in names if word.lower() in name]
    nearest += difflib.get_close_matches(word.lower(), names, n=1, cutoff=0.3)
    return f"; did you mean {nearest[0]}?" if nearest else "."


def printable(text: str) -> str:
    """A user's paths and a core's messages may hold anything; terminals and XML may not."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "?", text)
