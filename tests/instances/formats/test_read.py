"""Every format: as libraries write it, as people re-save it, cut short, damaged and too large."""

import gzip
import io
import random
import re
import subprocess
import sys
import tracemalloc

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from cabp_core.errors import InputError
from cabp_instances.formats import limits
from cabp_instances.formats.names import INPUT_FORMATS
from cabp_instances.formats.options import ReadingOptions
from cabp_instances.formats.read import read_instance

BANNER = "%%MatrixMarket matrix coordinate"
HB_HEAD = f"{'A path':72}KEY\n{3:14}{1:14}{1:14}{1:14}{0:14}\n"
SAMPLES = {
    "benchmark": "A path\n5 9 3\n1 2\n2 3\n3 4\n",
    "edgelist": "# vertices: 5, edges: 3\nsource,target\n1,2\n2,3\n3,4\n",
    "matrix-market": f"{BANNER} real symmetric\n% é\n5 5 3\n2 1 1.5\n3 2 -2\n4 3 1e3\n",
    "harwell-boeing": HB_HEAD
    + f"RSA{5:25}{5:14}{3:14}{0:14}\n(16I1)          (16I1)          (1P,3D8.1)\n"
    + "123444\n234\n-1.0D+00-2.0D+00-3.0D+00\n",
    "dimacs": "c é\np edge 5 3\ne 1 2\ne 2 3\ne 3 4\n",
    "graphml": '<?xml version="1.0" encoding="UTF-8"?>\n<graphml><!-- é --><graph>\n'
    + "".join(f'<edge source="{v}" target="{v + 1}"/>\n' for v in (1, 2, 3))
    + "".join(f'<node id="{v}"/>\n' for v in range(1, 6))
    + "</graph></graphml>\n",
    "gml": 'Creator "é"\ngraph\n[\n'
    + "".join(f"node [ id {v} graphics [ x 1.0 ] ]\n" for v in range(1, 6))
    + "".join(f"edge [ source {v} target {v + 1} ]\n" for v in (1, 2, 3))
    + "]\n",
    "graph6": "DHC\n",
    "metis": "% é\n5 3\n2\n1 3\n2 4\n3\n\n",
    "konect": "% sym unweighted\n% 3 5 5\n1 2\n2 3\n3 4\n",
    "matrix": "0 1 0 0 0\n1 0 1 0 0\n0 1 0 1 0\n0 0 1 0 0\n0 0 0 0 0\n",
    "gexf": '<?xml version="1.0"?>\n<!-- é --><gexf><graph><nodes>\n'
    + "".join(f'<node id="n{v}" label="{v}"/>\n' for v in range(1, 6))
    + "</nodes><edges>\n"
    + "".join(f'<edge source="n{v}" target="n{v + 1}"/>\n' for v in (1, 2, 3))
    + "</edges></graph></gexf>\n",
    "dot": '// é\ngraph g {\n1 -- 2 [a="b"];\nsubgraph s { 2 4 } -- 3:n\n"5"\n}\n',
    "json": '{"nodes": [{"id": 1}, {"id": 2}, {"id": 3}, {"id": 4}, {"id": 5}],\n"links": [\n'
    + ",\n".join(f'{{"source": {v}, "target": {v + 1}}}' for v in (1, 2, 3))
    + "]}\n",
}
SELF_CHECKING = list(SAMPLES)
"""The formats in which a cut shows. The others neither count their edges nor mark their end."""
SAMPLES |= {
    "sparse6": ":DgYn\n",
    "pajek": '% é\n*Vertices 5\n1 "a"\n*Edges\n1 2 1\n*Edgeslist\n3 2 4\n',
    "dl": "dl n=5\nformat=edgelist1\ndata:\n1 2 1\n2 3\n3 4 2\n",
    "adjlist": "# é\n1: 2\n2: 1 3\n3: 2 4\n4: 3\n5:\n",
    "sif": "1 pp 2\n3 pd 2 4\n5\n",
    "lgl": "# 1\n2\n# 3\n2\n4\n# 5\n",
    "tgf": "1\n2 é\n3\n4\n5\n#\n1 2 a\n2 3\n3 4\n",
}
PATH_AND_A_VERTEX = (["1", "2", "3", "4", "5"], ["1-2", "2-3", "3-4"])
EXPECTED = dict.fromkeys(SAMPLES, PATH_AND_A_VERTEX) | dict.fromkeys(
    ["graph6", "sparse6"], (["0", "1", "2", "3", "4"], PATH_AND_A_VERTEX[1])
)
SAVES = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "unmarked-utf-16": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old-mac": lambda text: text.replace("\n", "\r").encode(),
    "blank-lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "no-final-newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("name", SAMPLES)
def test_a_format_is_recognised_however_it_was_saved(read, notices, name, save):
    assert read(SAVES[save](SAMPLES[name])) == EXPECTED[name]
    told = [notice.partition("; ")[2] for notice in notices]
    is_weighted = name in ("matrix-market", "harwell-boeing", "dl")
    remark = "the edges' weights play no part without --weighted (in Python, weighted=True)"
    assert told == ([remark] if is_weighted else [])


@pytest.mark.parametrize("name", SAMPLES)
def test_content_wins_over_a_misleading_name(read, name):
    assert read(SAMPLES[name], "g.col") == read(SAMPLES[name], "g.mtx.rnd") == EXPECTED[name]


@pytest.mark.parametrize("name", SELF_CHECKING)
def test_a_cut_file_is_never_a_smaller_graph(read, name):
    text = SAMPLES[name]
    for length in range(len(text)):
        try:
            found = read(text[:length], input_format=name)
        except InputError:
            continue
        assert found == EXPECTED[name], text[:length]


def test_standard_input(monkeypatch):
    packed = gzip.compress(SAMPLES["dimacs"].encode())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert repr(read_instance("-")) == "<Instance 'stdin': 5 vertices, 3 edges>"


def test_names_survive_windows_1252_even_mixed_with_utf_8(read):
    assert read("a,Zoë\n".encode() + "Zoë,€\n".encode("cp1252"))[1] == ["Zoë-a", "Zoë-€"]


@pytest.mark.parametrize(
    "text",
    [
        "Nombre del problema: g\r\n5 5 3\r\n1 2\r\n2 3\r\n3 4\r\n",
        "5 5 3\n1 2 7\n2 3 7\n3 4 7\n",
        "Roads from Bern to Basel\n5 5 3\n1 2\n2 3\n3 4\n",
        "42\n5 5 3\n1 2\n2 3\n3 4\n",
        "title,,\n5,5,3\n1,2,\n2,3,\n3,4,\n",
        "5 3\n1 2 1\n2 3 1\n3 4 1\n",
        "5\n1 2\n2 3\n3 4\n",
        "p sp 5 3\na 1 2 9\na 2 3 9\na 4 3 9\n",
        "p tw 5 3\n1 2\n2 3\n3 4\n",
        "p col 5 3\nn 1 7\ne 1 2\ne 2 1\ne 2 3\ne 3 2\ne 3 4\ne 4 3\n",
        f"{BANNER} pattern general\n5 5 4\n1 2\n2 3\n3 4\n5 5\n",
        f"{BANNER} complex hermitian\n5 5 4\n2 1 0 1\n3 2 1 0\n4 3 1 1\n5 4 0.0 0e0\n",
        HB_HEAD + "psa 5 5 3\n(4I3) (16I3)\n  1  2  3  4\n  4  4\n  2  3  4\n",
    ],
)
def test_dialects_keep_the_declared_isolated_vertex(read, text):
    assert read(text) == PATH_AND_A_VERTEX


@pytest.mark.parametrize(
    ("text", "dropped"),
    [
        (
            f"{BANNER} real general\n3 3 4\n1 2 1\n2 1 1\n1 1 1\n2 3 0\n",
            "1 self-loop, 1 stored zero",
        ),
        (f"{BANNER} pattern general\n3 3 2\n1 2\n1 2\n", "1 duplicate edge, edge directions"),
        ("p sp 2 2\na 1 2 1\na 2 1 1\n", "edge directions"),
    ],
)
def test_one_notice_for_what_is_dropped(read, notices, text, dropped):
    assert read(text)[1] == ["1-2"]
    assert [notice.partition("dropped ")[2] for notice in notices] == [dropped]


def _matrix(graph):
    return nx.to_scipy_sparse_array(graph, format="csc", dtype=float)


WRITERS = {
    "g.graphml": nx.write_graphml,
    "g.gml": nx.write_gml,
    "g.g6": nx.write_graph6,
    "bare.g6": lambda graph, path: nx.write_graph6(graph, path, header=False),
    "g.mtx": lambda graph, path: scipy.io.mmwrite(path, _matrix(graph)),
    "half.mtx": lambda graph, path: scipy.io.mmwrite(path, _matrix(graph), symmetry="symmetric"),
    "dense.mtx": lambda graph, path: scipy.io.mmwrite(path, _matrix(graph).toarray()),
    "g.rua": lambda graph, path: scipy.io.hb_write(path, _matrix(graph)),
}


@pytest.mark.parametrize("n", [7, 70])
@pytest.mark.parametrize("name", WRITERS)
def test_files_that_networkx_and_scipy_write(tmp_path, name, n):
    graph = nx.gnm_random_graph(n, n, seed=n)
    WRITERS[name](graph, tmp_path / name)
    instance = read_instance((tmp_path / name).rename(tmp_path / "unnamed"))
    assert instance.graph.n == n
    assert instance.graph.edges.tolist() == sorted(map(sorted, graph.edges))


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml])
def test_markup_keeps_names_and_drops_multiple_edges(tmp_path, notices, write):
    write(nx.MultiDiGraph([('Zoë "Z"', "a & b")] * 2), tmp_path / "g")
    assert read_instance(tmp_path / "g", notify=notices.append).vertices == ('Zoë "Z"', "a & b")
    assert notices[0].endswith("1 duplicate edge, edge directions")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file is empty"),
        ("t\n3 3 0\n", "line 2: the graph has no edges"),
        ("t\n3 3 2\n1 2\n2 4\n", "line 4: vertex 4 is outside 1..3"),
        ("t\n3 3 2\n0 1\n1 2\n", "line 3: vertex 0 is outside 1..3"),
        ("t\n3 3 3\n1 2\n2 3\n", "line 2: declares 3 edges, but has 2"),
        ("t\n3 3 1\n1 2\n2 3\n", "line 2: declares 1 edges, but has 2"),
        ("t\n3 3 2\n1 2\n2 x\n", "line 4: expected a whole number, found 'x'"),
        ("t\n9 7 4\n1 2\n", "line 2: declares 4 edges"),
        ("t\n9 7 4\n1 2\n2 3 4\n3 4\n4 5\n", "line 4: expected two vertices"),
        (f"{BANNER} real general\n3 4 1\n1 2 1\n", "line 2: the matrix is 3 × 4"),
        (f"{BANNER} real general\n3 3 1\n1 2 x\n", "line 3: expected a number"),
        (f"{BANNER} real general\n3 3 1\n1 1 1\n", "no edges"),
        ("p edge 3 2\ne 1 2\n", "line 1: declares 2 edges, but has 1"),
        ("p edge 3 1\ne 1 2\ne 2 3\n", "line 1: declares 1 edges, but has 2"),
        ("e 1 2\ne 2 3\n", "line 1: an edge before"),
        ("p cnf 2 1\n1 2 0\n", "line 1: expected a graph's line"),
        (HB_HEAD + "RRA 5 4 3 0\n(16I3)", "line 3: the matrix is 5 × 4"),
        (HB_HEAD + "PSE 5 5 3 9\n(16I3)", "line 3: an elemental matrix"),
        (HB_HEAD + "PSA 2 2 1\n(3I3) (3I3)\n 1 2 2\n 3\n", "line 6: the index 3 is outside"),
        (SAMPLES["gml"].replace("id 4", "id 9"), "line 11: an edge uses the undeclared node '4'"),
        (SAMPLES["graphml"].replace('id="5"', 'id="4"'), "line 10: node '4' is declared twice"),
        (SAMPLES["graphml"].replace("</graph>", "</graph><graph/>"), "line 11: a second"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "entities"),
        ('<?xml version="1.0"?>\n<svg/>', "line 2: this XML is not GraphML"),
        ("DHC\nDHC\n", "line 2: expected the end"),
        ('{"nodes": [1, 2]}', "expected an object with 'nodes'"),
        ("LEDA.GRAPH\nvoid\n", "line 1: LEDA is not read"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "binary data"),
        (b"PK\x03\x04", "the archive is damaged"),
        (gzip.compress(b"1 2\n2 3\n")[:-5], "gzip data is damaged or cut short"),
        ("1 2\n2 3\n".encode("utf-16")[:-1], "broken utf-16"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_bad_file_is_refused_by_name_and_line(read, content, message):
    with pytest.raises(InputError, match=rf"bad\.txt\b.*{re.escape(message)}"):
        read(content, "bad.txt")


def test_unreadable_paths_and_unknown_formats(tmp_path):
    for path in (tmp_path, tmp_path / "absent", "nul\0"):
        with pytest.raises(InputError, match="cannot read"):
            read_instance(path)
    with pytest.raises(InputError, match="did you mean 'dimacs'"):
        read_instance(tmp_path, ReadingOptions("dimac"))


HUGE = 10**12
TOO_LARGE = {
    "benchmark": lambda: f"t\n{HUGE} 1 1\n1 2\n",
    "digits": lambda: f"t\n{'9' * 5000} 1 1\n1 2\n",
    "comment": lambda: f"# vertices: {HUGE}\n1 2\n",
    "dimacs": lambda: f"p edge 2 {HUGE}\ne 1 2\n",
    "matrix-market": lambda: f"{BANNER} pattern general\n{HUGE} {HUGE} 1\n1 2\n",
    "dense": lambda: "%%MatrixMarket matrix array real general\n100000 100000\n1\n",
    "harwell-boeing": lambda: HB_HEAD + f"PSA {HUGE} {HUGE} 1\n(3I3) (3I3)\n",
    "graph6": lambda: "~~~~~~~~",
    "complete-graph6": lambda: "~?~?" + "~" * (4032 * 4031 // 12),
    "graphml": lambda: "<graphml>" + "<edge />" * (limits.MAX_EDGES + 1),
    "gml": lambda: "graph [" + "node []" * (limits.MAX_VERTICES + 1),
    "metis": lambda: f"{HUGE} 1 \n2 3\n1\n1\n",
    "pajek": lambda: f"*Vertices {HUGE}\n*Edges\n1 2\n",
    "konect": lambda: f"% bip unweighted\n% 1 1 {HUGE}\n1 1\n",
    "dl": lambda: f"dl n={HUGE}\ndata:\n0 1\n",
    "pace": lambda: f"p ocr {HUGE} 1 1\n1 2\n",
    "sparse6": lambda: ":~~~~~~~~??",
    "long-sparse6": lambda: ":B" + "?" * (2 * limits.MAX_EDGES),
    "gexf": lambda: "<gexf>" + "<node />" * (limits.MAX_VERTICES + 1),
    "deep-gexf": lambda: "<gexf>" + "<a>" * 1000,
    "deep-dot": lambda: "graph " + "{" * 10**5,
    "dot-product": lambda: "graph {{ {0} -- {0} }}".format(set(range(1500))),
    "deep-json": lambda: "[" * 10**5,
    "json": lambda: "[" + "[]," * (limits.MAX_CELLS // 2),
    "json-count": lambda: f'{{"nodes": {HUGE}, "edges": [[1, 2]]}}',
    "lines": lambda: "1 2\n" * (limits.MAX_EDGES + 1),
    "one-line": lambda: "1 " * 10**6,
    "gzip": lambda: gzip.compress(b"1 2\n" * 2**20) * 2000,
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_input_past_a_limit_is_refused_in_little_memory(read, name):
    content = TOO_LARGE[name]()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit"):
            read(content, "g.metis" if name == "metis" else "g")
        assert tracemalloc.get_traced_memory()[1] < 200 * 2**20
    finally:
        tracemalloc.stop()


def test_an_edge_list_has_a_vertex_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_VERTICES", 3)
    with pytest.raises(InputError, match=r"line 3: .*limit of 3 vertices"):
        read("1 2\n2 3\n3 4\n")


SPLINTERS = [
    *(bytes([byte]) for byte in b'\n\r\t ,;|"#%[]<>{}-.0019eap~:*=/\\\0\xff'),
    *(text.encode() for text in ("²", "٣", "\u2028", "1e99", "9" * 30, "source", "to", "&#0;")),
    b"",
]


@pytest.mark.parametrize("name", SAMPLES)
def test_fuzzed_files_give_a_graph_or_a_one_line_error(tmp_path, name):
    rng, path, graphs = random.Random(name), tmp_path / "fuzz", 0
    for _ in range(200):
        data = bytearray(SAMPLES[name].encode())
        for _ in range(rng.choice([1, 1, 2, 8])):
            at, other = rng.randint(0, len(data)), rng.randint(0, len(data))
            piece = rng.choice([*SPLINTERS, data[other : other + 12]])
            data[at : at + rng.choice([0, 1, 1, 3, 40])] = piece
        path.write_bytes(data)
        options = ReadingOptions(rng.choice([None, None, name, rng.choice(INPUT_FORMATS)]))
        try:
            graph = read_instance(path, options).graph
        except InputError as error:
            message = str(error)
        else:
            graphs += 1
            assert np.all(graph.edges[:, 0] < graph.edges[:, 1]), data
            continue
        assert message.startswith(str(path)), data
        assert message.isprintable(), data
    assert graphs


def test_reading_imports_no_heavy_library():
    code = (
        "import sys, cabp_instances.locate, cabp_instances.published;"
        "import cabp_instances.formats.objects;"
        "print({'networkx', 'scipy', 'pooch', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
