"""Keeping a gate's finding for the next run that has the same inputs."""

import hashlib
import pickle
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from importlib import import_module, metadata
from pathlib import Path

from sn75dp._flow.cache import cached
from sn75dp._signoff.gate import Finding

_FILE = "finding.pickle"


def reused(folders: Iterable[str], inputs: object, check: Callable[[], Finding]) -> Finding:
    """What `check` finds, or what it found before with the same `inputs`, `folders` and packages.

    A finding with a problem is never kept, since its cause may be a passing one, such as a full disk.
    """
    fresh: list[Finding] = []

    def keep(directory: Path) -> None:
        fresh.append(check())
        if fresh[0].problems:
            raise _NotKept
        (directory / _FILE).write_bytes(pickle.dumps(fresh[0]))

    sources = [_digest(package) for package in ("sn75dp", *(f"sn75dp.{f}" for f in ("models", *folders)))]
    try:
        entry = cached("finding", (inputs, sources, _packages()), keep)
    except _NotKept:
        return fresh[0]
    return fresh[0] if fresh else replace(pickle.loads((entry / _FILE).read_bytes()), reused=True)


class _NotKept(Exception):
    pass


@cache
def _digest(package: str) -> str:
    root, digest = Path(import_module(package).__path__[0]), hashlib.sha256()
    for path in sorted(root.rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(repr((path.relative_to(root), path.read_bytes())).encode())
    return digest.hexdigest()


@cache
def _packages() -> list[tuple[str, str]]:
    return sorted((package.name or "", package.version or "") for package in metadata.distributions())
