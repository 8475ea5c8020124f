"""The names that people give to the chips' ports, as regular expressions."""

import re
from typing import NamedTuple

DDC_LINES = ("src_scl", "src_sda", "snk_scl", "snk_sda")

_SOURCE = "(?:src|source|host|gpu|aux)"
_SINK = "(?:snk|sink|mon|monitor|tmds|hdmi)"
_HPD = "(?:hpd|hot_?plug)"
_ENABLE = "(?:en|ena|enable)"
_DRIVE = f"(?:oe|{_ENABLE}|drive|drv)"
_PULL = f"(?:{_DRIVE}|(?:pull|drive)(?:_?(?:low|down))?|low|pd)"
_DIRECTION = "(?:i|o|io|in|out|pad|pin)"
_BEFORE = f"(?:{_DIRECTION}_)?(?P<not>n_?)?"
_AFTER = f"(?:_?{_DIRECTION}){{0,2}}?(?P<bar>_?n|_?b|_?bar|_l)??(?:_?{_DIRECTION}){{0,2}}"


class Name(NamedTuple):
    """One way to name a port. `stem` leaves out the affixes that tell direction and polarity."""

    stem: str
    inverted: bool = False
    note: str = ""  # why that polarity, where the name may leave a doubt
    negatable: bool = True  # an affix such as `_n` gives the other polarity


def _ddc_names(line: str, stem: str) -> dict[str, list[Name]]:
    return {
        line: [Name(stem)],
        f"{line}_i": [Name(stem)],
        f"{line}_oe": [
            Name(f"{stem}_?(?:pad_?)?{_PULL}"),
            Name(f"{stem}_?(?:pad_?)?(?:t|tri|release)", inverted=True, note="1 lets go of the wire"),
        ],
        f"{line}_o": [Name(stem, note="0 pulls the wire low")],
    }


def _wire(line: str) -> str:
    bus = "(?:ddc|i2c)"
    if line.endswith("scl"):
        return f"(?:(?:{bus}_?)?scl|{bus}_?(?:clk|clock))"
    return f"(?:(?:{bus}_?)?sda|{bus}_?(?:dat|data))"


def _on_side(side: str, stem: str) -> str:
    return f"(?:(?:ddc_)?{side}_?{stem}|{stem}_?{side})"


_LINK = "(?:_?link)?"
_OUT = f"(?:_?(?:out|{_SOURCE}))?"
NAMES: dict[str, list[Name]] = {
    "clk": [Name(r"(?:sys_?|core_?|a|m)?(?:clk|clock)(?:_?sys)?(?:_?\d+_?(?:m|mhz)?)?")],
    "timebase": [Name("time_?base|(?:clk|clock)_?1_?k(?:hz)?")],
    "rst_n": [Name("(?:sys_?|a)?(?:rst|reset)", inverted=True)],
    "lp_n": [
        Name("lp", note="taken as the datasheet's pin, which is low for low power", negatable=False),
        Name("lp|low_?(?:power|pwr)", inverted=True),
    ],
    "priority_tmds": [Name("(?:priority|prio)(?:_?tmds)?|tmds_?(?:priority|prio)")],
    "i2c_en": [Name(f"(?:i2c|rom)_?{_ENABLE}")],
    "dp_hpd_sink": [Name(f"(?:dp_?{_HPD}|{_HPD}_?dp)(?:_?sink)?")],
    "tmds_hpd_sink": [Name(f"(?:(?:tmds|hdmi)_?{_HPD}|{_HPD}_?(?:tmds|hdmi))(?:_?sink)?")],
    "cad_sink": [Name("(?:dp_?)?cad(?:_?sink)?")],
    "hpd_in": [Name(f"{_HPD}(?:_?sink)?")],
    "cad_in": [Name("cad(?:_?sink)?")],
    "cad_inv": [Name("cad_?inv(?:ert)?")],
    **{port: [Name(f"{_HPD}{_OUT}")] for port in ("hpd", "hpd_out")},
    **{port: [Name(f"cad{_OUT}")] for port in ("cad", "cad_out")},
    "hpd_oe": [Name(f"{_HPD}{_OUT}_?{_DRIVE}"), Name(f"{_HPD}{_OUT}_t", inverted=True, note="1 floats it")],
    "cad_oe": [Name(f"cad{_OUT}_?{_DRIVE}"), Name(f"cad{_OUT}_t", inverted=True, note="1 floats it")],
    "dp_en": [Name(f"dp{_LINK}_?{_ENABLE}|{_ENABLE}_?dp")],
    "tmds_en": [Name(f"(?:tmds|hdmi){_LINK}_?{_ENABLE}|{_ENABLE}_?(?:tmds|hdmi)")],
    "link_en": [Name(f"link_?{_ENABLE}")],
    "en": [Name(_ENABLE)],
    **{f"{strap}_ctl": [Name(f"{strap}(?:_?(?:ctl|ctrl|sel))?")] for strap in ("vod", "pre", "eq")},
    "lane_en": [Name(f"lanes?_?{_ENABLE}")],
}
# A line with no side in its name, such as `scl`, is tried only after these.
UNSIDED_NAMES: dict[str, list[Name]] = {}
for _line in DDC_LINES:
    NAMES |= _ddc_names(_line, _on_side(_SOURCE if _line.startswith("src") else _SINK, _wire(_line)))
    UNSIDED_NAMES |= _ddc_names(_line, _wire(_line))
# The datasheet names the source's pads after the AUX pair that carries them.
NAMES["src_scl"].append(Name("aux_?i2c_?p", negatable=False))
NAMES["src_sda"].append(Name("aux_?i2c_?n", negatable=False))


def match(theirs: str, names: list[Name]) -> Name | None:
    """The first of `names` that fits a port's name, with the polarity that its affixes give."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", theirs).lower()
    for name in names:
        found = re.fullmatch(f"{_BEFORE}(?:{name.stem}){_AFTER}", words)
        if found and not (found["not"] or found["bar"]):
            return name
        if found and name.negatable:
            return Name(name.stem, not name.inverted)
    return None
