import os
import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest

import faulty_backends
from cabp.cli.main import main

PATIENCE_SECONDS = 90  # only a failing test waits this long
WHAT_WAS_READ = re.compile(r"^.*: read as [\w-]+, \d+ vertices, \d+ edges?\n")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cabp_command(capsys, tmp_path, monkeypatch):
    """Run `cabp` in this process, in an empty folder. `err` omits the line of what was read."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        code, (out, err) = main(line.split()), capsys.readouterr()
        return Outcome(code, out, WHAT_WAS_READ.sub("", err, count=1))

    return run


@pytest.fixture
def plug_ins(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("site")
    faulty_backends.register(folder)
    monkeypatch.syspath_prepend(folder)
    tests = Path(faulty_backends.__file__).parent
    monkeypatch.setenv("PYTHONPATH", f"{folder}{os.pathsep}{tests}", prepend=os.pathsep)


class Launch:
    """A real Python process with a temporary folder of its own, and all that it starts."""

    def __init__(self, arguments, folder, **pipes):
        self.scratch = folder / "scratch"
        self.scratch.mkdir(exist_ok=True)
        self.process = subprocess.Popen(
            [sys.executable, *arguments],
            cwd=folder,
            env=os.environ | {"TMPDIR": str(self.scratch)},
            text=True,
            start_new_session=True,
            **({"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | pipes),
        )
        self.family = {psutil.Process(self.process.pid)}

    def until(self, condition):
        give_up_at = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            assert time.monotonic() < give_up_at
            self._look()
            time.sleep(0.1)
        self._look()

    def finish(self, text=None):
        out, err = self.process.communicate(text, timeout=PATIENCE_SECONDS)
        assert "Traceback" not in (err or "")
        return Outcome(self.process.returncode, out, err)

    def survivors(self):
        alive = []
        for process in self.family:
            with suppress(psutil.Error):
                if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                    alive.append(process)
        return alive

    def leftovers(self):
        return [*self.survivors(), *self.scratch.iterdir()]

    def _look(self):
        with suppress(psutil.Error):
            self.family |= {*psutil.Process(self.process.pid).children(recursive=True)}


@pytest.fixture
def launch(tmp_path):
    """Start `cabp LINE`, or Python with a list of arguments."""
    launches = []

    def start(line, **pipes):
        arguments = ["-m", "cabp", *line.split()] if isinstance(line, str) else line
        launches.append(Launch(arguments, tmp_path, **pipes))
        return launches[-1]

    yield start
    for started in launches:
        for process in started.survivors():
            with suppress(psutil.Error):
                process.kill()
        started.process.wait()
