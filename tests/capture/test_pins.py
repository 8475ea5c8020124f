"""Channel matching, and the hot-plug pins of a board."""

import pytest
from capture_support import ID, Board, probe, sr, timed_csv, vcd

from sn75dp.models.limits import MS, NS, US


def test_unnamed_wires_are_worked_out_from_the_traffic(check):
    board = Board(idle=0, sda=1, clock=0, scl=1).fetch(0x40, 0, ID).rename(scl="D3", sda="D1")
    board.edges["clock"] = [(n * 3 * US, n % 2) for n in range(500)]
    result = check(sr(board))
    assert result.status == 0
    assert "Worked out from the traffic: SCL is 'D3' and SDA is 'D1'" in result.notes


def test_two_buses_need_a_map(check):
    board = probe().rename(scl="D0", sda="D1")
    board.edges |= Board().set(2 * MS).fetch(0x40, 0, b"another one's ID").rename(scl="D2", sda="D3").edges
    assert "several pairs" in check(board).message
    assert check(board, "--map", "SCL=d0", "--map", "sda=D1").status == 0
    assert check(board, "--map", "src_scl_i=D2", "--map", "src_sda_i=D3").status == 1


def test_swapped_names_are_pointed_out(check):
    board = probe().rename(scl="SDA", sda="SCL")
    assert "look swapped" in check(board).message
    assert check(board, "--map", "scl=SDA", "--map", "sda=SCL").status == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "The channels are 'A', 'B'"),
        (["--map", "scl"], "PORT=CHANNEL"),
        (["--map", "clock=A"], "'clock' is no port"),
        (["--map", "scl=C"], "the channels are 'A', 'B'"),
        (["--map", "scl=A", "--map", "sda=A"], "the same channel"),
        (["--map", "scl=A", "--map", "scl=B"], "twice"),
        (["--scope", "dut"], "no scope is called"),
        (["--samplerate", "fast"], "no sample rate"),
        (["--waves"], "an option of --replay"),
    ],
)
def test_a_bad_call_names_its_cause(check, options, cause):
    result = check(Board(A=0, B=1), *options)
    assert result.status == 2 and cause in result.message and cause in result.error


def test_each_scope_with_the_ports_is_judged(check):
    board = probe()
    board.edges |= Board().fetch(0x40, 0, b"another one's ID").rename(scl="SCL", sda="SDA").edges
    assert "could be any of 'scl', 'SCL'" in check(vcd(board).replace(" scl ", " Scl ")).message.replace(
        "Scl", "scl"
    )
    waves = vcd(board).replace("$var wire 1 #", "$upscope $end $scope module two $end $var wire 1 #")
    both = check(waves)
    assert both.failures == ["ROM-2"] and "Judged: top, two. Shown: two" in " ".join(both.notes)
    assert [check(waves, "--scope", scope).status for scope in ("top", "two")] == [0, 1]


def switch():
    return (
        Board(HPD=0, DP_HPD_SINK=0, TMDS_HPD_SINK=0, Priority=1, LP=1)
        .set(MS, DP_HPD_SINK=1)
        .set(50 * NS, HPD=1)
    )


def pulse(board, length, delay=50 * NS):
    return (
        board.set(5 * MS, DP_HPD_SINK=0)
        .set(delay, HPD=0)
        .set(length - delay, DP_HPD_SINK=1)
        .set(delay, HPD=1)
    )


def hand_over(length):
    return switch().set(10 * MS, TMDS_HPD_SINK=1).set(50 * NS, HPD=0).set(length, HPD=1).set(MS)


def test_hpd_lows_are_told_in_a_sources_words(check):
    board = pulse(pulse(pulse(switch(), 100 * US), 750 * US), 3 * MS).set(MS)
    result = check(timed_csv(board))
    assert result.status == 0 and "SEL-3" in result.exercised
    assert [line for line in result.story.splitlines() if line.startswith("to the source")] == [
        "to the source: plug",
        "to the source: glitch that a source ignores, low for 100 µs",
        "to the source: interrupt pulse (IRQ_HPD), low for 750 µs",
        "to the source: unplug, low for 3 ms",
    ]


def test_a_hand_over_is_measured_and_judged(check):
    result = check(hand_over(250 * MS))
    assert result.status == 0 and "hand-over, low for 250 ms" in result.story and "SEL-6" in result.exercised
    assert check(hand_over(150 * MS)).failures == ["SEL-6"]
    assert check(hand_over(450 * MS)).failures in (["SEL-6"], ["SEL-8"])


def test_the_sample_period_is_allowed_for(check):
    board = pulse(switch(), 750 * US, delay=US).set(MS)
    assert check(sr(board, rate=1_000_000)).status == 0
    assert check(sr(board, rate=10_000_000)).failures == ["SEL-3"]


def test_a_row_for_each_sample_gives_the_sample_period(check):
    board = pulse(switch(), 750 * US, delay=20 * US).set(MS)
    rows = (f"{n * 20}," + ",".join(map(str, row)) for n, row in enumerate(board.samples(50_000).tolist()))
    result = check("\n".join([",".join(["Time (us)", *board.edges]), *rows]))
    assert result.status == 0 and "sampled at 50 kHz" in result.notes[0]
    assert check(timed_csv(board)).failures == ["SEL-3"]


def test_cad_is_judged(check):
    def board(level):
        pins = Board(hpd=1, dp_hpd_sink=1, tmds_hpd_sink=0, lp=1, cad_sink=0, cad=0)
        return pins.set(MS, cad_sink=1).set(20 * NS, cad=level).set(MS)

    assert "CAD-1" in check(board(1)).exercised and check(board(1)).status == 0
    assert check(board(0)).failures == ["CAD-1"]


def test_a_repeaters_pins_are_judged_by_its_own_rules(check):
    def board(delay):
        return Board(HPD_IN=0, HPD_OUT=0, LP=1).set(MS, HPD_IN=1).set(delay, HPD_OUT=1).set(MS)

    assert check(board(90 * NS)).status == 0
    assert check(board(9 * US)).failures == ["REP-2"]


def test_one_pin_alone_gives_a_timeline_and_no_verdict(check):
    result = check(Board(hpd=1).set(MS, hpd=0).set(200 * MS, hpd=1).set(MS))
    assert result.status == 2 and "unplug or hand-over, low for 200 ms" in result.story
