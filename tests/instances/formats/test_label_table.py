import csv

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from cabp_core.errors import InputError, VerificationError
from cabp_instances.formats.label_table import read_label_sets, read_label_table, write_label_table

AWKWARD = ["=1+1", "+a", "-a", "@a", "007", "1e5", "3/4", "#a", "'a", " a ", "", "a\nb", "\\u{a}"]


@settings(max_examples=100)
@given(st.lists(st.text() | st.text(" \t,;|\"'#%/{}\\=1a."), min_size=1, max_size=6, unique=True))
@example(AWKWARD)
@example(["vertex", "label", "a # b", "a {'b'}", "1 2", "\ud800", "\ufeff", "a\u200b", "sep=;"])
def test_any_name_round_trips(tmp_path_factory, names):
    path = tmp_path_factory.getbasetemp() / "labels.csv"
    labeling = {name: label for label, name in enumerate(names, 1)}
    write_label_table(path, labeling)
    assert read_label_table(path) == labeling


def test_an_ordinary_table_is_plain_csv(tmp_path):
    write_label_table(tmp_path / "t.csv", {1: 2, "a": 3, (0, 1): 1})
    assert (tmp_path / "t.csv").read_bytes() == b'vertex,label\n1,2\na,3\n"(0, 1)",1\n'


def test_a_spreadsheet_sees_text_not_formulas_or_dates(tmp_path):
    write_label_table(tmp_path / "t.csv", dict.fromkeys(AWKWARD, 1))
    _, *rows = csv.reader((tmp_path / "t.csv").read_text().splitlines())
    assert [row[0][0] for row in rows[:-1]] == ["'"] * (len(AWKWARD) - 1)


@pytest.mark.parametrize(
    "text",
    [
        "a 2\nb 1\n",
        "a\t2\r\nb\t1",
        "Knoten;Nummer\na;2;\nb;1;\n",
        '# mine\nBest of 10 runs\nRun 7\n"node","position"\n"a",2.0\n"b",1.0\n',
        "label,vertex\n2,a\n1,b\n",
        ",vertex,label\n0,a,2\n1,b,1\n",
        "Seating, second try\n\nvertex,,label,note\n,,-,\na,,2,by the door\nb,,1,\n",
        "Seating\nGast;Notiz;Platz\na;früh;2\nb;;1\n",
        "a,2,by the door\nb,1,\n",
        "Id,Label,position\na,Ann,2\nb,Bob,1\n",
        '"vertex" "label"\n"1" "a" 2\n"2" "b" 1\n',
        ",0\na,2\nb,1\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_other_programs_tables(tmp_path, text, encoding):
    (tmp_path / "t").write_bytes(text.encode(encoding))
    assert read_label_table(tmp_path / "t") == {"a": 2, "b": 1}
    sets = read_label_sets(tmp_path / "t")
    assert [(name, str(labels)) for name, labels in sets] == [("a", "2"), ("b", "1")]


def test_vertices_may_share_a_label(tmp_path):
    write_label_table(tmp_path / "t", labeling := {"a": 1, "b": 2, "c": 1})
    assert read_label_table(tmp_path / "t") == labeling


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("a,1\na,2\n", VerificationError, "line 2: vertex 'a' is listed twice"),
        ("a,1\nb,1.5\n", InputError, "line 2: the label '1.5'"),
        ("a,1\nb\n", InputError, "line 2: expected a vertex and its label"),
        ("0,a,1\n1,b,2\n", InputError, "line 1: expected a vertex and its label"),
        ("vertex,label\na,x\nb,1\n", InputError, "line 2: the label 'x'"),
        ("guest,age,seat\na,31,1\nb,27,2\n", InputError, "Call them vertex and label"),
        ("vertex,label\n", InputError, "found no rows"),
    ],
)
def test_a_bad_table(tmp_path, text, error, message):
    (tmp_path / "t").write_text(text)
    with pytest.raises(error, match=message):
        read_label_table(tmp_path / "t")
