"""The cores and memory that this process may use: in a container or batch job, not all there are.

A limit on any control group above the process's own holds for it too. Light to import.
"""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

_SELF = Path("/proc/self")
# The files and keys of version 2, then of version 1. Slurm may set only `memory.high`.
_MEMORY_LIMITS = "memory.max", "memory.high", "memory.limit_in_bytes"
_INHERITED_LIMIT = "hierarchical_memory_limit"
"""Version 1 shows a limit on a group above the container's by this key alone."""
_MEMORY_HELD = "anon", "total_rss"
"""Without the page cache, which the kernel gives up when asked."""


def usable_cores() -> int:
    return max(1, min([_allowed_cores(), *(math.ceil(quota) for quota, _ in _cpu_quotas())]))


def total_memory() -> int:
    """In bytes."""
    import psutil

    return min([psutil.virtual_memory().total, *(limit for limit, *_ in _memory_limits())])


def free_memory() -> int:
    """In bytes."""
    import psutil

    left = (max(0, limit - held) for limit, held, _ in _memory_limits())
    return min([psutil.virtual_memory().available, *left])


def limiting_groups() -> tuple[int | None, int | None]:
    """The control groups that limit the cores and the memory, where one does, by their inodes.

    On one machine, processes with the same group share its limit, in whichever container they are.
    """
    import psutil

    cores = [(quota, group) for quota, group in _cpu_quotas() if quota < _allowed_cores()]
    physical = psutil.virtual_memory().total
    memory = [(limit, group) for limit, _, group in _memory_limits() if limit < physical]
    return _inode_of_tightest(cores), _inode_of_tightest(memory)


def _inode_of_tightest(limits: Sequence[tuple[float, Path]]) -> int | None:
    return min(limits)[1].stat().st_ino if limits else None


def _allowed_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _cpu_quotas() -> Iterator[tuple[float, Path]]:
    for group in _groups("cpu"):
        words = _words(group / "cpu.max") or [
            *_words(group / "cpu.cfs_quota_us"),
            *_words(group / "cpu.cfs_period_us"),
        ]
        if len(words) == 2 and all(word.isdecimal() for word in words):  # not "max" or -1
            yield int(words[0]) / max(1, int(words[1])), group


def _memory_limits() -> Iterator[tuple[int, int, Path]]:
    """Each limit, how much of it is taken, and its group."""
    for group in _groups("memory"):
        words = _words(group / "memory.stat")
        usage = dict(zip(words[::2], words[1::2], strict=False))
        held = max(int(usage.get(key, 0)) for key in _MEMORY_HELD)
        limits = [word for name in _MEMORY_LIMITS for word in _words(group / name)]
        limits.append(usage.get(_INHERITED_LIMIT, ""))
        yield from ((int(word), held, group) for word in limits if word.isdecimal())


def _groups(controller: str) -> Iterator[Path]:
    """The folders of the process's own control group and of those above it."""
    own: dict[str, PurePosixPath] = {}
    for line in _text(_SELF / "cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _text(_SELF / "mountinfo").splitlines():
        fields = line.split(" ")
        root, folder, kind, options = fields[3], Path(fields[4]), fields[-3], fields[-1]
        if kind in own and (kind == "cgroup2" or controller in options.split(",")):
            yield folder
            with suppress(ValueError):  # a container may see nothing but its own group
                for part in own[kind].relative_to(root).parts:
                    yield (folder := folder / part)


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
