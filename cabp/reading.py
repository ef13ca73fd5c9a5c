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


def notify(notice: str) -> None:
    level = logging.INFO if isinstance(notice, Routine) else logging.WARNING
    logging.getLogger("cabp").log(level, notice)


def read_graph(
    source: GraphLike,
    input_format: str | None = None,
    *,
    columns: Sequence[Hashable] | None = None,
) -> Instance:
    """The graph in a file, of a catalogue name or in a Python object. Every function takes it.

    `columns` are the two ends in a table: their names, or their numbers from 1.
    """
    if isinstance(source, str | os.PathLike):
        try:
            return load_instance(os.fspath(source), ReadingOptions(input_format, columns), notify)
        except ReadingError as error:
            # The readers advise flags, which a caller of `solve` has no keyword for.
            if error.advice:
                error.args = (f"{error} ({_FLAGS_IN_PYTHON})",)
            raise
    if input_format is not None:
        raise InputError("an input format applies only to a file")
    from cabp_instances.formats.objects import instance_from

    return instance_from(source, notify, columns)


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
