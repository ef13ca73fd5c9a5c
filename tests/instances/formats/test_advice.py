"""A refusal advises only what gives the right graph, and says how large that graph is."""

import csv
import os
import re
import shlex
import threading
from pathlib import Path

import networkx as nx
import pytest

import cabp
from cabp.cli.commands.graph_argument import add_graph_argument, load_graph
from cabp.cli.common import Parser
from cabp_core.errors import InputError
from cabp_instances.formats import trial
from cabp_instances.formats.options import ReadingOptions
from cabp_instances.formats.read import read_instance

FILES = Path(__file__).with_name("files")
SAMPLES = list(csv.DictReader((FILES / "expected.tsv").read_text().splitlines(), delimiter="\t"))
CURE = re.compile(r"[Ss]ay (--.*?) \((\d+) vertices, (\d+) (?:weighted )?edges?\)")


def typed(path, flags=""):
    add_graph_argument(parser := Parser())
    return load_graph(parser.parse_args([str(path), *shlex.split(flags)]))


def sizes_advised(path, flags=""):
    """The size that each advised flag gives when it is pasted, which must be the size promised."""
    with pytest.raises(InputError) as refusal:
        typed(path, flags)
    cures, sizes = CURE.findall(str(refusal.value)), {}
    assert len(cures) == len(getattr(refusal.value, "advice", ()))
    for advised, vertices, edges in cures:
        graph = typed(path, f"{flags} {advised}").graph
        assert (graph.n, graph.m) == (int(vertices), int(edges))
        sizes[advised] = graph.n, graph.m
    return sizes


@pytest.fixture
def save(tmp_path):
    def save(content, name="g"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.mark.parametrize("row", SAMPLES, ids=lambda row: row["file"])
def test_all_advice_on_a_sample_gives_its_graph(row):
    path, size = FILES / row["file"], (int(row["vertices"]), int(row["edges"]))
    if row["must"] == "read or ask":
        assert {*sizes_advised(path).values()} == {size}
    # A wrong flag is refused with no advice but to leave it out, or else is obeyed.
    for options in ReadingOptions(weighted="unknown"), ReadingOptions(columns=("no", "such")):
        with pytest.raises(InputError) as refusal:
            read_instance(path, options)
        graphs = [read_instance(path, each).graph for each in getattr(refusal.value, "advice", ())]
        assert all((graph.n, graph.m) == size for graph in graphs)


@pytest.mark.parametrize(
    ("text", "flags", "sizes"),
    [
        ("0 1 > 4\n1 2 = 6\n2 0 > 4\n2 3 > 9\n", "", {"--columns 1,2": (4, 4)}),
        ("1 2 3 4\n2 5 6\n3 7\n", "", {"--input-format adjlist": (7, 6)}),
        ("1 2 5\n2 1 3\n3 2 4\n4 3 5\n5 4 1\n", "", {"--input-format adjlist": (5, 5)}),
        ("4 5 9\n1 2 7\n2 3 7\n3 4 8\n4 1 8\n1 3 6\n", "", {"--input-format benchmark": (4, 5)}),
        ("Person,Friend\nAnn,Bob\nBob,Eve\nJoe,NA\n", "", {"--columns Person,Friend": (4, 2)}),
        ("from,to\nAnn,NA\nNA,Bob\nAnn,Bob\n", "", {"--input-format edgelist": (3, 3)}),
        ("from,to,km,gap\na,b,9.5,2\nb,c,9.1,3\n", "--weighted", {"--weighted=gap": (3, 2)}),
        ("from,to,km,gap\na,b,9.5,0\nb,c,9.1,3\n", "--weighted", {}),
        (
            "Art,Von,Nach,km,gap\nrail,a,b,9.5,2\nroad,b,c,8.5,3\nroad,c,d,8.5,3\n",
            "--weighted",
            {"--columns Von,Nach --weighted=gap": (4, 3)},
        ),
    ],
)
def test_only_the_flags_that_pass_are_advised(save, text, flags, sizes):
    assert sizes_advised(save(text), flags) == sizes


def rows_of(graph, colon=":"):
    return "".join(f"{v + 1}{colon} {' '.join(str(w + 1) for w in graph[v])}\n" for v in graph)


def metis_of(graph):
    return f"{len(graph)} {graph.size()}\n" + re.sub(r"\d+:", "", rows_of(graph))


BAND = "4,1,0,0,1\n1,4,1,0,0\n0,1,4,1,0\n0,0,1,4,1\n1,0,0,1,4\n"
PREAMBLE = b"c a path\np edge 4 3\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("6\n0 1 > 2\n1 2 > 4\n2 3 = 6\n3 0 > 8\n0 2 > 9\n1 3 > 7\n", "or the number of edges"),
        ("5\n1 2\n2 3\n3 4\n4 1\n1 3\n", "or the number of edges"),
        ("2024\n1 2\n2 3\n", "is 2024 the number of vertices"),
        (f"Masts: 5\nDemands:\n2,7,1,8,2\n\nGaps:\n{BAND}", "line 6: a matrix seems to start"),
        (f"{BAND}2,7,1,8,2\n", "line 1: a matrix seems to start"),
        (f"5\n2,7,1,8,2\n{BAND}", "line 3: a matrix seems to start"),
        (f"2,7,1,8,2\n{BAND.replace('0,0,1,4', '3,0,2,4')}", "form a square"),
        ("1 37 52 7\n2 49 48 30\n3 52 64 16\n4 20 26 9\n5 40 30 21\n6 21 47 15\n", "recurs"),
        ("3 1 4 7 9\n2 5 6 8\n1 3 4\n2 6\n", "expected two vertices"),
        ("0.5 1.2\n0.7 3.1\n2.2 1.9\n", "does not look like a vertex"),
        ("1 2\n2 3\n3 4\n4 x\n", "'x' is not a number"),
        ("from,to,km\n1,2,10\n2,3", "cut short"),
        ("5 10\n1 2\n2 3\n", "edges are missing"),
        ("3 3 2\n10 20 1\n20 30 1\n", "fails too: line 2: vertex 10 is outside"),
        ("1 2\n2 3\n0 0\n", "an end mark"),
        ("1 2\n-1 -1\n2 3\n", "an end mark"),
        ("A graph with 5 vertices\n1 2\n2 3\n", "speaks of 5 vertices"),
        ("p edge 3 3\ne 1 2\ne 2 3\n", "cut short"),
        (",b,c,d\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "other names"),
        (b"%d\n%s\x00\x80\x40\x20" % (len(PREAMBLE), PREAMBLE), "binary DIMACS"),
        (b"%d\n%s" % (len(PREAMBLE), PREAMBLE) + b"\x00\x81" * 600, "binary DIMACS"),
        (metis_of(nx.cycle_graph(5)) + metis_of(nx.cycle_graph(6)), "several graphs"),
        ("# a\nb\nc\n# b\nc\n\n# a\nd\n# b\nd\n", "several graphs"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_where_no_flag_passes_the_cause_stands_alone(save, content, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read_instance(save(content))
    assert " --" not in str(refusal.value)


@pytest.mark.parametrize("between", ["", "\n", "# next\n", "Graph 2\n"])
@pytest.mark.parametrize("colon", [":", ""])
@pytest.mark.parametrize("first", [nx.cycle_graph(4), nx.cycle_graph(60), nx.wheel_graph(6)])
def test_several_graphs_are_not_merged(save, first, colon, between):
    text = rows_of(first, colon) + between + rows_of(nx.cycle_graph(7), colon)
    with pytest.raises(InputError, match="several graphs") as refusal:
        read_instance(save(text))
    assert not refusal.value.advice


@pytest.mark.parametrize(
    "text",
    ["1: 2\n1: 3\n2: 3\n3: 4\n", "1: 2\n2: 3\n1: 3\n3: 4\n", "1: 2 3\n\n2: 3\n\n3: 4\n\n4:\n"],
)
def test_one_graph_may_have_gaps_or_several_rows_for_a_vertex(read, text):
    assert read(text)[1] == ["1-2", "1-3", "2-3", "3-4"]


@pytest.mark.parametrize("columns", [None, (1, 2)])
@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("from,to\nBW,NA\nNA,ZM\nZM,BW\nZM,MW\n", 4),
        ("from,to\nAO,NA\nAO,ZM\nBW,NA\nBW,ZM\n", 4),
        ("NA EU 3\nNA SA 4\nEU AS 5\n", 3),
        ('from,to,note\nZA,NA,"dry, long"\nNA,AO,wet\nAO,ZA,none\n', 3),
    ],
)
def test_na_can_be_a_name(save, text, edges, columns):
    instance = cabp.read_graph(save(text), columns=columns)
    assert "NA" in instance.vertices
    assert instance.graph.m == edges


@pytest.mark.parametrize(
    "text", ["from,to\n1,NA\nNA,2\n1,2\n", '"from","to"\n"ZA",NA\nNA,"AO"\n"AO","ZA"\n']
)
def test_na_among_numbers_or_quoted_names_is_a_lost_value(save, text):
    assert sizes_advised(save(text)) == {}


@pytest.mark.parametrize("text", ["p edge 3 2\n{}e 1 2\ne 2 3\n", "{}p edge 3 2\ne 1 2\ne 2 3\n"])
def test_the_advice_on_lists_of_colours_works(save, text):
    with pytest.raises(InputError, match="list colouring") as refusal:
        read_instance(save(text.format("f 2 1 3\n")))
    vertex, labels = re.search(r"--allow (\d)=(\S+)", str(refusal.value)).groups()
    result = cabp.solve(save(text.format("")), allow={int(vertex): labels}, backend="sat")
    assert result.labeling[2] in (1, 3)


def test_a_large_file_is_tried_on_its_start(save, monkeypatch):
    monkeypatch.setattr(trial, "_LARGE", 1000)
    monkeypatch.setattr(trial, "_START", 1)
    rows = "".join(f"{v + 7} {v + 8} > 4\n" for v in range(9000))
    path = save(f"# edges: 9000\n{rows}")
    with pytest.raises(
        InputError, match=r"--columns 1,2 \(.* in the first [\d,]+ lines\)"
    ) as error:
        read_instance(path)
    assert "9,000" not in str(error.value)
    (options,) = error.value.advice
    assert read_instance(path, options).graph.m == 9000


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read_once(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    writer = threading.Thread(target=path.write_text, args=["Person,Friend\nAnn,Bob\nBob,Eve\n"])
    writer.start()
    with pytest.raises(InputError, match=r"edgelist-header \(3 vertices, 2 edges\)"):
        read_instance(path)
    writer.join()
