"""Which simulator runs, and building a design for it.

Icarus and Verilator build once, and then fork for each test. Any other is left wholly to cocotb's runner.
"""

import importlib.metadata
import re
import shutil
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import cocotb_tools.config
from cocotb_tools.runner import SUPPORTED_RUNNERS

from sn75dp._errors import UsageError, suggestion
from sn75dp._flow import progress, verilator
from sn75dp._flow.cache import cached
from sn75dp._flow.cocotb_runner import runner_command
from sn75dp._flow.design import HARNESS_FILE, Design
from sn75dp._flow.environment import python_settings
from sn75dp._flow.process import Outcome, ask_tool, errors_in, run_tool
from sn75dp._flow.verilator import compile_cpp as compile_cpp
from sn75dp._flow.verilator import verilator_command as verilator_command
from sn75dp.models.limits import RESET_PULSE
from sn75dp.tb._runner.harness import HDL, SHELL
from sn75dp.tb._runner.protocol import WAVES_FILE

ICARUS, VERILATOR = FORKING = "icarus", "verilator"
COVERAGE_FILE = "coverage.dat"
_BUILD_TIMEOUT_S = 120
_MAIN, _COVERAGE_SCOPE = HDL / "verilator_main.cpp", HDL / "coverage_scope.sv"


def has_icarus() -> bool:
    return bool(shutil.which("iverilog") and shutil.which("vvp"))


def choose_simulator(wanted: str | None) -> str:
    name = (wanted or (ICARUS if has_icarus() else VERILATOR)).lower()
    if name not in SUPPORTED_RUNNERS:
        raise UsageError(
            f"cocotb knows no simulator named {wanted!r}{suggestion(name, SUPPORTED_RUNNERS)} "
            f"Its simulators: {', '.join(SUPPORTED_RUNNERS)}"
        )
    if "verilog" not in SUPPORTED_RUNNERS[name].supported_gpi_interfaces:
        raise UsageError(
            f"the simulator {name} cannot run our harness, which is Verilog; "
            "a VHDL core is converted for the others, so leave --sim out"
        )
    if name == ICARUS and not has_icarus():
        raise UsageError("Icarus Verilog is not installed: `iverilog` and `vvp` must be on PATH")
    try:
        SUPPORTED_RUNNERS[name]()
    except SystemExit as missing:
        reason = str(missing).removeprefix("ERROR: ").rstrip("!")
        raise UsageError(f"the simulator {name} is not installed: {reason}") from None
    return name


@cache
def simulator_version(simulator: str) -> str:
    if simulator == VERILATOR:
        return f"Verilator {verilator.installation().version}"
    if choose_simulator(simulator) == ICARUS:
        banner = re.search(r"^Icarus Verilog version .*", ask_tool("iverilog", "-V"), re.MULTILINE)
        return banner[0].removesuffix(" ()") if banner else "Icarus Verilog"
    return simulator  # its version is in each test's log


def describe_simulator(simulator: str) -> str:
    """Its version, and which installation it is."""
    if simulator == VERILATOR:
        return f"{simulator_version(simulator)} ({verilator.installation().origin})"
    if simulator == ICARUS:
        return f"{simulator_version(simulator).partition(' (')[0]} ({shutil.which('iverilog')})"
    return f"{simulator} (through cocotb's runner)"


def build(design: Design, simulator: str, waves: bool = False, coverage: bool = False) -> Path:
    """The directory that holds the design's sources, built for Icarus or Verilator."""

    def compile_in(directory: Path) -> None:
        write_sources(design, directory)
        if simulator == ICARUS:
            _build_icarus(design, directory)
        else:
            _build_verilator(design, directory, waves, coverage)

    key: list[object] = [design.top, design.sources, design.parameters, _recipe(simulator)]
    if simulator == VERILATOR:
        key += [waves, coverage]
    with progress.activity(lambda: f"building the {design.chip} for {simulator}"):
        return cached(simulator, key, compile_in)


def server_command(built: Path, simulator: str, plusargs: Sequence[str], waves: bool) -> list[str | Path]:
    """Verilator takes its plusargs after the fork, so one server runs all of a build's tests."""
    if simulator == VERILATOR:
        return [built / "sim"]
    library = cocotb_tools.config.lib_entry("vpi", "icarus")
    return ["vvp", "-n", "-i", "-m", library, built / "sim.vvp", "+waves" if waves else "-none", *plusargs]


def write_sources(design: Design, directory: Path) -> None:
    for source in design.sources:
        (directory / source.name).write_bytes(source.text)


def runner_build(design: Design, *build_args: str) -> dict[str, object]:
    """The arguments with which cocotb's runner builds `design`, in the directory that holds its sources."""
    return {
        "sources": _compiled(design, cpp=False),
        "hdl_toplevel": design.top,
        "parameters": dict(design.parameters),
        "build_args": build_args,
        "build_dir": ".",
        "always": True,
    }


def build_error(design: Design, logs: Sequence[str]) -> UsageError:
    pattern = rf"{HARNESS_FILE}.*(?:port ``(\w+)'' is not a port|Pin not found: '(\w+)')"
    if missing := sorted({"".join(names) for names in re.findall(pattern, "\n".join(logs))}):
        ports = "ports" if len(missing) > 1 else "port"
        return UsageError(f"module {design.chip} lacks the {ports} {', '.join(missing)}")
    return UsageError(f"{design.chip} does not compile:\n{errors_in(logs[0])}")


@cache
def _recipe(simulator: str) -> list[object]:
    """All that a build depends on, apart from the design."""
    recipe: list[object] = [simulator_version(simulator), Path(__file__).read_bytes()]
    if simulator == ICARUS:
        return [*recipe, shutil.which("iverilog")]
    cocotb = importlib.metadata.version("cocotb"), cocotb_tools.config.libs_dir
    return [*recipe, verilator.toolchain(), cocotb, _MAIN.read_bytes(), _COVERAGE_SCOPE.read_bytes()]


def _compiled(design: Design, cpp: bool) -> list[str]:
    return [file.name for file in design.sources if file.compiled and file.name.endswith(".cpp") == cpp]


def _build_icarus(design: Design, directory: Path) -> None:
    def attempt(dialect: str) -> Outcome:
        command = runner_command(ICARUS, build=runner_build(design, dialect))
        return run_tool(command, directory, _BUILD_TIMEOUT_S, python_settings())

    prefix = f"{directory.resolve()}/"  # the runner names each source in full
    _elaborate(design, attempt, ("-g2012", "-g2005"), prefix)
    # Icarus goes on after an $error or a failed assertion. A $finish after each stops it, as Verilator stops.
    program = directory / "sim.vvp"
    error_call = rb'(?m)^( *%vpi_call\S* \d+ \d+ )"\$error".*$'
    text = re.sub(error_call, rb'\g<0>\n\1"$finish" {0 0 0};', program.read_bytes())
    program.write_bytes(text.replace(prefix.encode(), b""))


def _build_verilator(design: Design, directory: Path, waves: bool, coverage: bool) -> None:
    """The harness and the core become two models, which our main program joins."""
    common = [
        *("--cc", "--vpi", "--timing", "-O3", "-Wno-fatal", "-Wno-lint", "-Wno-style"),
        *("--timescale", "1ns/1ps", "--timescale-override", "/1ps"),
    ]
    core = [
        *("--prefix", "Vtop", "-Mdir", "obj", "--top-module", SHELL, "-DSN75DP_SHELL"),
        *("--x-initial", "unique", "--x-assign", "unique"),
        *("--assert", "--no-assert-case"),  # a `unique case` may match nothing until reset has acted
        *("-Werror-USERERROR", "-Werror-USERFATAL"),  # $error at elaboration is otherwise a warning
    ]
    runtime = []
    if waves:
        common.append("--trace")
        runtime.append("verilated_vcd_c")
    if coverage:
        shutil.copy(_COVERAGE_SCOPE, directory)
        core += ["--coverage-line", "--coverage-toggle", f"-DSN75DP_RESET_PULSE={RESET_PULSE}"]
        core.append(_COVERAGE_SCOPE.name)
        runtime.append("verilated_cov")

    def verilate(dialect: str, *arguments: str) -> Outcome:
        command, environment = verilator.verilator_command(*common, "--default-language", dialect, *arguments)
        return run_tool(command, directory, _BUILD_TIMEOUT_S, environment)

    harness = ("--prefix", "Vharness", "-Mdir", "obj_harness", "--top-module", design.top, HARNESS_FILE)
    files = _compiled(design, cpp=False)
    _elaborate(design, lambda dialect: verilate(dialect, *core, *files), ("1800-2023", "1364-2005"))
    _elaborate(design, lambda dialect: verilate(dialect, "--x-initial", "0", *harness), ("1800-2023",))
    libraries = cocotb_tools.config.libs_dir
    verilator.link_model(
        directory,
        [*(directory / name for name in _compiled(design, cpp=True)), _MAIN],
        runtime,
        *("-Iobj_harness", verilator.model_object(directory / "obj_harness")),
        *(f"-DVM_TRACE={waves:d}", f"-DVM_COVERAGE={coverage:d}", f'-DWAVES_FILE="{WAVES_FILE}"'),
        *("-rdynamic", "-Xlinker", "-rpath", "-Xlinker", libraries, "-L", libraries, "-lcocotbvpi_verilator"),
    )
    shutil.rmtree(directory / "obj_harness")


def _elaborate(
    design: Design, attempt: Callable[[str], Outcome], dialects: Sequence[str], prefix: str = ""
) -> None:
    """Try SystemVerilog, then plain Verilog, in which `bit` or `priority` may name a signal."""
    logs = []
    for dialect in dialects:
        status, log = attempt(dialect)
        if status == 0:
            return
        logs.append(log.replace(prefix, "") if status else "error: the compiler did not finish")
    raise build_error(design, logs)
