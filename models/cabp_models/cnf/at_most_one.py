"""Ways to add to a template that at most one of some literals is true."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

from cabp_models.cnf.template import Template

AtMostOne = Callable[[Template, Sequence[int]], None]

# Up to this many literals, listing the pairs takes fewer clauses than a product does.
_FEW = 6


def pairwise(template: Template, literals: Sequence[int]) -> None:
    for first, second in combinations(literals, 2):
        template.add(-first, -second)


def sequential_counter(template: Template, literals: Sequence[int]) -> None:
    """Sinz (2005). Register i is true if one of the literals up to number i is."""
    if len(literals) <= 2:
        pairwise(template, literals)
        return
    registers = template.new_variables(len(literals) - 1)
    template.add(-literals[0], registers[0])
    for i in range(1, len(registers)):
        template.add(-registers[i - 1], registers[i])
        template.add(-literals[i], -registers[i - 1])
        template.add(-literals[i], registers[i])
    template.add(-literals[-1], -registers[-1])


def cardinality_network(template: Template, literals: Sequence[int]) -> None:
    """Asín, Nieuwenhuis, Oliveras and Rodríguez-Carbonell (2009).

    Sort the literals in pairs, and merge those from the last on, keeping the two largest outputs.
    """
    if len(literals) <= 2:
        pairwise(template, literals)
        return

    def sort(first: int, second: int) -> tuple[int, int]:
        either, both = template.new_variables(2)
        template.add(-first, either)
        template.add(-second, either)
        template.add(-first, -second, both)
        return either, both

    padding = template.new_variables(len(literals) % 2)
    for false in padding:
        template.add(-false)
    inputs = [*literals, *padding]
    *pairs, (one, two) = [sort(*inputs[i : i + 2]) for i in range(0, len(inputs), 2)]
    for either, both in reversed(pairs):
        one, one_in_each = sort(either, one)
        two_in_either, _ = sort(both, two)
        two, _ = sort(one_in_each, two_in_either)
    template.add(-two)


def bdd(template: Template, literals: Sequence[int]) -> None:
    """Abío et al. (2012). A level has two nodes: of the literals left, one may be true, or none."""
    if len(literals) < 2:
        return
    *leading, last = literals
    one_left = template.new_variables(len(leading))  # from literal i on
    none_left = template.new_variables(len(leading))  # after literal i
    template.add(one_left[0])
    for i, literal in enumerate(leading):
        template.add(-one_left[i], -literal, none_left[i])
        if i > 0:
            template.add(-one_left[i - 1], one_left[i])
            template.add(-none_left[i - 1], none_left[i])
            template.add(-none_left[i - 1], -literal)
    template.add(-none_left[-1], -last)


def product(template: Template, literals: Sequence[int]) -> None:
    """Chen (2010), applied again to its own rows and columns."""
    if len(literals) <= _FEW:
        pairwise(template, literals)
    else:
        _on_a_grid(template, literals, product)


def product_of_counters(template: Template, literals: Sequence[int]) -> None:
    """One step of the product encoding, with a sequential counter on the rows and the columns."""
    _on_a_grid(template, literals, sequential_counter)


def _on_a_grid(template: Template, literals: Sequence[int], at_most_one: AtMostOne) -> None:
    """Two cells of a grid differ in row or in column, so allow one row and one column."""
    width = math.ceil(math.sqrt(len(literals)))
    rows = template.new_variables(math.ceil(len(literals) / width))
    columns = template.new_variables(width)
    for cell, literal in enumerate(literals):
        template.add(-literal, rows[cell // width])
        template.add(-literal, columns[cell % width])
    at_most_one(template, rows)
    at_most_one(template, columns)
