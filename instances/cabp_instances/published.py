"""The published figures: of both benchmarks, and the best known values on a line."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cache

from cabp_instances.catalogue import data_rows, entries


class Source(StrEnum):
    PAPER = (
        'Truong Xuan and To Van, "Solving Cyclic Antibandwidth Problem by SAT", arXiv:2601.04239'
    )
    CAVERO = (
        'Cavero, Pardo and Duarte, "A general variable neighborhood search for the cyclic'
        ' antibandwidth problem", Computational Optimization and Applications 81 (2022)'
    )
    LINE = (
        "the result files of the repository TruongXuanHieu-H/SAT-for-Antibandwidth-Problem,"
        " the same group's spreadsheet in Shiner-2/AKL, and second-hand values where marked"
    )


class CellStatus(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    TIMEOUT = "timeout"
    MEMOUT = "memout"


@dataclass(frozen=True)
class Cell:
    """One method's result on one graph."""

    method: str
    time_limit: int | None
    """It is in seconds, and None where it is not known."""
    value: int | None
    status: CellStatus


@dataclass(frozen=True)
class Published:
    name: str
    dataset: str
    graph_sha256: str
    source: Source
    best_value: int
    """The best that any published method reaches."""
    proven: bool
    upper_bound: int | None
    cells: tuple[Cell, ...]
    conjectured: int | None = None
    """It is never a bound: some conjectures are too high and some too low."""
    theorem: int | None = None
    """The optimum according to the literature's theorems. It is shown, and never a bound."""
    search_range: tuple[int, int] | None = None
    """The smallest and largest k that the paper tries (Appendix A). They are not proven bounds."""
    second_hand: bool = False
    """Whether the value is quoted from a source that only quotes it too."""


@cache
def all_published(host: str = "cycle") -> tuple[Published, ...]:
    tables = {"published.csv": Source.PAPER, "published_cavero.csv": Source.CAVERO}
    if host == "line":
        tables = {"published_line.csv": Source.LINE}
    return tuple(
        _published(row, source) for file, source in tables.items() for row in data_rows(file)
    )


def published_rows(graph_sha256: str, host: str = "cycle") -> list[Published]:
    """A row for each name that exactly this graph has in the benchmarks."""
    return _by_graph(host).get(graph_sha256, [])


def published_for(
    graph_sha256: str, name: str | None = None, host: str = "cycle"
) -> Published | None:
    """The figures for exactly this graph. `name` only chooses between two names of one graph."""
    return min(published_rows(graph_sha256, host), key=lambda row: row.name != name, default=None)


@cache
def _by_graph(host: str) -> dict[str, list[Published]]:
    found: dict[str, list[Published]] = {}
    for row in all_published(host):
        found.setdefault(row.graph_sha256, []).append(row)
    return found


def _published(row: dict[str, str], source: Source) -> Published:
    entry = entries()[row["name"]]
    methods = {"best known@": row["best"]} if source is Source.LINE else row
    searched = (int(row["search_from"]), int(row["search_to"])) if source is Source.PAPER else None
    return Published(
        name=entry.name,
        dataset=entry.dataset,
        graph_sha256=entry.graph_sha256,
        source=source,
        best_value=int(row["best"].rstrip("*")),
        proven=row["best"].endswith("*"),
        upper_bound=_number(row.get("upper")),
        cells=tuple(_cell(name, text) for name, text in methods.items() if "@" in name and text),
        conjectured=_number(row.get("conjectured")),
        theorem=_number(row.get("theorem")),
        search_range=searched,
        second_hand=row.get("second_hand") == "yes",
    )


def _number(text: str | None) -> int | None:
    return int(text) if text else None


def _cell(column: str, text: str) -> Cell:
    """A column is `method@seconds`; its text is a value, starred if proven, or a failure."""
    method, seconds = column.split("@")
    if text.isalpha():
        return Cell(method, _number(seconds), None, CellStatus(text))
    status = CellStatus.OPTIMAL if text.endswith("*") else CellStatus.FEASIBLE
    return Cell(method, _number(seconds), int(text.rstrip("*")), status)
