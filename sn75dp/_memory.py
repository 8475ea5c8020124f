"""How much memory this process has needed."""

import re
import resource
from pathlib import Path

_STATUS = Path("/proc/self/status")


def peak_memory_kb() -> int:
    # Linux carries ru_maxrss over an exec, so a small process would report its parent's peak.
    if _STATUS.exists() and (peak := re.search(rb"^VmHWM:\s*(\d+) kB", _STATUS.read_bytes(), re.MULTILINE)):
        return int(peak[1])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024  # macOS counts bytes
