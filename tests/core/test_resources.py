"""Cores and memory, under made-up control groups."""

import os

import psutil
import pytest

from cabp_core import resources

MB = 2**20


@pytest.fixture
def system(tmp_path, monkeypatch):
    def lay_out(own, mounts, files):
        lines = [
            f"1 0 0:1 {root} {tmp_path / at} rw shared:1 - {kind}" for root, at, kind in mounts
        ]
        for name, text in {"cgroup": own, "mountinfo": "\n".join(lines), **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(resources, "_SELF", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    return lay_out


def test_a_batch_step_has_the_limits_of_its_job(system):
    files = {
        "fs/job/memory.max": 100 * MB,
        "fs/job/memory.stat": f"anon {30 * MB}\nfile {60 * MB}",
        "fs/job/cpu.max": "250000 100000",
        "fs/job/step/memory.max": "max",
        "fs/job/step/cpu.max": "max 100000",
        "fs/other/memory.max": MB,
    }
    system("0::/job/step", [("/", "fs", "cgroup2 cgroup2 rw")], files)
    assert (resources.total_memory(), resources.free_memory()) == (100 * MB, 70 * MB)
    assert resources.usable_cores() == 3


def test_a_container_of_version_1_sees_its_group_as_the_root(system):
    mounts = [
        ("/docker/a", "memory", "cgroup cgroup rw,memory"),
        ("/docker/a", "cpu", "cgroup cgroup rw,cpu,cpuacct"),
    ]
    files = {
        "memory/memory.limit_in_bytes": 80 * MB,
        "memory/inner/memory.limit_in_bytes": 50 * MB,
        "memory/inner/memory.stat": f"total_rss {10 * MB}",
        "cpu/cpu.cfs_quota_us": 50000,
        "cpu/cpu.cfs_period_us": 100000,
    }
    system("4:memory:/docker/a/inner\n1:cpu,cpuacct:/docker/a", mounts, files)
    assert (resources.free_memory(), resources.usable_cores()) == (40 * MB, 1)


@pytest.mark.usefixtures("system")
def test_without_control_groups_the_affinity_and_the_machine_decide():
    assert resources.usable_cores() == 16
    assert resources.total_memory() == psutil.virtual_memory().total


def test_a_limit_above_a_container_of_version_1_counts_and_names_its_group(system, tmp_path):
    files = {
        "memory/memory.limit_in_bytes": 2**63,
        "memory/memory.stat": f"hierarchical_memory_limit {80 * MB}\ntotal_rss {10 * MB}",
    }
    system("4:memory:/docker/a", [("/docker/a", "memory", "cgroup cgroup rw,memory")], files)
    assert (resources.total_memory(), resources.free_memory()) == (80 * MB, 70 * MB)
    assert resources.limiting_groups() == (None, (tmp_path / "memory").stat().st_ino)
