"""Writing results so that nobody sees half a file."""

import uuid
from pathlib import Path

from sn75dp._errors import UsageError


def make_directory(path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"cannot create the directory {path}: {error.strerror}") from None
    return path


def write_file(path: Path, content: str | bytes) -> Path:
    """Replace `path` in one step, creating its directory."""
    draft = make_directory(path.parent) / f".{uuid.uuid4().hex}.part"
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(path)
    except OSError as error:
        raise UsageError(f"cannot write {path}: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)
    return path
