import io
import json
import logging
import random

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import rustworkx
import scipy.io
import scipy.sparse
from libpysal.weights import W

import cabp
from cabp.cli.commands.graph_argument import add_graph_argument, load_graph, load_graphs
from cabp.cli.common import Parser, add_settings_arguments
from cabp_core.errors import InputError
from cabp_core.graph import MAX_WEIGHT, Graph, Instance

HB = "title\n0 0 0 0 0\nRSA 4 4 3 0\n(16I5) (16I5) (5E16.8)\n1 2 3 4 4\n2 3 4\n{a} {b} {c}\n"
XML_NODES = "".join(f'<node id="{v}"/>' for v in range(1, 5))
GML_NODES = "".join(f"node [ id {v} ] " for v in range(1, 5))
# Each is the path 1, 2, 3, 4 with the weights a, b and c, beside the line that holds b.
FILES = {
    "bare": ("3 4 {c}\n3 2 {b}\n1 2 {a}\n", 2),
    "header": ("source,target,weight\n3,4,{c}\n3,2,{b}\n1,2,{a}\n", 3),
    "among others": ("id;weight;from;to;year\n7;{c};3;4;1990\n8;{b};3;2;1991\n9;{a};1;2;1990", 3),
    "islands": ("from,to,km\n3,4,{c}\n5,NA,NA\n3,2,{b}\n1,2,{a}\n", 4),
    "networkx": ("3 4 {{'weight': {c}}}\n3 2 {{'x': 9, 'weight': {b}}}\n1 2 {{'weight': {a}}}", 2),
    "benchmark": ("title\n4 4 3\n3 4 {c}\n3 2 {b}\n1 2 {a}\n", 4),
    "dimacs": ("p band 4 4\ne 1 1 0\ne 3 4 {c}\ne 3 2 {b}\ne 1 2 {a}\nn 1 7\n", 4),
    "matrix-market": (
        "%%MatrixMarket matrix coordinate real general\n4 4 4\n1 4 0\n3 4 {c}\n3 2 {b}\n1 2 {a}",
        5,
    ),
    "harwell-boeing": (HB, 7),
    "matrix": ("0 {a} 0 0\n{a} 0 {b} 0\n0 {b} 0 {c}\n0 0 {c} 0\n", 2),
    "metis": ("4 3 11\n9 2 {a}\n9 1 {a} 3 {b}\n9 2 {b} 4 {c}\n9 3 {c}\n", 3),
    "pajek": ("*Vertices 4\n*Edges\n3 4 {c} c Blue\n3 2 {b}\n*Arcs\n1 2 {a}\n", 4),
    "pajek matrix": ("*Vertices 4\n*Matrix\n0 {a} 0 0\n0 0 {b} 0\n0 0 0 {c}\n0 0 0 0\n", 4),
    "konect": ("% sym posweighted\n3 4 {c} 1999\n3 2 {b} 1999\n1 2 {a} 1999\n", 3),
    "dl": ("dl n=4 format=el1\ndata:\n1 4 0\n3 4 {c}\n3 2 {b}\n1 2 {a}\n", 5),
    "dl matrix": ("dl n=4 format=lh\ndata:\n0\n{a} 0\n0 {b} 0\n0 0 {c} 0\n", 5),
    "g.lgl": ("# 3\n4 {c}\n2 {b}\n# 1\n2 {a}\n", 3),
    "dot": (
        'graph {{ edge [weight={a}]\n{{ edge [weight={c}] 3 -- 4 }}\n3--2 [weight="{b}"]\n1--2}}',
        3,
    ),
    "gml": (
        f"graph [ {GML_NODES}\nedge [ source 3 target 4 value {{c}} ]\n"
        "edge [ source 3 target 2 value {b} ]\nedge [ source 1 target 2 value {a} ] ]",
        3,
    ),
    "graphml": (
        '<graphml><key id="w" for="edge" attr.name="Weight"><default>{a}</default></key>'
        f'<key id="n" for="node" attr.name="Weight"><default>9</default></key><graph>{XML_NODES}\n'
        '<edge source="3" target="4"><data key="w">{c}</data></edge>\n'
        '<edge source="3" target="2"><data key="w">{b}</data></edge>\n'
        '<edge source="1" target="2"/></graph></graphml>',
        3,
    ),
    "gexf": (
        f"<gexf><graph><nodes>{XML_NODES}</nodes><edges>\n"
        '<edge source="3" target="4" weight="{c}"/>\n<edge source="3" target="2" weight="{b}"/>\n'
        '<edge source="1" target="2" weight="{a}"/></edges></graph></gexf>',
        3,
    ),
    "json": ('{{"edges": [[3, 4, {c}], [3, 2, {b}], [1, 2, {a}]]}}', None),
    "graphology": (
        '[{{"source": 3, "target": 4, "attributes": {{"weight": {c}}}}},'
        '{{"source": 3, "target": 2, "attributes": {{"weight": {b}}}}},'
        '{{"source": 1, "target": 2, "attributes": {{"weight": {a}}}}}]',
        None,
    ),
}
PATH = {"1-2": 5, "2-3": 7, "3-4": 6}


def weights_of(instance):
    names = instance.vertex_names
    edges = ("-".join(sorted((names[u], names[v]))) for u, v in instance.graph.edges)
    assert instance.weights.dtype == np.int32
    return dict(zip(edges, instance.weights.tolist(), strict=True))


@pytest.fixture
def save(tmp_path):
    def save(text, name="g"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_its_weights_only_when_asked(save, caplog, name):
    path = save(FILES[name][0].format(a=5, b="7.0", c=6), name)
    weighted = cabp.read_graph(path, weighted=True)
    assert (weights_of(weighted), weighted.weight_name) == (PATH, None)
    assert "weights play no part" not in caplog.text
    plain = cabp.read_graph(path)
    assert (plain.weights, plain.sha256) == (None, weighted.sha256)
    assert name in ("graphology", "graphml") or "no part without --weighted" in caplog.text


@pytest.mark.parametrize(
    ("weight", "cure"), [(2.5, "not whole; scale"), (-3, "below 1; remove"), (10**6, "100,000")]
)
@pytest.mark.parametrize("name", FILES)
def test_a_bad_weight_is_refused_with_its_line_and_a_cure(save, name, weight, cure):
    text, line = FILES[name]
    place = f", line {line}" if line else ""
    with pytest.raises(InputError, match=f"{place}: the edge from '[23]' to '[23]' .*{cure}"):
        cabp.read_graph(save(text.format(a=5, b=weight, c=6), name), weighted=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b 2\nb c\nc d 3\n", "line 2: the edge from 'b' to 'c' has no weight; give it one"),
        ("a b\nb c 2\nc d 3\n", "line 1: .* has no weight"),
        ("from,to,weight\na,b,2\nb,c,\nc,d,NA\n", "line 3: .* has no weight"),
        ("from,to,weight\na,b,2\nb,c,0\n", "line 3: .* below 1"),
        ("from,to,weight\na,b,2\nb,c,two\n", "line 3: .* not one number"),
        ("a b 2\nb c x\nc d 3\n", "line 2: .* not one number"),
        ("from;to;weight\na;b;2\nb;c;1.000\n", "line 3: .* in thousands"),
        ("from;to;weight\na;b;2\nb;c;2,5\n", "line 3: .* not whole"),
        ("from,to,weight\na,b,2\nb,c,2,5\n", "line 3: 4 columns"),
        ("a b 2\nb c 3\nb a 4\n", "line 3: .* weight 4, but also 2 on line 1; give it one"),
        ("0 2 0 0\n3 0 1 0\n0 1 0 1\n0 0 1 0\n", "line 2: .* weight 3, but also 2 on line 1"),
        ("p edge 3 2\ne 1 2 4\ne 2 3\n", "line 3: .* has no weight"),
        ("p edge 3 2\ne 1 2 4\ne 2 3 2,5\n", "line 3: .* not whole"),
        ("p min 3 2\na 1 2 0 4 7\na 2 3 0 4 7\n", "line 2: .* not one number"),
        ("*Vertices 3\n*Edgeslist\n1 2\n*Edges\n2 3 4\n", "line 3: .* has no weight"),
        ("dl n=3 format=el1\ndata:\n1 2\n2 3 4\n", "line 3: .* has no weight"),
        ("graph { {edge [weight=2] a -- b}\nb -- c }", "line 2: .* has no weight"),
        ('[{"u": 1, "v": 2, "weight": 2}, {"u": 2, "v": 3, "value": 2}]', "'3' has no weight"),
        ('[{"u": 1, "v": 2, "weight": true}]', "not one number"),
    ],
)
def test_a_weight_is_never_guessed(save, text, message):
    with pytest.raises(InputError, match=message):
        cabp.read_graph(save(text), weighted=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b\nb c\n", "found no weights"),
        (",from,to\n0,a,b\n1,b,c\n", "found no weights"),
        ("p edge 3 2\ne 1 2\ne 2 3\n", "found no weights"),
        ("3 2\n2\n1 3\n2\n", "found no weights"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 3 0\n", "a complex matrix"),
        ("%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 3\n", "skew"),
        (FILES["gexf"][0].replace("weight", "x").format(a=1, b=2, c=3), "found no weights"),
        ("1: 2\n2: 1 3\n3: 2\n", "cannot be read from adjlist"),
        ("a pp b\nb pp c\n", "cannot be read from sif"),
        ("1 a\n2 b\n#\n1 2 5\n", "cannot be read from tgf"),
        ("DHC\n", "cannot be read from graph6"),
        (":DgYn\n", "cannot be read from sparse6"),
    ],
)
def test_an_input_without_weights_says_so(save, text, message):
    with pytest.raises(InputError, match=f"{message}.*leave out --weighted") as refusal:
        cabp.read_graph(save(text), weighted=True)
    assert [each.weighted for each in refusal.value.advice] == [False]


@pytest.mark.parametrize(
    ("text", "weighted", "advised"),
    [
        ("from,to,km,gap\na,b,9,2\nb,c,9,3\n", True, {"km": [9, 9], "gap": [2, 3]}),
        ("year,from,to\n1990,a,b\n1992,b,c\n", True, {"year": [1990, 1992]}),
        ("from,to,gap\na,b,2\nb,c,3\n", "gaps", {"gap": [2, 3]}),
        ("a b 2\nb c 3\n", "gap", {"3": [2, 3]}),
        ("a b {'gap': np.int64(2)}\nb c {'gap': 3}\n", True, {"gap": [2, 3]}),
        ("p edge 3 2\ne 1 2 2\ne 2 3 3\n", "gap", {True: [2, 3]}),
    ],
)
def test_the_advice_about_names_works(save, text, weighted, advised):
    with pytest.raises(InputError, match=r"[Ss]ay --weighted.*in Python") as refusal:
        cabp.read_graph(path := save(text), weighted=weighted)
    choices = [each.weighted for each in refusal.value.advice]
    assert {w: cabp.read_graph(path, weighted=w).weights.tolist() for w in choices} == advised


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("gap,one,other\n5,1,2\n7,2,3\n6,3,4\n", {"weighted": "GAP"}),
        ("Radio links\n\nmast,peer,gap,km\n1,2,5,9\n2,3,7,9\n3,4,6,9\n", {"weighted": "gap"}),
        ("1 2 9 5\n2 3 9 7\n3 4 9 6\n", {"weighted": "4", "columns": "1,2"}),
        ("from;to;gap;note\n1;2;5,0;x\n2;3;7,00;y\n3;4;6;\n2;1;5\n4;4;0.5\n", {"weighted": True}),
        ("0 5.000 0 0\n5.000 0.000 7.000 0\n0 7.000 0 6e0\n0 0 6 0\n", {"weighted": True}),
        ("p edge 4 3\ne 1 2 5\ne 2 3 7\ne 3 4 6\n", {"weighted": "weight"}),
    ],
)
def test_weights_are_found_as_people_write_them(save, text, options):
    assert weights_of(cabp.read_graph(save(text), **options)) == PATH


def test_a_third_column_is_the_weight_though_the_first_counts_the_rows(save):
    rows = [(1, 3, 2), (2, 4, 1), (3, 2, 4), (4, 1, 3)]
    for graph in rows, save("\n".join(f"{u} {v} {w}" for u, v, w in rows)):
        with pytest.raises(InputError, match="columns"):
            cabp.read_graph(graph)
        expected = {"1-3": 2, "2-4": 1, "2-3": 4, "1-4": 3}
        assert weights_of(cabp.read_graph(graph, weighted=True)) == expected


def test_an_edge_of_gexf_that_states_no_weight_has_1(save):
    text = FILES["gexf"][0].replace(' weight="{a}"', "").format(b=7, c=6)
    assert weights_of(cabp.read_graph(save(text), weighted=True)) == PATH | {"1-2": 1}


def test_what_was_assumed_or_left_out_is_told(save, caplog):
    caplog.set_level(logging.INFO, "cabp")
    cabp.read_graph(save(FILES["dimacs"][0].format(a=1, b=2, c=3)), weighted=True)
    assert "3 weighted edges; the lines 'n', " in caplog.text
    cabp.read_graph(save("from,to,gap\na,b,2\nb,c,3\n"), weighted=True)
    assert "took 'gap' for the weights" in caplog.text


def network(attribute):
    graph, rng = nx.gnm_random_graph(12, 30, seed=1), random.Random(1)
    for *_, attributes in graph.edges(data=True):
        attributes.update({"weight": rng.randint(1, 9), attribute: rng.randint(1, MAX_WEIGHT)})
    return graph


def expected_of(graph, attribute):
    return {"-".join(sorted(map(str, edge))): w for *edge, w in graph.edges(data=attribute)}


def as_json(data):
    return lambda graph, file: file.write(json.dumps(data(graph)).encode())


WRITERS = {
    "edgelist": nx.write_edgelist,
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "dot": lambda g, file: file.write(nx.nx_pydot.to_pydot(g).to_string().encode()),
    "node-link": as_json(lambda g: nx.node_link_data(g, edges="links")),
    "adjacency": as_json(nx.adjacency_data),
    "cytoscape": as_json(nx.cytoscape_data),
    "csv": lambda g, file: nx.to_pandas_edgelist(g).to_csv(file),
    "records": as_json(lambda g: [{"a": u, "b": v, **d} for u, v, d in g.edges(data=True)]),
    "xlsx": lambda g, file: nx.to_pandas_edgelist(g).to_excel(file),
}
OBJECTS = {
    "networkx": lambda g: g,
    "multigraph": lambda g: nx.MultiDiGraph(g),
    "igraph": igraph.Graph.from_networkx,
    "rustworkx": rustworkx.networkx_converter,
    "pandas": nx.to_pandas_edgelist,
    "polars": lambda g: pl.DataFrame(nx.to_pandas_edgelist(g).to_dict("list")),
    "columns": lambda g: nx.to_pandas_edgelist(g).to_dict("list"),
    "records": lambda g: nx.to_pandas_edgelist(g).to_dict("records"),
    "triples": lambda g: g.edges(data=True),
    "dict of dicts": nx.to_dict_of_dicts,
}


@pytest.mark.parametrize("attribute", ["weight", "gap"])
@pytest.mark.parametrize("kind", [*map("saved {}".format, WRITERS), *OBJECTS])
def test_other_libraries_weights_are_read_by_name(tmp_path, kind, attribute):
    graph = network(attribute)
    if kind in OBJECTS:
        given = OBJECTS[kind](graph)
    else:
        WRITERS[kind.removeprefix("saved ")](graph, file := io.BytesIO())
        (given := tmp_path / "g").write_bytes(file.getvalue())
    instance = cabp.read_graph(given, weighted=attribute == "weight" or attribute)
    assert weights_of(instance) == expected_of(graph, attribute)
    assert instance.weight_name == (None if attribute == "weight" else attribute)


@pytest.mark.parametrize(
    "make",
    [
        nx.to_numpy_array,
        nx.to_scipy_sparse_array,
        nx.to_pandas_adjacency,
        lambda g: np.triu(nx.to_numpy_array(g, nonedge=np.inf)),
        lambda g: W.from_sparse(scipy.sparse.csr_matrix(nx.to_numpy_array(g))),
        lambda g: list(g.edges(data="weight")),
        lambda g: {u: {v: d["weight"] for v, d in g[u].items()} for u in g},
    ],
)
def test_matrices_and_plain_data_give_their_values(make):
    graph = network("weight")
    assert weights_of(cabp.read_graph(make(graph), weighted=True)) == expected_of(graph, "weight")


def test_a_row_for_a_lone_vertex_shifts_no_weight():
    rows = [("a", "b", 2), ("z", None, None), ("b", "c", 3)]
    assert weights_of(cabp.read_graph(rows, columns=(1, 2), weighted=True)) == {"a-b": 2, "b-c": 3}


@pytest.mark.parametrize(
    ("graph", "weighted", "message"),
    [
        ([("a", "b", 2), ("b", "c")], True, "graph: the edge from 'b' to 'c' has no weight"),
        ([("a", "b", 2), ("b", "a", 3)], True, "weight 3, but also 2; give it one"),
        ([("a", "b"), ("b", "c")], True, "found no weights; .* leave out weighted="),
        ({"a": ["b"], "b": ["a"]}, True, "found no weights"),
        ([[1], [0, 2], [1]], True, "found no weights"),
        (nx.Graph([(1, 2, {"gap": 2})]), True, "under 'gap'. Say weighted='gap'"),
        (np.array([[0, 2, 0], [2, 0, 3], [0, 3, 0]]), "gap", "no name. Say weighted=True"),
        (pd.DataFrame({"from": [1], "to": [2]}), "to", "another column than the two ends"),
        ("cbt_30", True, "built-in graphs have no weights"),
        (Instance.numbered("g", Graph.from_edges(2, [(0, 1)])), True, "instance has no weights"),
        ([("a", "b", 2)], 3, "weighted must be True, False, or the name"),
    ],
)
def test_objects_that_lack_sound_weights_are_refused(graph, weighted, message):
    with pytest.raises(InputError, match=message):
        cabp.read_graph(graph, weighted=weighted)


def test_an_instance_keeps_its_weights_and_checks_them():
    instance = cabp.read_graph([("a", "b", 2)], weighted=True)
    assert all(cabp.read_graph(instance, weighted=w) is instance for w in (False, True, "gap"))
    for weights in [0], [1.5], [1, 2], [2**32 + 1]:
        with pytest.raises(InputError, match="one whole weight"):
            Instance("g", instance.graph, instance.vertices, weights=weights)


def parsed(*words):
    add_graph_argument(parser := Parser())
    add_settings_arguments(parser)
    return parser.parse_args(words)


@pytest.mark.parametrize(
    ("words", "weighted"),
    [
        ("g.csv", False),
        ("--weighted g.csv", True),
        ("--weight g.csv", True),
        ("g.csv --weighted", True),
        ("--weighted=gap g.csv", "gap"),
        ("--w g.csv", False),
    ],
)
def test_the_flag_never_takes_the_graph_or_an_older_abbreviation(words, weighted):
    args = parsed(*words.split())
    assert (args.graph, args.weighted) == ("g.csv", weighted)
    assert bool(args.warm_start) == words.startswith("--w ")


def test_the_flag_reaches_the_readers(save):
    path = str(save("from,to,km,gap\na,b,9,2\nb,c,9,3\n"))
    assert load_graph(parsed(path, "--weighted=gap")).weights.tolist() == [2, 3]
    assert next(load_graphs(parsed(path, "--weighted=gap"))).weights.tolist() == [2, 3]
    with pytest.raises(InputError, match="as in --weighted=NAME"):
        parsed(path, "--weighted", "gap")
    with pytest.raises(InputError, match="a stream of graph6 or sparse6 has no weights"):
        load_graphs(parsed("--weighted", str(save("DHC\nDHC\n"))))


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_gives_a_weight_for_each_edge_or_a_clear_error(save, name):
    rng, text = random.Random(name), FILES[name][0].format(a=5, b=7, c=6)
    for _ in range(15):
        at = rng.randrange(len(text))
        damaged = text[:at] + rng.choice(["", " ", "\n", ",", "0", "x"]) + text[at + 1 :]
        path = save(damaged, name)
        try:
            instance, message = cabp.read_graph(path, weighted=True), str(path)
            assert len(instance.weights) == instance.graph.m
        except InputError as error:
            message = str(error)
        assert message.startswith(str(path))


def test_the_header_of_a_frame_without_names_is_not_taken_for_an_edge(save):
    path = save(pd.DataFrame([(1, 2, 5), (3, 4, 6), (2, 3, 7), (4, 3, 6)]).to_csv(index=False))
    with pytest.raises(InputError, match="the header that pandas writes, or an edge"):
        cabp.read_graph(path, weighted=True)
    assert weights_of(cabp.read_graph(path, "edgelist-header", weighted=True)) == PATH
    assert cabp.read_graph(path, "edgelist-noheader", weighted=True).graph.m == 4
