"""What differs between the FPGA families: their tools, their PLLs and their pin files."""

import re
from abc import ABC, abstractmethod
from pathlib import Path
from typing import NamedTuple

from sn75dp._flow.yosys import run


class Pll(NamedTuple):
    verilog: str  # a module `pll`, with an output `locked`
    mhz: float  # the nearest that it gets to what was asked
    input: str
    output: str


class Family(ABC):
    name: str
    devices: tuple[str, ...]  # as nextpnr names them
    pin_format: str  # the pin file's suffix, and its option's name
    bitstream_suffix: str
    synthesis: str
    placer: str
    placer_output: str  # the placer's option that writes what the packer reads
    packer: str
    _PIN: re.Pattern[str]

    def pins_in(self, text: str) -> dict[str, str]:
        """The package pin of each port that a pin file names."""
        return {match["port"]: match["pin"] for match in self._PIN.finditer(re.sub(r"(#|//).*", "", text))}

    @abstractmethod
    def pin_line(self, port: str, pin: str) -> str: ...

    @abstractmethod
    def pll(self, from_mhz: float, to_mhz: float, on_its_pad: bool, directory: Path) -> Pll:
        """`on_its_pad` says that the oscillator is on the pin that belongs to the PLL."""


class Ice40(Family):
    name = "iCE40"
    devices = ("lp384", "lp1k", "lp4k", "lp8k", "hx1k", "hx4k", "hx8k", "up3k", "up5k")
    pin_format = "pcf"
    bitstream_suffix = "bin"
    synthesis = "synth_ice40"
    placer = "nextpnr-ice40"
    placer_output = "--asc"
    packer = "icepack"
    _PIN = re.compile(r"set_io(?:\s+-(?:pullup\w*\s+\S+|\S+))*\s+(?P<port>\S+)[ \t]+(?P<pin>\S+)")

    def pin_line(self, port: str, pin: str) -> str:
        return f"set_io {port} {pin}"

    def pll(self, from_mhz: float, to_mhz: float, on_its_pad: bool, directory: Path) -> Pll:
        arguments = ["-i", str(from_mhz), "-o", str(to_mhz), "-m", "-f", "pll.v"]
        log = run("icepll", [*arguments, "-p"] if on_its_pad else arguments, directory)
        (mhz,) = re.findall(r"([\d.]+) MHz \(achieved\)", log)
        return Pll((directory / "pll.v").read_text(), float(mhz), "clock_in", "clock_out")


class Ecp5(Family):
    name = "ECP5"
    devices = ("12k", "25k", "45k", "85k", "um-25k", "um-45k", "um-85k", "um5g-25k", "um5g-45k", "um5g-85k")
    pin_format = "lpf"
    bitstream_suffix = "bit"
    synthesis = "synth_ecp5"
    placer = "nextpnr-ecp5"
    placer_output = "--textcfg"
    packer = "ecppack"
    _PIN = re.compile(r'LOCATE\s+COMP\s+"?(?P<port>[^\s"]+)"?\s+SITE\s+"?(?P<pin>\w+)')

    def pin_line(self, port: str, pin: str) -> str:
        return f'LOCATE COMP "{port}" SITE "{pin}"; IOBUF PORT "{port}" IO_TYPE=LVCMOS33 PULLMODE=NONE;'

    def pll(self, from_mhz: float, to_mhz: float, on_its_pad: bool, directory: Path) -> Pll:
        log = run("ecppll", ["-i", str(from_mhz), "-o", str(to_mhz), "-f", "pll.v"], directory)
        (mhz,) = re.findall(r"clkout0 frequency: (\S+) MHz", log)
        return Pll((directory / "pll.v").read_text(), float(mhz), "clkin", "clkout0")


ICE40, ECP5 = Ice40(), Ecp5()
