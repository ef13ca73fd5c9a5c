"""A problem in its user's names, as results record it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from numpy.typing import ArrayLike

from cabp_core.errors import InputError, VerificationError
from cabp_core.features import NARROWING
from cabp_core.graph import MAX_WEIGHT, Instance, Ints
from cabp_core.labeling import Labels, by_index, check_labels
from cabp_core.problem.constraints import (
    Candidate,
    Constraint,
    Constraints,
    Primitive,
    Spread,
    Uses,
    Within,
    label_sets,
)
from cabp_core.problem.decomposition import decomposed
from cabp_core.problem.demands import Demands, demanded_labels, require_a_labeling
from cabp_core.problem.label_set import LabelSet
from cabp_core.problem.numbering import Numbering, VertexName
from cabp_core.problem.relations import AnyOf, Apart, read_relation
from cabp_core.settings import Host, whole_number

# Every method spends time and memory on each label, used or not.
MOST_SPARE_LABELS = 100_000


@dataclass(frozen=True, init=False)
class Problem:
    """What is asked of a graph. The default is the plain problem: a cycle of n labels.

    `stated` and `on` give one form to each problem, so equal problems compare equal.
    """

    host: Host
    labels: int | None
    """How many labels there are. None is as many as there are vertices."""
    constraints: Constraints

    def __init__(
        self,
        host: Host | str = Host.CYCLE,
        labels: int | None = None,
        allowed: Iterable[tuple[str, LabelSet]] | None = None,
        shared: bool | None = None,
        no_hole: bool | None = None,
        *,
        constraints: Iterable[Primitive] = (),
    ) -> None:
        """`allowed`, `shared` and `no_hole` replace the constraints that they are views of."""
        own = Constraints(constraints)
        uses = Uses.of(
            not own.uses.at_most if shared is None else shared,
            bool(own.uses.at_least) if no_hole is None else no_hole,
        )
        sets = label_sets(own.of(Within)) if allowed is None else dict(sorted(allowed))
        withins = [Within.among(name, labels) for name, labels in sets.items()]
        if labels is not None:
            labels = whole_number("the number of labels", labels, 2)
        own = own.replacing(Uses, [uses]).replacing(Within, withins)
        vars(self).update(host=Host.named(host), labels=labels, constraints=own)

    @classmethod
    def stated(
        cls,
        instance: Instance,
        *,
        host: Host | str | None = Host.CYCLE,
        labels: int | None = None,
        fix: Demands | None = None,
        allow: Demands | None = None,
        shared: bool = False,
        no_hole: bool = False,
        weighted: bool | str | None = None,
        constraints: Iterable[Constraint] | None = None,
    ) -> Self:
        """The problem of these demands. Raises `InputError` if the labels alone cannot meet them.

        It has the weights that the instance was read with, unless `weighted` is False.
        """
        kind = cls(Host.CYCLE if host is None else host, labels, (), shared, no_hole).on(instance)
        numbering, size = Numbering(instance), kind.size(instance.graph.n)
        sets = demanded_labels(numbering, size, fix, allow)
        own = decomposed([] if constraints is None else constraints, size)
        if isinstance(weighted, str) and instance.weight_name not in (weighted, None):
            raise InputError(f"{instance.name} was read with the weights {instance.weight_name!r}")
        if weighted or (weighted is None and instance.weights is not None):
            own.append(Spread.of(numbering))
        return cls(kind.host, labels, sets.items(), shared, no_hole, constraints=own).on(instance)

    def on(self, instance: Instance) -> Self:
        """This problem, once it is known to fit that graph. Raises `InputError` if it does not."""
        n, size = instance.graph.n, self.size(instance.graph.n)
        if size < n and not self.shared:
            raise InputError(
                f"{size} labels are too few for the {n} vertices of {instance.name},"
                " unless they are shared (--shared, or shared=True)"
            )
        if size > n and self.no_hole:
            raise InputError(f"the {n} vertices of {instance.name} cannot use all of {size} labels")
        if size > n + MOST_SPARE_LABELS:
            raise InputError(
                f"{size:,} labels are too many: at most {MOST_SPARE_LABELS:,} may be spare."
                " Take a coarser scale, and multiply its labels up"
            )
        numbering, everything = Numbering(instance), LabelSet.of(range(1, size + 1))
        own = Constraints(constraint.fitted(numbering, size) for constraint in self.constraints)
        sets = {
            v: labels for v, labels in label_sets(own.of(Within)).items() if labels != everything
        }
        require_a_labeling(sets, own.uses, size, n)
        own = own.replacing(Apart, sorted(set(own.of(Apart))))
        own = own.replacing(AnyOf, sorted(set(own.of(AnyOf))))
        return type(self)(self.host, None if size == n else size, sets.items(), constraints=own)

    def has_the_weights_of(self, instance: Instance) -> bool:
        """Whether no weights of the problem differ from those that the graph was read with."""
        if not self.weighted or instance.weights is None:
            return True
        return self.constraints.spread == Spread.of(Numbering(instance))

    def numbered(self, instance: Instance) -> Constraints:
        """The constraints as a model holds them."""
        numbering = Numbering(instance)
        own = Constraints(constraint.numbered(numbering) for constraint in self.constraints)
        return own.replacing(Within, sorted(own.of(Within), key=lambda within: within.vertex))

    @property
    def allowed(self) -> tuple[tuple[str, LabelSet], ...]:
        """By vertex name, the labels of those that may not have every one."""
        return tuple((within.vertex, within.labels) for within in self.constraints.of(Within))

    @property
    def shared(self) -> bool:
        """Whether vertices may have the same label."""
        return not self.constraints.uses.at_most

    @property
    def no_hole(self) -> bool:
        """Whether labels are shared, and every one must be used."""
        return bool(self.constraints.uses.at_least)

    @property
    def weighted(self) -> bool | str:
        """Whether edges have weights: the name of their column or attribute, if one was given."""
        spread = self.constraints.spread
        return spread.packed is not None and (spread.weight_name or True)

    @property
    def relations(self) -> tuple[Apart | AnyOf, ...]:
        """What the keyword `constraints` was decomposed into."""
        return *self.constraints.of(Apart), *self.constraints.of(AnyOf)

    @property
    def keywords(self) -> dict[str, Any]:
        """Those that state this problem, to `stated` or to a function of the API."""
        sharing = {"shared": self.shared, "no_hole": self.no_hole}
        keywords: dict[str, Any] = {
            "host": self.host,
            "labels": self.labels,
            "allow": self.demands,
            **sharing,
        }
        if self.weighted:
            keywords["weighted"] = self.weighted
        if self.relations:
            keywords["constraints"] = self.relations
        return keywords

    @property
    def demands(self) -> Demands:
        """The fixed and allowed labels, as `allow` takes them."""
        return [(VertexName(name), labels) for name, labels in self.allowed]

    @property
    def format(self) -> int:
        """The first format of files that had its features, so that older readers refuse it."""
        if self.constraints.features & NARROWING:
            return 4
        if self.shared:
            return 3
        return 1 if self.is_plain else 2

    @property
    def is_plain(self) -> bool:
        return self == PLAIN

    def size(self, vertices: int) -> int:
        """The number of labels, for a graph of so many vertices."""
        return self.labels or vertices

    def allowed_by_index(self, instance: Instance) -> dict[int, LabelSet]:
        return label_sets(self.numbered(instance).of(Within))

    def labels_in(self, instance: Instance, labeling: Mapping[Any, object]) -> Labels:
        """The labels of a mapping. Raises `VerificationError` if it is no solution."""
        labels = by_index(instance, labeling, self.labels, shared=self.shared)
        self.value_of(instance, labels)
        return labels

    def value_of(self, instance: Instance, labels: ArrayLike) -> int:
        """The least of `edge_values`."""
        return int(self.edge_values(instance, labels).min())

    def edge_values(self, instance: Instance, labels: ArrayLike) -> Ints:
        """Each edge's length over its weight. Raises `VerificationError` if it is no solution."""
        graph, size = instance.graph, self.size(instance.graph.n)
        own = check_labels(labels, graph.n, size, shared=self.shared)
        candidate = Candidate(own, self.host, size, lambda v: instance.vertex_names[v])
        constraints = self.numbered(instance)
        if violation := constraints.violation(candidate):
            raise VerificationError(violation)
        return constraints.spread.values(candidate, graph.edges)

    def __str__(self) -> str:
        words = [str(self.labels or ""), "shared" if self.shared else ""]
        size = " ".join([" of", *filter(None, words), "labels"]) if any(words) else ""
        fixed = sum(len(labels) == 1 for _, labels in self.allowed)
        parts = [
            f"a {self.host}{size}",
            "all used" if self.no_hole else "",
            "weighted edges" if self.weighted else "",
            _counted(fixed, "vertex fixed", "vertices fixed"),
            _counted(len(self.allowed) - fixed, "vertex restricted", "vertices restricted"),
            _counted(len(self.relations), "constraint", "constraints"),
        ]
        return ", ".join(filter(None, parts))

    def to_json(self) -> dict[str, Any]:
        stored: dict[str, Any] = {"host": self.host.value, "labels": self.labels, "allowed": {}}
        for constraint in self.constraints:
            constraint.write(stored)
        return stored

    @classmethod
    def from_json(cls, data: Any) -> Self:
        """A key that is unknown might change the problem, so it is refused."""
        if not isinstance(data, Mapping):
            raise InputError("a problem is a JSON object")
        keys = ["host", "labels", "allowed"]
        keys += ["shared", "no_hole"] if data.get("shared") is True else []
        keys += ["weights", "weight_name"] if "weights" in data else []
        keys += ["constraints"] if "constraints" in data else []
        if data.keys() != set(keys):
            raise InputError(f"a problem has exactly the keys {', '.join(keys)}")
        if not isinstance(data["allowed"], Mapping):
            raise InputError("a problem's allowed labels map vertex names to labels")
        allowed = ((str(name), LabelSet.of(labels)) for name, labels in data["allowed"].items())
        own: list[Primitive] = [*map(read_relation, data.get("constraints", ()))]
        if "weights" in data:
            weights = [whole_number("a weight", each, 1, MAX_WEIGHT) for each in data["weights"]]
            own.append(Spread.weighted(weights, str(data["weight_name"] or "") or None))
        uses = data.get("shared", False), data.get("no_hole", False)
        return cls(data["host"], data["labels"], allowed, *uses, constraints=own)


def _counted(count: int, one: str, several: str) -> str:
    return f"{count:,} {one if count == 1 else several}" if count else ""


PLAIN = Problem()
