"""The cores that the tests hold, and copies of them with a change."""

from flow_support import ROOT

CORES = ROOT / "tests" / "cores"


def edited(original, directory, *edits):
    """A copy of a file, in which each edit's first text is replaced by its second."""
    text = original.read_text()
    for old, new in edits:
        assert old in text, f"{original.name} does not hold {old!r}"
        text = text.replace(old, new)
    copy = directory / original.name
    copy.write_text(text)
    return copy
