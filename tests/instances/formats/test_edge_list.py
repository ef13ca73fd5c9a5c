import itertools
import random
import re

import networkx as nx
import numpy as np
import pytest

from cabp_core.errors import InputError
from cabp_instances.formats.read import read_instance

PATH = (["1", "2", "3", "4"], ["1-2", "2-3", "3-4"])
NAMED = (["Ann", "Bob Jr", "Zoë"], ["Ann-Bob Jr", "Bob Jr-Zoë"])
CITIES = ["Bern", "Lyon", "Graz", "Oslo", "Riga", "Pisa", "Cork", "Brno", "Gent"]


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n3 4",
        "  1   2\n\n2\t3\n 3 4 \n",
        "1\t\t2\n2\t\t3\n3\t\t4\n",
        "1, 2,\n2, 3,\n,,\n3, 4,\n",
        "1,\t2\n2,\t3\n3,\t4\n",
        "1 2;\n2 3;\n3 4;\n",
        "1|2\n2|3\n3|4\n",
        "sep=;\nfrom;to;weight\n1;2;0,5\n2;3;1\n3;4;2,25\n",
        "1 2 0,5\n2 3 1\n3 4 2,5\n",
        "1 2 5\n2 3 0\n3 4 -1e3\n",
        '"1","2"\n"2","3"\n"3","4"\n',
        "# a path\n% of four\n1 2 # first\n// next\n2 3#second\n3 4\n",
        "My graph, drawn in 2024\n\nsource,target\n1,2\n2,3\n3,4\n",
        "A path on 4 vertices\n1 2\n2 3\n3 4\n",
        "Path,,\nvon,nach,\n1,2,\n2,3,\n3,4,\n",
        "From Bern to Basel\n1 2 7\n2 3 8\n3 4 9\n",
        "1E+00,2E+00\n2,3\n3,4\n",
        "u v\n1 2\n2 3\n3 4\n",
        "node1,node2\n1,2\n2,3\n3,4\n",
        ",source,target\n0,1,2\n1,2,3\n2,3,4\n",
        ",0,1\n0,1,2\n1,2,3\n2,3,4\n",
        "id,left,right\n7,1,2\n8,2,3\n9,3,4\n",
        "weight,Target,Source,kind\n9,1,2,road\n9,2,3,rail\n9,3,4,\n",
        ",,\n,source,target\n,1,2\n,2,3\n,3,4\n",
        "source,target\n1,2\nsource,target\n2,3\n3,4\n",
        "1.0,2.0\n2,3.0\n3.0,4\n",
        "1 2 {}\n2 3 {'weight': 1, 'colour': 'red'}\n3 4 {}\n",
    ],
)
def test_layouts_of_one_numbered_graph(read, text):
    assert read(text) == PATH


@pytest.mark.parametrize(
    "text",
    [
        "Ann,Bob Jr\nBob Jr,Zoë\n",
        "Ann\tBob Jr\nBob Jr\tZoë\n",
        'Ann "Bob Jr"\n"Bob Jr" "Zoë"\n',
        '"Ann" ; "Bob Jr"\n Bob Jr ;Zoë;\n',
        "Friends of Ann\nSource,Target\nAnn,Bob Jr\nBob Jr,Zoë\n",
        "Friends\nAnn,Bob Jr\nBob Jr,Zoë\n",
        "person,friend,years\nAnn,Bob Jr,3\nBob Jr,Zoë,4\n",
        "person_a;person_b\nAnn;Bob Jr\nBob Jr;Zoë\n",
        'Some good friends\nAnn "Bob Jr"\n"Bob Jr" Zoë\n',
        "u,v\nAnn,Bob Jr\nBob Jr,Zoë\n",
        "From Node,To Node,kind\nAnn,Bob Jr,x\nBob Jr,Zoë,y\n",
    ],
)
def test_layouts_of_one_named_graph(read, text):
    assert read(text) == NAMED


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("u v\nv w\n", ["u-v", "v-w"]),
        ("a b\nc d\n", ["a-b", "c-d"]),
        ("a b\n", ["a-b"]),
        ("v1 v2\nv3 v4\n", ["v1-v2", "v3-v4"]),
        ("c d\ne p\np c\n", ["c-d", "c-p", "e-p"]),
        ("hub 1\nhub 2\n1 2\n2 3\n", ["1-2", "1-hub", "2-3", "2-hub"]),
        ("source a\na sink\n", ["a-sink", "a-source"]),
        ("007,010\n010,011\n", ["007-010", "010-011"]),
        ('"Paris, TX",Room #1\nRoom #1,"say ""hi"""\n', ["Paris, TX-Room #1", 'Room #1-say "hi"']),
        ("10.0.0.1 10.0.0.2\n10.0.0.2 10.0.0.3\n", ["10.0.0.1-10.0.0.2", "10.0.0.2-10.0.0.3"]),
        ("1 2 3\n", ["1-2"]),
    ],
)
def test_a_first_edge_is_not_taken_for_a_header(read, text, edges):
    assert read(text)[1] == edges


def test_numbers_are_the_users_own_whether_they_start_at_0_or_1(tmp_path):
    path = tmp_path / "g.txt"
    np.savetxt(path, [(2, 10), (0, 2)])
    assert read_instance(path).vertices == (0, 2, 10)


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_weighted_edgelist])
def test_networkx_files(tmp_path, write):
    graph = nx.les_miserables_graph()
    write(graph, tmp_path / "g")
    instance = read_instance(tmp_path / "g")
    assert (set(instance.vertices), instance.graph.m) == (set(graph), graph.number_of_edges())


def test_one_notice_tells_all_that_was_dropped(read, notices):
    assert read("1 2\n2 1\n2 3\n2 3\n4 4\n") == (["1", "2", "3", "4"], ["1-2", "2-3"])
    (notice,) = notices
    assert notice.endswith("dropped 1 self-loop, 2 duplicate edges")


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("1 2\n2 5\n", "2 of the numbers 1..5 (first 3) are in no edge"),
        ("links,rechts\n1,2\n2,3\n", "took line 1 for a header"),
        ("#tag,Ann\nAnn,Bob\nBob,Eve\n", "took line 1 ('#tag,Ann') for a comment"),
        ("Ann,Bob\nBob,Ann.\n", "'Ann' and 'Ann.' are different vertices"),
        ("Ann,Zoë\nZoë,Bob\n".encode("cp1252"), "Windows-1252"),
        ("Path\n1,2\n2,3\n", "for a title"),
        ("Ann,Bob\nBob,ann\n", "'Ann' and 'ann' are different vertices"),
    ],
)
def test_an_assumption_is_told(read, notices, text, notice):
    read(text)
    assert notice in notices[0]


def test_a_clean_file_gets_no_notice(read, notices):
    read("source,target\n1,2\n2,3\n")
    assert not notices


def test_a_comment_can_declare_isolated_vertices(read):
    assert read("# Nodes: 4 Edges: 2\n0 1\n1 2\n")[0] == ["0", "1", "2", "3"]


@pytest.mark.parametrize(
    ("text", "settlements"),
    [
        ("Person,Friend\nAnn,Bob\n", {"edgelist-header": 1, "edgelist-noheader": 2}),
        ("source,target\nsource,a\na,b\n", {"edgelist-header": 2, "edgelist-noheader": 3}),
        ("u,v\na,b\nb,c\n", {"edgelist-header": 2, "edgelist-noheader": 3}),
        ("Graph 1\n1 2\n2 3\n", {"edgelist-header": 2}),
        ("4 2\n1 2\n2 3\n", {"benchmark": 2, "edgelist": 3}),
        ("1.1 1.2\n1.2 1.10\n", {"edgelist": 2}),
    ],
)
def test_a_doubt_names_the_flags_that_settle_it(read, text, settlements):
    with pytest.raises(InputError, match="--input-format") as refusal:
        read(text)
    for input_format, edges in settlements.items():
        assert input_format in str(refusal.value)
        assert len(read(text, input_format=input_format)[1]) == edges


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n2 3\n3", "line 3: an edge needs two vertices"),
        ("1,2\n2,3\n3,", "line 3: an edge needs two vertices"),
        ("1,2\n,3\n3,4\n", "line 2: an edge needs two vertices"),
        ("1 2 5\n2 3 5\n3 4 5\n4 5", "line 4: 2 columns"),
        ('a,b\nb,"c', "line 2: a quote is not closed"),
        ("1,2\n2,3\n3,4\nTotal,3\n", "line 4: 'Total' is not a number"),
        ("1,2\n#N/A,3\n3,4\n", "line 2: '#N/A' does not look like a vertex"),
        ("1,2\n2,NA\n3,NA\n3,4\n", "line 2: 'NA' is not a number"),
        ("# Nodes: 3 Edges: 3\n1 2\n2 3\n", "line 1: declares 3 edges"),
        ("# vertices: 2\n1 2\n2 3\n", "line 1: declares 2 vertices"),
        ("5 10\n1 2\n2 3\n", "line 1: is '5 10' the numbers of vertices and edges"),
        ("0 1 2\n1 0 3\n2 3 0\n", "line 1: is this an adjacency matrix"),
        (",a,b,c\na,0,1,0\nb,1,0,1\n", "the matrix is 2 × 3"),
        ("1 2 3 4\n2 3\n3 4\n", "line 1: expected two vertices"),
        ("(1, 2)\n(2, 3)\n", "line 1:"),
        ("a -- b\nb -- c\n", "line 1:"),
        ("a,#b\n#b,c\nc,a\n", "line 2: is this a comment or an edge"),
        ("from,to\nParis, TX,Lyon\nLyon,Nice\n", "line 2: expected two vertices"),
        ("Dear reader,\nthis letter is not a graph at all.\nYours truly\n", "line "),
        ("hello world\n", "line 1:"),
        ("source,target\n", "line 1: found no edges"),
        ("from,to\nfrom,to\n", "line 1: found no edges"),
        ("# nothing\n", "line 1: found no edges"),
        ("1 1\n2 2\n", "no edges"),
    ],
)
def test_what_is_no_edge_list_is_refused_with_its_line(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_a_random_edge_list_is_read_exactly_or_refused_with_a_flag(read):
    rng, refusals = random.Random(0), []
    series = [range(9), range(1, 10), "abcdefghi", [f"v{i}" for i in range(9)], CITIES]
    for _ in range(600):
        names = [str(name) for name in rng.choice(series)]
        pairs = rng.sample(list(itertools.combinations(names, 2)), rng.randint(1, 15))
        weights = rng.choice([0, 1])
        table = [[*rng.sample(pair, 2), str(rng.randint(1, 9))][: 2 + weights] for pair in pairs]
        header = rng.choice([[], [], ["source", "target", "w"], ["left", "right", "cost"]])
        separator = rng.choice([" ", "\t", ",", ";", ", "])
        text = "".join(separator.join(row) + "\n" for row in [header[: 2 + weights], *table])
        try:
            assert read(text)[1] == sorted("-".join(sorted(pair)) for pair in pairs), text
        except InputError as error:
            refusals.append(str(error))
    assert all("--input-format" in refusal for refusal in refusals)
    assert len(refusals) < 90
