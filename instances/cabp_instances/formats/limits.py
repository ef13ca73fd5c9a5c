"""Limits on input. They trade the largest readable graph against the cost of refusing one."""

from cabp_core.errors import InputError

MAX_VERTICES = 500_000
MAX_EDGES = 2_000_000
"""Counted as listed, before duplicates are dropped."""
MAX_BYTES = 64 * 2**20
"""After unpacking."""
MAX_LINES = MAX_EDGES
MAX_LINE_LENGTH = 100_000
"""Both for the formats that are read line by line: all but GraphML, GML and graph6."""


def size_problem(vertices: int = 0, edges: int = 0) -> str | None:
    """Why a graph of this size is refused, if it is."""
    if vertices > MAX_VERTICES:
        return f"the graph has more than the limit of {MAX_VERTICES:,} vertices"
    if edges > MAX_EDGES:
        return f"the graph has more than the limit of {MAX_EDGES:,} edges"
    return None


def check_size(what: str, vertices: int = 0, edges: int = 0) -> None:
    if problem := size_problem(vertices, edges):
        raise InputError(f"{what}: {problem}")
