"""Finding a large clique."""

import numpy as np

from cabp_core.graph import Graph

# Vertices coloured in all, about a microsecond each. More finds larger cliques in dense graphs.
_BUDGET = 600_000
_SHARE_FOR_LOW_DEGREES = 1 / 8


def large_clique(graph: Graph, budget: int = _BUDGET) -> list[int]:
    """A maximum clique, or the largest that the budget finds. High degrees are tried first."""
    order = np.argsort(-graph.degrees, kind="stable")
    rank = np.argsort(order)
    search = _Search(graph.edges[0].tolist(), budget)
    place = np.full(graph.n, -1)

    def try_roots(roots: np.ndarray) -> bool:
        """Search the cliques that end in each root. False if the budget ran out first."""
        for v in roots.tolist():
            if search.budget <= 0:
                return False
            if graph.degrees[v] < len(search.best):
                continue
            neighbours = graph.neighbours(v)
            earlier = neighbours[rank[neighbours] < rank[v]]
            search.budget -= 10 + 10 * len(earlier)
            if len(earlier) >= len(search.best):
                place[earlier] = np.arange(len(earlier))
                rows = [_bits(place[graph.neighbours(u)], len(earlier)) for u in earlier]
                place[earlier] = -1
                search.extend(v, earlier.tolist(), rows)
        return True

    if not try_roots(order):
        # In a large mesh, the largest cliques are those round a vertex of low degree.
        search.budget = int(budget * _SHARE_FOR_LOW_DEGREES)
        try_roots(order[::-1])
    return search.best


def pinned_clique(graph: Graph) -> list[int]:
    """Fixing the vertices of a large clique, hubs first, propagates the most."""
    return sorted(large_clique(graph), key=lambda v: -graph.degrees[v])


def clique_within(
    neighbours: list[set[int]], members: list[int], size: int, budget: int
) -> tuple[list[int], int]:
    """A clique of this size with these members, or else nothing, and the budget that is left."""
    stack = [(members, neighbours[members[0]].intersection(*(neighbours[v] for v in members[1:])))]
    while stack and budget >= 0:
        clique, candidates = stack.pop()
        budget -= 1 + len(candidates) // 8
        if len(clique) == size:
            return clique, budget
        if len(clique) + len(candidates) >= size:
            vertex = candidates.pop()
            stack += (clique, candidates), ([*clique, vertex], candidates & neighbours[vertex])
    return [], budget


def _bits(places: np.ndarray, width: int) -> int:
    flags = np.zeros(width + 1, dtype=bool)
    flags[places] = True  # -1, for a vertex that is no candidate, lands on the spare flag
    return int.from_bytes(np.packbits(flags[:width], bitorder="little").tobytes(), "little")


class _Search:
    """Branch and bound on bit sets, cut by greedy colouring."""

    def __init__(self, best: list[int], budget: int) -> None:
        self.best, self.budget = best, budget

    def extend(self, root: int, names: list[int], rows: list[int]) -> None:
        """Look for a larger clique of `root` and some of `names`, whose adjacency is `rows`."""
        everyone = (1 << len(names)) - 1
        stack = [([root], everyone, self._colour(everyone, rows))]
        while stack:
            clique, candidates, coloured = stack.pop()
            if len(clique) > len(self.best):
                self.best = clique
            if coloured and len(clique) + coloured[-1][1] > len(self.best):
                v, _ = coloured.pop()
                if self.budget > 0:  # past the budget, only finish the current dive
                    stack.append((clique, candidates & ~(1 << v), coloured))
                rest = candidates & rows[v]
                stack.append(([*clique, names[v]], rest, self._colour(rest, rows)))

    def _colour(self, candidates: int, rows: list[int]) -> list[tuple[int, int]]:
        """Each candidate with its colour, ascending. A clique has no two of one colour."""
        coloured, colour = [], 0
        while candidates:
            colour += 1
            free = candidates
            while free:
                bit = free & -free
                v = bit.bit_length() - 1
                coloured.append((v, colour))
                candidates ^= bit
                free &= ~(bit | rows[v])
        self.budget -= len(coloured)
        return coloured
