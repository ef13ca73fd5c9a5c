"""What `cabp solve` shows a person."""

import re
import sys

from cabp.cli.main import main


def test_a_terminal_gets_a_sample_of_a_long_labeling_and_a_pipe_all(capsys, monkeypatch):
    assert main(["solve", "double_star_100_20"]) == 0
    assert capsys.readouterr().out.count("=") == 120
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert main(["solve", "double_star_100_20"]) == 0
    shown = capsys.readouterr().out
    assert (shown.count("="), "110 more (-o FILE" in shown) == (10, True)


def test_verbose_tells_each_start_finding_and_end_and_the_seconds(capsys):
    assert main(["solve", "3dmesh_2_2_3", "-b", "sat", "--verbose", "--json"]) == 0
    told = capsys.readouterr().err
    for line in ("k = 5 starts", "finds: value 4", r"k = 5 ends after \d", r"\d s in all: k = 5"):
        assert re.search(line, told)
    assert main(["solve", "3dmesh_2_2_3"]) == 0
    assert capsys.readouterr().err == ""
