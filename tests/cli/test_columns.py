import json
import shlex
from pathlib import Path

import openpyxl
import pytest

import cabp
from cabp.cli.main import main

ROWS = [
    ["Year", None, "Home town", "Away"],
    *([2020, None, *edge] for edge in [("a", "b"), ("b", "c"), ("c", "d")]),
]


@pytest.fixture(autouse=True)
def _tables(cabp_command):
    lines = (",".join(str(cell or "") for cell in row) + "\n" for row in ROWS)
    Path("t.csv").write_text("".join(lines))
    book = openpyxl.Workbook()
    for row in [["Matches"], [], *ROWS]:
        book.active.append(row)
    book.save("t.xlsx")
    Path("labels.csv").write_text("a,1\nb,3\nc,2\nd,4\n")


@pytest.mark.parametrize("file", ["t.csv", "t.xlsx"])
@pytest.mark.parametrize("columns", ["Home town,Away", "away, home town", "3,4", "Away,3"])
def test_columns_by_name_or_by_their_number_in_the_file(file, columns):
    assert main(["verify", file, "labels.csv", "--columns", columns]) == 0
    assert sorted(cabp.read_graph(file, columns=columns).vertices) == [*"abcd"]


def test_the_advice_can_be_pasted(cabp_command, capsys):
    refusal = cabp_command("solve t.csv")
    assert refusal.code == 2
    flag = refusal.err.partition("say ")[2].removesuffix(" (4 vertices, 3 edges)\n")
    assert flag == "--columns 'Home town,Away'"
    assert main(shlex.split(f"solve t.csv {flag} --backend sat --json")) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["status"], result["value"]) == ("optimal", 1)
    assert main(shlex.split(f"export t.csv {flag} -k 1 -o t.cnf")) == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("t.csv --columns Away", "name two columns"),
        ("t.csv --columns Away,Hometown", "did you mean 'Home town'"),
        ("t.csv --columns Away,4", "different columns"),
        ("t.csv --columns 0,1", "numbered from 1"),
        ("t.csv --columns 2,3", "column 2 is empty"),
        ("t.csv --columns 3,9", "the last is 4"),
        ("t.csv --columns 3,4 --input-format metis", "only to a table"),
        ("cbt_30 --columns 1,2", "only to a table"),
    ],
)
def test_wrong_columns_are_refused(cabp_command, arguments, cause):
    done = cabp_command(f"solve {arguments}")
    assert done.code == 2
    assert cause in done.err


def test_advice_to_a_python_caller_names_the_function_that_takes_it(tmp_path):
    path = tmp_path / "masts.csv"
    path.write_text("Transmitter,Interferes with\nnorth,south\nsouth,east\n")
    with pytest.raises(cabp.InputError, match=r"edgelist-header.*cabp\.read_graph\(path, input_f"):
        cabp.solve(path)
    assert cabp.solve(cabp.read_graph(path, input_format="edgelist-header")).vertices == 3
