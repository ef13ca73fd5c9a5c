"""Apart and AnyOf as rows that add up spans of labels. Every linear lowering shares them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from cabp_core.graph import Ints
from cabp_core.problem import AnyOf
from cabp_models.cliques import differing_groups
from cabp_models.lowering import aparts_by_range
from cabp_models.model import Model


@dataclass(frozen=True)
class SpanRows:
    """A row counts how many of its terms "this vertex's label is in this span" hold."""

    count: int
    terms: Ints
    """Each is a row, a vertex, and a span's lowest and highest label. The rows ascend."""
    n: int
    vertices: int

    @property
    def labels(self) -> int:
        """The number of nonzeros in `over_labels`."""
        return int((self.terms[:, 3] - self.terms[:, 2] + 1).sum(dtype=np.int64))

    def over_labels(self) -> Any:
        """The matrix whose column v·n + l - 1 says that vertex v has label l."""
        rows, vertices, lowest, highest = self.terms.astype(np.int64).T
        lengths = highest - lowest + 1
        firsts = vertices * self.n + lowest - 1
        columns = np.repeat(firsts - (lengths.cumsum() - lengths), lengths) + np.arange(self.labels)
        return self._matrix(np.ones(len(columns)), np.repeat(rows, lengths), columns)

    def over_prefixes(self) -> Any:
        """The matrix whose column v·n + l - 1 says that vertex v has label l or a lower one."""
        rows, vertices, lowest, highest = self.terms.astype(np.int64).T
        starts, is_later = vertices * self.n - 1, lowest > 1
        up_to = self._matrix(np.ones(len(rows)), rows, starts + highest)
        before = (starts + lowest - 1)[is_later]
        return up_to - self._matrix(np.ones(len(before)), rows[is_later], before)

    def _matrix(self, entries: Any, rows: Any, columns: Any) -> Any:
        return csr_array((entries, (rows, columns)), shape=(self.count, self.vertices * self.n))


def apart_rows(model: Model) -> SpanRows:
    """Each row is at most 1: a vertex's label with those that it bars, or a label in a group."""
    parts, count = [np.zeros((0, 4), np.int32)], 0
    for apart, pairs in aparts_by_range(model).items():
        terms, rows = [], 0
        for label in range(1, model.n + 1):
            if barred := apart.barred_beside(label, model.host, model.n).spans:
                terms += [(rows, 0, label, label), *((rows, 1, *span) for span in barred)]
                rows += 1
        template = np.array(terms, dtype=np.int32).reshape(-1, 4)
        copies = np.tile(template, (len(pairs), 1, 1))
        copies[:, :, 0] += count + rows * np.arange(len(pairs), dtype=np.int32)[:, None]
        copies[:, :, 1] = pairs[:, template[:, 1]]
        parts.append(copies.reshape(-1, 4))
        count += rows * len(pairs)
    for group in differing_groups(model):
        labels, members = np.repeat(np.arange(1, model.n + 1), len(group)), np.tile(group, model.n)
        parts.append(
            np.column_stack([count + labels - 1, members, labels, labels]).astype(np.int32)
        )
        count += model.n
    return SpanRows(count, np.concatenate(parts), model.n, model.placed)


def any_of_rows(model: Model) -> SpanRows:
    """Each row is at least 1."""
    any_ofs = model.constraints.of(AnyOf)
    terms = [
        (row, vertex, *span)
        for row, any_of in enumerate(any_ofs)
        for vertex, labels in any_of.alternatives
        for span in labels.spans
    ]
    return SpanRows(len(any_ofs), np.array(terms, np.int32).reshape(-1, 4), model.n, model.placed)
