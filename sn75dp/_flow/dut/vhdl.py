"""VHDL, which reaches the simulators as the Verilog netlist that GHDL synthesises from it."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from sn75dp._errors import UsageError
from sn75dp._flow.design import Source
from sn75dp._flow.dut.ghdl_verilog import repaired
from sn75dp._flow.dut.top import Port, Top, find_name
from sn75dp._flow.dut.verilog import VerilogFiles, whole_number
from sn75dp._flow.dut.vhdl_assertions import for_synthesis, restored, unhidden

VHDL_SUFFIXES = (".vhd", ".vhdl")
_STANDARDS = ("--std=08", "--std=93c")  # in the older one, `default` or `context` may name a signal
_LENIENT = ("-fsynopsys", "-frelaxed", "--mb-comments")  # as FPGA vendors' tools are
# Leave computed indices as they are. Turning them into memories or multiplexers, GHDL 2.0 loses
# flip-flops and picks the wrong words of a table.
_PLAIN_INDEXING = ("-dm", "-de")
_TIMEOUT_S = 300


class VhdlFiles:
    def __init__(self, sources: Sequence[Source]) -> None:
        self._sources = sources
        self._texts = {source.name: source.text.decode("latin-1") for source in sources if source.compiled}
        self._code = re.sub(r"--[^\n]*|(?s:/\*.*?\*/)", " ", "\n".join(self._texts.values())).lower()
        self.modules = list(dict.fromkeys(re.findall(r"\bentity\s+(\w+)\s+is\b", self._code)))
        self.errors: list[str] = []  # GHDL tells them when it synthesises

    def roots(self) -> list[str]:
        """The entities that nothing instantiates."""
        instance = (
            r":\s*(?:entity\s+|component\s+)?(?:\w+\.)*(\w+)\s*(?:\(\s*\w+\s*\)\s*)?(?:generic|port)\s+map\b"
        )
        instantiated = re.findall(instance, self._code)
        return [name for name in self.modules if name not in instantiated]

    def top(self, name: str, parameters: Mapping[str, str]) -> Top:
        generics = self._generics(name)
        settings = []
        for generic, value in parameters.items():
            generic = find_name(generic, generics, f"generic of {name}")
            settings.append(f"-g{generic}={_literal(value, generics[generic])}")
        netlist, vhdl, cautions = self._netlist(name, settings)
        sources = (Source(f"{name}.v", netlist.encode()),)
        files = VerilogFiles(sources)
        if files.errors:
            raise UsageError(f"GHDL wrote faulty Verilog for {name} ({files.errors[0]}); try a newer GHDL")
        top = files.top(find_name(name, files.modules, "module"), {})
        entity = _declaration(name, vhdl.lower())
        return top._replace(ports=tuple(_as_declared(port, entity) for port in top.ports), cautions=cautions)

    def _netlist(self, top: str, settings: Sequence[str]) -> tuple[str, str, tuple[str, ...]]:
        """As Verilog and as VHDL, with cautions about the assertions that it lacks."""

        def of(texts: Mapping[str, str]) -> tuple[str, str]:
            verilog, vhdl = self._synthesise(top, settings, texts)
            return restored(repaired(verilog, vhdl), texts), vhdl

        plain = {name: for_synthesis(text) for name, text in self._texts.items()}
        whole = {name: unhidden(text) for name, text in plain.items()}
        hiding = [name for name in plain if plain[name] != whole[name]]
        try:
            return *of(whole), ()
        except UsageError as error:
            if not hiding or "(assertion " in str(error):
                raise
        caution = "Not checked, as GHDL cannot synthesise them: the assertions under translate_off in"
        return *of(plain), (f"{caution} {', '.join(hiding)}",)

    def _generics(self, entity: str) -> dict[str, str]:
        """Their names and types."""
        clause = re.search(
            r"\bgeneric\s*\((.*?)(?:\bport\s*\(|$)", _declaration(entity, self._code), re.DOTALL
        )
        declared = re.findall(
            r"(?:^|;)\s*(?:constant\s)?([\w\s,]+):\s*(?:in\s+)?(\w+(?:\s*\([^;:]*)?)",
            clause[1] if clause else "",
        )
        return {name.strip(): kind for names, kind in declared for name in names.split(",")}

    def _synthesise(self, top: str, settings: Sequence[str], texts: Mapping[str, str]) -> tuple[str, str]:
        """The same netlist as Verilog and as VHDL."""
        if not shutil.which("ghdl"):
            raise UsageError("VHDL needs GHDL, and `ghdl` is not on PATH")
        # `work` means the library at hand, so files that call theirs by one name can all go into that.
        libraries = set(re.findall(r"\blibrary\s+(\w+)\s*;", self._code)) - {"ieee", "std", "work"}
        options = [*_LENIENT, *_PLAIN_INDEXING, "-fno-caret-diagnostics", *settings]
        options += [f"--work={libraries.pop()}"] if len(libraries) == 1 else []
        with tempfile.TemporaryDirectory(prefix="sn75dp-") as scratch:
            for source in self._sources:
                text = texts[source.name].encode("latin-1") if source.compiled else source.text
                Path(scratch, source.name).write_bytes(text)

            def ghdl(standard: str, language: str) -> subprocess.CompletedProcess[str]:
                command = ["ghdl", "--synth", standard, f"--out={language}", *options, *texts, "-e", top]
                try:
                    return subprocess.run(
                        command, cwd=scratch, capture_output=True, encoding="latin-1", timeout=_TIMEOUT_S
                    )
                except subprocess.TimeoutExpired:
                    raise UsageError(f"GHDL did not finish synthesising {top} in {_TIMEOUT_S} s") from None

            failures = []
            for standard in _STANDARDS:
                done = ghdl(standard, "verilog")
                if unbound := re.search(r'component "(\w+)" is not bound', done.stderr):
                    raise UsageError(f"{top} needs the entity {unbound[1]}, and none of the files defines it")
                if done.returncode == 0:
                    return done.stdout, ghdl(standard, "vhdl").stdout
                failures.append(done.stderr or done.stdout)
        if "GHDL Bug occurred" in failures[0]:
            raise UsageError(f"GHDL crashed while it synthesised {top}; try a newer GHDL")
        lines = [
            line for line in failures[0].splitlines() if line and not re.search(":(note|warning):", line)
        ]
        raise UsageError("\n  ".join([f"{top} does not compile with GHDL's synthesis:", *lines[:6]]))


def _declaration(entity: str, code: str) -> str:
    found = re.search(rf"\bentity\s+{entity}\s+is\b(.*?)\bend\b", code, re.DOTALL)
    return found[1] if found else ""


def _as_declared(port: Port, entity: str) -> Port:
    """GHDL numbers every vector down to 0. Users know its bits by their own indices."""
    declared = rf"\b{port.name.lower()}\b[\w\s,]*:[\w\s]+\(([^;]*?)\b(to|downto)\b([^;]*?)\)"
    if found := re.search(declared, entity):
        left, right = whole_number(found[1].strip()), whole_number(found[3].strip())
        span = port.width - 1 if found[2] == "to" else 1 - port.width
        if left is not None:
            return port._replace(left=left, right=left + span)
        if right is not None:
            return port._replace(left=right - span, right=right)
    return port


def _literal(value: str, kind: str) -> str:
    """What a user typed for a generic of type `kind`, as GHDL takes it."""
    number = whole_number(value)
    if number is not None and kind in ("integer", "natural", "positive"):
        return str(number)
    if number is not None and (bounds := re.search(r"\(\s*(\d{1,4})\s+(?:down)?to\s+(\d{1,4})\s*\)", kind)):
        width = abs(int(bounds[1]) - int(bounds[2])) + 1
        return value if re.fullmatch(f"[01]{{{width}}}", value) else f"{number:0{width}b}"
    if kind == "boolean":
        return {"0": "false", "1": "true"}.get(value, value)
    if kind in ("std_logic", "std_ulogic", "bit") and len(value) == 1:
        return f"'{value}'"
    return value.strip('"')
