"""A user's files, with those that they include or load, side by side under plain names."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from sn75dp._errors import UsageError
from sn75dp._flow.design import HARNESS_FILE, WRAPPER_FILE, Source

MAX_SOURCE_MB = 64
_DEFINES_FILE = "sn75dp_defines.v"
# Any string may be a file's name: a parameter or a macro can carry it to `include or $readmemh.
_FILE_NAME = re.compile(rb'(`include\s*|\$readmem[bh]\s*\(\s*)?"([^"\n]{1,1000})"')
_COMMENT = re.compile(rb"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)


def read_text(path: Path) -> bytes:
    """A text file, without the byte order marks and line ends that editors save and simulators refuse."""
    try:
        with path.open("rb") as file:
            text = file.read(MAX_SOURCE_MB * 2**20 + 1)
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if len(text) > MAX_SOURCE_MB * 2**20:
        raise UsageError(f"{path} is past the limit of {MAX_SOURCE_MB} MB for a source file")
    if text.startswith((b"\xff\xfe", b"\xfe\xff")):
        text = text.decode("utf-16", errors="replace").encode()
    return text.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


class SourceSet:
    """Gathers files by content, so that a design can be cached, and built on another machine."""

    def __init__(self, include_dirs: Sequence[Path] = ()) -> None:
        if missing := [folder for folder in include_dirs if not folder.is_dir()]:
            raise UsageError(f"the include folder {missing[0]} does not exist")
        self._include_dirs = include_dirs
        self._names: dict[Path, str] = {}
        self._sources: list[Source] = []

    @property
    def sources(self) -> tuple[Source, ...]:
        return _packages_first(self._sources)

    def define(self, macros: Mapping[str, str]) -> None:
        if macros:
            text = "".join(f"`define {name} {value}\n" for name, value in macros.items())
            self._sources.append(Source(_DEFINES_FILE, self._follow(os.fsencode(text), Path())))

    def add(self, path: Path, compiled: bool = True) -> str:
        """Returns the file's plain name."""
        text = read_text(path)
        if (real := path.resolve()) in self._names:
            return self._names[real]
        name = re.sub(r"^\W|[^\w.-]", "_", path.name, flags=re.ASCII)
        while name in (*self._names.values(), HARNESS_FILE, WRAPPER_FILE, _DEFINES_FILE):
            name = f"_{name}"
        self._names[real] = name
        self._sources.append(Source(name, self._follow(text, path.parent), compiled))
        return name

    def add_if_file(self, text: str, folders: Iterable[Path]) -> str:
        """The plain name of the file that `text` names, or `text` itself if it names none."""
        for folder in (*folders, *self._include_dirs, Path()):
            if os.path.isfile(folder / text):  # noqa: PTH113, as Path.is_file raises for a long string
                return self.add(folder / text, compiled=False)
        return text

    def _follow(self, text: bytes, folder: Path) -> bytes:
        def renamed(match: re.Match[bytes]) -> bytes:
            keyword, name = match[1] or b"", os.fsdecode(match[2])
            if not keyword and not re.search(r"\w\.\w+$", name):
                return match[0]
            return b'%b"%b"' % (keyword, os.fsencode(self.add_if_file(name, [folder])))

        return _FILE_NAME.sub(renamed, text)


def _packages_first(sources: Sequence[Source]) -> tuple[Source, ...]:
    """The given order, except that a SystemVerilog package comes before the first file that uses it."""
    code = {source: _COMMENT.sub(b" ", source.text) for source in sources}
    homes = {
        name: source for source in sources for name in re.findall(rb"\bpackage\s+(\w+)\s*;", code[source])
    }
    begun, ordered = set(), []

    def place(source: Source) -> None:
        if source not in begun:
            begun.add(source)
            for name in re.findall(rb"\b(\w+)\s*::", code[source]) if homes else ():
                place(homes.get(name, source))
            ordered.append(source)

    for source in sources:
        place(source)
    return tuple(ordered)
