"""The `sn75dp` command's way in and out: signals, errors and the exit status."""

import io
import os
import signal
import sys

INTERRUPTED, BROKEN_PIPE = 130, 141  # as a shell reports SIGINT and SIGPIPE


def main(arguments: list[str] | None = None) -> int:
    # Some imports turn a KeyboardInterrupt into another error, and there is nothing to clean up yet.
    _on_interrupt(_leave_at_once)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    from sn75dp._commands import parse
    from sn75dp._errors import UsageError, printable

    try:
        try:
            command = parse(sys.argv[1:] if arguments is None else list(arguments))
        finally:
            _on_interrupt(signal.default_int_handler)
        status = command()
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except (UsageError, OSError) as error:
        print(f"sn75dp: {printable(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("sn75dp: interrupted", file=sys.stderr)
        return INTERRUPTED
    return status


def _on_interrupt(handler: "signal._HANDLER") -> None:
    """Told to end, we act as on Ctrl-C. A signal that was set to be ignored stays so."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)  # Windows has no SIGHUP
        if number and signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, handler)


def _leave_at_once(number: int, frame: object) -> None:
    os.write(2, b"sn75dp: interrupted\n")
    os._exit(INTERRUPTED)
