"""An encoding states CYCLIC-k as clauses. The rest of the formula is the same for all."""

import inspect
import operator
import traceback
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cabp_core.errors import InputError
from cabp_core.features import Features, in_words, listed_in
from cabp_core.graph import Ints
from cabp_models.cnf.assignment import add_labels, assemble
from cabp_models.cnf.formula import Formula
from cabp_models.cnf.template import Assembly
from cabp_models.model import Model

# Single clauses are packed into arrays this often. More takes more memory, and fewer more time.
_CLAUSES_IN_A_BATCH = 1 << 15


class Cnf:
    """The formula that an encoding adds to. A literal is a variable's number, or its negative."""

    def __init__(self, model: Model, assembly: Assembly) -> None:
        self.assembly = assembly
        """Copies a `Template` across the graph, which makes no clause before it is needed."""
        self._vertices, self._labels = model.placed, model.n
        self._waiting: dict[int, list[tuple[Any, ...]]] = defaultdict(list)

    def has_label(self, vertex: Any, label: Any) -> Any:
        """The variable "this vertex, from 0, has this label, from 1". Arrays give an array."""
        try:
            vertex, label = operator.index(vertex), operator.index(label)
            is_known = 0 <= vertex < self._vertices and 1 <= label <= self._labels
        except TypeError:
            vertex, label = _whole_numbers(vertex), _whole_numbers(label)
            is_vertex = (vertex >= 0) & (vertex < self._vertices)
            is_known = is_vertex.all() and ((label >= 1) & (label <= self._labels)).all()
        if not is_known:
            raise ValueError(
                f"has_label takes the vertices 0..{self._vertices - 1} and the labels"
                f" 1..{self._labels}, not {vertex} and {label}"
            )
        return vertex * self._labels + label

    def new_variable(self) -> int:
        return self.assembly.new_variables(1)

    def new_variables(self, *shape: int) -> Ints:
        """An array of them, of this shape."""
        count = int(np.prod(shape))
        return self.assembly.new_variables(count) + np.arange(count, dtype=np.int32).reshape(shape)

    def add(self, literals: Iterable[int] | ArrayLike) -> None:
        """Add one clause, or an array whose last axis has the literals of each of many."""
        if isinstance(literals, np.ndarray) and literals.ndim > 1:
            self._add_rows(literals.reshape(-1, literals.shape[-1]))
        elif clause := tuple(literals):  # type: ignore[arg-type]
            self._waiting[len(clause)].append(clause)
            if len(self._waiting[len(clause)]) >= _CLAUSES_IN_A_BATCH:
                self.flush()
        else:
            false = self.new_variable()
            self._add_rows([[false], [-false]])

    def flush(self) -> None:
        while self._waiting:
            self._add_rows(self._waiting.pop(next(iter(self._waiting))))

    def _add_rows(self, clauses: ArrayLike) -> None:
        rows = _whole_numbers(clauses)
        if rows.ndim != 2:
            raise ValueError("a clause is a list of literals; give several as a NumPy array")
        if (unknown := (rows == 0) | (np.abs(rows) > self.assembly.variables)).any():
            raise ValueError(f"the literal {rows[unknown][0]} is of no variable")
        self.assembly.add(rows.astype(np.int32))


def _whole_numbers(given: ArrayLike) -> Any:
    if (array := np.asarray(given)).size and array.dtype.kind not in "iu":
        raise TypeError(f"literals, vertices and labels are whole numbers, not {array.dtype}")
    return array.astype(np.int64)


class Encoding:
    """Subclass this, and write `encode`. It then runs wherever a back end does, as sat:NAME."""

    name: str = ""
    problem_features: Features = frozenset()
    """The features of a problem that it is right for. It is refused a problem with any other."""
    extends: str | None = None
    """One of our encodings, such as "ladder", if this one only adds redundant clauses to it."""
    states_labels: bool = False
    """Whether its own clauses also give each vertex exactly one label, as the ladder's do."""

    def encode(self, model: Model, cnf: Cnf) -> None:
        """Add clauses that keep the ends of each of `model.graph.edges` `model.k` labels apart.

        The formula already breaks the host's symmetry, as `model.restrictions` says.
        """
        raise NotImplementedError("it has no method `encode`")


def name_of(encoding: Encoding) -> str:
    return encoding.name or type(encoding).__name__


def formula_of(encoding: Encoding, model: Model) -> Formula:
    """The whole formula round an encoding that extends no other."""

    def add_spread(assembly: Assembly, model: Model) -> None:
        if not (encoding.states_labels and model.k):
            add_labels(assembly, model)
        add_clauses(encoding, model, assembly)

    return assemble(model, add_spread)


def add_clauses(encoding: Encoding, model: Model, assembly: Assembly) -> None:
    if unknown := model.features - listed_in(encoding.problem_features):
        raise InputError(
            f"the encoding {name_of(encoding)} was not written for problems with"
            f" {in_words(unknown)}: its `problem_features` lists those that it is right for"
        )
    if model.k == 0:  # Then the edges ask nothing.
        return
    cnf = Cnf(model, assembly)
    try:
        if inspect.isgeneratorfunction(encoding.encode):
            raise TypeError("`encode` gives its clauses to cnf.add, and yields nothing")
        encoding.encode(model, cnf)
        cnf.flush()
    except MemoryError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        theirs = [f" at line {frame.lineno}" for frame in frames if frame.filename != __file__]
        cause = f"{type(error).__name__}: {error}"
        raise InputError(
            f"the encoding {name_of(encoding)} failed{''.join(theirs[:1])}: {cause}"
        ) from error
