"""Compiled code: its cache, and compiling before the clock starts."""

import logging
import os
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

import cabp
import cabp_backends
from adapters import HARD_GRAPH
from cabp.keywords import settings_in
from cabp_backends import prepare
from cabp_backends.kernels import cache
from support import instance_of

DOUBLING = """
from cabp_backends.kernels.cache import mark_compiled
from cabp_backends.kernels.compiling import kernel, step
@step
def add(x, y): return x + y
@kernel
def double(x): return add(x, x)
double(1)
mark_compiled("doubling")
"""


def start_doubling(folder, before=""):
    program = f"{before}\nimport doubling; assert doubling.double(2) == 4"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    return subprocess.Popen([sys.executable, "-c", program], cwd=folder, env=environment)


@pytest.mark.parametrize("emptied", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_rebuilt_by_several_processes_at_once(tmp_path, emptied):
    (tmp_path / "doubling.py").write_text(DOUBLING)
    assert start_doubling(tmp_path).wait() == 0
    files = list(tmp_path.rglob(emptied))
    assert len(files) == 2
    for file in files:
        file.write_bytes(b"")
    assert [run.wait() for run in [start_doubling(tmp_path), start_doubling(tmp_path)]] == [0, 0]
    assert all(file.stat().st_size for file in tmp_path.rglob("*.nb?"))


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_a_full_disk_costs_only_the_cache(tmp_path):
    (tmp_path / "doubling.py").write_text(DOUBLING)
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"
    assert start_doubling(tmp_path, full).wait() == 0
    assert not list(tmp_path.rglob("*.nbc"))
    assert not list((tmp_path / "cache").glob("*/*/doubling.*"))  # It is not stamped as compiled.
    assert start_doubling(tmp_path).wait() == 0
    assert list((tmp_path / "cache").glob("*/*/doubling.*"))


def test_a_home_whose_paths_would_be_too_long_is_passed_over(tmp_path, monkeypatch):
    deep = tmp_path
    while len(str(deep)) < os.pathconf("/", "PC_PATH_MAX") - 130:
        deep /= "folder" * 5
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(deep))
    assert not cache.generation().is_relative_to(deep)


def test_kernels_run_though_the_user_has_switched_numba_off():
    cabp.prepare()
    arguments = ["solve", "3dmesh_2_2_3", "-b", "sat:hall", "--time-limit", "60"]
    command = [sys.executable, "-m", "cabp", *arguments]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    assert "4 is optimal" in subprocess.check_output(command, env=environment, text=True)


@pytest.fixture
def copy_of_the_kernels(tmp_path):
    """Runs a caller and its callee, from two files of a copy of the package."""
    package = tmp_path / "cabp_backends"
    source = Path(cabp_backends.__file__).parent / "kernels"
    shutil.copytree(source, package / "kernels", ignore=shutil.ignore_patterns("__pycache__"))
    (package / "__init__.py").touch()
    (package / "caller.py").write_text(
        "from cabp_backends.kernels.compiling import kernel\n"
        "from cabp_backends.callee import more\n"
        "@kernel\ndef answer(x): return more(x)\n"
    )
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}

    def answer_when_adding(number):
        (package / "callee.py").write_text(
            "from cabp_backends.kernels.compiling import step\n"
            f"@step\ndef more(x): return x + {number}\n"
        )
        command = [
            sys.executable,
            "-Bc",
            "from cabp_backends.caller import answer; print(answer(1))",
        ]
        return int(subprocess.check_output(command, cwd=tmp_path, env=environment))

    return answer_when_adding


def test_an_edited_callee_is_compiled_into_its_caller(copy_of_the_kernels, tmp_path):
    assert copy_of_the_kernels(1) == 2
    [old] = tmp_path.rglob("caller*.nbc")
    assert copy_of_the_kernels(2) == 3
    assert len(list(tmp_path.rglob("caller*.nbc"))) == 1
    assert not old.exists()


def test_code_is_cached_elsewhere_if_its_own_folder_is_not_writable(copy_of_the_kernels, tmp_path):
    (tmp_path / "cabp_backends/kernels/__pycache__").touch()  # not even root makes a folder of it
    assert copy_of_the_kernels(1) == 2
    assert list((tmp_path / "home").rglob("caller*.nbc"))


@pytest.fixture
def slow_kernel(tmp_path, monkeypatch):
    (tmp_path / "slow_kernel.py").write_text(
        "import time\nfrom cabp_backends.kernels.cache import mark_compiled\n"
        "time.sleep(1.5)\nmark_compiled(__name__)\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(prepare, "KERNELS", ("slow_kernel",))
    return tmp_path / "slow_kernel.py"


def test_prepare_compiles_once_and_tells_its_progress(slow_kernel):
    told = []
    cabp.prepare(lambda *counts: told.append(counts))
    assert (told[0], told[-1], prepare.uncompiled()) == ((0, 1), (1, 1), [])
    cabp.prepare(pytest.fail)


def test_a_failure_to_compile_has_its_cause(slow_kernel):
    slow_kernel.write_text("raise RuntimeError('no compiler')")
    with pytest.raises(cabp.CabpError, match="no compiler"):
        cabp.prepare(lambda *_: None)


def test_only_a_run_without_a_limit_compiles_first_and_off_the_clock(
    slow_kernel, monkeypatch, caplog
):
    monkeypatch.setattr("cabp.api.settings_in", partial(settings_in, time_limit=0.5))
    assert cabp.solve("3dmesh_2_2_3").status == "optimal"  # it needs no compiled code
    cabp.solve(instance_of(HARD_GRAPH), time_limit=0.5)
    assert (prepare.uncompiled(), caplog.messages) == (["slow_kernel"], [])
    started = time.monotonic()
    with caplog.at_level(logging.WARNING):
        result = cabp.solve(instance_of(HARD_GRAPH))
    assert (prepare.uncompiled(), caplog.messages) == ([], [prepare.NOTICE])
    assert result.seconds <= time.monotonic() - started - 1.5
