"""Carrying a VHDL core's assertions through synthesis, which drops some and strips the words of the rest."""

import re
from collections.abc import Mapping

from sn75dp.models.limits import RESET_PULSE

_STRING = r'"[^"\n]*"'
_NOT_CODE = re.compile(rf"'.'|{_STRING}|--[^\n]*|(?s:/\*.*?\*/)")
_PRAGMA = r"--[ \t]*(?:pragma|synthesis|synopsys)[ \t]+(?:translate|synthesis)[_ ]"
_HIDDEN = re.compile(rf"{_PRAGMA}off\b(.*?){_PRAGMA}on\b", re.IGNORECASE | re.DOTALL)
_FAILING_REPORT = re.compile(
    r"(?:[;:]|=>|\b(?:begin|then|else|loop)\b)\s*(report)\b[^;]*\bseverity\s+(?:error|failure)\b",
    re.IGNORECASE,
)
_GHDL_ASSERTION = re.compile(
    r"  /\* (?P<file>.*):(?P<line>\d+):(?P<column>\d+) +\*/\n"
    r"  always @\*\n    if \(!(?P<holds>.*)\)\n      \$fatal\(1, \"assertion.*\n"
)


def for_synthesis(text: str) -> str:
    """GHDL drops `report ... severity error`, but keeps the assertion that means the same."""
    for report in reversed(list(_FAILING_REPORT.finditer(_code(text)))):
        text = f"{text[: report.start(1)]}assert false {text[report.start(1) :]}"
    return text


def unhidden(text: str) -> str:
    """Without the pragmas that hide an assertion from synthesis."""

    def shown(region: re.Match[str]) -> str:
        return f"--{region[1]}--" if re.search(r"\bassert\b", _code(region[1]), re.IGNORECASE) else region[0]

    return _HIDDEN.sub(shown, text)


def restored(verilog: str, sources: Mapping[str, str]) -> str:
    """Give each its message and severity back. Power-up values and glitches of no width do not count."""

    def check(found: re.Match[str]) -> str:
        file, line, holds = found["file"], int(found["line"]), found["holds"]
        rest = sources.get(file, "").split("\n", line - 1)[-1]
        rest = rest[:1000].expandtabs()[int(found["column"]) - 1 :]  # GHDL's columns count tabs so
        code = _code(rest).partition(";")[0].lower()
        if re.search(r"\bseverity\s+(note|warning)\b", code):
            return ""
        report = re.search(r"(?s)\breport\b(.*?)(?:\bseverity\b|$)", code)
        words = _words(rest[report.start(1) : report.end(1)]) if report else "an assertion failed"
        words = re.sub(r'[^ -~]|["\\]', "?", f"{file}:{line}: {words}").replace("%", "%%")
        return f"""\
`ifndef SYNTHESIS
  initial #{RESET_PULSE} forever begin
    wait ({holds} === 1'b0);
    #1 if ({holds} === 1'b0) $fatal(1, "{words}");
  end
`endif
"""

    return _GHDL_ASSERTION.sub(check, verilog)


def _code(text: str) -> str:
    """With blanks in place of comments and literals, so that positions hold."""
    return _NOT_CODE.sub(lambda found: " " * len(found[0]), text)


def _words(expression: str) -> str:
    """A computed part of a message is shown as it was written, in braces."""
    parts = (part.strip() for part in re.findall(rf'(?:{_STRING}|[^&"])+', expression))
    return "".join(
        part[1:-1] if re.fullmatch(_STRING, part) else f"{{{' '.join(part.split())}}}" for part in parts
    )
