"""A FuseSoC generator: runs `sn75dp generate`, and hands FuseSoC the HDL that it wrote."""

import shlex
import subprocess
import sys
from pathlib import Path

from fusesoc.capi2.generator import Generator

FILE_TYPES = {".v": "verilogSource", ".vhd": "vhdlSource"}

if __name__ == "__main__":
    generator = Generator()
    command = ["sn75dp", "generate", *shlex.split(generator.config["arguments"])]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(done.returncode)
    written = [Path(line) for line in done.stdout.splitlines()]
    sources = [path for path in written if path.suffix in FILE_TYPES]
    generator.add_files(list(map(str, sources)), file_type=FILE_TYPES[sources[0].suffix])
    generator.write()
