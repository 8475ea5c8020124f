"""A monitor that does not answer, on DDC or on AUX."""

import itertools
from collections import Counter

from sn75dp._capture.decode.dp_aux import Packet, Reply, Transaction
from sn75dp._capture.decode.i2c import Transfer
from sn75dp._capture.judge.plugs import PULL_OUT, Plugs
from sn75dp._capture.report.result import Report
from sn75dp._capture.report.words import plural
from sn75dp.models._edid import ADDRESS, SEGMENT_ADDRESS
from sn75dp.models.limits import MS

_WRITE_CYCLE = 20 * MS  # an EEPROM refuses its address while it stores a byte
_AUX_TRIES = 3  # that a sink may miss as it wakes
_LEAST_DEFERS, _MOST_DEFERS = 7, 32  # that a source must sit out, and that Linux does
_STALLS = (None, Reply.DEFER, Reply.I2C_DEFER)


def _complain(
    report: Report, plugs: Plugs, rule: str, text: str, span: tuple[int, int], is_sure: bool
) -> None:
    """`span` runs from the first try that went unanswered to the last."""
    start = span[0]
    if plugs.unplug_between(start, start + PULL_OUT) is not None:
        report.warn(start, rule, f"{text}; an unplug follows, so the plug may have been on its way out", span)
    elif not plugs.known:
        report.warn(start, rule, f"{text}; capture HPD too, to tell whether a monitor is plugged", span)
    else:
        (report.fail if is_sure else report.warn)(start, rule, f"{text}, though HPD is high", span)


def _is_refused(transfer: Transfer) -> bool:
    """At its address, or at the offset that it writes."""
    return 0 in transfer.acks[: 1 if transfer.read else 2]


def check_edid_answers(transfers: list[Transfer], blocks: int, plugs: Plugs, report: Report) -> None:
    """A refusal is no fault if a later try gets an answer."""
    for session in plugs.sessions([t for t in transfers if t.address in (ADDRESS, SEGMENT_ADDRESS)]):
        tries = [t for t in session if t.address == ADDRESS and plugs.level.at(t.time) == 1]
        stored = [t.end + _WRITE_CYCLE for t in tries if t.acked and not t.read and len(t.data) > 1]
        answered = max([*stored, *(t.time for t in tries if t.answer)], default=None)
        refused = [t for t in tries if _is_refused(t) and (answered is None or t.time > answered)]
        if refused and refused[-1] is tries[-1]:
            how = "does not answer" if answered is None else "stopped answering"
            text = f"the monitor {how} at 0x50: it refused {plural(len(refused), 'request')} for its EDID"
            _complain(report, plugs, "EDID", text, (refused[0].time, refused[-1].end), len(refused) > 1)
        pointers = [t for t in session if t.address == SEGMENT_ADDRESS and not t.read]
        if blocks > 2 and pointers and not any(t.acked for t in pointers) and not refused:
            text = f"the segment pointer does not answer at 0x30, so of {blocks} blocks only two can be read"
            report.fail(pointers[0].time, "EDID", text, (pointers[0].time, pointers[0].end))


def check_aux_answers(
    transactions: list[Transaction], strays: list[Packet], plugs: Plugs, report: Report
) -> None:
    """A time-out, a NACK and a DEFER are each part of a healthy link. An unbroken run of them is not."""
    outcomes = Counter(transaction.outcome for transaction in transactions)
    counts = ", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.most_common())
    report.tell(
        max([last.end for last in transactions[-1:]] + [last.end for last in strays[-1:]]),
        "AUX",
        f"{plural(len(transactions), 'request')} in all" + (f": {counts}" if counts else ""),
    )
    if damaged := [packet for packet in strays if transactions and packet.time > transactions[0].time]:
        text = f"{plural(len(damaged), 'packet')} on AUX could not be read as a request or its reply"
        report.warn(damaged[0].time, "AUX", text, (damaged[0].time, damaged[0].end))
    if any(transaction.reply is Reply.ACK for transaction in transactions):
        report.exercised.add("AUX")
        report.judged = True
    falls = plugs.unplugs[:, 0]
    while_plugged = (transaction for transaction in transactions if plugs.level.at(transaction.time) == 1)
    for _, session in itertools.groupby(
        while_plugged, lambda transaction: falls.searchsorted(transaction.time)
    ):
        last = list(itertools.takewhile(lambda t: t.reply in _STALLS, reversed(list(session))))[::-1]
        timeouts = sum(transaction.reply is None for transaction in last)
        if timeouts >= _AUX_TRIES or len(last) >= _LEAST_DEFERS:
            span = last[0].time, last[-1].end
            text = (
                f"the sink gave no answer on AUX to the last {len(last)} requests: "
                f"{plural(timeouts, 'time-out')} and {len(last) - timeouts} DEFER"
            )
            _complain(report, plugs, "AUX", text, span, timeouts > _AUX_TRIES or len(last) >= _MOST_DEFERS)
