"""The edges' weights: only noticed unless the user asks for them, and then checked."""

import re
from array import array
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cabp_core.errors import InputError
from cabp_core.graph import MAX_WEIGHT, Ints
from cabp_instances.formats.options import ReadingError, ReadingOptions
from cabp_instances.formats.source import quoted
from cabp_instances.formats.table import MISSING, integer, is_number

_MOST_SPELLINGS = 20
"""So many weights are noticed, as 1, 1.0 and NA are spelt differently, yet do not differ."""
_MOST_NAMES = 4
"""An error offers so many columns or attributes."""
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:[edq]([ +-]?\d{1,4}))?", re.I | re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_NO_WEIGHTS = ("source", "target", "from", "to", "src", "dst", "u", "v", "id", "key")
"""These attributes of an edge hold numbers, but are never offered as its weight."""


class Weights:
    """A parser adds a value for each edge that it lists, in the same order."""

    def __init__(self, options: ReadingOptions, *, in_python: bool = False) -> None:
        self.options, self._in_python = options, in_python
        self.are_wanted = bool(options.weighted)
        self.name = options.weighted if isinstance(options.weighted, str) else None
        self.keys = [self.name] if self.name else ["weight"]
        """The weight is the first of these attributes that the edges have."""
        self.found_as: str | None = None
        """The column or attribute that the values come from, if they have a name."""
        self.default: int | None = None
        """The format gives this weight to an edge that states none."""
        self.may_group_digits = False
        """Whether a person or a spreadsheet may have written a thousand as 1.000."""
        self.has_room = True
        self.is_on_trial = False
        """Whether the options' columns are only advice that is being tried."""
        self._spellings: dict[str, int] = {}
        self._spelling_of, self._lines = array("i"), array("i")
        self._other_names: dict[str, None] = {}

    def add(self, values: Iterable[object], line: int = 0) -> None:
        """A value is a weight, None for a missing one, or all the attributes of its edge."""
        spellings = self._spellings
        for value in values if self.has_room else ():
            text = str(self._among(value) if isinstance(value, Mapping) else value)
            spelling = spellings.setdefault(text, len(spellings))
            if self.are_wanted:
                self._spelling_of.append(spelling)
                self._lines.append(line)
            elif len(spellings) >= _MOST_SPELLINGS:
                self.has_room = False
                break

    def are_ones(self) -> bool:
        return all(integer(each) == 1 for each in self._spellings)

    def remarks(self) -> list[str]:
        if not self.are_wanted:
            flag = "weighted=True" if self._in_python else "--weighted (in Python, weighted=True)"
            return [f"the edges' weights play no part without {flag}"] if self._differ() else []
        is_evident = self.name or (self.found_as or "weight").lower() == "weight"
        return [] if is_evident else [f"took {quoted(str(self.found_as))} for the weights"]

    def of_edges(self, where: str, vertices: Sequence[Hashable], ends: ArrayLike) -> Ints:
        """One for each edge of the simple graph, in a `Graph`'s order. Loops may have any."""
        pairs = np.asarray(ends, np.int64).reshape(-1, 2)
        listed = np.flatnonzero(pairs[:, 0] != pairs[:, 1])
        texts = list(self._spellings)
        if MISSING.issuperset(texts):
            raise self.not_found(list(self._other_names), where)
        if self.name and self.found_as is None and self.name.lower() != "weight":
            raise self.refusal(f"{where}: these weights have no name", True)
        assert len(self._spelling_of) == len(pairs), "a parser must add a value for each edge"

        def error(index: int, problem: str) -> InputError:
            tail, head = (quoted(str(vertices[end])) for end in pairs[index])
            place = f"{where}, line {self._lines[index]}" if self._lines[index] else where
            return InputError(f"{place}: the edge from {tail} to {head} {problem}")

        outcomes = [self._read(text) for text in texts]
        numbers = np.array([each if isinstance(each, int) else 0 for each in outcomes], np.int32)
        weights = numbers[np.asarray(self._spelling_of)]
        for index in listed[weights[listed] == 0][:1]:
            raise error(index, str(outcomes[self._spelling_of[index]]))

        keys = np.sort(pairs[listed], axis=1) @ [len(vertices), 1]
        _, firsts, edge_of = np.unique(keys, return_index=True, return_inverse=True)
        for place in np.flatnonzero(weights[listed] != weights[listed[firsts]][edge_of])[:1]:
            index, earlier = listed[place], listed[firsts[edge_of[place]]]
            there = f" on line {self._lines[earlier]}" if self._lines[earlier] else ""
            both = f"has the weight {weights[index]}, but also {weights[earlier]}{there}"
            raise error(index, f"{both}; give it one weight, such as the larger")
        of_graph: Ints = weights[listed[firsts]]
        return of_graph

    def not_found(self, names: Sequence[object], where: str = "") -> InputError:
        """The error for edges without weights. `names` are those of the numbers that they have."""
        problem = (
            f"found no weights called {quoted(self.name)}" if self.name else "found no weights"
        )
        problem = f"{where}: {problem}" if where else problem
        if names:
            others = " and ".join(quoted(str(name)) for name in names[:_MOST_NAMES])
            return self.refusal(f"{problem}, but numbers under {others}", *names)
        return self.refusal(f"{problem}; give each edge one", False)

    def refusal(self, problem: str, *choices: object) -> ReadingError:
        """An error with the values of `weighted` to try."""
        values = [each if isinstance(each, bool) else str(each) for each in choices[:_MOST_NAMES]]
        return ReadingError(problem, [replace(self.options, weighted=value) for value in values])

    def _differ(self) -> bool:
        numbers = [each for each in self._spellings.keys() - MISSING if is_number(each)]
        return len({integer(each) if integer(each) is not None else each for each in numbers}) > 1

    def _among(self, attributes: Mapping[Any, object]) -> object:
        """Once one edge has shown where its weight is, no other attribute stands in for that."""
        if not self.are_wanted:
            return next((attributes[key] for key in self.keys if key in attributes), None)
        if self.found_as is None:
            spelt = {key.lower(): key for key in attributes if isinstance(key, str)}
            found = (key if key in attributes else spelt.get(key.lower()) for key in self.keys)
            self.found_as = next(filter(None, found), None)
            for word, key in spelt.items():
                if word not in _NO_WEIGHTS and is_number(str(attributes[key])):
                    self._other_names[key] = None
        return None if self.found_as is None else attributes.get(self.found_as)

    def _read(self, text: str) -> int | str:
        """The weight, or else what is wrong with it and the cure."""
        if (text := text.strip()) in MISSING:
            return self.default or "has no weight; give it one, such as 1 for the plain distance"
        has = f"has the weight {quoted(text)}"
        if not (parts := _NUMBER.fullmatch(text)):
            return f"{has}, which is not one number; write a whole number such as 2"
        if _THOUSANDS.fullmatch(text) and (self.may_group_digits or "," in text):
            return f"{has}, which may be in thousands or not; write a whole number in digits alone"
        number = Decimal(f"{parts[1].replace(',', '.')}e{int(parts[2] or 0)}")
        if number <= 0:
            return f"{has}, which is below 1; remove the edge if its ends need no distance"
        if number > MAX_WEIGHT:
            return f"{has}, which is above the limit of {MAX_WEIGHT:,}; scale all the weights down"
        if number != int(number):
            return f"{has}, which is not whole; scale all the weights up, or round them up"
        return int(number)
