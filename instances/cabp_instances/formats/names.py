"""The table of formats. Nothing heavy is imported, so a command line can list them."""

from pathlib import PurePath

FORMATS = {
    "benchmark": ("parsers.sized.benchmark", ".rnd"),
    "edgelist": ("edge_list.parse", ""),
    "edgelist-header": ("edge_list.parse:parse_with_header", ""),
    "edgelist-noheader": ("edge_list.parse:parse_without_header", ""),
    "matrix-market": ("parsers.matrices.matrix_market", ".mtx .mm"),
    "harwell-boeing": ("parsers.matrices.harwell_boeing", ".hb .rb .rsa .rua .psa .pua"),
    "matrix": ("parsers.matrices.dense", ""),
    "dimacs": ("parsers.sized.dimacs", ".col .clq .gr .dimacs"),
    "metis": ("parsers.sized.metis", ".graph .metis .chaco"),
    "pajek": ("parsers.sized.pajek", ".net .paj .pajek"),
    "konect": ("parsers.sized.konect", ""),
    "dl": ("parsers.matrices.dl", ".dl"),
    "adjlist": ("parsers.named:parse_adjlist", ".adjlist"),
    "sif": ("parsers.named:parse_sif", ".sif"),
    "lgl": ("parsers.named:parse_lgl", ".lgl"),
    "tgf": ("parsers.named:parse_tgf", ".tgf"),
    "graphml": ("parsers.markup.xml_graph:parse_graphml", ".graphml"),
    "gexf": ("parsers.markup.xml_graph:parse_gexf", ".gexf"),
    "gml": ("parsers.markup.gml", ".gml"),
    "dot": ("parsers.markup.dot", ".dot .gv"),
    "json": ("parsers.markup.node_link", ".json .cyjs"),
    "graph6": ("parsers.sized.graph6", ".g6 .graph6"),
    "sparse6": ("parsers.sized.graph6", ".s6 .sparse6"),
    "xlsx": ("read:parse_sheet", ".xlsx .xlsm"),
}
"""Each format's module, with its function after a colon unless that is `parse`, and endings."""

INPUT_FORMATS = tuple(FORMATS)
WITHOUT_WEIGHTS = ("adjlist", "sif", "tgf", "graph6", "sparse6")
FORMAT_OF_SUFFIX = {suffix: name for name, (_, own) in FORMATS.items() for suffix in own.split()}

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
    path = PurePath("stdin" if file_name == "-" else file_name)
    while path.suffix.lower() in (*FORMAT_OF_SUFFIX, *_COMPRESSED, *_SILENT, *_ARCHIVES):
        path = PurePath(path.stem)
    return path.name
