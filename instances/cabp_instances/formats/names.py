"""The table of formats. Nothing heavy is imported, so a command line can list them."""

from pathlib import PurePath
from typing import NamedTuple


class Format(NamedTuple):
    name: str
    parser: str
    """The module below `formats`, and after a colon its function unless that is `parse`."""
    suffixes: str
    reads: str
    vertices: str


_OCCURRING = "those that occur"
_LABELS = "the labels if every node has its own, else the ids"

FORMATS = (
    Format(
        "benchmark",
        "parsers.sized.benchmark",
        ".rnd",
        "An optional title, the size line `n x m` (x is ignored), `n m` or `n`, then an edge a "
        "line, and perhaps an end mark such as `-1 -1`.",
        "1..n; after `n m` or `n` also 0..n−1, or any n numbers",
    ),
    Format(
        "edgelist",
        "edge_list.parse",
        "",
        "An edge a line: see [Edge lists](#edge-lists).",
        _OCCURRING,
    ),
    Format(
        "edgelist-header",
        "edge_list.parse:parse_with_header",
        "",
        "The same, and the first row is a header.",
        _OCCURRING,
    ),
    Format(
        "edgelist-noheader",
        "edge_list.parse:parse_without_header",
        "",
        "The same, and the first row is an edge.",
        _OCCURRING,
    ),
    Format(
        "matrix-market",
        "parsers.matrices.matrix_market",
        ".mtx .mm",
        "Coordinate or array; pattern, integer, real or complex; any symmetry.",
        "1..n",
    ),
    Format(
        "harwell-boeing",
        "parsers.matrices.harwell_boeing",
        ".hb .rb .rsa .rua .psa .pua",
        "Harwell-Boeing and Rutherford-Boeing assembled matrices, pattern and symmetric included.",
        "1..n",
    ),
    Format(
        "matrix",
        "parsers.matrices.dense",
        "",
        "A square adjacency matrix as text or CSV, perhaps under a title and its order, with or "
        "without names. Every entry but 0 is an edge.",
        "the names, else 1..n",
    ),
    Format(
        "dimacs",
        "parsers.sized.dimacs",
        ".col .clq .gr .dimacs",
        "`p edge n m` with `e u v`; `p sp n m` with `a u v w`; PACE's `p tw n m`, `p tww n m`, "
        "`p ocr a b m` and the like with `u v`.",
        "1..n",
    ),
    Format(
        "metis",
        "parsers.sized.metis",
        ".graph .metis .chaco",
        "`n m [fmt [ncon]]`, then the neighbours of a vertex a line, with any weights. An empty "
        "line is an isolated vertex.",
        "1..n",
    ),
    Format(
        "pajek",
        "parsers.sized.pajek",
        ".net .paj .pajek",
        "One network: `*Edges`, `*Arcs`, their list forms and `*Matrix`.",
        _LABELS,
    ),
    Format(
        "konect",
        "parsers.sized.konect",
        "",
        "`% sym`, `% asym` or `% bip`, perhaps `% m n n`, then an edge a line.",
        "1..n; after `% bip`, L1, L2, … and R1, R2, …",
    ),
    Format(
        "dl",
        "parsers.matrices.dl",
        ".dl",
        "One one-mode UCINET matrix: `fullmatrix`, `upperhalf`, `lowerhalf`, `edgelist1` or "
        "`nodelist1`. A value of 0 is no edge.",
        "the labels, else 1..n",
    ),
    Format(
        "adjlist",
        "parsers.named.adjacency_list",
        ".adjlist",
        "A vertex and its neighbours a line: `1 2 7` or `1: 2 7`.",
        _OCCURRING,
    ),
    Format(
        "sif",
        "parsers.named.sif",
        ".sif",
        "Cytoscape's `vertex relation neighbour …`, or a vertex alone.",
        _OCCURRING,
    ),
    Format(
        "lgl",
        "parsers.named.lgl",
        ".lgl",
        "`# vertex`, then a neighbour a line, perhaps with a weight.",
        _OCCURRING,
    ),
    Format("tgf", "parsers.named.tgf", ".tgf", "Nodes, a line `#`, then edges.", _LABELS),
    Format(
        "graphml",
        "parsers.markup.graphml",
        ".graphml",
        "One graph, without nesting or hyperedges.",
        "the node ids",
    ),
    Format("gexf", "parsers.markup.gexf", ".gexf", "One graph, without nested nodes.", _LABELS),
    Format("gml", "parsers.markup.gml", ".gml", "One graph.", _LABELS),
    Format(
        "dot",
        "parsers.markup.dot",
        ".dot .gv",
        "One Graphviz graph, with chains, subgraphs and ports.",
        "the node ids",
    ),
    Format(
        "json",
        "parsers.markup.node_link",
        ".json .cyjs",
        "`nodes` with `links` or `edges`, as networkx, D3, Cytoscape, graphology and JSON Graph "
        "Format write them; a list of edges; an object of neighbour lists.",
        "the node ids",
    ),
    Format(
        "graph6",
        "parsers.sized.graph6",
        ".g6 .graph6",
        "A graph a line; not digraph6.",
        "0..n−1",
    ),
    Format(
        "sparse6",
        "parsers.sized.graph6",
        ".s6 .sparse6",
        "A graph a line; not the incremental kind.",
        "0..n−1",
    ),
    Format(
        "xlsx",
        "read:parse_sheet",
        ".xlsx .xlsm",
        "A sheet, read as the same table in CSV would be. Another format's name says what it "
        "holds.",
        "as in that table",
    ),
)

INPUT_FORMATS = tuple(each.name for each in FORMATS)
FORMAT_OF_SUFFIX = {suffix: each.name for each in FORMATS for suffix in each.suffixes.split()}

_COMPRESSED = (".gz", ".bz2", ".xz")
_SILENT = (".txt", ".csv", ".tsv", ".dat", ".edges", ".edgelist", ".xml")
_ARCHIVES = (".zip", ".tar", ".tgz", ".tbz2", ".txz")


def format_by_name(file_name: str) -> str | None:
    path = PurePath(file_name.lower())
    while path.suffix in _COMPRESSED:
        path = PurePath(path.stem)
    return FORMAT_OF_SUFFIX.get(path.suffix)


def stem_of(file_name: str) -> str:
    """The name without its folders and without the endings that tell how it is stored."""
    path = PurePath(file_name)
    while path.suffix.lower() in (*FORMAT_OF_SUFFIX, *_COMPRESSED, *_SILENT, *_ARCHIVES):
        path = PurePath(path.stem)
    return path.name


def markdown_table() -> str:
    """The table of docs/formats.md."""
    rows = ["| `--input-format` | Endings | What is read | Vertices |", "|---|---|---|---|"]
    for each in FORMATS:
        endings = " ".join(f"`{suffix}`" for suffix in each.suffixes.split())
        rows.append(f"| `{each.name}` | {endings} | {each.reads} | {each.vertices} |")
    return "\n".join(rows)
