"""A problem in its user's names, as results record it."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from cabp_core.errors import InputError, VerificationError, unknown_name
from cabp_core.graph import Instance
from cabp_core.labeling import Labels, by_index, check_no_hole, value_of
from cabp_core.problem.label_set import LabelSet
from cabp_core.problem.matching import (
    TooFewLabels,
    TooFewVertices,
    covering_labels,
    distinct_labels,
)
from cabp_core.settings import Host, whole_number

Demands = Mapping[Any, Any] | Iterable[tuple[Any, Any]]
"""Vertices with a label, or labels, for each: a mapping, or pairs if a vertex is to repeat."""

# Every method spends time and memory on each label, used or not.
MOST_SPARE_LABELS = 100_000
_MOST_VERTICES_NAMED = 12


@dataclass(frozen=True)
class Problem:
    """What is asked of a graph. The default is the plain problem: a cycle of n labels.

    `stated` and `on` give one form to each problem, so equal problems compare equal.
    """

    host: Host = Host.CYCLE
    labels: int | None = None
    """How many labels there are. None is as many as there are vertices."""
    allowed: tuple[tuple[str, LabelSet], ...] = ()
    """By vertex name, the labels of those that may not have every one. One label is a fixed one."""
    shared: bool = False
    """Whether vertices may have the same label, so that only neighbours constrain each other."""
    no_hole: bool = False
    """Whether every label must be used as well. It implies `shared`."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "host", Host.named(self.host))
        object.__setattr__(self, "no_hole", bool(self.no_hole))
        object.__setattr__(self, "shared", bool(self.shared or self.no_hole))
        if self.labels is not None:
            object.__setattr__(self, "labels", whole_number("the number of labels", self.labels, 2))

    @classmethod
    def stated(
        cls,
        instance: Instance,
        *,
        host: Host | str = Host.CYCLE,
        labels: int | None = None,
        fix: Demands | None = None,
        allow: Demands | None = None,
        shared: bool = False,
        no_hole: bool = False,
    ) -> Self:
        """The problem of these demands. Raises `InputError` if no labeling can meet them."""
        n = instance.graph.n
        size = cls(labels=labels).size(n)
        if size < n and not (shared or no_hole):
            raise InputError(
                f"{size} labels are too few for the {n} vertices of {instance.name},"
                " unless they are shared (--shared, or shared=True)"
            )
        if size > n and no_hole:
            raise InputError(f"the {n} vertices of {instance.name} cannot use all of {size} labels")
        if size > n + MOST_SPARE_LABELS:
            raise InputError(
                f"{size:,} labels are too many: at most {MOST_SPARE_LABELS:,} may be spare."
                " Take a coarser scale, and multiply its labels up"
            )
        sets = _label_sets(instance, size, fix, allow)
        allowed = sorted((name, own) for name, own in sets.items() if len(own) < size)
        if no_hole:
            _require_covering_labels(allowed, size, n)
        elif not shared:
            _require_distinct_labels(allowed)
        return cls(Host.named(host), None if size == n else size, tuple(allowed), shared, no_hole)

    def on(self, instance: Instance) -> Self:
        """This problem for that graph, checked as `stated` checks it."""
        return self.stated(instance, **self.keywords)

    @property
    def keywords(self) -> dict[str, Any]:
        """Those that state this problem, to `stated` or to a function of the API."""
        sharing = {"shared": self.shared, "no_hole": self.no_hole}
        return {"host": self.host, "labels": self.labels, "allow": self.demands, **sharing}

    @property
    def demands(self) -> Demands:
        """The fixed and allowed labels, as `allow` takes them."""
        return [(VertexName(name), labels) for name, labels in self.allowed]

    @property
    def format(self) -> int:
        """Of files about it: the first that had its features, so that older readers refuse it."""
        return 3 if self.shared else 1 if self.is_plain else 2

    @property
    def is_plain(self) -> bool:
        return self == PLAIN

    def size(self, vertices: int) -> int:
        """The number of labels, for a graph of so many vertices."""
        return self.labels or vertices

    def allowed_by_index(self, instance: Instance) -> dict[int, LabelSet]:
        sets = dict(self.allowed)
        names = instance.vertex_names if sets else []
        return {v: sets[name] for v, name in enumerate(names) if name in sets}

    def labels_in(self, instance: Instance, labeling: Mapping[Any, object]) -> Labels:
        """The labels of a mapping. Raises `VerificationError` if it is no solution."""
        labels = by_index(instance, labeling, self.labels, shared=self.shared)
        self._require_demands(instance, labels)
        return labels

    def value_of(self, instance: Instance, labels: ArrayLike) -> int:
        """The smallest distance over the edges. Raises `VerificationError` if it is no solution."""
        value = value_of(instance.graph, labels, self.host, self.labels, shared=self.shared)
        self._require_demands(instance, labels)
        return value

    def _require_demands(self, instance: Instance, labels: Any) -> None:
        if self.no_hole:
            check_no_hole(np.asarray(labels, dtype=np.int32), self.size(instance.graph.n))
        for v, own in self.allowed_by_index(instance).items():
            if labels[v] not in own:
                demand = f"is fixed to {own}" if len(own) == 1 else f"is allowed only {own}"
                raise VerificationError(
                    f"vertex {instance.vertex_names[v]!r} has the label {labels[v]}, but {demand}"
                )

    def __str__(self) -> str:
        fixed = sum(len(labels) == 1 for _, labels in self.allowed)
        counts = {"fixed": fixed, "restricted": len(self.allowed) - fixed}
        demands = [
            f"{count} {'vertex' if count == 1 else 'vertices'} {word}"
            for word, count in counts.items()
            if count
        ]
        words = [str(self.labels or ""), "shared" * self.shared]
        size = " ".join([" of", *filter(None, words), "labels"]) if any(words) else ""
        return ", ".join([f"a {self.host}{size}", *["all used"] * self.no_hole, *demands])

    def to_json(self) -> dict[str, Any]:
        allowed = {name: str(labels) for name, labels in self.allowed}
        sharing = {"shared": True, "no_hole": self.no_hole} if self.shared else {}
        return {"host": self.host.value, "labels": self.labels, "allowed": allowed, **sharing}

    @classmethod
    def from_json(cls, data: Any) -> Self:
        """A key that is unknown might change the problem, so it is refused."""
        shared = isinstance(data, Mapping) and data.get("shared") is True
        keys = cls(shared=shared).to_json().keys()
        if not (isinstance(data, Mapping) and data.keys() == keys):
            raise InputError(f"a problem has exactly the keys {', '.join(keys)}")
        if not isinstance(data["allowed"], Mapping):
            raise InputError("a problem's allowed labels map vertex names to labels")
        allowed = ((str(name), LabelSet.of(labels)) for name, labels in data["allowed"].items())
        return cls(
            data["host"], data["labels"], tuple(sorted(allowed)), shared, data.get("no_hole", False)
        )


PLAIN = Problem()


class VertexName(str):
    """A vertex's name in files, which need not be the vertex that is equal to that text."""


def _label_sets(
    instance: Instance, size: int, fix: Demands | None, allow: Demands | None
) -> dict[str, LabelSet]:
    """Several demands that allow labels to one vertex add up. A fixed label must be among them."""
    sets: dict[str, LabelSet] = {}
    for name, labels in _by_name(instance, size, allow):
        sets[name] = sets[name] | labels if name in sets else labels
    fixed: dict[str, LabelSet] = {}
    for name, label in _by_name(instance, size, fix):
        if len(label) != 1:
            raise InputError(f"vertex {name!r} can be fixed to one label, not to {label}")
        if fixed.setdefault(name, label) != label:
            raise InputError(f"vertex {name!r} is fixed to both {fixed[name]} and {label}")
        if name in sets and not sets[name] & label:
            raise InputError(f"vertex {name!r} is fixed to {label}, but allowed only {sets[name]}")
    return sets | fixed


def _by_name(
    instance: Instance, size: int, demands: Demands | None
) -> Iterator[tuple[str, LabelSet]]:
    if not (pairs := _pairs(demands)):
        return
    names = set(instance.vertex_names)
    name_of = dict(zip(instance.vertices, instance.vertex_names, strict=True))
    for vertex, given in pairs:
        is_own = isinstance(vertex, Hashable) and not isinstance(vertex, VertexName)
        name = name_of.get(vertex, str(vertex)) if is_own else str(vertex)
        name = instance.aliases.get(name, name)
        if name not in names:
            raise unknown_name("vertex", name, [*instance.vertex_names, *instance.aliases])
        try:
            labels = LabelSet.of(given)
        except InputError as error:
            raise InputError(f"vertex {name!r}: {error}") from None
        if not labels:
            raise InputError(f"vertex {name!r} is allowed no label")
        for label in (labels.lowest, labels.highest):
            if not 1 <= label <= size:
                raise InputError(
                    f"vertex {name!r} cannot have the label {label}: the labels are 1..{size}"
                )
        yield name, labels


def _pairs(demands: Any) -> list[tuple[Any, Any]]:
    if demands is None:
        return []
    try:
        items = list(demands.items() if hasattr(demands, "items") else demands)
        if not any(isinstance(item, str) for item in items):
            return [(vertex, labels) for vertex, labels in items]
    except (TypeError, ValueError):
        pass
    raise InputError(f"fixed and allowed labels map vertices to labels; {demands!r:.40} does not")


def _require_covering_labels(allowed: list[tuple[str, LabelSet]], size: int, n: int) -> None:
    try:
        covering_labels([labels for _, labels in allowed], size, n - len(allowed))
    except TooFewVertices as shortage:
        raise InputError(
            f"all {size} labels must be used, but with the fixed and allowed labels {shortage}"
        ) from None


def _require_distinct_labels(allowed: list[tuple[str, LabelSet]]) -> None:
    """The other vertices take whatever is left, so this decides whether a labeling exists."""
    try:
        distinct_labels([labels for _, labels in allowed])
    except TooFewLabels as conflict:
        *names, last = (repr(allowed[place][0]) for place in conflict.places)
        if len(names) >= _MOST_VERTICES_NAMED:
            names, last = (
                names[:_MOST_VERTICES_NAMED],
                f"{len(names) + 1 - _MOST_VERTICES_NAMED} more",
            )
        crowd, labels = f"vertices {', '.join(names)} and {last}", conflict.labels
        if len(labels) == 1:
            raise InputError(f"{crowd} cannot share the label {labels}") from None
        raise InputError(
            f"the {len(conflict.places)} {crowd} have only {len(labels)} labels between them:"
            f" {labels}"
        ) from None
