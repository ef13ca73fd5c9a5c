"""Files as other programs write them: samples, random graphs, and each format's dialects."""

import csv
import json
import logging
import random
import re
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pydot
import pytest
import scipy.io

import cabp
from cabp.cli.main import main
from cabp_core.errors import InputError
from cabp_instances.formats.names import FORMATS, INPUT_FORMATS
from cabp_instances.formats.options import ReadingOptions
from cabp_instances.formats.read import read_instance

FILES = Path(__file__).parent / "files"
EXPECTED = list(csv.DictReader((FILES / "expected.tsv").read_text().splitlines(), delimiter="\t"))


def _reaches(graph, k, labels=(0,)):
    """Whether some labeling that starts so has the value k, by exhaustion."""
    n, earlier = graph.n, [u for u in graph.neighbour_lists[len(labels)] if u < len(labels)]
    return any(
        len(labels) + 1 == n or _reaches(graph, k, (*labels, label))
        for label in set(range(n)).difference(labels)
        if all(k <= abs(label - labels[u]) <= n - k for u in earlier)
    )


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_a_sample_gives_its_size_and_optimum(row, notices):
    path, flag = FILES / row["file"], None
    if row["must"] == "read or ask":
        with pytest.raises(InputError, match="--input-format benchmark"):
            read_instance(path)
        flag = "benchmark"
    graph = read_instance(path, ReadingOptions(flag), notices.append).graph
    assert (graph.n, graph.m) == (int(row["vertices"]), int(row["edges"]))
    assert _reaches(graph, int(row["optimum"]))
    assert not _reaches(graph, int(row["optimum"]) + 1)
    (notice,) = notices
    assert re.search(rf"read as [\w-]+, {graph.n} vertices, {graph.m} edges", notice)


def test_the_api_warns_only_of_what_was_dropped(caplog):
    with caplog.at_level(logging.INFO, "cabp"):
        cabp.read_graph(FILES / "wood.dot")
        cabp.read_graph(FILES / "plain.net")
    assert [record.levelname for record in caplog.records] == ["INFO", "WARNING"]


def test_a_command_says_what_was_read_in_one_line(capsys, tmp_path):
    path = FILES / "wood.dot"
    assert main(["export", str(path), "-k", "2", "-o", str(tmp_path / "wood.cnf")]) == 0
    assert capsys.readouterr().err == f"{path}: read as dot, 9 vertices, 8 edges\n"


def test_the_manual_and_the_help_list_the_table(capsys):
    manual = (FILES.parents[3] / "docs/formats.md").read_text("utf-8")
    for name, (_, suffixes) in FORMATS.items():
        assert (
            f"\n| `{name}` | {' '.join(f'`{suffix}`' for suffix in suffixes.split())} |" in manual
        )
    with pytest.raises(SystemExit):
        raise SystemExit(main(["solve", "--help"]))
    assert ",".join(INPUT_FORMATS) in "".join(capsys.readouterr().out.split())


def _igraph(method, **options):
    def write(graph, path):
        other = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
        other.vs["id"] = other.vs["name"]
        getattr(other, method)(str(path), **options)

    return write


def _text(lines):
    return lambda graph, path: path.write_text("\n".join(lines(graph)) + "\n", "utf-8")


def _json(convert):
    return _text(lambda graph: [json.dumps(convert(graph))])


def _pairs(graph, form="{} {}"):
    return [form.format(*edge) for edge in graph.edges]


def _matrix(graph):
    return nx.to_numpy_array(graph, dtype=int)


def _named_matrix(graph):
    return [
        ["", *graph],
        *([v, *row] for v, row in zip(graph, _matrix(graph).tolist(), strict=True)),
    ]


def _loops_for_isolated(graph):
    return [["source", "target"], *graph.edges, *((v, v) for v in nx.isolates(graph))]


def _csv(rows):
    def write(graph, path):
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows(graph))

    return write


def _sheet(rows):
    def write(graph, path):
        book = openpyxl.Workbook()
        for row in rows(graph):
            book.active.append(row)
        book.save(path)

    return write


def _dot(graph):
    dot = pydot.Dot(graph_type="graph")
    for vertex in graph:
        dot.add_node(pydot.Node(vertex, shape="box"))
    for edge in graph.edges:
        dot.add_edge(pydot.Edge(*edge))
    return [dot.to_string()]


WORDS = ["Zoë", "São Paulo", "Ann", "Łódź", "東京", "O'Neil", "a & b", "x<y", "New York", "n"]
NAMES = {
    "any": lambda i: f"{WORDS[i % 10]}{i // 10 or ''}",
    "no spaces": lambda i: f"{WORDS[i % 10]}{i // 10 or ''}".replace(" ", "_"),
    "ascii": lambda i: f"v{i}",
    "from 0": lambda i: i,
    "from 1": lambda i: i + 1,
}
WRITERS = [
    ("g.graphml", "any", nx.write_graphml),
    ("g.gml", "any", nx.write_gml),
    ("g.gexf", "any", nx.write_gexf),
    ("g.net", "any", nx.write_pajek),
    ("igraph.net", "any", _igraph("write_pajek")),
    ("g.lgl", "ascii", _igraph("write_lgl", weights=None, isolates=True)),
    ("g.dot", "any", _text(_dot)),
    ("igraph.dot", "from 0", _igraph("write_dot")),
    ("g.json", "any", _json(nx.node_link_data)),
    ("adjacency.json", "any", _json(nx.adjacency_data)),
    ("g.cyjs", "any", _json(nx.cytoscape_data)),
    ("lists.json", "from 0", _json(nx.to_dict_of_lists)),
    ("g.adjlist", "no spaces", nx.write_adjlist),
    ("stamped.txt", "from 0", nx.write_adjlist),
    ("tabs.adjlist", "any", lambda g, path: nx.write_adjlist(g, path, delimiter="\t")),
    ("commas.adjlist", "any", lambda g, path: nx.write_adjlist(g, path, delimiter=",")),
    ("colons.txt", "any", _text(lambda g: [f"{v}: {', '.join(g[v])}" for v in g])),
    ("g.g6", "from 0", nx.write_graph6),
    ("g.s6", "from 0", nx.write_sparse6),
    ("g.mtx", "from 1", lambda g, path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(g))),
    (
        "g.rua",
        "from 1",
        lambda g, path: scipy.io.hb_write(
            path, nx.to_scipy_sparse_array(g, None, float, format="csc")
        ),
    ),
    ("matrix.txt", "from 1", lambda g, path: np.savetxt(path, _matrix(g))),
    ("igraph-matrix.txt", "from 1", _igraph("write_adjacency")),
    ("matrix.csv", "any", _csv(_named_matrix)),
    ("numbered.csv", "from 0", _csv(_named_matrix)),
    ("matrix.xlsx", "any", _sheet(_named_matrix)),
    ("edges.csv", "any", _csv(_loops_for_isolated)),
    ("edges.xlsx", "any", _sheet(_loops_for_isolated)),
    ("g.rnd", "from 1", _text(lambda g: ["g", f"{len(g)} {len(g)} {g.size()}", *_pairs(g)])),
    ("g.gr", "from 1", _text(lambda g: [f"p tww {len(g)} {g.size()}", *_pairs(g)])),
    (
        "metis.txt",
        "from 1",
        _text(lambda g: [f"{len(g)} {g.size()}", *(" ".join(map(str, g[v])) for v in g)]),
    ),
    (
        "out.g",
        "from 1",
        _text(lambda g: ["% sym unweighted", f"% {g.size()} {len(g)} {len(g)}", *_pairs(g)]),
    ),
    ("g.sif", "any", _text(lambda g: [*_pairs(g, "{}\tknows\t{}"), *nx.isolates(g)])),
    (
        "g.tgf",
        "any",
        _text(
            lambda g: [
                *(f"{i} {v}" for i, v in enumerate(g)),
                "#",
                *_pairs(nx.convert_node_labels_to_integers(g)),
            ]
        ),
    ),
    (
        "g.dl",
        "any",
        _text(
            lambda g: [
                f"DL N={len(g)} FORMAT=EDGELIST1\nLABELS:",
                *(f'"{v}"' for v in g),
                "LABELS EMBEDDED\nDATA:",
                *_pairs(g, '"{}" "{}"'),
            ]
        ),
    ),
]


@pytest.mark.parametrize(("name", "names", "write"), WRITERS, ids=[row[0] for row in WRITERS])
def test_a_random_graph_comes_back(tmp_path, name, names, write):
    rng = random.Random(name)
    for _ in range(12):
        n = rng.choice([4, 5, 9, 12, 30])
        shape = nx.gnm_random_graph(n, rng.randint(1, 2 * n), seed=rng)
        graph = nx.relabel_nodes(shape, NAMES[names])
        write(graph, tmp_path / name)
        instance = read_instance(tmp_path / name)
        found = instance.vertex_names
        assert sorted(found) == sorted(map(str, graph))
        edges = {frozenset((found[u], found[v])) for u, v in instance.graph.edges}
        assert edges == {frozenset(map(str, edge)) for edge in graph.edges}


NUMBERED = (["1", "2", "3", "4"], ["1-2", "2-3"])
NAMED = (["a", "b", "c", "d"], ["a-b", "b-c"])


@pytest.mark.parametrize(
    "text",
    [
        "4 2 1\n2 7\n1 7 3 9\n2 9\n\n",
        "4 2 011 2\n5 5 2 7\n% between\n5 5 1 7 3 9\n5 5 2 9\n5 5\n",
        "4 2 100\n1 2\n1 1 3\n1 2\n1\n",
        "4 2\n2\n1 3\n2",
        "4 2\n1 2\n2 3\n-1 -1\n",
        "4 2\n1 2\n2 3\n0 0\n",
        "4 4 2\n1 2\n2 3\nEOF\n",
        "c PACE\np cep 4 2\n1 2\n2 3\n",
        "p ocr 2 2 2 1\n1\n3\n2\n4\n1 2\n2 3\n",
        "% asym positive\n% 2 4 4\n1 2 1 999\n3 2 1 998\n",
        "*Network x\n*Vertices 4\n*Arcslist\n2 1 -3\n4\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n",
        '*vertices 4\n*arcs :1 "likes"\n1 2 1 c Blue\n*edges\n2: 2 3\n',
        "*Vertices 4\n*Arcs\n1 2\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n*Edges\n2 3\n",
        "*Vertices 4\n*Matrix\n0 1 0 0\n1 0 0.5 0\n0 0 0 0\n0 0 0 0\n",
        "DL n = 4\ndata:\n0 1 0 0 1 0\n1 0 0 1 0 0 0 0 0 0\n",
        "dl n 4, format = lowerhalf, diagonal = absent\ndata:\n1\n0 1\n0 0 0\n",
        "dl n=4 format=uh data:\n0 1 0 0\n0 1 0\n0 0\n0\n",
        "dl n=4 format=nodelist1\ndata:\n2 1 3\n",
        "dl n=4 format=el1\ndata:\n1 2\n2 3 5\n3 4 0\n",
        "Graph 1, order 4.\n  1 : 2;\n  2 : 1 3;\n  3 : 2;\n  4 : ;\n",
        "1:2\n2:1,3\n3:2\n4:\n",
        "1: [2]\n2: [1, 3]\n3: [2]\n4: []\n",
        "0100\n1010\n0100\n0000\n",
        "4 4\n0;1,5;0;0\n1,5;0;2;0\n0;2;0;0\n0;0;0;0\n",
        "1,2,3,4\n0,1,0,0\n1,0,1,0\n0,1,0,0\n0,0,0,0\n",
        '{"n": 4, "edges": [[1, 2], [2, 3, 0.5]]}',
        "1,,2\n2,,3\n4,,4\n",
        "source,,target,,\n1,,2,,\n2,,3,,\n4,,4,,\n",
    ],
)
def test_dialects_with_numbers(read, text):
    assert read(text) == NUMBERED


@pytest.mark.parametrize(
    "text",
    [
        '/* x */ strict digraph "G 1" { rankdir=LR; node [label=<<b>x</b>>]; b -> {a; c}; d }',
        'graph\n{\n# 1 "f"\nsubgraph s {a} subgraph s {c} -- b:p:n [x=1][y=2] "" + "d" // e--f\n}',
        "graph{a,c\xa0--b;d}",
        "a,b,c,d,\n0,1,0,0,a\n1,0,1,0,b\n0,1,0,0,c\n0,0,0,0,d\n",
        '*Vertices 4 1\n1 "b" 0.1 0.2\n2 a\n3 c\n4 d\n*Matrix\n1 1 0\n',
        "dl n=4\nlabels embedded\ndata:\na b c d\nb 1 0 1 0\na 0 0 0 0\nc 0 0 0 0\nd 0 0 0 0\n",
        "dl n=4\nlabels:\na,b,c,d\nformat = edgelist1\ndata:\n1 2\n2 3\n",
        "# a\nb 1\n# b\nc 0.5\n# d\n",
        ",a,b,c,d,note\na,0,1,0,0,x\nb,1,0,1,0,\nc,0,1,0,0,z\nd,0,0,0,0\n",
        "a b c d\n0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n",
        "a 0 1 0 0\nb 1 0 1 0\nc 0 1 0 0\nd 0 0 0 0\n",
        '"d" "c" "b" "a"\n"a" 0 0 1 0\n"b" 0 1 0 1\n"c" 0 0 1 0\n"d" 0 0 0 0\n',
        "id,a,b,c,d\na,,TRUE,,FALSE\nb,TRUE,,TRUE,FALSE\nc,,TRUE,,FALSE\nd,,,,FALSE\n",
        json.dumps(
            {
                "nodes": [{"name": name} for name in "abcd"],
                "links": [{"source": 0, "target": 1}, {"source": 2, "target": 1}],
            }
        ),
        json.dumps(
            {
                "graph": {
                    "nodes": dict.fromkeys("abcd", None),
                    "edges": [{"source": "a", "target": "b"}, {"from": "b", "to": "c"}],
                }
            }
        ),
    ],
)
def test_dialects_with_names(read, text):
    assert read(text) == NAMED


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("5 5\n2 5\n1 3\n2 4\n3 5\n1 4\n", {"metis": (5, 5)}),
        ("3 2\n10 20\n20 30\n", {"benchmark": (3, 2)}),
        ("4 2\n1 2\n2 1\n2 3\n3 2\n", {"benchmark": (4, 2), "edgelist": (4, 3)}),
        ("1 2 4\n2 1 3\n3 2 4\n4 1 3\n", {"adjlist": (4, 4)}),
        ("1 2 7\n2 3\n3 4\n", {"adjlist": (5, 4), "edgelist": (4, 3)}),
        ("x\ny\nx z\nz w\n", {"adjlist": (4, 2)}),
        ("# 1\n2 5\n# 2\n3 5\n", {"lgl": (3, 2), "edgelist": (3, 2)}),
        ("1 1\n2 2\n3 3\n#\n1 2\n", {"tgf": (3, 1)}),
        ("a x\nb x\n#\na b\n", {"tgf": (2, 1), "edgelist": (3, 3)}),
        ("1 to 2\n2 to 3\n", {"sif": (3, 2), "edgelist": (3, 2)}),
        ("a likes b\nb hates c\n", {"sif": (3, 2)}),
        ("0 1 2\n1 0 3\n2 3 0\n", {"matrix": (3, 3)}),
    ],
)
def test_two_readings_are_named_with_their_flags(read, text, sizes):
    with pytest.raises(InputError, match="--input-format") as refusal:
        read(text)
    for input_format, size in sizes.items():
        assert input_format in str(refusal.value)
        assert tuple(map(len, read(text, input_format=input_format))) == size


@pytest.mark.parametrize(
    ("text", "name", "edges"),
    [
        ("1 2 5\n2 3 5\n", "g.net", 2),
        ("1 2 5\n2 3 5\n", "g.graph", 2),
        ("1 2\n2 3\n", "g.lgl", 2),
        (",0,1,2\n0,1,2,5\n1,2,3,6\n2,3,4,7\n", "g", 3),
        ("from,to,km,h\n0,1,5,5\n2,0,5,5\n3,2,0,5\n4,3,5,0\n", "g", 4),
        ("x,y,km,h\n1,2,5,5\n2,3,5,5\n3,4,5,5\n4,5,5,5\n", "g", 4),
        (",0,1\n0,1,2\n1,2,3\n", "g", 2),
        ("title\n3 3 2\n1 2\n2 3\n", "g.graph", 2),
        ("# part\n1 2\n# rest\n2 3\n", "g", 2),
        ("1 2\n2 3\n#\n3 4\n4 5\n", "g", 4),
        ("1 2\n2 3\n-1 -1\n", "g", 2),
        ("-1 1\n1 2\n-1 -1\n", "g", 2),
        ("0 1\n1 2\n0 0\n", "g", 2),
        (":a :b\n:b :c\n", "g", 2),
        ("chr1:5 chr2:7\nchr2:7 chr3:1\n", "g", 2),
        ("graph a {}\na b {}\n", "g", 2),
        ("source\tinteraction\ttarget\na\tpp\tb\n", "g.sif", 1),
    ],
)
def test_an_edge_list_that_resembles_another_format_is_an_edge_list(read, text, name, edges):
    vertices, found = read(text, name)
    assert (len(vertices), len(found)) == (edges + 1, edges)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("3 2\n2\n1 3\n1\n", "g.graph", "line 3: vertex 2 lists 3, which does not list it"),
        ("3 3\n2\n1 3\n2\n", "g.graph", "line 1: declares 3 edges, but has 2"),
        ("6 9 0\n2 3 4\n1 3 5\n1 2 6\n", "g", "cut short"),
        ("% sym unweighted\n% 3 3 3\n1 2\n2 3\n", "g", "line 2: declares 3 edges"),
        ("*Vertices 2\n*Edges\n1 3\n", "g", "line 3: vertex 3 is outside 1..2"),
        ("*Vertices 2\n*Edges\n1 2\n*Network b\n*Vertices 2\n", "g", "line 5: a second network"),
        ("dl n=2 nm=2\ndata:\n0 1 1 0 0 1 1 0\n", "g", "2 matrices"),
        ("dl nr=2, nc=2\ndata:\n0 1 1 0\n", "g", "two-mode"),
        ("p hs 3 2\n1 2\n2 3\n", "g", "line 1: expected a graph's line"),
        ("DIMENSION : 4\nEDGE_DATA_SECTION\n1 2\n2 3\n-1\n", "g", "line 2: TSPLIB is not read"),
        ("1 ash\n2 elm\n#\n1 2\n2 3\n", "g", "line 5: an edge uses the undeclared node '3'"),
        ("1: 2 3 0\n2: 1 0\n3: 1 0\n", "g", "every row ends in 0"),
        ("1: 2(5) 3(1)\n2: 1(5)\n3: 1(1)\n", "g", "line 1: '2(5)' does not look like a vertex"),
        ("0 1 0 1\n1 0 1 0\n0 1 0 1\n", "g", "the matrix is 3 × 4"),
        ("5\n0 1 0 1\n1 0 1 0\n0 1 0 1\n1 0 1 0\n", "g", "line 1: declares 5 rows"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\nTotal,1,2,1\n", "g", "(read as matrix"),
        ("v0,v1,v2,v3\n0,3,4,5\n3,0,2,0\n4,2,0,0\n", "g", "is this an adjacency matrix"),
        ("v 0 1\nv 1 1\ne 0 1\n", "g", "'e' seems to mark an edge"),
        (",0,1,2,3\n0,0,5,0,2\n1,5,0,7,0\n2,0,7,0,3\n3,2,0,3,0\n4,7,12,10,5\n", "g", "matrix"),
        (",x,y,z\na,1,1,0\nb,0,1,1\nc,0,0,1\n", "g", "line 1: the columns have other names"),
        ("graph { a -- b }\ngraph { c -- d }", "g", "line 2: expected the end"),
        ('{"nodes": ["a"], "links": [["a", "b"]]}', "g", "undeclared node 'b'"),
        ('{"a": ["b"], "a": ["c"]}', "g", "the key 'a' twice"),
        ('{"nodes": [0, 1, 2], "adjacency": [[0, 1, 0], [1, 0, 1], [0, 1, 0]]}', "g", "a matrix"),
        ('{"0": [0, 1, 0], "1": [1, 0, 1], "2": [0, 1, 0]}', "g", "a matrix"),
        ('[["a", "knows", "b"], ["b", "likes", "c"]]', "g", "--columns 1,3"),
        ('<!DOCTYPE gexf [<!ENTITY e SYSTEM "other.xml">]><gexf>&e;</gexf>', "g", "entities"),
        ('<gexf><graph><node id="a"><node id="b"/></node></graph></gexf>', "g", "inside nodes"),
    ],
)
def test_a_flawed_file_is_refused_by_its_own_format(read, text, name, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text, name)


def _graphml_of_igraph(path, names):
    graph = igraph.Graph([(0, 1), (1, 2), (2, 3)], vertex_attrs={"name": names})
    graph.write_graphml(str(path))
    return cabp.read_graph(path)


def test_graphml_nodes_answer_to_their_names_and_their_ids(tmp_path):
    names, ids = ["Ash & Co", "Elm", "Fir", "Zoë"], ["n0", "n1", "n2", "n3"]
    instance = _graphml_of_igraph(tmp_path / "g", names)
    assert instance.vertex_names == ids
    for keys in (names, ids):
        labeling = dict(zip(keys, [1, 3, 2, 4], strict=True))
        assert cabp.evaluate(instance, labeling, fix={"Elm": 3, "n2": 2}) == 1
        with pytest.raises(cabp.VerificationError, match="'n1' has the label 3"):
            cabp.evaluate(instance, labeling, fix={"Elm": 4})


@pytest.mark.parametrize("names", [["Elm", "Elm", "Fir", "Oak"], ["Elm", "n0", "Fir", "Oak"]])
def test_graphml_names_that_could_mean_two_nodes_are_not_used(tmp_path, names):
    assert not _graphml_of_igraph(tmp_path / "g", names).aliases


def test_the_advice_for_triples_in_json_works(tmp_path):
    (path := tmp_path / "g").write_text('[["a", "knows", "b"], ["b", "likes", "c"]]')
    assert read_instance(path, ReadingOptions(columns="1,3")).vertices == ("a", "b", "c")
