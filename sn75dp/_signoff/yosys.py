"""Moved to `sn75dp._flow.yosys`."""

from sn75dp._flow.yosys import ToolError, run, sby, versions, workspace, yosys

__all__ = ["ToolError", "run", "sby", "versions", "workspace", "yosys"]
