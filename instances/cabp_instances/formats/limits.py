"""Limits on input. They trade the largest readable graph against the cost of refusing one."""

from cabp_core.errors import InputError

MAX_VERTICES = 500_000
MAX_EDGES = 2_000_000
"""Edges are counted as listed, before duplicates are dropped."""
MAX_BYTES = 128 * 2**20
"""Bytes are counted after unpacking."""
MAX_LINES = MAX_EDGES
MAX_LINE_LENGTH = 100_000
"""Both limits on lines hold for the formats that are read line by line."""
MAX_ROW_LENGTH = 8 * MAX_VERTICES
"""A line of a vertex's neighbours, or a row of a matrix, may have so many characters."""
MAX_CELLS = 6 * MAX_EDGES
"""This limits the cells of a sheet, and the values in JSON."""
MAX_DEPTH = 100
"""Elements or brackets may nest so deeply, which is far more than a drawing program needs."""
MAX_LAYERS = 4
"""So many archives and compressions may lie round each other."""
MAX_MEMBERS = 10_000
"""An archive may hold so many files."""

TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH}"


def check_size(where: str = "", vertices: int = 0, edges: int = 0) -> None:
    """Without `where`, the caller names the input."""
    if vertices > MAX_VERTICES or edges > MAX_EDGES:
        limit = f"{MAX_VERTICES:,} vertices" if vertices > MAX_VERTICES else f"{MAX_EDGES:,} edges"
        problem = f"the graph has more than the limit of {limit}"
        raise InputError(f"{where}: {problem}" if where else problem)


def check_bytes(what: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{what}: larger than the limit of {MAX_BYTES >> 20} MB unpacked")
