"""What the formats are called. Nothing heavy is imported, so a command line can list them."""

INPUT_FORMATS = (
    "benchmark",
    "edgelist",
    "edgelist-header",
    "edgelist-noheader",
    "matrix-market",
    "harwell-boeing",
    "dimacs",
    "graphml",
    "gml",
    "graph6",
    "sparse6",
)

FORMAT_OF_SUFFIX = {
    ".rnd": "benchmark",
    ".mtx": "matrix-market",
    ".mm": "matrix-market",
    **dict.fromkeys([".hb", ".rb", ".rsa", ".rua", ".psa", ".pua"], "harwell-boeing"),
    **dict.fromkeys([".col", ".clq", ".gr", ".dimacs"], "dimacs"),
    ".graphml": "graphml",
    ".gml": "gml",
    ".g6": "graph6",
    ".graph6": "graph6",
    ".s6": "sparse6",
}

PLAIN_SUFFIXES = (".gz", ".txt", ".csv", ".tsv", ".dat", ".edges", ".edgelist", ".xml")
"""Endings that are left out of an instance's name but say nothing about the format."""
