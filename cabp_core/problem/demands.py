"""Fixed and allowed labels: reading a user's demands, and refusing those that nothing can meet."""

from collections.abc import Iterable, Iterator, Mapping
from textwrap import shorten
from typing import Any

from cabp_core.errors import InputError
from cabp_core.problem.constraints import Uses
from cabp_core.problem.label_set import LabelSet
from cabp_core.problem.matching import (
    TooFewLabels,
    TooFewVertices,
    covering_labels,
    distinct_labels,
)
from cabp_core.problem.numbering import Numbering

Demands = Mapping[Any, Any] | Iterable[tuple[Any, Any]]
"""Vertices with a label, or labels, for each: a mapping, or pairs if a vertex is to repeat."""

_MOST_VERTICES_NAMED = 12


def demanded_labels(
    numbering: Numbering, size: int, fix: Demands | None, allow: Demands | None
) -> dict[str, LabelSet]:
    """Several demands that allow labels to one vertex add up. A fixed label must be among them."""
    sets: dict[str, LabelSet] = {}
    for name, labels in _by_name(numbering, size, allow):
        sets[name] = sets[name] | labels if name in sets else labels
    fixed: dict[str, LabelSet] = {}
    for name, label in _by_name(numbering, size, fix):
        if len(label) != 1:
            raise InputError(f"vertex {name!r} can be fixed to one label, not to {label}")
        if fixed.setdefault(name, label) != label:
            raise InputError(f"vertex {name!r} is fixed to both {fixed[name]} and {label}")
        if name in sets and not sets[name] & label:
            raise InputError(f"vertex {name!r} is fixed to {label}, but allowed only {sets[name]}")
    return sets | fixed


def require_a_labeling(sets: Mapping[str, LabelSet], uses: Uses, size: int, vertices: int) -> None:
    """The other vertices take whatever is left, so this decides whether the demands can be met."""
    for name, labels in sets.items():
        _require_known_labels(name, labels, size)
    try:
        if uses.at_least:
            covering_labels(list(sets.values()), size, vertices - len(sets))
        elif uses.at_most:
            distinct_labels(list(sets.values()))
    except TooFewVertices as shortage:
        raise InputError(
            f"all {size} labels must be used, but with the fixed and allowed labels {shortage}"
        ) from None
    except TooFewLabels as conflict:
        raise InputError(_describe(conflict, list(sets))) from None


def _describe(conflict: TooFewLabels, vertices: list[str]) -> str:
    *names, last = (repr(vertices[place]) for place in conflict.places)
    if len(names) >= _MOST_VERTICES_NAMED:
        last = f"{len(conflict.places) - _MOST_VERTICES_NAMED} more"
    crowd, labels = f"{', '.join(names[:_MOST_VERTICES_NAMED])} and {last}", conflict.labels
    if len(labels) == 1:
        return f"vertices {crowd} cannot share the label {labels}"
    count = len(conflict.places)
    return f"the {count} vertices {crowd} have only {len(labels)} labels between them: {labels}"


def _by_name(
    numbering: Numbering, size: int, demands: Demands | None
) -> Iterator[tuple[str, LabelSet]]:
    for vertex, given in vertex_pairs(demands):
        name = numbering.name_of(vertex)
        labels = labels_for(name, given)
        _require_known_labels(name, labels, size)
        yield name, labels


def labels_for(name: object, given: object) -> LabelSet:
    try:
        return LabelSet.of(given)
    except InputError as error:
        raise InputError(f"vertex {name!r}: {error}") from None


def _require_known_labels(name: str, labels: LabelSet, size: int) -> None:
    if not labels:
        raise InputError(f"vertex {name!r} is allowed no label")
    for label in (labels.lowest, labels.highest):
        if not 1 <= label <= size:
            raise InputError(
                f"vertex {name!r} cannot have the label {label}: the labels are 1..{size}"
            )


def vertex_pairs(demands: Any, what: str = "fixed and allowed labels") -> list[tuple[Any, Any]]:
    if demands is None:
        return []
    try:
        items = list(demands.items() if hasattr(demands, "items") else demands)
        if not any(isinstance(item, str) for item in items):
            return [(vertex, labels) for vertex, labels in items]
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} map vertices to labels, unlike {shorten(repr(demands), 60)}")
