"""Clean up after a run, also when its supervisor was killed and could not.

As a program it waits for its standard input to close, which happens however the supervisor ends.
A run's processes are known by a mark in their environment, because some solvers start programs
in process groups of their own, which outlive their parent. The system shows a fork with the
environment of its nursery, so a fork is known by its standard error, a file in the scratch folder.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

MARK = "CABP_SCRATCH"
_SECONDS_TO_DIE = 0.5  # Longer would let a process stuck in the kernel hold up the result.


class Janitor:
    """A scratch folder and the process that watches over it. Closing it sweeps."""

    def __init__(self) -> None:
        from cabp_backends.supervisor.processes.posix import detached

        self.scratch = Path(tempfile.mkdtemp(prefix="cabp-")).resolve()
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__, self.scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **detached(),
        )

    def close(self) -> None:
        try:
            sweep(str(self.scratch))
            self._process.kill()
        finally:
            self._process.communicate()  # If a second Ctrl-C cut that short, it sweeps.


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder that is removed even if this process is killed."""
    with closing(Janitor()) as janitor:
        yield janitor.scratch


def sweep(scratch: str) -> None:
    """Kill every process of the run that owns this scratch folder, then remove the folder."""
    import psutil  # Without it, the janitor costs next to nothing while it waits.

    give_up_at = time.monotonic() + _SECONDS_TO_DIE
    # A process may start another, or write a file, just before it dies: look until none is left.
    while marked := [pid for pid in psutil.pids() if _is_marked(pid, scratch)]:
        for pid in marked:
            with suppress(psutil.Error):
                psutil.Process(pid).kill()
        if time.monotonic() > give_up_at:
            break
    shutil.rmtree(scratch, ignore_errors=True)


def _is_marked(pid: int, scratch: str) -> bool:
    import psutil

    with suppress(OSError):  # Only Linux has forks of ours, and this way to see them.
        if Path(f"/proc/{pid}/fd/2").readlink().parent == Path(scratch):
            return True
    try:
        return psutil.Process(pid).environ().get(MARK) == scratch
    except (psutil.Error, OSError):
        return False


if __name__ == "__main__":
    sys.stdin.buffer.read()
    sweep(sys.argv[1])
