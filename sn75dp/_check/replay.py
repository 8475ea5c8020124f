"""`--replay`: the host's side of a capture goes into a core, whose answers meet the real device's."""

import argparse
from dataclasses import replace

import numpy as np

from sn75dp._capture.capture import Capture
from sn75dp._capture.decode.i2c import Bus
from sn75dp._capture.read.traces import Array, Trace
from sn75dp._capture.report.result import Report
from sn75dp._capture.report.words import plural
from sn75dp._errors import UsageError
from sn75dp._files import write_file
from sn75dp._flow.design import Design, own_design
from sn75dp._flow.dut import Request, bind
from sn75dp._flow.job import Job, run_job
from sn75dp._flow.simulators import choose_simulator
from sn75dp.models._chips import CoreConfig
from sn75dp.models.limits import I2C_DATA_LEAD, NS, S
from sn75dp.models.rom import ADDRESS
from sn75dp.tb._runner.protocol import WAVES_FILE
from sn75dp.tb._runner.replay import ANSWERS_FILE, BOOT_TIME, STIMULUS_FILE, Action, replay_capture
from sn75dp.tb.registry import Test

_CHIP = "sn75dp122a"
_MAX_EDGES = 1_000_000
_LONGEST_PAUSE = S  # longer than any timer of the core, so the rest of a pause changes nothing


def _host_sda(bus: Bus) -> Trace:
    """The recorded SDA, released in the bits that a target drove."""
    scl, bits = bus.scl, bus.bits
    # Sampling may put data on SCL's rise, or ahead of its fall. It goes back to where SCL is low.
    times = bus.sda.times.copy()
    phases = scl.times.searchsorted(times, "right") - 1
    stray = (scl.levels[phases] == 1) & ~np.isin(times, bus.conditions) & (phases > 0)
    rises, falls = scl.times[phases], scl.times.take(phases + 1, mode="clip")
    setups = np.minimum(max(bus.period // 2, 100 * NS), (rises - scl.times[phases - 1]) // 2)
    times[stray] = np.where(times == rises, rises - setups, falls)[stray]
    wire = Trace.of(np.maximum.accumulate(times), bus.sda.levels)

    firsts, afters = np.flatnonzero(np.diff(bits.from_target, prepend=False, append=False)).reshape(-1, 2).T
    holds = np.minimum(I2C_DATA_LEAD, (bits.rise(firsts) - bits.low(firsts)) // 4)
    spans = np.column_stack([bits.low(firsts) + holds, bits.fall(afters - 1) + holds]).ravel()
    if len(spans) and bits.fall(afters[-1:] - 1) == bits.rise(afters[-1:] - 1):
        spans = spans[:-1]  # the capture ends inside the target's bit
    spans = np.maximum.accumulate(spans)
    times = np.union1d(wire.times, spans)
    return Trace.of(times, wire.at(times) | spans.searchsorted(times, "right") % 2)


def _stimulus(capture: Capture, bus: Bus, samples: Array) -> Array:
    """Rows of time, action and level, from the first transfer on."""
    begin = bus.transfers[0].time
    parts = [(samples, Action.SAMPLE, np.zeros(len(samples), int))]
    for action, wire in ((Action.SCL, bus.scl), (Action.SDA, _host_sda(bus))):
        parts.append((wire.times[wire.times >= begin], action, wire.levels[wire.times >= begin]))
    # Whatever turned the real ROM off turns the core's off.
    if pins := [capture.traces[port] for port in ("i2c_en", "tmds_en") if port in capture.traces]:
        times = np.unique(np.concatenate([pin.times for pin in pins]))
        parts.append((times, Action.ENABLE, np.all([pin.at(times) == 1 for pin in pins], axis=0)))
    rows = np.vstack(
        [np.column_stack([times, np.full(len(times), act), levels]) for times, act, levels in parts]
    )
    return rows[np.lexsort((rows[:, 1], rows[:, 0]))]


def _design(args: argparse.Namespace, config: CoreConfig) -> Design:
    if not args.dut:
        return own_design(_CHIP, config)
    request = Request()
    for path in args.dut:
        request.add_file(path)
    (dut,) = bind(replace(request, chip=_CHIP))
    return dut.design(config)


def _compare(bus: Bus, asked: Array, answers: Array, report: Report) -> None:
    """One failure for each transfer that differs."""
    bits, asked = bus.bits, asked[: len(answers)]
    wrong = asked[bits.level[asked] != answers]
    _, firsts, counts = np.unique(bits.transfer[wrong], return_index=True, return_counts=True)
    for bit, time, count in zip(wrong[firsts], bits.rise(wrong[firsts]), counts, strict=True):
        byte, place = divmod(int(bits.place[bit]), 9)
        real, core = bits.level[bit], 1 - bits.level[bit]
        if place == 8:
            what = f"byte {byte}" if byte else "the address"
            one, other = ("core", "device") if real else ("device", "core")
            text = f"the {one} acknowledged {what}, and the {other} did not"
        else:
            text = (
                f"bit {7 - place} of byte {byte - 1} read was {real} from the device and {core} from the core"
            )
        report.fail(int(time), "REPLAY", f"{text} ({plural(int(count), 'difference')} in this transfer)")
    outcome = f"{len(wrong)} of them different" if len(wrong) else "all equal to the device's"
    report.replay = f"{plural(len(asked), 'bit')} from the core at 0x40, {outcome}"
    if not len(asked):
        report.replay = "no answer at 0x40 to compare"


def replay(capture: Capture, args: argparse.Namespace, report: Report) -> None:
    """Of a capture with gaps, the part with most transfers is replayed."""
    capture = max(
        capture.parts(), key=lambda part: len(part.bus.transfers) if part.bus else 0, default=capture
    )
    bus, subaddress = capture.bus, args.subaddress or report.rom_modes == (True,)
    if bus is None or not bus.transfers:
        raise UsageError("nothing to replay: the capture holds no I2C transfer")
    if len(bus.scl.times) + len(bus.sda.times) > _MAX_EDGES:
        raise UsageError(f"the capture's I2C has more than the replay's limit of {_MAX_EDGES:,} edges")
    probes = np.array([transfer.address == ADDRESS for transfer in bus.transfers])
    bits = np.flatnonzero(bus.bits.from_target & probes[bus.bits.transfer])
    rows = _stimulus(capture, bus, bus.bits.rise(bits))
    recorded = rows[:, 0].copy()
    pauses = np.minimum(np.diff(recorded, prepend=0), _LONGEST_PAUSE)
    pauses[0] = max(pauses[0], BOOT_TIME)
    rows[:, 0] = pauses.cumsum()
    result = run_job(
        Job(
            _design(args, CoreConfig(subaddress=subaddress)),
            Test(replay_capture, timeout=int(rows[-1, 0]) + S),
            simulator=choose_simulator(args.sim),
            waves=args.waves,
            inputs={STIMULUS_FILE: rows.astype("<i8").tobytes()},
            outputs=(ANSWERS_FILE,),
        )
    )
    _compare(bus, bits, np.frombuffer(result.files.get(ANSWERS_FILE, b""), np.uint8), report)
    if result.failure:
        time = recorded[max(int(rows[:, 0].searchsorted(result.observed.sim_time, "right")) - 1, 0)]
        cause = result.failure.removeprefix(f"{result.rule}: ")
        report.fail(int(time), result.rule or "REPLAY", f"the replayed core, not the device: {cause}")
        report.replay = f"stopped early, after {report.replay}" if len(bits) else "stopped early"
    if WAVES_FILE in result.files:
        path = args.output / f"{args.capture.stem}-replay.vcd"
        report.note(f"The replay's waves: {write_file(path, result.files[WAVES_FILE])}")
