"""Graphs and labelings from whatever a caller of the API has."""

import logging
import os
from collections.abc import Mapping
from typing import Any, TypeAlias

from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_instances.formats.source import Routine
from cabp_instances.locate import load_instance

GraphLike: TypeAlias = object
"""A networkx graph, a SciPy or NumPy matrix, an edge list, a path, a catalogue name or an
`Instance`."""
PathLike: TypeAlias = str | os.PathLike[str]


def notify(notice: str) -> None:
    level = logging.INFO if isinstance(notice, Routine) else logging.WARNING
    logging.getLogger("cabp").log(level, notice)


def read_graph(source: GraphLike, input_format: str | None = None) -> Instance:
    """The graph in a file, of a catalogue name or in a Python object. Every function takes it."""
    if isinstance(source, str | os.PathLike):
        return load_instance(os.fspath(source), input_format, notify)
    if input_format is not None:
        raise InputError("an input format applies only to a file")
    from cabp_instances.formats.objects import instance_from

    return instance_from(source, notify)


def as_labeling(source: Mapping[Any, int]) -> Mapping[Any, int]:
    """The mapping from vertices to labels that a caller's object stands for."""
    return source
