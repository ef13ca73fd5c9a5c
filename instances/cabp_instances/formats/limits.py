"""Limits on input. They trade the largest readable graph against the cost of refusing one."""

from cabp_core.errors import InputError

MAX_VERTICES = 500_000
MAX_EDGES = 2_000_000
"""Counted as listed, before duplicates are dropped."""
MAX_BYTES = 128 * 2**20
"""After unpacking."""
MAX_LINES = MAX_EDGES
MAX_LINE_LENGTH = 100_000
"""Both for the formats that are read line by line."""
MAX_ROW_LENGTH = 8 * MAX_VERTICES
"""Characters in a line that lists a vertex's neighbours, or is a row of a matrix."""
MAX_CELLS = 6 * MAX_EDGES
"""Cells of a sheet, or values in JSON."""
MAX_DEPTH = 100
"""Elements or brackets inside each other: far more than a drawing program writes."""
MAX_LAYERS = 4
"""Archives and compressions round each other."""
MAX_MEMBERS = 10_000
"""Files in an archive."""

TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH}"


def check_size(where: str = "", vertices: int = 0, edges: int = 0) -> None:
    """Without `where`, the caller names the input."""
    if vertices > MAX_VERTICES or edges > MAX_EDGES:
        limit = f"{MAX_VERTICES:,} vertices" if vertices > MAX_VERTICES else f"{MAX_EDGES:,} edges"
        raise InputError(f"{where}{': ' * bool(where)}the graph has more than the limit of {limit}")


def check_bytes(what: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{what}: larger than the limit of {MAX_BYTES >> 20} MB unpacked")
