"""Clauses written once, for one vertex or one edge, and copied across the graph by NumPy."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from cabp_core.errors import InputError
from cabp_core.graph import Ints
from cabp_core.problem import LabelSet
from cabp_models.cnf.formula import Clauses, Formula

LARGEST_VARIABLE = 2**31 - 1
# Larger batches spend less time in Python and more memory.
_LITERALS_IN_A_BATCH = 1 << 18

Wiring = Callable[[Ints], Ints]
"""Given the numbers of some copies of a template, a row of the formula's variables for each."""


class Template:
    """Clauses over the inputs 1..`inputs` and over auxiliary variables, numbered after them."""

    def __init__(self, inputs: int) -> None:
        self.inputs = range(1, inputs + 1)
        self.variables = inputs
        self.clauses: list[tuple[int, ...]] = []

    @property
    def auxiliaries(self) -> int:
        return self.variables - len(self.inputs)

    def new_variables(self, count: int) -> range:
        self.variables += count
        return range(self.variables - count + 1, self.variables + 1)

    def add(self, *literals: int) -> None:
        self.clauses.append(literals)

    def by_width(self) -> list[Clauses]:
        groups = defaultdict(list)
        for clause in self.clauses:
            groups[len(clause)].append(clause)
        return [np.array(group, dtype=np.int32) for group in groups.values()]


@dataclass(frozen=True)
class Copies:
    """`count` copies of a template, each with its own inputs and its own auxiliary variables."""

    template: Template
    count: int
    wiring: Wiring
    first_auxiliary: int

    def variables(self, copies: Ints) -> Ints:
        """Entry [i, t - 1] is what the template's variable t stands for in copy `copies[i]`."""
        each = self.template.auxiliaries
        own = self.first_auxiliary + each * copies[:, None] + np.arange(each, dtype=np.int32)
        return np.hstack([self.wiring(copies), own], dtype=np.int32)

    def batches(self) -> Iterator[Clauses]:
        groups = [(np.sign(group), np.abs(group) - 1) for group in self.template.by_width()]
        literals = self.template.variables + sum(signs.size for signs, _ in groups)
        step = max(1, _LITERALS_IN_A_BATCH // max(1, literals))
        for start in range(0, self.count, step):
            table = self.variables(np.arange(start, min(start + step, self.count), dtype=np.int32))
            for signs, columns in groups:
                yield (signs * table.take(columns, axis=1)).reshape(-1, signs.shape[1])


class Assembly:
    """A formula as a list of parts, most of them copied templates, so its size is known at once."""

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self._clauses = 0
        self._parts: list[Callable[[], Iterable[Clauses]]] = []

    @classmethod
    def after(cls, formula: Formula) -> Self:
        """One that begins with this formula."""
        assembly = cls(formula.variables)
        assembly._clauses, assembly._parts = formula.clauses, [formula.batches]
        return assembly

    def new_variables(self, count: int) -> int:
        """Returns the first of them."""
        self.variables += count
        return self.variables - count + 1

    def copy(self, template: Template, count: int, wiring: Wiring) -> Copies:
        part = Copies(template, count, wiring, self.new_variables(count * template.auxiliaries))
        self._parts.append(part.batches)
        self._clauses += count * len(template.clauses)
        return part

    def add(self, clauses: Clauses) -> None:
        step = max(1, _LITERALS_IN_A_BATCH // max(1, clauses.shape[1]))
        self._parts.append(lambda: (clauses[i : i + step] for i in range(0, len(clauses), step)))
        self._clauses += len(clauses)

    def forbid(self, offset: int, variables: LabelSet) -> None:
        """A unit clause against each of these variables, which are counted from the offset."""
        spans = [(offset + lowest, offset + highest + 1) for lowest, highest in variables.spans]
        self._parts.append(lambda: (-np.arange(*span, dtype=np.int32)[:, None] for span in spans))
        self._clauses += len(variables)

    def formula(self) -> Formula:
        return Formula(self.variables, self._clauses, self._batches)

    def _batches(self) -> Iterator[Clauses]:
        if self.variables > LARGEST_VARIABLE:
            raise InputError(f"no SAT solver takes this formula's {self.variables:,} variables")
        return (batch for part in self._parts for batch in part())
