"""Sessions that libsigrok reads."""

import shutil
import subprocess

import pytest
from capture_support import ID, Board, judge, probe, save, sr_members, zipped

from sn75dp.models.limits import US

METADATA = {
    "more probes than its samples hold": lambda text: text + "total probes=16\nprobe9=D8\nprobe16=D15\n",
    "an indented trigger": lambda text: text.replace("probe2", " trigger1 = r\nprobe2"),
    "an indented probe": lambda text: text.replace("probe2", "\tprobe2"),
    "a comment": lambda text: "# by hand\n" + text,
    "a key twice": lambda text: text.replace("unitsize", "samplerate=1 MHz\nsamplerate=2 MHz\nunitsize"),
    "a rate in hertz": lambda text: text.replace("2 MHz", "2000000"),
    "a rate with a fraction": lambda text: text.replace("2 MHz", "0.002 GHz"),
    "escapes and a per cent sign": lambda text: text + "probe3=\\s5%\\\\duty\n",
    "CRLF": lambda text: text.replace("\n", "\r\n"),
}


def session(change, board=None, **options):
    members = sr_members(board or probe(), **options)
    return zipped(members | {"metadata": change(members["metadata"])})


@pytest.mark.parametrize("form", METADATA)
def test_each_form_of_metadata_is_read(check, form):
    result = check(session(METADATA[form]))
    assert (result.status, result.transfers[1]["data"], result.transfers[1]["time_s"]) == (
        0,
        ID.hex(),
        215e-6,
    )


@pytest.mark.parametrize("probe_number", [1, 2, 3])
def test_a_trigger_line_hides_no_channel(check, probe_number):
    board = Board(lp_n=1, hpd_out=0, hpd_in=0).set(US, hpd_in=1).set(50 * US, hpd_out=1).set(50 * US)
    line = f"probe{probe_number}={[*board.edges][probe_number - 1]}\n"
    content = session(lambda text: text.replace(line, f"{line} trigger{probe_number} = f\n"), board)
    assert check(content).failures == ["REP-2"]


def test_a_port_that_was_named_and_not_sampled_is_said(check):
    result = check(session(lambda text: text + "probe12=hpd\n"))
    assert result.status == 0 and "'hpd' is not judged" in result.warnings[0]


@pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="sigrok-cli is not installed")
@pytest.mark.parametrize("form", ["srzip", "vcd", "csv", "csv:time=true:label=channel"])
def test_what_sigrok_writes_is_read(tmp_path, form):
    source = save(tmp_path, session(lambda text: text.replace("probe1", "total probes=2\nprobe1")), "in.sr")
    subprocess.run(["sigrok-cli", "-i", source, "-O", form, "-o", tmp_path / "out"], check=True)
    assert judge(tmp_path / "out").traffic == judge(source).traffic != []
