"""What a user says about a core: on the command line, in file lists, or in a TOML file."""

import argparse
import os
import re
import shlex
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sn75dp._chips import chip_name
from sn75dp._errors import UsageError, suggestion
from sn75dp._flow.dut.sources import read_text

_TOML_KEYS = {
    "chip": str,
    "top": str,
    "sources": list,
    "include_dirs": list,
    "define": dict,
    "param": dict,
    "map": dict,
}
_TOML_KINDS = {str: "a string", list: "a list of strings", dict: "a table"}
# These say how to compile, and we choose that ourselves.
_IGNORED_IN_LISTS = ("-sv", "-sverilog", "+libext+", "+v2k", "-timescale=", "+timescale+", "-W", "-g20")
_MAX_NESTED_LISTS = 16


def add_dut_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("your own core")

    def repeatable(*names: str, **details: Any) -> None:
        group.add_argument(*names, default=[], **{"action": "append", **details})

    repeatable(
        "--dut",
        action="extend",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="test this core, not ours: its Verilog, SystemVerilog or VHDL, or a TOML file about it",
    )
    repeatable("-f", "--file-list", type=Path, metavar="FILE", help="a list of its files, as simulators take")
    group.add_argument("--top", metavar="NAME", help="its top (default: the one that nothing instantiates)")
    repeatable("--map", metavar="OURS=THEIRS", help="bind a port: a=B, 'a=!B', a=1, 0=B, or a= for none")
    repeatable("--param", metavar="NAME=VALUE", help="set a parameter or generic")
    repeatable("-I", "--include-dir", type=Path, metavar="DIR", help="look here for `include files")
    repeatable("-D", "--define", metavar="NAME[=VALUE]", help="define a macro")


def dut_flags(args: argparse.Namespace) -> tuple[str, ...]:
    """The words that give these options again."""
    words = []
    for option in ("dut", "file_list", "top", "map", "param", "include_dir", "define"):
        given = getattr(args, option) or []
        for value in map(str, given if isinstance(given, list) else [given]):
            flag = f"--{option.replace('_', '-')}"
            words += [f"{flag}={value}"] if value.startswith("-") else [flag, value]
    return tuple(words)


@dataclass
class Request:
    chip: str | None = None
    top: str | None = None
    files: list[Path] = field(default_factory=list)
    include_dirs: list[Path] = field(default_factory=list)
    defines: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)
    maps: list[tuple[str, str]] = field(default_factory=list)  # ours, theirs

    @classmethod
    def from_args(cls, args: argparse.Namespace) -> "Request":
        """The command line has the last word over any file."""
        request = cls()
        for path in args.file_list:
            request._add_file_list(path)
        for path in args.dut:
            request.add_file(path)
        request.chip, request.top = args.chip or request.chip, args.top or request.top
        request.include_dirs[:0] = args.include_dir
        for define in args.define:
            request._define(define)
        request.parameters.update(_split("--param", "NAME=VALUE", text) for text in args.param)
        maps = [_split("--map", "OURS=THEIRS", text) for text in args.map]
        replaced = {ours for ours, _ in maps if not ours[0].isdigit()}
        request.maps = [pair for pair in request.maps if pair[0] not in replaced] + maps
        if not request.files:
            raise UsageError("the core's files are missing: give them with --dut FILE or -f LIST")
        return request

    def add_file(self, path: Path) -> None:
        """HDL, a file list or a TOML file, by its suffix."""
        if path.suffix.lower() == ".toml":
            self._add_toml(path)
        elif path.suffix.lower() == ".f":
            self._add_file_list(path)
        else:
            self.files.append(path)

    def _define(self, text: str) -> None:
        name, equals, value = text.partition("=")
        if not re.fullmatch(r"[A-Za-z_][\w$]*", name, re.ASCII) or "\n" in value:
            raise UsageError(f"a define is NAME or NAME=VALUE, not {text!r}")
        self.defines[name] = value if equals else "1"

    def _add_file_list(self, path: Path, own_folder_first: bool = False, depth: int = 0) -> None:
        """A path in `-f` starts at the current folder, and one in `-F` at the list's. We try both."""
        if depth > _MAX_NESTED_LISTS:
            raise UsageError(f"the file list {path} includes itself")
        folders = [path.parent, Path()] if own_folder_first else [Path(), path.parent]

        def located(name: str) -> Path:
            name = os.path.expandvars(re.sub(r"\$\((\w+)\)", r"${\1}", name))
            if found := [folder / name for folder in folders if os.path.exists(folder / name)]:  # noqa: PTH110
                return found[0]
            raise UsageError(f"the file list {path} names {name!r}, which does not exist")

        words = iter(_words(path))
        for word in words:
            if word in ("-f", "-F"):
                self._add_file_list(located(next(words, "?")), word == "-F", depth + 1)
            elif word.startswith("+incdir+"):
                self.include_dirs += [located(name) for name in word.split("+")[2:] if name]
            elif word.startswith("+define+"):
                for define in filter(None, word.split("+")[2:]):
                    self._define(define)
            elif word.startswith("-I"):
                self.include_dirs.append(located(word[2:] or next(words, "?")))
            elif word.startswith("-D"):
                self._define(word[2:] or next(words, ""))
            elif word in ("-top", "--top", "--top-module"):
                self.top = next(words, None)
            elif word == "-v" or word.startswith(_IGNORED_IN_LISTS):
                continue
            elif word.startswith(("-", "+")):
                takes = "files, -f, -F, -v, +incdir+, +define+, -I, -D and --top"
                raise UsageError(f"the file list {path} holds {word[:80]!r}; a list may hold {takes}")
            else:
                self.files.append(located(word))

    def _add_toml(self, path: Path) -> None:
        table = _read_toml(path)
        self.chip = chip_name(table["chip"]) if "chip" in table else self.chip
        self.top = table.get("top", self.top)
        for name in table.get("sources", []):
            if name.lower().endswith(".toml"):
                raise UsageError(f"{path}: sources are HDL files and file lists, and {name!r} is neither")
            if name.lower().endswith(".f"):
                self._add_file_list(path.parent / name, own_folder_first=True)
            else:
                self.files.append(path.parent / name)
        self.include_dirs += [path.parent / name for name in table.get("include_dirs", [])]
        for name, value in table.get("define", {}).items():
            self._define(f"{name}={int(value) if isinstance(value, bool) else value}")
        for name, value in table.get("param", {}).items():
            self.parameters[name] = str(value).lower() if isinstance(value, bool) else str(value)
        for ours, theirs in table.get("map", {}).items():
            self.maps += [(ours, str(one)) for one in (theirs if isinstance(theirs, list) else [theirs])]


def _split(option: str, form: str, text: str) -> tuple[str, str]:
    left, equals, right = (part.strip() for part in text.partition("="))
    if not left or not equals:
        raise UsageError(f"{option} takes {form}, not {text!r}")
    return left, right


def _words(file_list: Path) -> list[str]:
    text = re.sub(r"(?<!\S)(?://.*|#.*|/\*(?s:.*?)\*/)", " ", read_text(file_list).decode(errors="replace"))
    words = shlex.shlex(text, posix=True)
    words.whitespace_split, words.commenters = True, ""
    words.quotes = '"'  # an apostrophe belongs to a number, as in +define+ADDRESS=7'h40
    try:
        return list(words)
    except ValueError as error:
        raise UsageError(f"cannot read the file list {file_list}: {str(error).lower()}") from None


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        table = tomllib.loads(read_text(path).decode(errors="replace"))
    except (ValueError, RecursionError) as error:
        raise UsageError(f"{path} is not valid TOML: {error}") from None
    for key, value in table.items():
        if key not in _TOML_KEYS:
            raise UsageError(f"{path}: there is no setting {key!r}{suggestion(key, _TOML_KEYS)}")
        kind = _TOML_KEYS[key]
        if not isinstance(value, kind) or (isinstance(value, list) and {*map(type, value)} - {str}):
            raise UsageError(f"{path}: {key} must be {_TOML_KINDS[kind]}")
    return table
