"""The command `signoff`."""

import argparse
import time
from dataclasses import replace

from sn75dp._errors import suggestion
from sn75dp._flow import options
from sn75dp._flow.pool import open_pool
from sn75dp._flow.regression import INTERRUPTED
from sn75dp._flow.results import printable
from sn75dp._signoff.evidence import GATES, SEEDS, SIMULATED, Request, empty_evidence
from sn75dp._signoff.gather import gather
from sn75dp._signoff.report import as_text, publish
from sn75dp.models._chips import CHIPS

QUICK_SEEDS = 2


def _gates(text: str) -> tuple[str, ...]:
    names = [name.strip().lower() for name in text.split(",")]
    for name in names:
        if name not in GATES:
            raise argparse.ArgumentTypeError(f"no gate is named {name!r}{suggestion(name, GATES)}")
    if set(names) & set(SIMULATED):  # they take its runs, and a failed test must not go unreported
        names.append("regression")
    return tuple(gate for gate in GATES if gate in names)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_chip(parser)
    options.add_output(parser, "build/signoff")
    options.add_config(parser, one_clock=False)
    options.add_pool(parser)
    add = parser.add_argument
    seeds = f"for each random test (default: {SEEDS}, or {QUICK_SEEDS} in a partial run)"
    add("--seeds", type=options.count, metavar="N", help=seeds)
    add("--gates", type=_gates, metavar="LIST", help=f"a partial run, no sign-off: some of {','.join(GATES)}")
    add("--quick", action="store_true", help=f"short for --gates {','.join(SIMULATED)}")


def run(args: argparse.Namespace) -> int:
    partial = bool(args.quick or args.gates)
    request = Request(
        chips=(args.chip,) if args.chip else tuple(CHIPS),
        config=options.config_of(args),
        gates=args.gates or (SIMULATED if partial else GATES),
        seeds=args.seeds or (QUICK_SEEDS if partial else SEEDS),
        partial=partial,
    )
    evidence, started, interrupted = empty_evidence(request), time.monotonic(), False

    def show(line: str) -> None:
        minutes, seconds = divmod(int(time.monotonic() - started), 60)
        print(f"{minutes:2}:{seconds:02} {printable(line)}", flush=True)

    with open_pool(args.jobs, args.scheduler) as pool:
        # An earlier run's verdict must not outlive this run, however it ends.
        publish(replace(evidence, notes=["The run has not finished."]), args.output)
        show(f"{', '.join(request.chips)}: {', '.join(request.gates)}")
        try:
            gather(evidence, pool, args.output, show)
        except KeyboardInterrupt:
            interrupted = True
            evidence.notes.append("The run was interrupted.")
        finally:
            evidence.seconds = time.monotonic() - started
            verdict = publish(evidence, args.output)
    print(f"\n{as_text(evidence, verdict)}\nreport: {args.output / 'index.html'}")
    return INTERRUPTED if interrupted else int(not verdict.succeeded)
