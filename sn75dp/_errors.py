"""The one error that users see."""

import difflib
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
