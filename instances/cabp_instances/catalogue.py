"""The graphs of both benchmarks, by name and by dataset."""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from cabp_core.errors import unknown_name
from cabp_instances.generators import generator_of

_PAPER = ("harwell-boeing", "random", "mesh3d", "double-star", "hypercube", "caterpillar", "cbt")
_CAVERO = ("path", "cycle", "grid", "torus", "hamming", "dense")
FAMILIES = (*_PAPER, *_CAVERO)
_UNIONS = {"paper": _PAPER, "all": _PAPER, "cavero": _CAVERO, "both": FAMILIES}
_SMALL, _MOST_SMALL_VERTICES = "harwell-boeing-small", 139
"""The free CPLEX CP takes no more vertices."""
DATASETS = (*FAMILIES, *_UNIONS, _SMALL, "demo")

_DEMO = ("3dmesh_2_2_3", "double_star_5_4", "hypercube_3_8", "caterpillar_3_4", "cbt_10")
"""These are small enough for every free licence, and for a MIP solver to prove at once."""


@dataclass(frozen=True)
class Entry:
    dataset: str
    name: str
    vertices: int
    edges: int
    graph_sha256: str
    """This is `Instance.sha256`, which does not depend on how a file is laid out."""
    file: str
    """The original file's name, which is empty for a generated graph."""
    file_sha256: str


def data_rows(file_name: str) -> list[dict[str, str]]:
    """The rows of a table that ships in this package."""
    text = (files("cabp_instances") / "data" / file_name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


@cache
def entries() -> dict[str, Entry]:
    rows: list[dict[str, Any]] = data_rows("catalogue.csv")
    for row in rows:
        row.update(vertices=int(row["vertices"]), edges=int(row["edges"]))
    return {row["name"]: Entry(**row) for row in rows}


def instance_names(dataset: str) -> list[str]:
    if dataset not in DATASETS:
        raise unknown_name("dataset", dataset, DATASETS)
    if dataset == "demo":
        return list(_DEMO)
    if dataset == _SMALL:
        names = instance_names("harwell-boeing")
        return [name for name in names if entries()[name].vertices <= _MOST_SMALL_VERTICES]
    families = _UNIONS.get(dataset, (dataset,))
    return [name for name, entry in entries().items() if entry.dataset in families]


def family_of(name: str) -> str | None:
    """The family of a catalogue or generator name, "stand-in" for a stand-in, else None."""
    if name in entries():
        return entries()[name].dataset
    generator = generator_of(name)
    return generator.family if generator else None
