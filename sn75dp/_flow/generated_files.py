"""Telling the files that we wrote from a user's, so that only ours are ever replaced.

Each file that we write has a checksum of itself in its header. An edit makes the file the user's.
"""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path, PurePath

from sn75dp._errors import UsageError
from sn75dp._files import write_file

_COMMENT = {".v": "//", ".vh": "//", ".vhd": "--", ".sdc": "#", ".xdc": "#", ".pcf": "#", ".lpf": "#"}
_CHECKSUM = re.compile(r"^\S+ Checksum (\w{16}): .*\n", re.MULTILINE)
_LARGEST = 2**22  # far more bytes than any file of ours has

# Version 0.1 wrote no checksums. Its cores are known by their header, and the rest by their digests.
_OLD_HEADER = re.compile(
    r"(//|--) Generated from MyHDL; do not edit\. To make it again:\n"
    r"\1   sn75dp generate .* -o DIR\n\1 SPDX-License-Identifier: MIT\n\n"
)
_OLD_FILES = frozenset(
    {
        "b626b86063dec460",  # sn75dp118_chip.v
        "447b61640d27c3f7",  # sn75dp119_chip.v
        "cb2d94eb282ed53b",  # sn75dp122a_chip.v
        "e2fb413989f6beee",  # sn75dp_clocks.v
        "9a3c4031b77c907f",  # sn75dp_corner.v
        "b14a5cf066aef42e",  # sn75dp_ddc_pads.v
        "06a921099e0e4eea",  # sn75dp_lanes.v
        "966b06400eaa2f1f",  # sn75dp_pad.v
    }
)


def with_header(name: str, text: str, origin: str, command: str) -> str:
    """`text` under a header that says where it comes from, and how to make it again."""
    mark = _COMMENT[PurePath(name).suffix]
    above = f"{mark} Generated {origin}; do not edit. To make it again:\n{mark}   {command}\n"
    below = f"{mark} SPDX-License-Identifier: MIT\n\n{text}"
    checksum = f"{mark} Checksum {_digest(above + below)}: sn75dp replaces this file only while it matches.\n"
    return above + checksum + below


def write_generated(directory: Path, files: Mapping[str, str]) -> list[Path]:
    """Write `files`, or none of them if one would take the place of a file that is not ours."""
    wanted = {}
    for name, text in files.items():
        path = directory / name
        present = _read(path)
        if present is None or present == text or _is_ours(present):
            wanted[path] = text
        elif not (name.startswith("pck_myhdl") and _vhdl_code(present) == _vhdl_code(text)):
            # A user's own MyHDL writes the same package, under a header of its own. That copy serves.
            why = "has been edited since sn75dp wrote it"
            if not _CHECKSUM.search(present):
                why = "was not written by sn75dp"
            raise UsageError(
                f"{path} {why}, so nothing was written. Move it, or choose another folder with -o."
            )
    for path, text in wanted.items():
        write_file(path, text)
    return [directory / name for name in files]


def _read(path: Path) -> str | None:
    """None if nothing is there. Line ends are read alike, since Git may have changed them."""
    if not path.is_file():
        return "" if path.exists() or path.is_symlink() else None
    with path.open(encoding="utf-8", errors="replace") as file:
        return file.read(_LARGEST)


def _is_ours(text: str) -> bool:
    if checksum := _CHECKSUM.search(text):
        return checksum[1] == _digest(text.replace(checksum[0], "", 1))
    return bool(_OLD_HEADER.match(text)) or _digest(text) in _OLD_FILES


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _vhdl_code(text: str) -> list[str]:
    return re.sub(r"--.*", "", text).split()
