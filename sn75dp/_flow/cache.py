"""Builds, kept by the hash of everything that goes into them, in a cache of bounded size."""

import contextlib
import fcntl
import hashlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from sn75dp._errors import UsageError
from sn75dp._files import make_directory

DEFAULT_LIMIT_MB = 1000
IN_USE_S = 3600  # what was used this lately is never pruned, since a run may still need it
_PRUNE_INTERVAL_S = 60
_ENTRY = re.compile(r".+-[0-9a-f]{24}")
_LEFTOVER = re.compile(rf"{_ENTRY.pattern}\.lock|draft-\w{{8}}")  # of a build that failed or was killed

_pruned_at: float | None = None


def cache_root() -> Path:
    if chosen := os.environ.get("SN75DP_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "sn75dp"


def cached(kind: str, key: object, build: Callable[[Path], None]) -> Path:
    """The directory that `build` filled for `key`, a value whose repr says everything.

    A lock keeps concurrent runs from building twice, and a rename from seeing half a build.
    """
    root = cache_root()
    entry = root / f"{kind}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}"
    if _use(entry):
        return entry
    limit_mb = _limit_mb()
    try:
        root.mkdir(parents=True, exist_ok=True)
        lock = entry.with_suffix(".lock").open("w")
    except OSError as error:
        raise UsageError(f"cannot write to the cache {root}: {error.strerror}; set SN75DP_CACHE") from None
    with lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not entry.is_dir():
            with tempfile.TemporaryDirectory(dir=root, prefix="draft-") as scratch:
                draft = make_directory(Path(scratch) / "build")
                build(draft)
                draft.rename(entry)
        entry.with_suffix(".lock").unlink(missing_ok=True)  # whoever takes a new lock finds the entry
    global _pruned_at
    if _pruned_at is None or time.monotonic() - _pruned_at > _PRUNE_INTERVAL_S:
        _pruned_at = time.monotonic()
        prune(root, limit_mb)
    return entry


def prune(root: Path, limit_mb: float) -> None:
    """Delete the entries that were used longest ago, until the rest fit. Other files are not ours."""
    with contextlib.suppress(OSError):  # another run is pruning too, or the cache is another user's
        paths = sorted(root.iterdir(), key=lambda path: path.lstat().st_mtime)
        sizes = {path: _size(path) for path in paths if _ENTRY.fullmatch(path.name)}
        excess = sum(sizes.values()) - limit_mb * 1e6
        for path in paths:
            unwanted = excess > 0 if path in sizes else _LEFTOVER.fullmatch(path.name)
            if unwanted and _discard_if_idle(path):
                excess -= sizes.get(path, 0)


def _limit_mb() -> int:
    text = os.environ.get("SN75DP_CACHE_MB") or str(DEFAULT_LIMIT_MB)
    if not text.isdecimal():
        raise UsageError(f"SN75DP_CACHE_MB is {text!r}; it must be a whole number of megabytes")
    return int(text)


def _size(entry: Path) -> int:
    return sum(file.lstat().st_size for file in entry.rglob("*"))


def _use(entry: Path) -> bool:
    """Whether `entry` exists. If so, it stays for IN_USE_S."""
    with contextlib.suppress(OSError), _locked(entry.parent, fcntl.LOCK_SH):  # a cache may be read-only
        os.utime(entry)
    return os.path.isdir(entry)  # noqa: PTH112 (Path.is_dir raises where it may not look)


def _discard_if_idle(path: Path) -> bool:
    with _locked(path.parent, fcntl.LOCK_EX):
        if time.time() - path.lstat().st_mtime < IN_USE_S:
            return False
        trash = Path(tempfile.mkdtemp(dir=path.parent, prefix="draft-"))
        path.rename(trash / path.name)  # so that nobody finds half an entry
    shutil.rmtree(trash)
    return True


@contextlib.contextmanager
def _locked(directory: Path, kind: int) -> Iterator[None]:
    descriptor = os.open(directory, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, kind)
        yield
    finally:
        os.close(descriptor)
