"""The modules, ports and parameters of Verilog and SystemVerilog, as slang reads them."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyslang
from pyslang import ast, parsing, syntax

from sn75dp._errors import UsageError
from sn75dp._flow.design import Source
from sn75dp._flow.dut.top import Direction, Port, Top, find_name

_DIRECTIONS: dict[ast.ArgumentDirection, Direction] = {
    ast.ArgumentDirection.In: "input",
    ast.ArgumentDirection.Out: "output",
    ast.ArgumentDirection.InOut: "inout",
}
# In plain Verilog, `bit` or `priority` may name a signal.
_DIALECTS = (pyslang.LanguageVersion.v1800_2023, pyslang.LanguageVersion.v1364_2005)
_VERILOG_NUMBER = re.compile(r"-?\d[\d_]*\.\d+(e[-+]?\d+)?|\d*'s?[bodh][\da-f_]+", re.IGNORECASE | re.ASCII)


class VerilogFiles:
    """Only the top's ports matter here. Whether the rest compiles is for the simulator to say."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._sources = tuple(sources)
        self._compilations: list[ast.Compilation] = []  # kept, as slang's symbols point into them
        attempts = []
        for dialect in _DIALECTS:
            attempts.append(_parse(sources, dialect))
            if not attempts[-1][1]:
                break
        self._tree, self.errors = min(attempts, key=lambda attempt: len(attempt[1]))
        definitions = [
            definition
            for definition in self._compile().getDefinitions()
            if isinstance(definition, ast.DefinitionSymbol)
            and definition.definitionKind == ast.DefinitionKind.Module
        ]
        self.modules = [definition.name for definition in definitions]

    def roots(self) -> list[str]:
        """The modules that nothing instantiates."""
        instantiated = set()

        def note(node: Any) -> None:
            if node.kind == syntax.SyntaxKind.HierarchyInstantiation:
                instantiated.add(node.type.valueText)

        self._tree.root.visit(note)
        return [name for name in self.modules if name not in instantiated]

    def top(self, name: str, parameters: Mapping[str, str]) -> Top:
        declared = {item.name: item for item in self._body(name, {}).parameters if not item.isLocalParam}
        literals = {}
        for parameter, value in parameters.items():
            parameter = find_name(parameter, declared, f"parameter of {name}")
            literals[parameter] = _literal(value, declared[parameter])
        ports = tuple(_port(name, port) for port in self._body(name, literals).portList if port.name)
        return Top(name, ports, self._sources, tuple(literals.items()))

    def _compile(self, options: ast.CompilationOptions | None = None) -> ast.Compilation:
        compilation = ast.Compilation(pyslang.Bag([options or ast.CompilationOptions()]))
        compilation.addSyntaxTree(self._tree)
        self._compilations.append(compilation)
        return compilation

    def _body(self, name: str, parameters: Mapping[str, str]) -> Any:
        options = ast.CompilationOptions()
        options.topModules = {name}
        options.flags = ast.CompilationFlags.AllowInvalidTop | ast.CompilationFlags.AllowUseBeforeDeclare
        options.paramOverrides = [f"{parameter}={value}" for parameter, value in parameters.items()]
        instances = self._compile(options).getRoot().topInstances
        if not instances:
            raise UsageError(f"{name} cannot be a top: give each of its parameters a default value")
        return instances[0].body


def is_keyword(name: str) -> bool:
    return any(error.isError() for error in syntax.SyntaxTree.fromText(f"wire {name} = 0;").diagnostics)


def _parse(
    sources: Sequence[Source], dialect: pyslang.LanguageVersion
) -> tuple[syntax.SyntaxTree, list[str]]:
    """The files as one unit, as simulators take them, and their syntax errors."""
    stages: list[Any] = [parsing.LexerOptions(), parsing.PreprocessorOptions(), parsing.ParserOptions()]
    for options in stages:
        options.languageVersion = dialect
    manager = pyslang.SourceManager()
    with tempfile.TemporaryDirectory(prefix="sn75dp-") as scratch:
        for source in sources:
            Path(scratch, source.name).write_bytes(source.text)
        paths = [str(Path(scratch, source.name)) for source in sources if source.compiled]
        tree = syntax.SyntaxTree.fromFiles(paths, manager, pyslang.Bag(stages))
    engine, errors = pyslang.DiagnosticEngine(manager), []
    for error in tree.diagnostics:
        if error.isError():
            at = manager.getFullyOriginalLoc(error.location)
            place = f"{Path(manager.getFileName(at)).name}:{manager.getLineNumber(at)}"
            try:
                errors.append(f"{place}: {engine.formatMessage(error)}")
            except UnicodeDecodeError:
                errors.append(f"{place}: this is not text")
    return tree, errors


def _port(module: str, port: Any) -> Port:
    if not isinstance(port, ast.PortSymbol) or port.direction not in _DIRECTIONS or not port.type.isIntegral:
        raise UsageError(
            f"the port {port.name} of {module} is not a bit or a vector of bits, as a pin must be"
        )
    bounds, width = port.type.fixedRange, port.type.bitWidth
    left, right = (bounds.left, bounds.right) if bounds.width == width else (width - 1, 0)
    return Port(port.name, _DIRECTIONS[port.direction], left, right)


def _literal(value: str, parameter: Any) -> str:
    """What a user typed for `parameter`, as Verilog."""
    if not isinstance(parameter, ast.ParameterSymbol):
        raise UsageError(f"--param sets values, and {parameter.name} is a type")
    if parameter.type.isString or '"' in str(parameter.syntax).partition("=")[2]:
        return '"' + re.sub(r'["\\]', r"\\\g<0>", value.strip('"')).replace("\n", r"\n") + '"'
    if _VERILOG_NUMBER.fullmatch(value):
        return value
    if value.lower() in ("true", "false"):
        return "1" if value.lower() == "true" else "0"
    if (number := whole_number(value)) is None:
        raise UsageError(f"--param {parameter.name} takes a number, not {value!r}")
    return str(number) if number < 2**31 else f"{number.bit_length() + 1}'sd{number}"  # unsized is 32 bits


def whole_number(text: str) -> int | None:
    """From `64`, `0x40`, `7'h40`, `50_000_000` or `50e6`."""
    if based := re.fullmatch(r"\d*'([bodh])(\w+)", text.lower()):
        text = {"b": "0b", "o": "0o", "d": "", "h": "0x"}[based[1]] + based[2]
    if power := re.fullmatch(r"(\d{1,9})e(\d{1,2})", text.lower()):
        text = power[1] + "0" * int(power[2])
    try:
        return int(text) if text.isdecimal() else int(text, 0)
    except ValueError:
        return None
