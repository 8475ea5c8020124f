"""What code and functional coverage count, and what they must not."""

from dataclasses import replace

import pytest

from sn75dp._errors import UsageError
from sn75dp._flow.job import run_job
from sn75dp._flow.results import Run
from sn75dp._flow.simulators import VERILATOR
from sn75dp._flow.suite import Suite
from sn75dp._signoff.code_coverage import FileCoverage, read_waivers
from sn75dp._signoff.core import cores_of
from sn75dp._signoff.functional_coverage import groups_of
from sn75dp._signoff.gate import Core, Tally
from sn75dp._signoff.regression import Regression
from sn75dp._signoff.rules import TITLES
from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.models.limits import NS, T_T, US
from sn75dp.tb._ports import PortEvent
from sn75dp.tb.coverage.control import side
from sn75dp.tb.coverage.groups import View
from sn75dp.tb.coverage.i2c import CONDITIONS, Traffic

pytest.importorskip("cocotb_coverage", reason="needs the signoff extra")

CHIP = "sn75dp118"
COUNTS = "then of `else if (tick) begin`"


@pytest.fixture(scope="module")
def results():
    """A test that ends before any timer counts, from three power-up states."""
    (job,) = Suite(VERILATOR, names=["repeater_reset_holds_every_output_low"], coverage=True).jobs()
    return [run_job(replace(job, seed=seed)) for seed in (1, 2, 3)]


def merged(results, waivers=None):
    core, regression = Core(CHIP, CoreConfig()), Regression([])
    for result in results:
        regression.add(core, Run(None, replace(result, files=dict(result.files)), ""))
    return FileCoverage(core, f"{CHIP}.v", regression.counters[CHIP], waivers or {})


def test_power_up_values_cover_no_toggle(results):
    holes = merged(results).holes
    assert {f"toggle unplug_count[{bit}] {way}" for bit in range(8) for way in ("0->1", "1->0")} <= set(holes)
    assert "toggle active 1->0" not in holes


def test_a_waiver_lifts_its_one_item_and_its_lines(results):
    plain, waived = merged(results), merged(results, {COUNTS: "No timer runs."})
    assert set(plain.holes) - set(waived.holes) == {COUNTS}
    assert (plain.counts("line").count(0), waived.counts("line").count(0)) == (2, 0)


def test_lcov_totals_match_its_records(results, tmp_path):
    code = merged(results)
    records = [line.partition(":")[::2] for line in code.lcov(tmp_path / "core.v").splitlines()]
    for kind, found, hit in (("DA", "LF", "LH"), ("BRDA", "BRF", "BRH")):
        counts = [int(value.rpartition(",")[2]) for name, value in records if name == kind]
        assert (int(dict(records)[found]), int(dict(records)[hit])) == (len(counts), sum(map(bool, counts)))
    assert ("DA", f"{code.holes[COUNTS].line},0") in records


def test_a_hole_never_rounds_to_100():
    assert (Tally(99_999, 100_000).percent, Tally(0, 0).percent) == (99.99, None)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[[waiver]]\ncore = "a"\nitem = "b"', "needs a core, an item and a reason"),
        ('[[waiver]]\ncore = "a"\nitem = "b"\nreason = " "', "needs a core, an item and a reason"),
        ('[[waiver]]\ncore = "z"\nitem = "b"\nreason = "c"', "names none of the cores"),
        ('[[waivers]]\ncore = "a"', "may hold only"),
        ("[[waiver", "is not TOML"),
    ],
)
def test_a_bad_waiver_is_refused(text, words, tmp_path):
    (tmp_path / "waivers.toml").write_text(text)
    with pytest.raises(UsageError, match=words):
        read_waivers(tmp_path / "waivers.toml")


def test_bins_are_those_that_the_ports_showed(results):
    bins = results[0].observed.bins
    assert {"event × state: rst_n falls × active", "event × state: hpd_in falls × reset"} <= set(bins)
    assert not [key for key in bins if key.startswith("timer") or key.endswith("× low_power")]


def test_a_window_s_sides_lie_just_outside_it():
    lengths = (T_T.low // 2, T_T.low - 1, T_T.low, T_T.high - 1, T_T.high + 1, 2 * T_T.high)
    sides = [side(length, T_T.low, T_T.high) for length in lengths]
    assert sides == [None, "just under", None, None, "just over", None]


def conditions_seen(bits, hold=US, i2c_en=1):
    """A START and `bits`. Under the last one's clock SDA moves, `hold` before SCL falls."""
    steps = [(US, "src_sda_i", 0)]
    for bit in bits:
        steps += [(US, "src_scl_i", 0), (US, "src_sda_i", int(bit)), (US, "src_scl_i", 1)]
    steps += [(US, "src_sda_i", 1 - int(bits[-1])), (hold, "src_scl_i", 0), (US, "src_scl_i", 1)]
    levels, samples, time = {"tmds_en": 1, "i2c_en": i2c_en, "src_scl_i": 1, "src_sda_i": 1}, [], 0
    levels |= {"src_sda_oe": 0, "snk_sda_oe": 0, "snk_sda_i": 1}
    callback = Traffic([CONDITIONS]).watch(View(None, levels, None, lambda *sample: samples.append(sample)))
    callback(PortEvent(time, dict(levels), ""))
    for pause, port, level in steps:
        time += pause
        if levels[port] != level:
            levels[port] = level
            callback(PortEvent(time, {port: level}, ""))
    return [tuple(values) for group, *values in samples if group is CONDITIONS]


def test_conditions_are_placed_by_byte_and_bit():
    assert conditions_seen("100") == [("STOP", "address", "bit 5")]
    assert conditions_seen("100000001" + "1") == [("START", "written byte", "bit 7")]
    assert conditions_seen("100000011" + "111111110") == [("STOP", "read byte", "ack")]


def test_data_another_address_and_a_rom_that_is_off_cover_no_condition():
    assert conditions_seen("100", hold=300 * NS) == []
    assert conditions_seen("101000001" + "1") == []
    assert conditions_seen("100", i2c_en=0) == []


@pytest.mark.parametrize("chip", CHIPS)
def test_each_rule_has_a_title_and_each_exclusion_names_a_bin(chip):
    assert {*CHIPS[chip].rules(), *CHIPS[chip].rules(plain_pads=True)} <= set(TITLES)
    for group in groups_of(cores_of(chip, CoreConfig())):
        assert set(group.impossible) < set(group.bins) and all(group.impossible.values())


@pytest.mark.parametrize("plain_pads", [False, True])
def test_the_bins_are_those_of_every_core_whichever_comes_first(plain_pads):
    groups = groups_of(cores_of("sn75dp122a", CoreConfig(plain_pads=plain_pads)))
    keys = [group.key(values) for group in groups for values in group.bins]
    assert len(keys) == len(set(keys))
    assert "delay extremes: src_scl_i falls → snk_scl_oe × just after clk" in keys
    assert "plain pads: stretches: after clock 9 × fast mode" in keys
