"""The datasheets' delays from pin to pin, in picoseconds. Unlike the cores' limits, these have minima."""

from typing import NamedTuple

from sn75dp.models.limits import NS, Window


class Delay(NamedTuple):
    """A row of a table of switching characteristics. None stands for an empty cell."""

    name: str
    min: int | None
    typ: int | None
    max: int | None

    @property
    def window(self) -> Window:
        """What a model may do. A delay with nothing but a typical value is held to exactly that."""
        if self.max is not None:
            return Window(self.name, self.min or 0, self.max)
        assert self.typ is not None
        return Window(self.name, self.typ, self.typ)


def _by_name(*delays: Delay) -> dict[str, Delay]:
    return {delay.name: delay for delay in delays}


DELAYS = {
    "sn75dp122a": _by_name(
        Delay("tPD(HPD)", 30 * NS, None, 110 * NS),
        Delay("tZ(HPD)", 30 * NS, 50 * NS, 110 * NS),
        Delay("tPD(CAD)", 5 * NS, None, 30 * NS),
        Delay("tPHL1, DDC source to sink", 35 * NS, None, 140 * NS),
        Delay("tPLH1, DDC source to sink", 204 * NS, None, 459 * NS),
        Delay("tPHL2, DDC sink to source", 35 * NS, None, 200 * NS),
        Delay("tPLH2, DDC sink to source", 80 * NS, None, 251 * NS),
        Delay("AUX switch, AUX mode", None, None, 3 * NS),
        Delay("AUX switch, DDC mode", None, None, 5 * NS),
        Delay("AUX intra-pair skew", None, 350, 400),
        Delay("DisplayPort tPD", None, 227, None),
        Delay("DisplayPort intra-pair skew", None, None, 20),
        Delay("DisplayPort inter-pair skew", None, None, 40),
        Delay("TMDS tPLH", 250, 480, 600),
        Delay("TMDS tPHL", 250, 400, 800),
        Delay("TMDS pulse skew", None, 8, 15),
        Delay("TMDS intra-pair skew", None, 20, 40),
        Delay("TMDS inter-pair skew", None, 20, 65),
    ),
    "sn75dp118": _by_name(
        Delay("tPD(HPD)", None, 70 * NS, 110 * NS),
        Delay("tZ(HPD)", None, 70 * NS, 110 * NS),
        Delay("tPD(CAD)", None, 20 * NS, 30 * NS),
        Delay("DisplayPort tPD", 200, 240, 280),
        Delay("DisplayPort intra-pair skew", None, None, 20),
        Delay("DisplayPort inter-pair skew", None, None, 40),
    ),
    "sn75dp119": _by_name(
        Delay("DisplayPort tPD", None, 325, 550),
        Delay("DisplayPort intra-pair skew", None, None, 20),
        Delay("DisplayPort inter-pair skew", None, None, 100),
    ),
}
