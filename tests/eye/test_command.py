"""`sn75dp eye`, as a user meets it."""

import doctest
import json
import re
import shlex
from xml.etree import ElementTree

import pytest
from flow_support import ROOT, assert_refused, sn75dp
from link_support import GRID, pole, saved, touchstone, two_port

from sn75dp._commands import parse
from sn75dp._errors import UsageError
from sn75dp._eye import benchmark
from sn75dp.models import link

LONG = "sn75dp119 --before fr4:30in --after cable:5m"
MANUAL = ROOT / "docs" / "eye.md"


@pytest.fixture
def eye(capsys):
    def run(arguments):
        assert parse(["eye", *shlex.split(arguments)])() == 0
        return capsys.readouterr().out

    return run


def test_json_has_the_three_eyes(eye):
    result = json.loads(eye(f"{LONG} --rate 1.62 --source-mv 600 --eq HIGH --vod low --json"))
    straps = link.Straps("high", "low", "mid")
    right = link.simulate("sn75dp119", "fr4:30in", "cable:5m", rate_gbps=1.62, source_mv=600, straps=straps)
    assert (result["format"], result["straps"], result["advice"]) == (1, straps._asdict(), None)
    assert result["eyes"] == {
        point: {
            name: pytest.approx(getattr(getattr(right, point), name), abs=0.005)
            for name in ("height_mv", "width_ps", "jitter_ps")
        }
        for point in ("input", "far_end", "without_chip")
    }
    assert "not a compliance test" in result["notes"][0]


@pytest.mark.parametrize(
    ("chip", "rate", "mv"),
    [("sn75dp118", 2.7, 385), ("SN75DP122A", 2.7, 385), ("sn75dp122a --port tmds", 2.5, 1000)],
)
def test_the_other_chips(eye, chip, rate, mv):
    result = json.loads(eye(f"{chip} --json"))
    assert (result["rate_gbps"], result["straps"]) == (rate, None)
    assert result["eyes"]["far_end"]["height_mv"] == pytest.approx(mv, rel=0.02)


def test_advice_as_json(eye):
    advice = json.loads(eye("sn75dp119 --before 6dB --after 6dB --advise --json"))["advice"]
    assert advice["best"] == {"eq": "high", "vod": "high", "pre": "mid"}
    assert advice["best"].items() <= advice["ranking"][0].items()
    assert advice["pins"] == {"EQ_CTL": "tie to VCC", "VOD_CTL": "tie to VCC", "PRE_CTL": "leave open"}
    assert (len(advice["ranking"]), len(advice["shapes"]), advice["depends_on_shape"]) == (27, 9, False)


def test_a_hopeless_link_is_told_so(eye):
    text = eye("sn75dp119 --before 30dB --advise")
    assert "No setting opens the eye" in text and "Best:" not in text
    assert "Warning: the input is out of range" in text


def test_a_file_and_a_picture(tmp_path):
    saved(tmp_path, touchstone(GRID, two_port(pole(GRID))), "my board.s2p")
    done = sn75dp("eye", "sn75dp119", "--before", "my board.s2p", "--plot", "new/eye.png", cwd=tmp_path)
    assert done.returncode == 0 and re.search(r"input +272 mV", done.stdout)
    assert (tmp_path / "new" / "eye.png").read_bytes().startswith(b"\x89PNG")


def test_the_picture_says_what_it_shows(eye, tmp_path):
    eye(f"{LONG} --plot {tmp_path}/eye.svg")
    text = (tmp_path / "eye.svg").read_text()
    assert ElementTree.fromstring(text).tag.endswith("svg")
    assert all(words in text for words in ("closed", "138 mV high, 265 ps wide", "not a compliance test"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("sn75dp120", "no chip is named"),
        ("sn75dp119 --rate 5.4", "from 0.25 to 2.7 Gb/s"),
        ("sn75dp119 --rate nan", "not nan"),
        ("sn75dp122a --port tmds --rate 2.7", "to 2.5 Gb/s"),
        ("sn75dp119 --source-mv 0", "from 1 to 10000 mV"),
        ("sn75dp119 --before 6", "no file '6'; a channel is a loss"),
        ("sn75dp119 --before .", "no file '.'"),
        ("sn75dp119 --before ''", "no file ''"),
        ("sn75dp119 --before=-6dB", "without a sign"),
        ("sn75dp119 --after fr4:20", "with a unit"),
        ("sn75dp119 --after cable:1000m", "more than 200 dB"),
        ("sn75dp119 --port tmds", "tmds port on the sn75dp119"),
        ("sn75dp119 --dpvadj 6490", "DPVadj sets only"),
        ("sn75dp119 --plot eye.doc", "must end in"),
        ("sn75dp118 --eq high", "has no straps"),
        ("sn75dp118 --advise", "has none"),
        ("sn75dp118 --dpvadj 4530", "no datasheet figure for the swing at 4530"),
    ],
)
def test_a_bad_call_names_its_cause(eye, arguments, cause):
    with pytest.raises(UsageError, match=cause):
        eye(arguments)


def test_a_bad_file_exits_with_2_and_leaves_no_picture(tmp_path):
    saved(tmp_path, touchstone(GRID[:50], two_port(pole(GRID[:50]))))
    done = sn75dp("eye", "sn75dp119", "--after", "channel.s2p", "--plot", "eye.png", cwd=tmp_path)
    assert_refused(done, "channel.s2p: it ends at 1 GHz, below the bit rate")
    assert not done.stdout and not (tmp_path / "eye.png").exists()


@pytest.mark.parametrize("module", ["scipy", "skrf", "matplotlib"])
def test_a_missing_extra_says_how_to_install_it(tmp_path, module):
    (tmp_path / "sitecustomize.py").write_text(f"import sys; sys.modules[{module!r}] = None")
    done = sn75dp("eye", "sn75dp119", PYTHONPATH=str(tmp_path))
    assert_refused(done, module, "pip install 'sn75dp[eye]'")
    assert done.stderr.count("\n") == 1


def test_the_benchmark_times_both_commands_and_no_failure(monkeypatch):
    times = benchmark.measure()
    assert times.keys() == {"eye_seconds", "advice_seconds"} and min(times.values()) > 0
    monkeypatch.setattr(benchmark, "_COMMAND", (*benchmark._COMMAND, "--rate", "9"))
    with pytest.raises(UsageError, match="the rate must be"):
        benchmark.measure()


def test_the_manuals_commands_print_what_it_shows(eye):
    examples = re.findall(r"```console\n\$ sn75dp eye (.*?)\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
    assert examples
    for arguments, shown in examples:
        found = eye(arguments)
        assert doctest.OutputChecker().check_output(shown, found, doctest.ELLIPSIS), found


def test_the_manuals_python_runs():
    failed, tried = doctest.testfile(str(MANUAL), module_relative=False, encoding="utf-8")
    assert tried and not failed
