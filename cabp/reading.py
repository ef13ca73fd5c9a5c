"""Graphs and labelings from whatever a caller of the API has."""

import logging
import os
import sys
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, cast

from cabp_core.errors import InputError, VerificationError
from cabp_core.graph import Instance
from cabp_instances.formats.options import ReadingError, ReadingOptions
from cabp_instances.formats.source import Routine
from cabp_instances.formats.values import int_if_whole
from cabp_instances.locate import load_instance

GraphLike: TypeAlias = object
"""A graph library's object, a matrix, a table or list of edges, lists of neighbours, a path, a
catalogue name or an `Instance`."""
PathLike: TypeAlias = str | os.PathLike[str]

_FLAGS_IN_PYTHON = (
    "in Python, pass cabp.read_graph(path, input_format=..., columns=...) as the graph"
)
_WEIGHTED_IN_PYTHON = "in Python, the flag is weighted=True or weighted='NAME'"


def notify(notice: str) -> None:
    level = logging.INFO if isinstance(notice, Routine) else logging.WARNING
    logging.getLogger("cabp").log(level, notice)


def read_graph(
    source: GraphLike,
    input_format: str | None = None,
    *,
    columns: Sequence[Hashable] | None = None,
    weighted: bool | str = False,
) -> Instance:
    """The graph in a file, of a catalogue name or in a Python object. Every function takes it.

    `columns` are the two ends in a table: their names, or their numbers from 1. `weighted` asks
    for the edges' weights, and may name their column or attribute. An `Instance` keeps its own.
    """
    options = ReadingOptions(input_format, columns, weighted)
    if isinstance(source, str | os.PathLike):
        try:
            return load_instance(os.fspath(source), options, notify)
        except ReadingError as error:
            # The readers advise flags, which a caller of `solve` has no keyword for.
            if any(each.weighted != weighted for each in error.advice):
                error.args = (f"{error} ({_WEIGHTED_IN_PYTHON})",)
            elif error.advice:
                error.args = (f"{error} ({_FLAGS_IN_PYTHON})",)
            raise
    if input_format is not None:
        raise InputError("an input format applies only to a file")
    from cabp_instances.formats.objects import instance_from

    return instance_from(source, notify, options)


def as_path(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path)


def as_labeling(source: Any) -> Mapping[Any, int]:
    """The mapping from vertices to labels that a caller's object, such as a Series, stands for."""
    pandas = sys.modules.get("pandas")  # Whoever holds a Series has imported it.
    if not (pandas and isinstance(source, pandas.Series)):
        return cast(Mapping[Any, int], source)
    if not source.index.is_unique:
        raise VerificationError("the labeling names a vertex twice")
    return {vertex: int_if_whole(label) for vertex, label in source.dropna().items()}
