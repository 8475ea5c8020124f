"""Every file form gives the same transfers, and a bad file gives a message."""

import struct
import tracemalloc
from decimal import Decimal

import capture_support as support
import pytest
from capture_support import ID, Board, iso_stamp, probe, sigrok_csv, sr, sr_members, timed_csv, vcd, zipped
from hypothesis import given, settings
from hypothesis import strategies as st

from sn75dp._capture.read import formats, recorder, text
from sn75dp._capture.read.formats import open_capture
from sn75dp.models.limits import MS, NS, US, S

BOARD = probe()
TRAFFIC = [(0x40, False, True, "00"), (0x40, True, True, ID.hex())]
CSV, SAMPLES, VCD = timed_csv(BOARD), sigrok_csv(BOARD), vcd(BOARD)
BARE = "scl,sda\n" + SAMPLES.split("logic,logic\n")[1]


def scanastudio_time(ps):
    return f"{ps // MS}.{ps // US % 1000:03} {ps // NS % 1000:03} ms" if ps else "0 ns"


def each_line(content, change):
    return "".join(change(line) + "\n" for line in content.splitlines())


FORMS = {
    "sr": sr(BOARD),
    "sr in parts that split a sample": sr(BOARD, unit=3, first_probe=15, chunk=500, equals=" = "),
    "vcd": VCD,
    "vcd with digits as identifiers": vcd(BOARD, "01"),
    "vcd with long identifiers": vcd(BOARD, ["identifier_of_a", "identifier_of_b"]),
    "vcd with a word a line": VCD.replace(" ", "\r\n"),
    "vcd with one-bit vectors": vcd(BOARD, "b#").replace(" 0b ", " b0 b ").replace(" 1b ", " b1 b "),
    "vcd with a released wire": VCD.replace('1"', 'z"'),
    "vcd with comments": VCD.replace("\n#25000 ", "\n$comment #7\n0! $end #25000 "),
    "vcd in UTF-16": VCD.encode("utf-16"),
    "sigrok csv": SAMPLES,
    "sigrok csv through a spreadsheet": each_line(SAMPLES, lambda line: line.replace(",", ";") + ";"),
    "sigrok csv with no heading": SAMPLES.replace("logic,logic\n", ""),
    "saleae 2": CSV,
    "saleae 1": timed_csv(BOARD, "Time[s]", ", "),
    "dsview": "; CSV, by DSView\n; Channels (2/16)\n; Sample rate: 2 MHz\n" + timed_csv(BOARD, "Time(s)"),
    "scanastudio": timed_csv(probe().rename(scl="CH1 SCL", sda="CH2 SDA"), "Times", ";", scanastudio_time),
    "iso stamps": timed_csv(BOARD, time=iso_stamp),
    "epoch seconds": timed_csv(BOARD, time=lambda ps: str(1_700_000_000 + Decimal(ps) / S)),
    "microseconds in cp1252": timed_csv(BOARD, "Time (µs)", time=lambda ps: str(ps / US)).encode("cp1252"),
    "exponents": timed_csv(BOARD, time=lambda ps: f"{ps / S:.6E}"),
    "decimal commas": timed_csv(BOARD, mark=";").replace(".", ","),
    "quoted decimal commas": timed_csv(BOARD, time=lambda ps: f'"{ps / S:.9f}"'.replace(".", ",")),
    "a no-break space in the rate": SAMPLES.replace("2 MHz", "2\N{NO-BREAK SPACE}MHz"),
    "a row of units": CSV.replace("Time [s],scl,sda", "Time,scl,sda\n(s),-,-"),
    "levels as exponents": CSV.replace(",1\n", ",1.00E+00\n"),
    "tabs": timed_csv(BOARD, mark="\t"),
    "upper case": CSV.upper(),
    "byte-order mark": CSV.encode("utf-8-sig"),
    "UTF-16 with no mark": CSV.encode("utf-16-be"),
    "CRLF": CSV.replace("\n", "\r\n"),
    "CR": CSV.replace("\n", "\r"),
    "no last line feed": CSV.rstrip(),
    "title and empty rows": "Board 7, dark monitor\n\n,,\n" + CSV.replace("\n", "\n\n,,\n", 9) + "\n\n",
    "a heading as numpy writes it": "# " + timed_csv(BOARD, time=lambda ps: f"{ps / S:.18e}"),
    "numpy's spaces and levels": "# time_s scl sda\n"
    + "".join(f"{at / S:.18e} {scl:.18e} {sda:.18e}\n" for at, (scl, sda) in BOARD.rows()),
    "a title that begins with a date": "2025-03-04 board 7\n" + CSV,
    "a title that is a date and a time": "2025-03-04,12:30:01,board 7\n" + CSV,
    "a title that is a stamp and numbers": "2025-03-04 12:30:01,7,1\n" + CSV,
    "a title with a local date": "04.03.2025;Messung 2\n03/04/2025\n" + CSV,
    "spaces": timed_csv(BOARD, mark=" "),
    "aligned columns": each_line(CSV, lambda line: "".join(cell.rjust(14) for cell in line.split(","))),
    "quoted thousands": timed_csv(BOARD, "Time [ns]", time=lambda ps: f'"{ps // NS:,}"'),
    "thousands and decimals": timed_csv(BOARD, "Time [us]", "\t", lambda ps: f"{ps / US:,.2f}"),
    "thousands in dots": timed_csv(BOARD, "Time [ns]", ";", lambda ps: f"{ps // NS:,}".replace(",", ".")),
    "thousands in spaces": timed_csv(BOARD, "Time [ns]", time=lambda ps: f"{ps // NS:,}".replace(",", " ")),
    "thousands in quotes": timed_csv(BOARD, "Time [ns]", time=lambda ps: f"{ps // NS:,}".replace(",", "'")),
    "pasted from a bug report": f"```csv\n{CSV}```\n",
    "time last": each_line(CSV, lambda line: ",".join(line.split(",")[::-1])),
    "an analog column": each_line(CSV, lambda line: line + (",VDD" if "Time" in line else ",3.29")),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_transfers(check, form):
    result = check(FORMS[form])
    assert (result.status, result.traffic, result.findings) == (0, TRAFFIC, [])
    assert [transfer["time_s"] for transfer in result.transfers] == [20e-6, 215e-6]


@pytest.mark.parametrize("form", ["vcd with a word a line", "vcd with comments", "CRLF", "vcd in UTF-16"])
def test_a_block_may_end_anywhere(check, monkeypatch, form):
    monkeypatch.setattr(text, "_BLOCK", 61)
    assert check(FORMS[form]).traffic == TRAFFIC


def test_negative_times_are_kept(check):
    result = check(timed_csv(BOARD, time=lambda ps: f"{(ps - MS) / S:.9f}"))
    assert (result.status, result.transfers[0]["time_s"]) == (0, -980e-6)


def test_sigrok_time_column_is_freed_of_its_rounding(check):
    rows = "".join(f"{41 * n},{a},{b}\n" for n, (a, b) in enumerate(BOARD.samples(24_000_000).tolist(), 1))
    result = check(f"; CSV generated by libsigrok 0.5.2\n; Samplerate: 24 MHz\nTime,scl,sda\n{rows}")
    assert result.transfers[1]["time_s"] == pytest.approx(215e-6, abs=1e-7)


@pytest.mark.parametrize(
    ("content", "option", "value"),
    [
        (BARE, "--samplerate", "2MHz"),
        (CSV.replace("Time [s]", "Time"), "--time-unit", "s"),
        (CSV.replace("Time [s]", "Zeit"), "--time-unit", "s"),
        (VCD.replace("$timescale 1 ns $end", ""), "--time-unit", "ns"),
        (
            zipped(
                sr_members(BOARD) | {"metadata": sr_members(BOARD)["metadata"].replace("samplerate", "x")}
            ),
            "--samplerate",
            "2e6",
        ),
    ],
    ids=["no time", "no unit", "no time heading", "no timescale", "no rate"],
)
def test_a_missing_time_base_names_the_option_that_gives_it(check, content, option, value):
    refused, settled = check(content), check(content, option, value)
    assert refused.status == 2 and option in refused.message
    assert settled.traffic == TRAFFIC and settled.transfers[0]["time_s"] == 20e-6


def zip_bomb():
    """Its directory claims 12 GiB."""
    content = bytearray(
        zipped({"metadata": sr_members(BOARD)["metadata"], **{f"logic-1-{n}": "0" for n in "1234"}})
    )
    at = content.index(b"PK\1\2")
    while (at := content.find(b"PK\1\2", at + 1)) > 0:
        struct.pack_into("<I", content, at + 24, 3 << 30)
    return bytes(content)


BAD = {
    "is empty": b"",
    "binary data": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "no row of logic levels": "Dear reader,\nthis is a letter.\n",
    "no `metadata`": zipped({"word/document.xml": "text"}),
    "zip archive is damaged or cut short": sr(BOARD)[:-30],
    "part 2 of its samples": zipped(
        {k: v for k, v in sr_members(BOARD, chunk=900).items() if k != "logic-1-2"}
    ),
    "last sample is cut short": zipped(sr_members(BOARD, unit=2) | {"logic-1": "123"}),
    "limit of 8 GiB": zip_bomb(),
    "limit of 1 MiB": "Time [s],scl,sda\n" + "0" * 3_000_000,
    "limit of 50 days": VCD + "#999999999999999999\n",
    "no $enddefinitions": VCD[:80],
    "'#17' is no later time": VCD + "#17\n",
    "time runs backwards": VCD + "#17",
    "cut short at '1'": VCD + "1",
    "cut short at '1?'": VCD + "1?\n",
    "cut short after 'b1'": VCD + "b1",
    "does not have 3 columns": CSV.rstrip()[:-2],
    "line 3, column 2: '3.3' is no logic level": CSV.replace("0.000020000,1,", "0.000020000,3.3,"),
    "line 3: the time '0.00OO2'": CSV.replace("0.000020000,", "0.00OO2,"),
    "line 2: the time '#VALUE!'": CSV.replace("0.000000000,", "#VALUE!,"),
    "line 2, column 2: 'NaN'": CSV.replace("0.000000000,1,", "0.000000000,NaN,"),
    "'2 Mhs' is no sample rate": SAMPLES.replace("2 MHz", "2 Mhs"),
    "runs backwards by line 4": CSV.replace("0.000020000,", "0.002,"),
    "times have lost digits": timed_csv(BOARD, time=lambda ps: f"{ps / S:.4f}"),
    "UTF-16 text is damaged": CSV.encode("utf-16")[:-1],
    "thousands separator": timed_csv(BOARD, "Time [ns]", time=lambda ps: f"{ps // NS:,}"),
    "GHW format": b"GHDLwave\n\x10\0",
    "holds no samples": VCD.split("#0")[0],
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_refused_by_its_cause(check, cause):
    result = check(BAD[cause])
    assert (result.status, result.passed) == (2, False)
    assert cause in result.message and "my capture.dat" in result.message


def test_what_is_no_file_is_refused(tmp_path, monkeypatch):
    assert "cannot read" in support.judge(tmp_path / "absent.sr").message
    assert "not a plain file" in support.judge(tmp_path).message
    monkeypatch.setattr(formats, "MAX_BYTES", 999)
    assert "larger than the limit" in support.judge(support.save(tmp_path, CSV)).message


def test_too_many_edges_are_refused_only_on_judged_channels(check, monkeypatch):
    board = Board(scl=1, sda=1, noise=0).fetch(0x40, 0, ID).rename(scl="D0", sda="D1")
    board.edges["noise"] = [(n * US, n % 2) for n in range(1500)]
    monkeypatch.setattr(recorder, "MAX_EDGES", 1000)
    assert check(sr(board)).traffic == TRAFFIC
    assert "limit of 1,000 edges" in check(sr(board), "--map", "hpd=noise").message


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(st.lists(st.tuples(st.integers(1, 9), st.sampled_from("abc"), st.integers(0, 1)), max_size=40))
def test_random_edges_come_back_from_every_writer(tmp_path_factory, moves):
    board = Board(a=0, b=1, c=0)
    expected = {name: list(edges) for name, edges in board.edges.items()}
    for gap, name, level in moves:
        board.set(gap * US, **{name: level})
        if expected[name][-1][1] != level:
            expected[name].append((board.now, level))
    board.set(US)
    for write in (sr, vcd, timed_csv, sigrok_csv):
        with open_capture(support.save(tmp_path_factory.getbasetemp(), write(board))) as reader:
            kept = recorder.Recorder(channel.bits[0] for channel in reader.channels)
            reader.read(kept)
            found = kept.finish()
        edges = {c.name: list(zip(*vars(found[c.bits[0]]).values(), strict=True)) for c in reader.channels}
        assert edges == expected


def test_memory_does_not_grow_with_a_clock_that_is_not_judged(tmp_path):
    def peak(repeats):
        rows = "".join(f"{row},0\n{row},1\n" for row in BARE.splitlines()[1:]) + "1,1,0\n1,1,1\n" * repeats
        path = support.save(tmp_path, "D0,D1,D2\n" + rows)
        tracemalloc.start()
        try:
            assert support.judge(path, "--samplerate", "4MHz").traffic == TRAFFIC
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(3_000_000) < 1.2 * peak(300_000)
