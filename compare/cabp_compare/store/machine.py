"""The hardware behind a result, as a paper would state it."""

import platform
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from cabp_compare.wording import counted
from cabp_core.resources import total_memory, usable_cores


@dataclass(frozen=True)
class Machine:
    host: str
    system: str
    processor: str
    cores: int
    """The logical cores that this process may use."""
    memory_gb: float

    @classmethod
    def here(cls) -> Self:
        return cls(
            host=platform.node(),
            system=f"{platform.system()} {platform.release()}",
            processor=_processor(),
            cores=usable_cores(),
            memory_gb=round(total_memory() / 2**30, 1),
        )

    def __str__(self) -> str:
        return f"{self.processor}, {self.cores} cores, {self.memory_gb:g} GB, {self.system}"

    def oversubscription(self, runs: int, threads: int) -> str | None:
        """A warning, if so many runs at once would compete for the cores."""
        if runs * threads <= self.cores:
            return None
        return (
            f"warning: {counted(runs, 'job')} of {counted(threads, 'thread')} on the"
            f" {counted(self.cores, 'core')} of {self.host}, so runs compete and times mislead;"
            " lower --jobs or --threads"
        )


def _processor() -> str:
    with suppress(OSError):  # platform.processor() is empty on most Linux systems
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
