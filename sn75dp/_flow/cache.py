"""Builds, kept by the hash of everything that goes into them."""

import fcntl
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from sn75dp._errors import UsageError
from sn75dp._files import make_directory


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
    if entry.is_dir():
        return entry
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
    return entry
