"""Counts, bytes and transfers, as the findings and the timeline word them."""

from sn75dp._capture.decode.dp_aux import Transaction
from sn75dp._capture.decode.i2c import Transfer

_SHOWN_BYTES = 8
_DPCD = {  # the registers that a source reads or writes to bring a link up
    0x000: "receiver capabilities",
    0x100: "link rate",
    0x101: "lane count",
    0x102: "training pattern",
    0x103: "lane drive",
    0x200: "sink count",
    0x201: "interrupt vector",
    0x202: "lane status",
    0x206: "adjust request",
    0x600: "power state",
    0x2200: "extended capabilities",
}


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def show_bytes(data: bytes, limit: int = _SHOWN_BYTES) -> str:
    return data[:limit].hex(" ").upper() + (" ..." if len(data) > limit else "")


def describe_transfer(transfer: Transfer, resident: str | None) -> str:
    text = f"0x{transfer.address:02X} {'read' if transfer.read else 'write'}"
    if not transfer.acked:
        text += ", not acknowledged"
    elif transfer.data:
        text += f" {plural(len(transfer.data), 'byte')}: {show_bytes(transfer.data)}"
        if not transfer.read and 0 in transfer.acks:
            text += f", byte {transfer.acks.index(0)} not acknowledged"
    if transfer.cut:
        text += ", cut off by the end of the capture"
    return f"{text} ({resident})" if resident else text


def describe_transaction(transaction: Transaction) -> str:
    verb = "read" if transaction.read else "write status" if transaction.asks_status else "write"
    if transaction.native:
        name = _DPCD.get(transaction.address)
        text = f"native {verb} of DPCD 0x{transaction.address:05X}" + (f" ({name})" if name else "")
    else:
        text = f"I2C {verb} at 0x{transaction.address:02X}"
    text += f", {plural(transaction.length, 'byte')}" if transaction.length else ", address only"
    return " ".join(
        filter(
            None,
            [
                text,
                show_bytes(transaction.written),
                "->",
                transaction.outcome,
                show_bytes(transaction.answer),
            ],
        )
    )
