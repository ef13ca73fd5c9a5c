"""The manual's plug-in back end, installed and run as a user would."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

MANUAL = Path(__file__).parents[2] / "docs" / "extending.md"
NAMED_BLOCK = re.compile(r"`([\w.]+)`:\n\n```\w+\n(.*?)```", re.DOTALL)


def test_the_example_installs_and_proves_an_optimum(tmp_path):
    source, target = tmp_path / "source", tmp_path / "target"
    source.mkdir()
    for name, text in NAMED_BLOCK.findall(MANUAL.read_text("utf-8")):
        (source / name).write_text(text, "utf-8")

    def python(*arguments):
        done = subprocess.run(
            [sys.executable, "-m", *map(str, arguments)],
            env=os.environ | {"PYTHONPATH": str(target)},
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    offline = "--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"
    python("pip", "install", *offline, "--target", target, source)
    solve = "cabp", "solve", "3dmesh_2_2_3", "--time-limit", 120, "--json"
    result = json.loads(python(*solve, "--backend", "glucose"))
    assert (result["backend"], result["status"], result["value"]) == ("glucose", "optimal", 4)
    assert result["bound_source"] == "solver"
