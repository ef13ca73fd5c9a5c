"""Whether a signal ends a command at any moment of its start: `python -m benchmarks.signals`."""

import argparse
import shlex
import signal
import subprocess
import sys
import tempfile
import time

import numpy as np

_SWEEP = "cabp-compare --backends sat,cplex-cp,gurobi --dataset paper --protocol paper"
_PATIENCE_SECONDS = 5.0
_MAIN_MODULES = {"cabp": "cabp.cli.main", "cabp-compare": "cabp.cli.compare"}


def seconds_to_end(command: str, number: signal.Signals, moment: float) -> tuple[float, int | None]:
    """How long the command outlives the signal, and its exit code. None if it had to be killed."""
    program, *arguments = shlex.split(command)
    start = f"from {_MAIN_MODULES[program]} import main; raise SystemExit(main())"
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            [sys.executable, "-c", start, *arguments],
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        ) as process,
    ):
        time.sleep(moment)
        if process.poll() is not None:
            raise SystemExit(f"the command ended by itself, with exit code {process.returncode}")
        process.send_signal(number)
        sent = time.monotonic()
        try:
            code = process.wait(_PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            code = None
            process.kill()
        return time.monotonic() - sent, code


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", nargs="?", default=_SWEEP, help="run in an empty folder")
    parser.add_argument("--moments", type=int, default=100, help="each gets SIGTERM and SIGINT")
    parser.add_argument("--seconds", type=float, default=12.0, help="how long the start lasts")
    args = parser.parse_args()
    # A job in the background ignores SIGINT, and the command would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    waits, lost = [], 0
    for moment in np.linspace(0, args.seconds, args.moments + 1)[1:]:
        for number in signal.SIGTERM, signal.SIGINT:
            seconds, code = seconds_to_end(args.command, number, moment)
            waits.append(seconds)
            lost += code not in (130, -number)
            ending = "still running" if code is None else f"exit code {code}"
            print(f"{number.name:7} at {moment:5.2f} s: {ending} after {seconds:.2f} s", flush=True)
    print(f"{lost} of {len(waits)} signals were lost; the longest wait was {max(waits):.2f} s")
    return int(lost > 0)


if __name__ == "__main__":
    raise SystemExit(main())
