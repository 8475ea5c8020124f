"""The pin-level models as a user gets them: `generate --pins`, then plain `iverilog`."""

import re
import subprocess
from pathlib import Path

import pytest

from sn75dp._cli import main
from sn75dp._flow.simulators import has_icarus

pytestmark = pytest.mark.skipif(not has_icarus(), reason="the pin-level models need Icarus Verilog")

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples" / "two_chips" / "two_chips.v"
CHIPS = ("sn75dp122a", "sn75dp118", "sn75dp119")


def generate(directory, *chips):
    for chip in chips:
        assert main(["generate", chip, "--pins", "-o", str(directory)]) == 0
    return sorted(directory.glob("*.v"))


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("two chips"), "sn75dp118", "sn75dp122a")


def simulate(tmp_path, files, *options, bench=""):
    """The exit status and output. No bench calls $finish, so a model that never sleeps times out."""
    (tmp_path / "bench.v").write_text(f"`timescale 1ns/1ps\n{bench}\n")
    for command in (["iverilog", "-g2005", *options, *files, "bench.v"], ["vvp", "-n", "a.out"]):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60, check=False)
        if done.returncode or done.stderr:
            break
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize("corner", ["min", "typ", "max"])
def test_the_two_chip_example_passes(tmp_path, models, corner):
    status, output = simulate(tmp_path, [*models, EXAMPLE], "-Wall", f'-Ptwo_chips.CORNER="{corner}"')
    assert (status, output.splitlines()[-1]) == (0, "PASSED")


def test_the_example_can_fail(tmp_path, models):
    status, output = simulate(
        tmp_path, models, bench=EXAMPLE.read_text().replace("CAD_INV(1'b0)", "CAD_INV(1'b1)")
    )
    assert status != 0
    assert "FAILED: DisplayPort monitor" in output


@pytest.mark.parametrize("chip", CHIPS)
def test_a_model_stands_alone_and_refuses_a_bad_corner(tmp_path, chip):
    files = generate(tmp_path / "out", chip)
    assert simulate(tmp_path, files, "-Wall") == (0, "")
    for corner in ('"typical"', '"MAX"', "1"):
        status, output = simulate(tmp_path, files, f"-P{chip}_chip.CORNER={corner}")
        assert status != 0
        assert "CORNER_must_be_min_typ_or_max" in output


def test_an_idle_chip_makes_no_clock(tmp_path, models):
    bench = """module bench;
        reg plugged = 1;
        initial #1000 plugged = 0;
        sn75dp122a_chip chip (.LP_n(1'b1), .DP_HPD_SINK(plugged));
        integer cycles = 0;
        always @(posedge chip.clk) cycles = cycles + 1;
        initial begin #5e8 $display(cycles); #1e9 $display(cycles); end
    endmodule"""
    _, output = simulate(tmp_path, models, "-sbench", bench=bench)
    settled, a_second_later = map(int, output.split())
    assert 0 < settled == a_second_later < 10_000


def stillness_bench(chip, core):
    """Random control edges and ROM transfers. The clock's last edge before a stop must move nothing."""
    registers = ", ".join(f"chip.core.{name}" for name in re.findall(r"^reg (?:\[.*\] )?(\w+);", core, re.M))
    pins = {
        "sn75dp122a": ".TMDS_HPD_SINK(hpd), .DP_HPD_SINK(dp), .I2C_EN(hpd), .AUX_I2C_p(scl), .AUX_I2C_n(sda)",
        "sn75dp118": ".HPD_IN(hpd), .CAD_IN(scl), .CAD_INV(sda)",
    }
    return f"""module bench;
        reg hpd = 0, dp = 0, lp_n = 1, scl_out = 1, sda_out = 1;
        wire scl, sda;
        assign (strong0, weak1) scl = scl_out, sda = sda_out;
        {chip}_chip chip (.LP_n(lp_n), {pins[chip]});

        reg [511:0] earlier;
        integer stops = 0, early_stops = 0;
        always @(posedge chip.clk) earlier = {{{registers}}};
        always @(chip.clocks.cycles_left) if (chip.clocks.cycles_left == 0) begin
            stops = stops + 1;
            early_stops = early_stops + (earlier !== {{{registers}}});
        end

        task send(input [7:0] data, input ack);
            repeat (9) begin
                #2000 scl_out = 0;
                #({{$random}} % 1500) {{sda_out, data, ack}} = {{data, ack, 1'b1}};
                #2000 scl_out = 1;
            end
        endtask

        initial begin
            repeat (2) begin
                repeat (20) #({{$random}} % 3000) {{hpd, dp, lp_n}} = $random;
                #2000 {{hpd, dp, lp_n}} = 3'b100;
                #2000 lp_n = 1;
                #2000 sda_out = 0;
                send(8'h80, 1); send($random & 15, 1);
                #2000 scl_out = 0; #2000 scl_out = 1; #2000 sda_out = 0;
                send(8'h81, 1); send(8'hff, 0); send(8'hff, 1);
            end
            #2000 {{hpd, dp}} = 2'b01;
            #3e8 $display(stops, early_stops);
            $finish;
        end
    endmodule"""


@pytest.mark.parametrize(
    ("chip", "options", "quick_cycles", "stops_early"),
    [
        ("sn75dp122a", [], None, False),
        ("sn75dp122a", ["--subaddress"], None, False),
        ("sn75dp118", [], None, False),
        ("sn75dp122a", [], 6, True),
    ],
)
def test_the_clock_stops_only_when_the_core_is_still(tmp_path, chip, options, quick_cycles, stops_early):
    directory = tmp_path / "out"
    assert main(["generate", chip, "--pins", *options, "-o", str(directory)]) == 0
    if quick_cycles:
        clocks = directory / "sn75dp_clocks.v"
        clocks.write_text(re.sub(r"QUICK_CYCLES = \d+", f"QUICK_CYCLES = {quick_cycles}", clocks.read_text()))
    bench = stillness_bench(chip, (directory / f"{chip}.v").read_text())
    stops, early_stops = map(
        int, simulate(tmp_path, directory.glob("*.v"), "-sbench", bench=bench)[1].split()[:2]
    )
    assert stops > 500
    assert bool(early_stops) == stops_early


@pytest.mark.parametrize(("strength", "complaints"), [("(weak1)", 0), ("", 1)])
def test_a_pull_up_that_is_too_strong_is_named(tmp_path, models, strength, complaints):
    bench = f"""module bench;
        wire scl;
        pullup {strength} (scl);
        sn75dp122a_chip chip (.LP_n(1'b1), .TMDS_HPD_SINK(1'b1), .AUX_I2C_p(scl), .I2C_SCL(held));
        assign held = 0;
        initial #2000 $finish;
    endmodule"""
    _, output = simulate(tmp_path, models, "-sbench", bench=bench)
    assert output.count("bench.chip.scl cannot pull its source-side wire low") == complaints


def test_the_manuals_snippet_runs(tmp_path, models):
    (snippet,) = re.findall(r"```verilog\n(.*?)```", (ROOT / "docs" / "pins.md").read_text(), re.DOTALL)
    assert simulate(tmp_path, models, "-sboard", bench=snippet) == (0, "HPD 1, CAD 1, source SCL 0\n")
