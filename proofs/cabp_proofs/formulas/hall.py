"""The Hall formula: bounds on labels, with lemmas in place of "each label is used once".

Labels are counted from 0 here. The formula says less than the model, whatever its lemmas are, so
every labeling of the model satisfies it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cabp_core.graph import Ints
from cabp_core.settings import Host
from cabp_models.cnf.formula import Clauses, Formula
from cabp_models.model import Model
from cabp_proofs.bound import require, whole

# Larger batches spend less time in Python and more memory.
_ROWS_IN_A_BATCH = 64

Share = tuple[Fraction, Fraction]
"""Where a stretch of a list starts and ends, from 0 to 1."""
WHOLE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class Differences:
    """A model without VERTICES. A *switch*, numbered from 1, chooses among some of the rows."""

    allowed: NDArray[np.bool_]
    """Whether vertex v may have label l."""
    switches: int
    rows: Ints
    """Each (j, u, v, gap): label(v) ≥ label(u) + gap if switch j is on, or -j off, or j = 0."""
    turn: int
    """Label l of the model is called l - 1 + turn, modulo n."""
    cube: tuple[int, ...] = ()
    """Switches that are taken to be on, or if negative off."""
    distinct: bool = True
    """Whether the labels must all differ, which is what makes a lemma true."""

    @property
    def n(self) -> int:
        return int(self.allowed.shape[1])

    def at_least(self, vertex: ArrayLike, label: ArrayLike) -> Ints:
        """The variable "label(vertex) ≥ label", for 0 ≤ label ≤ n."""
        return np.asarray(np.add(np.multiply(vertex, self.n + 1), label) + 1, dtype=np.int32)

    def switch(self, j: ArrayLike) -> Ints:
        """The literal of a row's condition. Variable 1, "label(0) ≥ 0", stands for true."""
        literal = np.add(j, np.sign(j) * len(self.allowed) * (self.n + 1))
        return np.where(literal == 0, 1, literal).astype(np.int32)


def differences_of(
    model: Model, ascending: Sequence[tuple[int, int]] = (), turn: int = 0
) -> Differences:
    """An edge's higher end is k or more above its lower one, and on a cycle at most n - k.

    Switch j says that edge j ascends from its first end. Weights, Apart and AnyOf are left out.
    A cycle can be cut open anywhere, so its labels are first renamed `turn` places forwards. The
    first vertex of each pair in `ascending` then has the lower label.
    """
    n, k, (u, v) = model.n, min(model.k, model.n), model.graph.edges.T
    j = np.arange(1, len(u) + 1)
    parts = [(j, u, v, k), (-j, v, u, k)]
    if model.host is Host.CYCLE:
        parts += (j, v, u, k - n), (-j, u, v, k - n)
    rows = [np.column_stack(np.broadcast_arrays(*part)) for part in parts]
    rows += [np.array([[0, low, high, 1]]) for low, high in ascending]
    allowed = np.roll(model.allowed(), whole(turn, 0, (n - 1) * (model.host is Host.CYCLE)), axis=1)
    return Differences(allowed, len(u), np.vstack(rows).astype(np.int32), turn)


def hall_formula(
    system: Differences,
    lemmas: Sequence[Sequence[int]] = (),
    variables: Ints | None = None,
    share: Share = WHOLE,
) -> Formula:
    """A lemma is a label a, then w + 1 vertices: one of them is outside the w labels from a on.

    Given `variables`, it makes do with those and a few more: a conclusion "label(v) ≥ l" is then
    rounded down to the next variable that is kept. That says less, and is far quicker to check.
    So does a `share` of the lemmas.
    """
    n, everyone = system.n, np.arange(len(system.allowed))
    ladder = system.at_least(everyone[:, None], np.arange(n + 1))
    require(system.distinct or not lemmas, "a lemma counts on distinct labels")
    start, end = (int(len(lemmas) * fraction) for fraction in share)
    lemma_clauses = list(_lemma_clauses(system, lemmas[start:end]))
    by_gap = {gap: system.rows[system.rows[:, 3] == gap] for gap in np.unique(system.rows[:, 3])}
    kept = np.ones(ladder.shape, dtype=bool)
    if variables is not None:
        named = np.concatenate([variables, *(np.abs(each).ravel() for each in lemma_clauses)])
        kept = np.isin(ladder, named)
        kept[:, [0, n, *(n - gap for gap in by_gap if gap > 0)]] = True
        kept[:, 1:n] |= np.diff(system.allowed)  # so the labels of a step are barred all or none
    rounded = np.maximum.accumulate(ladder * kept, axis=1)
    steps = np.column_stack([ladder[:, :n][kept[:, :n]], -ladder[:, 1:][kept[:, 1:]]])
    small = [
        np.concatenate([ladder[:, :1], -ladder[:, n:]]),  # every label is in 0..n-1
        system.switch(np.array(system.cube, dtype=np.int32))[:, None],
        steps,  # at least l + 1 is at least l
        -steps[~system.allowed[kept[:, :n]]],  # at least a barred label is above it
        *lemma_clauses,
    ]

    def batches() -> Iterator[Clauses]:
        yield from (clauses for clauses in small if len(clauses))
        for gap, rows in by_gap.items():
            labels = _labels_that_matter(n, gap)
            for first in range(0, len(rows) if len(labels) else 0, _ROWS_IN_A_BATCH):
                j, u, v, _ = rows[first : first + _ROWS_IN_A_BATCH].T[:, :, None]
                literals = -system.switch(j), -ladder[u, labels], rounded[v, labels + gap]
                yield np.stack(np.broadcast_arrays(*literals), axis=-1)[kept[u, labels]]

    large = sum(
        kept[:, _labels_that_matter(n, gap)].sum(axis=1)[rows[:, 1]].sum()
        for gap, rows in by_gap.items()
    )
    return Formula(ladder.size + system.switches, sum(map(len, small)) + int(large), batches)


def _labels_that_matter(n: int, gap: int) -> Ints:
    """Below these labels a row says nothing, and above them nothing new."""
    return np.arange(max(0, 1 - gap), min(n, n - gap + 1), dtype=np.int32)


def _lemma_clauses(system: Differences, lemmas: Sequence[Sequence[int]]) -> Iterator[Clauses]:
    by_width = defaultdict(list)
    for lemma in lemmas:
        by_width[whole(len(lemma) - 2, 1, system.n)].append(lemma)
    for width, group in by_width.items():
        require(set(map(type, chain(*group))) == {int}, "a lemma is not a list of numbers")
        table = np.array(group, dtype=np.int32)
        first, vertices = table[:, :1], np.sort(table[:, 1:])
        require(first.min() >= 0 and first.max() <= system.n - width, "a lemma has unknown labels")
        known = vertices.min() >= 0 and vertices.max() < len(system.allowed)
        require(known and np.diff(vertices).all(), "a lemma has too few vertices for its labels")
        yield np.hstack(
            [-system.at_least(vertices, first), system.at_least(vertices, first + width)]
        )
