"""A chip's name, as a user types it."""

from sn75dp._errors import UsageError, suggestion
from sn75dp.models._chips import CHIPS


def chip_name(text: str) -> str:
    if text.lower() not in CHIPS:
        raise UsageError(f"no chip is named {text!r}{suggestion(text, CHIPS)} The chips: {', '.join(CHIPS)}")
    return text.lower()
